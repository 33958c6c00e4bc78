"""Unknown functions at one point: their values and derivatives there are free numbers."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import sympy
from sympy import Basic, Derivative, Expr, Ne, Subs, Symbol, default_sort_key
from sympy.core.function import AppliedUndef

from lemmata_symbolic.notation import Covariance, Differential, Expectation, Variance, symbol

OPERATORS = (Expectation, Variance, Covariance, Differential)


@dataclass(frozen=True)
class Frozen:
    """Expressions with a symbol for each unknown. The symbols are independent wherever `apart` holds."""

    exprs: tuple[Any, ...]  # each of the kind that was given: an expression or a condition
    symbols: Mapping[Expr, Symbol]
    apart: tuple[Basic, ...]


def is_unknown(expr: Basic) -> bool:
    """Return whether `expr` is a value or a derivative of an unknown function, or a moment or differential."""
    if isinstance(expr, Derivative | Subs):
        return is_unknown(expr.expr)
    return isinstance(expr, (AppliedUndef, *OPERATORS))


def is_name(expr: Basic) -> bool:
    """Return whether `expr` is a symbol or an unknown: something that an equation can give a value."""
    return isinstance(expr, Symbol) or is_unknown(expr)


def unknowns(*exprs: Basic) -> list[Expr]:
    """Return the outermost unknowns, but for those under an integral, a sum or a limit."""
    found: set[Expr] = set()
    pending: list[Any] = list(exprs)
    while pending:
        expr = pending.pop()
        if is_unknown(expr):
            found.add(expr)
        elif not isinstance(expr, sympy.Integral | sympy.Sum | sympy.Limit | Derivative):
            pending += expr.args
    return sorted(found, key=default_sort_key)


def frozen(*exprs: Basic) -> Frozen:
    """Replace each unknown by a symbol that is named after it."""
    symbols = {unknown: symbol(name_of(unknown)) for unknown in unknowns(*exprs)}
    calls = sorted(
        {call for unknown in symbols for call in unknown.atoms(AppliedUndef)}, key=default_sort_key
    )
    apart = [
        Ne(
            sympy.Add(*((a - b) ** 2 for a, b in zip(first.args, second.args, strict=False))).xreplace(
                symbols
            ),
            0,
        )
        for first, second in combinations(calls, 2)
        if first.func == second.func and not (first.has(second) or second.has(first))
    ]
    return Frozen(tuple(_replace(expr, symbols) for expr in exprs), symbols, tuple(apart))


def name_of(unknown: Expr) -> str:
    """Return plain text such as V_zz(t, z), A'(t) or dW."""
    if isinstance(unknown, Derivative) and isinstance(unknown.expr, AppliedUndef):
        call, variables = unknown.expr, sorted(map(str, unknown.variables))
        mark = "'" * len(variables) if len(call.args) == 1 else "_" + "".join(variables)
        return f"{call.name}{mark}({', '.join(map(str, call.args))})"
    if isinstance(unknown, Differential):
        inner = unknown.args[0]
        return f"d{inner.name}" if isinstance(inner, Symbol | AppliedUndef) else f"d({inner})"
    return str(unknown).replace("Expectation", "E").replace("Variance", "Var").replace("Covariance", "Cov")


def _replace(expr: Any, symbols: Mapping[Expr, Symbol]) -> Basic:
    if expr in symbols:
        return symbols[expr]
    if not expr.args or isinstance(expr, sympy.Integral | sympy.Sum | sympy.Limit | Derivative):
        return expr
    args = tuple(_replace(arg, symbols) for arg in expr.args)
    return expr if args == expr.args else expr.func(*args)
