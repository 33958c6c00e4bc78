"""Bound variables, and substitution that cannot capture them."""

from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import replace
from typing import Any, TypeVar

import sympy
from sympy import (
    Add,
    Basic,
    Derivative,
    Dummy,
    Expr,
    Integral,
    Limit,
    Mul,
    Product,
    S,
    Subs,
    Sum,
    Symbol,
    Tuple,
)
from sympy.core.function import AppliedUndef

from lemmata_numeric.functions.table import BY_HEAD, record_of
from lemmata_symbolic.core.statement import Guard, Ranges

BINDERS = (Integral, Sum, Product, Limit, Subs)
OPERATORS = (Derivative, *BINDERS)

Values = Mapping[Any, Any]  # from symbols to expressions
Term = TypeVar("Term", Expr, Basic)


class Bound(Dummy):
    """A bound variable. It prints as its letter, and equals no name."""

    def _sympystr(self, printer: Any) -> str:
        return str(self.name)


def fresh(name: Symbol) -> Symbol:
    return Bound(name.name, real=True)


def substitute(expr: Term, values: Values) -> Term:
    """Give free symbols their values, all at once. No derivative of a known function is taken."""
    if not values or not expr.has(*OPERATORS):
        return expr.xreplace(values)
    free = expr.free_symbols
    if not (values := {name: value for name, value in values.items() if name in free}):
        return expr
    if isinstance(expr, Derivative):
        return _in_derivative(expr, values)
    if isinstance(expr, Integral) and any(len(limits) < 3 for limits in expr.limits):
        return expr.subs(values, simultaneous=True)
    if isinstance(expr, BINDERS):
        return _in_binder(expr, values, _symbols(values))
    return rebuilt(expr, [substitute(arg, values) for arg in expr.args])


def rebuilt(expr: Basic, args: Sequence[Basic]) -> Any:
    """Give an expression new arguments, without letting SymPy settle a comparison."""
    return expr.func(*args, evaluate=False) if expr.is_Relational else applied(expr.func, args)


def on_sides(expr: Basic, change: Callable[[Any], Any]) -> Any:
    """Change an expression, or both sides of a comparison, which stays unsettled."""
    return rebuilt(expr, [*map(change, expr.args)]) if expr.is_Relational else change(expr)


def applied(head: Any, args: Sequence[Basic]) -> Expr:
    """Apply a function. SymPy would take the sign or the floor of an integral from a quadrature of its own."""
    record = BY_HEAD.get(head)
    if record and record.has_corners and any(arg.has(*BINDERS) for arg in args):
        return head(*args, evaluate=False)
    return head(*args)


def renamed(binder: Basic, names: Set[Basic]) -> Basic:
    """Rename those of an operator's own variables that are among `names`. Equal terms stay equal."""
    return _in_binder(binder, {}, names)


def apart(expr: Term) -> Term:
    """Rename the variable of each limit that is also a free name, so that no assumption reaches it."""
    free = expr.free_symbols
    return expr.replace(lambda e: isinstance(e, Limit) and e.args[1] in free, lambda e: renamed(e, free))


def variables(binder: Basic) -> tuple[Symbol, ...]:
    return (binder.args[1],) if isinstance(binder, Limit) else tuple(binder.variables)


def ranges(binder: Basic) -> Ranges:
    """Return what a guard inside this integral, sum, product or limit records of it, outermost first."""
    if isinstance(binder, Limit):
        return ((binder.args[1], binder.args[2], binder.args[2]),)
    return tuple(tuple(limits) for limits in reversed(binder.limits) if len(limits) == 3)


def moved(guard: Guard, values: Values, avoided: Set[Basic] = frozenset()) -> Guard:
    """Substitute in a guard, and rename the bound variables that would capture, or are `avoided`."""
    bound, inner = [], dict(values)
    for name, low, high in guard.bound:
        ends = substitute(low, inner), substitute(high, inner)
        inner.pop(name, None)
        if name in avoided or name in _symbols(inner):
            inner[name] = _twin(name)
        bound.append((inner.get(name, name), *ends))
    exponent = None if guard.exponent is None else substitute(guard.exponent, inner)
    return replace(guard, expr=substitute(guard.expr, inner), bound=tuple(bound), exponent=exponent)


def derivative_of(expr: Expr, *counts: Any) -> Expr:
    """Return the derivative if it plainly exists, and else leave it to the calculus."""
    if not is_analytic(expr):
        return Derivative(expr, *counts)
    is_first = len(counts) == 1 and isinstance(counts[0], Tuple) and counts[0][1] == 1
    return diff(expr, counts[0][0]) if is_first else expr.diff(*counts)


