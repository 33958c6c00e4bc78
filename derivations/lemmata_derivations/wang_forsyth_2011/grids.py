"""The paper's problems on grids, and what its own scheme gives at a number of time steps."""

from collections.abc import Callable, Mapping
from functools import cache
from math import inf, sqrt
from typing import Any

import numpy as np

import lemmata
from lemmata import Estimate

from .model import ONE_THIRD, TABLE_2, TABLE_5, T, idle_rate, lam, p, ratio, w, w0, wealth, x, x0

MODELS = {"wealth": (wealth, {w: w0}, TABLE_2 | ONE_THIRD), "ratio": (ratio, {x: x0}, TABLE_5)}
CONSTRAINTS: dict[str, dict[str, Any]] = {
    "bankruptcy allowed": {},
    "no bankruptcy": {"bounds": (0, inf), "domain": (0, inf)},
    "bounded control": {"bounds": (0, "1.5"), "domain": (0, inf)},
}
STEPS, FINE_STEPS = 640, 5120


def solved(
    model: str, strategy: str, constraint: str, *, at: Mapping[Any, Any] | None = None, **options: Any
) -> Any:
    """Solve one of the eighteen problems. `options` are those of `solve_hjb`: `aversion` or `std`, and the grid."""
    values = MODELS[model][2] | dict(at or {})
    return _solved(model, strategy, constraint, frozenset(values.items()), frozenset(options.items()))


@cache
def _solved(model: str, strategy: str, constraint: str, at: frozenset[Any], options: frozenset[Any]) -> Any:
    sde, start, _ = MODELS[model]
    growth = idle_rate(sde) if strategy == "quadratic variation" else 0
    given = CONSTRAINTS[constraint] | dict(options)
    return lemmata.solve_hjb(
        sde, strategy, control=p, start=start, horizon=T, at=dict(at), growth=growth, **given
    )


def at_aversion(place: Any, model: str, constraint: str) -> Any:
    """Solve for mean quadratic variation at a printed number's parameters."""
    steps = FINE_STEPS if place.fine else STEPS
    at = {name: value for name, value in place.at.items() if name in MODELS[model][2]}
    return solved(
        model, "quadratic variation", constraint, at=at, aversion=place.at[lam], steps=steps, nodes=8 * steps
    )


def predicted(solution: Any, quantity: Callable[[Any], float], steps: float) -> float:
    """Return a quantity of the scheme at `steps`, by the quadratic in the step through our three finest grids."""
    levels = solution.levels[-3:]
    finest = levels[-1].steps
    fit = np.polyfit([finest / level.steps for level in levels], [quantity(level) for level in levels], 2)
    return float(np.polyval(fit, finest / steps))


def by_scheme(solution: Any, name: str, steps: float) -> float:
    """The paper takes the variance as F - G^2, whose error on a grid is much larger than that of ours."""
    if name == "std":
        return sqrt(predicted(solution, lambda level: level.square - level.mean**2, steps))
    return predicted(solution, lambda level: getattr(level, name), steps)


def row(limit: Estimate, scheme: Callable[[int], float], steps: int) -> Estimate:
    """What a row of a convergence table should print.

    The paper does not list its nodes, so the row is allowed its grid's own error estimate: the change on refining it.
    """
    method = f"the same scheme at {steps:,} time steps, whose limit is {limit.value:.6g},"
    return Estimate(scheme(steps), limit.error, "grid", abs(scheme(steps) - scheme(2 * steps)), method)


def caption(limit: Estimate, scheme: Callable[[int], float], steps: int) -> Estimate:
    """What a caption should print: the limit, but for the scheme's error at `steps`."""
    off = abs(scheme(steps) - limit.value)
    method = f"{limit.method} (the paper's scheme is off by {off:.2g} at {steps:,} steps)"
    return Estimate(limit.value, limit.error, "grid", off, method)


def mean_at_std(place: Any, model: str, strategy: str, std: float) -> tuple[Estimate, Callable[[int], float]]:
    """Return the mean at a standard deviation under bounded control: its limit, and the scheme's by its steps.

    The scheme overstates the standard deviation, and so settles for a point further down the frontier.
    """
    at = {name: value for name, value in place.at.items() if name in MODELS[model][2]}

    def point(level: float, size: int) -> Any:
        return solved(model, strategy, "bounded control", at=at, std=level, steps=size)

    solution = point(std, FINE_STEPS if place.fine else STEPS)
    lower, upper = (point(share * std, STEPS // 2).mean.value for share in (0.95, 1.05))
    slope = (upper - lower) / (0.1 * std)
    return (
        solution.mean,
        lambda n: by_scheme(solution, "mean", n) - slope * (by_scheme(solution, "std", n) - std),
    )
