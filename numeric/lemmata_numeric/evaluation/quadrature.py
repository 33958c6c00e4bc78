"""Rigorous enclosures of definite integrals, from Arb's adaptive Gauss-Legendre quadrature.

Arb bounds the error from the size of the integrand on an ellipse about each part of the range, so
it must be told when the integrand may not be analytic there. It then bisects, and encloses the
last small parts directly. At a pole, or where the integrand is not real, the ball is not finite.
"""

from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import sympy
from flint import acb, arb, ctx
from sympy import Expr, Symbol

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import enclose

MOST_BITS = 192
MOST_EVALUATIONS = 20_000

Integrand = Callable[[Any, bool], Any]

# A pole gives a ball that is not finite, so these need no further care.
_MEROMORPHIC = {
    getattr(sympy, name): getattr(acb, name)
    for name in (
        *("exp", "erf", "erfc", "gamma"),
        *("sin", "cos", "tan", "cot", "sec", "csc"),
        *("sinh", "cosh", "tanh", "coth", "sech", "csch"),
    )
}
# These are analytic on a ball whose real part lies strictly inside the interval.
_BRANCHED = {
    sympy.log: (acb.log, 0, None),
    sympy.asin: (acb.asin, -1, 1),
    sympy.acos: (acb.acos, -1, 1),
    sympy.atanh: (acb.atanh, -1, 1),
    sympy.acosh: (acb.acosh, 1, None),
}
_PIECEWISE_ANALYTIC = {
    sympy.Abs: acb.real_abs,
    sympy.sign: acb.real_sgn,
    sympy.floor: acb.real_floor,
    sympy.ceiling: acb.real_ceil,
}


def enclose_integral(integral: Expr, at: Mapping[Expr, Any]) -> Any:
    """Return a ball that contains `integral`, at Arb's working precision."""
    if len(integral.limits) != 1 or len(integral.limits[0]) != 3:
        raise OutOfReach("only a single definite integral is enclosed")
    ((x, *ends),) = integral.limits
    if any(end.is_infinite for end in ends):
        raise OutOfReach("an integral over an infinite range has no enclosure")
    bits = min(ctx.prec, MOST_BITS)
    low, high = (enclose(end, at, bits) for end in ends)
    if not (low.is_finite() and high.is_finite()):
        return arb.nan()
    with ctx.workprec(bits):
        integrand = _compile(integral.function, x, {name: at[name] for name in at if name != x})
        tolerance = arb(2) ** (-3 * bits // 4)
        value = _integral(integrand, low, high, tolerance)
    if not value.is_finite():
        raise OutOfReach("the integrand is unbounded, or not real, somewhere on the range")
    return value.real


def _integral(integrand: Integrand, low: Any, high: Any, tolerance: Any) -> Any:
    """Arb's loop cannot pass an exception on, so hold one, such as an interrupt, until the loop ends."""
    raised: list[BaseException] = []

    def guarded(z: Any, analytic: bool) -> Any:
        try:
            return acb(0) if raised else integrand(z, analytic)
        except BaseException as error:
            raised.append(error)
            return acb(0)

    try:
        value = acb.integral(
            guarded, low, high, rel_tol=tolerance, abs_tol=tolerance, eval_limit=MOST_EVALUATIONS
        )
    except SystemError as error:  # a signal arrived just outside the guard
        cause: BaseException = error
        while isinstance(cause, SystemError) and cause.__cause__ is not None:
            cause = cause.__cause__
        raise cause from None
    if raised:
        raise raised[0]
    return value


def _compile(expr: Expr, x: Symbol, at: Mapping[Expr, Any]) -> Integrand:
    if x not in expr.free_symbols:
        value = acb(enclose(expr, at, ctx.prec))
        return lambda z, analytic: value
    if expr == x:
        return lambda z, analytic: z
    rule = _rule(expr)
    parts = [_compile(arg, x, at) for arg in expr.args]

    def node(z: Any, analytic: bool) -> Any:
        args = [part(z, analytic) for part in parts]
        return rule(analytic, *args) if all(arg.is_finite() for arg in args) else _nan()

    return node


def _rule(expr: Expr) -> Callable[..., Any]:
    kind = expr.func
    if expr.is_Add:
        return lambda analytic, *args: reduce(acb.__add__, args)
    if expr.is_Mul:
        return lambda analytic, *args: reduce(acb.__mul__, args)
    if expr.is_Pow:
        return _power
    if kind in _MEROMORPHIC:
        return lambda analytic, u: _MEROMORPHIC[kind](u)
    if kind in _BRANCHED:
        function, low, high = _BRANCHED[kind]
        return lambda analytic, u: function(u) if u.real > low and (high is None or u.real < high) else _nan()
    if kind in (sympy.atan, sympy.asinh):  # their cuts run along the imaginary axis, from ±i outwards
        function = acb.atan if kind is sympy.atan else acb.asinh
        return lambda analytic, u: function(u) if abs(u.imag) < 1 or not u.real.contains(0) else _nan()
    if kind in _PIECEWISE_ANALYTIC:
        return lambda analytic, u: _PIECEWISE_ANALYTIC[kind](u, analytic=analytic)
    if kind in (sympy.Max, sympy.Min):
        pick = acb.real_max if kind is sympy.Max else acb.real_min
        return lambda analytic, *args: reduce(lambda a, b: pick(a, b, analytic=analytic), args)
    raise OutOfReach(f"an integrand with {kind.__name__} has no enclosure")


def _power(analytic: bool, base: Any, exponent: Any) -> Any:
    if exponent.imag.is_zero() and exponent.real.is_integer():
        return base ** exponent.real.unique_fmpz()
    if base.real > 0:
        return base**exponent
    if not analytic and base.real.contains(0) and exponent.real > 0:
        # Beside a zero of the base, the power lies between zero and its value at the base's bound.
        return acb(arb(0).union(base.real.abs_upper() ** exponent.real)) if not base.is_zero() else base
    return _nan()


def _nan() -> Any:
    return acb(arb.nan(), arb.nan())
