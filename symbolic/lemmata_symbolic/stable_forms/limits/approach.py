"""The limit of a formula at a point, over all approaches within the domain.

A limit along one path proves nothing: xy/(x² + y²) has one along every line. Each rule here gives
the limit over a whole neighbourhood, and where none applies there is no answer.
"""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

import sympy
from sympy import Dummy, Expr, S, Symbol, default_sort_key, oo

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.functions.record import Function
from lemmata_numeric.functions.table import FUNCTIONS, record_of
from lemmata_symbolic.algebra.signs import sign as known_sign
from lemmata_symbolic.algebra.tidy import tidy
from lemmata_symbolic.algebra.zero import is_zero
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.stable_forms.limits.analytic import removable_surface
from lemmata_symbolic.stable_forms.limits.nearby import Nearby, Reading, Readings
from lemmata_symbolic.stable_forms.limits.surfaces import (
    Surface,
    hazards,
    may_vanish,
    substituted,
    surfaces_of,
)
from lemmata_symbolic.stable_forms.pairs import leaves
from lemmata_symbolic.theories.calculus.expansion import Undefined
from lemmata_symbolic.theories.calculus.facts import Diverges, Facts
from lemmata_symbolic.theories.calculus.limits import limit

MOST_EXPANSIONS = 120
MOST_DIRECTIONS = 3
# Bounded, and changing by no more than a multiple of the change in their argument.
_BOUNDED = tuple(function.head for function in FUNCTIONS if function.is_bounded and function.lipschitz)


