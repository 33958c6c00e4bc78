"""Vectors and matrices as inert, non-commutative expressions.

SymPy's own matrix expressions raise on a product that does not conform, and cancel as they are
built. A paper's product has to be held as printed before it can be judged.
"""

from collections.abc import Sequence
from typing import Any

import sympy
from sympy import Basic, Expr, Indexed, IndexedBase, Symbol, Tuple

from lemmata_numeric.errors import InputError
from lemmata_symbolic.notation import Trace, Transposed, symbol

Shape = tuple[Expr, Expr]

KINDS = ("general", "symmetric", "identity", "ones")


class Array(Symbol):
    """A named vector or matrix. `entries` is the letter of its entries, as sigma is for Sigma.

    Its kind is held in `form`, since SymPy has a `kind` of its own.
    """

    __slots__ = ("entries", "form", "shape")

    def __new__(cls, name: str, shape: Shape, kind: str = "general", entries: str = "") -> "Array":
        made = Symbol.__xnew__(cls, name, commutative=False)
        made.shape, made.form, made.entries = shape, kind, entries or name
        return made

    def __getnewargs_ex__(self) -> tuple[tuple[Any, ...], dict[str, Any]]:
        return (self.name, self.shape, self.form, self.entries), {}

    def _hashable_content(self) -> tuple[Any, ...]:
        return (self.name, *self.shape, self.form, self.entries)

    def _eval_power(self, exponent: Expr) -> Expr | None:
        return Inverse(self) ** -exponent if exponent.is_Integer and exponent < 0 else None

    def entry(self, *indices: Expr | int) -> Expr:
        """Return one entry, counting from 1. A vector takes one index, and a matrix two."""
        return Entry(self, *map(sympy.sympify, indices))

    @property
    def differential(self) -> "Array":
        """Return dW for a vector W of Brownian motions."""
        return differential(self)

    def column(self, index: Expr | int) -> Expr:
        """Return one column, counting from 1."""
        return self * Unit(sympy.sympify(index), self.shape[1])


class Inverse(Expr):
    """The inverse of its argument. Unlike a power, it never cancels against a neighbour."""

    is_commutative = False

    @property
    def arg(self) -> Expr:
        """SymPy's printers know a class of this name, and ask it for `arg`."""
        return self.args[0]


class Unit(Expr):
    """Unit(i, n): the column of length n with 1 in place i and 0 elsewhere."""

    is_commutative = False


class Explicit(Expr):
    """A matrix written out. Each argument is a Tuple that holds one row."""

    is_commutative = False


class MatrixExp(Expr):
    """The exponential of a square matrix."""

    is_commutative = False


class Block(Expr):
    """Block(j, *sizes): the columns of the identity at which block j, counting from 0, lies."""

    is_commutative = False


class ArrayMean(Expr):
    """The mean of a random vector, or of a formula in one."""

    is_commutative = False


class ArrayCovariance(Expr):
    """The covariance matrix of one random vector, or between two."""

    is_commutative = False


class Entry(Expr):
    """Entry(matrix, i, j) or Entry(vector, i): a scalar."""

    is_commutative = True
    is_real = True


def array(name: str, rows: Any, columns: Any, kind: str = "general", entries: str = "") -> Array:
    """Return the symbol of a vector or a matrix. A size is a whole number, a name or an expression."""
    shape = (_size(name, rows), _size(name, columns))
    if kind not in KINDS:
        raise InputError(f"the kind of {name} must be one of {', '.join(KINDS)}, not {kind!r}")
    if kind in ("symmetric", "identity") and shape[0] != shape[1]:
        raise InputError(f"{name} is {describe(shape)}, so it cannot be of the kind {kind!r}")
    return Array(name, shape, kind, entries)


def entry(name: str, *indices: Expr) -> Expr:
    """Return an indexed symbol whose vector or matrix is not declared."""
    return Indexed(IndexedBase(name, real=True), *indices)


def explicit(rows: Sequence[Sequence[Any]]) -> Expr:
    """Return the matrix that has these rows."""
    if not rows or not rows[0] or any(len(row) != len(rows[0]) for row in rows):
        raise InputError("the rows of a matrix must all have the same length, of at least 1")
    return Explicit(*(Tuple(*row) for row in rows))


def differential(of: Array) -> Array:
    """Return dW for a vector W: another vector of the same shape."""
    return Array(f"d{of.name}", of.shape, "differential", f"d{of.entries}")


def transpose(expr: Expr) -> Expr:
    """Return the transpose of an expression in vectors and matrices."""
    return expr if expr.is_commutative else Transposed(expr)


def has_matrices(expr: Basic) -> bool:
    """Whether anything in `expr` is a vector, a matrix or an indexed symbol."""
    return bool(expr.has(Array, Block, Explicit, Unit, Entry, Indexed, Trace, Transposed, sympy.MatrixBase))


def describe(shape: Shape | None) -> str:
    """Write a shape for a message."""
    return "a scalar" if shape is None else f"{shape[0]}×{shape[1]}"


def _size(name: str, size: Any) -> Expr:
    if isinstance(size, str) and size.isidentifier():
        return symbol(size)
    if isinstance(size, str) and size.isdecimal():
        size = int(size)
    if isinstance(size, int | sympy.Integer) and size > 0:
        return sympy.Integer(size)
    if isinstance(size, Expr) and size.free_symbols:
        return size
    raise InputError(f"a size of {name} must be a positive whole number or a name such as n, not {size!r}")
