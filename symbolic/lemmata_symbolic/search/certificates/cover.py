"""One variable: enclosures on a bounded interval, and derivatives near an end where the goal vanishes."""

from collections.abc import Iterator
from fractions import Fraction
from math import ceil, floor

from sympy import Expr, Rational, S, Symbol, oo

from lemmata_numeric.functions.table import derivative
from lemmata_symbolic.proof.certificate.algebra import collected
from lemmata_symbolic.proof.certificate.analysis import positive_between
from lemmata_symbolic.proof.certificate.goals import Goal
from lemmata_symbolic.proof.certificate.regions import ZERO, Region, compare
from lemmata_symbolic.proof.certificate.signs import evident
from lemmata_symbolic.search.certificates.moves import Move
from lemmata_symbolic.search.certificates.probe import nearly, sign_at

MOST_PIECES = 300
MOST_ORDER = 14
FARTHEST = 4**6


def _middle(low: Expr, high: Expr) -> Rational:
    """Return a short rational near the middle."""
    a, b = nearly(low), nearly(high)
    scale = Fraction(1, 2**20)
    while (first := ceil((2 * a + b) / 3 * scale)) > floor((a + 2 * b) / 3 * scale):
        scale *= 2
    return Rational(first / scale)


def cuts_for(expr: Expr, variable: Symbol, low: Expr, high: Expr) -> list[Expr] | None:
    """Bisect until each piece has a positive enclosure. Return None if that does not happen."""
    if any(sign_at(expr, {variable: end}) != 1 for end in (low, high)):
        return None
    cuts, ahead = [low], [high]
    for _ in range(2 * MOST_PIECES):
        if positive_between(expr, variable, cuts[-1], ahead[-1]):
            cuts.append(ahead.pop())
            if not ahead:
                return cuts[1:-1]
        elif len(ahead) > 45 or sign_at(expr, {variable: (middle := _middle(cuts[-1], ahead[-1]))}) != 1:
            break
        else:
            ahead.append(middle)
    return None


def _first_derivative(expr: Expr, variable: Symbol, end: Expr, direction: int) -> tuple[int, Expr] | None:
    """Return the order and the signed form of the first derivative that does not vanish at `end`."""
    for order in range(MOST_ORDER):
        value = expr.xreplace({variable: end})
        if value.has(S.NaN, S.ComplexInfinity, oo, -oo):
            return None
        if evident(value, Region()) != ZERO:
            return (order, expr) if sign_at(value, {}) == 1 else None
        expr = collected(direction * derivative(expr, variable))
    return None


def coverings(goal: Goal) -> Iterator[Move]:
    """Yield the moves that cover a bounded interval."""
    (variable,) = goal.variables
    span = goal.region[variable]
    if (cuts := cuts_for(goal.expr, variable, span.low, span.high)) is not None:
        yield Move("enclosures", {"variable": variable, "cuts": cuts})
    for name, end, other, direction in (("low", span.low, span.high, 1), ("high", span.high, span.low, -1)):
        order, slope = _first_derivative(goal.expr, variable, end, direction) or (0, S.Zero)
        reach = other
        for _ in range(12 if order else 0):
            if cuts_for(slope, variable, *(end, reach)[::direction]) is not None:
                rungs = {"end": name, "rates": [S.Zero] * order, "strict": order if goal.strict else None}
                yield (
                    Move("ladder", {"variable": variable, **rungs})
                    if reach == other
                    else _at(variable, reach)
                )
                return
            reach = _middle(*(end, reach)[::direction])


def tails(goal: Goal, hopeful: bool) -> Iterator[Move]:
    """Cut a bounded piece off a half-line, in the hope that a ladder climbs the rest."""
    (variable,) = goal.variables
    span = goal.region[variable]
    if span.low.is_finite or span.high.is_finite:
        end, direction = (span.low, 1) if span.high is oo else (span.high, -1)
        beyond = [4**k for k in range(7) if compare(S(4**k), direction * end) == 1]
        if beyond and beyond[0] <= (FARTHEST if hopeful else 4):
            yield Move("split", {"variable": variable, "at": S(direction * beyond[0])}, 0 if hopeful else 1)


def _at(variable: Symbol, point: Expr) -> Move:
    return Move("split", {"variable": variable, "at": point})
