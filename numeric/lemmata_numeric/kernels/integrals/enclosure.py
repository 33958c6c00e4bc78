"""One integral at one point, for where the vectorised quadrature fails."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import mpmath
import sympy
from flint import arb
from sympy import Expr, Symbol

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import Ball, enclose
from lemmata_numeric.kernels.functions import defined
from lemmata_numeric.kernels.integrals.estimate import scaled_quadrature

_GOOD_BITS = 60
_FAR, _NEAR = 2**20, sympy.Rational(1, 2**10)
_INTEGRAND_BITS = (192, 768, 6144)


def integral_ball(integral: sympy.Integral, at: Mapping[Symbol, float], bits: int) -> Ball:
    """Enclose the integral with Arb. Where Arb cannot, as at an improper end, the radius is an estimate."""
    ((variable, low, high),) = integral.limits
    integrand = defined(integral.function)
    exact = {name: sympy.Rational(value) for name, value in at.items()}
    low, high = (defined(end).xreplace(exact) for end in (low, high))
    if low == high:
        return arb(0)
    if (whole := _enclosed(integrand, (variable, low, high), at, bits)).rel_accuracy_bits() >= _GOOD_BITS:
        return whole
    cuts = (low, _inner(low, high), _inner(high, low), high)
    spans = [(variable, *ends) for ends in pairwise(cuts)]
    pieces = [_enclosed(integrand, span, at, bits) for span in spans]
    for index in sorted(range(len(spans)), key=lambda k: radius(pieces[k]), reverse=True):
        if sum(pieces, arb(0)).rel_accuracy_bits() >= _GOOD_BITS:
            break
        pieces[index] = min(pieces[index], _estimated(integrand, spans[index], at), key=radius)
    return min(whole, sum(pieces, arb(0)), key=radius)


def radius(ball: Ball) -> Any:
    """Return an exact number by which balls can be ordered."""
    return ball.rad() if ball.is_finite() else arb.pos_inf()


def _inner(end: Expr, other: Expr) -> Expr:
    """Return a point a little way in from `end`."""
    if end.is_infinite:
        return sympy.sign(end) * _FAR * (1 if other.is_infinite else 1 + abs(other))
    return end + _NEAR * (sympy.sign(other) if other.is_infinite else other - end)


def _enclosed(integrand: Expr, limits: tuple[Any, ...], at: Mapping[Symbol, float], bits: int) -> Ball:
    try:
        return enclose(sympy.Integral(integrand, limits), at, bits)
    except OutOfReach:
        return arb.nan()


def _estimated(integrand: Expr, limits: tuple[Any, ...], at: Mapping[Symbol, float]) -> Ball:
    """Use tanh-sinh quadrature at two precisions, and count their difference as error."""
    variable, *ends = limits

    def height(x: Any) -> Any:
        for bits in _INTEGRAND_BITS:
            ball = enclose(integrand, {**at, variable: arb(x)}, bits)
            if ball.is_finite() and ball.rel_accuracy_bits() > 100:
                break
        return mpmath.mpf(ball.mid()) if ball.is_finite() else mpmath.nan

    results = []
    for digits in (40, 60):
        with mpmath.workdps(digits):
            span = [end._to_mpmath(mpmath.mp.prec) for end in ends]
            results.append(scaled_quadrature(height, span, "tanh-sinh", 6))
    (rough, _), (value, error) = results
    return (
        arb(value) + arb(0, arb(error + abs(value - rough)))
        if mpmath.isfinite(value + rough + error)
        else arb.nan()
    )
