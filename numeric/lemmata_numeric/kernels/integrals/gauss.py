"""Adaptive Gauss-Legendre quadrature of many integrals at once, with a bound on the error.

If the integrand is analytic and at most M in size on the Bernstein ellipse RHO about a panel of
half-width h, then n nodes err by at most 64 h M / (15 (RHO² - 1) RHO^(2n - 2)). So a narrow peak
cannot be missed: M shows it, and the panel is halved. Interval arithmetic gives a second bound, which
needs no smoothness, and which ends the halving in a tail and beside a kink.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from lemmata_numeric.evaluation.improper import gauss_legendre
from lemmata_numeric.kernels.arrays import Column, Doubles, Places, taken
from lemmata_numeric.kernels.backends import Backend
from lemmata_numeric.kernels.graphs.bounds import Bounds
from lemmata_numeric.kernels.graphs.node import Node, argument, constant, node, replaced
from lemmata_numeric.kernels.graphs.rounding import DOUBLE, Mode
from lemmata_numeric.kernels.integrals.binder import run, sums, unchecked
from lemmata_numeric.kernels.integrals.discs import Discs
from lemmata_numeric.kernels.integrals.sizes import Sized, in_intervals

NODES, RHO = 24, 4.0
DEEPEST, MOST_PANELS = 44, 256
_DISC = (RHO + 1 / RHO) / 2
_TRUNCATION = 64 / (15 * (RHO**2 - 1) * RHO ** (2 * NODES - 2))
# Interval arithmetic is slower than the loops, so on a finite range it waits until a smooth integrand would be done.
_SMOOTH_DEPTH = 4
_LOOKS = np.array([-1, -0.47, 0.03, 0.53, 1])


@dataclass
class Panels:
    """An integrand on [0, length], whose variable is the argument at `place`.

    Unless it `is_bounded`, the truncation is estimated from the last Legendre coefficients, on short panels.
    """

    program: Node
    place: int
    length: float
    backend: Backend
    is_bounded: bool = True

    @cached_property
    def is_ready(self) -> bool:
        own = argument(self.place)
        measured = node("measured", own, own * (2 * DOUBLE))
        program = replaced(self.program, own, measured)
        bounds = Bounds(Mode.CAREFUL)

        def height() -> tuple[Sequence[Node], list[Node]]:
            return unchecked([bounds(program).value, (bounds(program).error or constant(0)) * DOUBLE])

        def disc() -> tuple[Sequence[Node], list[Node]]:
            return unchecked([Discs(bounds, measured, argument(self.place + 1)).greatest(program)])

        self.heights = self.backend.runner(height)
        self.discs = self.backend.runner(disc) if self.heights and self.is_bounded else None
        self.intervals = in_intervals(self.program)
        _rule()
        return self.heights is not None

    def between(self, columns: list[Column], low: Doubles, high: Doubles) -> Sized:
        found = self.intervals([*((column, column) for column in columns), (low, high)])
        return Sized(*(np.broadcast_to(each, low.shape) for each in found))

    def glimpsed(self, columns: list[Column], middles: Doubles, half: float) -> Doubles:
        """Return the greatest size at a few points of each panel."""
        points = (middles[:, None] + half * _LOOKS).ravel()
        found = self.between(_repeated(columns, len(_LOOKS)), points, points)
        return np.exp(found.most.reshape(-1, len(_LOOKS)).max(axis=1))

    def integrate(
        self, columns: list[Column], scale: Doubles, horizon: Doubles | None = None
    ) -> tuple[Doubles, Doubles, Doubles]:
        """Return the integral, that of the absolute value, and the error.

        `scale` is the size of what the integral will be added to. Beyond the `horizon`, a panel is dropped if
        the integrand is negligible at a few points of it.
        """
        count, half = len(scale), self.length / 2
        total, mass, error = np.zeros((3, count))
        owners, middles = np.arange(count), np.full(count, half)
        for depth in range(DEEPEST + 1):
            own = taken(columns, owners)
            value, size, rounding, truncation = found = self._gauss(own, middles, half)
            estimate = scale + mass + sums(owners, np.where(rounding + truncation < size, size, 0), count)
            allowed = 4 * DOUBLE * estimate[owners]
            open_ = np.flatnonzero(~(truncation + rounding * 0 <= allowed))
            if len(open_) and (horizon is not None or depth >= _SMOOTH_DEPTH):
                is_far = None if horizon is None else middles[open_] - half >= horizon[owners[open_]]
                is_far = is_far if self.is_bounded or half > 0.5 else np.ones(len(open_), dtype=bool)
                self._by_sizes(taken(own, open_), middles[open_], half, is_far, found, open_, allowed[open_])
            done = (truncation + rounding * 0 <= allowed) | (depth == DEEPEST)
            done |= (np.bincount(owners, minlength=count) > MOST_PANELS)[owners]
            total += sums(owners[done], value[done], count)
            mass += sums(owners[done], size[done], count)
            error += sums(owners[done], (rounding + truncation)[done], count)
            # Each addition rounds, and a product may underflow.
            added = np.bincount(owners[done], minlength=count)
            error += DOUBLE * (mass * (added > 0) + added * sums(owners[done], size[done], count))
            if done.all():
                break
            half /= 2
            owners, middles = owners[~done].repeat(2), (middles[~done, None] + [-half, half]).ravel()
        return total, mass, error + (NODES + 2) * DOUBLE * mass + (mass > 0) * 2.0**-1050

    def _gauss(self, columns: list[Column], middles: Doubles, half: float) -> Doubles:
        """Return for each panel the rule's value, that for the absolute value, its rounding and its truncation."""
        assert self.heights
        nodes, weights, last = _rule()
        inside = (middles[:, None] + half * nodes).ravel()
        values, rounding = run(self.heights, [*_repeated(columns, NODES), inside], 2, len(inside)).reshape(
            2, -1, NODES
        )
        value, size, rounding = (
            half * np.einsum("ij,j->i", x, weights) for x in (values, abs(values), rounding)
        )
        if self.discs:
            (greatest,) = run(self.discs, [*columns, middles, np.array(_DISC * half)], 1, len(middles))
            return np.array([value, size, rounding, greatest * (half * _TRUNCATION)])
        tail = half * abs(np.einsum("ij,kj->ik", values, last)).sum(axis=1)
        tail = np.where(tail < 1e-9 * size, tail * 1e-8, np.where(tail < 100 * rounding, 0, tail))
        return np.array([value, size, rounding, tail if half <= min(2, self.length / 8) else tail + np.inf])

    def _by_sizes(
        self,
        columns: list[Column],
        middles: Doubles,
        half: float,
        is_far: np.ndarray | None,
        found: Doubles,
        places: Places,
        allowed: Doubles,
    ) -> None:
        """Mend what `_gauss` found at these places, where the integrand's range or its size says more."""
        sized = self.between(columns, middles - half, middles + half)
        spread = (sized.high - sized.low) * (2 * half) + sized.most * 0
        found[3, places] = np.where(np.isfinite(spread), np.fmin(found[3, places], spread), found[3, places])
        most = np.exp(sized.most)
        if is_far is not None and len(far := np.flatnonzero(is_far & ~(most * (2 * half) <= allowed))):
            most[far] = self.glimpsed(taken(columns, far), middles[far], half)
        gone = most * (2 * half) <= allowed
        found[:3, places[gone]], found[3, places[gone]] = 0, most[gone] * (2 * half)


def _repeated(columns: list[Column], times: int) -> list[Column]:
    return [column.repeat(times) if column.ndim else column for column in columns]


@cache
def _rule() -> tuple[Doubles, Doubles, Doubles]:
    """Return the nodes, the weights, and the rows that give the last Legendre coefficients."""
    nodes, weights = (np.array(list(map(float, each))) for each in zip(*gauss_legendre(NODES), strict=True))
    return nodes, weights, np.polynomial.legendre.legvander(nodes, NODES - 1).T[-4:] * weights * NODES
