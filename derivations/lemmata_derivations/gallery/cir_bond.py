"""A bond under a square-root short rate."""

from lemmata import Audit, derive

solution = derive(
    r"dr = a (b - r) dt + \sigma \sqrt{r} dW",
    r"E[e^{-\int_t^T r_s ds}]",
    assume=r"a > 0, b > 0, r > 0, \sigma > 0",
)
paper = Audit(
    "cir-bond", title="A bond under a square-root short rate", source="Cox, Ingersoll and Ross (1985)"
)
paper.solution(solution)
paper.claim("known", r"A(t) = -\frac{2 (e^{h (T-t)} - 1)}{(a + h)(e^{h (T-t)} - 1) + 2 h}")
