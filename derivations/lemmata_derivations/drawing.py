"""What the figures of several papers share."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from sympy import Rational, Symbol


def values_of(kernel: Any, example: Mapping[Symbol, Any], changes: Mapping[Symbol, Any] | None = None) -> Any:
    """Call a kernel at a paper's example, but for `changes`, which may be arrays."""
    changes = changes or {}
    return kernel(*(changes[arg] if arg in changes else float(Rational(example[arg])) for arg in kernel.args))


def frontier_axes(axes: Any) -> None:
    axes.set(xlabel="standard deviation of final wealth", ylabel="mean of final wealth")
    axes.set_xlim(left=0)


def draw_distributions(axes: Any, study: Any, names: Mapping[str, str]) -> None:
    """Draw the distribution function of the final fund under each named policy of a simulation study."""
    levels = np.linspace(0.002, 0.998, 250)
    for policy, name in names.items():
        axes.plot(np.quantile(study.run.sample(study.funds[policy]), levels), levels, label=name)
    axes.set(xlabel="final wealth", ylabel="probability of ending below it", xlim=(0, 15), ylim=(0, 1))
