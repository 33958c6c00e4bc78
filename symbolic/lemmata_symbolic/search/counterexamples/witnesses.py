"""Find a point of the domain where an inequality certainly fails.

Points are only proposed by the scans. One counts once it is shown to lie in the domain, and either
an enclosure of the difference has the wrong sign or the difference is exactly zero against a strict claim.
"""

from collections.abc import Iterator
from decimal import ROUND_DOWN, ROUND_UP, Context
from fractions import Fraction
from typing import Any

import sympy
from sympy import Expr, Rational, Symbol

from lemmata_numeric.evaluation.balls import certain_sign, enclose, settle
from lemmata_numeric.functions.table import derivative
from lemmata_symbolic.algebra.zero import is_zero
from lemmata_symbolic.core.domain import Domain, Point
from lemmata_symbolic.proof.certificate.algebra import collected
from lemmata_symbolic.proof.certificate.goals import narrowed
from lemmata_symbolic.proof.certificate.regions import NONNEGATIVE, POSITIVE, RELATIONS, Interval, Region
from lemmata_symbolic.search.certificates.probe import nearly
from lemmata_symbolic.search.certificates.zeros import in_order
from lemmata_symbolic.search.counterexamples import lines
from lemmata_symbolic.search.counterexamples.descent import descents
from lemmata_symbolic.search.samples import points

FIRST_POINTS = 3
READABLE_POINTS = 16
MORE_POINTS = 120
MOST_LINES = 14


