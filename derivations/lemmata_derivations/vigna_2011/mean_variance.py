"""Sections 2.1 and 2.2: the mean-variance problem and its frontier, (1) to (20)."""

import sympy

from lemmata import solve

from .model import (
    FUND,
    alpha,
    delta,
    efficient_policy,
    embedded,
    line,
    null_fund,
    paper,
    riskless,
    shifted,
    x,
    x0,
    y,
    z,
)

paper.state("before 1", r"dB(t) = rB(t)dt", part="bond")
paper.state("before 1", r"dS(t) = \lambda S(t)dt + \sigma S(t)dW(t)", part="stock")
paper.state("1", FUND, note="This is the model. Every reference of this audit is derived from it.")
paper.state("2", r"(J_1(y(\cdot)), J_2(y(\cdot))) \equiv (-E(X(T)), \text{Var}(X(T)))")
paper.state("after 2", r"J_1(y(\cdot)) \leq J_1(\bar{y}(\cdot)) \quad J_2(y(\cdot)) \leq J_2(\bar{y}(\cdot))")
paper.state("3", r"(J(y(\cdot)), \alpha) \equiv [-E(X(T)) + \alpha \text{Var}(X(T))]")
paper.state("4", r"(J(y(\cdot)), \alpha, \mu) \equiv E[\alpha X(T)^2 - \mu X(T)]")

# The best δ is found by minimising (3) over the solutions of (4), and not by the embedding that (5) states.
best_delta = solve((alpha * embedded.variance - embedded.mean).diff(delta), delta)
part = paper.section()
part.let(r"E(\bar{X}(T))", embedded.mean.subs(delta, best_delta))
part.claim("5", r"\bar{\mu} = 1 + 2\alpha E(\bar{X}(T))", equals=2 * alpha * best_delta)
paper.state("6", r"\delta := \frac{\mu}{2\alpha}")
paper.state("after 6", r"Z(t) := X(t) - \delta")

part = paper.section()
part.let(r"Z(t)", z)
part.let(r"y(t)", y)
part.claim(
    "7",
    r"dZ(t) &= \{(Z(t) + \delta)[y(t)(\lambda - r) + r] + c\}dt + (Z(t) + \delta)\sigma y(t)dW(t)",
    same_as=shifted.equation(z),
    using=["1"],
)
paper.claim("7", r"Z(0) &= x_0 - \delta", part="start", equals=(x - delta).subs(x, x0), using=["1"])
paper.state(
    "8",
    r"(J(y(\cdot)), \alpha) \equiv \left[\frac{1}{2}\alpha Z(T)^2\right]",
    note="The expectation is not printed. The audit minimises the expected value.",
)
paper.claim(
    "9",
    r"\bar{y}(t, x) = -\frac{\lambda - r}{\sigma^2 x} \left[x - \delta e^{-r(T-t)} + \frac{c}{r} \left(1 - e^{-r(T-t)} \right) \right]",
    equals=embedded.policy,
)

paths = paper.section()
paths.let(r"\bar{X}(t)", x)
paths.claim(
    "10",
    r"d\bar{X}(t) &= \left[(r - \beta^2)\bar{X}(t) + e^{-r(T-t)}(\beta^2\delta + \frac{\beta^2 c}{r}) + (c - \frac{\beta^2 c}{r}) \right] dt + \\ &+ \left[-\beta\bar{X}(t) + e^{-r(T-t)}(\beta\delta + \frac{\beta c}{r}) - \frac{\beta c}{r} \right] dW(t)",
    same_as=embedded.fund.equation(x),
    using=["1", "9"],
)
paths.state("after 10", r"\beta := \frac{\lambda - r}{\sigma}")
paths.claim(
    "11",
    r"d\bar{X}^2(t) &= [(2r - \beta^2)\bar{X}^2(t) + 2c\bar{X}(t) + \beta^2((\delta + \frac{c}{r})e^{-r(T-t)} - \frac{c}{r})^2]dt + \\ &- 2\beta\{\bar{X}^2(t) - [(\delta + \frac{c}{r})e^{-r(T-t)} - \frac{c}{r}]\bar{X}(t) + \frac{c}{r}\}dW(t)",
    same_as=embedded.fund.equation(x**2),
    using=["10"],
)

