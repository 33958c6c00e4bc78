"""Section 5.5: Table 9, which the paper simulated with 1,000 paths."""

from functools import cache
from typing import Any

from lemmata import Estimate, solve

from ..final_fund import LIFESTYLE, ONE_STREAM, Study, lifestyle
from .model import (
    EXAMPLE,
    F,
    T,
    alpha,
    efficient_policy,
    exponential,
    gamma,
    k,
    line,
    market,
    paper,
    power,
    t,
    x0,
    y,
)


@cache
def study_of(at: frozenset[Any], fine: bool) -> Study:
    """The three investors expect the same final fund, that of the power utility."""
    policies = {
        "MV cut": efficient_policy,
        "Power cut": power.policy,
        "Exponential cut": exponential.policy,
        "Lifestyle": lifestyle(t, T),
    }
    matched = {alpha: power.alpha, k: solve(exponential.mean - power.mean, k), F: line.target}
    return Study(market, y, policies, start=x0, horizon=T, at=dict(at) | matched, fine=fine)


def cell(place: Any) -> Estimate:
    return study_of(frozenset(place.at.items()), place.fine).cell(place, F)


OTHER_TARGET = (
    "This is within noise, but seems to be for the target 6.945 of Højgaard and Vigna's Table 1. That has the same"
    " lifestyle column, a probability of 0.448, and a shortfall of 0.939 / (1 - 0.448) = 1.70."
)

paper.table(
    "Table 9",
    """
    Final wealth         | MV cut | Power cut | Exponential cut | Lifestyle
    5th perc.            | 3.65   | 4.05      | 4.05            | 3.8
    25th perc.           | 6.36   | 5.28      | 5.6             | 5.13
    50th perc.           | 7.1    | 6.45      | 6.71            | 6.61
    75th perc.           | 7.32   | 7.93      | 7.88            | 8.72
    95th perc.           | 7.4    | 10.63     | 9.57            | 13.57
    Mean                 | 6.54   | 6.78      | 6.77            | 7.32
    Standard deviation   | 1.22   | 2.05      | 1.68            | 3.06
    Prob reaching target | 0      | 0.31      | 0.34            | 0.45
    Mean shortfall       | 0.88   | 1.76      | 1.61            | 1.7
    """,
    columns=cell,
    at=EXAMPLE | {gamma: -4},
    numerical=True,
    caption="The final fund, at a relative risk aversion of 5. The target is 7.43.",
    note=dict.fromkeys(["MV cut", "Power cut", "Exponential cut"], ONE_STREAM)
    | {"Lifestyle": LIFESTYLE}
    | dict.fromkeys(["Prob reaching target, Lifestyle", "Mean shortfall, Lifestyle"], OTHER_TARGET),
)
