"""The printed results beside the true ones, at the parameters of section 5."""

from typing import Any

import numpy as np
from sympy import Rational

import lemmata

from ..drawing import values_of
from .model import EXAMPLE, M, T, c, delta, paper, price_of_risk, r, x0
from .tables import own_mean, own_variance

EXACT = {name: Rational(number) for name, number in EXAMPLE.items()}
EXACT[M] = price_of_risk.dot(price_of_risk).subs(EXACT)
INTERCEPT, GRADIENT = 3.45372, -0.979322  # as printed for Figure 1


def frontier(axes: Any, kernels: Any) -> None:
    variance = np.linspace(0, 3, 300)
    intercept, slope = (values_of(kernels[name], EXACT) for name in ("frontier_intercept", "frontier_slope"))
    axes.plot(variance, intercept + slope * np.sqrt(variance), label="derived")
    axes.plot(variance, INTERCEPT + GRADIENT * variance, "--", label="the paper's Figure 1")
    axes.set(xlabel="variance of final wealth", ylabel="mean of final wealth")


def moments(panels: Any, kernels: Any, printed: Any) -> None:
    horizon = {T: np.linspace(0.05, 8, 160)}
    for axes, name, own in zip(panels, ("mean", "variance"), (own_mean, own_variance), strict=True):
        axes.plot(horizon[T], values_of(kernels[name], EXACT, horizon), label="derived")
        axes.plot(
            horizon[T],
            values_of(lemmata.kernel(own(printed), [r, M, c, x0, delta, T]), EXACT, horizon),
            "--",
            label="as printed",
        )
        axes.set(xlabel="horizon T", ylabel=f"{name} of final wealth")
        axes.legend(loc="lower left", fontsize="x-small", handlelength=1.5)


paper.figure(
    "The efficient frontier",
    frontier,
    caption="At the parameters of section 5. The dashed line has the intercept and the gradient that the paper prints.",
)
paper.figure(
    "The mean and the variance of the optimal fund",
    moments,
    panels=2,
    caption="The printed curves are (3.30) and (3.31), with the target of (3.32). The other parameters are those of section 5.",
)
