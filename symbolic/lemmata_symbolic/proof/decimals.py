"""Whether a value rounds or truncates to a printed decimal."""

from sympy import Expr, Rational

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import PRECISIONS, Point, ball, enclose
from lemmata_numeric.evaluation.precision import precision
from lemmata_symbolic.algebra.zero import is_zero
from lemmata_symbolic.proof.decision import Decision


def by_rounding(expr: Expr, at: Point, printed: Rational, unit: Rational, is_negative: bool) -> Decision:
    """Compare a value with a decimal whose last place is worth `unit`. A tie may be rounded either way.

    The reason is "rounds", "truncates" or "differs". The caller shows that the value exists.
    """
    rounds = _between(expr, at, printed - unit / 2, printed + unit / 2, closed=True)
    if rounds:
        return Decision("proved", "enclosure", "rounds")
    low = printed - unit if is_negative else printed
    truncates = _between(expr, at, low, low + unit, closed=False)
    if truncates:
        return Decision("proved", "enclosure", "truncates")
    if rounds is None or truncates is None:
        raise OutOfReach("no enclosure tells the value from the edge of the printed precision")
    return Decision("refuted", "enclosure", "differs")


def _between(expr: Expr, at: Point, low: Expr, high: Expr, closed: bool) -> bool | None:
    """Whether a value lies in an interval, or None where neither enclosures nor exact arithmetic show it."""
    for bits in PRECISIONS:
        with precision(bits):
            value = enclose(expr, at, bits)
            if ball(low) < value < ball(high):
                return True
            if value < ball(low) or value > ball(high):
                return False
    exact = expr.subs(at).doit()
    return closed if is_zero(exact - low) or is_zero(exact - high) else None
