"""Investment against the worst drift."""

from lemmata import Audit, derive

solution = derive(
    r"dw = w (r + y (\mu - r) + y \sigma u) dt + w y \sigma dW",
    r"\sup_y \inf_u E[\frac{w_T^{1-\gamma}}{1-\gamma} + \int_t^T \frac{(1-\gamma) V u^2}{2 \theta} ds]",
    assume=r"\sigma > 0, \gamma > 0, \gamma \neq 1, w > 0, \theta > 0",
)
paper = Audit("robust-portfolio", title="Investment against the worst drift", source="Maenhout (2004)")
paper.solution(solution)
paper.claim("known", r"y = \frac{\mu - r}{(\gamma + \theta) \sigma^2}")
