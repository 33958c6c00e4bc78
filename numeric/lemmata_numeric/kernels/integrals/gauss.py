"""Adaptive Gauss-Legendre quadrature of many integrals at once, with a bound on the error.

If the integrand is analytic and at most M in size on the Bernstein ellipse RHO about a panel of
half-width h, then n nodes err by at most 64 h M / (15 (RHO² - 1) RHO^(2n - 2)). So a narrow peak
cannot be missed: M shows it, and the panel is halved.
"""

from collections.abc import Sequence
from functools import cache, cached_property

import numpy as np
import sympy
from sympy import Dummy, Symbol

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.improper import gauss_legendre
from lemmata_numeric.evaluation.precision import precision
from lemmata_numeric.kernels.arrays import Column, Doubles, Places, taken
from lemmata_numeric.kernels.backends import Backend, Runner
from lemmata_numeric.kernels.graphs.bounds import DOUBLE, Bounds, Mode
from lemmata_numeric.kernels.graphs.node import Node, argument, constant, node, rebuilt
from lemmata_numeric.kernels.graphs.translation import lower
from lemmata_numeric.kernels.integrals.discs import Discs

NODES, RHO = 24, 4.0
DEEPEST, MOST_PANELS = 40, 64
_DISC = (RHO + 1 / RHO) / 2
_TRUNCATION = 64 / (15 * (RHO**2 - 1) * RHO ** (2 * NODES - 2))
_BLOCK = 1024


class Quadrature:
    """One integral as a function of a kernel's arguments. Its error is infinite where the method fails."""

    def __init__(self, integral: sympy.Integral, args: Sequence[Symbol], backend: Backend) -> None:
        self.integral, self.args, self.backend = integral, tuple(args), backend

    def __call__(self, columns: Sequence[Column]) -> tuple[Column, Column]:
        """Return the values and their absolute errors."""
        unused = np.zeros(())
        needed = self.integral.free_symbols
        columns = [
            column if name in needed else unused for name, column in zip(self.args, columns, strict=True)
        ]
        count = max((column.size for column in columns), default=1)
        values, errors = np.zeros(count), np.full(count, np.inf)
        with precision():
            runners = self.runners
        with np.errstate(all="ignore"):
            for start in range(0, count if runners else 0, _BLOCK):
                block = slice(start, start + _BLOCK)
                values[block], errors[block] = self.integrate(taken(columns, block), len(values[block]))
        shape = (count,) if any(column.ndim for column in columns) else ()
        return values.reshape(shape), errors.reshape(shape)

    @cached_property
    def runners(self) -> list[Runner]:
        """On [0, 1]: the integrand, its rounding error, and its greatest size on a disc."""
        ((variable, low, high),) = self.integral.limits
        if low.is_infinite or high.is_infinite:
            return []
        place = len(self.args)
        share, radius, inner = argument(place), argument(place + 1), Dummy(real=True)
        start, width = lower(low, self.args), lower(high - low, self.args)
        position = start + width * node("measured", share, share * (4 * DOUBLE))
        integrand = lower(self.integral.function.xreplace({variable: inner}), [*self.args, inner])
        program = width * rebuilt(integrand, lambda part: position if part is share else part)
        bounds = Bounds(Mode.CAREFUL)
        try:
            result = bounds(program)
        except OutOfReach:
            return []
        discs = Discs(bounds, node("measured", share, share * (4 * DOUBLE)), radius)
        outputs: list[Node] = [result.value, (result.error or constant(0)) * DOUBLE, discs.greatest(program)]
        _rule()
        return [self.backend.runner(output, node("true"), place + 2) for output in outputs]

    def integrate(self, columns: list[Column], count: int) -> tuple[Doubles, Doubles]:
        nodes, weights = _rule()
        total, mass, error = np.zeros((3, count))
        owners, middles, half = np.arange(count), np.full(count, 0.5), 0.5
        for depth in range(DEEPEST + 1):
            inside = (middles[:, None] + half * nodes).ravel()
            points = [*taken(columns, owners.repeat(NODES)), inside, np.zeros(())]
            values, rounding = (self.run(k, points, len(inside)).reshape(-1, NODES) for k in (0, 1))
            discs = [*taken(columns, owners), middles, np.array(_DISC * half)]
            truncation = self.run(2, discs, len(owners)) * (half * _TRUNCATION)
            sizes = half * (abs(values) @ weights)
            estimate = mass + _sums(owners, sizes, count)
            crowded = np.bincount(owners, minlength=count) > MOST_PANELS
            hopeless = ~np.isfinite(estimate + _sums(owners, rounding.sum(axis=1), count))
            done = (
                (truncation <= DOUBLE * estimate[owners]) | (crowded | hopeless)[owners] | (depth == DEEPEST)
            )
            total += _sums(owners[done], half * (values[done] * weights).sum(axis=1), count)
            mass += _sums(owners[done], sizes[done], count)
            error += _sums(owners[done], (half * (rounding @ weights) + truncation)[done], count)
            # Each addition rounds, and a product may underflow.
            error += (
                DOUBLE * (mass * (1 + np.bincount(owners[done], minlength=count))) + (mass > 0) * 2.0**-1060
            )
            if done.all():
                break
            half /= 2
            owners, middles = owners[~done].repeat(2), (middles[~done, None] + [-half, half]).ravel()
        return total, error + (NODES + 2) * DOUBLE * mass

    def run(self, which: int, columns: list[Column], count: int) -> Doubles:
        out = np.empty(count)
        self.runners[which](columns, out)
        return out


def _sums(owners: Places, values: Doubles, count: int) -> Doubles:
    return np.bincount(owners, values, minlength=count).astype(np.float64)


@cache
def _rule() -> tuple[Doubles, Doubles]:
    pairs = gauss_legendre(NODES)
    return np.array([float(x) for x, _ in pairs]), np.array([float(weight) for _, weight in pairs])