class Tending:
    """Limits at one point. Each is infinite, or a formula that can be evaluated there as it stands."""

    def __init__(self, point: Mapping[Symbol, Expr], domain: Domain, ranging: Domain | None = None) -> None:
        self.point, self.domain = point, domain
        self.readings = Readings(point, ranging or Domain())
        self.known: dict[Expr, Expr | None] = {}
        self.grounds: dict[Expr, list[Reading]] = {}
        self.budget = [MOST_EXPANSIONS]

    def __call__(self, expr: Expr) -> Expr:
        """Return the limit, or raise OutOfReach."""
        if expr.is_Atom:
            return expr
        if expr not in self.known:
            self.known[expr] = None
            self.known[expr], self.grounds[expr] = self.derive(expr)
        self.readings.extend(self.grounds.get(expr, []))
        if (found := self.known[expr]) is None:
            raise OutOfReach(f"no limit of {expr} was found")
        return found

    def derive(self, expr: Expr) -> tuple[Expr | None, list[Reading]]:
        """Return the limit and the readings of the rule that gave it, or None and those of every rule."""
        log, tried = self.readings.log, []
        start = len(log)
        for rule in (
            self.by_parts,
            self.across_a_surface,
            self.by_analyticity,
            self.by_bounds,
            self.by_directions,
        ):
            try:
                return rule(expr), log[start:]
            except (OutOfReach, Diverges):
                tried += log[start:]
            finally:
                del log[start:]
        return None, tried

    def finite(self, expr: Expr) -> Expr:
        if (found := self(expr)).has(oo, -oo) and not found.has(sympy.Integral):
            raise OutOfReach(f"{expr} is unbounded")
        return found

    def by_parts(self, expr: Expr) -> Expr:
        """A function that is continuous at the limits of its arguments has its value there as its limit."""
        if isinstance(expr, sympy.Integral):
            return self.integral(expr)
        parts = [self(part) for part in expr.args]
        if any(part in (oo, -oo) for part in parts):
            return self.with_infinity(expr, parts)
        if expr.is_Pow and not (parts[1].is_Integer and parts[1] > 0):
            sign = self.readings.sign(parts[0], exactly=not parts[1].is_Integer)
            if sign == 0 and self.readings.sign(parts[1]) > 0:
                return S.Zero
            if sign == 0 or (sign < 0 and not self.is_whole(expr.exp)):
                raise OutOfReach("the base is not positive")
        if isinstance(expr, sympy.log) and (sign := self.readings.sign(parts[0])) <= 0:
            return _unless(sign < 0, -oo)
        if record := record_of(expr):
            if (value := self.at_an_end(record, parts)) is not None:
                return value
            gauges = [gauge for kind, gauge in record.domain(*parts) if kind != "nonnegative"]
            gauges += [gauge for kind, gauge in record.breaks(*parts) if kind == "jump"]
            if any(map(self.readings.vanishes, gauges)):
                raise OutOfReach(f"{expr.func} may not be continuous there")
        return expr if tuple(parts) == expr.args else _determinate(expr.func(*parts))

    def at_an_end(self, record: Function, parts: list[Expr]) -> Expr | None:
        """A function that rises or falls has a limit at each end of its domain, such as atanh at 1."""
        for end in map(S, (0, 1, -1, 2) if record.direction else ()):
            is_end = any(gauge == 0 for _, gauge in record.domain(end))
            if is_end and may_vanish(parts[0] - end, self.point) and self.readings.vanishes(parts[0] - end):
                return _determinate(record.head(end))
        return None

    def is_whole(self, exponent: Expr) -> bool:
        if not exponent.is_Integer:
            self.readings.extend([None])
        return bool(substituted(exponent, self.point).is_Integer)

    def with_infinity(self, expr: Expr, parts: list[Expr]) -> Expr:
        """Only the signs of the finite parts matter, and for a base, its side of 1."""
        record = record_of(expr)
        _unless(bool(record and any(gauge == -oo for _, gauge in record.domain(*parts))), S.Zero)
        if expr.is_Pow and parts[0] not in (oo, -oo):
            side = self.readings.sign(parts[0] - 1) * _unless(self.readings.sign(parts[0]) < 0, S.One)
            return _determinate(sympy.exp(side * parts[1]))
        if expr.is_Mul or (expr.is_Pow and not expr.exp.is_Integer):
            parts = [part if part in (oo, -oo) else S(self.readings.sign(part)) for part in parts]
            _unless(expr.is_Pow and (parts[0] == -oo or parts[1] == 0), S.Zero)
        elif expr.is_Add:
            parts = [part for part in parts if part in (oo, -oo)]
        return _determinate(expr.func(*parts))

    def integral(self, expr: Any) -> Expr:
        """A limit that is uniform over a finite range passes under the integral sign."""
        ((variable, low, high),) = expr.limits
        if (
            low.is_infinite
            or high.is_infinite
            or not any(may_vanish(h, self.point) and not h.has(variable) for h in hazards(expr))
        ):
            return expr
        share = Dummy("share", real=True)
        inner = Tending(self.point, self.domain, Domain.of([share >= 0, share <= 1]))
        integrand = inner.finite(expr.function.xreplace({variable: low + (high - low) * share}))
        self.readings.extend([None])
        return self.finite(high - low) * sympy.Integral(integrand, (share, 0, 1))

    def across_a_surface(self, expr: Expr) -> Expr:
        """Expand in the distance from a surface. The series is uniform if it divides by nothing that vanishes."""
        singular = [part for part in hazards(expr) if may_vanish(part, self.point)]
        for surface in dict.fromkeys(s for part in singular for s in surfaces_of(part, self.point)):
            if any(surface.lies_in(part) for part in singular):
                try:
                    return self.across(expr, surface)
                except OutOfReach:
                    continue
        raise OutOfReach("no surface holds the singularity")

    def across(self, expr: Expr, surface: Surface) -> Expr:
        self.hold(surface)
        for part in _parts_without(expr, surface.name):
            self.finite(part)
        facts = Nearby(self.readings, self.finite, self.readings.around(expr))
        values = self.expansions(
            (expr, surface.name, surface.level, side, facts) for side in self.sides(surface)
        )
        return self.common([value if value in (oo, -oo) else self.finite(value) for value in values])

    def hold(self, surface: Surface) -> None:
        """Note that the point lies on the surface, which is smooth there."""
        self.readings.sign(surface.name - self.finite(surface.level))

    def sides(self, surface: Surface) -> str:
        """Leave out the side of a surface that is beyond the end of the domain."""
        for gap, _ in self.domain.facts:
            ends_here = gap.has(surface.name) and gap.is_polynomial() and surface.lies_in(gap)
            if ends_here and (slope := self.readings.sign(gap.diff(surface.name))):
                return "+" if slope > 0 else "-"
        return "+-"

    def by_analyticity(self, expr: Expr) -> Expr:
        """Where a quotient is analytic after all, any path gives its value."""
        surface = removable_surface(expr, self)
        (value,) = self.expansions(
            [(expr, surface.name, surface.level, "+", Facts(self.readings.around(expr)))]
        )
        return self.finite(value)

    def by_bounds(self, expr: Expr) -> Expr:
        """A polynomial in bounded parts that have no limit has one if their coefficients tend to zero."""
        stand_ins: dict[Expr, Expr] = {}
        for part in sorted(set(leaves(expr)), key=default_sort_key):
            if self.is_bounded(part) and part != expr and self.known.get(part, part) is None:
                stand_ins[part] = next(
                    (
                        known
                        for other, known in stand_ins.items()
                        if other.func == part.func and self.meet(other, part)
                    ),
                    Dummy(real=True),
                )
            elif self.is_bounded(part) and part != expr and part not in self.known:
                self.has_limit(part)
                return self.by_bounds(expr)
        names = list(dict.fromkeys(stand_ins.values()))
        if not names or (polynomial := expr.xreplace(stand_ins).as_poly(*names)) is None:
            raise OutOfReach("no bounded part lacks a limit")
        # Parts that share a stand-in differ by o(1), so each one's own coefficient must stay bounded too.
        apart = {part: Dummy(real=True) for part in stand_ins}
        if (separate := expr.xreplace(apart).as_poly(*apart.values())) is None:
            raise OutOfReach("the formula is not a polynomial in its bounded parts")
        for coefficient in separate.coeffs():
            self.finite(coefficient)
        _unless(
            not all(self.readings.vanishes(self.finite(c)) for k, c in polynomial.terms() if any(k)), S.Zero
        )
        return self.finite(polynomial.coeff_monomial(1))

    def is_bounded(self, part: Expr) -> bool:
        is_decay = isinstance(part, sympy.exp) and known_sign(part.exp, self.domain) in ("-", "0-")
        return is_decay or isinstance(part, _BOUNDED)

    def has_limit(self, expr: Expr) -> bool:
        try:
            self(expr)
        except OutOfReach:
            return False
        return True

    def meet(self, first: Expr, second: Expr) -> bool:
        gap = tidy(first.args[0] - second.args[0], self.domain)
        return self.has_limit(gap) and self(gap) not in (oo, -oo) and self.readings.vanishes(self(gap))

    def by_directions(self, expr: Expr) -> Expr:
        """Put x = p + ε^w u, with u on the faces of a cube. The series must be uniform in u, and agree."""
        singular = [part for part in hazards(expr) if may_vanish(part, self.point)]
        involved = {name for part in singular for name in part.free_symbols}
        ends = [gap for gap, _ in self.domain.facts if substituted(gap, self.point) == 0]
        involved = involved.union(*(gap.free_symbols for gap in ends if gap.free_symbols & involved))
        names = sorted(involved & self.point.keys(), key=str)
        names = [name for name in names if self.point[name] == 0] if len(names) > MOST_DIRECTIONS else names
        if not 2 <= len(names) <= MOST_DIRECTIONS or len(expr.free_symbols - self.point.keys()):
            raise OutOfReach("the singularity is not an isolated one in a few symbols")
        for name in names:
            self.readings.sign(name - self.point[name])
        for weights in [(1, 1), (1, 2), (2, 1)] if len(names) == 2 else [(1,) * len(names)]:
            try:
                return self.common(list(self.on_faces(expr, dict(zip(names, weights, strict=True)))))
            except OutOfReach:
                continue
        raise OutOfReach("the series is not uniform in the direction")

    def on_faces(self, expr: Expr, weights: Mapping[Symbol, int]) -> Iterator[Expr]:
        step, shares = Dummy("step", positive=True), {name: Dummy("share", positive=True) for name in weights}
        real = {name: Dummy(name.name, real=True) for name in (step, *shares.values())}
        tight = [
            gap
            for gap, _ in self.domain.facts
            if gap.free_symbols <= weights.keys() and substituted(gap, self.point) == 0
        ]
        for face, signs in product(weights, product((1, -1), repeat=len(weights))):
            moved = {
                name: self.point[name] + sign * step**weight * (1 if name == face else shares[name])
                for (name, weight), sign in zip(weights.items(), signs, strict=True)
            }
            slopes = [sympy.factor(gap.xreplace(moved)).as_independent(step) for gap in tight]
            inside = [
                slope.xreplace(real) >= 0
                for slope, rest in slopes
                if rest.is_positive and not slope.is_nonnegative
            ]
            ranges = [bound for share in shares.values() for bound in (real[share] >= 0, real[share] <= 1)]
            if S.false in inside or any(slope.is_negative and rest.is_positive for slope, rest in slopes):
                continue
            inner = Tending(self.point, self.domain, Domain().also(*ranges, *inside))
            inner.budget = self.budget
            self.readings.extend([None])
            along = expr.xreplace(moved).xreplace(real)
            for part in _parts_without(along, real[step]):
                inner.finite(part)
            try:
                (value,) = self.expansions(
                    [(along, real[step], S.Zero, "+", Nearby(inner.readings, inner.finite, Domain()))]
                )
            except Undefined:
                continue
            value = value if value in (oo, -oo) else tidy(inner.finite(value))
            yield _unless(bool(value.free_symbols - self.point.keys()), value)

    def expansions(self, requests: Any) -> list[Expr]:
        """Take one-sided limits, leaving out a side on which the expression is not real."""
        values = []
        for request in requests:
            self.budget[0] -= 1
            _unless(self.budget[0] < 0, S.Zero)
            try:
                values.append(limit(*request))
            except Undefined:
                continue
        if not values:
            raise Undefined("the expression is not real near the point")
        return values

    def common(self, values: list[Expr]) -> Expr:
        first, *others = dict.fromkeys(values or [S.NaN])
        for other in others:
            _unless(
                bool({first, other} & {oo, -oo})
                or not (is_zero(first - other) or self.readings.vanishes(first - other)),
                first,
            )
        return _determinate(first)


def _unless(failed: bool, value: Expr) -> Expr:
    if failed:
        raise OutOfReach("the rule does not apply")
    return value


def _determinate(value: Expr) -> Expr:
    return _unless(value.has(S.NaN, S.ComplexInfinity, S.ImaginaryUnit, sympy.AccumBounds), value)


def _parts_without(expr: Expr, name: Symbol) -> Iterator[Expr]:
    if not expr.has(name):
        yield expr
    else:
        for part in expr.args:
            yield from _parts_without(part, name)
