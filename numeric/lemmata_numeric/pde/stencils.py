"""The weights of the scheme, as polynomials in the control.

The generator at node i is alpha (V[i-1] - V[i]) + beta (V[i+1] - V[i]). The scheme is monotone when both
weights are non-negative. Central differences are used for every control at which they are, and upwind
differences for the rest. So the range of the control falls into a few pieces, on each of which alpha and
beta are quadratics.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lemmata_numeric.errors import InputError
from lemmata_numeric.pde.problem import Array, Problem

# The rows of a piece: its range of controls, then alpha's and beta's coefficients of 1, p and p^2.
LOW, HIGH, ALPHA, BETA = 0, 1, 2, 5

# Rows that lie a whole number of pages apart evict each other from the cache, so they are padded.
PAGE, STAGGER = 512, 24


@dataclass(frozen=True)
class Stencils:
    """`pieces` has a column to a piece: every node's first, then every second one, and so on.

    A row of `runs` is a first column, its node, and the number of columns whose nodes follow on from it.
    `variance[:, i]` is the variance at node i, as a quadratic in the control.
    """

    pieces: Array
    runs: NDArray[np.int64]
    variance: Array


def make_stencils(problem: Problem, nodes: Array, time: float, leverage: float) -> Stencils:
    """Discretise the generator at one time. `leverage` stands in for an infinite bound: see `_range`."""
    drift, variance = problem.drifts(time, nodes)[:, 0], problem.variances(time, nodes)[:, 0]
    low, high = _range(problem, nodes, time, leverage, drift, variance)
    gaps = np.diff(nodes)
    left, right = np.append(gaps[0], gaps), np.append(gaps, gaps[-1])
    diffusion = np.array([variance / (left * (left + right)), variance / (right * (left + right))])
    central = diffusion + np.array([-drift, drift]) / (left + right)
    forward = diffusion + np.array([0 * drift, drift / right])
    backward = diffusion + np.array([-drift / left, 0 * drift])
    for end, inward in ((0, 1), (-1, -1)):
        # An end node takes the calmest control, loses its diffusion, and keeps a drift that points inward.
        calm = low[end] = high[end] = _calmest(variance[:, end], low[end], high[end])
        speed = inward * _evaluate(drift[:, end], calm)
        if nodes[end] == problem.domain[end]:
            _check_wall(problem, nodes[end], speed, _evaluate(variance[:, end], calm))
        central[:, :, end] = 0
        central[max(inward, 0), 0, end] = max(speed, 0) / gaps[end]

    cuts = np.vstack([low, *_roots(central[0]), *_roots(central[1]), *_roots(drift), high])
    cuts = np.sort(np.clip(np.where(np.isnan(cuts), low, cuts), low, high), axis=0).T
    wanted = cuts[:, 1:] > cuts[:, :-1]
    wanted[:, 0] |= low == high
    node, piece = np.nonzero(wanted)
    start, stop = cuts[node, piece], cuts[node, piece + 1]
    middle = (start + stop) / 2
    monotone = np.all([_evaluate(weight[:, node], middle) >= 0 for weight in central], axis=0)
    rising = _evaluate(drift[:, node], middle) > 0
    weights = np.where(
        monotone, central[..., node], np.where(rising, forward[..., node], backward[..., node])
    )
    return Stencils(*_lay_out(node, start, stop, weights.reshape(6, -1)), np.ascontiguousarray(variance))


def _lay_out(
    node: NDArray[np.int64], start: Array, stop: Array, weights: Array
) -> tuple[Array, NDArray[np.int64]]:
    """Join neighbouring pieces that have the same weights, and order them so that loops vectorise."""
    opens = np.append(True, (node[1:] != node[:-1]) | (weights[:, 1:] != weights[:, :-1]).any(axis=0))
    closes = np.append(opens[1:], True)
    pieces, node = np.vstack([start[opens], stop[closes], weights[:, opens]]), node[opens]
    order = np.argsort(np.arange(len(node)) - np.searchsorted(node, node), kind="stable")
    firsts = np.flatnonzero(np.append(True, np.diff(node[order]) != 1))
    runs = np.column_stack([firsts, node[order][firsts], np.diff(firsts, append=len(node))])
    return np.pad(pieces.take(order, axis=1), [(0, 0), (0, (STAGGER - len(order)) % PAGE)]), runs


def _range(
    problem: Problem, nodes: Array, time: float, leverage: float, drift: Array, variance: Array
) -> tuple[Array, Array]:
    """Return finite bounds of the control at each node.

    An infinite bound becomes the control that would move the state by `leverage` times its size over the
    horizon. The solver raises the leverage once to see that it does not matter.
    """
    low, high = problem.limits(time, nodes, finite=False)[:, 0]
    if (low > high).any():
        raise InputError(f"the control's lower bound is above its upper at state {nodes[low > high][0]:.4g}")
    horizon = problem.horizon
    effect = np.sqrt((np.abs(variance[2]) + np.abs(drift[2])) * horizon) + np.abs(drift[1]) * horizon
    cap = leverage * (problem.scale + np.abs(nodes)) / np.where(effect > 0, effect, np.inf)
    return (
        np.where(np.isfinite(low), low, np.minimum(high, 0) - cap),
        np.where(np.isfinite(high), high, np.maximum(low, 0) + cap),
    )


def _calmest(variance: Array, low: float, high: float) -> float:
    return float(np.clip(-variance[1] / (2 * variance[2]) if variance[2] > 0 else 0.0, low, high))


def _check_wall(problem: Problem, wall: float, inward_drift: float, variance: float) -> None:
    slack = 1e-12 * problem.scale / problem.horizon
    if variance > slack * problem.scale or inward_drift < -slack:
        raise InputError(
            f"{problem.state} can leave its domain at {wall:.4g}: there the control of least variance"
            " must have none, and a drift that does not point outward"
        )


def _evaluate(polynomial: Array, at: Array | float) -> Any:
    return polynomial[0] + at * (polynomial[1] + at * polynomial[2])


def _roots(polynomial: Array) -> tuple[Array, Array]:
    """Return a quadratic's real roots without cancellation; one that it lacks is NaN or infinite."""
    constant, linear, square = polynomial
    with np.errstate(all="ignore"):
        half = -(linear + np.copysign(np.sqrt(linear**2 - 4 * square * constant), linear)) / 2
        return half / square, constant / half
