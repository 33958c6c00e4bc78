"""Consumption and investment with recursive utility."""

from lemmata import Audit, derive

solution = derive(
    r"dw = (w (r + y (\mu - r)) - c) dt + w y \sigma dW",
    r"V_t = \sup_{y,c} E_t[\int_t^\infty \frac{\beta (1-\gamma) V}{1 - \frac{1}{\psi}}"
    r" ((\frac{c}{((1-\gamma) V)^{\frac{1}{1-\gamma}}})^{1 - \frac{1}{\psi}} - 1) ds]",
    assume=r"\sigma > 0, \gamma > 0, \gamma \neq 1, w > 0, \psi > 0, \psi \neq 1, \beta > 0",
)
paper = Audit(
    "epstein-zin",
    title="Consumption and investment with recursive utility",
    source="Duffie and Epstein (1992); Svensson (1989)",
)
paper.solution(solution)
paper.claim("known", r"c = (\psi \beta + (1 - \psi)(r + \frac{(\mu - r)^2}{2 \gamma \sigma^2})) w")
