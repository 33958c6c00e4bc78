"""Putting closed forms, values or plain symbols in the place of unknown functions."""

from collections.abc import Iterable, Mapping
from typing import Any

from sympy import Derivative, Dummy, Expr, Integral, S, Symbol, default_sort_key
from sympy.core.function import AppliedUndef

from lemmata_symbolic.core.errors import ControlError


def substitute(expr: Expr, values: Mapping[Expr, Expr]) -> Expr:
    """Replace all at once, and differentiate whatever takes the place of an unknown function."""
    derivatives = {
        each: values[each.expr].diff(*each.variable_count)
        for each in expr.atoms(Derivative)
        if each not in values and each.expr in values
    }
    if any(name in values for each in expr.atoms(Integral) for name in each.variables):
        return expr.xreplace(derivatives).subs(values, simultaneous=True)
    return expr.xreplace({**values, **derivatives})


def value_at(expr: Expr, x: Symbol, at: Expr) -> Expr:
    """Substitute, and drop the integrals whose range is then a point."""
    if not expr.has(Integral, Derivative):
        return expr.xreplace({x: at})
    return expr.subs(x, at).replace(
        lambda part: isinstance(part, Integral) and part.limits[-1][1:2] == part.limits[-1][2:],
        lambda part: S.Zero,
    )


def functions_in(expr: Expr) -> list[Expr]:
    return sorted(expr.atoms(AppliedUndef), key=default_sort_key)


def jets(expr: Expr, unknowns: Iterable[Expr]) -> list[Expr]:
    """Return the unknowns, and those of their derivatives that occur in `expr`."""
    unknowns = list(unknowns)
    return unknowns + sorted((d for d in expr.atoms(Derivative) if d.expr in unknowns), key=default_sort_key)


def marks_for(parts: Iterable[Expr]) -> dict[Expr, Symbol]:
    """Return a new real symbol for each part, to stand in for it while algebra is done."""
    return {part: Dummy("u", real=True) for part in parts}


def reverse(marks: Mapping[Expr, Expr]) -> dict[Expr, Expr]:
    return {mark: part for part, mark in marks.items()}


def applied(expr: Any, values: Mapping[Any, Expr]) -> Any:
    """Substitute for unknown functions wherever they are called, as in V(t, x + k) or B(s)."""
    heads = {head.func: head for head in values if isinstance(head, AppliedUndef)}
    for call in expr.atoms(AppliedUndef):
        if call.func in heads and len(call.args) != len(heads[call.func].args):
            raise ControlError(f"{call} has other arguments than {heads[call.func]}, which is defined")
    calls = {
        call: values[heads[call.func]].xreplace(dict(zip(heads[call.func].args, call.args, strict=True)))
        for call in expr.atoms(AppliedUndef)
        if call.func in heads and call not in values
    }
    return substitute(expr, {**values, **calls})
