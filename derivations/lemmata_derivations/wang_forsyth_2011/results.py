"""Sections 6 and 7: the tables, and the numbers in the captions of the figures."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import sqrt
from typing import Any

import sympy

from lemmata import Estimate

from .closed_forms import variation_moments
from .grids import at_aversion, by_scheme, caption, mean_at_std, row
from .model import ONE_THIRD, TABLE_2, TABLE_5, S, lam, paper, stock, x0

Reference = Callable[[Any], Estimate | None]
FREE, BOUNDED = "bankruptcy allowed", "bounded control"
VARIATION, CONSISTENT, COMMITTED = "quadratic variation", "time-consistent", "pre-commitment"


def converging(model: str, constraint: str, name: str) -> Reference:
    """A column of a convergence table."""

    def reference(place: Any) -> Estimate:
        solution, steps = at_aversion(place, model, constraint), int(place.printed("Timesteps", place.index))
        return row(getattr(solution, name), partial(by_scheme, solution, name), steps)

    return reference


def ratios(column: str, unprinted: Callable[[Any, int], float] | None = None) -> Reference:
    """The ratio of successive changes in a column. `unprinted` gives the rows above the first, by their steps."""

    def reference(place: Any) -> Estimate | None:
        values = [place.printed(column, place.index - back) for back in (2, 1, 0)]
        if None not in values:
            a, b, c = map(float, values)
            ratio = (a - b) / (b - c)
            return Estimate(
                ratio,
                (1 + ratio) * 5e-6 / abs(b - c),
                "grid",
                method="dividing the printed changes, which are rounded,",
            )
        if unprinted is None:
            return None
        steps = int(place.printed("Timesteps", place.index))
        a, b, c = (unprinted(place, steps // share) for share in (4, 2, 1))
        ratio = (a - b) / (b - c)
        return Estimate(
            ratio,
            0.0,
            "grid",
            abs(2 - ratio),
            "the same scheme, with the coarser grids that the table omits,",
        )

    return reference


def converged(model: str, name: str) -> Callable[[Any], Estimate]:
    """A number of Figure 4 or 7. Its grid is taken to be among Table 7's last two, as Figure 7's is."""

    def reference(place: Any) -> Estimate:
        solution = at_aversion(place, model, BOUNDED)
        return caption(getattr(solution, name), partial(by_scheme, solution, name), 5120)

    return reference


def root_of_variation(model: str) -> Reference:
    def reference(place: Any) -> Estimate:
        square = converged(model, "variation")(place)
        root = sqrt(square.value)
        return replace(square, value=root, error=square.error / (2 * root), noise=square.noise / (2 * root))

    return reference


def refining(strategy: str) -> Reference:
    """A column of Table 8, whose first row has 80 steps."""
    return lambda place: row(*mean_at_std(place, "wealth", strategy, 5.0), 80 * 2**place.index)


def on_frontier(model: str, strategy: str, std: float) -> Reference:
    """A mean of Figure 10 or 13. Its grid is not stated, and is taken to be among Table 8's last three."""
    return lambda place: caption(*mean_at_std(place, model, strategy, std), 1280)


paper.state(
    "6.1",
    r"Q_{-std}_{t=0,w}^{p^{*}}[W(T)] = \left(E_{t=0,w}^{p^{*}} \left\{ \int_{0}^{T} (e^{r(T-s)} \sigma p^{*}(s, W(s))W(s))^{2} ds \mid W(0) = w \right\} \right)^{1/2}",
)
paper.state(
    "Table 2",
    r"r = 0.03, \ \xi = 0.33, \ \sigma = 0.15, \ \pi = 0.1, \ T = 20, \ W(t=0) = 1",
    quoted=False,
    note="The paper's figures are reproduced by xi = 1/3, which rounds to the printed 0.33.",
)

