"""Read what a user passes to `kernel`, and put it in the engine's terms."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import sympy
from sympy import Basic, Dummy, Expr, Float, Rational, Symbol, default_sort_key

from lemmata.kernels.guards import lost_parts
from lemmata_numeric.errors import InputError
from lemmata_numeric.functions.table import ALIASES, record_of
from lemmata_symbolic.core.conversion import adopt
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.statement import Guard, Side
from lemmata_symbolic.latex.parser.guards import guards_of
from lemmata_symbolic.latex.parser.names import plain_name
from lemmata_symbolic.latex.parser.reader import read_conditions, read_expression
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.notation import symbol

MOST_TERMS = 2000


@dataclass(frozen=True)
class Request:
    """`expr` and `args` are the caller's own. The rest is in the engine's symbols."""

    expr: Expr
    args: tuple[Symbol, ...]
    formula: Expr
    names: tuple[Symbol, ...]
    domain: Domain
    lost_parts: tuple[Expr, ...]


def request(expr: Any, args: Any, assume: Any) -> Request:
    """`expr` may also be a `Side`: an expression that was read already, with its guards."""
    expr, guards = (expr.expr, expr.guards) if isinstance(expr, Side) else (expr, ())
    assume = [assume] if isinstance(assume, str | Basic | bool) else _listed("assume", assume or ())
    if not isinstance(expr, str):
        expr = _expression(expr)
    ready = [item for item in (expr, *assume) if isinstance(item, Basic)]
    given = _arguments(
        args, {name for item in ready for name in item.free_symbols if isinstance(name, Symbol)}
    )
    if isinstance(expr, str):
        side = read_expression(expr, Scope({plain_name(name.name): name for name in given}, {}))
        expr, guards = side.expr, side.guards
    own = {name: Symbol(name.name, **name.assumptions0) for name in given if isinstance(name, Dummy)}
    names = tuple(symbol(name.name) for name in given)
    formula, conditions = _converted(expr, own)
    conditions += [flag for name in given for flag in _converted(name, own)[1]]
    for item in assume:
        if isinstance(item, str):
            conditions += read_conditions(item, Scope({plain_name(name.name): name for name in names}, {}))
        else:
            condition, flags = _converted(item, own)
            conditions += [condition, *flags]
    guards = (*(_in_engine_terms(guard, own) for guard in guards), *guards_of(formula))
    indices = {index for series in formula.atoms(sympy.Sum, sympy.Product) for index in series.variables}
    formula, domain = _plain(formula), Domain.of(map(_plain, conditions))
    lost = tuple(map(_plain, lost_parts(guards, formula, indices, domain)))
    for place, used in (
        ("the formula", sympy.Tuple(formula, *lost).free_symbols),
        ("the assumptions", domain.symbols),
    ):
        if missing := sorted(map(str, used - set(names))):
            listed = ", ".join(name.name for name in names) or "none"
            raise InputError(f"{', '.join(missing)}, in {place}, must be among the kernel's args ({listed})")
    return Request(expr, given, formula, names, domain, lost)


def _listed(what: str, items: Any) -> list[Any]:
    if not isinstance(items, Iterable) or (isinstance(items, set | frozenset) and what == "args"):
        raise InputError(f"{what} must be a list, not {type(items).__name__}")
    return list(items)


def _expression(expr: Any) -> Expr:
    try:
        found = sympy.sympify(expr, strict=True)
    except sympy.SympifyError:
        found = None
    if not isinstance(found, Expr) or found.is_Matrix or not found.is_commutative:
        raise InputError(
            f"a kernel's formula is one scalar expression, in SymPy or LaTeX, not {type(expr).__name__}"
        )
    return found


def _arguments(args: Any, present: set[Symbol]) -> tuple[Symbol, ...]:
    """A name stands for the formula's own symbol of that name, if it has one."""
    items = (
        args.split()
        if isinstance(args, str)
        else [args]
        if isinstance(args, Basic) and args.is_Atom
        else _listed("args", args)
    )
    by_name = {name.name: name for name in sorted(present, key=default_sort_key)}
    found: dict[str, Symbol] = {}
    for item in items:
        if isinstance(item, str):
            name = item if item in by_name or item.isidentifier() else plain_name(item)
            item = by_name.get(name, symbol(name))
        if not isinstance(item, Symbol):
            raise InputError(f"each of a kernel's args is a symbol or a name, not {item!r}")
        if item.name in found:
            raise InputError(f"{item.name} is in args twice")
        found[item.name] = item
    return tuple(found.values())


def _converted(item: Any, own: dict[Symbol, Symbol]) -> tuple[Any, list[Basic]]:
    """A float stands for its exact binary value, as the arguments do, so x - 0.1 is 0 at x = 0.1."""
    if isinstance(item, Basic):
        item = item.xreplace(own | {number: Rational(number) for number in item.atoms(Float)})
    converted, flags = adopt(item)
    return converted, list(flags)


def _in_engine_terms(guard: Guard, own: dict[Symbol, Symbol]) -> Guard:
    (expr, exponent, bound), _ = _converted(sympy.Tuple(guard.expr, guard.exponent or 0, guard.bound), own)
    return replace(guard, expr=expr, exponent=guard.exponent and exponent, bound=tuple(map(tuple, bound)))


def _plain(expr: Any) -> Any:
    """Carry out derivatives and short sums, and write the rarer functions in terms of the usual ones."""
    if not isinstance(expr, Basic) or not expr.args or isinstance(expr, sympy.Set):
        return expr
    inner = tuple(map(_plain, expr.args))
    expr = expr if inner == expr.args else expr.func(*inner)
    if isinstance(expr, sympy.Derivative | sympy.Subs) and (done := expr.doit(deep=False)) != expr:
        return _plain(done)
    if isinstance(expr, sympy.Sum | sympy.Product) and len(expr.limits) == 1:
        ((index, low, high),) = expr.limits
        if low.is_Integer and high.is_Integer and 0 <= high - low < MOST_TERMS:
            terms = (expr.function.subs(index, k) for k in range(low, high + 1))
            return (sympy.Add if isinstance(expr, sympy.Sum) else sympy.Mul)(*terms)
    record = record_of(expr)
    other_terms = record.code.via if record and record.code else ALIASES.get(expr.func)
    return other_terms(*expr.args) if other_terms else expr
