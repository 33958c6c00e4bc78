"""The compiled time steps. Every problem reaches them as arrays, so they are compiled once and cached."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from lemmata_numeric.pde.problem import Array
from lemmata_numeric.pde.stencils import ALPHA, BETA, HIGH, LOW, PAGE, STAGGER

TOLERANCE = 1e-6  # policy iteration stops when no node changes by more, relative to its size
MAX_ITERATIONS = 100
LEAST = -1e300  # below any gain, yet finite, so that zero times it is zero


def _compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    options: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}, "no_cfunc_wrapper": True}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no folder for the cache can be written
        return numba.njit(**options)(function)


@_compiled
def advance(
    pieces: Array,
    runs: NDArray[np.int64],
    variance: Array,
    nodes: Array,
    dt: float,
    weights: Array,
    consistent: bool,
    floor: float,
    unknowns: Array,
    policies: Array,
) -> int:
    """Take one implicit step for each of `weights`. Return the iterations taken, or -1 if they ran out.

    The rows of `unknowns`, updated in place, are V and the final state's mean G, second moment F and
    variance U. By Ito's lemma U grows at the variance of dG, that of the state times G's slope squared; the
    slope is taken a step behind. V is charged the weight times the variance of the state, or of dG if
    `consistent`. Step n leaves its control in row n of `policies`, if there is one.
    """
    size = len(nodes)
    value, mean, square, spread = unknowns[0], unknowns[1], unknowns[2], unknowns[3]
    work = np.zeros((9, size + 2 + (STAGGER - size - 2) % PAGE))
    old, charge, steepness, risk, best = work[0], work[1], work[2], work[3], work[4:8]
    control, alpha, beta = best[1], best[2], best[3]
    pivot = best[0]  # the gains are done with by the time that the matrix is factored
    padded, guess = work[8], work[8, 1:]
    iterations = 0
    for step in range(len(weights) + 1):
        # Finish the last step. Its policy, whose matrix is factored already, also starts this one.
        if step:
            _solve_again(alpha, beta, pivot, mean, square)
            for i in range(size):
                spread[i] += steepness[i] * risk[i]
        for i in range(size - 2):
            slope = (mean[i + 2] - mean[i]) / (nodes[i + 2] - nodes[i])
            steepness[i + 1] = slope * slope
        steepness[0], steepness[size - 1] = steepness[1], steepness[size - 2]
        weight = weights[min(step, len(weights) - 1)]
        for i in range(size):
            old[i], charge[i] = value[i], weight * (steepness[i] if consistent else 1.0)
            guess[i] = value[i] - (charge[i] * risk[i] if step else 0.0)
        if step:
            _solve_again(alpha, beta, pivot, spread, guess)
        if step == len(weights):
            break
        for iteration in range(1 if step else 0, MAX_ITERATIONS):
            for i in range(size):
                best[0, i] = LEAST
            for run in range(len(runs)):
                _maximise(pieces, runs[run], variance, charge, padded, best)
            for i in range(size):
                p = control[i]
                risk[i] = dt * (variance[0, i] + p * (variance[1, i] + p * variance[2, i]))
                value[i] = old[i] - charge[i] * risk[i]
            _solve(dt, alpha, beta, pivot, value)
            moving = 0
            for i in range(size):
                moving += not abs(value[i] - guess[i]) <= TOLERANCE * (abs(value[i]) + floor)
                guess[i] = value[i]
            if iteration and not moving:
                iterations += iteration + 1
                break
        else:
            return -1
        if step < len(policies):
            for i in range(size):
                policies[step, i] = control[i]
    return iterations


@_compiled
def _maximise(
    pieces: Array, run: NDArray[np.int64], variance: Array, charge: Array, padded: Array, best: Array
) -> None:
    """Maximise the discrete Hamiltonian, a quadratic, on each piece of a run. `padded[i + 1]` is V at node i.

    The rows of `best` hold the greatest gain so far, and its control, alpha and beta. They are blended by
    arithmetic, and the indices are unsigned, so that the loop vectorises without masked stores.
    """
    column, node, one = np.uint64(run[0]), np.uint64(run[1]), np.uint64(1)
    for offset in range(np.uint64(run[2])):
        k, i = column + offset, node + offset
        down, up = padded[i] - padded[i + one], padded[i + one + one] - padded[i + one]
        a0, a1, a2 = pieces[ALPHA, k], pieces[ALPHA + 1, k], pieces[ALPHA + 2, k]
        b0, b1, b2 = pieces[BETA, k], pieces[BETA + 1, k], pieces[BETA + 2, k]
        h1 = a1 * down + b1 * up - charge[i] * variance[1, i]
        h2 = a2 * down + b2 * up - charge[i] * variance[2, i]
        low, high = pieces[LOW, k], pieces[HIGH, k]
        vertex = min(max(-0.5 * h1 / h2, low), high)
        end = high if h1 + h2 * (low + high) > 0 else low
        p = vertex if h2 < 0 else end
        gain = a0 * down + b0 * up + p * (h1 + p * h2)
        new = 1.0 if gain > best[0, i] else 0.0
        best[0, i] = (1 - new) * best[0, i] + new * gain
        best[1, i] = (1 - new) * best[1, i] + new * p
        best[2, i] = (1 - new) * best[2, i] + new * max(a0 + p * (a1 + p * a2), 0.0)
        best[3, i] = (1 - new) * best[3, i] + new * max(b0 + p * (b1 + p * b2), 0.0)


@_compiled
def _solve(dt: float, alpha: Array, beta: Array, pivot: Array, x: Array) -> None:
    """Solve (1 - dt L) x = x on an odd number of nodes, leaving the factors in `alpha`, `beta` and `pivot`.

    The matrix is an M-matrix for every policy, so elimination needs no row exchanges. It runs from both
    ends to the middle: each is a chain of divisions that waits on itself, and two take no longer than one.
    """
    last, middle = len(x) - 1, len(x) // 2
    left = right = from_left = from_right = 0.0
    for i in range(middle):
        j = np.uint64(last - i)
        a, b, c, d = dt * alpha[i], dt * beta[i], dt * alpha[j], dt * beta[j]
        p, q = 1 / (1 + a + b - a * left), 1 / (1 + c + d - d * right)
        left, right = b * p, c * q
        from_left, from_right = x[i] * p + a * p * from_left, x[j] * q + d * q * from_right
        alpha[i], beta[i], pivot[i], x[i] = a * p, left, p, from_left
        alpha[j], beta[j], pivot[j], x[j] = right, d * q, q, from_right
    a, b = dt * alpha[middle], dt * beta[middle]
    p = 1 / (1 + a + b - a * left - b * right)
    alpha[middle], beta[middle], pivot[middle] = a * p, b * p, p
    left = right = x[middle] = (x[middle] + a * from_left + b * from_right) * p
    for distance in range(1, middle + 1):
        k, m = np.uint64(middle - distance), np.uint64(middle + distance)
        left = x[k] = x[k] + beta[k] * left
        right = x[m] = x[m] + alpha[m] * right


@_compiled
def _solve_again(alpha: Array, beta: Array, pivot: Array, x: Array, y: Array) -> None:
    """Solve for two more right-hand sides with the factors that `_solve` left."""
    last, middle = len(x) - 1, len(x) // 2
    xl = xr = yl = yr = 0.0
    for i in range(middle):
        j = np.uint64(last - i)
        xl, yl = x[i] * pivot[i] + alpha[i] * xl, y[i] * pivot[i] + alpha[i] * yl
        xr, yr = x[j] * pivot[j] + beta[j] * xr, y[j] * pivot[j] + beta[j] * yr
        x[i], y[i], x[j], y[j] = xl, yl, xr, yr
    xl = xr = x[middle] = x[middle] * pivot[middle] + alpha[middle] * xl + beta[middle] * xr
    yl = yr = y[middle] = y[middle] * pivot[middle] + alpha[middle] * yl + beta[middle] * yr
    for distance in range(1, middle + 1):
        k, m = np.uint64(middle - distance), np.uint64(middle + distance)
        xl, yl = x[k] + beta[k] * xl, y[k] + beta[k] * yl
        xr, yr = x[m] + alpha[m] * xr, y[m] + alpha[m] * yr
        x[k], y[k], x[m], y[m] = xl, yl, xr, yr