moments = embedded.moments
rates = paper.section()
rates.let(r"E(\bar{X}(t))", moments.unknowns[x])
rates.let(r"E(\bar{X}^2(t))", moments.unknowns[x**2])
rates.claim(
    "after 11",
    r"dE(\bar{X}(t)) &= [(r - \beta^2)E(\bar{X}(t)) + e^{-r(T-t)}\beta^2(\delta + \frac{c}{r}) + (c - \frac{\beta^2 c}{r})]dt",
    part="equation of the mean",
    same_as=moments.odes[x],
    using=["10"],
)
rates.claim("after 11", r"E(\bar{X}(0)) &= x_0", part="start of the mean", same_as=moments.initial[x])
rates.claim(
    "after 11",
    r"dE(\bar{X}^2(t)) &= [(2r - \beta^2)E(\bar{X}^2(t)) + 2cE(\bar{X}(t)) + \beta^2((\delta + \frac{c}{r})e^{-r(T-t)} - \frac{c}{r})^2]dt",
    part="equation of the square",
    same_as=moments.odes[x**2],
    using=["11"],
)
rates.claim(
    "after 11", r"E(\bar{X}^2(0)) &= x_0^2", part="start of the square", same_as=moments.initial[x**2]
)
paper.claim(
    "before 12",
    r"E(\bar{X}(t)) = \left(x_0 + \frac{c}{r}\right) e^{-(\beta^2-r)t} + \left(\delta + \frac{c}{r}\right) e^{-r(T-t)} - \left(\delta + \frac{c}{r}\right) e^{-r(T-t)-\beta^2 t} - \frac{c}{r}",
    part="mean",
    equals=moments[x],
    using=["after 11"],
)
paper.claim(
    "before 12",
    r"E(\bar{X}^2(t)) &= \left(x_0 + \frac{c}{r}\right)^2 e^{-(\beta^2-2r)t} - \left(\delta + \frac{c}{r}\right)^2 e^{-2r(T-t)-\beta^2 t} - \frac{2c}{r} \left(\delta + \frac{c}{r}\right) e^{-r(T-t)} \\ &+ \frac{2c}{r} \left(\delta + \frac{c}{r}\right) e^{-r(T-t)-\beta^2 t} - \frac{2c}{r} \left(x_0 + \frac{c}{r}\right) e^{-(\beta^2-r)t} + \left(\delta + \frac{c}{r}\right)^2 e^{-2r(T-t)} + \frac{c^2}{r^2}",
    part="square",
    equals=moments[x**2],
    using=["after 11"],
)
paper.claim(
    "12",
    r"E(\bar{X}(T)) = \left(x_0 + \frac{c}{r}\right) e^{-(\beta^2-r)T} + \delta \left(1 - e^{-\beta^2 T}\right) - \frac{c}{r} e^{-\beta^2 T}",
    equals=embedded.mean,
    using=["before 12"],
)
paper.claim(
    "13",
    r"E(\bar{X}^2(T)) = \left(x_0 + \frac{c}{r}\right)^2 e^{-(\beta^2-2r)T} + \delta^2 \left(1 - e^{-\beta^2 T}\right) - \frac{2c}{r} \left(x_0 + \frac{c}{r}\right) e^{-(\beta^2-r)T} + \frac{c^2}{r^2} e^{-\beta^2 T}",
    equals=embedded.square,
    using=["before 12"],
)
paper.claim(
    "14",
    r"\bar{\delta} = \frac{e^{\beta^2 T}}{2\alpha} + x_0 e^{rT} + \frac{c}{r}(e^{rT} - 1)",
    equals=best_delta,
    using=["5", "6", "12"],
)

