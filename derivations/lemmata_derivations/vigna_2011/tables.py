"""Section 5: Tables 1 to 8, and the numbers in its text."""

from collections.abc import Callable
from functools import cache, partial

import sympy
from sympy import Expr

from lemmata import solve

from .model import EXAMPLE, T, alpha, beta, exponential, gamma, k, line, paper, power, r, riskless, sigma

part = paper.section()
rra, level = part.symbols("RRA m")

# Power utility with RRA = 1 stands for the logarithm, which the last claim of Appendix B justifies.
BASE = EXAMPLE | {rra: 5, gamma: 1 - rra}
THIRD = "The caption gives β = 0.33. The text says that it comes from σ = 0.15, which makes it 1/3."


def target(aversion: Expr) -> Expr:
    return line.target.subs(alpha, aversion)


@cache
def same_mean() -> dict[str, list[Expr]]:
    """The efficient and the exponential investor who have the power investor's mean."""
    k_for_mean = solve(exponential.mean - level, k).subs(level, power.mean)
    least = line.variance_at(power.mean)
    variances = [power.variance, exponential.variance.subs(k, k_for_mean)]
    return {
        "investors": [power.alpha, target(power.alpha), k_for_mean, power.mean, sympy.sqrt(least)],
        "inefficiency": [
            power.mean,
            *map(sympy.sqrt, (least, *variances)),
            *(variance - least for variance in variances),
            *(variance / least - 1 for variance in variances),
        ],
    }


@cache
def same_variance() -> dict[str, list[Expr]]:
    """Those who have the power investor's variance. The exponential investor's deviation is proportional to 1/k."""
    deviation = sympy.sqrt(power.variance)
    best_mean = line.mean_at(deviation)
    alpha_for_risk = solve(line.mean - level, alpha).subs(level, best_mean)
    k_for_risk = sympy.sqrt(exponential.variance.subs(k, 1)) / deviation
    means = [power.mean, exponential.mean.subs(k, k_for_risk)]
    return {
        "investors": [alpha_for_risk, target(alpha_for_risk), k_for_risk, best_mean, deviation],
        "inefficiency": [
            deviation,
            best_mean,
            *means,
            *(best_mean - mean for mean in means),
            *(1 - mean / best_mean for mean in means),
        ],
    }


def columns(
    comparison: Callable[[], dict[str, list[Expr]]], name: str, count: int
) -> list[Callable[[], Expr]]:
    """Return the columns of a comparison, each derived when its table is judged."""
    return [partial(lambda place: comparison()[name][place], place) for place in range(count)]


BY_VARIANCE = columns(same_mean, "inefficiency", 8)
BY_MEAN = columns(same_variance, "inefficiency", 8)

part.number("Section 5.2", "0.33", (sympy.Rational("0.08") - r) / sigma, at=EXAMPLE, part="Sharpe ratio")
part.number("Section 5.2", "4.56", riskless, at=EXAMPLE, part="riskless fund")
part.number("Section 5.2", "37", lambda: exponential.alpha, at=EXAMPLE | {k: 20}, part="α for k = 20")
part.number(
    "Section 5.2",
    "4.67",
    lambda: target(exponential.alpha),
    at=EXAMPLE | {k: 20},
    part="F for k = 20",
    using=["32", "40"],
    note="The printed number is that investor's mean, and not the target.",
)
part.number(
    "Section 5.2", "129", lambda: target(exponential.alpha), at=EXAMPLE | {k: "0.02"}, part="F for k = 0.02"
)

part.table(
    "Table 1",
    r"""
    RRA | α    | F     | k    | efficient mean | efficient σ
    1   | 0.11 | 46.66 | 0.06 | 42.1           | 13.09
    2   | 0.44 | 14.99 | 0.24 | 13.86          | 3.24
    5   | 1.61 | 7.43  | 0.87 | 7.12           | 0.89
    """,
    given=[rra],
    columns=columns(same_mean, "investors", 5),
    caption="The efficient portfolio with the same mean, by relative risk aversion.",
    at=BASE,
    note=THIRD,
)

part.table(
    "Table 2",
    r"""
    RRA | efficient σ | power σ | exponential σ | power VI | exponential VI | power relative VI | exponential relative VI
    1   | 13.09       | 120.76  | 25.18         | 14413.19 | 462.87         | 8415%             | 270%
    2   | 3.24        | 11.94   | 6.23          | 132.2    | 28.39          | 1258%             | 270%
    5   | 0.89        | 2.16    | 1.71          | 3.91     | 2.14           | 494%              | 270%
    """,
    given=[rra],
    columns=BY_VARIANCE[1:],
    caption="Variance inefficiency, by relative risk aversion.",
    at=BASE,
    note=THIRD,
)

part.table(
    "Table 3",
    r"""
    RRA | α    | F      | k    | efficient mean | efficient σ
    1   | 0.01 | 393.07 | 0.01 | 350.97         | 120.76
    2   | 0.12 | 42.99  | 0.12 | 38.82          | 11.94
    5   | 0.66 | 11.54  | 0.68 | 10.78          | 2.16
    """,
    given=[rra],
    columns=columns(same_variance, "investors", 5),
    caption="The efficient portfolio with the same variance, by relative risk aversion.",
    at=BASE,
    note=THIRD,
)

