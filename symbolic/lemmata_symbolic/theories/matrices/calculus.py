"""Derivatives of vectors and matrices in a number, and gradients, Jacobians and Hessians in a vector or a matrix."""

from collections.abc import Callable, Set

import sympy
from sympy import Add, Dummy, Expr, Mul, S, Symbol

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.functions.table import record_of
from lemmata_symbolic.core.arrays import (
    Array,
    Explicit,
    Inverse,
    MatrixExp,
    explicit,
    has_matrices,
    transpose,
)
from lemmata_symbolic.core.binders import diff
from lemmata_symbolic.core.shapes import conform, factors_of
from lemmata_symbolic.notation import Determinant, Gradient, Trace, Transposed

_NUMBERS = (Trace, Determinant, sympy.Sum)


def without_derivatives(expr: Expr, moving: Set[tuple[Array, Symbol]], by_rows: bool = False) -> Expr:
    """Work out each derivative. `moving` holds the arrays that depend on a variable.

    A gradient has the shape of its variable, and a Jacobian a column for each of its entries, or `by_rows` a row.
    """
    if not expr.has(sympy.Derivative, Gradient) or not has_matrices(expr):
        return expr
    if isinstance(expr, Gradient):
        inner, x = conform(without_derivatives(expr.args[0], moving)), expr.args[1]
        if not isinstance(x, Array) or not inner.expr.has(x):
            raise OutOfReach(f"it is not known how {expr.args[0]} depends on {x}")
        if inner.shape is None:
            value = gradient(inner.expr, x)
            return transpose(value) if by_rows and x.shape[1] == 1 else value
        if x.shape[1] != 1 or 1 not in inner.shape:
            raise OutOfReach(
                "the derivative of a matrix in a vector, or of a vector in a matrix, is not covered"
            )
        value = jacobian(inner.expr if inner.shape[1] == 1 else Transposed(inner.expr), x)
        return transpose(value) if by_rows else value
    if isinstance(expr, sympy.Derivative):
        value = without_derivatives(expr.expr, moving, by_rows)
        for x in expr.variables:
            own = {array for array, variable in moving if variable == x}
            if (
                not x.is_Symbol
                or has_matrices(x)
                or not value.has(x, *own, *(_rate(each, x) for each in own))
            ):
                raise OutOfReach(f"it is not known how {expr.expr} depends on {x}")
            value = derivative(conform(value).expr, x, own | {_rate(each, x) for each in own})
        return value
    return expr.func(*(without_derivatives(arg, moving, by_rows) for arg in expr.args))


def _rate(array: Array, x: Symbol) -> Array:
    name = f"d{array.name}/d{x}"
    return Array(name, array.shape, "symmetric" if array.form == "symmetric" else "general")


def _by_chain_rule(expr: Expr, of_part: Callable[[Expr], Expr], x: Symbol | None = None) -> Expr:
    """Differentiate a formula in traces, determinants and sums, and perhaps in x itself."""
    marks: dict[Expr, Dummy] = {}

    def marked(part: Expr) -> Expr:
        if isinstance(part, (*_NUMBERS, sympy.Indexed)):
            return marks.setdefault(part, Dummy(real=True))
        is_smooth = (
            part.is_Add
            or part.is_Mul
            or part.is_Pow
            or ((record := record_of(part)) and not record.has_corners)
        )
        if part.args and not is_smooth:
            raise OutOfReach(f"the derivative of {type(part).__name__} is not covered among matrices")
        return part.func(*map(marked, part.args)) if part.args else part

    plain = marked(expr)
    back = {mark: part for part, mark in marks.items()}
    terms = (
        diff(plain, mark).xreplace(back) * of_part(part)
        for part, mark in marks.items()
        if not part.is_Indexed
    )
    return Add(*terms, diff(plain, x).xreplace(back) if x else S.Zero)


