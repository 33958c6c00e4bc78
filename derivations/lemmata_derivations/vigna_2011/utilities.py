"""Sections 3, 4.1 and 4.2: the inefficiencies, and exponential and logarithmic utility, (33) to (45)."""

from sympy import exp, sqrt

from lemmata import SDE, Audit

from .model import (
    Investor,
    T,
    alpha,
    beta,
    exponential,
    line,
    logarithmic,
    market,
    null_fund,
    paper,
    power,
    r,
    t,
    x,
)

# The paper's own condition, "for the problem not to be trivial".
INVESTED = [r"\bar{x}_0 > 0"]


BUDGET = (
    "D is the drift of Z(t) times the fund's excess over the riskless fund, grown to T, where dZ = −βZ dW. "
    "So the final wealth Y of any admissible policy has E[Z Y] equal to the riskless fund."
)


def section_for(investor: Investor, *assume: str) -> Audit:
    """Return a section in which the paper's starred notation means this investor's fund."""
    part = paper.section(assume=assume)
    part.let(r"E(X^*(T))", lambda: investor.mean)
    part.let(r"E((X^*(T))^2)", lambda: investor.square)
    part.let(r"Var(X^*(T))", lambda: investor.variance)
    part.let(r"VI(X^*(T))", lambda: investor.variance_inefficiency)
    part.let(r"MI(X^*(T))", lambda: investor.mean_inefficiency)
    part.functions("U", of=x)
    return part


paper.state("33", r"(J(y(\cdot))) \equiv E[U(X(T))]")
paper.claim("34", r"E(\bar{X}(T)) = \bar{x}_0 + \frac{e^{\beta^2 T} - 1}{2\alpha}", using=["16"])
paper.claim("35", r"\text{Var}(\bar{X}(T)) = \frac{e^{\beta^2 T} - 1}{4\alpha^2}", using=["after 18"])


def compare(name: str, investor: Investor, *assume: str) -> None:
    """State (36) and (37) for one utility."""
    part = paper.section(assume=assume)
    part.let(r"E(X_U^*(T))", lambda: investor.mean)
    part.let(r"Var(X_U^*(T))", lambda: investor.variance)
    part.let(r"Var(\bar{X}(T))", lambda: line.variance_at(investor.mean))
    part.let(r"E(\bar{X}(T))", lambda: investor.mean + investor.mean_inefficiency)
    part.claim("36", r"\text{Var}(X_U^*(T)) \geq \text{Var}(\bar{X}(T))", part=name, note="At equal means.")
    part.claim("37", r"E(X_U^*(T)) \leq E(\bar{X}(T))", part=name, note="At equal variances.")


compare("exponential", exponential, "k > 0")
compare("logarithmic", logarithmic)
compare("power", power, r"\gamma < 1")

# Whatever the policy, the fund grown at the riskless rate has no drift once it is weighted by Z.
DENSITY = r"e^{-\beta W_T - \beta^2 T/2}"
weighted = paper.section()
(Z,) = weighted.symbols("Z")
pair = SDE({x: market.drift[x], Z: 0}, {x: market.diffusion[x], Z: [-beta * Z]}, t)
weighted.let("D", pair.ito(Z * (x - null_fund) * exp(r * (T - t))).drift)
weighted.claim("36", "D = 0", part="any policy keeps the budget", quoted=False, note=BUDGET)
noise = paper.section(assume=[r"W \text{ is a Brownian motion}"])
noise.claim("36", f"E[{DENSITY}] = 1", part="mean of Z", quoted=False)
noise.claim("36", rf"E[({DENSITY})^2] = e^{{\beta^2 T}}", part="mean square of Z", quoted=False)
every = paper.section(assume=[r"Y, Z \text{ are random variables}"])
Y, m, v = every.symbols("Y m v")
every.assume("E[Z] = 1", r"E[Z^2] = e^{\beta^2 T}", r"E[Z Y] = \bar{x}_0")
every.let(r"X_U^*(T)", Y)
every.let(r"Var(\bar{X}(T))", lambda: line.variance_at(m))
every.let(r"E(\bar{X}(T))", lambda: line.mean_at(sqrt(v)))
every.let(m, "E[Y]")
every.let(v, "Var(Y)")
every.claim(
    "36", r"\text{Var}(X_U^*(T)) \geq \text{Var}(\bar{X}(T))", part="every utility", note="At equal means."
)
every.claim("37", r"E(X_U^*(T)) \leq E(\bar{X}(T))", part="every utility", note="At equal variances.")
paper.state("38", r"VI(X_U^*(T)) := \text{Var}(X_U^*(T)) - \text{Var}(\bar{X}(T))")
paper.state("after 38", r"MI(X_U^*(T)) := E(\bar{X}(T)) - E(X_U^*(T))")

