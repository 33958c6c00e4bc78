"""The wealth equation (1), and all that the engine derives from it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy
from sympy import Expr

from lemmata import SDE, Audit, frontier, maximize, minimize, solve

paper = Audit(
    "vigna-2011",
    title="On efficiency of mean-variance based portfolio selection in DC pension schemes",
    source="E. Vigna (2011), Carlo Alberto Notebooks 154",
    assume=[
        "r > 0",
        r"\sigma > 0",
        r"\beta > 0",
        r"c \geq 0",
        r"x_0 \geq 0",
        "T > 0",
        r"0 \leq t \leq T",
        r"\alpha > 0",
    ],
    notes=[r"The stock's drift λ is written as r + βσ throughout, so the paper's λ > r appears as β > 0."],
)
t, T, x, z, y, W = paper.symbols("t T x z y W")
r, lam, sigma, beta, c, x0 = paper.symbols(r"r \lambda \sigma \beta c x_0")
alpha, delta, F, k, gamma = paper.symbols(r"\alpha \delta F k \gamma")
paper.functions(r"\bar{X} X^* X_U^*", of=t)
paper.functions("VI MI", of=x)
paper.let(lam, r + beta * sigma)
paper.let(r"W(t)", W)

# The parameters of section 5, where the Sharpe ratio 1/3 is printed as 0.33.
EXAMPLE = {r: "0.03", sigma: "0.15", beta: "1/3", c: "0.1", x0: 1, T: 20}
paper.typical(EXAMPLE | {t: 5, alpha: 2, delta: 7, F: 7, x: 2, k: 1, gamma: -4})

FUND = r"dX(t) &= \{X(t)[y(t)(\lambda - r) + r] + c\}dt + X(t)y(t)\sigma dW(t) \\ X(0) &= x_0 \geq 0"
fund = SDE(FUND, symbols=[x, y])
market = fund.subs({lam: r + beta * sigma})
null_fund = market.under({y: 0}).moment(x, start={x: x0})
riskless = null_fund.subs(t, T)


def compact(formula: Expr) -> Expr:
    """Return the same formula, cancelled and factored."""
    name = sympy.Symbol("formula", real=True)
    return solve(name - formula, name)


@dataclass(frozen=True)
class Investor:
    """A solved control problem, and the fund that its policy leads to."""

    value: Any

    @cached_property
    def policy(self) -> Expr:
        return self.value.policy[y]

    @cached_property
    def fund(self) -> Any:
        return market.under(self.value.policy)

    @cached_property
    def moments(self) -> Any:
        return self.fund.moments(x, x**2, start={x: x0})

    @cached_property
    def mean(self) -> Expr:
        return self.moments[x].subs(t, T)

    @cached_property
    def square(self) -> Expr:
        return self.moments[x**2].subs(t, T)

    @cached_property
    def variance(self) -> Expr:
        return self.fund.variance(x, start={x: x0}).subs(t, T)

    @cached_property
    def alpha(self) -> Expr:
        """The risk aversion of the efficient portfolio that has the same mean."""
        return solve(line.mean - self.mean, alpha)

    @cached_property
    def variance_inefficiency(self) -> Expr:
        return compact(self.variance - line.variance_at(self.mean))

    @cached_property
    def mean_inefficiency(self) -> Expr:
        return line.mean_at(sympy.sqrt(self.variance)) - self.mean


A, B, C, a, b = paper.section().functions("A B C a b", of=t)
PROBLEM: dict[str, Any] = {"control": y, "horizon": T, "assume": [sigma > 0, alpha > 0, k > 0, gamma < 1]}

# The mean-variance problem, by the embedding of Zhou and Li, and the target-based one.
shifted = market.change({z: x - delta})
embedded = Investor(minimize(alpha * z**2 / 2, shifted, **PROBLEM).solve(ansatz=A * z**2 + B * z + C))
line = frontier(
    embedded.mean, embedded.variance, target=delta, weight=alpha, assume=[alpha > 0, beta > 0, T > 0]
)
efficient_policy = embedded.policy.subs(delta, line.target)
targeted = Investor(minimize((x - F) ** 2, market, **PROBLEM).solve(ansatz=A * x**2 + B * x + C))

# The three utilities of section 4, each with the form that Appendix B gives to its value function.
exponential = Investor(
    maximize(-sympy.exp(-k * x) / k, market, **PROBLEM).solve(ansatz=-sympy.exp(-k * (a + b * x)) / k)
)
logarithmic = Investor(
    maximize(sympy.log(x), market, **PROBLEM).solve(ansatz=sympy.log(b) + sympy.log(x + a))
)
power = Investor(maximize(x**gamma / gamma, market, **PROBLEM).solve(ansatz=b * (x - a) ** gamma / gamma))

paper.derivation("The embedded mean-variance problem", embedded.value)
paper.derivation("The efficient frontier", line)
paper.derivation("The target-based problem", targeted.value)
paper.derivation("Exponential utility", exponential.value)
paper.derivation("The moments under exponential utility", lambda: exponential.moments)
paper.derivation("Logarithmic utility", logarithmic.value)
paper.derivation("The moments under logarithmic utility", lambda: logarithmic.moments)
paper.derivation("Power utility", power.value)
paper.derivation("The moments under power utility", lambda: power.moments)
