"""The value of an integral that Arb cannot enclose whole, as at an infinite or a singular end.

Arb encloses the middle, which reaches far beyond the scale of every constant in the integrand, so no peak
there is missed. Only the ends are estimated, in the logarithm of the distance, where a power decays
exponentially. The radius of the result is therefore an estimate and not a bound: it proves nothing.
"""

import heapq
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from itertools import count, pairwise
from typing import Any

import sympy
from flint import arb
from sympy import Dummy, Expr, Symbol

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import Ball, Point, enclose, radius, settle
from lemmata_numeric.evaluation.precision import precision
from lemmata_numeric.evaluation.quadrature import Integrand, constant_parts, enclose_integral, integrand_of

GOOD_BITS = 60
BITS = 112
# In bits: how far the middle reaches beyond the scales of the constants, and the length of each piece of it.
MARGIN, STRIDE, MOST_REACH = 32, 8, 2200
MOST_DOUBLINGS, MOST_SPLITS = 84, 300
_HEIGHT_BITS = (192, 768, 6144)
_NODES = 20

Height = Callable[[Ball], Ball]
Evaluator = Callable[[Expr, Point, int], Ball]
Span = tuple[Ball, Ball, Ball]  # two ends, and Gauss's rule between them


def estimate_integral(integral: Expr, at: Point, bits: int = BITS, value_of: Evaluator = enclose) -> Ball:
    """Return a ball with about 18 digits of a single definite integral, or a wide or infinite one.

    `value_of` gives the integrand at a point, where Arb's quadrature cannot take it.
    """
    if len(integral.limits) != 1 or len(integral.limits[0]) != 3:
        raise OutOfReach("only a single definite integral is estimated")
    ((x, low, high),), whole = integral.limits, arb.nan()
    if low == high:
        return arb(0)
    parts = list(halves(integral.function, x, low, high))
    if not all(_seems_real(*half, at, value_of) for half in parts):
        return whole
    with suppress(OutOfReach):
        whole = enclose(integral, at, bits)
    if whole.is_finite() and whole.rel_accuracy_bits() >= GOOD_BITS:
        return whole
    with precision(BITS):
        return min(whole, sum((_half(*half, at, value_of) for half in parts), arb(0)), key=radius)


def halves(body: Expr, x: Symbol, low: Expr, high: Expr) -> Iterator[tuple[Expr, Symbol, int]]:
    """Write the integral as a sum of ones over (0, 1) and (1, ∞), marked -1 and 1, proper at 1."""
    t = Dummy(real=True)
    if not (low.is_infinite or high.is_infinite):
        # The shares are unequal, so that no removable singularity is likely to lie where the halves meet.
        for end, share in ((low, sympy.Rational(29, 64)), (high, sympy.Rational(-35, 64))):
            yield body.xreplace({x: end + share * (high - low) * t}) * abs(share) * (high - low), t, -1
        return
    origin = next((end for end in (low, high) if not end.is_infinite), sympy.S.Zero)
    for end, side in ((low, -1), (high, 1)):
        if end.is_infinite:
            moved = side * sympy.sign(end) * body.xreplace({x: origin + sympy.sign(end) * t})
            yield from ((moved, t, -1), (moved, t, 1))


def _seems_real(body: Expr, t: Symbol, direction: int, at: Point, value_of: Evaluator) -> bool:
    """A quick look, which spares the whole budget where the integrand has no value on part of the range."""
    return all(
        value_of(body, {**at, t: share**-direction}, 2048).is_finite() for share in (0.0317, 0.371, 0.883)
    )


