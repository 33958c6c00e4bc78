"""Section 4: the efficient frontier, (4.1) to (4.7)."""

from lemmata import solve

from .model import T, delta, line, mean, paper, square, t, x, x0
from .wealth import best, solved

part = solved.section()
(std,) = part.functions(r"\sigma", of=best.subs(t, T))
part.let(r"Var(X^*(T))", square - mean**2)
part.let(r"\sigma(X^*(T))", r"\sqrt{Var(X^*(T))}")

lam = part.define(
    "4.2",
    r"\lambda = & \frac{2M^2\eta}{(M-r)(2M+r)}(1 + \exp[-(M-r)T]) \\ & + \frac{c}{3(2M+r)}(\exp[-3MT] - 1) + \frac{c(3M+r)}{(M-r)(2M+r)}(1 - \exp[-(M-r)T]) \\ & - \frac{\eta \exp[-MT]}{3(2M+r)}(1 - \exp[-2MT])",
)
part.claim("4.1", r"E(X^*(T)) = x_0 \exp[-(M-r)T] + \lambda", using=["3.30"])
PSI = r"\psi = & \frac{4M^3\eta^2}{(M-2r)(2M+r)^2}(1 - \exp[-(M-2r)T]) \\ & + \frac{(\eta+c)^2}{5(2M+r)^2}(1 - \exp[-5MT]) - \frac{4M^2\eta^2}{(3M-r)(2M+r)^2}(1 - \exp[-3MT+rT]) \\ & - \left(\frac{c^2(4M+r)(3M+2r)}{r(M-2r)(2M+r)^2} + \frac{8cM^2\eta(M+r)}{r(M-2r)(2M+r)^2} \right) \exp[-(M-2r)T] \\ & - \frac{2c}{r} \left(x_0(1 + \exp[rT]) + \frac{\eta}{r^2 + Mr - 2M^2} - \frac{c(3M+r)}{r(M-r)(2M+r)} \right) \exp[-(M-r)T] \\ & + \frac{4c^2M^2 \exp[-3MT](1 - (1 - \frac{r}{M} + \frac{m}{c}) \exp[rT])}{r(3M-r)(2M+r)^2} + \frac{12\eta M^2 c}{(2M+r)^2} \\ & \times \left(\frac{1}{(M-r)(M-2r)} - \frac{1}{3(3M-r)} \right) + \frac{c^2(13M^2 + 9Mr + 2r^2)}{(M-r)(M-2r)(2M+r)^2} \\ & + \frac{2c(c(M-r) \exp[-3MT] + 5M(c-\eta) + r(c-\eta))}{3(3M-r)(2M+r)^2} \\ & - \frac{2c\eta \exp[-3MT]}{2M+r} \left(\frac{1}{3r} - \frac{2M}{(3M-r)(2M+r)} \left(\frac{M}{r} + 1 \right) \exp[rT] \right)"
psi = part.define(
    "4.4",
    PSI,
    reading=PSI.replace(r"\frac{m}{c}", r"\frac{r\eta}{c}"),
    scan="The paper has no m, and (3.31) and (4.7) have rη in this place: the two letters were probably scanned as one.",
    note="The audit reads rη for m.",
)
part.claim("4.3", r"E(X^{*2}(T)) = x_0^2 \exp[-(M-2r)T] + \psi", using=["3.31"])
part.claim(
    "after 4.4",
    r"\text{Var}(X^*(T)) &= x_0^2 \exp[-(M-2r)T] + \psi - (E(X^*(T)))^2",
    part="variance",
    using=["4.3"],
    step=lambda printed: printed["4.3"].rhs - mean**2,
)

