"""Appendix B: value functions and moments for the three utilities, (60) to (72)."""

from lemmata import Audit

from .model import Investor, a, b, exponential, gamma, logarithmic, power, t, x
from .utilities import section_for


def sections(investor: Investor, *assume: str) -> tuple[Audit, Audit, Audit]:
    """Return a section for closed forms, one for the fund's paths, and one for the equations of its moments."""
    part = section_for(investor, *assume)
    part.functions("a b f", of=t)
    part.let(r"y^*(t, x)", investor.policy)
    paths, rates = part.section(), part.section()
    paths.let(r"X^*(t)", x)
    rates.let(r"E(X^*(t))", investor.moments.unknowns[x])
    rates.let(r"E((X^*(t))^2)", investor.moments.unknowns[x**2])
    return part, paths, rates


# The printed form a + b(x - f) has one unknown too many, so f is taken as printed and a is checked given f.
part, paths, rates = sections(exponential, "k > 0")
value = exponential.value
f = part.define("Appendix B.1", r"f(t) &= \frac{c}{r}(e^{-r(T-t)} - 1)", part="f")
part.let(a, value[a] + value[b] * f)
part.let(b, value[b])
part.claim(
    "Appendix B.1", r"V(t, x) = -\frac{1}{k} \exp[-k(a(t) + b(t)(x - f(t)))]", part="V", equals=value.value
)
part.claim("Appendix B.1", r"a(t) &= \frac{\beta^2}{2k}(T-t)", part="a")
part.claim("Appendix B.1", r"b(t) &= e^{r(T-t)}", part="b")
part.claim("60", r"xy^*(t, x) = \frac{\beta}{\sigma k} e^{-r(T-t)}")
paths.claim(
    "61",
    r"dX^*(t) = \left[\frac{\beta^2}{k} e^{-r(T-t)} + xr + c \right] dt + \frac{\beta}{k} e^{-r(T-t)} dW(t)",
    same_as=exponential.fund.equation(x),
    using=["1", "60"],
    note="The x of the drift is taken for the fund, X*(t).",
)
paths.claim(
    "62",
    r"d(X^*(t))^2 = \left[2r(X^*(t))^2 + \left(2c + \frac{2\beta^2}{k} e^{-r(T-t)} \right) X^*(t) + \frac{\beta^2}{k^2} e^{-2r(T-t)} \right] dt + \frac{2\beta X^*(t)}{k} e^{-r(T-t)} dW(t)",
    same_as=exponential.fund.equation(x**2),
    using=["61"],
)
rates.claim(
    "63",
    r"dE(X^*(t)) = \left[rE(X^*(t)) + \left(c + \frac{\beta^2}{k} e^{-r(T-t)} \right) \right] dt",
    same_as=exponential.moments.odes[x],
    using=["61"],
)
rates.claim(
    "64",
    r"dE((X^*(t))^2) = \left[2rE((X^*(t))^2) + \left(2c + \frac{2\beta^2}{k} e^{-r(T-t)} \right) E(X^*(t)) + \frac{\beta^2}{k^2} e^{-2r(T-t)} \right] dt",
    same_as=exponential.moments.odes[x**2],
    using=["62"],
)
part.claim(
    "Appendix B.1",
    r"E(X^*(t)) = x_0 e^{rt} + \frac{c}{r} (e^{rt} - 1) + \frac{\beta^2 t}{k} e^{-r(T-t)}",
    part="mean",
    equals=lambda: exponential.moments[x],
    using=["63"],
)
part.claim(
    "Appendix B.1",
    r"E((X^*(t))^2) = x_0^2 e^{2rt} + \frac{c^2}{r^2} (1 - e^{2rt}) + \frac{2c}{r} \left(x_0 + \frac{c}{r} - \frac{\beta^2}{kr} e^{-rT} \right) e^{rt} (e^{rt} - 1) + \frac{2\beta^2}{k} \left(\frac{c}{r^2} + \left(x_0 + \frac{c}{r} \right) t \right) e^{2rt-rT} - \frac{2\beta^2 c}{kr^2} (1 + rt) e^{-r(T-t)} + \frac{\beta^2 t}{k^2} (1 + \beta^2 t) e^{-2r(T-t)}",
    part="square",
    equals=lambda: exponential.moments[x**2],
    using=["64"],
)
part.claim(
    "Appendix B.1",
    r"E(X^*(T)) = \left(x_0 + \frac{c}{r} \right) e^{rT} - \frac{c}{r} + \frac{\beta^2 T}{k} = \bar{x}_0 + \frac{\beta^2 T}{k}",
    part="final mean",
    using=[("Appendix B.1", "mean")],
)
part.claim(
    "Appendix B.1",
    r"E((X^*(T))^2) = e^{2rT} \left(x_0 + \frac{c}{r} \right)^2 - \frac{2c}{r} \left(x_0 + \frac{c}{r} \right) e^{rT} + \frac{c^2}{r^2} + \frac{2\beta^2 T}{k} \left(x_0 + \frac{c}{r} \right) e^{rT} + \frac{\beta^2 T}{k^2} - \frac{2c\beta^2 T}{kr} + \frac{(\beta^2 T)^2}{k^2}",
    part="final square",
    using=[("Appendix B.1", "square")],
)
part.claim(
    "Appendix B.1", r"Var(X^*(T)) = E((X^*(T))^2) - E^2(X^*(T)) = \frac{\beta^2 T}{k^2}", part="variance"
)