class Hunt:
    """One search. `agreed` counts the points at which the claim certainly holds, and `seen` their signs."""

    def __init__(self, left: Expr, relation: str, right: Expr, domain: Domain) -> None:
        self.sides, self.wanted = (left, right), RELATIONS[relation]
        self.gap = left - right
        self.variables = in_order(left.free_symbols | right.free_symbols)
        self.domain = domain.about(self.variables)
        self.side = 1 if 1 in self.wanted else -1
        self.agreed = 0
        self.seen: set[int] = set()
        self.may_touch = False  # whether a minimum of the margin came too close to zero to tell

    def glance(self) -> Point | None:
        """Try a few readable points."""
        return next(filter(self.fails, points(self.domain, self.variables, FIRST_POINTS)), None)

    def pursue(self) -> Point | None:
        """Scan lines through the domain, and then try its corners."""
        return self._first_failing(self._proposals())

    def descend(self) -> Point | None:
        """Follow the margin downhill in all variables at once."""
        one_sided = len(self.wanted - {0}) == 1
        return self._first_failing(descents(self.side * self.gap, self.domain)) if one_sided else None

    def _first_failing(self, among: Iterator[Point]) -> Point | None:
        found = next(filter(self.fails, among), None)
        return found and self._shortened(found)

    def fails(self, point: Point) -> bool:
        sign = certain_sign(self.gap, point)
        if sign in self.wanted:
            self.agreed += 1
            self.seen.add(sign)
            return False
        if not all(settle(side, point, 1).is_finite() for side in self.sides) or not self.domain.contains(
            point
        ):
            return False
        if sign is None and settle(self.gap, point, 1).abs_upper() < 1e-100:
            self.agreed += 0 in self.wanted
            return 0 not in self.wanted and _is_tame(point) and is_zero(self.gap.xreplace(point))
        return sign is not None

    def _proposals(self) -> Iterator[Point]:
        yield from points(self.domain, self.variables, READABLE_POINTS)
        bases = list(points(self.domain, self.variables, 3 if len(self.variables) > 1 else 1))
        free = [name for name in self.variables if name not in self.domain.solved]
        yield from self._stationary(bases[0]) if bases else ()
        scanned = 0
        for base in bases:
            for variable in free * (2 if len(free) > 1 and base is bases[0] else 1):
                if (scanned := scanned + 1) <= MOST_LINES:
                    base = dict(base)
                    yield from self._scan(base, variable)
        yield from (
            points(self.domain, self.variables, MORE_POINTS) if len(self.domain.symbols | {*free}) > 1 else ()
        )

    def _stationary(self, base: Point) -> Iterator[Point]:
        """For a quadratic, yield its stationary point, and those with one variable held."""
        if len(self.variables) > 1 and self.gap.is_polynomial() and sympy.total_degree(self.gap) == 2:
            for held in (None, *self.variables):
                loose = [name for name in self.variables if name != held]
                slopes = [collected(derivative(self.gap, name)) for name in loose]
                for values in sympy.linsolve(slopes, loose):
                    point = {**base, **{n: v.xreplace(base) for n, v in zip(loose, values, strict=True)}}
                    yield from [point] * self.domain.contains(point)

    def _scan(self, base: dict[Symbol, Expr], variable: Symbol) -> Iterator[Point]:
        """Yield the suspicious points of one line, and move `base` to where the margin is least."""
        tied = self.domain.solved
        others = {name: value for name, value in base.items() if name != variable and name not in tied}
        gap = self.gap.xreplace(tied).xreplace(others)
        facts = [
            (g.xreplace(tied).xreplace(others), POSITIVE if s else NONNEGATIVE) for g, s in self.domain.facts
        ]
        span = (narrowed(Region(), facts) or Region())[variable]
        if not gap.has(variable) or gap.has(sympy.nan, sympy.zoo):
            return

        def at(x: Expr) -> Point:
            point = {**others, variable: x}
            return point | {name: value.xreplace(point) for name, value in tied.items()}

        def height(x: Fraction) -> Any:
            value = settle(gap, {variable: x}, 8)
            if not value.is_finite() or (value.contains(0) and not value.is_zero()):
                return None
            return abs(value.mid()) if len(self.wanted - {0}) == 2 else self.side * value.mid()

        marks = lines.landmarks(gap, variable, span)
        yield from (point for point in map(at, marks) if self.domain.contains(point))
        xs = self._candidates(variable, span, marks)
        values = {x: value for x in xs if (value := height(x)) is not None}
        self.agreed += sum(value > 0 for value in values.values())
        for x in sorted(xs, key=lambda x: abs(x.numerator) + x.denominator):
            if (x in values and values[x] <= 0) or (
                x not in values and x.denominator * abs(x.numerator) < 10**6
            ):
                yield from [at(Rational(x))] * self.domain.contains(at(Rational(x)))
        for x in lines.dips({x: value for x, value in values.items() if value > 0}, height):
            self.may_touch |= self.domain.contains(at(Rational(x)))
            for near in (Rational(x), *lines.identified(x), Rational(round(x))):
                yield from [at(near)] * self.domain.contains(at(near))
        modest = (x for x in sorted(values, key=values.__getitem__) if x == 0 or 1e-3 <= abs(x) <= 1e3)
        best = next((point for x in modest if self.domain.contains(point := at(Rational(x)))), base)
        base.update(best)

    def _candidates(self, variable: Symbol, span: Interval, marks: list[Expr]) -> list[Fraction]:
        near = [nearly(mark) for mark in marks if span.surrounds(mark) and abs(enclose(mark, {})) < 1e300]
        beside = [x + side * Fraction(1, 10**power) for x in near for side in (1, -1) for power in (1, 4, 12)]
        xs = {*lines.grid(span), *lines.with_middles(near), *beside}
        if variable in self.domain.integers:
            xs = {Fraction(round(x)) for x in xs} | set(map(Fraction, range(-20, 60)))
        low, high = (nearly(end) if end.is_finite else float(end) for end in (span.low, span.high))
        return sorted(x for x in xs if low <= x <= high)

    def _shortened(self, point: Point) -> Point:
        """Round each coordinate to the fewest digits at which the claim still fails."""
        for name, value in point.items():
            if (value.is_Rational and max(abs(value.p), value.q) <= 20) or abs(enclose(value, {})) > 1e300:
                continue
            near = nearly(value)
            shorter = (
                Rational(Fraction(Context(digits, rounding).divide(near.numerator, near.denominator)))
                for digits in range(1, min(60, len(str(near.numerator)) + 1) if value.is_Rational else 13)
                for rounding in (ROUND_DOWN, ROUND_UP)
            )
            point = next(filter(self.fails, ({**point, name: short} for short in shorter)), point)
        return point


def _is_tame(point: Point) -> bool:
    """Whether exact arithmetic at the point is cheap, even in an exponent."""
    return all(not value.is_Rational or max(abs(value.p), value.q) <= 10**6 for value in point.values())