def derivative(expr: Expr, x: Symbol, moving: Set[Array]) -> Expr:
    """Return the derivative of a conformed expression in a number."""

    def of(part: Expr) -> Expr:
        return derivative(part, x, moving)

    if not expr.has(x, *moving):
        return S.Zero
    if isinstance(expr, Array):
        return _rate(expr, x)
    if isinstance(expr, Trace | Transposed):
        return expr.func(inner) if (inner := of(expr.args[0])) != 0 else inner
    if isinstance(expr, Inverse):
        return -expr * of(expr.args[0]) * expr
    if isinstance(expr, Determinant):  # Jacobi's formula
        return expr * Trace(Inverse(expr.args[0]) * of(expr.args[0]))
    if isinstance(expr, sympy.Sum):
        if any(end.has(x) or end.is_infinite for limits in expr.limits for end in limits):
            raise OutOfReach("only a finite sum is differentiated term by term")
        return sympy.Sum(inner, *expr.limits) if (inner := of(expr.function)) != 0 else inner
    if isinstance(expr, Explicit):
        return explicit([[of(cell) for cell in row] for row in expr.args])
    if isinstance(expr, MatrixExp):
        if Mul(*expr.args[0].args_cnc()[1]).has(x, *moving):
            raise OutOfReach("the derivative of exp(A) is covered only where A moves along one matrix")
        return of(expr.args[0]) * expr
    if expr.is_commutative:
        return _by_chain_rule(expr, of, x)
    if expr.is_Add:
        return Add(*map(of, expr.args))
    factors = _chain(expr)
    return Add(*(Mul(*factors[:j], of(factor), *factors[j + 1 :]) for j, factor in enumerate(factors)))


def _chain(expr: Expr) -> list[Expr]:
    if expr.is_Pow and expr.exp.is_Integer and 1 < expr.exp < 10:
        return [expr.base] * int(expr.exp)
    if not expr.is_Mul:
        raise OutOfReach(f"the derivative of {type(expr).__name__} is not covered")
    return factors_of(expr)


def gradient(expr: Expr, x: Array) -> Expr:
    """Return the gradient of a conformed number: entry (i, j) is its derivative in entry (i, j) of x."""

    def of_part(part: Expr) -> Expr:
        if not part.has(x):
            return S.Zero
        if isinstance(part, sympy.Sum):
            raise OutOfReach("the gradient of a sum over entries is not covered")
        weight = part * Inverse(part.args[0]) if isinstance(part, Determinant) else S.One
        return _backwards(part.args[0], weight, x)

    return _by_chain_rule(expr, of_part)


def _backwards(matrix: Expr, weight: Expr, x: Array) -> Expr:
    """Return the gradient of tr(weight matrix), with the weight held fixed."""
    if not matrix.has(x):
        return S.Zero
    if matrix == x:
        return weight * Array("I", x.shape, "identity") if weight.is_commutative else Transposed(weight)
    if isinstance(matrix, Transposed):
        return _backwards(matrix.args[0], transpose(weight), x)
    if isinstance(matrix, Inverse):
        return _backwards(matrix.args[0], -matrix * weight * matrix, x)
    if matrix.is_Add:
        return Add(*(_backwards(term, weight, x) for term in matrix.args))
    numbers, chain = sympy.sift(_chain(matrix), lambda each: bool(each.is_commutative), binary=True)
    scale = Mul(*numbers)
    own = (
        _backwards(each, scale * Mul(*chain[j + 1 :], weight, *chain[:j]), x) for j, each in enumerate(chain)
    )
    return Add(*own, Trace(Mul(weight, *chain)) * gradient(scale, x) if scale.has(x) else S.Zero)


def jacobian(column: Expr, x: Array) -> Expr:
    """Return the matrix whose entry (i, j) is the derivative of entry i of a column in entry j of x."""
    column = _turned(conform(column).expr, False)
    if not column.has(x):
        return S.Zero
    if column == x:
        return Array("I", (x.shape[0],) * 2, "identity")
    if column.is_Add:
        return Add(*(jacobian(term, x) for term in column.args))
    numbers, (*before, last) = sympy.sift(_chain(column), lambda each: bool(each.is_commutative), binary=True)
    for place, factor in enumerate(before):
        if factor.has(x) and factor.is_Add:
            return Add(
                *(
                    jacobian(Mul(*numbers, *before[:place], term, *before[place + 1 :], last), x)
                    for term in factor.args
                )
            )
        if factor.has(x):
            raise OutOfReach(f"the derivative of the matrix {factor} in a vector is not covered")
    scale = Mul(*numbers)
    slope = Mul(*before, last, Transposed(gradient(scale, x))) if scale.has(x) else S.Zero
    return scale * Mul(*before, jacobian(last, x)) + slope


def _turned(expr: Expr, is_transposed: bool) -> Expr:
    """Move each transpose down to a single matrix."""
    if expr.is_commutative:
        return expr
    if isinstance(expr, Transposed):
        return _turned(expr.args[0], not is_transposed)
    if expr.is_Add or expr.is_Mul:
        parts = [_turned(each, is_transposed) for each in (factors_of(expr) if expr.is_Mul else expr.args)]
        return expr.func(*parts[:: -1 if is_transposed else 1])
    return Transposed(expr) if is_transposed else expr
