"""Section 5: the target-based approach, (53) to (69), and the numbers of section 5.2."""

import sympy

from lemmata import solve

from .model import (
    EXAMPLE,
    A,
    B,
    F,
    T,
    W,
    aimed,
    alpha,
    alpha_bar,
    alpha_star,
    delta,
    gamma,
    line,
    paper,
    sigma,
    t,
    target_mean,
    target_variance,
    targeted,
    value,
    x,
    x0,
    y,
)

part = paper.section()
part.functions("F G U", of=t)
part.let(r"F(T)", F)
part.let(A, aimed[A])
part.let(B, aimed[B])
part.let(r"y_{tb}(t, x)", aimed.policy[y])
part.let(r"E(X^*(T))", target_mean)
part.let(r"Var(X^*(T))", target_variance)

# The level at which the target-based investor holds no stock.
level = solve(x * aimed.policy[y], x)
gap = level - x

part.state(
    "before 53",
    r"E \left[\int_0^T e^{-\rho t} \varepsilon_1 (X(t) - F(t))^2 dt + \varepsilon_2 e^{-\rho T} (X(T) - F(T))^2 \right]",
)
part.state(
    "53",
    r"F(T) > x_0 e^{rT} + \frac{c}{r} (e^{rT} - 1)",
    note="A condition on the target. It is assumed for the inequalities that follow.",
)
AMBITIOUS = [r"F(T) > x_0 e^{rT} + \frac{c}{r} (e^{rT} - 1)"]
RISKY = [r"\lambda \neq r"]

part.let(r"G(t)", level)
part.claim("54", r"y_{tb}(t, x) = -\frac{\lambda - r}{\sigma^2 x}(x - G(t))")
part.claim("after 54", r"G(t) = \frac{-B(t)}{2A(t)}", part="G")
part.claim("after 54", r"A'(t) = (\delta^2 - r)A(t)", part="A'", same_as=aimed.odes[A])
part.claim("after 54", r"B'(t) = \delta^2 B(t) - 2cA(t)", part="B'", same_as=aimed.odes[B])
part.claim("after 54", r"A(T) = 1", part="A(T)", same_as=aimed.terminal[A])
part.claim("after 54", r"B(T) = -2F(T)", part="B(T)", same_as=aimed.terminal[B])
part.claim("55", r"A(t) = e^{-(\delta^2 - r)(T-t)}", part="A", using=["after 54"])
part.claim(
    "55",
    r"B(t) = -2(F(T) + \frac{c}{r})e^{-\delta^2(T-t)} + \frac{2c}{r}e^{-(\delta^2 - r)(T-t)}",
    part="B",
    using=["after 54"],
)
part.claim("56", r"G(t) = F(T)e^{-r(T-t)} - \frac{c}{r}(1 - e^{-r(T-t)})", using=["after 54", "55"])
part.claim(
    "57",
    r"y_{tb}(t, x) = -\frac{\lambda - r}{\sigma^2 x} \left[x - \left(F(T)e^{-r(T-t)} - \frac{c}{r}(1 - e^{-r(T-t)}) \right) \right]",
    using=["54", "56"],
)

# Section 5.1.1: the mean-variance investor who expects the target. Then (53) says that the weight is positive.
policy = value.policy[y].subs(gamma, line.target)
part.let(r"\alpha^*", alpha_star)
aiming = part.section()
aiming.let(r"\bar{\alpha}", alpha)
aiming.let(F, line.mean)
aiming.let(r"E(\bar{X}(T))", line.mean)
aiming.let(r"Var(\bar{X}(T))", line.variance)
aiming.claim(
    "58",
    r"\frac{e^{-r(T-t)}}{2\bar{\alpha}}",
    equals=(policy - aimed.policy[y]) * sigma * x / delta,
    using=["32", "57"],
    note="The amount by which the bracket of (32) falls short of that of (57).",
)

