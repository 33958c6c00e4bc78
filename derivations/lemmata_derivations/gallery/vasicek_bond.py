"""A bond under a Gaussian short rate."""

from lemmata import Audit, derive

solution = derive(r"dr = a (b - r) dt + \sigma dW", r"E[e^{-\int_t^T r_s ds}]", assume=r"a > 0, \sigma > 0")
paper = Audit("vasicek-bond", title="A bond under a Gaussian short rate", source="Vasicek (1977)")
paper.solution(solution)
paper.claim("known", r"A(t) = -\frac{1 - e^{-a (T-t)}}{a}")
