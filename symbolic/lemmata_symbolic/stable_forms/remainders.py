"""Forms of a sum of exponentials in which the cancellation is done exactly, before any rounding.

At depth k, e^z is its first k Taylor terms plus z^k phi(k, z). Put in and multiplied out, the terms
that cancel near z = 0 disappear, and the sum's zeros there come out as polynomial factors.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from math import factorial

import sympy
from sympy import Expr, Mul, Rational, S

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.kernels.functions import HIGHEST_PHI, Expm1, Phi
from lemmata_symbolic.algebra.ratios import Polynomial, Ratio
from lemmata_symbolic.stable_forms.bases import Basis
from lemmata_symbolic.stable_forms.horner import nested
from lemmata_symbolic.stable_forms.layers import Layer

MOST_TERMS = 250
# Besides the depths 1, 2, ...: the exponential itself, and 1 + expm1(z).
PLAIN, EXPM1 = -1, 0

Depths = tuple[int, ...]


@dataclass(frozen=True)
class Remainders:
    """A sum equals `zeros` times each of `forms`. The last form is regular where `zeros` vanishes."""

    zeros: Expr
    forms: tuple[Expr, ...]


def remainders(basis: Basis, layer: Layer) -> Remainders:
    expansion = _Expansion(basis, layer)
    count = len(basis.exponents)
    if count == 0:
        return Remainders(S.One, (nested(basis.terms[0][1], layer.ring),))
    shallow = [(PLAIN,) * count]
    if expansion.cancels():
        shallow.insert(0, (EXPM1,) * count)
    forms = [expansion.written(expansion.at(depths)) for depths in shallow]
    deep = expansion.deepest()
    if deep is None:
        return Remainders(S.One, tuple(forms))
    zeros = expansion.zeros(deep)
    product = nested(zeros, layer.ring)
    regular = []
    for depths in dict.fromkeys([tuple(depth or PLAIN for depth in deep), deep]):
        ratio = expansion.at(depths)
        regular.append(expansion.written(Ratio(ratio.numerator / zeros, ratio.denominator)))
    return Remainders(product, (*(form / product for form in forms), *regular))


class _Expansion:
    def __init__(self, basis: Basis, layer: Layer) -> None:
        self.basis, self.layer, self.ring = basis, layer, layer.ring
        self.exponents = [
            layer.ring.opaque(z) if z.has(sympy.exp) else layer.convert(z, False) for z in basis.exponents
        ]
        self.functions: set[int] = set()
        self.known: dict[Depths, Ratio] = {}

    def function(self, expr: Expr) -> Ratio:
        index = self.ring.generator(("function", expr), lambda: expr)
        self.functions.add(index)
        return self.ring.variable(index)

    def exponential(self, which: int, depth: int) -> Ratio:
        ring, z, exponent = self.ring, self.basis.exponents[which], self.exponents[which]
        if depth == PLAIN:
            return self.function(sympy.exp(z))
        if depth == EXPM1:
            return ring.add(
                ring.number(1), self.function(z.args[0] - 1 if isinstance(z, sympy.log) else Expm1(z))
            )
        total = self.function(Phi(depth, z))
        for j in reversed(range(depth)):
            total = ring.add(ring.multiply(total, exponent), ring.number(Rational(1, factorial(j))))
        return total

    def at(self, depths: Depths) -> Ratio:
        if depths not in self.known:
            ring = self.ring
            values = [self.exponential(which, depth) for which, depth in enumerate(depths)]
            total = ring.number(0)
            for powers, coefficient in self.basis.terms:
                factors = (ring.power(value, k) for value, k in zip(values, powers, strict=True))
                total = ring.add(total, reduce(ring.multiply, factors, ring.whole(coefficient)))
                if len(total.numerator) > 20 * MOST_TERMS:
                    raise OutOfReach("the expansion is too long")
            self.known[depths] = total
        return self.known[depths]

    def cancels(self) -> bool:
        """Whether any terms cancel when every exponential is 1."""
        coefficients = [coefficient for _, coefficient in self.basis.terms]
        return len(sum(coefficients, 0 * self.ring.unit)) < len(
            {powers for part in coefficients for powers in part.monoms()}
        )

    def zeros(self, depths: Depths) -> Polynomial:
        """Return the greatest factor that holds none of the new functions."""
        groups: dict[tuple[int, ...], dict[tuple[int, ...], object]] = {}
        for powers, value in self.at(depths).numerator.terms():
            rest = tuple(0 if i in self.functions else k for i, k in enumerate(powers))
            groups.setdefault(tuple(powers[i] for i in sorted(self.functions)), {})[rest] = value
        parts = [self.ring.context.from_dict(terms) for terms in groups.values()]
        return reduce(lambda a, b: a.gcd(b), parts, parts[0] * 0) if parts else self.ring.unit

    def deepest(self) -> Depths | None:
        """Return the least depths that bring out the most zeros, or None if there are none."""
        count = len(self.exponents)
        best, order = None, 0
        try:
            for depth in range(1, HIGHEST_PHI + 1):
                if (found := self.zeros((depth,) * count).total_degree()) <= order:
                    break
                best, order = (depth,) * count, found
        except OutOfReach:
            pass
        if best is None:
            return None
        for which in range(count):
            while best[which] and self.zeros(lower := _lowered(best, which)).total_degree() == order:
                best = lower
        return best if len(self.at(best).numerator) <= MOST_TERMS else None

    def written(self, ratio: Ratio) -> Expr:
        if len(ratio.numerator) > MOST_TERMS:
            raise OutOfReach("the form is too long")
        first = frozenset(self.functions)
        return Mul(nested(ratio.numerator, self.ring, first), 1 / nested(ratio.denominator, self.ring))


def _lowered(depths: Sequence[int], which: int) -> Depths:
    return tuple(depth - (index == which) for index, depth in enumerate(depths))