paths = part.section()
paths.let(r"X^*(t)", x)
paths.let(r"dX^*(t)", targeted.ito(x).differential)
paths.let(r"U(t)", gap)
paths.claim(
    "59",
    r"dX^*(t) = [rG(t) + c + (\delta^2 - r)(G(t) - X^*(t))]dt + \delta(G(t) - X^*(t))dW(t)",
    using=["1", "54"],
)
paths.state("after 59", r"U(t) = G(t) - X^*(t)")
paths.claim(
    "60",
    r"dU(t) = G'(t)dt - dX^*(t) = (r - \delta^2)U(t)dt - \delta U(t)dW(t)",
    equals=targeted.ito(gap).differential,
    using=["56", "59"],
)

# The logarithm of U has constant coefficients, so it is their multiple of t and W.
logarithm = targeted.ito(sympy.log(gap))
first_gap = gap.subs({t: 0, x: x0})
part.let(r"U(0)", first_gap)
part.claim(
    "61",
    r"U(t) = U(0)e^{(r - \frac{3}{2}\delta^2)t - \delta W(t)}",
    equals=first_gap * sympy.exp(logarithm.drift * t + logarithm.diffusion[0] * W),
    using=["60"],
)
part.claim("after 61", r"G(T) = F(T)", part="G", using=["56"])
ending = part.section()
ending.let(r"X^*(T)", x)
ending.claim("after 61", r"U(T) = F(T) - X^*(T)", part="U", equals=gap.subs(t, T))

part.let(r"E(U(T))", gap.subs({t: T, x: target_mean}))
part.claim(
    "62",
    r"E(X^*(T)) &= F(T) - E(U(T)) = F(T) - (x_0 - G(0))e^{-(\delta^2 - r)T} \\ &= e^{-\delta^2 T} [x_0 e^{rT} + \frac{c}{r}(e^{rT} - 1)] + (1 - e^{-\delta^2 T})F(T)",
    using=["61"],
)
aiming.claim(
    "63",
    r"E(X^*(T)) - E(\bar{X}(T)) = -e^{-\delta^2 T} (F(T) - x_0 e^{rT} - \frac{c}{r}(e^{rT} - 1)) = \frac{e^{-\delta^2 T} - 1}{2\bar{\alpha}} < 0",
    added=RISKY,
    using=["30", "62"],
)
part.claim(
    "after 63", r"U(0) = G(0) - x_0 = F(T)e^{-rT} - \frac{c}{r}(1 - e^{-rT}) - x_0", part="U(0)", using=["56"]
)
part.claim("after 63", r"U(0) > 0", part="sign", assume=AMBITIOUS)

