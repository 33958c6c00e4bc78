"""Rigorous enclosures of improper integrals and of series, from a bound on what lies beyond a point.

An envelope says that a function lies in ball · x^power · e^(rate x) for every x from some start on.
"""

from collections.abc import Mapping
from contextlib import suppress
from functools import reduce
from itertools import pairwise
from typing import Any, NamedTuple

import sympy
from flint import arb
from sympy import Dummy, Expr, Rational, S, Symbol

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import Ball, certain_sign, enclose, integer_power, radius
from lemmata_numeric.evaluation.improper import halves
from lemmata_numeric.evaluation.precision import precision
from lemmata_numeric.evaluation.quadrature import enclose_integral, integrand_of
from lemmata_numeric.functions.table import record_of, rewritten

BITS, GOOD_BITS = 96, 44
REACHES = (0, 2, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96)  # in bits
COUNTS = (0, 32, 128, 512, 2048)
FAST = 40  # the power of x that stands in for a faster decay
SLOW = Rational(1, 64)  # and for a logarithm
_UNIT = arb(0.5, 0.5)


class Envelope(NamedTuple):
    ball: Ball
    power: Expr = S.Zero
    rate: Expr = S.Zero


def enclose_improper(node: Expr) -> Ball:
    """Return a ball that contains a single integral or series with no free symbols. It then converges absolutely."""
    if node.free_symbols or len(node.limits) != 1 or len(node.limits[0]) != 3:
        raise OutOfReach("only a single integral or series of numbers is enclosed")
    ((x, low, high),) = node.limits
    with precision(BITS):
        if isinstance(node, sympy.Sum):
            if not (low.is_Integer and high is S.Infinity):
                raise OutOfReach("the series does not run from a whole number upwards")
            return _series(node.function, x, int(low))
        u = Dummy(positive=True)
        parts = (
            body.xreplace({t: u}) if direction == 1 else body.xreplace({t: 1 / u}) / u**2
            for body, t, direction in halves(node.function, x, low, high)
        )
        return sum((_from_one(body, u) for body in parts), arb(0))


def _from_one(body: Expr, x: Symbol) -> Ball:
    _beyond(body, x, arb(2) ** REACHES[-1])  # which fails at once, where quadrature would be long and in vain
    integrand, total, best = integrand_of(body, x, _ball), arb(0), arb.nan()
    for low, high in pairwise(REACHES):
        cuts = [arb(2) ** bits for bits in range(low, high + 1, 2 if high <= 16 else 4)]
        total += enclose_integral(integrand, cuts)
        if not radius(total) < radius(best):
            break
        with suppress(OutOfReach):
            best = min(best, total + _beyond(body, x, cuts[-1]), key=radius)
        if best.is_finite() and best.rel_accuracy_bits() >= GOOD_BITS:
            break
    if not best.is_finite():
        raise OutOfReach("the integral has no enclosure")
    return best


def _series(term: Expr, k: Symbol, low: int) -> Ball:
    total, best, first = arb(0), arb.nan(), low
    for count in COUNTS[1:]:
        last = max(low, 0) + count
        total += sum((enclose(term, {k: j}, BITS) for j in range(first, last)), arb(0))
        first = last
        with suppress(OutOfReach):
            best = min(best, total + _rest_of_series(term, k, last), key=radius)
        if not total.is_finite() or (best.is_finite() and best.rel_accuracy_bits() >= GOOD_BITS):
            break
    if not best.is_finite():
        raise OutOfReach("the series has no enclosure")
    return best


def _rest_of_series(term: Expr, k: Symbol, start: int) -> Ball:
    """Compare with an integral, or with factorials by the ratio of two terms."""
    if not term.has(sympy.gamma, sympy.factorial, sympy.binomial):
        return _beyond(term, k, arb(start - 1), whole=True).union(_beyond(term, k, arb(start), whole=True))
    term = term.replace(lambda e: isinstance(e, sympy.factorial | sympy.binomial), rewritten)
    ratio = sympy.powsimp(sympy.expand_func(term.subs(k, k + 1)) / sympy.expand_func(term), force=False)
    bounds = _Bounds(k, arb(start), whole=True)
    size = abs(bounds.level(bounds(ratio))).upper()
    if not size < 1:
        raise OutOfReach("the terms do not shrink geometrically")
    return arb(0, (abs(enclose(term, {k: start}, BITS)) / (1 - size)).upper())


def _beyond(body: Expr, x: Symbol, start: Ball, whole: bool = False) -> Ball:
    """Enclose the integral of the envelope from `start` on. That envelope falls there."""
    ball, power, rate = _Bounds(x, start, whole)(body)
    p, r = _ball(power), _ball(rate)
    if rate == 0 and p < -1:
        return ball * start ** (p + 1) / -(p + 1)
    decay = -r - p.max(arb(0)) / start
    if not decay > 0:
        raise OutOfReach("the tail is not shown to be small")
    return ball * _UNIT * start**p * (r * start).exp() / decay


def _ball(constant: Expr) -> Ball:
    return enclose(constant, {}, BITS)


def _sign(constant: Expr) -> int:
    if (found := certain_sign(constant, {})) is None:
        raise OutOfReach("two rates of growth cannot be told apart")
    return found


