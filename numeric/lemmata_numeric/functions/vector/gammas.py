"""The gamma function and its kin, on the positive half-line."""

import math
from functools import cache
from typing import Any

import sympy
from flint import acb, arb
from sympy import Abs, Expr, S, exp, gamma, log, loggamma, pi, sin

from lemmata_numeric.functions.record import Code
from lemmata_numeric.functions.vector.arithmetic import Arithmetic, Fit, Number, approximated, least, most

LARGE = 8


class binet(sympy.Function):
    """Binet's function: what Stirling's formula leaves of ln Γ(x)."""

    nargs = 1
    is_real = True

    def _eval_evalf(self, prec: int) -> Expr:
        return without_binet(self.args[0])._eval_evalf(prec)


def without_binet(u: Expr) -> Expr:
    return loggamma(u) - (u - S.Half) * log(u) + u - log(2 * pi) / 2


def binet_ball(x: Any) -> Any:
    """Far out the terms cancel, and the series DLMF 5.11.1, whose sums lie on either side, is narrower."""
    direct = x.lgamma() - (x - 0.5) * x.log() + x - (2 * arb.pi()).log() / 2
    series = (1 / (12 * x)).union(1 / (12 * x) - 1 / (360 * x**3))
    return series if x > 1 and series.rad() < direct.rad() else direct


_MIDDLE = Fit(lambda v: (v + 1).lgamma() / (v * (v - 1)), 0, LARGE - 1, fall=0, scale=2)
_STIRLING = Fit(lambda z: binet_ball(z.rsqrt()) * z.rsqrt(), 0, 1 / LARGE**2)


def _remainder(m: Arithmetic, x: Number) -> Number:
    inverse = 1 / x
    return inverse * approximated(m, _STIRLING, inverse * inverse)


def _binet(m: Arithmetic, x: Number) -> Number:
    m.require((x >= LARGE) & (x < 1e290))
    return _remainder(m, x)


def _loggamma(m: Arithmetic, x: Number) -> Number:
    """Below LARGE the zeros at 1 and 2 are factors. Below 1, ln Γ(x) = ln Γ(x + 1) - ln x."""
    logarithm, small, a = m.log(x), x < 1, least(m, x, LARGE)
    near = (a - 1) * m.select(small, a, a - 2) * approximated(m, _MIDDLE, m.select(small, a, a - 1))
    far = (x - 0.5) * (logarithm - 1) + (_remainder(m, most(m, x, LARGE)) + m.constant((log(2 * pi) - 1) / 2))
    return m.select(x < LARGE, near - m.select(small, logarithm, 0), far)


@cache
def _polygamma_fit(n: int) -> Fit:
    """In t = 1/x: (ln x - ψ(x))/t, and for n > 0 the derivative over its leading term."""
    if n == 0:
        return Fit(lambda t: (-t.log() - (1 / t).digamma()) / t, 0, 1, fall=0, scale=0.3)
    return Fit(lambda t: abs(acb(1 / t).polygamma(n).real) / t**n, 0, 1, fall=0, scale=0.3)


def _polygamma(m: Arithmetic, order: Number, x: Number) -> Number:
    """One step of DLMF 5.15.5 takes the pole out."""
    n, t, inverse = m.whole(order), 1 / (x + 1), 1 / x
    m.require((x > 1e-30) & (x < 1e30))
    rest, pole = approximated(m, _polygamma_fit(n), t), inverse
    if n == 0:
        logarithm = m.log1p(x)
        m.allow((logarithm + pole) * 6)
        return logarithm - pole - t * rest
    for _ in range(n):
        rest, pole = rest * t, pole * inverse
    m.lose(m.constant(S(4 * n)))
    return (rest + pole * math.factorial(n)) * (-1) ** (n + 1)


def _polygamma_slope(n: Expr, u: Expr, value: Expr) -> tuple[Expr, ...]:
    steepness = sympy.Piecewise(((1 + 1 / u) / u, n < 1), ((n + 1) * Abs(value) / u, True))
    return S.Zero, S.Infinity, steepness, u


def _loggamma_disc(centre: Expr, r: Expr) -> tuple[Expr, Expr]:
    """To the right of the imaginary axis, ψ(z) is within 1/Re z of ln z (from DLMF 5.9.13)."""
    room = centre - r
    return room, r * (Abs(log(Abs(centre))) + (r + 1) / Abs(room))


BINET = Code(vector=_binet, error=6, slope=lambda u, value: (value / u, u), gentle=True)
LOGGAMMA = Code(
    vector=_loggamma, error=14, slope=lambda u, value: (Abs(log(u)) + 1 / u, u), disc=_loggamma_disc,
    difference=lambda a, b, h: (b - S.Half) * log(1 + h / b) + h * (log(a) - 1) + binet(a) - binet(b),
)  # fmt: skip
GAMMA = Code(through=lambda u: exp(loggamma(u)), also=lambda u: (pi / (sin(pi * u) * gamma(1 - u)),))
FACTORIAL = Code(through=lambda u: exp(loggamma(u + 1)))
BETA = Code(through=lambda a, b: exp(loggamma(a) + loggamma(b) - loggamma(a + b)))
BINOMIAL = Code(through=lambda n, k: exp(loggamma(n + 1) - loggamma(k + 1) - loggamma(n - k + 1)))
POLYGAMMA = Code(vector=_polygamma, error=10, slope=_polygamma_slope)
