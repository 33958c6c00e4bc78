"""exp, log and their kin as branch-free programs, which vectorise where a library's do not.

The exponentials hold for |x| < EXP_RANGE, and the logarithms from the least normal number to LOG_RANGE.
Outside they give nonsense, which the error bound's guards reject.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache

from lemmata_numeric.functions.vector.arithmetic import Fit
from lemmata_numeric.kernels.graphs.fits import coefficients
from lemmata_numeric.kernels.graphs.node import Node, constant, equal, fma, node, rebuilt, select

FULL_BITS = 53
EXP_RANGE, LOG_RANGE = 708.0, 2.0**1020
HALF_LN2 = 0.3466

# In units of the last place. They are measured against Arb by the tests, with room to spare, and not proved.
OWN_ERROR = {"exp": 2.5, "expm1": 4, "log": 3.5, "log1p": 4.5}
PHI_ERROR = {1: 5, 2: 10, 3: 40, 4: 40, 5: 40, 6: 40}

# Adding this rounds to a whole number, and leaves its biased exponent in the lowest bits.
SHIFTER = 1.5 * 2.0**52 + 1023
# ln 2 in three parts. The first two have 42 bits, so that their products with an exponent are exact.
LN2 = tuple(map(float.fromhex, ("0x1.62e42fefa38p-1", "0x1.ef35793c76p-45", "0x1.cc01f97b57a08p-87")))
_LN2_REST = LN2[1] + LN2[2]

_ATANH = Fit(lambda z: 2 * z.hypgeom_2f1(1, 1.5, 2.5) / 3, 0, 0.0295, spare=6)


def elementary(name: str, x: Node, bits: int = FULL_BITS) -> Node:
    """Return the node of exp, expm1, log or log1p, with no more than these bits."""
    return node(name, x, detail=bits if bits < FULL_BITS else None)


def with_own_functions(program: Node) -> Node:
    """Replace exp, expm1, log, log1p and phi by arithmetic."""

    def rule(part: Node) -> Node:
        return _OWN[part.op](*part.inputs, part.detail or FULL_BITS) if part.op in _OWN else part

    return rebuilt(with_own_phi(program), rule)


def with_own_phi(program: Node) -> Node:
    """Replace phi, which no library has, by arithmetic and expm1."""
    return rebuilt(program, lambda part: phi(part.detail, *part.inputs) if part.op == "phi" else part)


def polynomial(x: Node, terms: Sequence[float]) -> Node:
    """Evaluate from the constant term up, as two chains in x² that the processor overlaps."""
    if len(terms) == 1:
        return constant(terms[0])
    square = x * x

    def chain(own: Sequence[float]) -> Node:
        total = constant(own[-1])
        for term in own[-2::-1]:
            total = fma(total, square, term)
        return total

    return fma(chain(terms[1::2]), x, chain(terms[::2]))


def _reduced(x: Node, bits: int) -> tuple[Node, Node]:
    """Return 2^n and e^r - 1, where x = n ln 2 + r."""
    shifted = fma(x, 1 / math.log(2), SHIFTER)
    n = shifted - SHIFTER
    r = fma(n, -_LN2_REST, fma(n, -LN2[0], x)) if bits > 42 else fma(n, -math.log(2), x)
    return node("power_of_two", shifted), fma(r * r, polynomial(r, _terms(_phi(2, HALF_LN2, 4), bits)), r)


def exp(x: Node, bits: int) -> Node:
    scale, rest = _reduced(x, bits)
    return fma(scale, rest, scale)


def expm1(x: Node, bits: int) -> Node:
    scale, rest = _reduced(x, bits)
    return fma(scale, rest, scale - 1)


def _logarithm(exponent: Node, f: Node, bits: int) -> Node:
    """With x = 2^n (1 + f) and s = f/(2 + f), ln(1 + f) = 2 atanh s = f - s (f - s² P(s²))."""
    s = f / (f + 2)
    square = s * s
    rest = fma(s, fma(square, polynomial(square, _terms(_ATANH, bits)), -f), f)
    return fma(exponent, math.log(2), rest)


def log(x: Node, bits: int) -> Node:
    return _logarithm(node("exponent", x), node("mantissa", x) - 1, bits)


def log1p(x: Node, bits: int) -> Node:
    """What 1 + x rounds away is put back in its mantissa."""
    whole = x + 1
    exponent, lost = node("exponent", whole), x - (whole - 1)
    return _logarithm(
        exponent, fma(lost, node("power_of_two", SHIFTER - exponent), node("mantissa", whole) - 1), bits
    )


def phi(order: int, z: Node) -> Node:
    """Use a polynomial near 0, and further out the recurrence phi(k+1) = (phi(k) - 1/k!)/z."""
    if order == 1:
        return select(equal(z, 0), 1, node("expm1", z) / z)
    inverse = 1 / z
    far = node("expm1", z) * inverse
    for lower in range(1, order):
        far = (far - 1 / math.factorial(lower)) * inverse
    reach = order - 1
    return select(abs(z) < reach, polynomial(z, _terms(_phi(order, reach, 2), FULL_BITS)), far)


@cache
def _phi(order: int, reach: float, spare: int) -> Fit:
    return Fit(lambda z: z.hypgeom_1f1(1, order + 1) / math.factorial(order), -reach, reach, spare=spare)


@cache
def _terms(fit: Fit, bits: int) -> tuple[float, ...]:
    return tuple(map(float, coefficients(fit, bits).above))


_OWN: dict[str, Callable[..., Node]] = {"exp": exp, "expm1": expm1, "log": log, "log1p": log1p}
