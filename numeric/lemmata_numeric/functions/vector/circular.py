"""The circular functions and their inverses."""

from sympy import Abs, Expr, Max, Min, Piecewise, Rational, S, atan2, cos, exp, oo, pi, sin, sqrt

from lemmata_numeric.functions.record import Code
from lemmata_numeric.functions.vector.arithmetic import Arithmetic, Fit, Number, approximated, signed

SLACK = Rational(6, 5)

# Each is f(r)/r, in r².
_SINE = Fit(lambda z: z.sqrt().sinc(), 0, 2.47)
_TANGENT = Fit(lambda z: z.sqrt().tan() / z.sqrt(), 0, 0.62, fall=0)
_ARC = Fit(lambda z: z.sqrt().atan() / z.sqrt(), 0, 0.172)


def _wave(m: Arithmetic, x: Number, offset: float) -> Number:
    r, odd = m.turns(x, pi, offset)
    return m.select(odd, -r, r) * approximated(m, _SINE, r * r)


def _tangent(m: Arithmetic, x: Number) -> Number:
    r, odd = m.turns(x, pi / 2)
    above, below = m.fitted(_TANGENT, r * r)
    above = above * r
    return m.select(odd, -below, above) / m.select(odd, above, below)


def _in_quadrant(m: Arithmetic, y: Number, x: Number) -> Number:
    """Return the angle of a point with no negative coordinate, from the nearest multiple of π/4."""
    flat, steep = y < x * 0.41421356, x < y * 0.41421356
    t = m.select(flat, y, m.select(steep, -x, y - x)) / m.select(flat, x, m.select(steep, y, y + x))
    nearest = m.select(flat, 0, m.select(steep, m.constant(pi / 2), m.constant(pi / 4)))
    return t * approximated(m, _ARC, t * t) + nearest


def _upper(m: Arithmetic, y: Number, x: Number) -> Number:
    angle = _in_quadrant(m, y, abs(x))
    return m.select(x < 0, m.constant(pi) - angle, angle)


def _angle(m: Arithmetic, y: Number, x: Number) -> Number:
    size = abs(x) + abs(y)
    m.require((size > 1e-150) & (size < 1e150))
    return signed(m, _upper(m, abs(y), x), y)


def _other_side(m: Arithmetic, x: Number) -> Number:
    return m.sqrt((1 - x) * (1 + x))


def flattening(u: Expr, value: Expr) -> tuple[Expr, Expr]:
    return SLACK / Max(Abs(u), 1), Max(Abs(u), 1)


def flattening_disc(centre: Expr, r: Expr) -> tuple[Expr, Expr]:
    return Max(Abs(centre), 1) - 2 * r, 4 * r / Max(Abs(centre), 1)


def _arc(u: Expr, value: Expr) -> tuple[Expr, Expr]:
    return 1 / sqrt(Abs(1 - u) * Abs(1 + u)), Abs(1 - Abs(u))


def _turning(y: Expr, x: Expr, value: Expr) -> tuple[Expr, ...]:
    """The angle jumps across the negative axis."""
    size = Abs(x) + Abs(y)
    by_y, by_x = (Rational(21, 10) * Abs(other) / size**2 for other in (x, y))
    return by_y, Piecewise((Abs(y), x < 0), (size, True)), by_x, size


def _wave_disc(centre: Expr, r: Expr) -> tuple[Expr, Expr]:
    return S.One, exp(r) * Min(r, 1)


SIN = Code(
    vector=lambda m, x: _wave(m, x, 0), error=6, slope=lambda u, value: (S.One, oo), disc=_wave_disc,
    difference=lambda a, b, h: 2 * cos((a + b) / 2) * sin(h / 2),
)  # fmt: skip
COS = Code(
    vector=lambda m, x: _wave(m, x, -0.5), error=6, slope=lambda u, value: (S.One, oo), disc=_wave_disc,
    difference=lambda a, b, h: -2 * sin((a + b) / 2) * sin(h / 2),
)  # fmt: skip
TAN = Code(
    vector=_tangent, error=9, slope=lambda u, value: (value**2 + 1, 1 / (Abs(value) + 1)),
    difference=lambda a, b, h: sin(h) / (cos(a) * cos(b)),
)  # fmt: skip
ASIN = Code(vector=lambda m, x: signed(m, _in_quadrant(m, abs(x), _other_side(m, x)), x), error=8, slope=_arc)
ACOS = Code(vector=lambda m, x: _upper(m, _other_side(m, x), x), error=8, slope=_arc)
ATAN = Code(
    vector=lambda m, x: signed(m, _in_quadrant(m, abs(x), m.constant(S.One)), x), error=6,
    slope=flattening, gentle=True, disc=flattening_disc, difference=lambda a, b, h: atan2(h, 1 + a * b),
)  # fmt: skip
ATAN2 = Code(vector=_angle, error=7, slope=_turning)
