"""Evaluate a SymPy expression in Arb's ball arithmetic.

A ball contains the true value. Where the expression is not a real number (a pole, the root of a
negative number), or may not be, the ball is not finite. Arb's comparisons are true only when
certain, so "not > 0" never means "<= 0".
"""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import sympy
from flint import arb, ctx, fmpq
from sympy import Expr, Symbol

from lemmata_numeric.errors import OutOfReach

Ball = Any
Point = Mapping[Symbol, Any]

PRECISIONS = (128, 512, 2048)
MOST_TERMS = 20_000

_UNARY: dict[Any, Callable[[Ball], Ball]] = {
    sympy.exp: arb.exp,
    sympy.log: arb.log,
    sympy.sin: arb.sin,
    sympy.cos: arb.cos,
    sympy.tan: arb.tan,
    sympy.cot: arb.cot,
    sympy.sec: arb.sec,
    sympy.csc: arb.csc,
    sympy.asin: arb.asin,
    sympy.acos: arb.acos,
    sympy.atan: arb.atan,
    sympy.sinh: arb.sinh,
    sympy.cosh: arb.cosh,
    sympy.tanh: arb.tanh,
    sympy.coth: arb.coth,
    sympy.sech: arb.sech,
    sympy.csch: arb.csch,
    sympy.asinh: arb.asinh,
    sympy.acosh: arb.acosh,
    sympy.atanh: arb.atanh,
    sympy.erf: arb.erf,
    sympy.erfc: arb.erfc,
    sympy.gamma: arb.gamma,
    sympy.factorial: lambda x: (x + 1).gamma(),
    sympy.floor: arb.floor,
    sympy.ceiling: arb.ceil,
    sympy.sign: arb.sgn,
    sympy.Abs: abs,
}


def enclose(expr: Expr, at: Point, bits: int = PRECISIONS[0]) -> Ball:
    """Return a ball that contains `expr` at a point of exact numbers, floats or balls."""
    with ctx.workprec(bits):
        return _Walk({name: ball(value) for name, value in at.items()})(sympy.sympify(expr))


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
    if not value.is_finite():
        return None
    return 1 if value > 0 else -1 if value < 0 else 0 if value.is_zero() else None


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
    return _Walk({})(value)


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


class _Walk:
    """One memoised evaluation."""

    def __init__(self, at: Mapping[Expr, Ball]) -> None:
        self.at = at
        self.known: dict[Expr, Ball] = dict(at)

    def __call__(self, expr: Expr) -> Ball:
        if expr not in self.known:
            self.known[expr] = self.evaluate(expr)
        return self.known[expr]

    def evaluate(self, expr: Expr) -> Ball:
        if expr.is_Atom:
            return _atom(expr)
        if isinstance(expr, sympy.Piecewise):
            return self.piecewise(expr)
        if isinstance(expr, sympy.Sum):
            return self.sum(expr)
        if isinstance(expr, sympy.Integral):
            from lemmata_numeric.evaluation.quadrature import enclose_integral

            return enclose_integral(expr, self.at)
        if not (expr.is_Add or expr.is_Mul or expr.is_Pow or expr.func in _UNARY or expr.func in _MANY):
            raise OutOfReach(f"{type(expr).__name__} has no enclosure")
        args = [self(arg) for arg in expr.args]
        if not all(arg.is_finite() for arg in args):
            return arb.nan()
        if expr.is_Pow:
            return _power(*args)
        if expr.func in _UNARY:
            return _UNARY[expr.func](*args)
        result = args[0]
        for arg in args[1:]:
            result = _MANY[expr.func](result, arg)
        return result

    def piecewise(self, expr: Expr) -> Ball:
        for piece, condition in expr.args:
            holds = self.holds(condition)
            if holds is None:
                break
            if holds:
                return self(piece)
        return arb.nan()

    def holds(self, condition: Any) -> bool | None:
        if condition in (sympy.true, sympy.false):
            return bool(condition)
        if isinstance(condition, sympy.And | sympy.Or):
            parts = [self.holds(part) for part in condition.args]
            decisive = isinstance(condition, sympy.Or)
            return decisive if decisive in parts else None if None in parts else not decisive
        if not condition.is_Relational:
            raise OutOfReach(f"the condition {condition} has no enclosure")
        gap = self(condition.lhs - condition.rhs)
        sign = 1 if gap > 0 else -1 if gap < 0 else 0 if gap.is_zero() else None
        return None if sign is None else bool(condition.func(sympy.Integer(sign), 0))

    def sum(self, expr: Expr) -> Ball:
        *inner, (index, low, high) = expr.limits
        term = sympy.Sum(expr.function, *inner) if inner else expr.function
        first, last = self(low), self(high)
        if not (first.is_integer() and last.is_integer() and -1 <= last - first <= MOST_TERMS):
            raise OutOfReach(f"a sum is enclosed only between whole numbers, for up to {MOST_TERMS} terms")
        indices = range(int(first.unique_fmpz()), int(last.unique_fmpz()) + 1)
        return sum((_Walk({**self.at, index: arb(k)})(term) for k in indices), arb(0))


_MANY: dict[Any, Callable[[Ball, Ball], Ball]] = {
    sympy.Add: lambda a, b: a + b,
    sympy.Mul: lambda a, b: a * b,
    sympy.Min: arb.min,
    sympy.Max: arb.max,
    sympy.binomial: lambda n, k: (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma(),
}


def _atom(expr: Expr) -> Ball:
    if expr.is_Rational:
        return arb(fmpq(expr.p, expr.q))
    if expr.is_Float:
        return _atom(sympy.Rational(expr))
    if expr is sympy.pi:
        return arb.pi()
    if expr is sympy.E:
        return arb.const_e()
    if expr is sympy.EulerGamma:
        return arb.const_euler()
    if expr in (sympy.nan, sympy.zoo, sympy.I):
        return arb.nan()
    raise OutOfReach(f"{expr} has no numerical value")


def _power(base: Ball, exponent: Ball) -> Ball:
    if exponent.is_integer() and abs(exponent) < 2**62:
        return integer_power(base, int(exponent.unique_fmpz()))
    if base > 0:
        return base.sqrt() if exponent == 0.5 else base**exponent
    if base.is_zero() and exponent > 0:
        return arb(0)
    return arb.nan()
