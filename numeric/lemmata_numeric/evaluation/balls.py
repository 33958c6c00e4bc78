"""Evaluate a SymPy expression in Arb's ball arithmetic.

A ball contains the true value. Where the expression is not a real number (a pole, the root of a
negative number), or may not be, the ball is not finite. Arb's comparisons are true only when
certain, so "not > 0" never means "<= 0".
"""

import operator
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache, partial, reduce
from typing import Any

import sympy
from flint import arb, ctx, fmpq
from sympy import Basic, Expr, Symbol

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.evaluator import Arithmetic, Compiled, Operation, compiled
from lemmata_numeric.evaluation.precision import precision
from lemmata_numeric.evaluation.quadrature import MOST_BITS, enclose_integral, integrand_of
from lemmata_numeric.functions.table import record_of

Ball = Any
Point = Mapping[Symbol, Any]

PRECISIONS = (128, 512, 2048)
MOST_TERMS = 20_000

_CONSTANTS = {sympy.pi: arb.pi, sympy.E: arb.const_e, sympy.EulerGamma: arb.const_euler}
_CONSTANTS |= dict.fromkeys((sympy.nan, sympy.zoo, sympy.I), arb.nan)


def enclose(expr: Expr, at: Point, bits: int = PRECISIONS[0]) -> Ball:
    """Return a ball that contains `expr` at a point of exact numbers, floats or balls."""
    with precision(bits):
        return _value(sympy.sympify(expr), {name: ball(value) for name, value in at.items()})


def settle(expr: Expr, at: Point, digits: int = 15) -> Ball:
    """Enclose at rising precision until `digits` digits are certain, or the precision runs out."""
    for bits in PRECISIONS:
        value = enclose(expr, at, bits)
        if value.is_finite() and (value.is_exact() or value.rel_accuracy_bits() > digits * 3.33):
            break
    return value


def certain_sign(expr: Expr, at: Point) -> int | None:
    """Return 1, -1 or 0 where an enclosure shows it, and None where none does."""
    value = settle(expr, at, digits=1)
    return _BALLS.sign(value) if value.is_finite() else None


def decimal(value: Ball, digits: int = 10) -> str:
    """Write a ball's midpoint with at most `digits` significant digits."""
    if not value.is_finite():
        return "undefined"
    if value.contains(0):
        return "0"
    mantissa, mark, exponent = value.mid().str(digits, radius=False).partition("e")
    if "." in mantissa:
        mantissa = mantissa.rstrip("0").rstrip(".")
    return f"{mantissa}{mark}{exponent}"


def ball(value: Any) -> Ball:
    """Return the ball of a number at the working precision. A float stands for its exact value."""
    if isinstance(value, arb):
        return value
    if isinstance(value, Fraction):
        return arb(fmpq(value.numerator, value.denominator))
    if isinstance(value, int | float):
        return arb(value)
    return _value(value, {})


def midpoint(value: Ball) -> fmpq:
    """Return the centre of a finite ball, exactly."""
    mantissa, exponent = value.mid().man_exp()
    return fmpq(mantissa) * fmpq(2) ** int(exponent)


def rational(value: fmpq) -> sympy.Rational:
    return sympy.Rational(int(value.p), int(value.q))


def radius(value: Ball) -> Any:
    """Return an exact number by which balls can be ordered."""
    return value.rad() if value.is_finite() else arb.pos_inf()


def integer_power(base: Ball, exponent: int) -> Ball:
    """Raise by squaring, since Arb's own power gives NaN for a ball that is centred on zero."""
    if exponent < 0:
        return 1 / integer_power(base, -exponent)
    if not base.contains(0):
        return base**exponent
    result = arb(1)
    while exponent:
        if exponent & 1:
            result *= base
        base, exponent = (base * base).nonnegative_part(), exponent >> 1
    return result


class _Balls(Arithmetic):
    undefined = arb.nan()

    def is_defined(self, value: Ball) -> bool:
        return value.is_finite()

    def operation(self, expr: Basic) -> Operation | None:
        if expr.is_Pow:
            return _power
        if expr.is_Add or expr.is_Mul:
            function = operator.add if expr.is_Add else operator.mul
        elif record := record_of(expr):
            if record.arity:
                return record.in_balls
            function = record.in_balls
        else:
            return None
        return function if len(expr.args) <= 2 else lambda *args: reduce(function, args)

    def leaf(self, expr: Any) -> Compiled:
        if expr.is_Symbol:
            return partial(_given, expr)
        if expr.is_Rational or expr.is_Float:
            return _number(expr)
        if expr in _CONSTANTS:
            return lambda at: _CONSTANTS[expr]()
        if isinstance(expr, sympy.Sum | sympy.Product | sympy.Integral):
            return partial(_integral if isinstance(expr, sympy.Integral) else _sum, expr)
        return partial(_given, expr)


_BALLS = _Balls()


def _value(expr: Expr, at: Mapping[Expr, Ball]) -> Ball:
    return compiled(expr, _BALLS, frozenset(part for part in at if not part.is_Symbol))(at)


@lru_cache(maxsize=4096)
def _number(expr: Expr) -> Compiled:
    exact = fmpq(*map(int, sympy.Rational(expr).as_numer_denom()))
    return lambda at: arb(exact)


def _given(expr: Expr, at: Mapping[Expr, Ball]) -> Ball:
    if expr in at:
        return at[expr]
    raise OutOfReach(
        f"{expr} has no numerical value" if expr.is_Atom else f"{type(expr).__name__} has no enclosure"
    )


def _sum(expr: Expr, at: Mapping[Expr, Ball]) -> Ball:
    *inner, (index, low, high) = expr.limits
    term = expr.func(expr.function, *inner) if inner else expr.function
    first, last = _value(low, at), _value(high, at)
    if not (first.is_integer() and last.is_integer() and -1 <= last - first <= MOST_TERMS):
        raise OutOfReach(f"a sum is enclosed only between whole numbers, for up to {MOST_TERMS} terms")
    indices = range(int(first.unique_fmpz()), int(last.unique_fmpz()) + 1)
    terms = (_value(term, {**at, index: arb(k)}) for k in indices)
    return sum(terms, arb(0)) if isinstance(expr, sympy.Sum) else reduce(operator.mul, terms, arb(1))


def _integral(expr: Expr, at: Mapping[Expr, Ball]) -> Ball:
    if len(expr.limits) != 1 or len(expr.limits[0]) != 3:
        raise OutOfReach("only a single definite integral is enclosed")
    ((x, *ends),) = expr.limits
    if any(end.is_infinite for end in ends):
        raise OutOfReach("an integral over an infinite range has no enclosure")
    with precision(min(ctx.prec, MOST_BITS)):
        cuts = [_value(end, at) for end in ends]
        if not all(cut.is_finite() for cut in cuts):
            return arb.nan()
        value = enclose_integral(integrand_of(expr.function, x, lambda part: _value(part, at)), cuts)
    if not value.is_finite():
        raise OutOfReach("the integrand is unbounded, or not real, somewhere on the range")
    return value


def _power(base: Ball, exponent: Ball) -> Ball:
    if exponent.is_integer() and abs(exponent) < 2**62:
        return integer_power(base, int(exponent.unique_fmpz()))
    if base > 0:
        return base.sqrt() if exponent == 0.5 else base**exponent
    if base.is_zero() and exponent > 0:
        return arb(0)
    return arb.nan()