# The lines that follow are algebra on (4.1), and are checked as such, for any λ and ψ.
algebra = part.section()
algebra.symbols(r"\lambda \psi")
algebra.let("E(X^*(T))", r"x_0 \exp[-(M-r)T] + \lambda")
LINES = r"x_0^2 \exp[-(M-2r)T] + \psi - (E(X^*(T)))^2 \\ &= x_0^2 \exp[rT] \exp[-(M-r)T] + \psi - (E(X^*(T)))^2 \\ &= x_0 \exp[rT](E(X^*(T)) - \lambda) + \psi - (E(X^*(T)))^2 \\ &= x_0 \exp[rT]E(X^*(T) - \lambda x_0 \exp[rT] + \psi - (E(X^*(T)))^2 \\ &= E(X^*(T))(x_0 \exp[rT] - x_0 \exp[-(M-r)T] - \lambda) + \psi - \lambda x_0 \exp[rT] \\ &= E(X^*(T))(x_0 \exp[rT](1 - \exp[-MT]) - \lambda) + \psi - \lambda x_0 \exp[rT]."[
    :-1
]
algebra.claim(
    "after 4.4",
    LINES,
    part="algebra",
    reading=LINES.replace(r"E(X^*(T) - ", "E(X^*(T)) - "),
    scan="The fourth line opens a bracket that it does not close, which a scan may have lost.",
    note="The audit closes the bracket of E in the fourth line. The steps are right if (4.1) is.",
)

part.claim(
    "4.5",
    r"E(X^*(T)) = \frac{\lambda x_0 \exp[rT] - \psi}{x_0 \exp[rT](1 - \exp[-MT]) - \lambda} + \frac{\sigma^2(X^*(T))}{x_0 \exp[rT](1 - \exp[-MT]) - \lambda}",
    using=["4.1", "after 4.4"],
    step=lambda printed: solve(printed["after 4.4", "algebra"].rhs.subs(printed["4.1"].lhs, x) - std**2, x),
    note="It rearranges (4.1) and (4.3), but is no frontier, since λ and ψ depend on the point. The frontier is among the corrected formulas.",
)

# Along the frontier the weight δ varies, and with it η, λ and ψ.
gradient = line.mean.diff(delta) / line.variance.diff(delta)
curve = paper.section()
curve.claim(
    "after 4.5",
    r"\frac{d^2 E}{dV^2} = 0",
    equals=gradient.diff(delta) / line.variance.diff(delta),
    using=["3.5"],
    quoted=False,
    note="The text says that the mean E is a linear function of the variance V, and may fall with it. "
    "But λ and ψ move along the frontier, which is a parabola, and rises with the slope δ.",
)

empty = part.section()
empty.let(x0, 0)
empty.claim(
    "4.7",
    r"\bar{\psi} = & \frac{4M^3\eta^2}{(M-2r)(2M+r)^2}(1 - \exp[-(M-2r)T]) \\ & + \frac{(\eta+c)^2}{5(2M+r)^2}(1 - \exp[-5MT]) - \frac{4M^2\eta^2}{(3M-r)(2M+r)^2}(1 - \exp[-3MT+rT]) \\ & - \left(\frac{c^2(4M+r)(3M+2r)}{r(M-2r)(2M+r)^2} + \frac{8cM^2\eta(M+r)}{r(M-2r)(2M+r)^2} \right) \exp[-(M-2r)T] \\ & - \frac{2c}{r} \left(\frac{\eta}{r^2+Mr-2M^2} - \frac{c(3M+r)}{r(M-r)(2M+r)} \right) \exp[-(M-r)T] \\ & + \frac{4c^2M^2 \exp[-3MT](1 - (1 - \frac{r}{M} + \frac{r\eta}{c}) \exp[rT])}{r(3M-r)(2M+r)^2} + \frac{12\eta M^2 c}{(2M+r)^2} \\ & \times \left(\frac{1}{(M-r)(M-2r)} - \frac{1}{3(3M-r)} \right) + \frac{c^2(13M^2+9Mr+2r^2)}{(M-r)(M-2r)(2M+r)^2} \\ & + \frac{2c(c(M-r) \exp[-3MT] + 5M(c-\eta) + r(c-\eta))}{3(3M-r)(2M+r)^2} \\ & - \frac{2c\eta \exp[-3MT]}{2M+r} \left(\frac{1}{3r} - \frac{2M}{(3M-r)(2M+r)} \left(\frac{M}{r} + 1 \right) \exp[rT] \right)",
    equals=psi,
    using=["4.4"],
    note="It is the ψ of (4.4) at x₀ = 0.",
)
empty.let(r"\bar{\psi}", psi)
empty.claim(
    "4.6", r"E(X^*(T)) = \frac{\bar{\psi}}{\lambda} - \frac{\sigma^2(X^*(T))}{\lambda}", using=["4.5"]
)
