"""Consumption, investment and life insurance."""

from lemmata import Audit, derive

solution = derive(
    r"dw = (w (r + y (\mu - r)) - c - l (Z - w)) dt + w y \sigma dW",
    r"\sup_{y,c,Z} E[\int_t^T e^{-(\beta + l)(s-t)} \frac{c^{1-\gamma} + l k Z^{1-\gamma}}{1-\gamma} ds"
    r" + e^{-(\beta + l)(T-t)} \frac{w_T^{1-\gamma}}{1-\gamma}]",
    assume=r"\sigma > 0, \gamma > 0, \gamma \neq 1, w > 0, l > 0, k > 0",
)
paper = Audit("life-insurance", title="Consumption, investment and life insurance", source="Richard (1975)")
paper.solution(solution)
paper.claim("known", r"y = \frac{\mu - r}{\gamma \sigma^2}", part="y")
paper.claim("known", r"Z = k^{1/\gamma} c", part="Z")