part.table(
    "Table 4",
    r"""
    RRA | efficient mean | power mean | exponential mean | power MI | exponential MI | power relative MI | exponential relative MI
    1   | 350.97         | 42.1       | 184.59           | 308.86   | 166.38         | 88%               | 47%
    2   | 38.82          | 13.85      | 22.37            | 24.96    | 16.45          | 64%               | 42%
    5   | 10.78          | 7.11       | 7.79             | 3.66     | 2.98           | 34%               | 28%
    """,
    given=[rra],
    columns=BY_MEAN[1:],
    caption="Mean inefficiency, by relative risk aversion.",
    at=BASE,
    note=THIRD,
)

part.table(
    "Table 5",
    r"""
    T  | mean  | efficient σ | power σ | exponential σ | power VI | exponential VI | power relative VI | exponential relative VI
    1  | 1.15  | 0.074       | 0.077   | 0.076         | 0.0004   | 0.0003         | 8%                | 5%
    2  | 1.32  | 0.11        | 0.12    | 0.12          | 0.002    | 0.001          | 17%               | 11%
    5  | 1.9   | 0.23        | 0.28    | 0.26          | 0.02     | 0.01           | 51%               | 33%
    10 | 3.14  | 0.43        | 0.66    | 0.59          | 0.25     | 0.16           | 133%              | 83%
    15 | 4.83  | 0.66        | 1.26    | 1.06          | 1.17     | 0.68           | 268%              | 157%
    20 | 7.11  | 0.89        | 2.16    | 1.71          | 3.91     | 2.14           | 494%              | 270%
    30 | 14.26 | 1.33        | 5.38    | 3.8           | 27.24    | 12.67          | 1528%             | 710%
    40 | 26.88 | 1.72        | 11.85   | 7.51          | 137.67   | 53.43          | 4621%             | 1793%
    """,
    given=[T],
    columns=BY_VARIANCE,
    caption="Variance inefficiency, by horizon.",
    at=BASE,
    note=THIRD,
)

part.table(
    "Table 6",
    r"""
    T  | σ     | efficient mean | power mean | exponential mean | power MI | exponential MI | power relative MI | exponential relative MI
    1  | 0.07  | 1.1584         | 1.1574     | 1.1577           | 0.001    | 0.0007         | 0.09%             | 0.06%
    2  | 0.12  | 1.33           | 1.325      | 1.327            | 0.004    | 0.003          | 0.36%             | 0.25%
    5  | 0.28  | 1.94           | 1.9        | 1.91             | 0.04     | 0.03           | 2.34%             | 1.7%
    10 | 0.66  | 3.47           | 3.14       | 3.22             | 0.33     | 0.25           | 9.5%              | 7.2%
    15 | 1.26  | 6.09           | 4.83       | 5.1              | 1.25     | 0.99           | 21%               | 16%
    20 | 2.16  | 10.78          | 7.11       | 7.79             | 3.66     | 2.98           | 34%               | 28%
    30 | 5.38  | 35.33          | 14.26      | 17.16            | 21.07    | 18.17          | 60%               | 51%
    40 | 11.85 | 119.84         | 26.88      | 36.05            | 92.96    | 83.79          | 78%               | 70%
    """,
    given=[T],
    columns=BY_MEAN,
    caption="Mean inefficiency, by horizon.",
    at=BASE,
    note=THIRD,
)

part.table(
    "Table 7",
    r"""
    β    | mean | efficient σ | power σ | exponential σ | power VI | exponential VI | power relative VI | exponential relative VI
    0.2  | 5.35 | 0.715       | 0.965   | 0.885         | 0.4208   | 0.272          | 82%               | 53%
    0.33 | 7.11 | 0.89        | 2.16    | 1.71          | 3.914    | 2.141          | 494%              | 270%
    0.4  | 8.65 | 0.84        | 3.19    | 2.28          | 9.51     | 4.51           | 1338%             | 635%
    0.5  | 12.4 | 0.64        | 5.83    | 3.5           | 33.63    | 11.87          | 8068%             | 2848%
    """,
    given=[beta],
    columns=BY_VARIANCE,
    caption="Variance inefficiency, by Sharpe ratio.",
    at=BASE,
    instead={beta: "1/3"},
)

part.table(
    "Table 8",
    r"""
    β    | σ    | efficient mean | power mean | exponential mean | power MI | exponential MI | power relative MI | exponential relative MI
    0.2  | 0.96 | 5.6313         | 5.3541     | 5.426            | 0.2771   | 0.2052         | 4.92%             | 3.64%
    0.33 | 2.16 | 10.785         | 7.115      | 7.796            | 3.669    | 2.989          | 34.02%            | 27.71%
    0.4  | 3.19 | 20.07          | 8.65       | 10.28            | 11.42    | 9.79           | 56.89%            | 48.77%
    0.5  | 5.83 | 75.41          | 12.4       | 17.61            | 63.01    | 57.8           | 83.55%            | 76.64%
    """,
    given=[beta],
    columns=BY_MEAN,
    caption="Mean inefficiency, by Sharpe ratio.",
    at=BASE,
    instead={beta: "1/3"},
)

part.number("Section 5.5", "7.426", lambda: target(power.alpha), at=EXAMPLE | {gamma: -4}, part="target")
part.number(
    "Section 5.5",
    "0.96",
    sympy.sqrt(line.variance_at(level)),
    at=EXAMPLE | {level: "7.32"},
    part="efficient deviation at the lifestyle mean",
)
part.number(
    "Section 5.5",
    "13.34",
    line.mean_at(level),
    at=EXAMPLE | {level: "3.06"},
    part="efficient mean at the lifestyle deviation",
)
paper.unchecked("The text of sections 5 and 6 also repeats cells of the tables, rounded further.")
