"""Investment under stochastic variance."""

from lemmata import Audit, derive

solution = derive(
    [
        r"dw = w (r + y \lambda v) dt + w y \sqrt{v} dW_1",
        r"dv = \kappa (\theta - v) dt + \xi \sqrt{v} (\rho dW_1 + \sqrt{1 - \rho^2} dW_2)",
    ],
    r"\sup_y E[\frac{w_T^{1-\gamma}}{1-\gamma}]",
    assume=r"\gamma > 1, w > 0, v > 0, \kappa > 0, \xi > 0, -1 < \rho < 1",
)
paper = Audit(
    "heston-portfolio", title="Investment under stochastic variance", source="Liu (2007); Kraft (2005)"
)
paper.solution(solution)
paper.claim("known", r"y = \frac{\lambda + \rho \xi A(t)}{\gamma}")
