"""Time-consistent mean-variance investment."""

from lemmata import Audit, derive

solution = derive(
    r"dx = (r x + y (\mu - r)) dt + y \sigma dW",
    r"\sup_y E_t[x_T] - \frac{\gamma}{2} Var_t(x_T)",
    assume=r"\gamma > 0, \sigma > 0",
)
paper = Audit(
    "time-consistent",
    title="Time-consistent mean-variance investment",
    source="Basak and Chabakauri (2010); Björk and Murgoci (2010)",
)
paper.solution(solution)
paper.claim("known", r"y = \frac{\mu - r}{\gamma \sigma^2} e^{-r (T-t)}")
