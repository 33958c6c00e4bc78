"""Section 3.1: the efficient frontier, (33) to (40)."""

import sympy

from .model import alpha, gamma, line, mean, paper, square, variance, x

part = paper.section()
part.let(r"E(\bar{X}(T))", mean)
part.let(r"E(\bar{X}^2(T))", square)
part.let(r"Var(\bar{X}(T))", variance)

part.define(
    "33",
    r"y_0 &\equiv x_0 + c",
    part="y_0",
    meant=r"y_0 = x_0 + \frac{c}{r}",
    scan="A fraction's denominator is easily lost in scanning, and the last line of (38) is right only with c/r.",
)
part.define("33", r"\theta &\equiv 1 - e^{-\delta^2 T}", part="theta")
part.define("33", r"\rho &\equiv e^{-(\delta^2 - r)T}", part="rho")
part.define("33", r"\phi &\equiv e^{-(\delta^2 - 2r)T}", part="phi")

part.claim("34", r"E(\bar{X}(T)) = y_0 \rho - \frac{c}{r}(1 - \theta) + \gamma \theta", using=["27"])
part.claim(
    "35",
    r"E(\bar{X}^2(T)) = y_0^2 \phi - 2\frac{c}{r}y_0 \rho + \frac{c^2}{r^2}(1 - \theta) + \gamma^2 \theta",
    using=["28"],
)
part.claim(
    "36",
    r"Var(\bar{X}(T)) &= E(\bar{X}^2(T)) - E(\bar{X}(T))^2 = y_0^2 \phi - 2\frac{c}{r}y_0 \rho + \frac{c^2}{r^2}(1 - \theta) + \gamma^2 \theta - \\ &- y_0^2 \rho^2 - \frac{c^2}{r^2}(1 - \theta)^2 - \gamma^2 \theta^2 + 2y_0 \rho \frac{c}{r}(1 - \theta) - 2y_0 \rho \gamma \theta + 2\frac{c}{r}(1 - \theta)\gamma \theta",
    using=["34", "35"],
)
part.claim("after 36", r"\phi - \rho^2 = \phi \theta", part="identity")
part.claim(
    "after 36",
    r"Var(\bar{X}(T)) = y_0^2 \theta \phi + \theta(1 - \theta) \left(\gamma + \frac{c}{r} \right)^2 - 2y_0 \rho \theta \left(\gamma + \frac{c}{r} \right)",
    part="variance",
    using=["36"],
)
part.claim(
    "after 36",
    r"\theta \left(\gamma + \frac{c}{r} \right) = E(\bar{X}(T)) - y_0 \rho + \frac{c}{r}",
    part="mean",
    using=["34"],
)
part.claim(
    "37",
    r"Var(\bar{X}(T)) &= y_0^2 \theta \phi + \theta(1 - \theta) \frac{(E(\bar{X}(T)) - y_0 \rho + \frac{c}{r})^2}{\theta^2} - 2y_0 \rho \left(E(\bar{X}(T)) - y_0 \rho + \frac{c}{r} \right) \\ &= \frac{1 - \theta}{\theta} \left[\frac{y_0^2 \phi \theta^2}{1 - \theta} + \left(E(\bar{X}(T)) - y_0 \rho + \frac{c}{r} \right)^2 - \frac{2y_0 \rho \theta}{1 - \theta} \left(E(\bar{X}(T)) - y_0 \rho + \frac{c}{r} \right) \right] \\ &= \frac{1 - \theta}{\theta} \left[\frac{\phi \theta^2 + \rho^2 + \rho^2 \theta}{1 - \theta} y_0^2 + 2E(\bar{X}(T)) \frac{c}{r} + \frac{c^2}{r^2} + E(\bar{X}(T))^2 - 2y_0 \frac{\rho}{1 - \theta} \left(E(\bar{X}(T)) + \frac{c}{r} \right) \right]",
    using=["after 36"],
)
part.claim("after 37", r"\frac{\phi \theta^2 + \rho^2 + \rho^2 \theta}{1 - \theta} = e^{2rT}", part="first")
part.claim("after 37", r"\frac{\rho}{1 - \theta} = e^{rT}", part="second")
part.claim(
    "38",
    r"Var(\bar{X}(T)) &= \frac{1-\theta}{\theta} \left[y_0^2 e^{2rT} + (E(\bar{X}(T)) + \frac{c}{r})^2 - 2y_0 e^{rT} (E(\bar{X}(T)) + \frac{c}{r}) \right] \\ &= \frac{1-\theta}{\theta} \left[(E(\bar{X}(T)) + \frac{c}{r}) - y_0 e^{rT} \right]^2 \\ &= \frac{e^{-\delta^2 T}}{1-e^{-\delta^2 T}} \left[E(\bar{X}(T)) - \left(x_0 e^{rT} + c \frac{e^{rT}-1}{r} \right) \right]^2",
    using=["37", "after 37"],
)

part.let(gamma, line.target)
part.claim(
    "39",
    r"Var(\bar{X}(T)) = \frac{e^{-\delta^2 T}}{1-e^{-\delta^2 T}} \left(\frac{e^{\delta^2 T} - 1}{2\alpha} \right)^2 = \frac{e^{\delta^2 T} - 1}{4\alpha^2}",
    using=["30", "38"],
)

cautious = paper.section()
cautious.let(r"E(\bar{X}(T))", sympy.Limit(line.mean, alpha, sympy.oo))
cautious.claim(
    "after 39",
    r"E(\bar{X}(T)) = x_0 e^{rT} + c \frac{e^{rT} - 1}{r}",
    using=["30"],
    note="The mean in the limit of an infinite weight on the variance.",
)

part.functions(r"\sigma", of=x)
part.let(r"\sigma(\bar{X}(T))", sympy.sqrt(line.variance))
part.claim(
    "40",
    r"E(\bar{X}(T)) = x_0 e^{rT} + c \frac{e^{rT} - 1}{r} + \sqrt{\frac{1 - e^{-\delta^2 T}}{e^{-\delta^2 T}}} \sigma(\bar{X}(T))",
    using=["38"],
)
part.claim(
    "after 40",
    r"\sqrt{\frac{1 - e^{-\delta^2 T}}{e^{-\delta^2 T}}} = \sqrt{e^{\delta^2 T} - 1}",
    equals=line.slope,
    using=["40"],
)
