"""Euler's scheme for a system of SDEs: weak order one, and memory independent of the number of steps."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import sqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lemmata_numeric.errors import OutOfReach

Array = NDArray[np.float64]

BLOCK = 12_500  # paths that advance together: their arrays stay in the processor's cache
RECORDS = 200  # intervals between the times at which a history is kept


@dataclass(frozen=True)
class System:
    """dx_i = drift_i dt + sum_k diffusion_ik dW_k.

    `coefficients(t, *states)` lists, state by state, the drift and then the `noises` diffusions.
    `tracked(t, *states)` lists the quantities whose history is kept.

    `events(t, dt, before, after, draws)` applies to a step what is no diffusion, such as jumps. It gets
    `uniforms` draws a path for each fine step that it spans. A system `in_steps` has no finer time.
    """

    start: Sequence[float]
    noises: int
    coefficients: Callable[..., Sequence[Any]]
    tracked: Callable[..., Sequence[Any]]
    events: Callable[[float, float, list[Array], list[Array], Array], list[Array]] | None = None
    uniforms: int = 0
    in_steps: bool = False


@dataclass(frozen=True)
class History:
    """A quantity over time: its mean and standard deviation across the paths, and the first path."""

    times: Array
    mean: Array
    std: Array
    first: Array


@dataclass(frozen=True)
class Paths:
    """Final states, one row to a state. `coarse` has the same Brownian paths at twice the step."""

    fine: Array
    coarse: Array
    histories: tuple[History, ...]


def run_paths(system: System, horizon: float, paths: int, steps: int, seed: int) -> Paths:
    """Advance `paths` paths in `steps` equal steps. The same arguments give the same numbers."""
    marks = np.unique(np.linspace(0, steps, min(steps, RECORDS) + 1).round().astype(int))
    blocks = np.array_split(np.arange(paths), -(-paths // BLOCK))
    seeds = np.random.SeedSequence(seed).spawn(len(blocks))
    with np.errstate(all="ignore"):
        runs = [
            _run_block(system, horizon, len(block), steps, set(marks.tolist()), child)
            for block, child in zip(blocks, seeds, strict=True)
        ]
    fine, coarse, records = zip(*runs, strict=True)
    weights = np.array([len(block) / paths for block in blocks])
    return Paths(
        np.hstack(fine), np.hstack(coarse), _pool(np.array(records), weights, marks * horizon / steps)
    )


def _run_block(
    system: System, horizon: float, size: int, steps: int, marks: set[int], seed: np.random.SeedSequence
) -> tuple[Array, Array, Array]:
    generator = np.random.Generator(np.random.SFC64(seed))
    dt = horizon / steps
    fine = [np.full(size, value) for value in system.start]
    coarse = list(fine)
    records = [_record(system, 0.0, fine)]
    for first in range(0, steps, 2):
        increments = generator.standard_normal((min(2, steps - first), system.noises, size))
        increments *= sqrt(dt)
        draws = generator.random((len(increments), system.uniforms, size))
        for step, increment in enumerate(increments, first):
            fine = _advance(system, step * horizon / steps, dt, fine, increment, draws[step - first, None])
            if step + 1 in marks:
                if not all(np.isfinite(state).all() for state in fine):
                    raise OutOfReach(_broken((step + 1) * dt))
                records.append(_record(system, (step + 1) * horizon / steps, fine))
        span, moves = len(increments) * dt, increments.sum(axis=0)
        coarse = (
            fine if system.in_steps else _advance(system, first * horizon / steps, span, coarse, moves, draws)
        )
    if not np.isfinite(coarse).all():
        raise OutOfReach(_broken(horizon))
    return np.array(fine), np.array(coarse), np.array(records).reshape(len(records), -1, 3)


def _advance(
    system: System, time: float, dt: float, states: list[Array], increments: Array, draws: Array
) -> list[Array]:
    coefficients = iter(system.coefficients(np.float64(time), *states))
    moved = []
    for state in states:
        state = state + next(coefficients) * dt
        for increment in increments:
            diffusion = next(coefficients)
            if np.ndim(diffusion) or diffusion != 0:
                state += diffusion * increment
        moved.append(state)
    return system.events(time, dt, states, moved, draws) if system.events else moved


def _record(system: System, time: float, states: list[Array]) -> list[tuple[float, float, float]]:
    tracked = system.tracked(np.float64(time), *states)
    return [(np.mean(values), np.var(values), np.ravel(values)[0]) for values in tracked]


def _pool(records: Array, weights: Array, times: Array) -> tuple[History, ...]:
    """Join the blocks' records, which are indexed by block, time, quantity and statistic."""
    means, variances, firsts = np.moveaxis(records, 3, 0)
    mean = np.tensordot(weights, means, 1)
    std = np.sqrt(np.tensordot(weights, variances + (means - mean) ** 2, 1))
    return tuple(History(times, mean[:, k], std[:, k], firsts[0, :, k]) for k in range(records.shape[2]))


def _broken(time: float) -> str:
    return (
        f"a simulated path is no longer finite by time {time:.4g}: it explodes, or a step leaves the domain"
        " of a coefficient (write sqrt(Max(x, 0)) for sqrt(x), or take more steps)"
    )
