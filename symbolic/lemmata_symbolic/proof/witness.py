"""Look for a point at which a claim certainly fails."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import sympy
from sympy import Expr, default_sort_key

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import PRECISIONS, Ball, certain_sign, decimal, enclose
from lemmata_symbolic.core.domain import Domain, Point
from lemmata_symbolic.core.statement import Guard
from lemmata_symbolic.proof.decision import Counterexample
from lemmata_symbolic.search.samples import points

POINTS = 60
SHOWN_DIGITS = 10
MOST_DIGITS = 60
EXCLUDES_ZERO = "An enclosure of the difference of the two sides excludes zero."

# The signs of left - right that make a relation false.
_FALSE_AT = {"=": {-1, 1}, "<": {0, 1}, "<=": {1}, ">": {-1, 0}, ">=": {-1}, "!=": {0}}
_ALLOWED = {"nonzero": {-1, 1}, "nonnegative": {0, 1}, "positive": {1}}


@dataclass(frozen=True)
class Search:
    """A counterexample, or else how many points agreed, and to how many digits at worst."""

    counterexample: Counterexample | None = None
    agreed: int = 0
    digits: int = 0
    obstacle: str = ""


def find_counterexample(
    left: Expr, relation: str, right: Expr, domain: Domain, guards: Sequence[Guard] = ()
) -> Counterexample | None:
    """Return the first sample point where both sides are defined and the relation certainly fails."""
    return search(
        left, relation, right, points(domain, symbols_of(left, right, guards), POINTS), guards
    ).counterexample


def symbols_of(left: Expr, right: Expr, guards: Iterable[Guard]) -> set[sympy.Symbol]:
    """Return the symbols that a point must give, those that SymPy cancelled included."""
    hidden = (guard.expr.free_symbols - {variable for variable, _, _ in guard.bound} for guard in guards)
    return left.free_symbols.union(right.free_symbols, *hidden)


def search(
    left: Expr, relation: str, right: Expr, among: Iterable[Point], guards: Sequence[Guard] = ()
) -> Search:
    """Enclose both sides at each point, at a precision that rises until they part."""
    agreed, digits, obstacle = 0, MOST_DIGITS, ""
    slow = (left - right).has(sympy.Integral)
    for point in among:
        try:
            if not is_defined(guards, point):
                continue
            for bits in PRECISIONS[: 2 if slow else None]:
                values = enclose(left, point, bits), enclose(right, point, bits)
                gap = values[0] - values[1]
                if gap.is_finite() and (not gap.contains(0) or gap.is_zero()):
                    break
        except OutOfReach as error:
            obstacle = str(error)
            continue
        if not gap.is_finite():
            continue
        sign = 1 if gap > 0 else -1 if gap < 0 else 0 if gap.is_zero() else None
        if sign in _FALSE_AT[relation]:
            return Search(counterexample(left, right, point))
        if (shared := _shared_digits(*values)) >= SHOWN_DIGITS:
            agreed, digits = agreed + 1, min(digits, shared)
    return Search(None, agreed, digits, obstacle)


def is_defined(guards: Iterable[Guard], point: Point) -> bool:
    """Return whether every guard outside an integral, a sum or a limit certainly holds at the point."""
    return all(
        certain_sign(guard.expr, point) in _ALLOWED[guard.kind]
        for guard in guards
        if not guard.expr.has(*(variable for variable, _, _ in guard.bound))
    )


def counterexample(left: Expr, right: Expr, point: Point) -> Counterexample:
    """Write down both values at a point, with enough digits to tell them apart."""
    for bits in PRECISIONS:
        first, second = enclose(left, point, bits), enclose(right, point, bits)
        gap = enclose(left - right, point, bits)
        if all(value.is_zero() or value.rel_accuracy_bits() > 50 for value in (first, second, gap)):
            break
    digits = SHOWN_DIGITS
    while not gap.contains(0) and digits < 600 and decimal(first, digits) == decimal(second, digits):
        digits += 5
    at = {name: point[name] for name in sorted(point, key=default_sort_key)}
    return Counterexample(
        at, decimal(first, digits), decimal(second, digits), gap.str(SHOWN_DIGITS), left, right
    )


def _shared_digits(first: Ball, second: Ball) -> int:
    gap, scale = (first - second).abs_upper(), max(first.abs_lower(), second.abs_lower())
    if gap.is_zero():
        return MOST_DIGITS
    relative = gap / scale if scale > 0 else gap
    return int(max(0.0, min(MOST_DIGITS, -float(relative.log()) / 2.302586)))
