"""Consumption and investment for ever."""

from lemmata import Audit, derive

solution = derive(
    r"dw = (w (r + y (\mu - r)) - c) dt + w y \sigma dW",
    r"\sup_{y,c} E[\int_0^\infty e^{-\beta s} \frac{c^{1-\gamma}}{1-\gamma} ds]",
    assume=r"\sigma > 0, \gamma > 0, \gamma \neq 1, w > 0",
)
paper = Audit("merton-forever", title="Consumption and investment for ever", source="Merton (1969)")
paper.solution(solution)
paper.claim("known", r"y = \frac{\mu - r}{\gamma \sigma^2}", part="y")
paper.claim(
    "known",
    r"c = \frac{w}{\gamma} (\beta - (1 - \gamma)(r + \frac{(\mu - r)^2}{2 \gamma \sigma^2}))",
    part="c",
)
