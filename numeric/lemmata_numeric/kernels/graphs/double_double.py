"""Double-double arithmetic as programs: each number is an unevaluated sum of two doubles.

Every operation here is good to 2^-80 of its result, and a sum to 2^-80 of its terms.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

from lemmata_numeric.kernels.graphs.elementary import HALF_LN2, LN2, SHIFTER, polynomial
from lemmata_numeric.kernels.graphs.node import Node, constant, equal, larger, node, select

UNIT = 2.0**-80
_DOUBLED_TERMS, _TERMS = 8, 19


@dataclass(frozen=True)
class Pair:
    """high + low, where `low` is None for a plain double."""

    high: Node
    low: Node | None = None

    def __neg__(self) -> "Pair":
        return Pair(-self.high, None if self.low is None else -self.low)

    def __add__(self, other: "Pair") -> "Pair":
        total = _two_sum(self.high, other.high)
        if self.low is None and other.low is None:
            return total
        return _two_sum(total.high, _total(total.low, self.low, other.low))

    def __sub__(self, other: "Pair") -> "Pair":
        return self + -other

    def __mul__(self, other: "Pair") -> "Pair":
        high = self.high * other.high
        low = node("product_error", self.high, other.high, high)
        if self.low is None and other.low is None:
            return Pair(high, low)
        for first, second in ((self.high, other.low), (self.low, other.high)):
            if first is not None and second is not None:
                low = node("fma", first, second, low)
        return _ordered_sum(high, low)

    def __truediv__(self, other: "Pair") -> "Pair":
        quotient = self.high / other.high
        back = quotient * other.high
        rest = (self.high - back) - node("product_error", quotient, other.high, back)
        rest = _total(rest, self.low, None if other.low is None else -(quotient * other.low))
        return _ordered_sum(quotient, rest / other.high)

    def scaled(self, power_of_two: Node) -> "Pair":
        return Pair(self.high * power_of_two, None if self.low is None else self.low * power_of_two)


_ONE = Pair(constant(1))


def either(condition: Node, then: Pair, otherwise: Pair) -> Pair:
    high = select(condition, then.high, otherwise.high)
    if then.low is None and otherwise.low is None:
        return Pair(high)
    return Pair(high, select(condition, then.low or 0, otherwise.low or 0))


def sqrt(x: Pair) -> Pair:
    root = node("sqrt", x.high)
    rest = (x - Pair(root) * Pair(root)).high
    return _ordered_sum(root, select(equal(root, 0), 0, rest / (root + root)))


def exp(x: Pair) -> Pair:
    scale, rest = _reduced(x)
    return (rest + _ONE).scaled(scale)


def expm1(x: Pair) -> Pair:
    scale, rest = _reduced(x)
    return _two_sum(scale, constant(-1)) + rest.scaled(scale)


def phi(order: int, z: Pair) -> Pair:
    """The recurrence loses up to 3^order order! units."""
    far = expm1(z) / z
    for lower in range(1, order):
        far = (far - _inverse_factorial(lower)) / z
    return either(abs(z.high) < HALF_LN2, _series(order, z), far)


def log(x: Pair) -> Pair:
    return _logarithm(x, x - _ONE)


def log1p(x: Pair) -> Pair:
    return _logarithm(x + _ONE, x)


def _logarithm(x: Pair, excess: Pair) -> Pair:
    """Take one Newton step from the double's logarithm. `excess` is x - 1, which serves above 1/2."""
    above = x.high > 0.5
    guess = Pair(select(above, node("log1p", larger(excess.high, -0.5)), node("log", x.high)))
    gap = either(above, excess - expm1(guess), x - exp(guess))
    return _ordered_sum(guess.high, gap.high / x.high)


def _reduced(x: Pair) -> tuple[Node, Pair]:
    """Return 2^n and e^r - 1, where x = n ln 2 + r."""
    shifted = x.high * (1 / math.log(2)) + SHIFTER
    n = shifted - SHIFTER
    r = _two_sum(x.high - n * LN2[0], n * -LN2[1])
    r = _two_sum(r.high, _total(r.low, x.low, n * -LN2[2]))
    return node("power_of_two", shifted), _series(1, r) * r


def _series(order: int, z: Pair) -> Pair:
    """Sum the Taylor series of phi, for |z| <= HALF_LN2. Its small terms need only doubles."""
    total = Pair(polynomial(z.high, [1 / math.factorial(order + j) for j in range(_DOUBLED_TERMS, _TERMS)]))
    for j in reversed(range(_DOUBLED_TERMS)):
        term, product = _inverse_factorial(order + j), total * z
        leading = _ordered_sum(term.high, product.high)
        total = Pair(leading.high, _total(leading.low, product.low, term.low))
    return total


def _inverse_factorial(n: int) -> Pair:
    exact = Fraction(1, math.factorial(n))
    return Pair(constant(float(exact)), constant(float(exact - Fraction(float(exact)))))


def _two_sum(a: Node, b: Node) -> Pair:
    total = a + b
    share = total - a
    return Pair(total, (a - (total - share)) + (b - share))


def _ordered_sum(large: Node, small: Node) -> Pair:
    total = large + small
    return Pair(total, small - (total - large))


def _total(*terms: Node | None) -> Node:
    first, *rest = (term for term in terms if term is not None)
    return sum(rest, first)


def with_split_products(part: Node) -> Node:
    """Find a product's rounding error by Dekker's splitting, for where there is no fused multiply-add."""
    if part.op != "product_error":
        return part
    left, right, product = part.inputs
    (a, b), (c, d) = _halves(left), _halves(right)
    return ((a * c - product) + a * d + b * c) + b * d


def _halves(x: Node) -> tuple[Node, Node]:
    spread = x * (2.0**27 + 1)
    high = spread - (spread - x)
    return high, x - high
