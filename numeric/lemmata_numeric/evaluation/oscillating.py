"""An estimate of an integral to infinity whose integrand oscillates and dies away slowly, as sin(t)/t does.

Beyond the scale of its constants, the integrand is written as waves with smooth amplitudes. Each wave's half
periods make an alternating series, which Euler's averaging sums. Like any estimate, this proves nothing.
"""

import math
import operator
from functools import reduce
from itertools import accumulate, chain, pairwise

import sympy
from flint import arb
from sympy import Expr, Integral, Rational, S, Symbol
from sympy.simplify.fu import TR8

from lemmata_numeric.evaluation.balls import Ball, enclose
from lemmata_numeric.evaluation.improper import BITS, estimate_integral, gauss_legendre
from lemmata_numeric.evaluation.precision import precision
from lemmata_numeric.evaluation.quadrature import constant_parts

HALF_PERIODS, MOST_PERIODS = 56, 3000
_WAVES = (sympy.sin, sympy.cos)


def estimate_oscillating(body: Expr, x: Symbol, low: Expr, high: Expr) -> Ball | None:
    """Return a ball, or None if the integral is not of this kind. It has no free symbols."""
    if low is S.NegativeInfinity:
        parts = [
            estimate_oscillating(body.xreplace({x: -x}), x, S.Zero if high is S.Infinity else -high, -low)
        ]
        parts += [estimate_oscillating(body, x, S.Zero, high)] if high is S.Infinity else []
        return None if any(part is None for part in parts) else reduce(operator.add, parts)
    if high is not S.Infinity or low.is_infinite or (waves := _waves(body, x)) is None:
        return None
    rates = [rate for rate in waves if rate]
    sizes = [
        abs(float(c))
        for part in (low, *(g for g, _ in chain(*waves.values())))
        for c in constant_parts(part, x)
    ]
    start = 4 * max([40 / min(rates), *(max(size, 1 / size) for size in sizes if size)])
    if (start - float(low)) * max(rates) > 2 * math.pi * MOST_PERIODS:
        return None
    cut = Rational(start)
    with precision(BITS):
        total = _head(body, x, low, cut, max(rates))
        for rate, terms in waves.items():
            if not rate:
                total += estimate_integral(Integral(sympy.Add(*(g for g, _ in terms)), (x, cut, high)), {})
            for amplitude, wave in terms if rate else ():
                total += _tail(amplitude, wave, x, cut)
        return total


def _waves(body: Expr, x: Symbol) -> dict[float, list[tuple[Expr, Expr]]] | None:
    """Return the amplitudes and the waves at each rate. Those that do not oscillate have the rate 0."""
    if (
        body.has(sympy.I)
        or not any(call.has(x) for call in body.atoms(*_WAVES))
        or sympy.count_ops(body) > 60
    ):
        return None
    found: dict[float, list[tuple[Expr, Expr]]] = {}
    for term in sympy.Add.make_args(sympy.expand_mul(TR8(sympy.expand_mul(TR8(body))))):
        waves = [
            factor for factor in sympy.Mul.make_args(term) if isinstance(factor, _WAVES) and factor.has(x)
        ]
        wave = waves[0] if waves else S.One
        rate = wave.args[0].diff(x) if waves else S.Zero
        if rate.has(x) or any(call.has(x) for call in (term / wave).atoms(*_WAVES)):
            return None
        found.setdefault(abs(float(rate)), []).append((term / wave, wave))
    return found if any(found) else None


def _head(body: Expr, x: Symbol, low: Expr, cut: Expr, rate: float) -> Ball:
    """The first period is taken apart, since the integrand may be singular at the end."""
    first = min(cut, low + Rational(2 * math.pi / rate))
    return estimate_integral(Integral(body, (x, low, first)), {}) + estimate_integral(
        Integral(body, (x, first, cut)), {}
    )


def _tail(amplitude: Expr, wave: Expr, x: Symbol, cut: Expr) -> Ball:
    near, far = (abs(enclose(amplitude, {x: cut * 2**bits}, 4096)) for bits in (400, 800))
    if not (far < near * 0.75 or far < arb(2) ** -2000):
        return arb.nan()  # It does not die away.
    half, start, body = (
        arb.pi() / abs(enclose(wave.args[0].diff(x), {})) / 2,
        enclose(cut, {}),
        amplitude * wave,
    )
    terms = (
        half
        * sum(
            weight * enclose(body, {x: start + half * (2 * k + 1 + node)})
            for node, weight in gauss_legendre(20)
        )
        for k in range(HALF_PERIODS)
    )
    sums = list(accumulate(terms))
    while len(sums) > 2:
        sums = [(a + b) / 2 for a, b in pairwise(sums)]
    return sums[0].union(sums[1])
