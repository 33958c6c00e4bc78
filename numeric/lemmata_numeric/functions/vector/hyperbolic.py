"""The hyperbolic functions and their inverses."""

from sympy import Abs, Expr, Max, Min, S, cosh, exp, log, sinh, sqrt

from lemmata_numeric.functions.record import Code
from lemmata_numeric.functions.vector.arithmetic import Arithmetic, Number, least, signed
from lemmata_numeric.functions.vector.circular import flattening, flattening_disc

_FAR = 2.0**45  # from here on, √(x² ± 1) is x


def _sine(m: Arithmetic, x: Number) -> Number:
    m.require(abs(x) < m.largest_exponent - 20)
    less = m.expm1(abs(x))
    return signed(m, (less + less / (less + 1)) * 0.5, x)


def _cosine(m: Arithmetic, x: Number) -> Number:
    m.require(abs(x) < m.largest_exponent - 20)
    growth = m.exp(abs(x))
    return (growth + 1 / growth) * 0.5


def _tangent(m: Arithmetic, x: Number) -> Number:
    less = m.expm1(least(m, abs(x), 40) * -2)
    return signed(m, -less / (less + 2), x)


def _area(m: Arithmetic, x: Number, excess: Number) -> Number:
    """Return ln(1 + excess), or far out ln 2x."""
    far = x > _FAR
    return m.log1p(m.select(far, x - 1, excess)) + m.select(far, m.constant(log(2)), 0)


def _area_sine(m: Arithmetic, x: Number) -> Number:
    a = least(m, abs(x), _FAR)
    return signed(m, _area(m, abs(x), a + a * a / (m.sqrt(a * a + 1) + 1)), x)


def _area_cosine(m: Arithmetic, x: Number) -> Number:
    m.require(x >= 1)
    t = least(m, x, _FAR) - 1
    return _area(m, x, t + m.sqrt(t * (t + 2)))


def _area_tangent(m: Arithmetic, x: Number) -> Number:
    m.require(abs(x) < 1)
    return signed(m, m.log1p(abs(x) * 2 / (1 - abs(x))) * 0.5, x)


def _growing_disc(centre: Expr, r: Expr) -> tuple[Expr, Expr]:
    return S.One, exp(Abs(centre) + r) * Min(r, 1)


SINH = Code(
    vector=_sine, error=7, slope=lambda u, value: (Abs(value) + 1, S.One), disc=_growing_disc,
    difference=lambda a, b, h: 2 * cosh((a + b) / 2) * sinh(h / 2),
    scaled=lambda u: (sinh(Min(Max(u, -40), 40)), Max(Abs(u) - 40, 0)),
)  # fmt: skip
COSH = Code(
    vector=_cosine, error=5, slope=lambda u, value: (value, S.One), disc=_growing_disc,
    difference=lambda a, b, h: 2 * sinh((a + b) / 2) * sinh(h / 2),
    scaled=lambda u: ((1 + exp(-2 * Abs(u))) / 2, Abs(u)),
)  # fmt: skip
TANH = Code(
    vector=_tangent, error=7, slope=flattening, gentle=True,
    disc=lambda centre, r: (Max(Abs(centre), 1) - 2 * r, 4 * r),
    difference=lambda a, b, h: sinh(h) / (cosh(a) * cosh(b)),
)  # fmt: skip
ASINH = Code(vector=_area_sine, error=7, slope=flattening, gentle=True, disc=flattening_disc)
ACOSH = Code(vector=_area_cosine, error=7, slope=lambda u, value: (1 / (sqrt(u - 1) * sqrt(u + 1)), u - 1))
ATANH = Code(vector=_area_tangent, error=7, slope=lambda u, value: (1 / ((1 - u) * (1 + u)), 1 - Abs(u)))