# Section 4.1.
cara = section_for(exponential, "k > 0")
cara.define("before 39", r"U(x) = -\frac{1}{k}e^{-kx}", part="utility")
cara.claim("before 39", r"-\frac{U''(x)}{U'(x)} = k > 0", part="risk aversion")
cara.claim(
    "39",
    r"E(X^*(T)) = \left(x_0 + \frac{c}{r}\right) e^{rT} - \frac{c}{r} + \frac{\beta^2 T}{k} = \bar{x}_0 + \frac{\beta^2 T}{k}",
)
cara.claim("after 39", r"Var(X^*(T)) = E((X^*(T))^2) - E^2(X^*(T)) = \frac{\beta^2 T}{k^2}")
matched = cara.section()
matched.let(alpha, lambda: exponential.alpha)
matched.claim("40", r"\frac{\beta^2 T}{k} = \frac{e^{\beta^2 T} - 1}{2\alpha}", using=["34", "39"])
matched.claim(
    "41",
    r"VI(X^*(T)) = \frac{(e^{\beta^2 T} - 1)}{2\alpha k} \left(1 - \frac{k}{2\alpha}\right) = \frac{\beta^2 T}{k^2} \left(1 - \frac{\beta^2 T}{e^{\beta^2 T} - 1}\right)",
    using=["35", "after 39", "40"],
)
cara.claim("Proposition 7", r"VI(X^*(T)) > 0", using=["41"])
cara.claim("Proof of Proposition 7", r"x < e^x - 1", assume=[r"x \neq 0"])
cara.claim("Theorem 8", r"VI(X^*(T)) \neq 0", part="i, only if", quoted=False)
cara.claim("Theorem 8", r"\lim_{\beta \to 0^+} VI(X^*(T)) = 0", part="i, β", quoted=False)
cara.claim("Theorem 8", r"\lim_{T \to 0^+} VI(X^*(T)) = 0", part="i, T", quoted=False)
cara.claim("Theorem 8", r"\lim_{k \to \infty} VI(X^*(T)) = 0", part="i, k", quoted=False)
cara.claim("Theorem 8", r"\frac{\partial}{\partial k} VI(X^*(T)) < 0", part="ii", quoted=False)
cara.claim("Theorem 8", r"\frac{\partial}{\partial \beta} VI(X^*(T)) > 0", part="iii, β", quoted=False)
cara.claim("Theorem 8", r"\frac{\partial}{\partial T} VI(X^*(T)) > 0", part="iii, T", quoted=False)
cara.claim("Theorem 8", r"\frac{\partial}{\partial x_0} VI(X^*(T)) = 0", part="iv, x_0", quoted=False)
cara.claim("Theorem 8", r"\frac{\partial}{\partial c} VI(X^*(T)) = 0", part="iv, c", quoted=False)

# Section 4.2.
crra = section_for(logarithmic)
crra.define("before 42", r"U(x) = \ln x", part="utility")
crra.claim("before 42", r"-\frac{U''(x)}{U'(x)}x = 1", part="risk aversion", assume=["x > 0"])
crra.define("43", r"A = r + \beta^2", part="A")
crra.define("43", r"K = 2r + 3\beta^2", part="K")
crra.claim("42", r"E(X^*(T)) = e^{AT} \left(x_0 + \frac{c}{r}(1 - e^{-rT}) \right) = \bar{x}_0 e^{\beta^2 T}")
crra.claim(
    "after 42",
    r"Var(X^*(T)) = (e^{KT} - e^{2AT}) \left(x_0 + \frac{c}{r}(1 - e^{-rT}) \right)^2 = (E(X^*(T)))^2 (e^{\beta^2 T} - 1)",
)
equated = crra.section(assume=INVESTED)
equated.let(alpha, lambda: logarithmic.alpha)
equated.claim("44", r"e^{\beta^2 T} - 1 = \frac{e^{\beta^2 T} - 1}{2\alpha\bar{x}_0}", using=["34", "42"])
equated.claim("after 44", r"\alpha = \frac{1}{2\bar{x}_0}", using=["44"])
crra.claim(
    "45",
    r"VI(X^*(T)) = \bar{x}_0^2 (e^{\beta^2 T} - 1)^2 (e^{\beta^2 T} + 1)",
    using=["35", "after 42", "44"],
)
crra.assume(*INVESTED)
crra.claim(
    "Proposition 9", r"VI(X^*(T)) > 0", using=["45"], note="With an empty fund and no contributions, VI is 0."
)
crra.claim("Theorem 10", r"VI(X^*(T)) \neq 0", part="i, only if", quoted=False)
crra.claim("Theorem 10", r"\lim_{\beta \to 0^+} VI(X^*(T)) = 0", part="i, β", quoted=False)
crra.claim("Theorem 10", r"\lim_{T \to 0^+} VI(X^*(T)) = 0", part="i, T", quoted=False)
crra.claim("Theorem 10", r"\frac{\partial}{\partial \beta} VI(X^*(T)) > 0", part="ii, β", quoted=False)
crra.claim("Theorem 10", r"\frac{\partial}{\partial T} VI(X^*(T)) > 0", part="ii, T", quoted=False)
crra.claim("Theorem 10", r"\frac{\partial}{\partial x_0} VI(X^*(T)) > 0", part="iii, x_0", quoted=False)
crra.claim("Theorem 10", r"\frac{\partial}{\partial c} VI(X^*(T)) > 0", part="iii, c", quoted=False)
