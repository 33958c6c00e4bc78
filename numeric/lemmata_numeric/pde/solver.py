"""Solve on a ladder of grids, and say how far the answer can be trusted."""

from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.estimate import Estimate
from lemmata_numeric.pde.extrapolation import extrapolate
from lemmata_numeric.pde.problem import Array, Problem
from lemmata_numeric.pde.strategies import Level, Strategy
from lemmata_numeric.pde.sweep import Mesh, Scheme

GRIDS = 4
WORST_ERROR = 0.02  # relative: a figure less sure than this has not converged
WORST_TRUNCATION = 1e-3  # relative: a figure that moves more with the far boundary depends on it
POLICY_ENTRIES = 20_000_000


class Policy:
    """The control as a function of time and state. Its table is large, so it is made on first use."""

    def __init__(self, scheme: Scheme, strategy: Strategy, parameter: float) -> None:
        self._scheme, self._strategy, self._parameter = scheme, strategy, parameter

    @cached_property
    def _table(self) -> Array:
        reward = self._strategy.reward(self._scheme, self._parameter)
        return self._scheme.march(reward, keep_policies=True).policies

    def __call__(self, time: float, state: Any) -> Array:
        steps = self._scheme.mesh.steps
        step = min(max(int(time / self._scheme.problem.horizon * steps + 1e-9), 0), steps - 1)
        control = np.interp(state, self._scheme.nodes, self._table[step])
        return np.asarray(control)


@dataclass(frozen=True)
class Solution:
    """The optimum, seen from the start. `mean` and `std` are those of the final state.

    `variation` is the expected quadratic variation, where that is the risk.
    """

    value: Estimate
    mean: Estimate
    std: Estimate
    aversion: Estimate | None
    variation: Estimate | None
    levels: tuple[Level, ...] = field(repr=False)
    policy: Any = field(repr=False)


def solve(problem: Problem, strategy: Strategy, finest: Mesh) -> Solution:
    """Solve on `finest`, rounded up so that it can be halved, and on three coarser grids.

    A pilot solve shows how far the state travels, and so where the nodes should lie.
    Raise OutOfReach if the figures do not settle, or depend on where an infinite range was cut off.
    """
    factor = 2 ** (GRIDS - 1)
    intervals, steps = 2 * -(-finest.intervals // (2 * factor)), -(-finest.steps // factor)
    _, pilot = deepcopy(strategy).solve(Scheme(problem, Mesh(intervals, steps)))
    problem = replace(problem, travel=abs(pilot.mean - problem.start) / 2)
    levels, solved = [], []
    for grid in range(GRIDS):
        scheme = Scheme(problem, Mesh(intervals << grid, steps << grid))
        parameter, marched = strategy.solve(scheme)
        levels.append(strategy.level(scheme, parameter, marched))
        solved.append((scheme, parameter))

    scheme, parameter = solved[1]
    wide = Scheme(problem, replace(scheme.mesh, wider=True))
    reward = strategy.reward(wide, parameter)
    widened = strategy.level(wide, parameter, wide.march(reward))

    last = levels[-1]
    state = max(abs(last.mean), last.std, problem.scale)
    value = wide.size_of(reward) if last.aversion is None else state
    sizes = {"value": value, "mean": state, "std": state, "aversion": 0.0, "variation": state**2}
    estimates: dict[str, Any] = {name: _estimate(name, levels, widened, size) for name, size in sizes.items()}
    small = [pair for pair in solved if len(pair[0].nodes) * pair[0].mesh.steps <= POLICY_ENTRIES]
    scheme, parameter = small[-1] if small else solved[0]
    return Solution(**estimates, levels=tuple(levels), policy=Policy(scheme, strategy, parameter))


def _estimate(name: str, levels: list[Level], widened: Level, size: float) -> Estimate | None:
    values = [getattr(level, name) for level in levels]
    if values[0] is None:
        return None
    size = max(size, abs(values[-1]))
    wider = getattr(widened, name)
    truncation = abs(wider - values[1])
    if not truncation <= WORST_TRUNCATION * size:
        raise OutOfReach(
            f"the solver does not converge: the {name} moves from {values[1]:.6g} to {wider:.6g}"
            " when the state and the control may go further: the optimum may not exist, or try more steps"
        )
    limit, error = extrapolate(values, size)
    last = levels[-1]
    finest = f"grids of up to {last.nodes:,} nodes and {last.steps:,} steps"
    if not error <= WORST_ERROR * size:
        raise OutOfReach(
            f"the solver does not converge: on {finest} the"
            f" {name} is {', '.join(f'{value:.6g}' for value in values)}; try more steps"
        )
    method = f"extrapolation from {len(levels)} {finest}"
    return Estimate(limit, error + truncation, "grid", method=method)
