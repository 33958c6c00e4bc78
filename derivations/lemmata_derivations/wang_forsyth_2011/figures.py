"""The three strategies compared on grids, for wealth at the parameters of Table 2."""

from typing import Any

import numpy as np

from ..drawing import frontier_axes, values_of
from .grids import CONSTRAINTS, MODELS, solved
from .model import lam, paper

AT = MODELS["wealth"][2]
STRATEGIES = {"pre-commitment": "-", "time-consistent": "--", "quadratic variation": ":"}
DEVIATIONS = (1.5, 3.0, 4.5, 6.0, 8.0)
STEPS = 320


def means(kernels: Any, strategy: str, constraint: str) -> list[float]:
    """Return the mean at no risk, and at each of DEVIATIONS.

    With bankruptcy allowed, the pre-commitment frontier is a line, and comes from its closed form.
    """
    mean, variance = (
        values_of(kernels[f"pre_commitment_{name}"], AT, {lam: np.array([1.0, 2.0])})
        for name in ("mean", "variance")
    )
    line = np.polyfit(np.sqrt(variance), mean, 1)
    if (strategy, constraint) == ("pre-commitment", "bankruptcy allowed"):
        return list(np.polyval(line, [0, *DEVIATIONS]))
    steps = 2 * STEPS if strategy == "pre-commitment" else STEPS
    return [
        line[1],
        *(solved("wealth", strategy, constraint, std=std, steps=steps).mean.value for std in DEVIATIONS),
    ]


def frontiers(panels: Any, kernels: Any) -> None:
    for axes, constraint in zip(panels, CONSTRAINTS, strict=True):
        for strategy, style in STRATEGIES.items():
            label = strategy if axes is panels[-1] else None
            axes.plot([0, *DEVIATIONS], means(kernels, strategy, constraint), style, label=label)
        frontier_axes(axes)
        axes.set(title=constraint, xlabel="standard deviation", ylim=(4, 28))
        axes.label_outer()


def policies(panels: Any, kernels: Any) -> None:
    wealth = np.linspace(0.1, 20, 200)
    for axes, time in zip(panels, (0, 10, 19), strict=True):
        for strategy, style in STRATEGIES.items():
            best = solved("wealth", strategy, "bounded control", std=5.0, steps=STEPS)
            axes.plot(
                wealth, best.policy(time, wealth), style, label=strategy if axes is panels[-1] else None
            )
        axes.set(title=f"t = {time}", xlabel="wealth", ylabel="share in the stock", ylim=(-0.05, 2.1))
        axes.label_outer()


paper.figure(
    "The three frontiers", frontiers, panels=3, caption="The wealth case, as in the paper's Figures 8 and 9."
)
paper.figure(
    "The three policies",
    policies,
    panels=3,
    caption="The wealth case with the share bounded by 1.5. Each strategy is tuned to a final standard deviation of 5.",
)
