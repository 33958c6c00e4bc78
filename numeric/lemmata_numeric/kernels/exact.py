"""The last resort: ball arithmetic, at a precision that rises until the nearest double is clear."""

import math
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, lru_cache, reduce
from typing import Any

import sympy
from flint import arb, ctx
from sympy import Expr

from lemmata_numeric.evaluation.balls import Ball, ball, enclose, integer_power, radius
from lemmata_numeric.evaluation.improper import estimate_integral
from lemmata_numeric.evaluation.oscillating import estimate_oscillating
from lemmata_numeric.evaluation.precision import precision
from lemmata_numeric.functions.record import Condition
from lemmata_numeric.functions.table import BY_NAME
from lemmata_numeric.kernels.formula import Point
from lemmata_numeric.kernels.functions import defined
from lemmata_numeric.kernels.graphs.interpreter import Interpreter, Operation
from lemmata_numeric.kernels.graphs.node import BINDERS, Node, in_order
from lemmata_numeric.kernels.graphs.translation import lower

USUAL_BITS = (128, 384, 1536, 6144)
EXTREME_BITS = (2**15, 2**18)
_GOOD_BITS, _PROMISED_BITS = 54, 42
_ARGUMENTS = [sympy.Dummy(real=True) for _ in range(4)]
MOST_TERMS = 10**6


class Singular(Exception):
    """A division by exactly zero, or the like: the formula may still have a limit."""


class NotReal(Exception):
    """The root or logarithm of a negative number, or the like."""


class Exact:
    """One program in Arb."""

    def __init__(self, program: Node) -> None:
        self.interpreter = Interpreter(program.inputs if program.op == "beside" else [program], _carrying)
        self.good_bits = (
            _PROMISED_BITS if any(part.op == "integral" for part in in_order(program)) else _GOOD_BITS
        )

    def value(self, point: Point, precisions: Iterable[int]) -> float | None:
        """Return the value, or None if these precisions do not settle it."""
        arguments = [arb(x) for x in point]
        for bits in precisions:
            with precision(bits):
                value, *others = self.interpreter(arguments)
                if failure := _failure([value, *others]):
                    raise failure
                if (found := _as_double(value, self.good_bits)) is not None:
                    return found
                if others and value.rad() * _power_of_two(self.good_bits) < others[0].abs_lower():
                    return 0.0 if value.contains(0) else float(value)
        return None


def _as_double(ball: Ball, good_bits: int) -> float | None:
    if not ball.is_finite():
        return None
    if ball.abs_lower() >= _power_of_two(1024):
        return math.inf if ball > 0 else -math.inf
    if ball.abs_upper() < _power_of_two(-1075):
        return 0.0
    return float(ball) if ball.rel_accuracy_bits() >= good_bits else None


@cache
def _power_of_two(exponent: int) -> Ball:
    return arb(2) ** exponent


def _carrying(part: Node) -> Operation:
    """Pass a failure along as a value, since a later choice may find a form that has none."""
    if part.op == "best":
        return lambda a, b: min(a, b, key=lambda x: arb.pos_inf() if isinstance(x, Exception) else radius(x))
    if part.op in _CHOICES:
        return _CHOICES[part.op]
    function = _operation(part)

    def carried(*balls: Any) -> Any:
        for each in balls:
            if isinstance(each, Exception):
                return _failure(balls)
        try:
            return function(*balls)
        except (Singular, NotReal) as failure:
            return failure

    return carried


def _failure(values: Sequence[Any]) -> Exception | None:
    failures = [value for value in values if isinstance(value, Exception)]
    return next((each for each in failures if isinstance(each, NotReal)), failures[0]) if failures else None


def _cases(condition: Any, then: Any, otherwise: Any) -> Any:
    """A condition is True, False, None if the balls do not tell, or a failure."""
    if condition is None:
        return arb.nan() if _failure([then, otherwise]) else then.union(otherwise)
    return condition if isinstance(condition, Exception) else then if condition else otherwise


def _joined(decisive: bool) -> Operation:
    def joined(*truths: Any) -> Any:
        if any(truth is decisive for truth in truths):
            return decisive
        return None if any(truth is None for truth in truths) else _failure(truths) or not decisive

    return joined


def _comparing(holds: Operation, fails: Operation) -> Operation:
    return lambda a, b: True if holds(a, b) else False if fails(a, b) else None


def _constant(value: float) -> Ball:
    if math.isnan(value):
        raise NotReal
    return arb(value)


def _seam() -> Ball:
    raise Singular


def _operation(part: Node) -> Operation:
    if part.op == "number":
        at_precision = cache(lambda bits: enclose(part.detail, {}, bits))
        return lambda: at_precision(ctx.prec)
    if part.op == "phi":
        return lambda z: _phi(part.detail, z)
    if part.op == "const":
        return lambda: _constant(part.detail)
    if part.op in BINDERS:
        return (_integral if part.op == "integral" else _series)(*part.detail)
    if part.op == "mul" and part.inputs[0] is part.inputs[1]:
        return lambda a, _: (a * a).nonnegative_part() if a.is_finite() else a
    if part.op in _OPERATIONS:
        return _OPERATIONS[part.op]
    record = BY_NAME[part.op]
    return _within(
        record.in_balls, record.domain, len(part.inputs), bool(record.code and record.code.through)
    )


def _finite(function: Operation) -> Operation:
    """Arb gives [-1, 1] for the sine of NaN, which here may stand for a number that is not real."""
    return lambda *balls: function(*balls) if all(x.is_finite() for x in balls) else arb.nan()


