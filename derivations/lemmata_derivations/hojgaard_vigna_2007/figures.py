"""The frontier, and simulated final wealth, at the parameters of section 5.2."""

from typing import Any

import numpy as np
from sympy import Rational

from ..drawing import draw_distributions, frontier_axes, values_of
from .model import EXAMPLE, F, alpha, delta, lam, paper, r, sigma
from .simulated import TARGET, study_of

STATED = {name: Rational(number) for name, number in EXAMPLE.items()}
AT = STATED | {delta: ((lam - r) / sigma).subs(STATED), F: TARGET.subs(STATED).evalf()}
SIMULATED = {"mv-cut": "mean-variance, cut to [0, 1]", "lifestyle": "lifestyle"}


def frontier(axes: Any, kernels: Any) -> None:
    values = AT | {alpha: values_of(kernels["risk_aversion_for_mean"], AT)}
    std, study = np.array([0, 3.4]), study_of(frozenset(STATED.items()), False)
    line = values_of(kernels["intercept"], AT) + values_of(kernels["slope"], AT) * std
    axes.plot(std, line, "k", lw=1, label="efficient frontier (40)")
    for name, prefix in (("mean-variance", ""), ("target-based", "target_based_")):
        mean, variance = (values_of(kernels[prefix + moment], values) for moment in ("mean", "variance"))
        axes.plot(np.sqrt(variance), mean, "o", label=name)
    for column, name in SIMULATED.items():
        fund = study.funds[column]
        axes.plot(study.run.std(fund).value, study.run.mean(fund).value, "s", label=f"{name} (simulated)")
    frontier_axes(axes)


def distributions(axes: Any, kernels: Any) -> None:
    draw_distributions(
        axes, study_of(frozenset(STATED.items()), False), {"mv-not cut": "mean-variance", **SIMULATED}
    )


paper.figure(
    "The efficient frontier", frontier, caption="The strategies of section 5.2, as in the paper's Figure 3."
)
paper.figure("The distribution of final wealth", distributions, caption="The simulation that checks Table 1.")
