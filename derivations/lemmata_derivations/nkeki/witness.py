"""A second witness: the fund is simulated under the optimal policy, with no use of the solved moments."""

from functools import cache
from typing import Any

from sympy import Rational

import lemmata

from .model import EXAMPLE, M, T, eta, fund, line, paper, price_of_risk, theta_S, value, x, x0
from .tables import AT


@cache
def run() -> Any:
    at = AT | {theta_S: price_of_risk[1], eta: line.target}
    return lemmata.simulate(
        fund, policy=dict(value.policy), start={x: x0}, horizon=T, at=at, paths=100_000, steps=200
    )


def derived(formula: Any) -> str:
    """Return a derived value at the parameters of section 5, to six digits."""
    return str(
        formula.subs(M, AT[M]).subs({name: Rational(number) for name, number in EXAMPLE.items()}).evalf(6)
    )


PRINTED = "The number stands in each of Tables 1 to 4, at the parameters of section 5."
DERIVED = "This number is the audit's own, from the corrected formula."
paper.number(
    "Section 5", "2.24252", lambda: run().mean(x), part="mean, by simulation", numerical=True, note=PRINTED
)
paper.number(
    "Section 5",
    "1.23677",
    lambda: run().variance(x),
    part="variance, by simulation",
    numerical=True,
    note=PRINTED,
)
paper.number(
    "Corrected",
    derived(line.mean),
    lambda: run().mean(x),
    part="mean, by simulation",
    numerical=True,
    note=DERIVED,
)
paper.number(
    "Corrected",
    derived(line.variance),
    lambda: run().variance(x),
    part="variance, by simulation",
    numerical=True,
    note=DERIVED,
)
