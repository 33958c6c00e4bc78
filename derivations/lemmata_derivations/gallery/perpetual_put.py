"""The perpetual American put."""

from lemmata import Audit, derive

solution = derive(
    r"dS = r S dt + \sigma S dW",
    r"\sup_\tau E[e^{-r \tau} (K - S_\tau)^+]",
    assume=r"r > 0, \sigma > 0, K > 0, S > 0",
)
paper = Audit("perpetual-put", title="The perpetual American put", source="McKean (1965); Merton (1973)")
paper.solution(solution)
paper.claim("known", r"L = \frac{2 r K}{2 r + \sigma^2}")
