"""A finite sum or product whose length is an argument, or is too great to write out."""

import math
from collections.abc import Sequence

import numpy as np
import sympy

from lemmata_numeric.kernels.arrays import Column, Doubles, taken
from lemmata_numeric.kernels.exact import MOST_TERMS
from lemmata_numeric.kernels.graphs.bounds import Bounds
from lemmata_numeric.kernels.graphs.node import (
    Node,
    argument,
    constant,
    equal,
    every,
    in_order,
    node,
    rebuilt,
    select,
)
from lemmata_numeric.kernels.graphs.rounding import DOUBLE, Mode
from lemmata_numeric.kernels.graphs.scaled import scaled
from lemmata_numeric.kernels.graphs.translation import lower
from lemmata_numeric.kernels.integrals.binder import Binder, run, unchecked

_AT_ONCE = 2**15
_EXACT = ("add", "sub", "mul", "neg", "arg", "number", "min", "max", "abs", "floor", "ceiling")
_LEAST_PRODUCT = 1e-290


class Series(Binder):
    """The terms of each point make a row, and are combined in pairs, so that the rounding of a sum grows slowly."""

    def prepare(self) -> bool:
        self.ends = self.backend.runner(
            lambda: unchecked([self._whole(end) for end in (self.low, self.high)])
        )
        self.terms = self.backend.runner(self._term)
        return self.ends is not None and self.terms is not None

    def _whole(self, end: sympy.Expr) -> Node:
        """Return the program of an end. It is NaN unless each step is on small whole numbers, and so is exact."""
        program, bounds = lower(end, self.args), Bounds(Mode.CAREFUL)
        steps = in_order(
            program, stop={part for part in in_order(program) if part.op in ("floor", "ceiling")}
        )
        tests = [
            equal(node("floor", value := bounds(part).value), value) & (abs(value) < 2.0**40)
            if part.op in _EXACT and (part.op != "number" or part.detail.is_Integer)
            else ~node("true")
            for part in steps
        ]
        found = bounds(program)
        return select(every([*tests, (found.error or constant(0)) < math.inf]), found.value, math.nan)

    def _term(self) -> tuple[Sequence[Node], list[Node]]:
        term = self.body_at(argument(len(self.args)))
        far, exponents = scaled(rebuilt(term, lambda part: part.inputs[0] if part.op == "best" else part))
        found = Bounds(Mode.CAREFUL)(node("best", term, far) if exponents[1:] else term)  # as for x^k/k!
        return unchecked([found.value, found.error or constant(0)])

    def total(self, columns: list[Column], count: int) -> tuple[Doubles, Doubles]:
        assert self.ends
        low, high = run(self.ends, columns, 2, count)
        lengths = high - low + 1
        values, errors = np.full(count, np.nan), np.full(count, np.inf)
        orders = np.where(
            (lengths >= 0) & (lengths <= MOST_TERMS), np.ceil(np.log2(np.maximum(lengths, 4))), 0
        )
        for order in filter(None, map(int, np.unique(orders))):
            alike = np.flatnonzero(orders == order)
            for own in np.array_split(alike, min(len(alike), math.ceil(len(alike) * 2**order / _AT_ONCE))):
                values[own], errors[own] = self._rows(taken(columns, own), low[own], lengths[own], order)
        return values, errors

    def _rows(
        self, columns: list[Column], low: Doubles, lengths: Doubles, order: int
    ) -> tuple[Doubles, Doubles]:
        """Each point has at most 2^order terms."""
        assert self.terms
        steps = np.arange(2.0**order)[:, None]
        points = [np.tile(column, len(steps)) if column.ndim else column for column in columns]
        points.append((low + np.minimum(steps, np.maximum(lengths - 1, 0))).ravel())
        found = run(self.terms, points, 2, len(points[-1])).reshape(2, len(steps), -1)
        is_sum, inside = isinstance(self.expr, sympy.Sum), steps < lengths
        terms, errors = np.where(inside, found[0], 0 if is_sum else 1), np.where(inside, found[1], 0)
        if is_sum:
            units = errors.sum(axis=0) + order * abs(terms).sum(axis=0)
        else:  # A zero factor gives NaN here, and is left to ball arithmetic.
            units = (errors / abs(terms)).sum(axis=0) + lengths
        while len(terms) > 1:
            terms = (np.add if is_sum else np.multiply)(*np.split(terms, 2))
            terms = terms if is_sum else np.where(abs(terms) < _LEAST_PRODUCT, np.nan, terms)
        error = units * DOUBLE * (1 if is_sum else abs(terms[0]))
        return terms[0], error + (units > 0) * 2.0**-1074
