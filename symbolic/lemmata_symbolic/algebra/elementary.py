"""Exponentials, logarithms, roots and angles as ratios in a ring of generators.

All exponents and angles are put over one denominator and split into monomials, and each monomial
gets one generator, scaled so that every power of it is whole: e^(x/2) and e^x share one. The
denominator and the scales are learnt on the way; a new one raises `Relearn`, and the walk starts
again. Generators that depend on each other unnoticed only lose proofs.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from functools import reduce
from math import lcm

import sympy
from flint import fmpq, fmpz
from sympy import Expr, Rational, S

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import rational
from lemmata_symbolic.algebra.ratios import Polynomial, Ratio, Ring
from lemmata_symbolic.algebra.signs import sign
from lemmata_symbolic.core.domain import Domain

FINEST_SCALE = 1000
WIDEST_ANGLE = 64
LONGEST_TOWER = 40


class Relearn(Exception):
    """The generators chosen so far are too coarse."""


@dataclass
class Learnt:
    """What one walk passes to the next."""

    size: int = 16
    denominators: list[Expr] = field(default_factory=list)
    scales: dict[Hashable, int] = field(default_factory=dict)


class Elementary:
    """The elementary functions on ratios. `unsigned` lists the sums whose sign was needed and unknown."""

    def __init__(self, domain: Domain, learnt: Learnt) -> None:
        self.domain, self.learnt, self.ring = domain, learnt, Ring(learnt.size)
        self.common, self.has_split = self.ring.unit, False
        self.unsigned: list[Expr] = []
        self.logarithms: dict[int, Polynomial] = {}  # generator -> f, where it stands for log|f|
        self.exponents: dict[int, Ratio] = {}  # generator -> u, where it stands for e^u
        self.roots: dict[int, tuple[Polynomial, int]] = {}  # generator -> (f, n), for |f|^(1/n)

    def expression(self, a: Ratio) -> Expr:
        return self.ring.expression(a.numerator) / self.ring.expression(a.denominator)

    def product(self, ratios: Iterator[Ratio] | list[Ratio]) -> Ratio:
        return self.ring.multiply(*ratios)

    def exp(self, exponent: Ratio) -> Ratio:
        ring, parts = self.ring, []
        numerator = self.over_common(exponent)
        if len(numerator) > LONGEST_TOWER and any(self.common.degrees()[index] for index in self.exponents):
            raise OutOfReach("an exponent is a large ratio of exponentials")
        for index, base in list(self.logarithms.items()):
            whole = ring.context.gen(index) * self.common
            if share := numerator[whole.monomial(0)] / whole.leading_coefficient():
                numerator -= share * whole
                parts.append(self.modulus(base, rational(share)))
        for unit, times in self.units("exp", numerator, 20 * FINEST_SCALE):
            index = ring.generator(("exp", unit.key), lambda unit=unit: sympy.exp(self.expression(unit)))  # type: ignore[misc]
            self.exponents[index] = unit
            parts.append(ring.power(ring.variable(index), times))
        return self.product(parts)

    def log(self, argument: Ratio) -> Ratio:
        """Return log|argument|, which splits over factors whatever their signs."""
        ring = self.ring
        parts = [ring.multiply(ring.number(k), self._log_factor(f)) for f, k in self._factors(argument)]
        return reduce(ring.add, parts, ring.number(0))

    def absolute_power(self, base: Ratio, exponent: Rational) -> Ratio:
        """Return |base|^exponent, factor by factor."""
        if base.numerator.is_zero():
            return self.ring.power(base, 1 if exponent > 0 else -1)
        return self.product([self.modulus(f, k * exponent) for f, k in self._factors(base)])

    def modulus(self, factor: Polynomial, exponent: Rational) -> Ratio:
        """Return |factor|^exponent for an irreducible factor or a prime."""
        ring, index = self.ring, self._index(factor)
        if index in self.exponents:
            return self.exp(ring.multiply(self.exponents[index], ring.number(exponent)))
        if index in self.roots:
            inner, order = self.roots[index]
            return self.modulus(inner, exponent / order)
        if exponent.is_Integer and exponent % 2 == 0:
            return ring.power(ring.whole(factor), int(exponent))
        size = self._absolute(factor)
        if exponent.is_Integer:
            return ring.power(size, int(exponent))
        if exponent.q > FINEST_SCALE:
            return self.opaque(("power", size.key, exponent), self.expression(size) ** exponent)
        expr = self.expression(size)
        order = self._scale(("root", expr), exponent.q)
        root = ring.generator(("root", size.key), lambda: expr ** Rational(1, order))
        ring.relations[root], self.roots[root] = (order, size.numerator), (factor, order)
        return ring.power(ring.variable(root), int(exponent * order))

    def turn(self, angle: Ratio) -> tuple[Ratio, Ratio]:
        """Return the cosine and the sine of `angle`, by the addition formulas."""
        ring = self.ring
        result = ring.number(1), ring.number(0)
        for unit, times in self.units("angle", self.over_common(angle), WIDEST_ANGLE):
            expr = self.expression(unit)
            cosine = self.opaque(("cos", unit.key), sympy.cos(expr))
            index = ring.generator(("sin", unit.key), lambda expr=expr: sympy.sin(expr))  # type: ignore[misc]
            ring.relations[index] = 2, 1 - cosine.numerator**2
            step = cosine, ring.variable(index) if times > 0 else ring.negate(ring.variable(index))
            for _ in range(abs(times)):
                result = self.rotate(result, step)
        return result

    def rotate(self, a: tuple[Ratio, Ratio], b: tuple[Ratio, Ratio]) -> tuple[Ratio, Ratio]:
        add, times = self.ring.add, self.ring.multiply
        cosine = add(times(a[0], b[0]), self.ring.negate(times(a[1], b[1])))
        return cosine, add(times(a[0], b[1]), times(a[1], b[0]))

    def opaque(self, key: Hashable, expr: Expr) -> Ratio:
        return self.ring.opaque(expr, key)

    def over_common(self, a: Ratio) -> Polynomial:
        """Return the numerator of `a` over the denominator that all exponents share."""
        cofactor, remainder = divmod(self.common, a.denominator)
        if remainder.is_zero():
            return a.numerator * cofactor
        expr = self.ring.expression(a.denominator)
        if expr not in self.learnt.denominators:
            if any(power.exp.has(sympy.exp) for power in expr.atoms(sympy.exp)):
                raise OutOfReach(
                    "an exponent's denominator splits its own exponentials further on every walk"
                )
            self.learnt.denominators.append(expr)
            if self.has_split:
                raise Relearn
        self.common = self.common * a.denominator / self.common.gcd(a.denominator)
        return self.over_common(a)

    def units(self, kind: str, numerator: Polynomial, most: int) -> Iterator[tuple[Ratio, int]]:
        """Split a numerator over the common denominator into whole multiples of units, one for each monomial."""
        ring = self.ring
        if len(numerator) > 400:
            raise OutOfReach("an exponent has over 400 terms")
        self.has_split = True
        for powers, share in numerator.terms():
            part, times = abs(share), 1 if share > 0 else -1
            if share.q <= min(most, FINEST_SCALE):
                named = frozenset((ring.parts[i], power) for i, power in enumerate(powers) if power)
                scale = self._scale((kind, named, len(self.learnt.denominators)), int(share.q))
                if abs(share * scale) <= most:
                    part, times = fmpq(1, scale), int(share * scale)
            yield ring.ratio(ring.monomial(powers) * part, self.common), times

    def _scale(self, key: Hashable, needed: int) -> int:
        known = self.learnt.scales.setdefault(key, needed)
        if known % needed:
            self.learnt.scales[key] = lcm(known, needed)
            raise Relearn
        return known

    def _factors(self, a: Ratio) -> list[tuple[Polynomial, int]]:
        """Return primes and irreducible polynomials with their powers, whose product is ±a."""
        ring, found, parts = self.ring, [], [a.numerator, a.denominator]
        if a.numerator.is_zero():
            raise OutOfReach("a logarithm or a power has a base that is identically zero")
        for index, (order, value) in ring.relations.items():
            for side in (0, 1) if index not in self.roots and len(value) > 1 else ():
                while divmod(parts[side], value)[1].is_zero():
                    parts[side] /= value
                    found.append((ring.context.gen(index), order * (1 - 2 * side)))
            if index in self.roots and order == 2 and len(value) > 1:
                # With g^2 = value, the root hides in p + q g = g (q + g p/value).
                root = ring.context.gen(index)
                q, p = divmod(parts[0], root)
                if not p.is_zero() and not q.is_zero() and divmod(p, value)[1].is_zero():
                    parts[0] = q + root * (p / value)
                    found.append((root, 1))
        constant, factors = ring.factors(Ratio(*parts))
        for whole, direction in ((abs(constant.p), 1), (constant.q, -1)):
            primes = fmpz(whole).factor() if whole.bit_length() <= 128 else [(whole, 1)]
            found += [(ring.context.constant(prime), direction * int(k)) for prime, k in primes]
        return found + factors

    def _index(self, factor: Polynomial) -> int | None:
        return factor.monomial(0).index(1) if len(factor) == 1 and factor.total_degree() == 1 else None

    def _absolute(self, factor: Polynomial) -> Ratio:
        ring, expr = self.ring, self.ring.expression(factor)
        known = sign(expr, self.domain)
        if known is not None:
            return ring.whole(-factor if known in ("-", "0-") else factor)
        self.unsigned.append(expr)
        index = ring.generator(("abs", str(factor)), lambda: sympy.Abs(expr))
        ring.relations[index], self.roots[index] = (2, factor**2), (factor, 1)
        return ring.variable(index)

    def _log_factor(self, factor: Polynomial) -> Ratio:
        ring, index = self.ring, self._index(factor)
        if index in self.exponents:
            return self.exponents[index]
        if index in self.roots:
            inner, order = self.roots[index]
            return ring.multiply(self._log_factor(inner), ring.number(S.One / order))
        expr = ring.expression(factor)
        known = sign(expr, self.domain)
        size = sympy.Abs(expr) if known is None else -expr if known in ("-", "0-") else expr
        index = ring.generator(("log", str(factor)), lambda: sympy.log(size))
        self.logarithms[index] = factor
        return ring.variable(index)
