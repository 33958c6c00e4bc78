"""The arithmetics in which the table's vector code is written out as a program."""

import math
from abc import ABC, abstractmethod
from functools import cache
from typing import Any

import sympy
from flint import arb
from sympy import Expr

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import enclose, midpoint, rational
from lemmata_numeric.evaluation.precision import precision
from lemmata_numeric.functions.vector.arithmetic import Fit, Number
from lemmata_numeric.kernels.graphs import double_double
from lemmata_numeric.kernels.graphs.double_double import Pair, as_pair, either, horner
from lemmata_numeric.kernels.graphs.elementary import EXP_RANGE, FULL_BITS, LOG_RANGE, elementary, polynomial
from lemmata_numeric.kernels.graphs.fits import coefficients
from lemmata_numeric.kernels.graphs.node import Node, constant, fma, node, select
from lemmata_numeric.kernels.graphs.numbers import rounded

LEAST_NORMAL = 2.0**-1022
NEAR_UNDERFLOW = 2.0**-800
HIGHEST_ORDER = 6
_ROUNDER = 1.5 * 2.0**52
_BITS = 400


class Recording(ABC):
    """It keeps what the code states about its range and its errors."""

    largest_exponent = EXP_RANGE

    def __init__(self) -> None:
        self.guards: list[Node] = []
        self.relative: Node | None = None
        self.absolute: Node | None = None
        self.underflow: Node | None = None

    @abstractmethod
    def leading(self, x: Number) -> Node:
        """Return a number as one node, which need not have all its digits."""

    def whole(self, x: Number) -> int:
        part = self.leading(x)
        if part.op not in ("const", "number") or float(part.detail) not in range(HIGHEST_ORDER + 1):
            raise OutOfReach("the order is not a small whole number")
        return int(part.detail)

    def require(self, condition: Node) -> None:
        self.guards.append(condition)

    def lose(self, units: Number) -> None:
        self.relative = self.leading(units)

    def allow(self, units: Number = None, *, underflow: Node | None = None) -> None:
        self.absolute, self.underflow = None if units is None else self.leading(units), underflow


class Doubles(Recording):
    """With fewer `bits`, the approximations are shorter."""

    def __init__(self, bits: int = FULL_BITS) -> None:
        super().__init__()
        self.bits = bits

    def leading(self, x: Node) -> Node:
        return x

    def constant(self, value: Expr) -> Node:
        return constant(rounded(value).high)

    def select(self, condition: Node, then: Number, otherwise: Number) -> Node:
        return select(condition, then, otherwise)

    def sqrt(self, x: Node) -> Node:
        return node("sqrt", x)

    def exp(self, x: Node) -> Node:
        return elementary("exp", x, self.bits)

    def expm1(self, x: Node) -> Node:
        return elementary("expm1", x, self.bits)

    def log(self, x: Node) -> Node:
        self.guards += [x >= LEAST_NORMAL, x < LOG_RANGE]
        return elementary("log", x, self.bits)

    def log1p(self, x: Node) -> Node:
        self.guards += [x > -1, x < LOG_RANGE]
        return elementary("log1p", x, self.bits)

    def bell(self, x: Node) -> Node:
        square = x * x
        value, rest = self.exp(-square), node("product_error", x, x, square)
        return fma(value, -rest, value)

    def fitted(self, fit: Fit, x: Node) -> tuple[Node, Node]:
        above, below = (polynomial(x, list(map(float, terms))) for terms in coefficients(fit, self.bits))
        return above, below

    def turns(self, x: Node, period: Expr, offset: float = 0) -> tuple[Node, Node]:
        """The parts of the period have 32 bits, so that their products are exact (Cody and Waite)."""
        self.require(abs(x) < 2.0**20)
        n, odd = _nearest(x, period, offset)
        for part in _parts(period, (32, 32, 32, 53)):
            x = fma(n, -part, x)
        return x, odd


