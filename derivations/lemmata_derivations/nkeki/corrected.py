"""What the paper's results should be, in its own letters. Each is proved against the engine's."""

from .model import eta, line, paper
from .solution import policy, solved, vectors
from .wealth import solved as moments

solved.claim("Corrected", r"P(t) = \frac{\delta}{2} e^{(2r - M)(T - t)}", part="P", quoted=False)
solved.claim(
    "Corrected",
    r"Q(t) = \delta \left(\eta + \frac{c}{r}\right) e^{(r - M)(T - t)} (e^{r(T - t)} - 1)",
    part="Q",
    quoted=False,
)
solved.claim(
    "Corrected",
    r"R(t) = \frac{\delta}{2} \left(\eta + \frac{c}{r}\right)^2 e^{-M(T - t)} (e^{r(T - t)} - 1)^2",
    part="R",
    quoted=False,
)
vectors.claim(
    "Corrected",
    r"\Delta'^*(t) = -\frac{(\Sigma\Sigma')^{-1}A}{x} \left[x - \eta e^{-r(T - t)} + \frac{c}{r}(1 - e^{-r(T - t)})\right]",
    part="portfolio",
    equals=policy,
    quoted=False,
)
moments.claim(
    "Corrected",
    r"E(X^*(t)) = \left(x_0 + \frac{c}{r}\right) e^{-(M - r)t} + \left(\eta + \frac{c}{r}\right) e^{-r(T - t)} (1 - e^{-Mt}) - \frac{c}{r}",
    part="mean",
    quoted=False,
)
moments.claim(
    "Corrected",
    r"E(X^{*2}(t)) = E(X^*(t))^2 + \left(\left(\eta + \frac{c}{r}\right) e^{-rT} - x_0 - \frac{c}{r}\right)^2 e^{(2r - M)t} (1 - e^{-Mt})",
    part="second moment",
    quoted=False,
)
paper.claim(
    "Corrected",
    r"\eta = \frac{e^{MT}}{2\delta} + x_0 e^{rT} + \frac{c}{r}(e^{rT} - 1)",
    part="target",
    equals=line.target,
    quoted=False,
)

efficient = moments.section()
efficient.let(eta, line.target)
efficient.let("Var(X^*(T))", r"E(X^{*2}(T)) - E(X^*(T))^2")
efficient.claim(
    "Corrected",
    r"E(X^*(T)) = x_0 e^{rT} + \frac{c}{r}(e^{rT} - 1) + \frac{e^{MT} - 1}{2\delta}",
    part="final mean",
    quoted=False,
)
efficient.claim(
    "Corrected", r"Var(X^*(T)) = \frac{e^{MT} - 1}{4\delta^2}", part="final variance", quoted=False
)
efficient.claim(
    "Corrected",
    r"E(X^*(T)) = x_0 e^{rT} + \frac{c}{r}(e^{rT} - 1) + \sqrt{(e^{MT} - 1) Var(X^*(T))}",
    part="frontier",
    quoted=False,
    note="With the squared Sharpe ratio of one risky asset for M, these are the results of Højgaard and Vigna (2007).",
)
