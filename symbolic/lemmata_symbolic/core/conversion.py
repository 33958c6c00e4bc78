"""Bring a user's own SymPy expressions into the engine."""

from functools import lru_cache
from typing import Any

import sympy
from sympy import Basic, Contains, Float, Ne, Rational, S, Symbol, default_sort_key
from sympy.core.function import AppliedUndef

from lemmata_numeric.errors import InputError
from lemmata_symbolic.core.arrays import explicit
from lemmata_symbolic.core.binders import rebuilt
from lemmata_symbolic.core.declarations import from_sympy
from lemmata_symbolic.notation import function, symbol


def adopt(expr: Any) -> tuple[Any, tuple[Basic, ...]]:
    """Return `expr` in the engine's symbols, and the conditions that its symbols' flags state.

    Symbols of one name become one symbol. A float becomes the decimal that it prints as.
    """
    if isinstance(expr, sympy.MatrixBase):
        expr = explicit(expr.tolist())
    try:
        expr = sympy.sympify(expr, strict=True)
    except sympy.SympifyError:
        raise InputError(f"expected a SymPy expression or a number, not {type(expr).__name__}") from None
    expr = from_sympy(expr)
    scalars = [s for s in expr.atoms(Symbol) if type(s) is Symbol and s.is_commutative]
    conditions = tuple(
        c for s in sorted(expr.free_symbols & set(scalars), key=default_sort_key) for c in _flags(s)
    )
    table = {s: symbol(s.name) for s in scalars} | {f: exact(f) for f in expr.atoms(Float)}
    return _rebuild(expr, table), conditions


def exact(number: Any) -> Rational:
    """Return the decimal that a number prints as: 0.1 is one tenth."""
    if isinstance(number, Float):
        return Rational(repr(float(number)) if number._prec <= 53 else str(number))
    return Rational(repr(float(number)) if isinstance(number, float) else number)


def _rebuild(expr: Basic, table: dict[Basic, Basic]) -> Basic:
    if expr not in table:
        args = tuple(_rebuild(arg, table) for arg in expr.args)
        if isinstance(expr, AppliedUndef) and expr.is_commutative:
            table[expr] = function(expr.name)(*args)
        elif args == expr.args:
            table[expr] = expr
        else:
            table[expr] = rebuilt(expr, args)
    return table[expr]


@lru_cache(maxsize=4096)
def _flags(own: Symbol) -> list[Basic]:
    plain = symbol(own.name)
    if own.is_real is False:
        raise InputError(f"the symbol {own.name} is not real, and Lemmata works over the real numbers")
    signs = [
        (own.is_positive, plain > 0),
        (own.is_negative, plain < 0),
        (own.is_nonnegative, plain >= 0),
        (own.is_nonpositive, plain <= 0),
        (own.is_nonzero, Ne(plain, 0)),
    ]
    found = [condition for flag, condition in signs if flag][:1]
    return [*found, Contains(plain, S.Integers, evaluate=False)] if own.is_integer else found
