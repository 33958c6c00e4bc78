import pytest
from sympy import Abs, Integral, Max, Rational, Symbol, atan, cos, exp, log, oo, pi, sin, sqrt

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import enclose

x, c = Symbol("x", real=True), Symbol("c", real=True)


@pytest.mark.parametrize(
    ("integral", "value"),
    [
        (Integral(1 / (c + cos(x)), (x, 0, 2 * pi)), 2 * pi / sqrt(3)),
        (Integral(sqrt(x), (x, 1, 4)), Rational(14, 3)),
        (Integral(sqrt(1 - x**2), (x, 0, 1)), pi / 4),
        (Integral(Abs(sin(x)), (x, 0, 2 * pi)), 4),
        (Integral(Max(x, 1), (x, 0, c)), Rational(5, 2)),
        (Integral(log(x), (x, c, 1)), 1 - 2 * log(2)),
        (Integral(atan(x), (x, -1, 3)), 3 * atan(3) - pi / 4 - log(5) / 2),
        (Integral(x**c * c**x * log(2) ** 3, (x, 0, 1)), 2 * log(2) ** 2 - 4 * log(2) + 2),
    ],
    ids=str,
)
def test_the_ball_contains_the_value_and_little_else(integral, value):
    ball = enclose(integral, {c: 2})
    assert ball.contains(enclose(value, {}, 512))
    assert ball.rad() < 1e-20


@pytest.mark.parametrize(
    "integral",
    [
        Integral(1 / x**2, (x, -1, 1)),
        Integral(sqrt(x), (x, -1, 1)),
        Integral(sqrt(x) * sqrt(x - 1), (x, -2, -1)),
        Integral(log(x), (x, -2, -1)),
        Integral(exp(-x), (x, 0, oo)),
        Integral(x, x),
    ],
    ids=str,
)
def test_poles_complex_values_and_open_ranges_are_refused(integral):
    with pytest.raises(OutOfReach):
        enclose(integral, {})


def test_an_interrupt_inside_the_integrand_reaches_the_caller(monkeypatch):
    def interrupted(analytic, base, exponent):
        raise KeyboardInterrupt

    monkeypatch.setattr("lemmata_numeric.evaluation.quadrature._power", interrupted)
    with pytest.raises(KeyboardInterrupt):
        enclose(Integral(sqrt(x), (x, 1, 4)), {})
