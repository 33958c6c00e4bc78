"""Sections 2.3 and 2.4: the target-based approach, (21) to (32), Theorem 4 and Corollary 6."""

import sympy

from lemmata import solve

from .model import F, T, W, alpha, line, paper, t, targeted, x, x0

# The level at which the target-based investor holds no stock, and the fund's distance from it.
level = solve(x * targeted.policy, x)
gap = level - x
first_gap = gap.subs({t: 0, x: x0})
# The logarithm of the distance has constant coefficients, so it is their multiple of t and W.
logarithm = targeted.fund.ito(sympy.log(gap))
path = first_gap * sympy.exp(logarithm.drift * t + logarithm.diffusion[0] * W)
AMBITIOUS = [r"F > \bar{x}_0"]

part = paper.section()
part.functions("G Z", of=t)
part.let(r"G(t)", level)
part.let(r"y_{tb}(t, x)", targeted.policy)
part.let(r"E(X^*(T))", lambda: targeted.mean)
part.let(r"Var(X^*(T))", lambda: targeted.variance)

part.state("before 21", r"(J(y(\cdot)), F) \equiv E[(X(T) - F)^2]")
part.state(
    "21", r"F > \bar{x}_0", note="A condition on the target. It is assumed for the inequalities that follow."
)
part.claim("22", r"y_{tb}(t, x) = -\frac{\lambda - r}{\sigma^2 x}(x - G(t))")
part.claim("23", r"G(t) = Fe^{-r(T-t)} - \frac{c}{r}(1 - e^{-r(T-t)})")

paths = part.section()
paths.let(r"X^*(t)", x)
paths.let(r"dX^*(t)", targeted.fund.ito(x).differential)
paths.let(r"Z(t)", gap)
paths.claim(
    "24",
    r"dX^*(t) = [rG(t) + c + (\beta^2 - r)(G(t) - X^*(t))]dt + \beta(G(t) - X^*(t))dW(t)",
    using=["1", "22"],
)
paths.state("25", r"Z(t) = G(t) - X^*(t)")
paths.claim(
    "after 25",
    r"dZ(t) = G'(t)dt - dX^*(t) = (r - \beta^2)Z(t)dt - \beta Z(t)dW(t)",
    equals=targeted.fund.ito(gap).differential,
    using=["23", "24"],
)

part.let(r"Z(0)", first_gap)
part.claim("26", r"Z(t) = Z(0)e^{(r - \frac{1}{2}\beta^2)t - \beta W(t)}", equals=path, using=["after 25"])
part.claim(
    "27",
    r"Z(0) = G(0) - x_0 = Fe^{-rT} - \frac{c}{r}(1 - e^{-rT}) - x_0 = e^{-rT}(F - \bar{x}_0) > 0",
    assume=AMBITIOUS,
    using=["21", "23"],
)

ending = part.section()
ending.let(r"X^*(T)", x)
ending.claim("Remark 3", r"Z(T) = G(T) - X^*(T) = F - X^*(T)", equals=gap.subs(t, T), using=["23", "25"])
part.let(r"E(Z(T))", lambda: gap.subs({t: T, x: targeted.mean}))
part.claim(
    "28",
    r"E(X^*(T)) = F - E(Z(T)) = F - (G(0) - x_0)e^{-(\beta^2-r)T} = e^{-\beta^2 T} \bar{x}_0 + (1 - e^{-\beta^2 T})F",
    using=["26"],
)

part.claim(
    "Theorem 4",
    r"Var(X^*(T)) = \frac{1}{e^{\beta^2 T} - 1} (E(X^*(T)) - \bar{x}_0)^2",
    part="i, on the parabola (19)",
    quoted=False,
)
part.claim(
    "Theorem 4", r"E(X^*(T)) > \bar{x}_0", part="i, on its upper branch", assume=AMBITIOUS, quoted=False
)
chosen = part.section()
chosen.let(F, line.target)
chosen.claim("Theorem 4", r"E(X^*(T)) = E(\bar{X}(T))", part="ii, mean", quoted=False)
chosen.claim("Theorem 4", r"Var(X^*(T)) = Var(\bar{X}(T))", part="ii, variance", quoted=False)
chosen.claim("Theorem 4", r"F > \bar{x}_0", part="ii, the target meets (21)", quoted=False)

matching = part.section(assume=AMBITIOUS)
matching.let(alpha, lambda: targeted.alpha)
matching.state("29", r"E(\bar{X}(T)) = E(X^*(T))", note="It fixes α, for (30) to (32).")
matching.claim(
    "after 29", r"e^{\beta^2 T} E(X^*(T)) = \bar{x}_0 + F(e^{\beta^2 T} - 1)", part="first", using=["28"]
)
matching.claim(
    "after 29",
    r"e^{\beta^2 T} E(\bar{X}(T)) = E(\bar{X}(T)) - \frac{e^{\beta^2 T} - 1}{2\alpha} + F(e^{\beta^2 T} - 1)",
    part="second",
    using=["16", "29"],
)
part.claim("after 29", r"e^{\beta^2 T} - 1 > 0", part="divisor")
matching.claim("30", r"E(\bar{X}(T)) = F - \frac{1}{2\alpha}", using=["after 29"])
matching.claim(
    "31",
    r"y_{tb}(t, x) &= -\frac{\lambda - r}{\sigma^2 x} (x - G(t)) \\ &= -\frac{\lambda - r}{\sigma^2 x} \left\{ x - \left[F e^{-r(T-t)} - \frac{c}{r} (1 - e^{-r(T-t)}) \right] \right\} \\ &= -\frac{\lambda - r}{\sigma^2 x} \left\{ x - \left[\left(F - \frac{1}{2\alpha} \right) e^{-r(T-t)} - \frac{c}{r} (1 - e^{-r(T-t)}) + \frac{e^{-r(T-t)}}{2\alpha} \right] \right\} \\ &= \bar{y}(t, x)",
    using=["18", "22", "30"],
)
part.let(r"\bar{\alpha}", alpha)
part.claim(
    "after 31",
    r"\bar{F} = E(\bar{X}(T)) + \frac{1}{2\bar{\alpha}}",
    equals=lambda: solve(targeted.mean - line.mean, F),
    using=["30"],
)
matching.claim("32", r"\alpha = \frac{e^{\beta^2 T}}{2(F - \bar{x}_0)}", using=["28", "30"])

# The fund never passes G(t), and the value meets zero there smoothly. So it also solves the one-sided problem.
one_sided = part.section(assume=["Z(0) > 0"])  # by (27)
one_sided.functions("X", of=t)
one_sided.let("X(T)", (level - path).subs(t, T))
one_sided.claim(
    "Remark 5",
    r"\begin{cases} (F - X(T))^2 & \text{if } F > X(T) \\ 0 & \text{if } F \leq X(T). \end{cases}",
    equals=(F - (level - path).subs(t, T)) ** 2,
    part="the two losses agree on the optimal path",
    using=["26"],
)
one_sided.let("V_0", targeted.value.value.subs(x, level))
one_sided.let("V_1", targeted.value.value.diff(x).subs(x, level))
PASTED = "V₀ and V₁ are the value and its slope at x = G(t). Beyond it, holding no stock makes the one-sided loss zero."
one_sided.claim("Remark 5", "V_0 = V_1 = 0", part="smooth pasting", quoted=False, note=PASTED)

held = part.section()
held.let("H", (x * targeted.policy).subs(x, level - path))
held.claim(
    "Corollary 6",
    r"H > 0",
    assume=AMBITIOUS,
    quoted=False,
    note="Here H is the amount in the risky asset along the optimal path, for any value of W(t).",
)
