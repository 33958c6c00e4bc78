"""The frontier, the probability of ruin and the law of final wealth, in the base scenario of Table 1."""

from typing import Any

import numpy as np

from ..drawing import frontier_axes, values_of
from .model import BASE, T, kappa, paper

PROFILES = {"high risk aversion": 1.15, "medium risk aversion": 1.28, "low risk aversion": 1.5}


def frontier(axes: Any, kernels: Any) -> None:
    std = np.array([0, 1.6])
    for name, level in PROFILES.items():
        mean, variance = (values_of(kernels[moment], BASE, {kappa: level}) for moment in ("mean", "variance"))
        axes.plot(np.sqrt(variance), mean, "o", label=f"{name}, κ = {level}")
        std[1] = max(std[1], 1.1 * np.sqrt(variance))
    axes.plot(
        std,
        values_of(kernels["intercept"], BASE) + values_of(kernels["slope"], BASE) * std,
        "k",
        lw=1,
        zorder=1,
    )
    frontier_axes(axes)


def ruin(axes: Any, kernels: Any) -> None:
    levels = np.geomspace(1.02, 100, 200)
    for years in (10, 20, 40):
        (curve,) = axes.plot(
            levels,
            100 * values_of(kernels["ruin_probability"], BASE, {kappa: levels, T: years}),
            label=f"T = {years}",
        )
        axes.axhline(
            100 * values_of(kernels["highest_ruin_probability"], BASE, {T: years}),
            color=curve.get_color(),
            ls=":",
            lw=1,
        )
    axes.set(
        xscale="log",
        xlabel="target as a multiple κ of the riskless final wealth",
        ylabel="probability of ruin, %",
    )


def density(axes: Any, kernels: Any) -> None:
    """The shortfall from the target is lognormal, so its mean and the variance of Λ fix its law."""
    spread = values_of(kernels["log_variance"], BASE)
    for name, level in PROFILES.items():
        target = level * values_of(kernels["intercept"], BASE)
        centre = np.log(target - values_of(kernels["mean"], BASE, {kappa: level})) - spread / 2
        gap = np.geomspace(1e-3, target - 4, 400)
        axes.plot(
            target - gap,
            np.exp(-((np.log(gap) - centre) ** 2) / (2 * spread)) / (gap * np.sqrt(2 * np.pi * spread)),
            label=name,
        )
    axes.set(xlabel="final wealth", ylabel="density")


paper.figure(
    "The efficient frontier",
    frontier,
    caption="The base scenario, with the three risk profiles of section 6.",
)
paper.figure(
    "The probability of ruin",
    ruin,
    caption="The probability (51) of a negative final wealth. Dotted: its bound (52).",
)
paper.figure(
    "The distribution of final wealth",
    density,
    caption="Final wealth stays below its target under each of the three risk profiles.",
)
