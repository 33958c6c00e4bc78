"""Selling a position by a deadline."""

from lemmata import Audit, derive

solution = derive(
    ["dq = -u dt", "q_T = 0"],
    r"\inf_u \int_t^T (\eta u^2 + \lambda \sigma^2 q^2) ds",
    assume=r"\eta > 0, \lambda > 0, \sigma > 0, t < T",
)
paper = Audit("liquidation", title="Selling a position by a deadline", source="Almgren and Chriss (2000)")
paper.solution(solution)
paper.claim("known", r"u = \frac{h q}{2} \coth(\frac{h (T-t)}{2})")