part, paths, rates = sections(logarithmic)
value = logarithmic.value
part.let(a, value[a])
part.let(b, value[b])
part.claim(
    "Appendix B.2", r"V(t, x) = \ln(b(t)) + \ln(x + a(t))", part="V", equals=value.value, added=["x > 0"]
)
part.claim("Appendix B.2", r"a(t) = \frac{c}{r} (1 - e^{-r(T-t)})", part="a")
part.claim("Appendix B.2", r"b(t) = e^{(r + \frac{\beta^2}{2})(T-t)}", part="b")
part.claim(
    "Appendix B.2",
    r"xy^*(t, x) = \frac{\beta}{\sigma} \left(x + \frac{c}{r} (1 - e^{-r(T-t)}) \right)",
    part="policy",
)
paths.claim(
    "65",
    r"dX^*(t) = \left[(r + \beta^2) X^*(t) + \left(c + \frac{c\beta^2}{r} (1 - e^{-r(T-t)}) \right) \right] dt + \beta \left(X^*(t) + \frac{c}{r} (1 - e^{-r(T-t)}) \right) dW(t)",
    same_as=logarithmic.fund.equation(x),
    using=["1", ("Appendix B.2", "policy")],
)
paths.claim(
    "66",
    r"d(X^*(t))^2 = \left[(2r + 3\beta^2) (X^*(t))^2 + \left(2c + \frac{4c\beta^2(1-e^{-r(T-t)})}{r} \right) X^*(t) + \frac{\beta^2 c^2 (1-e^{-r(T-t)})^2}{r^2} \right] dt + 2\beta X^*(t) \left(X^*(t) + \frac{c(1-e^{-r(T-t)})}{r} \right) dW(t)",
    same_as=logarithmic.fund.equation(x**2),
    using=["65"],
)
rates.claim(
    "67",
    r"dE(X^*(t)) = \left[(r + \beta^2) E(X^*(t)) + \left(c + \frac{c\beta^2(1-e^{-r(T-t)})}{r} \right) \right] dt",
    same_as=logarithmic.moments.odes[x],
    using=["65"],
)
rates.claim(
    "68",
    r"dE((X^*(t))^2) = \left[(2r + 3\beta^2) E((X^*(t))^2) + \left(2c + \frac{4c\beta^2(1-e^{-r(T-t)})}{r} \right) E(X^*(t)) + \frac{\beta^2 c^2 (1-e^{-r(T-t)})^2}{r^2} \right] dt",
    same_as=logarithmic.moments.odes[x**2],
    using=["66"],
)
part.define("Appendix B.2", r"A = r + \beta^2", part="A")
part.define("Appendix B.2", r"K = 2r + 3\beta^2", part="K")
part.claim(
    "Appendix B.2",
    r"E(X^*(t)) = x_0 e^{At} + \frac{c}{r} (e^{At} - 1 + e^{-r(T-t)} - e^{-rT+At})",
    part="mean",
    equals=lambda: logarithmic.moments[x],
    using=["67"],
)
part.claim(
    "Appendix B.2",
    r"E((X^*(t))^2) = x_0^2 e^{Kt} + \frac{c^2}{r^2} [(e^{-2r(T-t)} - e^{-2rT+Kt}) - 2(e^{-r(T-t)} - e^{-rT+Kt}) + 2(x_0 \frac{r}{c} + 1 - e^{-rT})(e^{At} - e^{Kt} - e^{-r(T-t)+At} + e^{-rT+Kt}) + 1 - e^{Kt}]",
    part="square",
    equals=lambda: logarithmic.moments[x**2],
    using=["68"],
)
part.claim(
    "Appendix B.2",
    r"E(X^*(T)) = e^{AT} (x_0 + \frac{c}{r} (1 - e^{-rT})) = \bar{x}_0 e^{\beta^2 T}",
    part="final mean",
    using=[("Appendix B.2", "mean")],
)
part.claim(
    "Appendix B.2",
    r"E((X^*(T))^2) = e^{KT} (x_0 + \frac{c}{r} (1 - e^{-rT}))^2",
    part="final square",
    using=[("Appendix B.2", "square")],
)
part.claim(
    "Appendix B.2",
    r"Var(X^*(T)) = (e^{KT} - e^{2AT}) (x_0 + \frac{c}{r} (1 - e^{-rT}))^2 = (E(X^*(T)))^2 (e^{\beta^2 T} - 1)",
    part="variance",
)

