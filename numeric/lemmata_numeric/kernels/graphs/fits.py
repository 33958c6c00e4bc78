"""The coefficients of an approximation, found when they are first needed.

They minimise the squares of the relative errors at Chebyshev points, which is within a bit or two of the
best. A ratio is fitted as a linear problem that is weighted by the last denominator (Sanathanan and Koerner).
"""

import math
from functools import cache
from typing import Any, NamedTuple

from flint import arb, arb_mat, arb_poly

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.precision import precision
from lemmata_numeric.functions.vector.arithmetic import Fit

_BITS = 768
_POINTS, _FEW_POINTS = 120, 40


class Coefficients(NamedTuple):
    """Exact balls, from the constant term up. A polynomial has only the 1 `below`."""

    above: list[Any]
    below: list[Any]


@cache
def coefficients(fit: Fit, bits: int) -> Coefficients:
    """Return the shortest approximation that was found with a relative error below 2^-bits."""
    with precision(_BITS):
        count, wanted = 3, min(bits - fit.spare, fit.most_bits)
        while (reached := _accuracy(fit, found := _fitted(fit, count))) < wanted:
            count += max(1, min(count, int(0.75 * count * (wanted / reached - 1)))) if reached > 0 else 1
            if count > _POINTS // 3:
                raise OutOfReach(f"no approximation of {bits} bits was found")
        return found


@cache
def _values(fit: Fit) -> list[tuple[Any, Any]]:
    count, width = _FEW_POINTS if fit.fall is None else _POINTS, fit.high - fit.low
    shares = [math.sin(math.pi * (2 * j + 1) / (4 * count)) ** 2 for j in range(count)]
    if scale := fit.scale:
        steps = [scale * t / (1 - t) for t in (share * width / (width + scale) for share in shares)]
    else:
        steps = [width * share for share in shares]
    with precision(_BITS // 3):
        return [(x := arb(fit.low + step), fit.function(x).mid()) for step in steps]


def _fitted(fit: Fit, count: int) -> Coefficients:
    lower = 0 if fit.fall is None else count + fit.fall - 1
    found = Coefficients([], (arb_poly([1, 1 / (fit.scale or math.inf)]) ** lower).coeffs())
    powers = [[x**j for j in range(max(count, lower + 1))] for x, _ in _values(fit)]
    for _ in range(3 if lower else 1):
        below, rows, targets = arb_poly(found.below), [], []
        for (x, value), own in zip(_values(fit), powers, strict=True):
            weight = 1 / below(x).mid()
            rows.append(
                [p * (weight / value) for p in own[:count]] + [p * -weight for p in own[1 : lower + 1]]
            )
            targets.append([weight])
        across = (matrix := arb_mat(rows)).transpose()
        solved = (across * matrix).solve(across * arb_mat(targets), algorithm="approx").entries()
        found = Coefficients([c.mid() for c in solved[:count]], [arb(1), *(c.mid() for c in solved[count:])])
    return found


def _accuracy(fit: Fit, found: Coefficients) -> float:
    above, below = map(arb_poly, found)
    if not all(below(x) > 0 for x, _ in _values(fit)):
        return 0
    return -math.log2(max(abs(float(above(x) / below(x) / value - 1)) for x, value in _values(fit)))
