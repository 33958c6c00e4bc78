"""Investment with no shorting and no borrowing."""

from lemmata import Audit, derive

solution = derive(
    [r"dw = w (r + y (\mu - r)) dt + w y \sigma dW", r"0 \leq y \leq 1"],
    r"\sup_y E[\frac{w_T^{1-\gamma}}{1-\gamma}]",
    assume=r"\sigma > 0, \gamma > 0, \gamma \neq 1, w > 0",
)
paper = Audit(
    "no-shorting", title="Investment with no shorting and no borrowing", source="Cvitanić and Karatzas (1992)"
)
paper.solution(solution)
paper.claim("known", r"y = \min(1, \max(0, \frac{\mu - r}{\gamma \sigma^2}))")