def _half(body: Expr, t: Symbol, direction: int, at: Point, value_of: Evaluator) -> Ball:
    """Integrate from 1 towards 0 or ∞: with Arb wherever it succeeds, and elsewhere in s = |ln t|."""
    constants = {part: settle(part, at, BITS // 3) for part in set(constant_parts(body, t))}
    sizes = [abs(float(abs(c).log())) / math.log(2) for c in constants.values() if c > 0 or c < 0]
    reach = MARGIN + int(min(max(sizes, default=0), MOST_REACH))
    cuts = [arb(2) ** (direction * k) for k in range(0, reach + STRIDE, STRIDE)]

    def height(s: Ball) -> Ball:
        position = (direction * s).exp().mid()
        for bits in _HEIGHT_BITS:
            found = value_of(body, {**at, t: position}, bits)
            if found.is_finite() and (found.rel_accuracy_bits() > BITS - 20 or bits > 4 * s + 200):
                break
        return found * position

    start = abs(cuts[-1].log())
    if all(abs(height(start + far + 20)) > abs(height(start + far)) * 2**20 for far in (0, 800)):
        return arb.nan()  # It grows far beyond every scale that it has.
    known, failed = arb(0), list(pairwise(cuts))
    with suppress(OutOfReach):
        known, failed = _middle(integrand_of(body, t, constants.__getitem__), cuts)
    spans = [_span(height, abs(low.log()), abs(high.log())) for low, high in failed]
    mass = sum((abs(span[2]) for span in spans), abs(known))
    last = arb.pos_inf()
    for low, high in pairwise(start + 2**k - 1 for k in range(MOST_DOUBLINGS)):
        spans.append(_span(height, low, high))
        size = abs(spans[-1][2]).upper()
        if not (mass := mass + size).is_finite():
            break
        if size <= last and size <= mass.upper() / 2 ** (GOOD_BITS + 10) and high > start + 2:
            return _refined(height, spans, direction * known + arb(0, size))
        last = size
    return arb.nan()


def _middle(integrand: Integrand, cuts: list[Ball]) -> tuple[Ball, list[tuple[Ball, Ball]]]:
    """Return the sum of the pieces that Arb encloses well, and the ends of the others."""
    if (whole := enclose_integral(integrand, cuts)).rel_accuracy_bits() >= GOOD_BITS + 4:
        return whole, []
    pieces = [(ends, enclose_integral(integrand, ends)) for ends in pairwise(cuts)]
    mass = sum((value.abs_lower() for _, value in pieces if value.is_finite()), arb(0))
    failed = [ends for ends, value in pieces if not radius(value) <= mass / 2 ** (GOOD_BITS + 4)]
    return sum((value for ends, value in pieces if ends not in failed), arb(0)), failed


def _refined(height: Height, spans: list[Span], known: Ball) -> Ball:
    """Split the span whose parts disagree most with it, until none does. What is left counts as error."""
    heap: list[tuple[Any, ...]] = []
    order = count()
    for _ in range(MOST_SPLITS):
        for low, high, whole in spans:
            cut = (low + (high - low) * 0.45).mid()
            parts = [_span(height, low, cut), _span(height, cut, high)]
            if not (value := parts[0][2] + parts[1][2]).is_finite():
                return value
            gap = abs(whole.mid() - value.mid()).upper()
            heapq.heappush(heap, (-gap, next(order), value + arb(0, gap), parts))
        mass = sum((abs(entry[2].mid()) for entry in heap), abs(known))
        if -heap[0][0] <= mass.upper() / 2 ** (GOOD_BITS + 8):
            return sum((entry[2] for entry in heap), known)
        spans = heapq.heappop(heap)[3]
    return arb.nan()


def _span(height: Height, low: Ball, high: Ball) -> Span:
    middle, half = (low + high) / 2, (high - low) / 2
    heights = (weight * height(middle + half * x) for x, weight in gauss_legendre(_NODES))
    return low, high, half * sum(heights, arb(0))


@cache
def gauss_legendre(nodes: int) -> list[tuple[Ball, Ball]]:
    """Return the nodes in (-1, 1) and their weights."""
    with precision(BITS):
        return [arb.legendre_p_root(nodes, k, weight=True) for k in range(nodes)]
