"""The CARA and CRRA investors under the frontier, their inefficiency, and simulated final wealth."""

from typing import Any

import numpy as np
from sympy import Rational

from ..drawing import draw_distributions, frontier_axes, values_of
from .model import EXAMPLE, T, beta, c, gamma, k, paper, r, x0
from .simulated import study_of

INVESTORS = {
    "exponential": ("CARA, k from 20 to 0.3", {k: np.array([20, 2, 1, 0.6, 0.4, 0.3])}),
    "power": ("CRRA, 1 − γ from 20 to 3", {gamma: 1 - np.array([20.0, 10, 7, 5, 4, 3])}),
}


def frontier(axes: Any, kernels: Any) -> None:
    std = np.array([0, 5.2])
    line = values_of(kernels["intercept"], EXAMPLE) + values_of(kernels["slope"], EXAMPLE) * std
    axes.plot(std, line, "k", lw=1, label="efficient frontier (20)")
    for name, (label, own) in INVESTORS.items():
        mean, variance = (
            values_of(kernels[f"{name}_{moment}"], EXAMPLE, own) for moment in ("mean", "variance")
        )
        axes.plot(np.sqrt(variance), mean, "o-", lw=0.6, ms=4, label=label)
    frontier_axes(axes)


def inefficiency(axes: Any, kernels: Any) -> None:
    """With no interest and no contributions, a fund of 1 makes the riskless final wealth 1."""
    a, b = np.meshgrid(np.linspace(0.02, 1.5, 120), np.linspace(1.05, 12, 120))
    excess = values_of(kernels["power_vi"], {r: 0, c: 0, x0: 1, beta: 1}, {gamma: 1 - 1 / a, T: np.log(b)})
    curves = axes.contour(a, b, excess, levels=10.0 ** np.arange(-3, 5), colors="C0", linewidths=1)
    axes.clabel(curves, fmt="%g")
    axes.set(xlabel="a = 1/(1 − γ)", ylabel="b = exp(β²T)")


def distributions(axes: Any, kernels: Any) -> None:
    stated = {name: Rational(number) for name, number in (EXAMPLE | {gamma: -4}).items()}
    study = study_of(frozenset(stated.items()), False)
    draw_distributions(axes, study, {name: name for name in study.funds})


paper.figure(
    "CARA and CRRA investors under the frontier", frontier, caption="At the parameters of section 5.2."
)
paper.figure(
    "The variance inefficiency VI(a, b)",
    inefficiency,
    caption="Level curves of (48), in units of the squared riskless final wealth. It rises with both a and b.",
)
paper.figure("The distribution of final wealth", distributions, caption="The simulation that checks Table 9.")
