"""Investment with a mean-reverting Sharpe ratio."""

from lemmata import Audit, derive

solution = derive(
    [
        r"dw = w (r + y \sigma z) dt + w y \sigma dW_1",
        r"dz = \kappa (\theta - z) dt + \xi (\rho dW_1 + \sqrt{1 - \rho^2} dW_2)",
    ],
    r"\sup_y E[\frac{w_T^{1-\gamma}}{1-\gamma}]",
    assume=r"\gamma > 1, w > 0, \kappa > 0, \xi > 0, \sigma > 0, -1 < \rho < 1",
)
paper = Audit(
    "kim-omberg", title="Investment with a mean-reverting Sharpe ratio", source="Kim and Omberg (1996)"
)
paper.solution(solution)
paper.claim("known", r"y = \frac{z + \rho \xi (B(t) + 2 A(t) z)}{\gamma \sigma}")
