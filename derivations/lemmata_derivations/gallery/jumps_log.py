"""Investment with crashes and logarithmic utility."""

from lemmata import Audit, derive

solution = derive(
    [r"dw = w (r + y (\mu - r)) dt + w y \sigma dW - w y k dN", r"E[dN] = \eta dt"],
    r"\sup_y E[\ln w_T]",
    assume=r"0 < k < 1, \eta > 0, \sigma > 0, w > 0, k y < 1",
)
paper = Audit(
    "jumps-log", title="Investment with crashes and logarithmic utility", source="Merton (1971); Aase (1984)"
)
paper.solution(solution)
paper.claim("known", r"\mu - r - \sigma^2 y = \frac{\eta k}{1 - k y}")
