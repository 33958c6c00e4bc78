"""The short rate (1), the stock (9), and all that the engine derives from them."""

from sympy import Expr, erfc, exp, log, oo, sqrt

from lemmata import SDE, Audit, frontier, minimize, solve

paper = Audit(
    "menoncin-vigna",
    title="Mean-variance and target-based optimisation of a defined contribution pension scheme under Vasicek rates",
    source="F. Menoncin and E. Vigna",
    assume=[r"a > 0", r"b > 0", r"\sigma_r > 0", r"c > 0", r"K > 0", r"T > 0", r"0 \leq t \leq T"],
    retyped=True,
    notes=[
        "The scan has no title page, so the title of this audit only describes the paper.",
        "In some findings P stands for B(0,T), I for the integral of B(0,s) up to T, and v for the variance of Λ(0,T).",
        "Section 6.2 makes its claims in words. The derivatives that stand for them are the audit's.",
        "The scan has lost subscripts, exponents and fraction bars. Where it allows two readings, the finding says which is taken.",
        "Where the engine cannot take products of the vectors ξ = (ξ_r, ξ_s), ω = (σ_r, 0) and dW = (dW_r, dW_s), a stand-in has them in components.",
    ],
)
t, s, T, K, x, r, L = paper.symbols("t s T K x r L")
a, b, c, r0, x0 = paper.symbols("a b c r_0 x_0")
sigma_r, sigma_s, sigma_sr, xi_r, xi_s = paper.symbols(r"\sigma_r \sigma_s \sigma_{sr} \xi_r \xi_s")
alpha, gamma, kappa, w_r, w_s, S = paper.symbols(r"\alpha \gamma \kappa w_r w_s S")
W_r, W_s = paper.functions("W_r W_s", of=t)
A, D = paper.functions("A D", of=(t, r))
(V,) = paper.functions("V", of=(t, x, r))

# Table 1, and the values that the text of section 6.1 gives in its place.
BASE = {a: "0.1775", b: "0.0595", r0: "0.0595", sigma_r: "0.0158", xi_r: "-0.1913", xi_s: "0.1322"}
BASE |= {sigma_s: "0.1492", sigma_sr: "0.006162", K: "10", x0: "1", c: "0.1", T: "20"}
TEXT = {a: "0.1777", b: "0.0596", r0: "0.0596", xi_r: "-0.1912"}
paper.typical(BASE | {t: "10", s: "5", r: "0.03", x: "5", gamma: "12", kappa: "1.5", alpha: "0.25"})

# The market: the rate under the real-world measure, the stock under the risk-neutral one.
rate = SDE(drift={r: a * (b - r)}, diffusion={r: [sigma_r, 0]}, time=t, noise=[W_r, W_s], assume=[a > 0])
pricing = rate.girsanov([xi_r, xi_s])
neutral = SDE(drift={S: r * S}, diffusion={S: [sigma_sr * S, sigma_s * S]}, time=t, noise=[W_r, W_s])
stock = neutral.girsanov([-xi_r, -xi_s])

bond = pricing.expectation(1, horizon=T, discount=r)
log_price = bond.value.exp
duration = -log_price.diff(r)


def return_on(market: SDE, log_of_price: Expr) -> list[Expr]:
    """Return the drift and the volatilities of dP/P = d ln P + ½ (d ln P)²."""
    moves = market.ito(log_of_price)
    return [moves.drift + sum(each**2 for each in moves.diffusion) / 2, *moves.diffusion]


# The rolling bond earns, at each moment, the return of the bond that then has K years to run.
bond_return, stock_return = return_on(rate, log_price), return_on(stock, log(S))
rolling_return = [each.subs(T, t + K) for each in bond_return]
gains = [
    w_r * on_bond + w_s * on_stock for on_bond, on_stock in zip(rolling_return, stock_return, strict=True)
]
fund = SDE(
    drift={x: (x - w_r - w_s) * r + gains[0] + c, r: rate.drift[r]},
    diffusion={x: gains[1:], r: rate.diffusion[r]},
    time=t,
    noise=[W_r, W_s],
    assume=[a > 0, K > 0, sigma_r > 0],
)

# The target-based problem (20).
hjb = minimize((x - gamma) ** 2 / 2, fund, control=[w_r, w_s], horizon=T, value=V)
value = hjb.solve(ansatz=(x - D) ** 2 / (2 * A))
optimal = fund.under(value.feedback).subs({A: value[A]})

# L = ln(D − X) and r solve linear equations with additive noise, so Λ = L(T) − L(0) is normal.
distance = optimal.change({L: log(D - x)}).subs(value.rates)
START = {L: 0, r: r0}
mean_log = distance.moment(L, start=START).subs(t, T)
variance_log = distance.variance(L, start=START).subs(t, T)

today = {t: 0, r: r0}
log_discount = log_price.subs(today)
gap = value[D].subs(today) - x0


# From here on three long formulas have short names: P for B(0,T), I for the integral of B(0,s), and v for
# the variance of Λ. The mean of Λ turns out to be a multiple of v, less ln P.
P, I, v, q = paper.symbols("P I v q")
LONG = {P: gap.diff(gamma), I: -gap.diff(c), v: variance_log}
short_gap = gap.xreplace({LONG[I]: I, LONG[P]: P})
short_log = solve(mean_log + log_discount - q * variance_log, q) * v - log(P)

# X*(T) = γ − gap·e^Λ is lognormal below the target.
mean = gamma - short_gap * exp(short_log + v / 2)
variance = (gamma - mean) ** 2 * (exp(v) - 1)
line = frontier(mean, variance, target=gamma, weight=alpha, assume=[P > 0, v > 0])
intercept, slope = line.intercept.xreplace(LONG), line.slope.xreplace(LONG)

# Ruin is Λ above this threshold, at a target of κ times the intercept.
odds = solve((gamma - short_gap * q / P).subs(gamma, kappa * line.intercept), q)
threshold = log(odds) - log(P)
ruin = erfc((threshold - short_log) / sqrt(2 * v)) / 2
highest_ruin = ruin.subs(odds, odds.limit(kappa, oo))


def in_full(short: Expr) -> Expr:
    """Write out a formula in the short names, at the target γ = κ·χ_T."""
    return (short.subs(gamma, kappa * line.intercept).factor() if short.has(gamma) else short).xreplace(LONG)


paper.derivation("The price of a bond", bond)
paper.derivation("The HJB equation and its solution", value)
paper.derivation("The mean and variance of Λ", lambda: distance.moments(L, L**2, start=START))
paper.derivation(
    "The efficient frontier, with P = B(0,T), I the integral of B(0,s), and v the variance of Λ", line
)