wealth_case: dict[str, Any] = {"at": TABLE_2 | {lam: "0.6"}, "instead": ONE_THIRD}
paper.number(
    "Section 6.1", "1.24226", lambda: sympy.sqrt(variation_moments()[1]), part="exact Std", **wealth_case
)
paper.number("Section 6.1", "6.41437", lambda: variation_moments()[0], part="exact mean", **wealth_case)
paper.table(
    "Table 3",
    """
    Nodes | Timesteps | Nonlinear iterations | Normalized CPU time | V | Ratio
    1456  | 320       | 640   | 1.      | 5.49341 |
    2912  | 640       | 1280  | 4.13    | 5.49092 |
    5824  | 1280      | 2560  | 16.31   | 5.48968 | 2.008
    11648 | 2560      | 5120  | 66.23   | 5.48906 | 2.000
    23296 | 5120      | 10240 | 268.53  | 5.48875 | 2.000
    46592 | 10240     | 20480 | 1145.15 | 5.48860 | 2.067
    """,
    columns=[None, None, None, converging("wealth", FREE, "value"), ratios("V")],
    numerical=True,
    caption="Mean quadratic variation, wealth case, bankruptcy allowed: the value.",
    **wealth_case,
)
paper.table(
    "Table 4",
    """
    Nodes | Timesteps | Std      | E       | Ratio for Std | Ratio for E
    1456  | 320       | 1.30652  | 6.41986 | 1.960 |
    2912  | 640       | 1.27466  | 6.41711 | 1.972 |
    5824  | 1280      | 1.25853  | 6.41574 | 1.975 | 2.007
    11648 | 2560      | 1.25041  | 6.41505 | 1.986 | 1.986
    23296 | 5120      | 1.24634  | 6.41471 | 1.995 | 2.029
    46592 | 10240     | 1.244300 | 6.41454 | 2.000 | 1.995098
    """,
    columns=[
        None,
        converging("wealth", FREE, "std"),
        converging("wealth", FREE, "mean"),
        ratios("Std", lambda place, steps: by_scheme(at_aversion(place, "wealth", FREE), "std", steps)),
        ratios("E"),
    ],
    numerical=True,
    caption="Mean quadratic variation, wealth case, bankruptcy allowed: the moments of final wealth.",
    note=dict.fromkeys(
        ["46592, Ratio for Std", "46592, Ratio for E"],
        "The two ratios of this row seem exchanged: the printed values give 1.995098 for Std and 2.000 for E.",
    ),
    **wealth_case,
)
paper.unchecked(
    "The CPU times and the counts of iterations in Tables 3 and 6, which belong to the paper's program."
)

paper.number("Figure 2", ".08", stock.drift[S] / S, part="drift of the stock", **wealth_case)

SQUARE = (
    "The printed number is the expected quadratic variation itself. (6.1) defines Q_std as its square root."
)
figure_4: dict[str, Any] = {"at": TABLE_2 | {lam: "0.604"}, "instead": ONE_THIRD, "numerical": True}
paper.number("Figure 4", "1.23824", converged("wealth", "std"), part="Std", **figure_4)
paper.number("Figure 4", "6.40227", converged("wealth", "mean"), part="mean", **figure_4)
paper.number(
    "Figure 4",
    "1.52262",
    root_of_variation("wealth"),
    at=figure_4["at"] | ONE_THIRD,
    part="Q_std",
    numerical=True,
    note=SQUARE,
)
paper.number(
    "Figure 4", "1.52262", converged("wealth", "variation"), part="Q_std read as its square", **figure_4
)

