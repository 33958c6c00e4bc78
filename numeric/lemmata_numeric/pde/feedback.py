"""Policy iteration for any rewards and any number of controls, where the optimum has a formula in V's slopes.

The compiled scheme is monotone, and so takes only what is quadratic in one control. This one takes the rest
of the smooth problems, by central differences on an even grid, or upwind where drift outweighs noise. Its
ends go on geometrically, which is exact for powers, exponentials and logarithms.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.estimate import Estimate
from lemmata_numeric.pde.extrapolation import extrapolate
from lemmata_numeric.pde.grid import interpolate
from lemmata_numeric.pde.problem import Array
from lemmata_numeric.pde.solver import GRIDS, WORST_ERROR, Solution
from lemmata_numeric.pde.strategies import SAMPLES, Level

ROUNDS = 2  # of choosing the controls again within a step
DEVIATIONS = 5.0


@dataclass(frozen=True)
class Feedback:
    """`rule(t, x, V, V′, V″)` lists the controls.

    `terms(t, x, V, *controls)` gives the drift, variance, reward and discount. `walls` are fixed ends, by side,
    each with its level and value. `act(x, V)` stops or pushes where that pays.
    """

    rule: Callable[..., Sequence[Any]]
    terms: Callable[..., Sequence[Any]]
    terminal: Callable[[Array], Any]
    start: float
    since: float
    horizon: float
    is_positive: bool
    walls: Sequence[tuple[int, float, float]] = ()
    act: Callable[[Array, Array], Array] | None = None
    reach: float = 0.0


class _March:
    """One solve. The rows of `values` are V and the first two moments of the final state."""

    def __init__(self, problem: Feedback, intervals: int, steps: int, wider: float = 1.0) -> None:
        self.problem, self.steps = problem, steps
        place = np.log if problem.is_positive else np.asarray
        ends = {side: place(problem.start) + side * wider * problem.reach for side in (-1, 1)}
        ends |= {side: place(level) for side, level, _ in problem.walls}
        self.z = np.linspace(ends[-1], ends[1], intervals + 1)
        self.x, self.gap = np.exp(self.z) if problem.is_positive else self.z, self.z[1] - self.z[0]
        self.policies: list[Array] = []
        around = self.z + self.gap * ((np.arange(SAMPLES) + 0.5) / SAMPLES - 0.5)[:, None]
        averaged = problem.terminal(np.exp(around) if problem.is_positive else around) + 0 * around
        values = np.array([averaged.mean(axis=0), self.x, self.x**2])
        gone = (problem.horizon - problem.since) * np.linspace(
            0, 1, steps + 1
        ) ** 2  # controls change fastest last
        for step, dt in enumerate(np.diff(gone), 1):
            old = values
            for _ in range(ROUNDS):
                controls, terms = self.chosen(problem.horizon - gone[step], values[0])
                values = np.array([self._solved(row, terms, dt, k == 0) for k, row in enumerate(old)])
            if not np.isfinite(values[0]).all():
                raise OutOfReach("the grid solver does not converge: the value or a control is not finite")
            values[0] = problem.act(self.x, values[0]) if problem.act else values[0]
            self.policies.append(controls)
        value, mean, square = interpolate(self.z, values, float(place(problem.start))).tolist()
        self.level = Level(
            len(self.x), steps, ROUNDS * steps, value, mean, max(square - mean * mean, 0) ** 0.5, square
        )

    def chosen(self, time: float, value: Array) -> tuple[Array, Array]:
        x, inner = self.x[1:-1], value[1:-1]
        first, second = (value[2:] - value[:-2]) / (2 * self.gap), np.diff(value, 2) / self.gap**2
        if self.problem.is_positive:
            first, second = first / x, (second - first) / x**2
        controls = np.array([each + 0 * x for each in self.problem.rule(time, x, inner, first, second)])
        drift, variance, reward, rate = (
            each + 0 * x for each in self.problem.terms(time, x, inner, *controls)
        )
        if self.problem.is_positive:
            drift, variance = drift / x - variance / (2 * x**2), variance / x**2
        return controls, np.array([drift, variance, reward, rate])

    def _solved(self, old: Array, terms: Array, dt: float, is_value: bool) -> Array:
        from scipy.linalg import solve_banded

        drift, variance, reward, rate = terms * np.array([1, 1, is_value, is_value])[:, None]
        variance = np.maximum(variance, np.abs(drift) * self.gap)
        down, up = (dt * (variance / self.gap + side * drift) / (2 * self.gap) for side in (-1, 1))
        bands, right = np.zeros((5, len(old))), old.copy()
        bands[1, 2:], bands[2, 1:-1], bands[3, :-2] = -up, 1 + down + up + dt * rate, -down
        right[1:-1] += dt * reward
        walls = {side: value for side, _, value in self.problem.walls}
        for side, end in ((-1, 0), (1, -1)):
            bands[2, end] = 1
            if side in walls:
                right[end] = walls[side] if is_value else old[end]
                continue
            near = np.diff(old[::-side][1:4])
            ratio = near[0] / near[1] if near[0] * near[1] > 0 and 0.25 < near[0] / near[1] < 4 else 1.0
            bands[2 + side, end - side], bands[2 + 2 * side, end - 2 * side], right[end] = (
                -1 - ratio,
                ratio,
                0,
            )
        if not np.isfinite(bands).all():
            return old * np.nan
        return np.asarray(solve_banded((2, 2), bands, right, check_finite=False))

    def policy(self, time: float, state: Any) -> Array:
        """Return the control, or with several, a row for each."""
        problem = self.problem
        share = max(problem.horizon - time, 0) / (problem.horizon - problem.since)
        step = min(max(int(share**0.5 * self.steps - 1e-9), 0), self.steps - 1)
        rows = np.array([np.interp(state, self.x[1:-1], row) for row in self.policies[step]])
        return rows[0] if len(rows) == 1 else rows


def _with_reach(problem: Feedback) -> Feedback:
    """Size the grid by how the state moves at the start, as a rough solve has it."""
    span, size = problem.horizon - problem.since, 1.0 if problem.is_positive else abs(problem.start) or 1.0
    pilot = _March(replace(problem, reach=size), 32, 16)
    drift, variance, *_ = pilot.chosen(problem.since, problem.terminal(pilot.x) + 0 * pilot.x)[1]
    near = int(np.abs(pilot.x[1:-1] - problem.start).argmin())
    spread = np.nan_to_num(DEVIATIONS * np.sqrt(variance[near] * span), posinf=0)
    moved = abs(
        np.log(pilot.level.mean / problem.start) if problem.is_positive else pilot.level.mean - problem.start
    )
    return replace(
        problem, reach=float(max(spread + min(np.nan_to_num(moved), abs(drift[near]) * span), size / 2))
    )


def solve_feedback(problem: Feedback, intervals: int, steps: int) -> Solution:
    """Solve on a ladder of grids up to this size, and on a wider one, and raise OutOfReach unless they agree."""
    with np.errstate(all="ignore"):
        problem = _with_reach(problem)
        sizes = [
            (max(intervals >> (GRIDS - 1), 16) << k, max(steps >> (GRIDS - 1), 2) << k) for k in range(GRIDS)
        ]
        marches = [_March(problem, *size) for size in sizes]
        wide = _March(problem, sizes[1][0] * 3 // 2, sizes[1][1], 1.5).level
    levels, estimates = tuple(each.level for each in marches), []
    for name in ("value", "mean", "std"):
        values = [getattr(level, name) for level in levels]
        size = max(abs(values[-1]), abs(levels[-1].mean) * (name != "value"), 1e-300)
        limit, error = extrapolate(values, size)
        error += abs(getattr(wide, name) - values[1])
        if name == "value" and not error <= WORST_ERROR * size:
            raise OutOfReach(
                f"the grid solver does not converge: the value is {', '.join(f'{v:.6g}' for v in values)}"
            )
        method = f"extrapolation from {GRIDS} grids of up to {levels[-1].nodes:,} nodes and {levels[-1].steps:,} steps"
        estimates.append(Estimate(limit, error, "grid", method=method))
    return Solution(estimates[0], estimates[1], estimates[2], None, None, levels, marches[-1].policy)
