"""Replace names by what they stand for."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import sympy
from sympy import Basic, Derivative, Expr, Symbol
from sympy.core.function import AppliedUndef

from lemmata_numeric.errors import InputError
from lemmata_symbolic.core.statement import Guard
from lemmata_symbolic.notation import symbol

DEEPEST = 40
_BINDERS = (sympy.Integral, sympy.Sum, sympy.Product, sympy.Limit, sympy.Subs)


@dataclass(frozen=True)
class Meaning:
    """`head` stands for `body`, for every value of `variables`: A(t) then also serves A(T) and A'(t).

    `label` names the printed definition that it comes from, if any.
    """

    head: Expr
    body: Expr
    variables: tuple[Symbol, ...] = ()
    guards: tuple[Guard, ...] = ()
    label: str | None = None

    @classmethod
    def general(cls, head: Expr, body: Expr, guards: tuple[Guard, ...] = ()) -> "Meaning":
        """Return the meaning in which every plain argument of a function in `head` is a variable."""
        variables = [arg for call in head.atoms(AppliedUndef) for arg in call.args if arg.is_Symbol]
        return cls(head, body, tuple(sorted(set(variables), key=str)), guards)


class Resolver:
    """Substitutes meanings until none applies. Of two that fit, an exact one wins, and then the later.

    `guards` collects the conditions of the bodies that were put in, and `used` their meanings.
    """

    def __init__(self, meanings: Iterable[Meaning]) -> None:
        self.meanings = sorted(meanings, key=lambda meaning: -len(meaning.variables))[::-1]
        self.guards: list[Guard] = []
        self.used: list[Meaning] = []
        self._known: dict[tuple[Basic, frozenset[Basic]], Basic] = {}
        self._open: list[Expr] = []

    def __call__(self, expr: Basic, bound: frozenset[Basic] = frozenset()) -> Basic:
        if (expr, bound) not in self._known:
            self._known[expr, bound] = self._resolve(expr, bound)
        return self._known[expr, bound]

    def guard(self, guard: Guard, outer: frozenset[Basic] = frozenset()) -> Guard:
        """Return a guard with its names replaced."""
        ranges = tuple((name, self(low, outer), self(high, outer)) for name, low, high in guard.bound)
        inner = outer | {name for name, _, _ in ranges}
        exponent = None if guard.exponent is None else self(guard.exponent, inner)
        return Guard(guard.kind, self(guard.expr, inner), ranges, exponent)

    def _resolve(self, expr: Basic, bound: frozenset[Basic]) -> Basic:
        if expr in bound or expr.is_Number:
            return expr
        for meaning in self.meanings:
            if expr.func == meaning.head.func:
                values: dict[Basic, Basic] = {}
                if _match(meaning.head, expr, meaning.variables, values):
                    return self._apply(meaning, values, bound)
        if isinstance(expr, Derivative):
            return self._derivative(expr, bound)
        if isinstance(expr, _BINDERS):
            return self._binder(expr, bound)
        args = tuple(self(arg, bound) for arg in expr.args)
        if args == expr.args:
            return expr
        return expr.func(*args, evaluate=False) if expr.is_Relational else expr.func(*args)

    def _apply(self, meaning: Meaning, values: Mapping[Basic, Basic], bound: frozenset[Basic]) -> Basic:
        if len(self._open) > DEEPEST:
            raise InputError(f"the definition of {meaning.head} refers to itself, directly or through others")
        self._open.append(meaning.head)
        try:
            self.used.append(meaning)
            moved = {name: value for name, value in values.items() if name != value}
            hidden = [
                m for m in self.meanings if m.head.is_Symbol and m.head not in bound and m.body.has(*moved)
            ]
            body = Resolver(hidden)(meaning.body, frozenset(moved)) if moved and hidden else meaning.body
            result = self(_substitute(body, moved), bound)
            for guard in meaning.guards:
                self.guards.append(self.guard(_moved(guard, moved), bound))
            return result
        finally:
            self._open.pop()

    def _derivative(self, expr: Derivative, bound: frozenset[Basic]) -> Basic:
        """Differentiate with respect to a defined symbol before its definition is put in."""
        held = {name for name in expr.variables if self(name, bound) != name}
        inner = self(expr.expr, bound | held)
        if not held:
            return expr if inner == expr.expr else Derivative(inner, *expr.variable_count)
        taken = inner.diff(*expr.variable_count)
        return taken if taken.has(Derivative) else self(taken, bound)

    def _binder(self, expr: Basic, bound: frozenset[Basic]) -> Basic:
        if isinstance(expr, sympy.Limit):
            body, name, point, side = expr.args
            return sympy.Limit(self(body, bound | {name}), name, self(point, bound), side)
        if isinstance(expr, sympy.Subs):
            inner = self(expr.expr, bound | set(expr.variables))
            values = {
                name: self(value, bound) for name, value in zip(expr.variables, expr.point, strict=True)
            }
            return _substitute(inner, values)
        first = len(self.guards)
        body = self(expr.function, bound | set(expr.variables))
        ranges = [(name, *(self(end, bound) for end in ends)) for name, *ends in expr.limits]
        around = tuple(entry for entry in reversed(ranges) if len(entry) == 3)
        self.guards[first:] = [replace(guard, bound=around + guard.bound) for guard in self.guards[first:]]
        return expr.func(body, *ranges)


def _match(head: Basic, expr: Basic, variables: tuple[Symbol, ...], values: dict[Basic, Basic]) -> bool:
    if head in variables:
        return values.setdefault(head, expr) == expr
    if not head.args or not head.has(*variables):
        return head == expr
    if head.func != expr.func or len(head.args) != len(expr.args):
        return False
    return all(_match(a, b, variables, values) for a, b in zip(head.args, expr.args, strict=True))


def _moved(guard: Guard, values: Mapping[Basic, Basic]) -> Guard:
    ranges = tuple(
        (name, _substitute(low, values), _substitute(high, values)) for name, low, high in guard.bound
    )
    exponent = None if guard.exponent is None else _substitute(guard.exponent, values)
    return Guard(guard.kind, _substitute(guard.expr, values), ranges, exponent)


def _substitute(expr: Basic, values: Mapping[Basic, Basic]) -> Basic:
    """Substitute all at once, after taking derivatives and renaming bound variables that would capture."""
    if not values:
        return expr
    incoming = set().union(*(value.free_symbols for value in values.values()))

    def rename(binder: Basic) -> Basic:
        clashes = [name for name, *ends in binder.limits if ends and name in incoming]
        fresh = {name: symbol(f"{name}_{len(binder.atoms(Symbol))}_") for name in clashes}
        ranges = [(fresh.get(name, name), *ends) for name, *ends in binder.limits]
        return binder.func(binder.function.xreplace(fresh), *ranges)

    expr = expr.replace(lambda e: isinstance(e, Derivative), lambda e: e.expr.diff(*e.variable_count))
    expr = expr.replace(lambda e: isinstance(e, sympy.Integral | sympy.Sum), rename)
    if not expr.has(Derivative, *_BINDERS):
        return expr.xreplace(values)
    return expr.subs(values, simultaneous=True)
