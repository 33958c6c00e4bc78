"""The most general sizes with which the products and sums of some formulas conform."""

from collections.abc import Collection, Iterable

import sympy
from sympy import Basic, Expr, S

from lemmata_symbolic.core.arrays import Array, ArrayMean, Inverse
from lemmata_symbolic.core.shapes import NonConforming
from lemmata_symbolic.notation import Determinant, Gradient, LeastEigenvalue, Trace, Transposed

Shape = tuple[Expr, Expr]


class Sizes:
    """Only the `unknown` sizes may be made equal to others."""

    def __init__(self, unknown: Collection[Expr]) -> None:
        self._unknown = unknown
        self._same: dict[Expr, Expr] = {}

    def __getitem__(self, size: Expr) -> Expr:
        return self[self._same[size]] if size in self._same else size

    def join(self, first: Expr, second: Expr) -> None:
        first, second = sorted((self[first], self[second]), key=lambda size: size not in self._unknown)
        if first != second:
            if first not in self._unknown:
                raise NonConforming(f"{first} is not {second}")
            self._same[first] = second

    def alike(self, parts: Iterable[Basic]) -> Shape | None:
        """A number other than zero, beside a matrix, is a multiple of the identity."""
        parts = [part for part in parts if part != 0]
        shapes = [shape for shape in map(self.shape, parts) if shape]
        for shape in shapes:
            self.join(shape[0], shapes[0][0])
            self.join(shape[1], shapes[0][1])
        if 0 < len(shapes) < len(parts):
            self.join(*shapes[0])
        return self._settled(shapes[0]) if shapes else None

    def shape(self, expr: Basic) -> Shape | None:
        if isinstance(expr, Array):
            return self._settled(expr.shape)
        if not expr.has(Array):
            return None
        if expr.is_Add or expr.is_Relational:
            return self.alike(expr.args)
        if expr.is_Mul:
            return self._of_product(expr.args)
        first, *others = map(self.shape, expr.args)
        if isinstance(expr, Transposed):
            return first and (first[1], first[0])
        if isinstance(expr, Gradient):
            return others[0] if first is None else None
        if first and isinstance(
            expr, Inverse | Trace | Determinant | LeastEigenvalue | sympy.Pow | sympy.Abs
        ):
            self.join(*first)
        return self._settled(first) if first and isinstance(expr, Inverse | sympy.Pow | ArrayMean) else None

    def _of_product(self, factors: Iterable[Basic]) -> Shape | None:
        """A run from a row to a column is a number."""
        runs: list[Shape] = []
        for shape in filter(None, map(self.shape, factors)):
            if runs and self[shape[0]] != 1 and self[runs[-1][1]] != 1:
                self.join(runs[-1][1], shape[0])
                runs[-1] = runs[-1][0], shape[1]
            else:
                runs.append(shape)
            if self._settled(runs[-1]) is None:
                runs.pop()
        return (runs[0][0], runs[-1][1]) if runs else None

    def _settled(self, shape: Shape) -> Shape | None:
        rows, columns = self[shape[0]], self[shape[1]]
        return None if rows is S.One and columns is S.One else (rows, columns)
