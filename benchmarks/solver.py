"""The HJB solver against the same scheme in NumPy and SciPy, its growth with size, and the simulator's cost.

The problem is mean quadratic variation in Wang and Forsyth's Table 3, with bankruptcy allowed.
Both solvers start from the same stencils, which are made once and not timed.
"""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from math import inf

import numpy as np
import sympy
from scipy.linalg import solve_banded

import lemmata
from lemmata_numeric.pde.grid import interpolate
from lemmata_numeric.pde.problem import Problem
from lemmata_numeric.pde.sweep import Mesh, Reward, Scheme
from lemmata_numeric.pde.time_steps import TOLERANCE

t, w, q = sympy.symbols("t w q", real=True)
RATE, SIGMA, XI, PI, AVERSION = map(sympy.Rational, ("0.03", "0.15", "1/3", "0.1", "0.6"))
DRIFT = RATE * w + q * XI * SIGMA + PI
PROBLEM = Problem(t, w, q, DRIFT, (q * SIGMA) ** 2, (-sympy.oo, sympy.oo), (-inf, inf), 1.0, 20.0)


def compiled(scheme: Scheme) -> list[float]:
    marched = scheme.march(Reward(scheme.nodes, float(AVERSION), float(RATE)))
    return [marched.value, marched.mean, marched.square, marched.variance]


@np.errstate(all="ignore")
def plain(scheme: Scheme) -> list[float]:
    """The same stencils, maximisation, stopping rule and four equations, vectorised over the pieces."""
    mesh = scheme.mesh
    nodes, variance, dt = scheme.nodes, scheme.stencils.variance, PROBLEM.horizon / mesh.steps
    owner = np.concatenate([np.arange(node, node + count) for _, node, count in scheme.stencils.runs])
    order = np.argsort(owner, kind="stable")
    owner, (low, high, a0, a1, a2, b0, b1, b2) = owner[order], scheme.stencils.pieces.take(order, axis=1)
    firsts, linear, square = np.searchsorted(owner, np.arange(len(nodes))), *variance[1:].take(owner, axis=1)
    value = guess = nodes
    moments = np.array([nodes, nodes**2, 0 * nodes])
    bands, gaps, chosen = np.zeros((3, len(nodes))), np.zeros(len(nodes) + 1), firsts.copy()
    for step in range(1, mesh.steps + 1):
        weight, old = float(AVERSION) * np.exp(2 * float(RATE) * dt * step), value
        for iteration in range(step > 1, 100):
            gaps[1:-1] = guess[1:] - guess[:-1]
            down, up = -gaps[:-1].take(owner), gaps[1:].take(owner)
            h1, h2 = a1 * down + b1 * up - weight * linear, a2 * down + b2 * up - weight * square
            end = np.where(h1 + h2 * (low + high) > 0, high, low)
            p = np.where(h2 < 0, np.minimum(np.maximum(-0.5 * h1 / h2, low), high), end)
            gain = a0 * down + b0 * up + p * (h1 + p * h2)
            winners = np.flatnonzero(gain == np.maximum.reduceat(gain, firsts).take(owner))
            chosen[owner[winners]] = winners
            alpha = dt * np.maximum((a0 + p * (a1 + p * a2)).take(chosen), 0)
            beta = dt * np.maximum((b0 + p * (b1 + p * b2)).take(chosen), 0)
            p = p.take(chosen)
            risk = dt * (variance[0] + p * (variance[1] + p * variance[2]))
            bands[0, 1:], bands[1], bands[2, :-1] = -beta[:-1], 1 + alpha + beta, -alpha[1:]
            value = solve_banded((1, 1), bands, old - weight * risk, check_finite=False)
            if iteration and (np.abs(value - guess) <= TOLERANCE * (np.abs(value) + PROBLEM.scale)).all():
                break
            guess = value
        slope = (moments[0, 2:] - moments[0, :-2]) / (nodes[2:] - nodes[:-2])
        moments[2, 1:-1] += slope**2 * risk[1:-1]
        following = value - weight * np.exp(2 * float(RATE) * dt) * risk
        solved = solve_banded((1, 1), bands, np.vstack([moments, following]).T, check_finite=False).T
        moments, guess = solved[:3], solved[3]
    return interpolate(nodes, np.vstack([value, moments]), PROBLEM.start).tolist()


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """Return the least CPU time of a few runs."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def simulation(steps: int) -> None:
    fund = lemmata.SDE(drift={w: DRIFT}, diffusion={w: [q * SIGMA]}, time=t)
    lemmata.simulate(fund, policy={q: 8 - w}, start={w: 1}, horizon=20, paths=10_000, steps=steps)


def peak(steps: int) -> int:
    tracemalloc.start()
    simulation(steps)
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most


def main() -> None:
    meshes = Mesh(1456, 320), Mesh(2560, 640), Mesh(8096, 2024)
    first, default, large = (Scheme(PROBLEM, mesh) for mesh in meshes)
    np.testing.assert_allclose(compiled(first), plain(first), rtol=1e-7)
    print("| measure | measured |\n|---|---|")
    for scheme, name in ((first, "the paper's first grid"), (default, "the default grid")):
        rounds = [
            (seconds(partial(compiled, scheme), 1), seconds(partial(plain, scheme), 1)) for _ in range(9)
        ]
        fast, slow = np.min(rounds, axis=0)
        size = f"{len(scheme.nodes):,} nodes × {scheme.mesh.steps} steps"
        times = f"{slow / fast:.1f}× ({1e3 * fast:.0f} ms against {1e3 * slow:.0f} ms)"
        print(f"| solver against NumPy and SciPy, {name}, {size} | {times} |")
    small, big = (
        1e9 * seconds(partial(compiled, scheme), 5) / (len(scheme.nodes) * scheme.mesh.steps)
        for scheme in (default, large)
    )
    growth = f"{big / small:.2f}× ({big:.0f} ns against {small:.0f} ns)"
    print(f"| time per node and step at ten times the default size | {growth} |")
    print(f"| simulator, per path and step | {seconds(lambda: simulation(2000)) / 2e7 * 1e9:.0f} ns |")
    print(f"| simulator's peak memory at ten times the steps | {peak(4000) / peak(400):.2f}× |")


if __name__ == "__main__":
    main()