class Pairs(Recording):
    """Double-doubles."""

    bits = 80

    def leading(self, x: Pair) -> Node:
        return x.high

    def constant(self, value: Expr) -> Pair:
        near = rounded(value)
        return Pair(constant(near.high), None if near.exact else constant(near.low))

    def select(self, condition: Node, then: Number, otherwise: Number) -> Pair:
        return either(condition, as_pair(then), as_pair(otherwise))

    def sqrt(self, x: Pair) -> Pair:
        return double_double.sqrt(x)

    def exp(self, x: Pair) -> Pair:
        return double_double.exp(x)

    def expm1(self, x: Pair) -> Pair:
        return double_double.expm1(x)

    def log(self, x: Pair) -> Pair:
        self.guards += [x > NEAR_UNDERFLOW, x < 1 / NEAR_UNDERFLOW]
        return double_double.log(x)

    def log1p(self, x: Pair) -> Pair:
        self.guards += [x > -1, x < 1 / NEAR_UNDERFLOW]
        return double_double.log1p(x)

    def bell(self, x: Pair) -> Pair:
        return self.exp(-(x * x))

    def fitted(self, fit: Fit, x: Pair) -> tuple[Pair, Pair]:
        reach = max(abs(fit.low), abs(fit.high))

        def evaluated(terms: list[Any]) -> Pair:
            sizes = [abs(float(term)) * reach**j for j, term in enumerate(terms)]
            large = [j for j, size in enumerate(sizes) if size > sizes[0] * 2.0**-30]
            with precision(_BITS):
                pairs = [Pair(constant(float(term)), constant(float(term - float(term)))) for term in terms]
            return horner(x, pairs, large[-1] + 1)

        above, below = map(evaluated, coefficients(fit, self.bits))
        return above, below

    def turns(self, x: Pair, period: Expr, offset: float = 0) -> tuple[Pair, Node]:
        self.require(abs(x.high) < 2.0**44)
        n, odd = _nearest(x.high, period, offset)
        for part in _parts(period, (53, 53, 53)):
            x = x - Pair(n) * part
        self.require(abs(x.high) >= abs(n) * 2.0**-76)
        return x, odd


class LongDoubles(Doubles):
    """For exported code, whose library has the exponentials and the logarithms."""

    largest_exponent = 11350.0

    def __init__(self) -> None:
        super().__init__(64)

    def constant(self, value: Expr) -> Node:
        return node("number", detail=value) if value >= 0 else -self.constant(-value)

    def log(self, x: Node) -> Node:
        return node("log", x)

    def log1p(self, x: Node) -> Node:
        return node("log1p", x)

    def bell(self, x: Node) -> Node:
        return node("exp", -(x * x))

    def fitted(self, fit: Fit, x: Node) -> tuple[Node, Node]:
        def evaluated(terms: list[Any]) -> Node:
            total, *rest = (self.constant(rational(midpoint(term))) for term in reversed(terms))
            for term in rest:
                total = total * x - term.inputs[0] if term.op == "neg" else total * x + term
            return total

        above, below = map(evaluated, coefficients(fit, self.bits))
        return above, below


def _nearest(x: Node, period: Expr, offset: float) -> tuple[Node, Node]:
    inverse = rounded(1 / period).high
    shifted = fma(x, inverse, -offset) + _ROUNDER if offset else fma(x, inverse, _ROUNDER)
    n = shifted - _ROUNDER
    return n + offset if offset else n, node("odd", shifted)


@cache
def _parts(value: sympy.Expr, lengths: tuple[int, ...]) -> list[float]:
    """Return doubles with so many bits each, whose sum is the value."""
    with precision(_BITS):
        rest, parts = enclose(value, {}, _BITS), []
        for length in lengths:
            mantissa, exponent = math.frexp(float(rest))
            parts.append(math.ldexp(round(math.ldexp(mantissa, length)), exponent - length))
            rest -= arb(parts[-1])
    return parts
