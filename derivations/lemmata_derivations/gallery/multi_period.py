"""Mean-variance investment in discrete time."""

from lemmata import Audit, derive

solution = derive(
    ["x_{n+1} = s x_n + P_n y_n", "E[P_n] = m", r"Var(P_n) = \sigma^2"],
    r"\inf_y E[(x_T - G)^2]",
    assume=r"s > 0, \sigma > 0, m \neq 0, T \in \mathbb{N}",
)
paper = Audit("multi-period", title="Mean-variance investment in discrete time", source="Li and Ng (2000)")
paper.solution(solution)
paper.claim("known", r"y = \frac{m}{m^2 + \sigma^2} (G s^{n + 1 - T} - s x)")
