"""Investment in a stock with constant elasticity of variance."""

from lemmata import Audit, derive

solution = derive(
    [r"dS = \mu S dt + \sigma S^{\beta + 1} dW", r"dx = (r x + y (\mu - r)) dt + y \sigma S^{\beta} dW"],
    r"\sup_y E[-\frac{e^{-k x_T}}{k}]",
    assume=r"k > 0, S > 0, \sigma > 0, \beta \neq 0, r \neq 0",
)
paper = Audit(
    "cev-portfolio", title="Investment in a stock with constant elasticity of variance", source="Gao (2009)"
)
paper.solution(solution)
paper.claim(
    "known",
    r"y = \frac{(\mu - r) e^{-r (T-t)}}{k \sigma^2 S^{2\beta}} (1"
    r" + \frac{\mu - r}{2 r} (1 - e^{-2 \beta r (T-t)}))",
)
