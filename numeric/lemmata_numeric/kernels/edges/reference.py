"""The original expression in mpmath, at a precision raised until the value settles.

This second evaluator and its quadrature are independent on purpose: they use nothing of Arb, and none of the
kernels' forms or programs. At a point with no value it looks from several directions, close by.
That is a cross-check of a limit that was derived elsewhere, and proves nothing on its own.
"""

import builtins
import math
import random
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, cast

import mpmath
import sympy
from mpmath import mpf
from sympy import Basic, Expr, Symbol

from lemmata_numeric.evaluation.evaluator import SIGNS, truth
from lemmata_numeric.evaluation.precision import precision
from lemmata_numeric.functions.table import BY_HEAD, rewritten
from lemmata_numeric.kernels.edges.quadrature import scaled_quadrature
from lemmata_numeric.kernels.formula import Point
from lemmata_numeric.kernels.functions import Beside, ImaginaryPart, RealPart, Seam
from lemmata_numeric.kernels.graphs.complex_parts import is_complex

MOST_BITS = 2**14
LARGEST_EXPONENT = 2**10 + 64
_AGREEMENT = mpf(2) ** -64
_NEGLIGIBLE = mpf(2) ** -1100
_QUADRATURE_BITS = 76
_MOST_TERMS = 2000

At = Mapping[Symbol, Any]


class NoValue(Exception):
    """The expression is not a real number at the point."""


class NoCase(NoValue):
    """None of its cases applies, or a sum has an end that is not whole. No limit is meant there."""


class Unsettled(Exception):
    """No precision within reach gives a steady value."""


def reference(expr: Expr, args: Sequence[Symbol], conditions: Sequence[Basic], point: Point) -> Any:
    """Return the value or the limit as an mpf, NaN if it seems to have neither, or raise Unsettled."""
    at = dict(zip(args, map(mpf, point), strict=True))
    try:
        return settled(expr, at)
    except NoValue as failure:
        if isinstance(failure, NoCase):
            return mpmath.nan
    depth = 80 if expr.has(sympy.Integral) else 160
    depth += max((-math.frexp(x)[1] for x in point), default=0) * (
        min(map(abs, filter(None, point)), default=1) < 1
    )
    values = []
    for direction in _directions(at, conditions, depth):
        try:
            values.append(_tendency(*(settled(expr, _moved(at, direction, k * depth)) for k in (1, 2))))
        except NoValue:
            continue
    return values[0] if values and all(_agree(values[0], value) for value in values) else mpmath.nan


