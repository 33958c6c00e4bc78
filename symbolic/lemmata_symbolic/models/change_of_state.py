"""Inverting a change of state."""

from collections.abc import Mapping, Sequence

from sympy import Dummy, Expr, Symbol, exp, log, solve

from lemmata_symbolic.core.errors import ControlError
from lemmata_symbolic.models.context import Context


def invert(
    new: Mapping[Symbol, Expr], states: Sequence[Symbol], context: Context
) -> tuple[dict[Symbol, Symbol], dict[Symbol, Expr]]:
    """Return which new state replaces which old one, and the replaced ones in terms of the rest.

    An inverse counts only if it gives back the old state on the whole domain, so z = x² needs x ≥ 0.
    """
    replaced: dict[Symbol, Symbol] = {}
    inverse: dict[Symbol, Expr] = {}
    for z, definition in new.items():
        current = context.cancel(definition.subs(inverse)) if inverse else definition
        for x in states:
            value = _solve_for(x, z, current, context) if x not in replaced and current.has_free(x) else None
            if value is not None:
                replaced[x] = z
                inverse = {old: each.subs(x, value) for old, each in inverse.items()} | {x: value}
                break
        else:
            raise ControlError(
                f"{z} = {definition} does not determine any of the states {tuple(states)}; "
                "if it is one-to-one on part of the line, say which with assume="
            )
    return replaced, inverse


def _solve_for(x: Symbol, z: Symbol, definition: Expr, context: Context) -> Expr | None:
    proposals = _proposals(x, definition, z, context)
    return next((each for each in proposals if context.is_zero(each.xreplace({z: definition}) - x)), None)


def _proposals(x: Symbol, left: Expr, right: Expr, context: Context) -> list[Expr]:
    """Solve left = right for x: undo logarithms, exponentials and linear maps, and ask SymPy about the rest."""
    if isinstance(left, log | exp):
        return _proposals(x, left.args[0], exp(right) if isinstance(left, log) else log(right), context)
    slope = context.cancel(left.diff(x))
    if not slope.has_free(x):
        return [] if slope == 0 else [(right - context.cancel(left - slope * x)) / slope]
    old, target = Dummy(), Dummy()
    try:
        return [each.subs(target, right) for each in solve(left.subs(x, old) - target, old)]
    except NotImplementedError:
        return []
