"""The characteristic function of a log-price with stochastic variance."""

from sympy import I

from lemmata import Audit, derive

solution = derive(
    [
        r"dx = (r - \frac{v}{2}) dt + \sqrt{v} dW_1",
        r"dv = \kappa (\theta - v) dt + \xi \sqrt{v} (\rho dW_1 + \sqrt{1 - \rho^2} dW_2)",
    ],
    "E[e^{i u x_T}]",
    assume=r"v > 0, \kappa > 0, \xi > 0, -1 < \rho < 1",
)
paper = Audit(
    "heston-transform",
    title="The characteristic function of a log-price with stochastic variance",
    source="Heston (1993)",
)
paper.solution(solution)
u, z = paper.symbols("u z")
generating = solution.value.subs(u, -I * z)
paper.kernel("generating", generating, sorted(generating.free_symbols, key=str))
