"""Each entry of the table against mpmath's quadrature, and against integrals that it must not take."""

import mpmath
import pytest
import sympy
from sympy import Rational, S, cos, erf, exp, log, oo, pi, sin, sqrt

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.notation import symbol
from lemmata_symbolic.theories.calculus.classical import classical_integral
from lemmata_symbolic.theories.calculus.facts import Facts

x = symbol("x")
THIRD = Rational(1, 3)


def value_of(body, low, high):
    return float(classical_integral(body, x, S(low), S(high), Facts(Domain())))


@pytest.mark.parametrize(
    ("body", "low", "high"),
    [
        (x**2 / (2 + 3 * x**4), 0, oo),
        (x**THIRD / (2 + 5 * x) ** 3, 0, oo),
        (x / (2 + 5 * x) ** 4, 0, oo),
        ((3 + x**2 / 2) ** (-5 * THIRD), -oo, oo),
        (x**3 / (exp(2 * x) - 1), 0, oo),
        (x / (3 * exp(2 * x) + 3), 0, oo),
        (x * exp(-2 * x) / (1 - exp(-2 * x)), 0, oo),
        (x * exp(-2 * x) / (exp(-2 * x) - 1), 0, oo),
        (exp(-2 * x**2 - 3 / x**2), 0, oo),
        (x**2 * exp(-2 * x**2 - 3 / x**2), 0, oo),
        (exp(-2 * x - 3 / x) / sqrt(2 * x**3), 0, oo),
        (exp(-2 * x - 3 / x) / sqrt(x**5), 0, oo),
        ((exp(-2 * x) + exp(-3 * x) - 2 * exp(-7 * x)) / x, 0, oo),
        (x * exp(-2 * x**2 + x + 1) * erf(3 * x - 1), -oo, oo),
        (x**3 * exp(-2 * x**2 + x + 1), -oo, oo),
        (x**-4 * exp(-3 / x**2), 0, oo),
        (x**THIRD * (8 - 2 * x**2) ** THIRD, 0, 2),
        (1 / sqrt(x * (1 - x)), 0, 1),
        (log(1 - x) / x + 3 * log(1 + x) / x, 0, 1),
        (log(x) / (1 - x) + 3 * log(x) / (1 + x) + 7 * log(x) / (x - 1), 0, 1),
        (sin(x) ** THIRD * cos(x) ** 2, 0, pi / 2),
        (log(sin(x)) + 2 * log(cos(x)), 0, pi / 2),
    ],
    ids=str,
)
def test_a_value_agrees_with_quadrature(body, low, high):
    expected = mpmath.quad(sympy.lambdify(x, body, "mpmath"), [float(low), 0.5, float(high)])
    assert value_of(body, low, high) == pytest.approx(float(expected), rel=1e-6)


@pytest.mark.parametrize("body", [cos(2 * x) / (3 + 5 * x**2), x * sin(-2 * x) / (3 + 5 * x**2)], ids=str)
def test_an_oscillating_value_agrees_with_quadrature(body):
    expected = mpmath.quadosc(sympy.lambdify(x, body, "mpmath"), [0, mpmath.inf], omega=2)
    assert value_of(body, 0, oo) == pytest.approx(float(expected), rel=1e-6)


@pytest.mark.parametrize(
    ("body", "low", "high"),
    [
        (x / (1 + x**2), 0, oo),
        (1 / (1 - x**4), 0, oo),
        (x / (1 + x**2), -oo, oo),
        (cos(x) / (x**2 - 1), 0, oo),
        ((exp(-x) - 2 * exp(-2 * x)) / x, 0, oo),
        (x / (exp(-x) + 1), 0, oo),
        (exp(-1 / x) / x, 0, oo),
        (exp(-x - exp(x)), -oo, oo),
        (sqrt(x) * (1 - x) ** (-4 * THIRD), 0, 1),
        (x * exp(x) / (exp(x) - 1), 0, oo),
        (exp(-(x**2) + 1 / x**2), 0, oo),
        (sin(x) ** (-4 * THIRD), 0, pi / 2),
    ],
    ids=str,
)
def test_a_divergent_integral_gets_no_value(body, low, high):
    with pytest.raises(OutOfReach):
        value_of(body, low, high)
