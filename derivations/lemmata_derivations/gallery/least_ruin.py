"""The least chance of ruin under proportional reinsurance."""

from lemmata import Audit, derive

solution = derive(
    r"dx = a (\eta q - \eta + \theta) dt + b q dW",
    r"\inf_{0 \leq q \leq 1} P(\inf_s x_s \leq 0)",
    assume=r"a > 0, b > 0, 0 < \theta < \eta < 2 \theta, x \geq 0",
)
paper = Audit(
    "least-ruin", title="The least chance of ruin under proportional reinsurance", source="Schmidli (2001)"
)
paper.solution(solution)
paper.claim("known", r"q = 2 (1 - \frac{\theta}{\eta})")