# Section 5.1.2: the mean-variance investor who expects what the target-based one does.
matching = part.section()
matching.let(alpha, alpha_star)
matching.let(gamma, line.target)
matching.claim(
    "before 64",
    r"e^{\delta^2 T} E(X^*(T)) = x_0 e^{rT} + \frac{c}{r}(e^{rT} - 1) + F(T)(e^{\delta^2 T} - 1)",
    part="first",
    using=["62"],
)
matching.claim(
    "before 64",
    r"e^{\delta^2 T} E(X^*(T)) = E(X^*(T)) - \frac{e^{\delta^2 T} - 1}{2\alpha^*} + F(T)(e^{\delta^2 T} - 1)",
    part="second",
    using=["30", "62"],
)
matching.claim("64", r"E(X^*(T)) = F(T) - \frac{1}{2\alpha^*}", using=["before 64"])
matching.claim("65", r"\gamma = F(T)", using=["29", "30"])
matching.claim(
    "66",
    r"\bar{y}(t, x) &= -\frac{\lambda - r}{\sigma^2 x} \left\{ x - \left[\left(F(T) - \frac{1}{2\alpha^*} \right) e^{-r(T-t)} - \frac{c}{r} (1 - e^{-r(T-t)}) + \frac{e^{-r(T-t)}}{2\alpha^*} \right] \right\} \\ &= -\frac{\lambda - r}{\sigma^2 x} \left\{ x - \left[F(T) e^{-r(T-t)} - \frac{c}{r} (1 - e^{-r(T-t)}) \right] \right\} \\ &= -\frac{\lambda - r}{\sigma^2 x} (x - G(t)) = y_{tb}(t, x)",
    equals=value.policy[y],
    using=["32", "64"],
)
matching.claim("67", r"\alpha^* = \frac{1}{2(F(T) - E(X^*(T)))}", using=["64"])
aiming.claim("68", r"\alpha^* = \frac{\bar{\alpha}}{1 - e^{-\delta^2 T}}", using=["63", "64"])
aiming.claim("after 68", r"\alpha^* > \bar{\alpha}", added=RISKY, using=["68"])
aiming.claim(
    "69",
    r"Var(X^*(T)) = \frac{e^{\delta^2 T} - 1}{4\alpha^{*2}} = \frac{(e^{\delta^2 T} - 1)(1 - e^{-\delta^2 T})^2}{4\bar{\alpha}^2} = (1 - e^{-\delta^2 T})^2 Var(\bar{X}(T))",
    using=["39", "68"],
)
aiming.claim("after 69", r"E(X^*(T)) < E(\bar{X}(T))", part="means", added=RISKY, using=["63"])
aiming.claim(
    "after 69",
    r"Var(X^*(T)) < Var(\bar{X}(T))",
    part="variances",
    added=RISKY,
    using=["69"],
)
aiming.state(
    "after 69",
    r"MV_{X^*} := (\sigma(X^*(T)), E(X^*(T))) \quad \text{and} \quad MV_{\bar{X}} := (\sigma(\bar{X}(T)), E(\bar{X}(T)))",
    part="points",
)

anywhere = paper.section()
anywhere.let(r"E(\bar{X}(T))", line.mean)
anywhere.claim(
    "after 69",
    r"E(\bar{X}(T)) = x_0 e^{rT} + \frac{c}{r} (e^{rT} - 1) + \frac{e^{\delta^2 T} (1 - e^{-\delta^2 T})}{2\alpha}",
    part="frontier",
    using=["39", "40"],
)
anywhere.let(r"\bar{\alpha}", alpha)
needed_target = solve(target_mean - line.mean, F)
anywhere.claim(
    "after 69",
    r"\bar{F}(T) = E(\bar{X}(T)) + \frac{1}{2\bar{\alpha}}",
    part="target",
    equals=needed_target,
    using=["64"],
)

# Section 5.2.
example = part.section()
R = example.define("Section 5.2", r"R = \frac{1}{2}(\lambda + r) + \frac{1}{8}\sigma^2", part="target return")
example.define("Section 5.2", r"F_T = x_0 e^{RT} + \frac{c}{R} (e^{RT} - 1)", part="target", quoted=False)
example.number("Section 5.2", "0.33", delta, at=EXAMPLE, part="Sharpe ratio")
example.number("Section 5.2", "0.0578", R, at=EXAMPLE, part="R")
example.number("Section 5.2", "6.945", F, at=EXAMPLE, part="F(T)")
example.number("Section 5.2", "1.726", alpha_bar, at=EXAMPLE, part="alpha bar")
example.number(
    "Section 5.2", "0.69", line.variance.subs(alpha, alpha_bar), at=EXAMPLE, part="mean-variance variance"
)
example.number(
    "Section 5.2",
    "0.831",
    sympy.sqrt(line.variance.subs(alpha, alpha_bar)),
    at=EXAMPLE,
    part="mean-variance deviation",
)
example.number("Section 5.2", "1.936", alpha_star, at=EXAMPLE, part="alpha star")
example.number("Section 5.2", "6.687", target_mean, at=EXAMPLE, part="target-based mean")
example.number("Section 5.2", "0.548", target_variance, at=EXAMPLE, part="target-based variance")
example.number("Section 5.2", "0.741", sympy.sqrt(target_variance), at=EXAMPLE, part="target-based deviation")
