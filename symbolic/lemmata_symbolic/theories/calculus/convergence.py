"""Show that an integral or a series exists, where it has no closed form."""

from collections.abc import Set

import sympy
from sympy import Expr, S, Symbol, oo

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.theories.calculus.asymptotics import (
    Algebra,
    Imprecise,
    Series,
    W,
    as_monomial,
)
from lemmata_symbolic.theories.calculus.facts import Facts
from lemmata_symbolic.theories.calculus.limits import near
from lemmata_symbolic.theories.calculus.pieces import criticals, is_closed_edge, is_kink, pieces

LOG_W = as_monomial(1)


def integral_converges(body: Expr, x: Symbol, low: Expr, high: Expr, facts: Facts) -> bool:
    """The integrand is bounded on a finite range, or else small enough at the ends of each analytic piece."""
    if _bounded(sympy.Integral(body, (x, low, high)), facts, set()):
        return True
    try:
        return all(
            _small(piece.expr, x, end, side, within)
            for a, b, within in _orders(low, high, facts, strict=True)
            for piece in pieces(body, x, a, b, within)
            for end, side in ((piece.low, "+"), (piece.high, "-"))
        )
    except OutOfReach:
        return False


def series_converges(term: Expr, k: Symbol, facts: Facts) -> bool:
    try:
        return _small(term, k, oo, "-", facts)
    except OutOfReach:
        return False


def _small(expr: Expr, x: Symbol, end: Expr, side: str, facts: Facts) -> bool:
    """Compare with 1 / (u ln² u), which is integrable at 0 and at ∞ (Bertrand)."""

    def read(series: Series, algebra: Algebra) -> bool:
        edge = algebra.monomial(
            (*algebra.raised(W, -1 if end.is_infinite else 1), *algebra.raised(LOG_W, -2))
        )
        if any(algebra.compare(m, edge) not in (0, -1) for m in algebra.purged(series).terms):
            return False
        if any(algebra.compare(m, edge) not in (0, -1) for m in series.errors):
            raise Imprecise("the remainder may not be integrable")
        return True

    return near(expr, x, end, side, facts, read)


def _orders(low: Expr, high: Expr, facts: Facts, strict: bool) -> list[tuple[Expr, Expr, Facts]]:
    """Return the range in ascending order, each way round that the domain allows."""
    if low.is_infinite or high.is_infinite:
        return [(high, low, facts) if low is oo or high is -oo else (low, high, facts)]
    sign = facts.sign(high - low)
    ways = [(low, high)] * (sign not in ("-", "0-")) + [(high, low)] * (sign not in ("+", "0+"))
    return [(a, b, facts.also(a < b if strict else a <= b)) for a, b in ways]


def _bounded(expr: Expr, facts: Facts, moving: Set[Symbol]) -> bool:
    """Whether `expr` is bounded as the `moving` variables run over their closed ranges."""
    if isinstance(expr, sympy.Integral | sympy.Sum | sympy.Product):
        *inner, (x, *ends) = expr.limits
        if len(ends) != 2 or any(end.is_infinite or not _bounded(end, facts, moving) for end in ends):
            return False
        body, u = expr.func(expr.function, *inner) if inner else expr.function, sympy.Dummy(real=True)
        try:
            return all(
                _bounded(body.xreplace({x: u}), within.also(u >= a, u <= b), {*moving, u})
                for a, b, within in _orders(ends[0], ends[1], facts, strict=False)
            )
        except OutOfReach:
            return False
    for critical in criticals(expr):
        node, gauge = critical.node, critical.expr
        if (
            moving.isdisjoint(node.free_symbols)
            or is_kink(node)
            or isinstance(node, sympy.floor | sympy.ceiling)
        ):
            continue
        if gauge is S.NaN:
            if not (isinstance(node, sympy.Integral | sympy.Sum) and _bounded(node, facts, moving)):
                return False
        elif not moving.isdisjoint(gauge.free_symbols):
            closed = is_closed_edge(node) or (node.is_Pow and facts.sign(node.exp) in ("+", "0+"))
            if not closed and facts.strict_sign(gauge) is None:
                return False
    return True