# The paper says that these two are the fund under the null strategy, so they are checked as well as named.
paper.symbols(r"\bar{x}_{0,t} \bar{x}_{0,T} \bar{x}_0")
paper.let(r"\bar{x}_{0,t}", null_fund)
paper.let(r"\bar{x}_{0,T}", riskless)
paper.let(r"\bar{x}_0", riskless)
paper.claim("after 14", r"\bar{x}_{0,t} := x_0 e^{rt} + \frac{c}{r}(e^{rt} - 1)")
paper.claim("15", r"\bar{x}_0 := \bar{x}_{0,T} = x_0 e^{rT} + \frac{c}{r}(e^{rT} - 1)", using=["after 14"])

paper.let(r"E(\bar{X}(T))", line.mean)
paper.let(r"Var(\bar{X}(T))", line.variance)
paper.let(r"\bar{y}(t, x)", efficient_policy)
paper.claim("16", r"E(\bar{X}(T)) = \bar{x}_0 + \frac{e^{\beta^2 T} - 1}{2\alpha}", using=["12", "14", "15"])
paper.claim(
    "after 16", r"\frac{\partial}{\partial \beta} E(\bar{X}(T)) > 0", part="rises with β", quoted=False
)
paper.claim(
    "after 16", r"\frac{\partial}{\partial \alpha} E(\bar{X}(T)) < 0", part="falls with α", quoted=False
)
paper.claim(
    "17",
    r"\bar{y}(t, x) = -\frac{\beta}{\sigma x} \left(x - \bar{x}_{0,t} - \frac{e^{-r(T-t)+\beta^2 T}}{2\alpha} \right)",
    using=["9", "14", "15"],
)
paper.claim(
    "after 17",
    r"\frac{\partial}{\partial \alpha} \left(x \bar{y}(t, x)\right) < 0",
    quoted=False,
    note="The amount in the risky asset falls as the risk aversion rises.",
)
paper.claim(
    "18",
    r"\bar{y}(t, x) = -\frac{\lambda - r}{\sigma^2 x} \left[x - \left(E[\bar{X}(T)]e^{-r(T-t)} - \frac{c}{r}(1 - e^{-r(T-t)}) \right) - \frac{e^{-r(T-t)}}{2\alpha} \right]",
    using=["16", "17"],
)
paper.claim(
    "after 18",
    r"Var(\bar{X}(T)) = \frac{e^{-\beta^2 T}}{1 - e^{-\beta^2 T}} \left(\frac{e^{\beta^2 T} - 1}{2\alpha} \right)^2 = \frac{e^{\beta^2 T} - 1}{4\alpha^2}",
    part="variance",
    using=["12", "13", "14"],
)
paper.claim(
    "after 18", r"\frac{\partial}{\partial \beta} Var(\bar{X}(T)) > 0", part="rises with β", quoted=False
)
paper.claim(
    "after 18", r"\frac{\partial}{\partial \alpha} Var(\bar{X}(T)) < 0", part="falls with α", quoted=False
)
paper.claim(
    "after 18", r"\lim_{\alpha \to \infty} Var(\bar{X}(T)) = 0", part="limit of the variance", quoted=False
)
paper.claim(
    "after 18", r"\lim_{\alpha \to \infty} E(\bar{X}(T)) = \bar{x}_0", part="limit of the mean", quoted=False
)
paper.claim(
    "19",
    r"Var(\bar{X}(T)) = \frac{1}{e^{\beta^2 T} - 1} (E(\bar{X}(T)) - \bar{x}_0)^2",
    using=["16", "after 18"],
)

part = paper.section()
part.functions(r"\sigma", of=x)
part.let(r"\sigma(\bar{X}(T))", sympy.sqrt(line.variance))
part.claim(
    "20",
    r"E(\bar{X}(T)) = \bar{x}_0 + \left(\sqrt{e^{\beta^2 T} - 1} \right) \sigma(\bar{X}(T))",
    using=["19"],
)
