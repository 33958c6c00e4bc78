"""The wealth equation (1), and all that the engine derives from it."""

from lemmata import SDE, Audit, frontier, minimize, solve

paper = Audit(
    "hojgaard-vigna-2007",
    title="Mean-variance portfolio selection and efficient frontier for defined contribution pension schemes",
    source="B. Højgaard and E. Vigna (2007), research report, Aalborg University",
    assume=[r"\sigma > 0", r"\alpha > 0", r"x_0 \geq 0", r"T > 0", r"0 \leq t \leq T"],
)
t, s, T, x, z, y, W = paper.symbols("t s T x z y W")
r, lam, sigma, delta, c, x0 = paper.symbols(r"r \lambda \sigma \delta c x_0")
alpha, beta, gamma, F = paper.symbols(r"\alpha \beta \gamma F_T")
A, B, C = paper.functions("A B C", of=t)
(V,) = paper.functions("V", of=(t, z))
paper.functions(r"\bar{X} X^*", of=t)

# The parameters of section 5.2.
EXAMPLE = {r: "0.03", lam: "0.08", sigma: "0.15", c: "0.1", x0: 1, T: 20}
paper.typical(EXAMPLE | {t: 5, alpha: 2, gamma: 7, F: 7, x: 2})

FUND = r"dX(t) &= \{X(t)[y(t)(\lambda - r) + r] + c\}dt + X(t)y(t)\sigma dW(t) \\ X(0) &= x_0 \geq 0"
fund = SDE(FUND, symbols=[x, y], assume=[sigma > 0])

# From here on the drift of the stock is written by its Sharpe ratio, as the paper's results are.
market = fund.subs({lam: r + delta * sigma})
riskless = market.under({y: 0}).moment(x, start={x: x0}).subs(t, T)

# The mean-variance problem, by the embedding of Zhou and Li.
shifted = market.change({z: x - gamma})
hjb = minimize(alpha * z**2 / 2, shifted, control=y, horizon=T, value=V, assume=[alpha > 0])
value = hjb.solve(ansatz=A * z**2 + B * z + C)
optimal = market.under(value.policy)
moments = optimal.moments(x, x**2, start={x: x0})
mean, square = moments[x].subs(t, T), moments[x**2].subs(t, T)
variance = optimal.variance(x, start={x: x0}).subs(t, T)
line = frontier(mean, variance, target=gamma, weight=alpha, assume=[alpha > 0, T > 0])

# The target-based problem of section 5.1, discounted at the riskless rate.
aiming = minimize((x - F) ** 2, market, control=y, horizon=T, discount=r)
aimed = aiming.solve(ansatz=A * x**2 + B * x + C)
targeted = market.under(aimed.policy)
target_mean = targeted.moment(x, start={x: x0}).subs(t, T)
target_variance = targeted.variance(x, start={x: x0}).subs(t, T)

# The weights at which the mean-variance investor expects the target, or what the target-based one expects.
alpha_bar = solve(line.mean - F, alpha)
alpha_star = solve(line.mean - target_mean, alpha)

paper.derivation("The HJB equation and its solution", value)
paper.derivation("The moments of the optimal fund", moments)
paper.derivation("The efficient frontier", line)
paper.derivation("The target-based problem", aimed)
