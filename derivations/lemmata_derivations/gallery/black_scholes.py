"""A European call."""

from lemmata import Audit, derive

solution = derive(
    r"dS = r S dt + \sigma S dW", "E[e^{-r (T-t)} (S_T - K)^+]", assume=r"S > 0, K > 0, \sigma > 0, t < T"
)
paper = Audit("black-scholes", title="A European call", source="Black and Scholes (1973)")
paper.solution(solution)
paper.claim("known", r"d_2 = d_1 - \sigma \sqrt{T-t}")
t, S, K, T, r, sigma = paper.symbols(r"t S K T r \sigma")
for name, by in {"delta": [S], "gamma": [S, S], "vega": [sigma], "theta": [t], "rho": [r]}.items():
    paper.kernel(name, solution.value.diff(*by), [t, S, K, T, r, sigma], assume=[sigma > 0, t < T])