def settled(expr: Expr, at: At) -> Any:
    """Return the value at a point where the expression has one.

    Two precisions must agree, and both must span the parts' sizes, since too few bits can give the
    same wrong value twice. Too few can also make a part seem undefined, or enormous.
    """
    bits, previous = 192, None
    while bits <= MOST_BITS:
        walk = _Walk(at)
        try:
            with precision(bits):
                value = walk(expr)
        except (NoValue, Unsettled):
            if bits >= 4 * min(walk.spread, 1024) + 512:
                raise
            value = None
        needed = min(3 * walk.spread, MOST_BITS // 4)
        if (
            bits >= needed
            and None not in (value, previous)
            and _agree(value, previous)
            and (value or bits > 1200)
        ):
            return mpf(0) if abs(value) < _NEGLIGIBLE else value
        bits, previous = (2 * bits, value) if bits >= needed else (max(needed, bits + 64), None)
    raise Unsettled


@lru_cache(maxsize=256)
def _integral(expr: Any, values: tuple[tuple[Symbol, Any], ...]) -> Any:
    """The integrand has the precision that it needs inside the range, and the quadrature a fixed one."""
    at, ((variable, *ends),) = dict(values), expr.limits
    finite = not any(end.is_infinite for end in ends)
    if finite and (width := settled(ends[1] - ends[0], at)) == 0:
        return mpf(0)
    integrand = (
        expr.function.xreplace({variable: ends[0] + (ends[1] - ends[0]) * variable})
        if finite
        else expr.function
    )
    span = (
        [0, 1]
        if finite
        else [mpmath.inf * int(sympy.sign(x)) if x.is_infinite else settled(x, at) for x in ends]
    )
    inner = min(max(mpf(0.37), min(span) + 0.3), max(span) - 0.3)
    bits = _bits_for(integrand, {**at, variable: inner})
    fixed: dict[Expr, Any] = {}

    def height(x: Any) -> Any:
        with precision(bits):
            walk = _Walk({**at, variable: x})
            walk.known |= fixed
            value = walk(integrand)
        if not fixed:
            fixed.update({part: known for part, known in walk.known.items() if not part.has(variable)})
        return value

    with precision(_QUADRATURE_BITS):
        for method, degree in (("gauss-legendre", 5), ("tanh-sinh", 7)):
            value, error = scaled_quadrature(height, span, method, degree)
            if error <= 1e-20 * abs(value):
                return value * (width if finite else 1)
    return None


def _bits_for(expr: Expr, at: At) -> int:
    """Return a precision that gives the settled value, with a margin for the points around."""
    value, bits = settled(expr, at), 96
    while bits < MOST_BITS:
        with precision(bits), suppress(NoValue, Unsettled):
            if _agree(value, _Walk(at)(expr)):
                break
        bits *= 2
    return bits + max(96, bits // 2)


def _agree(a: Any, b: Any) -> bool:
    return (
        a == b
        or max(abs(a), abs(b)) < _NEGLIGIBLE
        or abs(mpmath.fsub(a, b, exact=False)) <= _AGREEMENT * abs(a) < mpmath.inf
    )


def _tendency(far: Any, near: Any) -> Any:
    if _agree(far, near):
        return near
    return (
        mpf(0)
        if abs(near) < abs(far) / 1.9
        else mpmath.inf * mpmath.sign(near)
        if abs(near) > 1.9 * abs(far)
        else mpmath.nan
    )


def _directions(at: At, conditions: Sequence[Basic], depth: int) -> Iterator[dict[Symbol, tuple[float, int]]]:
    """Yield a slope and a power for each argument: two lines, and parabolas where several arguments are 0."""
    chance, zeros = random.Random(0), [name for name, x in at.items() if x == 0]
    for side, curved in [(1, None), (-1, None), *((1, name) for name in zeros[:3] if len(zeros) > 1)]:
        for attempt in range(40):
            signs = [side if attempt == 0 else chance.choice((1, -1)) for _ in at]
            direction = {
                name: (s * chance.uniform(0.2, 1), 1 + (name == curved))
                for name, s in zip(at, signs, strict=True)
            }
            with precision(4 * depth + 2200):
                walk = _Walk(_moved(at, direction, depth))
                inside = all(walk(c.gts) >= walk(c.lts) for c in conditions if hasattr(c, "gts"))
            if inside:
                yield direction
                break


def _moved(at: At, direction: Mapping[Symbol, tuple[float, int]], depth: int) -> At:
    steps = {name: mpmath.ldexp(slope, -depth * power) for name, (slope, power) in direction.items()}
    return {name: mpmath.fadd(x, steps[name], exact=True) for name, x in at.items()}


class _Walk:
    """One evaluation at mpmath's working precision. `spread` is the most bits between a part and 1."""

    def __init__(self, at: At) -> None:
        self.at = at
        self.known: dict[Expr, Any] = dict(at.items())
        self.spread = max((max(abs(mpmath.mag(x)), x.bc) for x in at.values() if x), default=0)

    def __call__(self, expr: Expr) -> Any:
        if expr not in self.known:
            try:
                value = self.evaluate(expr)
            except (ZeroDivisionError, ValueError):
                raise NoValue from None
            if not ((isinstance(value, mpf) or is_complex(expr)) and mpmath.isfinite(value)):
                raise NoValue
            self.spread = max(self.spread, abs(mpmath.mag(value)) if value else 0)
            self.known[expr] = value
        return self.known[expr]

    def evaluate(self, expr: Any) -> Any:
        if expr is sympy.I or expr is sympy.nan:
            return mpmath.mpc(0, 1) if expr is sympy.I else mpmath.nan
        if expr.is_Atom:
            return mpf(expr.p) / expr.q if expr.is_Rational else expr._to_mpmath(mpmath.mp.prec)
        if isinstance(expr, sympy.Integral):
            return self.integral(expr)
        if isinstance(expr, sympy.Piecewise | sympy.Sum | sympy.Product):
            return self.cases(expr) if isinstance(expr, sympy.Piecewise) else self.series(expr)
        if isinstance(expr, Seam):
            raise NoValue
        parts = [self(part) for part in expr.args]
        if isinstance(expr, RealPart | ImaginaryPart | Beside):
            return mpmath.im(parts[0]) if isinstance(expr, ImaginaryPart) else mpmath.re(parts[0])
        if expr.is_Add or expr.is_Mul:
            return mpmath.fsum(parts) if expr.is_Add else mpmath.fprod(parts)
        if (
            not isinstance(expr, sympy.log | sympy.Abs)
            and parts[-1]
            and mpmath.mag(parts[-1]) > LARGEST_EXPONENT
        ):
            raise Unsettled
        if expr.is_Pow:
            return parts[0] ** parts[1]
        if isinstance(expr, sympy.erfc) and parts[0] > 2**64:  # mpmath's own overflows a float here
            raise Unsettled
        if len(parts) > 1 and not BY_HEAD[expr.func].has_corners and max(map(abs, parts)) > 1e4:
            raise Unsettled  # the higher functions may take mpmath very long
        name = BY_HEAD[expr.func].mpmath_name
        function = getattr(mpmath, name, None) or getattr(builtins, name, None)
        if function is None and rewritten(expr) is None:
            raise Unsettled
        try:
            return function(*parts) if function else self(cast(Expr, rewritten(expr)))
        except (mpmath.libmp.NoConvergence, OverflowError, NotImplementedError):
            raise Unsettled from None

    def cases(self, expr: Any) -> Any:
        def holds(relation: Any) -> bool:
            return mpmath.sign(self(relation.lhs) - self(relation.rhs)) in SIGNS[relation.rel_op]

        for value, condition in expr.args:
            if truth(sympy.to_nnf(condition, simplify=False), holds) and value is not sympy.nan:
                return self(value)
        raise NoCase

    def series(self, expr: Any) -> Any:
        ((index, *ends),) = expr.limits
        low, high = map(self, ends)
        if not (mpmath.isint(low) and mpmath.isint(high) and high >= low - 1):
            raise NoCase
        if high - low > _MOST_TERMS:
            raise Unsettled
        walks = [_Walk({**self.at, index: mpf(k)}) for k in range(int(low), int(high) + 1)]
        terms = [walk(expr.function) for walk in walks]
        self.spread = max([self.spread, *(walk.spread for walk in walks)])
        return mpmath.fsum(terms) if isinstance(expr, sympy.Sum) else mpmath.fprod(terms)

    def integral(self, expr: Any) -> Any:
        value = _integral(expr, tuple((name, x) for name, x in self.at.items() if name in expr.free_symbols))
        if value is None:
            raise Unsettled
        return value