paper.state(
    "Table 5",
    r"\mu_Y = 0, \ \xi = 0.2, \ \sigma = 0.2, \ \sigma_{Y_1} = \sigma_{Y_0} = 0.05, \ \pi = 0.1, \ T = 20, \ \lambda = 0.25",
    quoted=False,
    note="Tables 6 and 7 and Figure 7 use lambda = 0.2873 instead, as their captions say.",
)
ratio_case: dict[str, Any] = {"at": TABLE_5 | {lam: "0.2873"}, "numerical": True}
paper.table(
    "Table 6",
    """
    Nodes | Timesteps | Nonlinear iterations | Normalized CPU time | V | Ratio
    177   | 80        | 160   | 0.21   | 3.26653 |
    353   | 160       | 320   | 1.     | 3.26534 |
    705   | 320       | 640   | 3.86   | 3.26476 | 2.052
    1409  | 640       | 1280  | 15.00  | 3.26447 | 2.000
    2817  | 1280      | 2560  | 56.79  | 3.26433 | 2.071
    5633  | 2560      | 5120  | 239.79 | 3.26426 | 2.000
    11265 | 5120      | 10240 | 966.29 | 3.26422 | 1.750
    """,
    columns=[None, None, None, converging("ratio", BOUNDED, "value"), ratios("V")],
    at=ratio_case["at"] | {x0: 1},
    instead={x0: "0.5"},
    numerical=True,
    caption="Mean quadratic variation, wealth-to-income case, bounded control: the value.",
    note={"V": "The column is headed V(w=1, t=0), as in Table 3. Table 7 and the text start from X = 0.5."},
)
paper.table(
    "Table 7",
    """
    Nodes | Timesteps | Std     | E       | Ratio for Std | Ratio for E
    177   | 80        | 1.39064 | 3.69771 |       |
    353   | 160       | 1.35723 | 3.69524 |       |
    705   | 320       | 1.34035 | 3.69403 | 1.979 | 2.041
    1409  | 640       | 1.33187 | 3.69343 | 1.991 | 2.017
    2817  | 1280      | 1.32762 | 3.69313 | 1.995 | 2.000
    5633  | 2560      | 1.32549 | 3.69298 | 1.995 | 2.000
    11265 | 5120      | 1.32443 | 3.69291 | 2.009 | 2.143
    """,
    columns=[
        None,
        converging("ratio", BOUNDED, "std"),
        converging("ratio", BOUNDED, "mean"),
        ratios("Std"),
        ratios("E"),
    ],
    caption="Mean quadratic variation, wealth-to-income case, bounded control: the moments of the final ratio.",
    **ratio_case,
)
paper.number("Figure 7", "1.32443", converged("ratio", "std"), part="Std", **ratio_case)
paper.number("Figure 7", "3.69291", converged("ratio", "mean"), part="mean", **ratio_case)
paper.number("Figure 7", "1.49213", root_of_variation("ratio"), part="Q_std", note=SQUARE, **ratio_case)
paper.number(
    "Figure 7", "1.49213", converged("ratio", "variation"), part="Q_std read as its square", **ratio_case
)

compared: dict[str, Any] = {"at": TABLE_2, "instead": ONE_THIRD, "numerical": True}
paper.table(
    "Table 8",
    """
    Refine | Time-consistent | Mean quadratic variation
    0      | 10.3570         | 10.4337
    1      | 10.4508         | 10.5537
    2      | 10.5055         | 10.6035
    3      | 10.5319         | 10.6273
    4      | 10.5448         | 10.6390
    5      | 10.55139        | 10.6447
    """,
    columns=[refining(CONSISTENT), refining(VARIATION)],
    caption="Wealth case, bounded control: the mean of final wealth at a standard deviation of 5.",
    **compared,
)
paper.number(
    "Figure 10",
    "12.7177",
    on_frontier("wealth", VARIATION, 8.17479),
    part="quadratic variation, mean at Std = 8.17479",
    **compared,
)
paper.number(
    "Figure 10",
    "12.6612",
    on_frontier("wealth", CONSISTENT, 8.17494),
    part="time-consistent, mean at Std = 8.17494",
    **compared,
)
paper.number(
    "Figure 10",
    "12.8326",
    on_frontier("wealth", COMMITTED, 8.17453),
    part="pre-commitment, mean at Std = 8.17453",
    **compared,
)
paper.number(
    "Figure 13",
    "4.50255",
    on_frontier("ratio", VARIATION, 3.24214),
    part="quadratic variation, mean at Std = 3.24214",
    at=TABLE_5,
    numerical=True,
)
paper.number(
    "Figure 13",
    "4.50168",
    on_frontier("ratio", CONSISTENT, 3.24348),
    part="time-consistent, mean at Std = 3.24348",
    at=TABLE_5,
    numerical=True,
)
paper.number(
    "Figure 13",
    "4.50984",
    on_frontier("ratio", COMMITTED, 3.24165),
    part="pre-commitment, mean at Std = 3.24165",
    at=TABLE_5,
    numerical=True,
)
paper.unchecked(
    "The curves of the figures, which the paper's text does not hold, and the remarks on their shapes."
)