part, paths, rates = sections(power, r"\gamma < 1")
value = power.value
part.let(a, value[a])
part.let(b, value[b])
part.claim(
    "Appendix B.3",
    r"V(t, x) = b(t) \frac{(x - a(t))^\gamma}{\gamma}",
    part="V",
    equals=value.value,
    added=["x > 0"],
)
part.claim("Appendix B.3", r"a(t) = -\frac{c}{r} (1 - e^{-r(T-t)})", part="a")
part.claim(
    "Appendix B.3",
    r"b(t) = \exp \left[\gamma \left(r + \frac{\beta^2}{2(1-\gamma)} \right) (T-t) \right]",
    part="b",
)
part.claim(
    "Appendix B.3",
    r"xy^*(t, x) = \frac{\beta}{\sigma(1-\gamma)} \left(x + \frac{c(1-e^{-r(T-t)})}{r} \right)",
    part="policy",
)
paths.claim(
    "69",
    r"dX^*(t) = \left[\left(r + \frac{\beta^2}{1-\gamma} \right) X^*(t) + \left(c + \frac{c\beta^2(1-e^{-r(T-t)})}{r(1-\gamma)} \right) \right] dt + \frac{\beta}{1-\gamma} \left(X^*(t) + \frac{c(1-e^{-r(T-t)})}{r} \right) dW(t)",
    same_as=power.fund.equation(x),
    using=["1", ("Appendix B.3", "policy")],
)
paths.claim(
    "70",
    r"d(X^*(t))^2 = \left[\left(2r + \frac{2\beta^2}{1-\gamma} + \frac{\beta^2}{(1-\gamma)^2} \right) (X^*(t))^2 + \left(2c + \frac{2c\beta^2(1-e^{-r(T-t)})(2-\gamma)}{r(1-\gamma)^2} \right) X^*(t) + \frac{\beta^2 c^2 (1-e^{-r(T-t)})^2}{r^2 (1-\gamma)^2} \right] dt + \frac{2\beta X^*(t)}{1-\gamma} \left(X^*(t) + \frac{c(1-e^{-r(T-t)})}{r} \right) dW(t)",
    same_as=power.fund.equation(x**2),
    using=["69"],
)
rates.claim(
    "71",
    r"dE(X^*(t)) = \left[\left(r + \frac{\beta^2}{1-\gamma} \right) E(X^*(t)) + \left(c + \frac{c\beta^2(1-e^{-r(T-t)})}{r(1-\gamma)} \right) \right] dt",
    same_as=power.moments.odes[x],
    using=["69"],
)
rates.claim(
    "72",
    r"dE((X^*(t))^2) = \left[\left(2r + \frac{2\beta^2}{1-\gamma} + \frac{\beta^2}{(1-\gamma)^2} \right) E((X^*(t))^2) + \left(2c + \frac{2c\beta^2(1-e^{-r(T-t)})(2-\gamma)}{r(1-\gamma)^2} \right) E(X^*(t)) + \frac{\beta^2 c^2 (1-e^{-r(T-t)})^2}{r^2 (1-\gamma)^2} \right] dt",
    same_as=power.moments.odes[x**2],
    using=["70"],
)
part.define("Appendix B.3", r"A = r + \frac{\beta^2}{1-\gamma}", part="A")
part.define("Appendix B.3", r"K = 2r - \frac{\beta^2(2\gamma-3)}{(1-\gamma)^2}", part="K")
part.claim(
    "Appendix B.3",
    r"E(X^*(t)) = x_0 e^{At} + \frac{c}{r} (e^{At} - 1 + e^{-r(T-t)} - e^{-rT+At})",
    part="mean",
    equals=lambda: power.moments[x],
    using=["71"],
)
part.claim(
    "Appendix B.3",
    r"E((X^*(t))^2) = x_0^2 e^{Kt} + \frac{c^2}{r^2} [(e^{-2r(T-t)} - e^{-2rT+Kt}) - 2(e^{-r(T-t)} - e^{-rT+Kt}) + 2(x_0 \frac{r}{c} + 1 - e^{-rT})(e^{At} - e^{Kt} - e^{-r(T-t)+At} + e^{-rT+Kt}) + 1 - e^{Kt}]",
    part="square",
    equals=lambda: power.moments[x**2],
    using=["72"],
)
part.claim(
    "Appendix B.3",
    r"E(X^*(T)) = e^{AT} \left(x_0 + \frac{c}{r} (1 - e^{-rT}) \right) = \bar{x}_0 e^{\frac{\beta^2 T}{1-\gamma}}",
    part="final mean",
    using=[("Appendix B.3", "mean")],
)
part.claim(
    "Appendix B.3",
    r"E((X^*(T))^2) = e^{KT} \left(x_0 + \frac{c}{r} (1 - e^{-rT}) \right)^2",
    part="final square",
    using=[("Appendix B.3", "square")],
)
part.symbols("C")  # printed once, where c is meant
part.claim(
    "Appendix B.3",
    r"\text{Var}(X^*(T)) = (e^{KT} - e^{2AT})\left(x_0 + \frac{C}{r}(1 - e^{-rT})\right)^2 = \left(e^{\frac{\beta^2 T}{(1-\gamma)^2}} - 1\right)(E(X^*(T)))^2",
    part="variance",
    using=[("Appendix B.3", "final mean"), ("Appendix B.3", "final square")],
)

# The paper's last remark: the logarithm is the case γ = 0 of the power.
part, _, _ = sections(logarithmic)
part.claim(
    "Appendix B.3", r"y^*(t, x)", part="policy at γ = 0", equals=power.policy.subs(gamma, 0), quoted=False
)
part.claim(
    "Appendix B.3", r"E(X^*(T))", part="mean at γ = 0", equals=lambda: power.mean.subs(gamma, 0), quoted=False
)
part.claim(
    "Appendix B.3",
    r"Var(X^*(T))",
    part="variance at γ = 0",
    equals=lambda: power.variance.subs(gamma, 0),
    quoted=False,
)
