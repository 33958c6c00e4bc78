"""The conditions under which an expression is a real number."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

import sympy
from sympy import Basic, Expr

from lemmata_numeric.functions.table import BY_HEAD
from lemmata_symbolic.core.binders import BINDERS, moved, ranges
from lemmata_symbolic.core.shapes import is_one_by_one
from lemmata_symbolic.core.statement import Guard
from lemmata_symbolic.latex.parser.scope import is_scalar


def power_guards(base: Expr, exponent: Expr) -> list[Guard]:
    """Return what base^exponent needs. 0^0 counts as undefined, and so does any root of a negative number."""
    if not is_scalar(base) and not is_one_by_one(base):
        return []
    if exponent.has(*BINDERS):  # SymPy would answer what follows by a quadrature of its own
        return [Guard("positive", base, exponent=exponent)]
    if exponent.is_integer:
        return [] if exponent.is_positive else [Guard("nonzero", base)]
    if exponent.is_number:
        return [Guard("nonnegative" if exponent.is_positive else "positive", base)]
    return [Guard("positive", base, exponent=exponent)]


def function_guards(head: type, arguments: Sequence[Expr]) -> list[Guard]:
    """Return what a known function needs of its arguments."""
    record = BY_HEAD.get(head)
    return [Guard(*condition) for condition in record.domain(*arguments[: record.arity])] if record else []


def settled(guard: Guard) -> bool | None:
    """Whether a guard holds or fails whatever its symbols are. None if that depends on them."""
    if guard.kind == "finite":
        return guard.expr.is_Number or None
    if not is_scalar(guard.expr) or guard.expr.has(*BINDERS):
        return None
    if guard.expr.has(sympy.oo, -sympy.oo):
        return True if guard.expr in (sympy.oo, -sympy.oo) and guard.kind == "nonzero" else None
    if guard.kind == "nonzero":
        is_zero = guard.expr.is_zero
        return None if is_zero is None else not is_zero
    holds = guard.expr.is_positive if guard.kind == "positive" else guard.expr.is_nonnegative
    return None if holds is False and (guard.exponent is not None or guard.expr.free_symbols) else holds


def is_whole(expr: Expr, integers: Collection[Expr]) -> bool:
    """Whether an expression is a whole number whenever these symbols are."""
    return bool(expr.xreplace({name: sympy.Dummy(integer=True) for name in integers}).is_integer)


def needed(guards: Iterable[Guard], integers: Collection[Expr]) -> tuple[Guard, ...]:
    """Relax the guards of the powers whose exponents are whole, given that these symbols are."""
    relaxed = (
        Guard("nonzero", guard.expr, guard.bound)
        if guard.exponent is not None and is_whole(guard.exponent, integers)
        else guard
        for guard in guards
    )
    return tuple(dict.fromkeys(guard for guard in relaxed if not settled(guard)))


def in_series(guards: Iterable[Guard], index: Expr, low: Expr, high: Expr) -> list[Guard]:
    """Relax the guards of a term of a sum. Its index is whole, and as in every power series, 0^0 is 1."""
    whole = [index, *low.free_symbols, *high.free_symbols]
    counting = {index: sympy.Dummy(integer=True, nonnegative=True) + low} if low.is_Integer else {}

    def is_count(exponent: Expr | None) -> bool:
        return (
            exponent is not None and is_whole(exponent, whole) and exponent.xreplace(counting).is_nonnegative
        )

    return list(needed((guard for guard in guards if not is_count(guard.exponent)), whole))


def unshown(guards: Sequence[Guard], expr: Expr) -> list[Guard]:
    """Drop the demands of existence that `expr` makes plain by itself. What SymPy cancelled is left."""
    counts = Counter(guard.expr for guard in guards if guard.kind == "finite" and not guard.bound)
    signs = sympy.Tuple(expr, *(guard.expr for guard in guards if guard.kind != "finite"))

    def is_shown(part: Expr) -> bool:
        return expr.count(part) >= counts[part] if isinstance(part, BINDERS) else signs.has(part)

    return [guard for guard in guards if guard.kind != "finite" or guard.bound or not is_shown(guard.expr)]


def only_if(guard: Guard, condition: Basic) -> Guard:
    """Return a guard that asks nothing where a condition fails."""
    return replace(guard, expr=sympy.Piecewise((guard.expr, condition), (1, True)))


def guards_of(expr: Basic) -> tuple[Guard, ...]:
    """Return the guards that a ready-made expression still shows. SymPy may have cancelled others."""
    return tuple(dict.fromkeys(guard for guard in _collect(expr, {}) if not settled(guard)))


def cancelled_conditions(guards: Iterable[Guard], built: Basic) -> list[Basic]:
    """Return what an assumption says by having a value at all, where SymPy has cancelled the cause."""
    relations, shown = {"nonzero": "!=", "nonnegative": ">=", "positive": ">"}, guards_of(built)
    return [
        sympy.Rel(guard.expr, 0, relations[guard.kind], evaluate=False)
        for guard in dict.fromkeys(guards)
        if guard.kind in relations
        and guard not in shown
        and not guard.bound
        and guard.exponent is None
        and is_scalar(guard.expr)
    ]


def _collect(expr: Basic, seen: dict[Basic, list[Guard]]) -> list[Guard]:
    if expr not in seen:
        seen[expr] = list(dict.fromkeys(_own(expr, seen)))
    return seen[expr]


def _own(expr: Basic, seen: dict[Basic, list[Guard]]) -> Iterator[Guard]:
    if isinstance(expr, sympy.Integral | sympy.Sum | sympy.Product | sympy.Limit):
        bound = ranges(expr)
        inner = _collect(expr.args[0], seen)
        for limits in bound if isinstance(expr, sympy.Sum | sympy.Product) else ():
            inner = in_series(inner, *limits)
        yield from (replace(guard, bound=bound + guard.bound) for guard in inner)
        yield from (guard for limits in bound for end in limits[1:] for guard in _collect(end, seen))
    elif isinstance(expr, sympy.Subs):
        at = dict(zip(expr.variables, expr.point, strict=True))
        yield from (moved(guard, at) for guard in _collect(expr.expr, seen))
        yield from _collect(expr.point, seen)
    elif isinstance(expr, sympy.Piecewise):
        earlier = sympy.false
        for value, condition in expr.args:
            yield from (only_if(guard, condition & ~earlier) for guard in _collect(value, seen))
            earlier |= condition
    else:
        yield from (guard for argument in expr.args for guard in _collect(argument, seen))
        if expr.is_Pow:
            yield from power_guards(*expr.args)
        elif expr.is_Function and expr.args:
            yield from function_guards(expr.func, expr.args)
