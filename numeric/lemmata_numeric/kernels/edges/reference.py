"""The original expression in mpmath, at a precision raised until the value settles.

It shares no code with the kernels. At a point with no value it looks from several directions, close
by. That is a cross-check of a limit that was derived elsewhere, and proves nothing on its own.
"""

import math
import random
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import mpmath
import sympy
from mpmath import mpf
from sympy import Basic, Expr, Symbol

from lemmata_numeric.kernels.formula import Point

MOST_BITS = 2**15
LARGEST_EXPONENT = 2**12
_AGREEMENT = mpf(2) ** -64
_NEGLIGIBLE = mpf(2) ** -1100
_QUADRATURE_DIGITS = 22
_NAMES = {sympy.Abs: abs, sympy.Min: min, sympy.Max: max, sympy.erfcinv: lambda x: mpmath.erfinv(1 - x)}

At = Mapping[Symbol, Any]


class NoValue(Exception):
    """The expression is not a real number at the point."""


class Unsettled(Exception):
    """No precision within reach gives a steady value."""


def reference(expr: Expr, args: Sequence[Symbol], conditions: Sequence[Basic], point: Point) -> Any:
    """Return the value or the limit as an mpf, NaN if it seems to have neither, or raise Unsettled."""
    at = dict(zip(args, map(mpf, point), strict=True))
    try:
        return settled(expr, at)
    except NoValue:
        pass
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
    """Start from enough bits to span the parts' sizes, since too few can give the same wrong value twice."""
    bits, previous = 128, None
    while bits <= MOST_BITS:
        walk = _Walk(at)
        try:
            with mpmath.workprec(bits):
                value = walk(expr)
        except NoValue:
            if bits >= 4 * min(walk.spread, 1024) + 512:
                raise
            value = None
        enough = bits >= min(3 * walk.spread, MOST_BITS // 8)
        if enough and None not in (value, previous) and _agree(value, previous) and (value or bits > 1200):
            return mpf(0) if abs(value) < _NEGLIGIBLE else value
        bits, previous = max(2 * bits, min(3 * walk.spread, MOST_BITS // 8) + 128), value if enough else None
    raise Unsettled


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
            with mpmath.workprec(4 * depth + 2200):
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
        self.known: dict[Expr, Any] = dict(at)
        self.spread = max((max(abs(mpmath.mag(x)), x.bc) for x in at.values() if x), default=0)

    def __call__(self, expr: Expr) -> Any:
        if expr not in self.known:
            try:
                value = self.evaluate(expr)
            except (ZeroDivisionError, ValueError):
                raise NoValue from None
            if not (isinstance(value, mpf) and mpmath.isfinite(value)):
                raise NoValue
            self.spread = max(self.spread, abs(mpmath.mag(value)) if value else 0)
            self.known[expr] = value
        return self.known[expr]

    def evaluate(self, expr: Any) -> Any:
        if expr.is_Atom:
            return mpf(expr.p) / expr.q if expr.is_Rational else expr._to_mpmath(mpmath.mp.prec)
        if isinstance(expr, sympy.Integral):
            return self.integral(expr)
        parts = [self(part) for part in expr.args]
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
        return (_NAMES.get(expr.func) or getattr(mpmath, expr.func.__name__))(*parts)

    def integral(self, expr: Any) -> Any:
        """The integrand has the working precision, and the quadrature a fixed one."""
        ((variable, *ends),) = expr.limits
        low, high = (mpmath.inf * int(sympy.sign(end)) if end.is_infinite else self(end) for end in ends)
        bits, finite = mpmath.mp.prec, mpmath.isfinite(low) and mpmath.isfinite(high)
        fixed = {part: value for part, value in self.known.items() if not part.has(variable)}

        def height(share: Any) -> Any:
            with mpmath.workprec(bits):
                walk = _Walk({})
                walk.known = {**fixed, variable: low + (high - low) * share if finite else +share}
                value = walk(expr.function)
            if len(fixed) <= len(self.known):
                fixed.update({part: value for part, value in walk.known.items() if not part.has(variable)})
                self.spread = max(self.spread, min(walk.spread, 400))
            return value

        span = [0, 1] if finite else [low, high]
        with mpmath.workdps(_QUADRATURE_DIGITS):
            scale = abs(mpmath.quad(height, span, maxdegree=1)) or 1
            for method, degree in (("gauss-legendre", 5), ("tanh-sinh", 7)):
                value, error = mpmath.quad(
                    lambda x: height(x) / scale, span, method=method, error=True, maxdegree=degree
                )
                if error <= 1e-20 * abs(value):
                    break
            else:
                raise Unsettled
        return value * scale * (high - low if finite else 1)
