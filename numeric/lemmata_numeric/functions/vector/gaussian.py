"""The error function, its complement, their inverses, and the scaled complement erfcx(x) = e^(x²) erfc(x)."""

import math
from typing import Any

import sympy
from flint import arb
from sympy import Abs, Expr, Max, Min, Piecewise, Rational, S, exp, pi, sqrt

from lemmata_numeric.functions.record import Code
from lemmata_numeric.functions.vector.arithmetic import Arithmetic, Fit, Number, approximated, least, signed
from lemmata_numeric.functions.vector.circular import SLACK, flattening

_FAR = 2.0**45  # from here on, erfcx(x) is 1/(x √π)


class erfcx(sympy.Function):
    """The scaled complementary error function."""

    nargs = 1
    is_real = True

    @classmethod
    def eval(cls, u: Expr) -> Expr | None:
        return S.One if u == 0 else S.Zero if u is S.Infinity else None

    def fdiff(self, argindex: int = 1) -> Expr:
        return 2 * self.args[0] * self - 2 / sqrt(pi)

    def _eval_evalf(self, prec: int) -> Expr:
        return (exp(self.args[0] ** 2) * sympy.erfc(self.args[0]))._eval_evalf(prec)


def erfcx_ball(x: Any) -> Any:
    """Far out, use DLMF 7.11.4, since e^(x²) would magnify the radius of x."""
    return (x * x).hypgeom_u(0.5, 0.5) / arb.pi().sqrt() if x > 30 else (x * x).exp() * x.erfc()


def _inverse_ratio(v: Any) -> Any:
    """Return erfinv(z)/z, where (4 + v)² = 16 - ln(1 - z²)."""
    w = v * (v + 8)
    z = (-(-w).expm1()).sqrt()
    return ((-w).exp() / (1 + z)).mid().erfcinv() / z


_SCALED = Fit(erfcx_ball, 0, _FAR, fall=1, scale=3)
_CENTRE = Fit(lambda z: z.sqrt().erf() / z.sqrt(), 0, 0.25)
_INVERSE = Fit(_inverse_ratio, 0, 23.6, fall=0, scale=3)


def _bell(m: Arithmetic, x: Number) -> tuple[Number, Any]:
    """Return e^(-x²), or a larger value where that is out of range, and the condition that it is."""
    reach = math.floor(10 * math.sqrt(m.largest_exponent - 10)) / 10
    return m.bell(least(m, abs(x), reach)), abs(x) > reach


def _scaled(m: Arithmetic, x: Number) -> Number:
    """Return erfcx |x|, as far as _FAR. All three functions share it and the bell."""
    return approximated(m, _SCALED, least(m, abs(x), _FAR))


def _erf(m: Arithmetic, x: Number) -> Number:
    a, tail = least(m, abs(x), 0.5), _bell(m, x)[0] * _scaled(m, x)
    return signed(m, m.select(abs(x) < 0.5, a * approximated(m, _CENTRE, a * a), 1 - tail), x)


def _erfc(m: Arithmetic, x: Number) -> Number:
    bell, gone = _bell(m, x)
    m.allow(underflow=gone & ~(x < 0))
    tail = m.select(gone, 0, bell) * _scaled(m, x)
    return m.select(x < 0, 2 - tail, tail)


def _erfcx(m: Arithmetic, x: Number) -> Number:
    (bell, gone), right, far = _bell(m, x), _scaled(m, x), x > _FAR
    m.require(~(gone & (x < 0)))
    other = m.select(far, m.constant(1 / sqrt(pi)), 2) / m.select(far, x, bell)
    return m.select(x < 0, other - right, m.select(far, other, right))


def _inverse(m: Arithmetic, z: Number, q: Number) -> Number:
    """Return erfinv z, given q = 1 - |z| too."""
    w = -m.log(q * (2 - q))
    return z * approximated(m, _INVERSE, w / (m.sqrt(w + 16) + 4))


def _inverse_slope(q: Expr, value: Expr) -> tuple[Expr, Expr]:
    """From the bound on Mills's ratio, DLMF 7.8.2."""
    return 1 / (q * Max(2 * Abs(value), Rational(11, 10))), q


def _bell_disc(centre: Expr, r: Expr) -> tuple[Expr, Expr]:
    return S.One, SLACK * r * exp(r**2 - Max(Abs(centre) - r, 0) ** 2)


def _tail_slope(u: Expr, value: Expr) -> tuple[Expr, Expr]:
    return (2 * Max(u, 0) + SLACK) * value, Piecewise((Abs(u) / 1000, Abs(u) > 30), (Rational(1, 50), True))


def _scaled_slope(u: Expr, value: Expr) -> tuple[Expr, Expr]:
    rate = Piecewise((SLACK - 2 * u, u < 0), (3 / (2 * u + 2), True))
    return rate * value, Piecewise((Rational(1, 50), u < 1), (u, True))


ERF = Code(vector=_erf, error=10, slope=flattening, gentle=True, disc=_bell_disc)
ERFC = Code(
    vector=_erfc, error=9, slope=_tail_slope, disc=_bell_disc,
    scaled=lambda u: (
        Piecewise((erfcx(u), u > 1), (sympy.erfc(u, evaluate=False), True)),
        Piecewise((-(u**2), u > 1), (0, True)),
    ),
)  # fmt: skip
ERFCX = Code(vector=_erfcx, error=10, slope=_scaled_slope)
ERFINV = Code(
    vector=lambda m, z: _inverse(m, z, 1 - abs(z)), error=16,
    slope=lambda u, value: _inverse_slope(1 - Abs(u), value),
    also=lambda u: (-sympy.erfcinv(1 + u, evaluate=False), sympy.erfcinv(1 - u, evaluate=False)),
)  # fmt: skip
ERFCINV = Code(
    vector=lambda m, q: _inverse(m, 1 - q, m.select(q > 1, 2 - q, q)), error=16,
    slope=lambda u, value: _inverse_slope(Min(u, 2 - u), value),
    also=lambda u: (sympy.erfinv(1 - u, evaluate=False), -sympy.erfcinv(2 - u, evaluate=False)),
)  # fmt: skip
