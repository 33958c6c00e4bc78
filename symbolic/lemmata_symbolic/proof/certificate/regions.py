"""Sets of signs, intervals, and the regions that a goal ranges over."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from sympy import Expr, Symbol, oo

from lemmata_numeric.evaluation.balls import certain_sign

Signs = frozenset[int]
"""The signs that a quantity may have."""

POSITIVE, NEGATIVE, ZERO = frozenset({1}), frozenset({-1}), frozenset({0})
NONNEGATIVE, NONPOSITIVE, NONZERO = POSITIVE | ZERO, NEGATIVE | ZERO, POSITIVE | NEGATIVE
ANY = NONZERO | ZERO
RELATIONS = {">": POSITIVE, ">=": NONNEGATIVE, "<": NEGATIVE, "<=": NONPOSITIVE, "!=": NONZERO, "==": ZERO}
RELATION_OF = {signs: relation for relation, signs in RELATIONS.items()}


def times(first: Signs, second: Signs) -> Signs:
    return frozenset(a * b for a in first for b in second)


def plus(first: Signs, second: Signs) -> Signs:
    pairs = [(a, b) for a in first for b in second]
    return ANY if any(a * b < 0 for a, b in pairs) else frozenset(a or b for a, b in pairs)


def raised(signs: Signs, power: int) -> Signs:
    """Return the signs of an integer power. Where a negative power is defined, its base is not zero."""
    return frozenset(sign ** abs(power) for sign in signs if sign or power >= 0) or ANY


@lru_cache(maxsize=4096)
def compare(first: Expr, second: Expr) -> int | None:
    """Return the sign of the difference of two constants, which may be infinite, if it is certain."""
    if first == second:
        return 0
    if first is oo or second is -oo:
        return 1
    if first is -oo or second is oo:
        return -1
    return certain_sign(first - second, {})


@dataclass(frozen=True)
class Interval:
    """The ends are constants, such as 2, ln 3 or infinity."""

    low: Any = -oo
    high: Any = oo
    low_closed: bool = False
    high_closed: bool = False

    def cut(self, point: Expr, signs: Signs) -> "Interval | None":
        """Keep at least the x for which x - point has one of `signs`. None means that there is none."""
        result = self
        at_low, at_high = compare(point, self.low), compare(point, self.high)
        if at_low == 0:
            result = replace(result, low_closed=self.low_closed and 0 in signs)
        elif at_low == 1 and -1 not in signs:
            result = replace(result, low=point, low_closed=0 in signs)
        if at_high == 0:
            result = replace(result, high_closed=self.high_closed and 0 in signs)
        elif at_high == -1 and 1 not in signs:
            result = replace(result, high=point, high_closed=0 in signs)
        order = compare(result.low, result.high)
        empty = order == 1 or (order == 0 and not (result.low_closed and result.high_closed))
        return None if empty else result

    def surrounds(self, point: Expr) -> bool:
        return compare(self.low, point) == -1 and compare(point, self.high) == -1

    @property
    def bounded(self) -> bool:
        return self.low is not -oo and self.high is not oo


Fact = tuple[Expr, Signs]


@dataclass(frozen=True)
class Region:
    """The real points within `bounds` at which every fact holds, with whole values for `integers`."""

    bounds: tuple[tuple[Symbol, Interval], ...] = ()
    facts: tuple[Fact, ...] = ()
    integers: frozenset[Symbol] = frozenset()

    def __getitem__(self, variable: Symbol) -> Interval:
        return next((interval for name, interval in self.bounds if name == variable), Interval())

    def within(self, variable: Symbol, interval: Interval) -> "Region":
        bounds = {**dict(self.bounds), variable: interval}
        kept = (item for item in bounds.items() if item[1] != Interval())
        return replace(self, bounds=tuple(sorted(kept, key=lambda item: item[0].name)))

    def along(self, variable: Symbol, interval: Interval) -> "Region":
        """Return the region in which `variable` runs freely through `interval`."""
        facts = tuple(fact for fact in self.facts if variable not in fact[0].free_symbols)
        return Region(self.bounds, facts, self.integers - {variable}).within(variable, interval)

    def limits(self, variable: Symbol) -> list[Fact]:
        """Return the bounds of one variable as facts."""
        span = self[variable]
        ends = [(span.low, POSITIVE, span.low_closed), (span.high, NEGATIVE, span.high_closed)]
        return [
            (variable - end, side | ZERO if closed else side) for end, side, closed in ends if end.is_finite
        ]

    def about(self, expr: Expr) -> "Region":
        """Forget what has no bearing on `expr`. That can only enlarge the region."""
        names = set(expr.free_symbols)
        facts = [fact for fact in self.facts if not self._dangles(fact[0], names)]
        for _ in facts:
            names = names.union(*(f.free_symbols for f, _ in facts if f.free_symbols & names))
        return Region(
            tuple(item for item in self.bounds if item[0] in names),
            tuple(fact for fact in facts if fact[0].free_symbols & names),
            self.integers & names,
        )

    def _dangles(self, fact: Expr, names: set[Symbol]) -> bool:
        """Whether it is like t <= T, with t used nowhere else. The bounds hold all that it says of T."""
        others = names.union(*(other.free_symbols for other, _ in self.facts if other != fact))
        plain = fact.is_Add and len(fact.args) == 2 and all(a.as_coeff_Mul()[1].is_Symbol for a in fact.args)
        return plain and not fact.free_symbols <= others
