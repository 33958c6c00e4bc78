"""The set of points on which a claim is made."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import sympy
from sympy import And, Basic, Contains, Eq, Expr, Ne, Or, Rational, S, Symbol, default_sort_key, oo
from sympy.core.function import AppliedUndef

from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_numeric.evaluation.balls import certain_sign
from lemmata_numeric.evaluation.evaluator import SIGNS, gap_of, truth
from lemmata_symbolic.core.binders import substitute
from lemmata_symbolic.core.linear import Row, connected, infeasible, project

Point = Mapping[Symbol, Expr]


@dataclass(frozen=True)
class Bounds:
    """An interval with rational or infinite ends."""

    lower: Expr = -oo
    upper: Expr = oo
    lower_open: bool = True
    upper_open: bool = True


@dataclass(frozen=True)
class Domain:
    """The real points that meet every condition. `typical` holds values to try first as witnesses."""

    conditions: tuple[Basic, ...] = ()
    typical: tuple[tuple[Symbol, Expr], ...] = field(default=(), compare=False)

    @classmethod
    def of(cls, conditions: Iterable[Basic]) -> "Domain":
        """Return the domain of `conditions`, and refuse those that plainly contradict each other."""
        domain = cls().also(*conditions)
        if domain.is_empty:
            raise contradiction(domain)
        return domain

    def also(self, *conditions: Basic) -> "Domain":
        """Return the part of this domain that meets further conditions. It may be empty."""
        more = [part for condition in conditions for part in _flatten(condition)]
        return replace(self, conditions=tuple(dict.fromkeys([*self.conditions, *more]))) if more else self

    def about(self, symbols: Iterable[Basic]) -> "Domain":
        """Keep the conditions that bear on `symbols`, directly or through other conditions."""
        reached, kept = set(symbols), set()
        while near := {c for c in self.conditions if c not in kept and c.free_symbols & reached}:
            kept |= near
            reached.update(*(condition.free_symbols for condition in near))
        return replace(self, conditions=tuple(c for c in self.conditions if c in kept or not c.free_symbols))

    @cached_property
    def symbols(self) -> frozenset[Symbol]:
        return frozenset().union(*(condition.free_symbols for condition in self.conditions))

    @cached_property
    def integers(self) -> frozenset[Symbol]:
        return frozenset(c.args[0] for c in self.conditions if isinstance(c, Contains))

    @cached_property
    def facts(self) -> tuple[tuple[Expr, bool], ...]:
        """Pairs (g, strict) for which g > 0, or g >= 0, holds throughout."""
        found = []
        for condition in self.conditions:
            if isinstance(condition, Eq):
                found += [(condition.lhs - condition.rhs, False), (condition.rhs - condition.lhs, False)]
            elif condition.is_Relational and not isinstance(condition, Ne):
                gap, strict = condition.gts - condition.lts, "=" not in condition.rel_op
                whole = strict and self.is_integer(gap)
                gap, strict = (gap - 1, False) if whole else (gap, strict or self.is_nonzero(gap))
                found += [(form, strict) for form in (gap, *_unfolded(gap))]
        return tuple(found)

    @cached_property
    def rows(self) -> tuple[Row, ...]:
        return tuple(Row.of(gap, strict) for gap, strict in self.facts)

    @cached_property
    def solved(self) -> Mapping[Symbol, Expr]:
        """The symbols that the equalities fix, in terms of the others."""
        values: dict[Symbol, Expr] = {}
        for condition in self.conditions:
            if not isinstance(condition, Eq):
                continue
            gap = substitute(condition.lhs - condition.rhs, values)
            for unknown in sorted(gap.free_symbols, key=lambda s: (s != condition.lhs, default_sort_key(s))):
                slope = gap.diff(unknown)
                rest = gap - slope * unknown
                if slope.is_Rational and slope != 0 and not rest.has(unknown):
                    values = {name: value.subs(unknown, -rest / slope) for name, value in values.items()}
                    values[unknown] = -rest / slope
                    break
        return values

    @cached_property
    def is_empty(self) -> bool:
        """True only where linear reasoning shows that no point meets the conditions."""
        if any(not c.free_symbols and holds(c, {}) is False for c in self.conditions):
            return True
        unequal = [c.lhs - c.rhs for c in self.conditions if isinstance(c, Ne)]
        return infeasible(self.rows) or any(substitute(gap, self.solved) == 0 for gap in unequal)

    def is_nonzero(self, expr: Expr) -> bool:
        """Return whether a condition says in so many words that `expr` is not zero."""
        return any(isinstance(c, Ne) and c.lhs - c.rhs in (expr, -expr) for c in self.conditions)

    def is_integer(self, expr: Expr) -> bool:
        """Return whether `expr` is built from integers by sums, products and whole powers."""
        if expr.is_Add or expr.is_Mul:
            return all(map(self.is_integer, expr.args))
        if expr.is_Pow:
            return bool(expr.exp.is_Integer and expr.exp > 0 and self.is_integer(expr.base))
        return bool(expr.is_integer) or expr in self.integers

    def bounds(self, unknown: Expr) -> Bounds:
        """Return an interval that contains every value of `unknown`."""
        return bounds_from(project(connected(self.rows, {unknown}), keep=unknown), unknown)

    def contains(self, point: Point) -> bool:
        """Return whether the point certainly meets each condition whose symbols it gives."""
        return all(holds(c, point) for c in self.conditions if c.free_symbols <= point.keys())


def bounds_from(rows: Iterable[Row], unknown: Expr) -> Bounds:
    """Return the interval that rows in one unknown allow."""
    lows, highs = [(-oo, True)], [(oo, False)]
    for row in rows:
        if slope := row.terms.get(unknown):
            end = Rational(-row.constant / slope)
            if slope > 0:
                lows.append((end, row.strict))
            else:
                highs.append((end, not row.strict))
    (lower, lower_open), (upper, upper_closed) = max(lows), min(highs)
    return Bounds(lower, upper, lower_open, not upper_closed)


def holds(condition: Basic, point: Point) -> bool | None:
    """Return the truth of a condition at a point, or None where no enclosure settles it."""
    return truth(condition, lambda part: _part_holds(part, point))


def _part_holds(condition: Basic, point: Point) -> bool | None:
    if isinstance(condition, Contains):
        return condition.args[0].xreplace(point).is_integer
    gap = gap_of(condition)
    try:
        sign = certain_sign(gap, point)
    except OutOfReach:
        return None
    if sign is None and sympy.expand(substitute(gap, point)) == 0:
        sign = 0
    return None if sign is None else sign in SIGNS[condition.rel_op]


def contradiction(domain: Domain) -> InputError:
    """Return the error for an empty domain, naming as few conditions as linear reasoning needs."""
    kept = list(domain.conditions)
    for condition in domain.conditions:
        fewer = tuple(other for other in kept if other != condition)
        if Domain(fewer).is_empty:
            kept = list(fewer)
    listed = ", ".join("one that is never true" if c is S.false else str(c) for c in kept)
    return InputError(f"the assumptions are contradictory: no point satisfies {listed}")


def _unfolded(gap: Expr) -> Iterator[Expr]:
    """g - |u| is at most g - u and g + u."""
    for term in sympy.Add.make_args(gap):
        scale, rest = term.as_coeff_Mul()
        if isinstance(rest, sympy.Abs) and scale < 0:
            yield from (gap - term + side * scale * rest.args[0] for side in (1, -1))


def _flatten(condition: Any) -> Iterator[Basic]:
    condition = {True: S.true, False: S.false}[condition] if isinstance(condition, bool) else condition
    if isinstance(condition, And):
        for part in sorted(condition.args, key=default_sort_key):
            yield from _flatten(part)
    elif isinstance(condition, Contains):
        yield from _membership(*condition.args)
    elif getattr(condition, "is_Relational", False) and _only_says_finite(condition):
        yield from _flatten(
            condition.func(*(side if side.is_infinite else S.Zero for side in condition.args))
        )
    elif condition is S.false or isinstance(condition, Or) or getattr(condition, "is_Relational", False):
        yield condition
    elif condition is not S.true:
        raise InputError(f"an assumption must be a relation such as x > 0, not {condition}")


def _only_says_finite(relation: Basic) -> bool:
    """Whether it compares ±∞ with what is finite. For an integral, a sum or a limit, that is a real condition."""
    may_diverge = relation.has(sympy.Integral, sympy.Sum, sympy.Product, sympy.Limit)
    return bool({oo, -oo} & set(relation.args)) and (not may_diverge or relation.has(AppliedUndef))


def _membership(element: Expr, collection: Basic) -> Iterator[Basic]:
    if collection in (S.Integers, S.Naturals, S.Naturals0):
        yield Contains(element, S.Integers, evaluate=False)
        if collection is not S.Integers:
            yield element >= (1 if collection is S.Naturals else 0)
    else:
        yield from _flatten(collection.as_relational(element))
