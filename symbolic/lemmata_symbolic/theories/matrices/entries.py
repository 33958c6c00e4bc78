"""Write a conformed expression out entry by entry, at given sizes."""

import random
from collections.abc import Callable, Collection, Mapping
from functools import reduce
from itertools import combinations
from operator import mul
from typing import Any

import sympy
from sympy import Basic, Expr, Indexed, Matrix, Symbol

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.algebra.zero import is_zero
from lemmata_symbolic.core.arrays import Array, Block, Explicit, Inverse, MatrixExp, Unit, has_matrices
from lemmata_symbolic.core.shapes import NonConforming, scalar
from lemmata_symbolic.notation import Determinant, Kronecker, LeastEigenvalue, Trace, Transposed, symbol
from lemmata_symbolic.theories.matrices.fillings import Family, exponential

MOST_TERMS = 200

Pattern = Callable[[int, bool], Expr]  # from how far along an entry is, and whether it is on the diagonal


class Undefined(Exception):
    """At these sizes and entries an inverse does not exist, or an index is out of range."""


class Entries:
    """One instance of a claim. Each entry is a symbol, but for those of `filled`, which are numbers.

    The inverse of a matrix of symbols grows factorially, so such matrices are the ones to fill.
    Even draws are positive, for the sake of domains that ask for it. A `pattern` fills every entry, by its indices.
    """

    def __init__(
        self,
        sizes: Mapping[Symbol, Expr],
        filled: Collection[Array] = (),
        draw: int = 0,
        pattern: Pattern | None = None,
        families: Mapping[Array, Family] | None = None,
    ) -> None:
        self.sizes = dict(sizes)
        self.values: dict[Symbol, Expr] = {}
        self.determinants: list[Expr] = []
        self.indices: set[Expr] = set()
        self._filled = filled
        self._draw = draw
        self._pattern = pattern
        self._families = families or {}

    def __call__(self, expr: Basic) -> Any:
        """Return a SymPy matrix for a matrix, and a scalar for a scalar."""
        if not has_matrices(expr):
            return expr.subs(self.sizes) if expr.has(*self.sizes) else expr
        if isinstance(expr, Array):
            return self._array(expr)
        if isinstance(expr, Indexed):
            indices = [self._whole(index) for index in expr.indices]
            self.indices |= set(map(sympy.Integer, indices))
            return self._patterned(_entry(str(expr.base), indices), indices)
        if isinstance(expr, Unit):
            index, size = map(self._whole, expr.args)
            if not 1 <= index <= size:
                raise Undefined
            return sympy.eye(size)[:, index - 1]
        if isinstance(expr, Explicit):
            return Matrix([[self(cell) for cell in row] for row in expr.args])
        if isinstance(expr, Transposed):
            return self(expr.args[0]).T
        if isinstance(expr, Inverse):
            return self._inverse(self(expr.args[0]))
        if isinstance(expr, Trace):
            return self(expr.args[0]).trace()
        if isinstance(expr, Determinant):
            return sympy.factor(self(expr.args[0]).det(method="berkowitz"))
        if isinstance(expr, LeastEigenvalue):
            raise OutOfReach("an eigenvalue is covered only in A ≻ B or A ⪰ B")
        if isinstance(expr, MatrixExp):
            return exponential(self(expr.args[0]))
        if isinstance(expr, Kronecker):
            return sympy.kronecker_product(*map(self, expr.args))
        if isinstance(expr, Block):
            place, *sizes = map(self._whole, expr.args)
            return sympy.eye(sum(sizes))[:, sum(sizes[:place]) : sum(sizes[: place + 1])]
        if isinstance(expr, sympy.Sum | sympy.Product):
            return self._sum(expr)
        parts = [self(arg) for arg in expr.args]
        if expr.is_commutative is not False:
            return expr.func(*parts)
        result = parts[0]
        for part in parts[1:]:
            result = result + part if expr.is_Add else result * part if expr.is_Mul else result**part
        return result

    def between(self, low: Expr, high: Expr) -> range:
        """Return the values of a sum's index."""
        steps = range(self._whole(low), self._whole(high) + 1)
        if len(steps) > MOST_TERMS:
            raise OutOfReach(f"a sum over entries is written out only up to {MOST_TERMS} terms")
        return steps

    def _whole(self, expr: Expr) -> int:
        value = expr.xreplace(self.sizes)
        if not value.is_Integer:
            raise OutOfReach(f"the index or size {expr} is not a finite whole number")
        return int(value)

    def _array(self, array: Array) -> Matrix:
        rows, columns = map(self._whole, array.shape)
        if min(rows, columns) < 1:
            raise Undefined
        if array.form in ("identity", "ones", "zero"):
            return (
                sympy.eye(rows)
                if array.form == "identity"
                else sympy.ones(rows, columns) * int(array.form == "ones")
            )
        if array in self._families:
            return self._of_family(array, rows, columns)
        self.indices |= set(map(sympy.Integer, range(1, max(rows, columns) + 1)))
        return Matrix(rows, columns, lambda i, j: self._cell(array, int(i) + 1, int(j) + 1))

    def _of_family(self, array: Array, rows: int, columns: int) -> Matrix:
        draws, size = random.Random(f"{array.name} {self._draw}"), max(rows, columns)
        digits = Matrix(
            size, size, lambda *_: draws.randint(1, 9) * draws.choice((1, -1) if self._draw % 2 else (1,))
        )
        matrix = self._families[array](digits, self._draw)[:rows, :columns]
        if array.form == "symmetric":
            matrix = matrix if matrix == matrix.T else matrix + matrix.T
        for (i, j), value in matrix.todok().items():
            indices = [index + 1 for index, length in zip((i, j), array.shape, strict=True) if length != 1]
            self.values[_entry(array.entries, indices)] = value
        return matrix

    def minors(self, matrix: Expr, strict: bool) -> list[Expr]:
        """Return what must be positive, or not negative, for a matrix to be definite (Sylvester)."""
        value = self(matrix)
        if not all(map(is_zero, value - value.T)):
            raise Undefined
        places = range(value.rows)
        parts = (
            each for k in places for each in ([places[: k + 1]] if strict else combinations(places, k + 1))
        )
        return [sympy.factor(value.extract([*each], [*each]).det(method="berkowitz")) for each in parts]

    def _cell(self, array: Array, row: int, column: int) -> Expr:
        indices = [index for index, size in zip((row, column), array.shape, strict=True) if size != 1]
        name = _entry(array.entries, sorted(indices) if array.form == "symmetric" else indices)
        if array not in self._filled:
            return self._patterned(name, indices)
        draws = random.Random(f"{name} {self._draw}")
        sign = draws.choice((1, -1)) if self._draw % 2 else 1
        return self.values.setdefault(name, sympy.Integer(sign * draws.randint(1, 9)))

    def _patterned(self, name: Symbol, indices: list[int]) -> Expr:
        if self._pattern is None:
            return name
        return self.values.setdefault(
            name, self._pattern(max(1, sum(indices) - len(indices) + 1), len(set(indices)) == 1)
        )

    def _inverse(self, matrix: Matrix) -> Matrix:
        determinant = sympy.factor(matrix.det(method="berkowitz"))
        if determinant == 0:
            raise Undefined
        if determinant.free_symbols:
            self.determinants.append(determinant)
        return matrix.adjugate(method="berkowitz") / determinant

    def _sum(self, expr: Expr) -> Any:
        *inner, (index, low, high) = expr.limits
        term = expr.func(expr.function, *inner) if inner else expr.function
        steps = self.between(low, high)
        if not steps and (term.is_commutative is False or steps.stop < steps.start):
            raise Undefined
        terms = [self(term.subs(index, step)) for step in steps]
        if isinstance(expr, sympy.Product):
            return reduce(mul, terms, sympy.S.One)
        return sum(terms[1:], terms[0]) if terms else sympy.S.Zero


def fixed_value(expr: Expr) -> Expr:
    """Return a scalar that is built from matrices of fixed sizes, in terms of their entries."""
    try:
        return Entries({})(scalar(expr))
    except NonConforming as error:
        raise OutOfReach(f"the shapes do not conform: {error}") from None
    except Undefined:
        raise OutOfReach("an inverse does not exist, or an index is out of range") from None


def _entry(name: str, indices: list[int]) -> Symbol:
    separator = "" if all(0 <= index <= 9 for index in indices) else ","
    return symbol(f"{name}_{separator.join(map(str, indices))}" if indices else name)
