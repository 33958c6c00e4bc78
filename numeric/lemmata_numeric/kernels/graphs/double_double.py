"""Double-double arithmetic as programs: each number is an unevaluated sum of two doubles.

Every operation here is good to 2^-80 of its result, and a sum to 2^-80 of its terms.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from lemmata_numeric.kernels.graphs.elementary import HALF_LN2, LN2, SHIFTER, polynomial
from lemmata_numeric.kernels.graphs.node import Node, constant, equal, node, select

UNIT = 2.0**-80
_DOUBLED_TERMS, _TERMS = 8, 19


@dataclass(frozen=True)
class Pair:
    """high + low, where `low` is None for a plain double. Pairs mix with floats."""

    high: Node
    low: Node | None = None

    def __neg__(self) -> "Pair":
        return Pair(-self.high, None if self.low is None else -self.low)

    def __abs__(self) -> "Pair":
        return Pair(abs(self.high), self.low and select(self.high < 0, -self.low, self.low))

    def __add__(self, term: "Pair | float") -> "Pair":
        other = as_pair(term)
        total = _two_sum(self.high, other.high)
        if self.low is None and other.low is None:
            return total
        return _two_sum(total.high, _total(total.low, self.low, other.low))

    def __sub__(self, other: "Pair | float") -> "Pair":
        return self + -other

    def __rsub__(self, other: float) -> "Pair":
        return -self + other

    def __mul__(self, factor: "Pair | float") -> "Pair":
        other = as_pair(factor)
        for first, second in ((self, other), (other, self)):
            if second.low is None and is_power_of_two(second.high):
                return first.scaled(second.high)
        product = _product(self, other)
        return (
            product
            if self.low is None and other.low is None
            else _ordered_sum(product.high, _total(product.low))
        )

    def __truediv__(self, divisor: "Pair | float") -> "Pair":
        other = as_pair(divisor)
        quotient = self.high / other.high
        back = quotient * other.high
        rest = (self.high - back) - node("product_error", quotient, other.high, back)
        rest = _total(rest, self.low, None if other.low is None else -(quotient * other.low))
        return _ordered_sum(quotient, rest / other.high)

    __radd__, __rmul__ = __add__, __mul__

    def __rtruediv__(self, other: float) -> "Pair":
        return as_pair(other) / self

    def __lt__(self, other: "Pair | float") -> Node:
        """Only the high parts are compared, so this serves to choose between forms that meet."""
        return self.high < as_pair(other).high

    def __gt__(self, other: "Pair | float") -> Node:
        return self.high > as_pair(other).high

    def __ge__(self, other: "Pair | float") -> Node:
        return self.high >= as_pair(other).high

    def scaled(self, power_of_two: Node) -> "Pair":
        return Pair(self.high * power_of_two, None if self.low is None else self.low * power_of_two)


_ONE = Pair(constant(1))


def as_pair(x: Pair | float) -> Pair:
    return x if isinstance(x, Pair) else Pair(constant(x))


def is_power_of_two(x: Node) -> bool:
    return x.op == "const" and abs(math.frexp(x.detail)[0]) == 0.5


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
    """Take one Newton step from the double's logarithm. `excess` is x - 1, which serves near 1."""
    near = abs(excess.high) < 0.25
    guess = Pair(node("log", x.high) + (x.low / x.high if x.low else 0))
    scale, rest = _reduced(guess)
    gap = either(near, excess, x - Pair(scale)) - rest.scaled(scale)
    return _ordered_sum(guess.high, gap.high / x.high)


def _reduced(x: Pair) -> tuple[Node, Pair]:
    """Return 2^n and e^r - 1, where x = n ln 2 + r."""
    shifted = x.high * (1 / math.log(2)) + SHIFTER
    n = shifted - SHIFTER
    r = _two_sum(x.high - n * LN2[0], n * -LN2[1])
    r = _two_sum(r.high, _total(r.low, x.low, n * -LN2[2]))
    return node("power_of_two", shifted), _series(1, r) * r


def _series(order: int, z: Pair) -> Pair:
    """Sum the Taylor series of phi, for |z| <= HALF_LN2."""
    terms = [_inverse_factorial(order + j) for j in range(_TERMS)]
    return horner(z, terms, _DOUBLED_TERMS, falling=True)


def horner(z: Pair, terms: Sequence[Pair], doubled: int, falling: bool = False) -> Pair:
    """Evaluate a polynomial, of which only the first `doubled` terms need pairs.

    With `falling`, each term is larger than the sum of those after it.
    """
    small = [term.high.detail for term in terms[doubled:]]
    total = Pair(polynomial(z.high, small)) if small else terms[-1]
    for term in reversed(terms[:doubled] if small else terms[:-1]):
        product = _product(total, z)
        leading = (_ordered_sum if falling else _two_sum)(term.high, product.high)
        total = Pair(leading.high, _total(leading.low, term.low, product.low))
    return _ordered_sum(total.high, total.low) if total.low else total


def _product(a: Pair, b: Pair) -> Pair:
    """The low part may overlap the high one."""
    high = a.high * b.high
    low = node("product_error", a.high, b.high, high)
    for first, second in ((a.high, b.low), (a.low, b.high)):
        if first is not None and second is not None:
            low = node("fma", first, second, low)
    return Pair(high, low)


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
