"""Section 4.3, up to Lemma 11: power utility, (46) to (50)."""

from .model import alpha, power
from .utilities import INVESTED, section_for

REUSED = (
    "The text takes A and K from (43), which is the case γ = 0. Appendix B.3 has those for power utility."
)

part = section_for(power, r"\gamma < 1")
part.define("before 46", r"U(x) = \frac{x^\gamma}{\gamma}", part="utility")
part.claim("before 46", r"-\frac{U''(x)}{U'(x)}x = 1 - \gamma", part="risk aversion", assume=["x > 0"])

rates = part.section()
rates.define("after 46", r"A = r + \beta^2", part="A", meant=r"A = r + \frac{\beta^2}{1-\gamma}", note=REUSED)
rates.define(
    "after 46",
    r"K = 2r + 3\beta^2",
    part="K",
    meant=r"K = 2r - \frac{\beta^2(2\gamma-3)}{(1-\gamma)^2}",
    note=REUSED,
)
rates.claim(
    "46",
    r"E(X^*(T)) = e^{AT} \left(x_0 + \frac{c}{r} (1 - e^{-rT}) \right) = \bar{x}_0 e^{\frac{\beta^2 T}{1-\gamma}}",
)
rates.claim(
    "before 47",
    r"\text{Var}(X^*(T)) = (e^{KT} - e^{2AT})(x_0 + \frac{c}{r}(1 - e^{-rT}))^2 = (e^{\frac{\beta^2 T}{(1-\gamma)^2}} - 1)(E(X^*(T)))^2",
    part="variance",
)

equated = part.section(assume=INVESTED)
equated.let(alpha, lambda: power.alpha)
equated.claim(
    "47",
    r"e^{\frac{\beta^2 T}{1-\gamma}} - 1 = \frac{e^{\beta^2 T} - 1}{2\alpha\bar{x}_0}",
    using=["34", "46"],
)
part.claim("after 47", r"\lim_{\gamma \to -\infty} E(X^*(T)) = \bar{x}_0", part="mean", quoted=False)
part.claim("after 47", r"\lim_{\gamma \to -\infty} Var(X^*(T)) = 0", part="variance", quoted=False)
part.claim(
    "48",
    r"VI(X^*(T)) = \frac{\bar{x}_0^2}{e^{\beta^2 T} - 1} \left(e^{\frac{2\beta^2 T}{(1-\gamma)}} (e^{\frac{\beta^2 T}{(1-\gamma)^2}} - 1)(e^{\beta^2 T} - 1) - (e^{\frac{\beta^2 T}{1-\gamma}} - 1)^2 \right)",
    using=["35", "47"],
)

VI = r"VI(a, b) = \frac{\bar{x}_0^2}{b-1} (b^{a^2+2a+1} - b^{a^2+2a} - b^{2a+1} + 2b^a - 1)"
renamed = part.section()
renamed.define("49", r"a := \frac{1}{1-\gamma}", part="a")
renamed.define("49", r"b := e^{\beta^2 T}", part="b")
renamed.claim("50", VI, equals=lambda: power.variance_inefficiency, using=["48", "49"])
