"""The values of both sides at a point, with their error bounds."""

from collections.abc import Iterable

import sympy
from sympy import Expr, default_sort_key

from lemmata_numeric.evaluation.balls import PRECISIONS, Ball, certain_sign, decimal, enclose
from lemmata_symbolic.core.domain import Point
from lemmata_symbolic.core.statement import Guard
from lemmata_symbolic.proof.decision import Counterexample

SHOWN_DIGITS = 10

# The signs of left - right that make a relation false.
FALSE_AT = {"=": {-1, 1}, "<": {0, 1}, "<=": {1}, ">": {-1, 0}, ">=": {-1}, "!=": {0}}
_ALLOWED = {"nonzero": {-1, 1}, "nonnegative": {0, 1}, "positive": {1}}


def is_defined(guards: Iterable[Guard], point: Point) -> bool:
    """Return whether every sign that is asked outside an integral, a sum or a limit is certain at the point."""
    return all(
        certain_sign(guard.expr, point) in _ALLOWED[guard.kind]
        for guard in guards
        if guard.kind in _ALLOWED and not guard.expr.has(*(variable for variable, _, _ in guard.bound))
    )


def enclosures(left: Expr, right: Expr, point: Point) -> tuple[Ball, Ball]:
    """Enclose both sides, at a precision that rises until they part."""
    for bits in PRECISIONS[: 2 if (left - right).has(sympy.Integral) else None]:
        first, second = enclose(left, point, bits), enclose(right, point, bits)
        if sign_of(first - second) is not None:
            break
    return first, second


def sign_of(value: Ball) -> int | None:
    if not value.is_finite():
        return None
    return 1 if value > 0 else -1 if value < 0 else 0 if value.is_zero() else None


def sign_of_gap(left: Expr, right: Expr, point: Point) -> int | None:
    """Return the sign of left - right where both have a value and it is certain."""
    first, second = enclosures(left, right, point)
    if not (first.is_finite() and second.is_finite()):
        return None
    sign = sign_of(first - second)
    return certain_sign(left - right, point) if sign is None else sign


def counterexample(left: Expr, right: Expr, point: Point, difference: Expr | None = None) -> Counterexample:
    """Write down both values at a point, with enough digits to tell them apart."""
    for bits in PRECISIONS:
        first, second = enclose(left, point, bits), enclose(right, point, bits)
        gap = enclose(left - right, point, bits)
        if all(value.is_zero() or value.rel_accuracy_bits() > 50 for value in (first, second, gap)):
            break
    digits = SHOWN_DIGITS
    while not gap.contains(0) and digits < 600 and decimal(first, digits) == decimal(second, digits):
        digits += 5
    if not gap.contains(0):  # a ball for a tail may hold fewer
        known = min(value.rel_accuracy_bits() for value in (first, second))
        digits = min(digits, max(3, int(0.3 * known))) if 0 < known < 33 else digits
    if difference is not None:
        gap = enclose(difference, point, bits)
    at = {name: point[name] for name in sorted(point, key=default_sort_key)}
    return Counterexample(
        at, decimal(first, digits), decimal(second, digits), gap.str(SHOWN_DIGITS), left, right
    )
