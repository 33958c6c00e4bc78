"""Market making with an inventory of at most one unit."""

from lemmata import Audit, derive

solution = derive(
    [
        r"dS = \sigma dW",
        r"dx = (S + \delta_a) dN_a - (S - \delta_b) dN_b",
        "dq = dN_b - dN_a",
        r"E[dN_i] = a e^{-k \delta_i} dt",
        r"q \in \{-1, 0, 1\}",
    ],
    r"\sup_{\delta_a, \delta_b} E[-e^{-\gamma (x_T + q_T S_T)}]",
    assume=r"\gamma > 0, k > 0, a > 0, \sigma > 0",
)
paper = Audit(
    "market-making",
    title="Market making with an inventory of at most one unit",
    source="Avellaneda and Stoikov (2008); Guéant, Lehalle and Fernandez-Tapia (2013)",
)
paper.solution(solution)
paper.claim("known", "f_1(t) = f_{-1}(t)")
