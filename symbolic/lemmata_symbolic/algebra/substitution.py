"""Replace names by what they stand for."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import sympy
from sympy import Basic, Derivative, Expr, Symbol
from sympy.core.function import AppliedUndef

from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.core.binders import (
    BINDERS,
    OPERATORS,
    Term,
    Values,
    derivative_of,
    fragile,
    fresh,
    is_analytic,
    lost,
    moved,
    ranges,
    rebuilt,
    renamed,
    substitute,
    variables,
)
from lemmata_symbolic.core.statement import Guard, Ranges

DEEPEST = 40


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
        self._by_head: dict[Any, list[Meaning]] = {}
        for meaning in self.meanings:
            self._by_head.setdefault(meaning.head.func, []).append(meaning)
        self.guards: list[Guard] = []
        self.used: list[Meaning] = []
        self._known: dict[tuple[Basic, frozenset[Basic]], tuple[Any, list[Guard]]] = {}
        self._open: list[Expr] = []

    def __call__(self, expr: Term, bound: frozenset[Basic] = frozenset()) -> Term:
        """Resolve `expr`, but for the symbols in `bound`."""
        if (key := (expr, bound)) not in self._known:
            outer, self.guards = self.guards, []
            try:
                self._known[key] = self._resolve(expr, bound), list(dict.fromkeys(self.guards))
            finally:
                self.guards = outer
        result, guards = self._known[key]
        self.guards += [guard for guard in guards if guard not in self.guards]
        return result

    def guard(self, guard: Guard, outer: frozenset[Basic] = frozenset()) -> Guard:
        """Return a guard with its names replaced."""
        guard = moved(guard, {}, self._constants(guard.expr, [name for name, _, _ in guard.bound], outer))
        around: Ranges = ()
        for name, *ends in guard.bound:
            low, high = (self._under(end, outer, around) for end in ends)
            around += ((name, low, high),)
        exponent = None if guard.exponent is None else self._under(guard.exponent, outer, around)
        return Guard(guard.kind, self._under(guard.expr, outer, around), around, exponent)

    def _under(self, expr: Expr, bound: frozenset[Basic], around: Ranges) -> Expr:
        """Resolve inside operators, and note their ranges in the guards that this brings."""
        names = {name for name, _, _ in around}
        outer, self.guards = self.guards, []
        try:
            return self(expr, bound | names)
        finally:
            outer += [replace(guard, bound=around + guard.bound) for guard in self.guards]
            self.guards = outer

    def _resolve(self, expr: Basic, bound: frozenset[Basic]) -> Basic:
        if expr in bound or expr.is_Number:
            return expr
        for meaning in self._by_head.get(expr.func, ()):
            values: dict[Basic, Basic] = {}
            if _match(meaning.head, expr, meaning.variables, values):
                return self._apply(meaning, values, bound)
        if isinstance(expr, Derivative):
            return self._derivative(expr, bound)
        if isinstance(expr, sympy.Subs):
            points = [self(point, bound) for point in expr.point]
            return self._at(expr.expr, dict(zip(expr.variables, points, strict=True)), bound)
        if isinstance(expr, BINDERS):
            return self._binder(expr, bound)
        args = tuple(self(arg, bound) for arg in expr.args)
        if args == expr.args:
            return expr
        result = rebuilt(expr, args)
        parts = Counter(part for arg in args if arg.has(*OPERATORS) for part in fragile(arg))
        self._require(p for p, count in parts.items() if isinstance(p, OPERATORS) and result.count(p) < count)
        return result

    def _require(self, parts: Iterable[Expr]) -> None:
        self.guards += [Guard("finite", part) for part in parts]

    def _apply(self, meaning: Meaning, values: Values, bound: frozenset[Basic]) -> Basic:
        if len(self._open) > DEEPEST:
            raise InputError(f"the definition of {meaning.head} refers to itself, directly or through others")
        changed = {name: value for name, value in values.items() if name != value}
        self._open.append(meaning.head)
        try:
            self.used.append(meaning)
            hidden = [
                m for m in self.meanings if m.head.is_Symbol and m.head not in bound and m.body.has(*changed)
            ]
            body, guards = meaning.body, list(meaning.guards)
            if changed and hidden:  # names that depend on the arguments
                inner = Resolver(hidden)
                body = inner(body, frozenset(changed))
                guards = [*(inner.guard(guard, frozenset(changed)) for guard in guards), *inner.guards]
            value = substitute(body, changed)
            self._require([self(part, bound) for part in lost(body, changed, value)])
            resolved = [self.guard(moved(guard, changed), bound) for guard in guards]
            self.guards += resolved
            return self(value, bound)
        finally:
            self._open.pop()

    def _derivative(self, expr: Derivative, bound: frozenset[Basic]) -> Basic:
        """Differentiate with respect to a defined symbol before its definition is put in.

        f'(a) is the slope of f at a, even where a is a constant of f's definition too.
        """
        held = {name for name in expr.variables if self(name, bound) != name}
        if isinstance(expr.expr, AppliedUndef) and all(name.is_Symbol for name in expr.variables):
            own = {x: fresh(x) for x in self._constants(expr.expr, set(expr.variables) - held, bound)}
            if own:
                return self._at(expr.xreplace(own), {new: name for name, new in own.items()}, bound)
        inner = self(expr.expr, bound | held)
        if inner == expr.expr and not held:
            return expr
        taken = derivative_of(inner, *expr.variable_count)
        if held and not is_analytic(inner):
            return substitute(taken, {name: self(name, bound) for name in held})
        return self(taken, bound) if held and not taken.has(Derivative) else taken

    def _constants(self, body: Basic, names: Iterable[Symbol], bound: frozenset[Basic]) -> set[Symbol]:
        """Return the names that are both given to a function and constants of its definition.

        With f(x) = x t, the t of f(t) is another than the definition's. A name without arguments, such as
        y = 2t, does vary with the t of an integral around it.
        """
        found = set()
        for name, call in product(names, body.atoms(AppliedUndef)):
            given = [arg for arg in call.args if arg.has(name)]
            if given and not sympy.Tuple(*given).has(AppliedUndef):
                general = call.xreplace({name: fresh(name)})
                if any(m.head.func == call.func and m.variables for m in self.meanings):
                    found |= {name} & self._apart(general, bound).free_symbols
        return found

    def _apart(self, expr: Basic, bound: frozenset[Basic]) -> Basic:
        """Resolve on trial, and keep no trace."""
        trial = Resolver(self.meanings[::-1])
        trial._open = self._open
        return trial(expr, bound)

    def _at(self, body: Basic, values: Values, bound: frozenset[Basic]) -> Basic:
        """Resolve with the variables free, and only then give them their values."""
        outer, self.guards = self.guards, []
        try:
            inner = self(body, bound.union(values))
            outer += [moved(guard, values) for guard in self.guards]
            for guard, (name, point) in product(self.guards, values.items()):
                on_edge = (
                    guard.kind == "nonnegative" and guard.expr.has(name) and moved(guard, values).expr == 0
                )
                if on_edge and isinstance(body, Derivative):  # it must have a side to be taken from
                    others = {other: value for other, value in values.items() if other != name}
                    outer.append(moved(replace(guard, bound=((name, point, point), *guard.bound)), others))
        finally:
            self.guards = outer
        result = substitute(inner, values)
        self._require(lost(inner, values, result))
        return result

    def _binder(self, expr: Basic, bound: frozenset[Basic]) -> Basic:
        if taken := self._constants(expr.args[0], [name for name, _, _ in ranges(expr)], bound):
            return self(renamed(expr, taken), bound)
        around: Ranges = ()
        for name, *ends in ranges(expr):
            low, high = (self._under(end, bound, around) for end in ends)
            around += ((name, low, high),)
        body = self._under(expr.args[0], bound | set(variables(expr)), around)
        if isinstance(expr, sympy.Limit):
            name, point, _ = around[0]
            if point.has(name):
                raise OutOfReach(f"a limit in {name} is taken at a point that depends on {name}")
            return sympy.Limit(body, name, point, expr.args[3])
        definite = list(around)
        return expr.func(body, *(definite.pop() if len(limits) == 3 else limits for limits in expr.limits))


def _match(head: Basic, expr: Basic, variables: tuple[Symbol, ...], values: dict[Basic, Basic]) -> bool:
    if head in variables:
        return values.setdefault(head, expr) == expr
    if not head.args or not head.has(*variables):
        return head == expr
    if head.func != expr.func or len(head.args) != len(expr.args):
        return False
    return all(_match(a, b, variables, values) for a, b in zip(head.args, expr.args, strict=True))