class _Bounds:
    """The envelopes of expressions in `x`, from a start of at least 1. With `whole`, x is a whole number."""

    def __init__(self, x: Symbol, start: Ball, whole: bool) -> None:
        self.x, self.start, self.whole = x, start, whole
        self.fractions: dict[Expr, Ball] = {}

    def __call__(self, expr: Expr) -> Envelope:
        found = self.of(expr.replace(lambda e: isinstance(e, sympy.floor | sympy.ceiling), self.unrounded))
        if not found.ball.is_finite():
            raise OutOfReach("there is no bound far out")
        return found

    def unrounded(self, call: Expr) -> Expr:
        fraction = Dummy(real=True)
        self.fractions[fraction] = _UNIT if isinstance(call, sympy.ceiling) else -_UNIT
        return call.args[0] + fraction

    def of(self, expr: Expr) -> Envelope:
        if not expr.has(self.x):
            given: Mapping[Any, Ball] = self.fractions
            return Envelope(enclose(expr, given, BITS))
        if expr == self.x:
            return Envelope(arb(1), S.One)
        if expr.is_Add or expr.is_Mul:
            return reduce(self.plus if expr.is_Add else _times, map(self.of, expr.args))
        if isinstance(expr, sympy.exp):
            return self.exponential(expr.exp)
        if expr.is_Pow:
            return self.raised(*expr.args)
        if isinstance(expr, sympy.log):
            return self.logarithm(self.of(expr.args[0]))
        if isinstance(expr, sympy.Abs):
            inner = self.of(expr.args[0])
            return inner._replace(ball=abs(inner.ball).nonnegative_part())
        return self.called(expr)

    def level(self, envelope: Envelope) -> Ball:
        """Return a ball that holds every value, if they are bounded."""
        ball, power, rate = envelope
        if (power, rate) == (0, 0):
            return ball
        if (_sign(rate) or _sign(power)) > 0:
            raise OutOfReach("it grows")
        p, r = _ball(power), _ball(rate)
        peak = self.start if rate == 0 else self.start.max(-p / r)
        return ball * _UNIT * (peak**p * (r * peak).exp()).upper()

    def plus(self, a: Envelope, b: Envelope) -> Envelope:
        if (_sign(a.rate - b.rate) or _sign(a.power - b.power)) < 0:
            a, b = b, a
        return a._replace(ball=a.ball + self.level(Envelope(b.ball, b.power - a.power, b.rate - a.rate)))

    def raised(self, base: Expr, exponent: Expr) -> Envelope:
        if exponent.has(self.x, *self.fractions):
            is_whole = self.whole and exponent.xreplace({self.x: Dummy(integer=True)}).is_integer
            if is_whole and base.is_number and _sign(base) < 0:
                return _times(Envelope(arb(0, 1)), self.raised(-base, exponent))
            return self.exponential(exponent * sympy.log(base))
        ball, power, rate = self.of(base)
        if not (exponent.is_Integer or ball > 0):
            raise OutOfReach("a base is not shown to be positive")
        value = integer_power(ball, int(exponent)) if exponent.is_Integer else ball ** _ball(exponent)
        return Envelope(value, power * exponent, rate * exponent)

    def exponential(self, exponent: Expr) -> Envelope:
        """The terms in x and ln x are exact. The rest is bounded, or falls."""
        terms = sympy.expand_mul(exponent).as_coefficients_dict(self.x)
        rate, power = (terms.get(part, S.Zero) for part in (self.x, sympy.log(self.x)))
        if not (rate.is_number and power.is_number):
            raise OutOfReach("a rate is not constant")
        rest = self.of(sympy.expand_mul(exponent - rate * self.x - power * sympy.log(self.x)))
        with suppress(OutOfReach):
            return Envelope(self.level(rest).exp(), power, rate)
        if not rest.ball < 0:
            raise OutOfReach("an exponent may grow")
        least = (-rest.ball).lower()
        if rest.rate == 0 and _sign(rest.power - 1) < 0:  # e^(-u) ≤ (N/u)^N
            count = sympy.ceiling(FAST / rest.power)
            return Envelope(_UNIT * (int(count) / least) ** int(count), power - count * rest.power, rate)
        slope = least / self.level(Envelope(arb(1), 1 - rest.power, -rest.rate)).upper()
        return Envelope(_UNIT, power, rate - Rational(float(slope.lower().min(arb(2**40))) * 0.99))

    def logarithm(self, inner: Envelope) -> Envelope:
        if not inner.ball > 0:
            raise OutOfReach("the argument of a logarithm is not shown to be positive")
        parts = [Envelope(inner.ball.log())]
        if inner.power != 0:  # 0 ≤ ln x ≤ x^ε / ε
            parts.append(Envelope(_ball(inner.power / SLOW) * _UNIT, SLOW))
        if inner.rate != 0:
            parts.append(Envelope(_ball(inner.rate), S.One))
        return reduce(self.plus, parts)

    def called(self, call: Expr) -> Envelope:
        record = record_of(call)
        if record is None or any(arg.has(self.x) for arg in call.args[:-1]):
            raise OutOfReach(f"{type(call).__name__} has no bound far out")
        inner = self.of(call.args[-1])
        with suppress(OutOfReach):
            values = self.level(inner)
            if record.parity == -1 and record.lipschitz and (inner.power, inner.rate) != (0, 0):
                return inner._replace(ball=inner.ball * arb(0, 2))  # no slope in the table is steeper
            if (value := record.in_balls(*map(_ball, call.args[:-1]), values)).is_finite():
                return Envelope(value)
        if isinstance(call, sympy.erfc) and inner.ball > 0:
            return _times(Envelope(_UNIT), self.exponential(-(call.args[0] ** 2)))
        if record.is_bounded and record.is_analytic:
            return Envelope(_ball(S(record.bounds[0])).union(_ball(S(record.bounds[1]))))
        if (basic := rewritten(call)) is not None:
            return self.of(basic)
        raise OutOfReach(f"{type(call).__name__} has no bound far out")


def _times(a: Envelope, b: Envelope) -> Envelope:
    return Envelope(a.ball * b.ball, a.power + b.power, a.rate + b.rate)
