"""exp, log and their kin as branch-free programs, which vectorise where a library's do not.

The exponentials hold for |x| < EXP_RANGE, and the logarithms for normal positive numbers. Outside
they give nonsense, which the error bound's guards reject. Polynomials interpolate at Chebyshev points.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import mpmath

from lemmata_numeric.evaluation.precision import precision
from lemmata_numeric.kernels.graphs.node import Node, constant, equal, fma, node, rebuilt, select

EXP_RANGE = 708.0
HALF_LN2 = 0.3466

# Adding this rounds to a whole number, and leaves its biased exponent in the lowest bits.
SHIFTER = 1.5 * 2.0**52 + 1023
# ln 2 in three parts. The first two have 42 bits, so that their products with an exponent are exact.
LN2 = tuple(map(float.fromhex, ("0x1.62e42fefa38p-1", "0x1.ef35793c76p-45", "0x1.cc01f97b57a08p-87")))
_LN2_REST = LN2[1] + LN2[2]


def with_own_functions(program: Node) -> Node:
    """Replace exp, expm1, log, log1p and phi by arithmetic."""
    return rebuilt(
        with_own_phi(program), lambda part: _OWN[part.op](*part.inputs) if part.op in _OWN else part
    )


def with_own_phi(program: Node) -> Node:
    """Replace phi, which no library has, by arithmetic and expm1."""
    return rebuilt(program, lambda part: phi(part.detail, *part.inputs) if part.op == "phi" else part)


def polynomial(x: Node, coefficients: Sequence[float]) -> Node:
    """Evaluate from the constant term up, as two chains in x² that the processor overlaps."""
    square = x * x

    def chain(terms: Sequence[float]) -> Node:
        total = constant(terms[-1])
        for term in terms[-2::-1]:
            total = fma(total, square, term)
        return total

    return fma(chain(coefficients[1::2]), x, chain(coefficients[::2]))


def _reduced(x: Node) -> tuple[Node, Node]:
    """Return 2^n and e^r - 1, where x = n ln 2 + r."""
    shifted = fma(x, 1 / math.log(2), SHIFTER)
    n = shifted - SHIFTER
    r = fma(n, -_LN2_REST, fma(n, -LN2[0], x))
    return node("power_of_two", shifted), fma(r * r, polynomial(r, _phi_terms(2, HALF_LN2, 10)), r)


def exp(x: Node) -> Node:
    scale, rest = _reduced(x)
    return fma(scale, rest, scale)


def expm1(x: Node) -> Node:
    scale, rest = _reduced(x)
    return fma(scale, rest, scale - 1)


def log(x: Node) -> Node:
    """With x = 2^n (1 + f) and s = f/(2 + f), ln(1 + f) = 2 atanh s = f - s (f - s² P(s²))."""
    f = node("mantissa", x) - 1
    s = f / (f + 2)
    square = s * s
    rest = fma(s, fma(square, polynomial(square, _atanh_terms()), -f), f)
    return fma(node("exponent", x), math.log(2), rest)


def log1p(x: Node) -> Node:
    whole = x + 1
    return log(whole) + (x - (whole - 1)) / whole


def phi(order: int, z: Node) -> Node:
    """Use a polynomial near 0, and further out the recurrence phi(k+1) = (phi(k) - 1/k!)/z."""
    if order == 1:
        return select(equal(z, 0), 1, node("expm1", z) / z)
    inverse = 1 / z
    far = node("expm1", z) * inverse
    for lower in range(1, order):
        far = (far - 1 / math.factorial(lower)) * inverse
    reach = order - 1
    return select(abs(z) < reach, polynomial(z, _phi_terms(order, reach, 11 + 2 * reach)), far)


@cache
def _phi_terms(order: int, reach: float, count: int) -> tuple[float, ...]:
    return _fit(lambda z: mpmath.hyp1f1(1, order + 1, z) / math.factorial(order), -reach, reach, count)


@cache
def _atanh_terms() -> tuple[float, ...]:
    return _fit(lambda z: 2 * mpmath.hyp2f1(1, 1.5, 2.5, z) / 3, 0, 0.0295, 7)


def _fit(function: Callable[[Any], Any], low: float, high: float, count: int) -> tuple[float, ...]:
    with precision(136):
        points = [
            (low + high) / mpmath.mpf(2)
            + (high - low) / 2 * mpmath.cospi(mpmath.mpf(2 * j + 1) / (2 * count))
            for j in range(count)
        ]
        differences = [function(point) for point in points]
        for level in range(1, count):
            for j in range(count - 1, level - 1, -1):
                differences[j] = (differences[j] - differences[j - 1]) / (points[j] - points[j - level])
        terms: list[Any] = []
        for point, difference in zip(points[::-1], differences[::-1], strict=True):
            terms = [
                lower - point * same for lower, same in zip([difference, *terms], [*terms, 0], strict=True)
            ]
        return tuple(map(float, terms))


_OWN = {"exp": exp, "expm1": expm1, "log": log, "log1p": log1p}
