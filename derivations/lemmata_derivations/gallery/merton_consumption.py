"""Consumption and investment up to a horizon."""

from lemmata import Audit, derive

solution = derive(
    r"dw = (w (r + y (\mu - r)) - c) dt + w y \sigma dW",
    r"\sup_{y,c} E[\int_t^T e^{-\beta (s-t)} \frac{c^{1-\gamma}}{1-\gamma} ds"
    r" + e^{-\beta (T-t)} \frac{w_T^{1-\gamma}}{1-\gamma}]",
    assume=r"\sigma > 0, \gamma > 0, \gamma \neq 1, w > 0",
)
paper = Audit(
    "merton-consumption", title="Consumption and investment up to a horizon", source="Merton (1969)"
)
paper.solution(solution)
paper.claim("known", r"y = \frac{\mu - r}{\gamma \sigma^2}", part="y")
paper.claim("known", r"c = \frac{\nu w}{1 + (\nu - 1) e^{-\nu (T-t)}}", part="c")
