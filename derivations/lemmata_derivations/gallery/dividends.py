"""Dividends at a barrier."""

from lemmata import Audit, derive

solution = derive(
    [r"dx = \mu dt + \sigma dW - dD", r"\tau = \inf\{t : x_t \leq 0\}"],
    r"\sup_D E[\int_0^\tau e^{-r s} dD_s]",
    assume=r"\mu > 0, r > 0, \sigma > 0, x \geq 0",
)
paper = Audit("dividends", title="Dividends at a barrier", source="Jeanblanc and Shiryaev (1995)")
paper.solution(solution)
paper.claim("known", r"L = \frac{2}{p - q} \ln(-\frac{q}{p})")
