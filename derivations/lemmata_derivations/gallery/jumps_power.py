"""Investment with crashes and power utility, where the policy is implicit."""

from lemmata import Audit, derive

solution = derive(
    [r"dw = w (r + y (\mu - r)) dt + w y \sigma dW - w y k dN", r"E[dN] = \eta dt"],
    r"\sup_y E[\frac{w_T^{1-\gamma}}{1-\gamma}]",
    assume=r"\sigma > 0, \gamma > 0, \gamma \neq 1, w > 0, 0 < k < 1, \eta > 0, k y < 1",
)
paper = Audit(
    "jumps-power",
    title="Investment with crashes and power utility, where the policy is implicit",
    source="Merton (1971); Liu, Longstaff and Pan (2003)",
)
paper.solution(solution)
