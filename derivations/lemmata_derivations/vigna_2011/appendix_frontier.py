"""Appendix A: the efficient frontier, (58) and (59)."""

from .model import delta, embedded, line, paper

part = paper.section()
part.let(r"E(\bar{X}(T))", embedded.mean)
part.let(r"E(\bar{X}^2(T))", embedded.square)
part.let(r"Var(\bar{X}(T))", embedded.variance)

part.define("58", r"y_0 &\equiv x_0 + \frac{c}{r}", part="y_0")
part.define("58", r"\theta &\equiv 1 - e^{-\beta^2 T}", part="theta")
part.define("58", r"\rho &\equiv e^{-(\beta^2 - r)T}", part="rho")
part.define("58", r"\phi &\equiv e^{-(\beta^2 - 2r)T}", part="phi")
part.claim("59", r"E(\bar{X}(T)) = y_0 \rho - \frac{c}{r}(1 - \theta) + \delta \theta", using=["12", "58"])
part.claim(
    "Appendix A",
    r"E(\bar{X}^2(T)) = y_0^2 \phi - 2\frac{c}{r}y_0 \rho + \frac{c^2}{r^2}(1 - \theta) + \delta^2 \theta",
    part="square",
    using=["13", "58"],
)
part.claim(
    "Appendix A",
    r"Var(\bar{X}(T)) &= E(\bar{X}^2(T)) - E(\bar{X}(T))^2 = y_0^2 \phi - 2\frac{c}{r}y_0 \rho + \frac{c^2}{r^2}(1 - \theta) + \delta^2 \theta - \\ &- y_0^2 \rho^2 - \frac{c^2}{r^2}(1 - \theta)^2 - \delta^2 \theta^2 + 2y_0 \rho \frac{c}{r}(1 - \theta) - 2y_0 \rho \delta \theta + 2\frac{c}{r}(1 - \theta)\delta \theta",
    part="variance",
    using=["59", ("Appendix A", "square")],
)
part.claim("Appendix A", r"\phi - \rho^2 = \phi \theta", part="identity", using=["58"])
part.claim(
    "Appendix A",
    r"Var(\bar{X}(T)) = y_0^2 \theta \phi + \theta(1 - \theta) \left(\delta + \frac{c}{r} \right)^2 - 2y_0 \rho \theta \left(\delta + \frac{c}{r} \right)",
    part="variance, collected",
    using=[("Appendix A", "variance"), ("Appendix A", "identity")],
)
part.claim(
    "Appendix A",
    r"\theta \left(\delta + \frac{c}{r} \right) = E(\bar{X}(T)) - y_0 \rho + \frac{c}{r}",
    part="mean, rearranged",
    using=["59"],
)
part.claim(
    "Appendix A",
    r"Var(\bar{X}(T)) &= y_0^2 \theta \phi + \theta(1-\theta) \frac{(E(\bar{X}(T)) - y_0 \rho + \frac{c}{r})^2}{\theta^2} - 2y_0 \rho \left(E(\bar{X}(T)) - y_0 \rho + \frac{c}{r} \right) \\ &= \frac{1-\theta}{\theta} \left[\frac{y_0^2 \phi \theta^2}{1-\theta} + \left(E(\bar{X}(T)) - y_0 \rho + \frac{c}{r} \right)^2 - \frac{2y_0 \rho \theta}{1-\theta} \left(E(\bar{X}(T)) - y_0 \rho + \frac{c}{r} \right) \right] \\ &= \frac{1-\theta}{\theta} \left[\frac{\phi \theta^2 + \rho^2 + \rho^2 \theta}{1-\theta} y_0^2 + 2E(\bar{X}(T)) \frac{c}{r} + \frac{c^2}{r^2} + E(\bar{X}(T))^2 - 2y_0 \frac{\rho}{1-\theta} \left(E(\bar{X}(T)) + \frac{c}{r} \right) \right]",
    part="variance by the mean",
    using=[("Appendix A", "variance, collected"), ("Appendix A", "mean, rearranged")],
)
part.claim(
    "Appendix A",
    r"\frac{\phi \theta^2 + \rho^2 + \rho^2 \theta}{1-\theta} = e^{2rT}",
    part="coefficient of y_0²",
    using=["58"],
)
part.claim("Appendix A", r"\frac{\rho}{1-\theta} = e^{rT}", part="coefficient of y_0", using=["58"])

part.let(delta, line.target)
part.claim(
    "Appendix A",
    r"Var(\bar{X}(T)) &= \frac{1-\theta}{\theta} \left[y_0^2 e^{2rT} + \left(E(\bar{X}(T)) + \frac{c}{r} \right)^2 - 2y_0 e^{rT} \left(E(\bar{X}(T)) + \frac{c}{r} \right) \right] \\ &= \frac{1-\theta}{\theta} \left[\left(E(\bar{X}(T)) + \frac{c}{r} \right) - y_0 e^{rT} \right]^2 \\ &= \frac{e^{-\beta^2 T}}{1-e^{-\beta^2 T}} \left[E(\bar{X}(T)) - \left(x_0 e^{rT} + c \frac{e^{rT}-1}{r} \right) \right]^2 \\ &= \frac{e^{-\beta^2 T}}{1-e^{-\beta^2 T}} \left[E(\bar{X}(T)) - \bar{x}_0 \right]^2 \\ &= \frac{e^{-\beta^2 T}}{1-e^{-\beta^2 T}} \left(\frac{e^{\beta^2 T}-1}{2\alpha} \right)^2 = \frac{e^{\beta^2 T}-1}{4\alpha^2}",
    part="frontier",
    using=[("Appendix A", "variance by the mean")],
)
