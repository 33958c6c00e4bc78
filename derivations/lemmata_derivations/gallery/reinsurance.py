"""Proportional reinsurance and investment."""

from lemmata import Audit, derive

solution = derive(
    r"dx = (r x + a (\eta q - \eta + \theta) + y (\mu - r)) dt + b q dW_1 + y \sigma dW_2",
    r"\sup_{q,y} E[-\frac{e^{-k x_T}}{k}]",
    assume=r"k > 0, a > 0, b > 0, \sigma > 0, \eta > \theta > 0",
)
paper = Audit(
    "reinsurance", title="Proportional reinsurance and investment", source="Browne (1995); Bai and Guo (2008)"
)
paper.solution(solution)
paper.claim("known", r"q = \frac{a \eta e^{-r (T-t)}}{k b^2}", part="q")
paper.claim("known", r"y = \frac{(\mu - r) e^{-r (T-t)}}{k \sigma^2}", part="y")