def _within(
    function: Operation,
    domain: Callable[..., Sequence[Condition]],
    arity: int = 1,
    is_continued: bool = False,
) -> Operation:
    """Where a function has no finite value, ask its domain why. Γ `is_continued` beyond it, between its poles."""
    conditions = cache(lambda: domain(*_ARGUMENTS[:arity]))

    def checked(*balls: Ball) -> Ball:
        if not (value := function(*balls)).is_finite():
            for kind, expr in conditions():
                room = enclose(expr, dict(zip(_ARGUMENTS, balls, strict=False)), ctx.prec)
                if kind != "nonzero" and room < 0 and (room.is_exact() or not is_continued):
                    raise NotReal
                if kind != "nonnegative" and room.is_zero():
                    raise Singular
        return value

    return _finite(checked)


def _divide(a: Ball, b: Ball) -> Ball:
    if b.is_zero():
        raise Singular
    return a / b


def _power(base: Ball, exponent: Ball) -> Ball:
    if base.is_zero() and exponent > 0:
        return base
    if base.is_zero() and not exponent.is_zero():
        raise Singular
    if exponent.is_integer() and abs(exponent) < 2**62:
        return integer_power(base, int(exponent.unique_fmpz()))
    if base < 0 and exponent.is_integer():
        return (-base) ** exponent * exponent.cos_pi()
    if base < 0 and not exponent.contains_integer():
        raise NotReal
    return base**exponent if base > 0 else arb.nan()


def _phi(order: int, z: Ball) -> Ball:
    if abs(z) < 1:
        return z.hypgeom_1f1(1, order + 1) / math.factorial(order)
    value = z.expm1() / z
    for k in range(1, order):
        value = (value - arb(1) / math.factorial(k)) / z
    return value


def _angle(y: Ball, x: Ball) -> Ball:
    if x.is_zero() and y.is_zero():
        raise NotReal
    return arb.atan2(y, x)


def _integral(integral: sympy.Integral, names: tuple[sympy.Symbol, ...]) -> Callable[..., Ball]:
    ((variable, *ends),), body = integral.limits, defined(integral.function)

    @lru_cache(maxsize=64)
    def at(point: Point, bits: int) -> Ball:
        values = dict(zip(names, map(sympy.Rational, point), strict=True))
        low, high = (defined(end).xreplace(values) for end in ends)
        waves = (
            estimate_oscillating(body.xreplace(values), variable, low, high)
            if low.is_infinite or high.is_infinite
            else None
        )
        if waves is not None and (waves.rel_accuracy_bits() >= _PROMISED_BITS or not waves.is_finite()):
            return waves
        return estimate_integral(sympy.Integral(body, (variable, low, high)), values, bits, _value_of)

    return lambda *balls: at(tuple(map(float, balls)), min(ctx.prec, USUAL_BITS[1]))


def _value_of(expr: Expr, at: Mapping[sympy.Symbol, Any], bits: int) -> Ball:
    """Enclose a formula at a point, complex parts and all."""
    with precision(bits):
        (value,) = _interpreter(expr, tuple(at))([ball(x) for x in at.values()])
        return arb.nan() if isinstance(value, Exception) else value


@lru_cache(maxsize=64)
def _interpreter(expr: Expr, names: tuple[sympy.Symbol, ...]) -> Interpreter:
    return Interpreter([lower(expr, names)], _carrying)


def _series(series: Expr, names: tuple[sympy.Symbol, ...]) -> Callable[..., Ball]:
    """It has no value between ends that are not whole, nor where it would have fewer than no terms."""
    ((index, *ends),) = series.limits
    limits = Interpreter(lower(sympy.Tuple(*ends), names).inputs, _carrying)
    term = _interpreter(series.function, (*names, index))
    step, empty = (operator.add, 0) if isinstance(series, sympy.Sum) else (operator.mul, 1)

    def total(*balls: Ball) -> Ball:
        low, high = limits(balls)
        if (
            _failure([low, high])
            or not (low.contains_integer() and high.contains_integer())
            or high < low - 1
        ):
            raise NotReal
        if not (low.is_integer() and high.is_integer() and high - low < MOST_TERMS):
            return arb.nan()
        terms = [
            term([*balls, arb(k)])[0] for k in range(int(low.unique_fmpz()), int(high.unique_fmpz()) + 1)
        ]
        if failure := _failure(terms):
            raise failure
        return reduce(step, terms, arb(empty))

    return total


_CHOICES: dict[str, Operation] = {"cases": _cases, "and": _joined(False), "or": _joined(True)}
_OPERATIONS: dict[str, Any] = {
    "true": lambda: True,
    "not": lambda truth: None if truth is None else not truth,
    "lt": _comparing(operator.lt, operator.ge),
    "le": _comparing(operator.le, operator.gt),
    "equal": _comparing(operator.eq, operator.ne),
    "seam": _seam,
    "given": lambda value, *others: value if all(x > 0 for x in others) else arb.nan(),
    "within": lambda middle, reach: (middle - reach).union(middle + reach),
    "beside": lambda value, other: value,
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "neg": operator.neg,
    "abs": abs,
    "div": _divide,
    "pow": _finite(_power),
    "atan2": _finite(_angle),
    "expm1": _finite(arb.expm1),
    "sqrt": _within(arb.sqrt, lambda u: [Condition("nonnegative", u)]),
    "log1p": _within(arb.log1p, lambda u: [Condition("positive", 1 + u)]),
}
