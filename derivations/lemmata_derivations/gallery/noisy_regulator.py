"""A noisy double integrator, steered up to a horizon."""

from lemmata import Audit, derive

solution = derive(
    ["dx = v dt", r"dv = u dt + \sigma dW"], r"\inf_u E[k x_T^2 + \int_t^T u^2 ds]", assume=r"k > 0, t \leq T"
)
paper = Audit(
    "noisy-regulator",
    title="A noisy double integrator, steered up to a horizon",
    source="Kalman (1960); Wonham (1968)",
)
paper.solution(solution)
paper.claim("known", r"u = -\frac{3 k (T-t)(x + v (T-t))}{3 + k (T-t)^3}")
