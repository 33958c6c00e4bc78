"""Section 6.3: the probability of ruin, and the final wealth of three investors."""

from collections.abc import Callable
from functools import cache
from math import sqrt as root
from statistics import NormalDist
from typing import Any

from sympy import Expr, Rational, exp, sqrt

from lemmata import Estimate
from lemmata_derivations.menoncin_vigna.efficiency import flat
from lemmata_derivations.menoncin_vigna.model import (
    BASE,
    LONG,
    T,
    gamma,
    highest_ruin,
    in_full,
    intercept,
    kappa,
    line,
    mean,
    paper,
    ruin,
    short_gap,
    short_log,
    slope,
    v,
    variance,
    variance_log,
    xi_s,
)

HERE = "Section 6.3"
PATHS = 10_000


constant_rate = highest_ruin.subs(v, variance_log.subs(flat).subs(xi_s, Rational("0.33")))
paper.number(HERE, "10.8%", in_full(highest_ruin), at=BASE, part="highest probability of ruin", using=["53"])
paper.number(
    HERE,
    "1.34%",
    constant_rate,
    at={T: 20},
    part="the same at a constant rate, ξ_s = 0.33",
    using=["after 53"],
)
paper.number(HERE, "8", in_full(highest_ruin) / constant_rate, at=BASE, part="their ratio")
paper.number("Figure 2", "8.43", intercept, at=BASE, part="intercept")
paper.number("Figure 2", "0.99", slope, at=BASE, part="slope")
paper.number(
    "Figure 2", "0.01%", in_full(ruin), at=BASE | {kappa: "1.15"}, part="ruin at κ = 1.15", using=["51"]
)
paper.number(
    "Figure 2", "0.1%", in_full(ruin), at=BASE | {kappa: "1.28"}, part="ruin at κ = 1.28", using=["51"]
)
paper.number(
    "Figure 2", "0.5%", in_full(ruin), at=BASE | {kappa: "1.5"}, part="ruin at κ = 1.5", using=["51"]
)


@cache
def short_values() -> dict[Expr, Expr]:
    base = {name: Rational(number) for name, number in BASE.items()}
    return {name: long.xreplace(base).evalf() for name, long in LONG.items()}


def sampled(exact: Expr, scatter: Expr) -> Callable[[Any], Estimate]:
    """Return the exact value of a statistic, with the standard error that it has over the paper's paths."""

    def estimate(place: Any) -> Estimate:
        numbers = short_values() | place.at
        value, noise = (
            float(each.subs(gamma, kappa * line.intercept).xreplace(numbers)) for each in (exact, scatter)
        )
        return Estimate(value, 0.0, "simulation", noise=noise / root(PATHS), method="the lognormal law")

    return estimate


# The lower quartile of the wealth is at the upper quartile of Λ. A sample quantile scatters by √(p(1−p))/density.
QUARTILE = NormalDist().inv_cdf(0.75)
shortfall = short_gap * exp(short_log + QUARTILE * sqrt(v))
quartile_scatter = root(0.25 * 0.75) * shortfall * sqrt(v) / NormalDist().pdf(QUARTILE)

paper.table(
    HERE,
    r"""
    $\kappa$ | mean  | 75% of cases, from | to    | cases of ruin
    1.15     | 9.06  | 8.89               | 9.69  | 1
    1.28     | 9.61  | 9.28               | 10.79 | 5
    1.5      | 10.54 | 10                 | 12.65 | 38
    """,
    given=[kappa],
    columns=[
        sampled(mean, sqrt(variance)),
        sampled(gamma - shortfall, quartile_scatter),
        in_full(gamma),
        sampled(PATHS * ruin, PATHS * sqrt(ruin * (1 - ruin))),
    ],
    at=BASE,
    caption="The final wealth over 10,000 simulated paths, gathered from the text.",
    note="The range that holds 75% of the cases is read as running from the lower quartile to the target.",
)
paper.unchecked("Figures 3 and 4, and the shares of the portfolio that section 6.3 reads off Figure 3.")
paper.unchecked("The least final wealth among the 10,000 paths of section 6.3: one draw of an extreme value.")
