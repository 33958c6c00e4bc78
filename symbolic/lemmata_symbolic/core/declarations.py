"""The ways in which a lone claim says what its vectors and matrices are."""

import re
from collections.abc import Iterable
from typing import Any

import sympy
from sympy import Basic, Expr, S
from sympy.matrices.expressions.matexpr import MatrixElement

from lemmata_numeric.errors import InputError
from lemmata_symbolic.core.arrays import Array, Entry, Inverse, array, explicit
from lemmata_symbolic.notation import Trace, Transposed, symbol

_MEMBERSHIP = re.compile(
    r"\s*(?P<names>[^=<>]+?)\s*\\in\s*\\math(?:bb|bf)\s*(?:\{R\}|R)\s*\^\s*"
    r"(?:(?P<length>[^\W_])|\{\s*(?P<rows>[^\W_]+)\s*(?:\\times\s*(?P<columns>[^\W_]+)\s*)?\})\s*"
)


def declared_shape(assumption: object) -> tuple[list[str], str, str] | None:
    r"""Return the names, rows and columns in `A, B \in \mathbb{R}^{n \times m}`. R^n holds columns."""
    found = _MEMBERSHIP.fullmatch(assumption) if isinstance(assumption, str) else None
    if found is None:
        return None
    return found["names"].split(","), found["length"] or found["rows"], found["columns"] or "1"


def identity_beside(arrays: Iterable[Array]) -> Expr:
    """Return what I means beside these arrays. Where they have several sizes, it fits any, as 1 does."""
    sizes = {size for each in arrays for size in each.shape} - {S.One}
    if len(sizes) != 1:
        return S.One
    (size,) = sizes
    return array("I", size, size, "identity")


def from_sympy(expr: Basic) -> Basic:
    """Return SymPy's matrices and matrix expressions in the engine's terms."""
    if isinstance(expr, sympy.MatrixBase):
        return explicit(expr.tolist())
    if not expr.has(sympy.MatrixExpr):
        return expr
    if isinstance(expr, sympy.MatrixSymbol | sympy.Identity | sympy.OneMatrix):
        rows, columns = (n.xreplace({s: symbol(s.name) for s in n.free_symbols}) for n in expr.shape)
        if isinstance(expr, sympy.MatrixSymbol):
            return array(expr.name, rows, columns)
        return (
            array("I", rows, columns, "identity") if expr.is_Identity else array("1", rows, columns, "ones")
        )
    if isinstance(expr, sympy.ZeroMatrix):
        return S.Zero
    args: list[Any] = [from_sympy(arg) for arg in expr.args]
    if isinstance(expr, MatrixElement):
        return Entry(args[0], args[1] + 1, args[2] + 1)
    if isinstance(expr, sympy.MatPow):
        return Inverse(args[0]) ** -args[1] if args[1].is_negative else args[0] ** args[1]
    counterparts = {
        sympy.MatMul: sympy.Mul,
        sympy.MatAdd: sympy.Add,
        sympy.Transpose: Transposed,
        sympy.Trace: Trace,
    }
    if type(expr) in counterparts:
        return counterparts[type(expr)](*args)
    if expr.is_Relational:
        return expr.func(*args, evaluate=False)
    if any(isinstance(part, sympy.MatrixExpr) for part in (expr, *expr.args)):
        raise InputError(f"SymPy's {type(expr).__name__} of a matrix is not covered")
    return expr.func(*args)
