"""Section 5.2: Tables 1 to 3, which the paper simulated with 1,000 paths."""

from functools import cache
from typing import Any

from sympy import exp

from lemmata import Estimate

from ..final_fund import LIFESTYLE, ONE_STREAM, Study, lifestyle
from .model import (
    EXAMPLE,
    F,
    T,
    aimed,
    alpha,
    alpha_bar,
    c,
    delta,
    gamma,
    lam,
    line,
    market,
    paper,
    r,
    sigma,
    t,
    target_mean,
    value,
    x0,
    y,
)

RETURN = (lam + r) / 2 + sigma**2 / 8
TARGET = x0 * exp(RETURN * T) + c / RETURN * (exp(RETURN * T) - 1)
SETTINGS = {delta: (lam - r) / sigma, F: TARGET}
MEAN_VARIANCE = value.policy[y].subs(gamma, line.target).subs(alpha, alpha_bar)
POLICIES = {
    "mv-cut": MEAN_VARIANCE,
    "mv-not cut": MEAN_VARIANCE,
    "tb-cut": aimed.policy[y],
    "tb-not cut": aimed.policy[y],
    "lifestyle": lifestyle(t, T),
}


@cache
def study_of(at: frozenset[Any], fine: bool) -> Study:
    return Study(market, y, POLICIES, start=x0, horizon=T, at=dict(at) | SETTINGS, fine=fine)


def study(place: Any) -> Study:
    return study_of(frozenset(place.at.items()), place.fine)


def cell(place: Any) -> Estimate:
    return study(place).cell(place, F)


def reaching_the_mean(column: str) -> Any:
    return lambda place: study(place).run.probability(study(place).funds[column] >= target_mean)


LOW, HIGH = EXAMPLE | {sigma: "0.2"}, EXAMPLE | {sigma: "0.1"}
SHORTFALL = (
    "The text defines the mean shortfall given that the target is not reached. The printed row is the average over"
    " all paths, with zero for those that reach it: divide it by the probability of missing the target."
)
NOTES = dict.fromkeys(POLICIES, ONE_STREAM) | {"lifestyle": LIFESTYLE}
NOTES |= {f"mean shortfall, {column}": SHORTFALL for column in ("mv-cut", "mv-not cut", "lifestyle")}
FIGURES = 3 * (45 + 2)  # three tables, each with two probabilities in the text
IN_TEXT: dict[str, Any] = {"numerical": True, "among": FIGURES, "note": ONE_STREAM}
SIMULATED: dict[str, Any] = IN_TEXT | {"columns": cell, "note": NOTES}

paper.table(
    "Table 1",
    """
                         | mv-cut | mv-not cut | tb-cut | tb-not cut | lifestyle
    5th perc.            | 3.678  | 5.909      | 3.822  | 5.763      | 3.803
    25th perc.           | 6.333  | 6.901      | 6.251  | 6.648      | 5.13
    50th perc.           | 6.946  | 7.11       | 6.716  | 6.834      | 6.607
    75th perc.           | 7.137  | 7.191      | 6.869  | 6.906      | 8.72
    95th perc.           | 7.213  | 7.224      | 6.927  | 6.935      | 13.574
    mean                 | 6.445  | 6.89       | 6.294  | 6.638      | 7.316
    st.dev.              | 1.132  | 0.793      | 0.998  | 0.707      | 3.058
    prob reaching target | 0.502  | 0.715      | 0      | 0          | 0.448
    mean shortfall       | 0.589  | 0.196      | 0.651  | 0.307      | 0.939
    """,
    at=EXAMPLE,
    caption="The final fund, at a Sharpe ratio of 1/3.",
    **SIMULATED,
)
paper.number(
    "Section 5.2", "53.1%", reaching_the_mean("tb-cut"), at=EXAMPLE, part="tb-cut reaches the mean", **IN_TEXT
)
paper.number(
    "Section 5.2",
    "71.5%",
    reaching_the_mean("tb-not cut"),
    at=EXAMPLE,
    part="tb-not cut reaches the mean",
    **IN_TEXT,
)

paper.table(
    "Table 2",
    """
                         | mv-cut | mv-not cut | tb-cut | tb-not cut | lifestyle
    5th perc.            | 2,545  | 4,224      | 2,843  | 4,32       | 3,045
    25th perc.           | 5,637  | 6,805      | 5,691  | 6,162      | 4,396
    50th perc.           | 7,149  | 7,551      | 6,548  | 6,694      | 6,091
    75th perc.           | 7,763  | 7,925      | 6,899  | 6,961      | 8,731
    95th perc.           | 8,083  | 8,132      | 7,091  | 7,109      | 15,878
    mean                 | 6,411  | 7,018      | 6,018  | 6,314      | 7,225
    st.dev.              | 1,803  | 1,736      | 1,317  | 1,239      | 4,184
    prob reaching target | 0,487  | 0,652      | 0      | 0          | 0,373
    mean shortfall       | 1,049  | 0,56       | 1,168  | 0,872      | 1,481
    """,
    at=LOW,
    decimal=",",
    caption="The final fund, at a Sharpe ratio of 0.25.",
    **SIMULATED,
)
paper.number("Table 2", "7.187", TARGET, at=LOW, part="target")
paper.number(
    "Section 5.2.1",
    "54.3%",
    reaching_the_mean("tb-cut"),
    at=LOW,
    part="tb-cut reaches the mean, δ = 0.25",
    **IN_TEXT,
)
paper.number(
    "Section 5.2.1",
    "65.2%",
    reaching_the_mean("tb-not cut"),
    at=LOW,
    part="tb-not cut reaches the mean, δ = 0.25",
    **IN_TEXT,
)

paper.table(
    "Table 3",
    """
                         | mv-cut | mv-not cut | tb-cut | tb-not cut | lifestyle
    5th perc.            | 5,328  | 6,728      | 5,34   | 6,714      | 4,814
    25th perc.           | 6,667  | 6,785      | 6,656  | 6,77       | 5,945
    50th perc.           | 6,771  | 6,791      | 6,757  | 6,776      | 7,073
    75th perc.           | 6,789  | 6,792      | 6,774  | 6,777      | 8,512
    95th perc.           | 6,792  | 6,793      | 6,777  | 6,778      | 11,319
    mean                 | 6,566  | 6,775      | 6,555  | 6,76       | 7,409
    st.dev.              | 0,556  | 0,091      | 0,55   | 0,091      | 2,009
    prob reaching target | 0,441  | 0,83       | 0      | 0          | 0,568
    mean shortfall       | 0,216  | 0,012      | 0,222  | 0,017      | 0,465
    """,
    at=HIGH,
    decimal=",",
    caption="The final fund, at a Sharpe ratio of 0.5.",
    **SIMULATED,
)
paper.number("Table 3", "6.778", TARGET, at=HIGH, part="target")
paper.number(
    "Section 5.2.1",
    "44.5%",
    reaching_the_mean("tb-cut"),
    at=HIGH,
    part="tb-cut reaches the mean, δ = 0.5",
    **IN_TEXT,
)
paper.number(
    "Section 5.2.1",
    "83%",
    reaching_the_mean("tb-not cut"),
    at=HIGH,
    part="tb-not cut reaches the mean, δ = 0.5",
    **IN_TEXT,
)
