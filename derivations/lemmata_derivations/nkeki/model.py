"""The asset prices (2.1) to (2.3), and all that the engine derives from them."""

from sympy import Basic, Matrix, Ne, sqrt

from lemmata import SDE, Audit, frontier, minimize, solve

paper = Audit(
    "nkeki",
    title="Mean-variance portfolio selection with inflation hedging strategy: a case of a defined contributory pension scheme",
    source="C. I. Nkeki",
    assume=[r"\sigma_1 \neq 0", r"\sigma_2^S \neq 0", r"\delta > 0", r"T > 0", r"0 \leq t \leq T"],
)
t, s, T, x, Phi, C, S, F = paper.symbols(r"t s T x \Phi C S F")
r, mu, c, x0, delta, eta, M = paper.symbols(r"r \mu c x_0 \delta \eta M")
sigma_1, sigma_1S, sigma_2S, theta_I, theta_S = paper.symbols(
    r"\sigma_1 \sigma_1^S \sigma_2^S \theta^I \theta^S"
)
bond, stock, W_I, W_S = paper.symbols(r"\Delta^I \Delta^S W^I W^S")
P, Q, R = paper.functions("P Q R", of=t)
(U,) = paper.functions("U", of=(t, Phi))

# The parameters of section 5.
EXAMPLE = {x0: 1, delta: "0.05", T: 5, mu: "0.092", sigma_1: "0.35", sigma_1S: "0.38", sigma_2S: "0.45"}
EXAMPLE |= {theta_I: "0.30", r: "0.04", c: "0.07"}
paper.typical(EXAMPLE | {t: 1, x: 2, eta: 19, M: "0.109"})

NOISE = [W_I, W_S]
COMPLETE = [Ne(sigma_1, 0), Ne(sigma_2S, 0)]
prices = SDE(
    drift={C: r * C, F: (r + sigma_1 * theta_I) * F, S: mu * S},
    diffusion={F: [sigma_1 * F, 0], S: [sigma_1S * S, sigma_2S * S]},
    time=t,
    noise=NOISE,
)
volatility = Matrix([[loading / price for loading in prices.diffusion[price]] for price in (F, S)]).expand()
premium = Matrix([prices.drift[price] / price - r for price in (F, S)]).expand()
price_of_risk = volatility.inv() * premium

# A self-financing fund earns the return of each asset on its share, and receives the contribution.
shares = Matrix([[bond, stock]])
fund = SDE(
    drift={x: x * (prices.drift[C] / C + shares.dot(premium)) + c},
    diffusion={x: list(x * shares * volatility)},
    time=t,
    noise=NOISE,
    assume=COMPLETE,
)
dt = fund.ito(t).differential

# From here on the drift of the stock is written by the prices of risk.
market = fund.subs({mu: solve(price_of_risk[1] - theta_S, mu)})
paper.let(theta_S, price_of_risk[1])


def in_M(result: Basic) -> Basic:
    """Write a result by the squared length M of the price of risk, through which alone the market enters."""
    return result.subs(theta_S**2, M - theta_I**2)


hjb = minimize(
    delta * Phi**2 / 2,
    market.change({Phi: x - eta}),
    control=[bond, stock],
    horizon=T,
    value=U,
    assume=[delta > 0],
)
value = hjb.solve(ansatz=P * Phi**2 + Q * Phi + R)
optimal = market.under(value.policy)
moments = optimal.subs({theta_S: sqrt(M - theta_I**2)}).moments(x, x**2, start={x: x0})
mean, square = moments[x].subs(t, T), moments[x**2].subs(t, T)
line = frontier(mean, square - mean**2, target=eta, weight=delta, assume=[delta > 0, T > 0, M > 0])

# How far the fund is from the wealth that would reach the target with no risk: what the paper calls G.
distance = Phi + solve(in_M(2 * value[P] * s - value[Q]), s)

paper.derivation("The HJB equation and its solution", value)
paper.derivation("The moments of the optimal fund", moments)
paper.derivation("The efficient frontier", line)
