"""Signs that are evident: from the shape of an expression, or from the coefficients of its factors.

Every answer holds at the points of the region where the expression is defined. This prover is independent
of `algebra.signs` on purpose: it is part of the checker of certificates, and works on their regions alone.
"""

from functools import lru_cache, reduce

import sympy
from sympy import Expr, S, oo

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import certain_sign, midpoint, rational, settle
from lemmata_numeric.evaluation.precision import precision
from lemmata_numeric.functions.table import record_of
from lemmata_symbolic.proof.certificate.algebra import Factor, factored, is_root
from lemmata_symbolic.proof.certificate.polynomials import polynomial_signs
from lemmata_symbolic.proof.certificate.regions import (
    ANY,
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Interval,
    Region,
    Signs,
    plus,
    raised,
    times,
)


@lru_cache(maxsize=16384)
def evident(expr: Expr, region: Region) -> Signs:
    """Return a set that holds every sign of `expr` on `region`."""
    signs = _by_shape(expr, region)
    if len(signs) == 1 or expr.is_Symbol:
        return signs
    try:
        constant, factors = factored(expr)
    except OutOfReach:
        return signs
    parts = (raised(factor_signs(factor, region), factor.power) for factor in factors)
    return signs & reduce(times, parts, _by_shape(constant, region)) or signs


def factor_signs(factor: Factor, region: Region) -> Signs:
    """Return the signs of one irreducible factor, from the ranges of its atoms and from the facts."""
    signs = _by_shape(factor.expr, region)
    if len(signs) > 1 and len(factor.polynomial) > 1:
        used = factor.ring.used(factor.polynomial)
        box = [span(atom, region) if atom in used else Interval() for atom in factor.ring.atoms]
        signs = signs & polynomial_signs(factor.polynomial, box) or signs
    return signs


@lru_cache(maxsize=16384)
def _by_shape(expr: Expr, region: Region) -> Signs:
    signs = _from_parts(expr, region)
    for fact, known in region.facts:
        if fact == expr:
            signs = signs & known or signs
        elif expr.is_Add and fact.is_Add and fact + expr == 0:
            signs = signs & times(known, NEGATIVE) or signs
    return signs


def _from_parts(expr: Expr, region: Region) -> Signs:
    if expr.is_Rational:
        return frozenset({(expr.p > 0) - (expr.p < 0)})
    if not expr.free_symbols and (sign := certain_sign(expr, {})) is not None:
        return frozenset({sign})
    if isinstance(expr, sympy.Symbol):
        sides = (NEGATIVE, ZERO, POSITIVE)
        return frozenset().union(*(side for side in sides if region[expr].cut(S.Zero, side)))
    if expr.is_Add:
        return reduce(plus, (_by_shape(arg, region) for arg in expr.args))
    if expr.is_Mul:
        return reduce(times, (_by_shape(arg, region) for arg in expr.args))
    if expr.is_Pow and expr.exp.is_Integer:
        return raised(_by_shape(expr.base, region), int(expr.exp))
    if expr.is_Pow:
        base = evident(expr.base, region)
        if is_root(expr):
            return raised(base & NONNEGATIVE, expr.exp.p)
        return POSITIVE if base == POSITIVE else ANY if -1 in base else NONNEGATIVE
    if isinstance(expr, sympy.Abs):
        return raised(evident(expr.args[0], region), 2)
    if (record := record_of(expr)) and record.sign_of:
        return evident(record.sign_of(*expr.args), region)
    return ANY


@lru_cache(maxsize=8192)
def span(atom: Expr, region: Region) -> Interval:
    """Return an interval with rational ends that holds every value of `atom` on `region`."""
    exact = _exact_span(atom, region)
    low, high = _rounded(exact.low, -1), _rounded(exact.high, 1)
    return Interval(
        low, high, exact.low_closed and low == exact.low, exact.high_closed and high == exact.high
    )


def _exact_span(expr: Expr, region: Region) -> Interval:
    if not expr.free_symbols:
        return Interval(expr, expr, True, True)
    if isinstance(expr, sympy.Symbol):
        return region[expr]
    shift, rest = expr.as_coeff_Add()
    scale, core = rest.as_coeff_Mul()
    if core != expr:
        inner = _exact_span(core, region)
        low, high = shift + scale * inner.low, shift + scale * inner.high
        if scale > 0:
            return Interval(low, high, inner.low_closed, inner.high_closed)
        return Interval(high, low, inner.high_closed, inner.low_closed)
    record = record_of(expr)
    low, high = map(S, record.bounds) if record else (-oo, oo)
    whole = Interval(low, high, low.is_finite, high.is_finite)
    if record and record.period:
        return whole
    rises = record and record.direction == 1 and (record.is_analytic or isinstance(expr, sympy.log))
    if rises or (is_root(expr) and expr.exp > 0):
        allowed = POSITIVE if isinstance(expr, sympy.log) else NONNEGATIVE if expr.is_Pow else ANY
        inner = _exact_span(expr.args[0], region).cut(S.Zero, allowed) or Interval(S.Zero)
        low, high = (expr.func(end, *expr.args[1:]) for end in (inner.low, inner.high))
        whole = Interval(-oo if low is S.ComplexInfinity else low, high, inner.low_closed, inner.high_closed)
    signs = evident(expr, region)
    return whole if signs >= NONZERO else whole.cut(S.Zero, signs) or whole


def _rounded(end: Expr, direction: int) -> Expr:
    """Move an irrational end strictly outwards, to a rational."""
    if end.is_Rational or end in (oo, -oo):
        return end
    value = settle(end, {})
    if not value.is_finite() or not 1e-300 < abs(value) < 1e300:
        return S.Zero if value * direction < 0 else direction * oo
    with precision(64):
        wide = value + abs(value) * direction / 2**50
        return rational(midpoint(wide.upper() if direction > 0 else wide.lower()))