def diff(expr: Expr, x: Expr) -> Expr:
    """Return `expr.diff(x)`, without SymPy's questions about each part, which take most of its time."""
    if not (isinstance(x, Symbol) and expr.is_commutative):
        return expr.diff(x)
    if not expr.has(x):
        return S.Zero
    if expr.is_Add:
        return Add(*(diff(term, x) for term in expr.args))
    if expr.is_Mul:
        factors = expr.args
        moving = (i for i, factor in enumerate(factors) if factor.has(x))
        return Add(*(Mul(*factors[:i], diff(factors[i], x), *factors[i + 1 :]) for i in moving))
    if isinstance(expr, sympy.exp):
        return expr * diff(expr.exp, x)
    if expr.is_Pow and expr.exp.is_Integer:
        return expr.exp * expr.base ** (expr.exp - 1) * diff(expr.base, x)
    return S.One if expr == x else expr.diff(x)


def is_analytic(expr: Basic) -> bool:
    """Whether the rules of differentiation hold wherever `expr` is defined. Unknown functions are smooth."""
    if isinstance(expr, Derivative | sympy.Subs):
        return isinstance(expr.expr, AppliedUndef | Derivative) and is_analytic(expr.expr)
    if (expr.is_Pow and not expr.exp.is_Integer and expr.base.free_symbols) or expr.is_commutative is False:
        return False
    known = (
        expr.is_Atom
        or expr.is_Add
        or expr.is_Mul
        or expr.is_Pow
        or isinstance(expr, AppliedUndef)
        or is_smooth(expr)
    )
    return known and all(map(is_analytic, expr.args))


def is_smooth(call: Basic) -> bool:
    """Whether the function that is applied is analytic on all its domain: it has no kink and no closed end."""
    record = record_of(call)
    return bool(
        record and record.singular is None and all(c.kind != "nonnegative" for c in record.domain(*call.args))
    )


def fragile(expr: Basic) -> Iterator[Expr]:
    """Yield the outermost parts that may have no value: operators, and calls of a name."""
    if isinstance(expr, (*OPERATORS, AppliedUndef)):
        yield expr
    else:
        for arg in expr.args:
            yield from fragile(arg)


def lost(before: Basic, values: Values, after: Basic) -> list[Expr]:
    """Return the fragile parts that SymPy cancelled when `values` were put into `before`."""
    if not before.has(*OPERATORS, AppliedUndef):
        return []
    return [part for node in fragile(before) if not after.has(part := substitute(node, values))]


def _symbols(values: Values) -> set[Basic]:
    return set().union(*(sympy.sympify(value).free_symbols for value in values.values()))


def _twin(name: Symbol) -> Bound:
    """Return the one variable that stands in for `name`, so that the same input gives the same output."""
    return Bound(name.name, real=True, dummy_index=getattr(name, "dummy_index", 0) + 1)


def _in_binder(node: Basic, values: Values, avoided: Set[Basic]) -> Any:
    def opened(body: Basic, names: tuple[Symbol, ...]) -> tuple[Basic, list[Symbol]]:
        inner = {name: value for name, value in values.items() if name not in names}
        for name in (name for name in names if name in avoided):
            inner[name] = _twin(name)
            while inner[name] in avoided or body.has(inner[name]):
                inner[name] = _twin(inner[name])
        return substitute(body, inner), [inner.get(name, name) for name in names]

    if isinstance(node, Subs):
        body, names = opened(node.expr, node.variables)
        return Subs(body, names, [substitute(point, values) for point in node.point])
    if isinstance(node, Limit):
        body, (name,) = opened(node.args[0], variables(node))
        return Limit(body, name, substitute(node.args[2], values), node.args[3])
    *inner, (name, *ends) = node.limits
    within = _in_binder(node.func(node.function, *inner), {}, avoided) if inner else node.function
    body, (name,) = opened(within, (name,))
    return node.func(body, (name, *(substitute(end, values) for end in ends)))


def _in_derivative(node: Derivative, values: Values) -> Any:
    """The variable of a derivative is bound while it is taken, and has its value afterwards."""
    if isinstance(node.expr, AppliedUndef) and all(arg.is_Symbol for arg in node.expr.args):
        return node.subs(values, simultaneous=True)
    inner, at = dict(values), {}
    for name in dict.fromkeys(x for x in node.variables if x.is_Symbol):
        value = values.get(name, name)
        others = node.free_symbols - {name}
        if not value.is_Symbol or any(values.get(other, other).has(value) for other in others):
            inner[name] = fresh(name)
            at[inner[name]] = value
    counts = [(substitute(x, inner), substitute(n, values)) for x, n in node.variable_count]
    taken = Derivative(substitute(node.expr, inner), *counts)
    return Subs(taken, tuple(at), tuple(at.values())) if at else taken
