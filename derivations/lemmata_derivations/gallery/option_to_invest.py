"""The option to invest."""

from lemmata import Audit, derive

solution = derive(
    r"dS = \mu S dt + \sigma S dW",
    r"\sup_\tau E[e^{-r \tau} (S_\tau - K)]",
    assume=r"r > \mu, r > 0, \sigma > 0, K > 0, S > 0",
)
paper = Audit("option-to-invest", title="The option to invest", source="McDonald and Siegel (1986)")
paper.solution(solution)
paper.claim("known", r"L = \frac{p K}{p - 1}")
