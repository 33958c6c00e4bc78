import pytest
from sympy import Abs, Integral, Max, Piecewise, Rational, Symbol, atan, cos, exp, log, oo, pi, sin, sqrt

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import decimal, enclose
from lemmata_numeric.evaluation.improper import estimate_integral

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


@pytest.mark.parametrize("low", [15, 100, -10_000])
def test_a_tiny_integral_has_relative_digits(low):
    ball = enclose(Integral(x * exp(-(x**2) / 2), (x, low, low + 1)), {})
    assert ball.rel_accuracy_bits() > 60
    assert ball.overlaps(enclose(exp(-(c**2) / 2) - exp(-((c + 1) ** 2) / 2), {c: low}))


def test_a_tail_is_enclosed_away_from_zero():
    assert decimal(enclose(Integral(exp(-(x**2) / 2) * log(1 + x), (x, 15, 16)), {}), 4) == "2.555e-50"


@pytest.mark.parametrize(
    ("integral", "value"),
    [
        (Integral(exp(-((x - 1000) ** 2)) / 10**80, (x, 0, 10**6)), sqrt(pi) / 10**80),
        (Integral(exp(-((x - 1000) ** 2)) + 1 / (1 + x**2), (x, -oo, oo)), sqrt(pi) + pi),
        (Integral(x * exp(-((x + 500) ** 2) / 50), (x, oo, -oo)), 500 * sqrt(50 * pi)),
        (Integral(exp(-x / 10**300), (x, 0, oo)), 10**300),
        (Integral(exp(-((log(x) - 100) ** 2)) / x, (x, 0, oo)), sqrt(pi)),
        (Integral(x ** Rational(-999, 1000), (x, 0, 1)), 1000),
        (Integral(1 / sqrt(c**2 - x**2), (x, -c, c)), pi),
        (Integral(log(x) * log(1 - x), (x, 0, 1)), 2 - pi**2 / 6),
        (Integral(x / (exp(x) - 1), (x, 0, oo)), pi**2 / 6),
        (Integral(Piecewise((x, x < Rational(1, 3)), (1, True)), (x, 0, 1)), Rational(13, 18)),
    ],
    ids=lambda part: str(part)[:40],
)
def test_an_estimate_finds_far_peaks_and_singular_ends(integral, value):
    ball = estimate_integral(integral, {c: 2})
    assert ball.rel_accuracy_bits() > 55 and abs(enclose(c / value - 1, {c: ball})) < 1e-17


@pytest.mark.parametrize(
    "integral",
    [
        Integral(1 / x, (x, 0, 1)),
        Integral(1 / x, (x, 1, oo)),
        Integral(exp(x), (x, 1, oo)),
        Integral(1 / x, (x, -1, 1)),
        Integral(x / (1 + x**2), (x, -oo, oo)),
        Integral(sqrt(x), (x, -1, 1)),
    ],
    ids=str,
)
def test_what_diverges_or_is_not_real_has_no_estimate(integral):
    assert not estimate_integral(integral, {}).is_finite()
