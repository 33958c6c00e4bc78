"""One integral of a kernel.

An infinite range, and a finite one with a singular end, is taken in the logarithm of the distance from each end.
The error is bounded out to a horizon that lies well beyond the scale of every constant in the integrand. Further
out, as far as e^±REACH, the integrand is only looked at, so that part of the error is an estimate.
"""

from functools import cached_property

import numpy as np
import sympy

from lemmata_numeric.evaluation.improper import halves
from lemmata_numeric.evaluation.precision import precision
from lemmata_numeric.kernels.arrays import Column, Doubles, taken
from lemmata_numeric.kernels.graphs.interpreter import in_numpy
from lemmata_numeric.kernels.graphs.node import argument, in_order, node, replaced
from lemmata_numeric.kernels.graphs.numbers import in_doubles
from lemmata_numeric.kernels.graphs.rounding import DOUBLE
from lemmata_numeric.kernels.graphs.translation import lower
from lemmata_numeric.kernels.integrals.binder import Binder, sums
from lemmata_numeric.kernels.integrals.gauss import Panels

REACH, MARGIN = 512, 6
_STARTS = np.array([0.0, 0.5, 1, 2, 4])


class Quadrature(Binder):
    """Discs and intervals lose too much on the parts of a complex integrand, so its error is estimated throughout."""

    def prepare(self) -> bool:
        return all(panels.is_ready for panels in (self.ends if self.whole is None else [self.whole]))

    @cached_property
    def whole(self) -> Panels | None:
        if self.low.is_infinite or self.high.is_infinite:
            return None
        start, width = lower(self.low, self.args), lower(self.high - self.low, self.args)
        program = width * self.body_at(start + width * argument(len(self.args)))
        return Panels(program, len(self.args), 1, self.backend, not self.expr.has(sympy.I))

    @cached_property
    def ends(self) -> list[Panels]:
        """The range in pieces, each from an inner point towards an end."""
        found, own = [], argument(len(self.args))
        for body, t, direction in halves(self.expr.function, self.variable, self.low, self.high):
            step = node("exp", own if direction > 0 else -own)
            program = replaced(lower(body, [*self.args, t]), own, step)
            is_real = not body.has(sympy.I)
            found.append(
                Panels(program * step, len(self.args), REACH if is_real else REACH / 8, self.backend, is_real)
            )
        parts = [part for panels in found for part in in_order(panels.program)]
        moving = {own}
        for part in parts:
            moving |= {part} if any(used in moving for used in part.inputs) else set()
        steady = [used for part in parts if part in moving for used in part.inputs if used not in moving]
        self.constants = in_numpy(*map(in_doubles, dict.fromkeys([*steady, node("const", detail=1.0)])))
        return found

    def total(self, columns: list[Column], count: int) -> tuple[Doubles, Doubles]:
        if self.whole is None:
            return self._by_ends(columns, count)
        total, mass, error = self.whole.integrate(columns, np.zeros(count))
        if len(failed := np.flatnonzero(~(error <= 1e-9 * mass))):
            with precision():
                is_ready = all(panels.is_ready for panels in self.ends)
            if is_ready:
                total[failed], error[failed] = self._by_ends(taken(columns, failed), len(failed))
        return total, error

    def _by_ends(self, columns: list[Column], count: int) -> tuple[Doubles, Doubles]:
        sizes = [np.nan_to_num(abs(np.log(abs(x))), posinf=0) for x in self.constants(columns)]
        horizon = MARGIN + 2 * np.max([np.broadcast_to(size, count) for size in sizes], axis=0)
        scale = sum((_rough(panels, columns, count) for panels in self.ends), np.zeros(count))
        total, error = np.zeros(count), np.where(horizon < self.ends[0].length * 3 / 4, 0, np.inf)
        for panels in self.ends:
            value, mass, own = panels.integrate(columns, scale, horizon)
            beyond = panels.length * panels.glimpsed(
                columns, np.full(count, panels.length * 7 / 8), panels.length / 8
            )
            scale, total, error = np.fmax(scale, mass), total + value, error + own + DOUBLE * mass + beyond
        return total, error


def _rough(panels: Panels, columns: list[Column], count: int) -> Doubles:
    """Return about the integral of the absolute value near the start, by which to tell what is negligible."""
    points, owners = np.tile(_STARTS, count), np.arange(count).repeat(len(_STARTS))
    least = panels.between(taken(columns, owners), points, points).least
    return sums(owners, np.nan_to_num(np.exp(least) / 64, posinf=0), count)
