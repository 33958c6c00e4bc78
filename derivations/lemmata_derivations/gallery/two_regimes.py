"""Investment in a market with two regimes."""

from lemmata import Audit, derive

solution = derive(
    [
        r"dw = w (r_i + y (\mu_i - r_i)) dt + w y \sigma_i dW",
        r"P(i \text{ is left in } dt) = q_i dt, i = 1, 2",
    ],
    r"\sup_y E[\frac{w_T^{1-\gamma}}{1-\gamma}]",
    assume=r"\gamma > 0, \gamma \neq 1, w > 0, q_1 > 0, q_2 > 0, \sigma_1 > 0, \sigma_2 > 0",
)
paper = Audit(
    "two-regimes", title="Investment in a market with two regimes", source="Bäuerle and Rieder (2004)"
)
paper.solution(solution)
paper.claim("known", r"y_1 = \frac{\mu_1 - r_1}{\gamma \sigma_1^2}")
