"""The three strategies compared on grids, for wealth at the parameters of Table 2."""

from typing import Any

import numpy as np

from ..drawing import frontier_axes
from .grids import CONSTRAINTS, solved
from .model import paper

STRATEGIES = {"pre-commitment": "-", "time-consistent": "--", "quadratic variation": ":"}
AVERSIONS = (5, 0.6, 0.3, 0.2, 0.14, 0.1, 0.07, 0.05, 0.035)
STEPS = 160
WIDEST = 8


def frontiers(panels: Any, kernels: Any) -> None:
    for axes, constraint in zip(panels, CONSTRAINTS, strict=True):
        for strategy, style in STRATEGIES.items():
            points = [solved("wealth", strategy, constraint, aversion=aversion, steps=STEPS) for aversion in AVERSIONS]
            label = strategy if axes is panels[-1] else None
            axes.plot([point.std.value for point in points], [point.mean.value for point in points], style, label=label)
        frontier_axes(axes)
        axes.set(title=constraint, xlabel="standard deviation", xlim=(0, WIDEST), ylim=(4, 22))
        axes.label_outer()


def policies(panels: Any, kernels: Any) -> None:
    wealth = np.linspace(0.1, 20, 200)
    for axes, time in zip(panels, (0, 10, 19), strict=True):
        for strategy, style in STRATEGIES.items():
            best = solved("wealth", strategy, "bounded control", std=5.0, steps=STEPS)
            axes.plot(wealth, best.policy(time, wealth), style, label=strategy if axes is panels[-1] else None)
        axes.set(title=f"t = {time}", xlabel="wealth", ylabel="share in the stock", ylim=(-0.05, 2.1))
        axes.label_outer()


paper.figure("The three frontiers", frontiers, panels=3, caption="The wealth case, as in the paper's Figures 8 and 9.")
paper.figure(
    "The three policies",
    policies,
    panels=3,
    caption="The wealth case with the share bounded by 1.5. Each strategy is tuned to a final standard deviation of 5.",
)
