"""Within a relative 1e-12 at every point, on the tuned path and on the portable one."""

import math
import random
import warnings

import mpmath
import numpy as np
import pytest
import sympy
from sympy import Integral, Rational, erf, exp, log, oo, sin, sqrt

import lemmata
from lemmata_numeric.kernels.edges.reference import NoValue, Unsettled, settled
from lemmata_numeric.kernels.edges.table import relative_error

x, y, z, s = sympy.symbols("x y z s", real=True)
UNARY = [exp, exp, log, sqrt, abs, sin, sympy.tanh, erf, sympy.erfc, sympy.atan, sympy.cosh]
UNARY += [
    lambda u: exp(u) - 1,
    lambda u: log(1 + u),
    lambda u: (exp(u) - 1) / u,
    lambda u: u**3,
    lambda u: 1 - u,
]
BINARY = [sympy.Add, sympy.Mul, sympy.Mul, sympy.Pow, sympy.Max, lambda a, b: a - b, lambda a, b: a / b]


def close(value):
    return pytest.approx(value, rel=1e-12, abs=0, nan_ok=True)


def test_the_reference_points_hold_one_by_one_and_as_arrays(reference_cases, path):
    for name, request, points in reference_cases:
        kernel, values = lemmata.kernel(*request), [value for _, value in points]
        assert kernel.cascade.workshop.backend.name == path
        assert [kernel(*at) for at, _ in points] == close(values), name
        assert kernel(*np.array([at for at, _ in points]).T) == close(values), name


def random_formula(chance, depth):
    if depth == 0:
        return chance.choice([x, x, y, y, z, Rational(1, 3), sympy.pi])
    if chance.random() < 0.4:
        return chance.choice(UNARY)(random_formula(chance, depth - 1))
    return chance.choice(BINARY)(random_formula(chance, depth - 1), random_formula(chance, depth - 1))


def random_number(chance):
    sizes = [chance.uniform(0, 3), 10 ** chance.uniform(-20, 3), 10 ** chance.uniform(-323, 308)]
    sizes += [1 + 10 ** chance.uniform(-16, -1), chance.uniform(690, 760), chance.uniform(0, 3)]
    return chance.choice(sizes) * chance.choice([1, 1, -1])


def test_random_formulas_at_points_of_extreme_size_agree_with_mpmath(path):
    chance, compared = random.Random(path), 0
    for _ in range(14):
        formula = random_formula(chance, 3)
        if formula.has(sympy.I, sympy.zoo, sympy.nan, sympy.re, sympy.im):
            continue
        points = [[random_number(chance) for _ in range(3)] for _ in range(12)]
        with warnings.catch_warnings(action="ignore"):
            values = lemmata.kernel(formula, [x, y, z])(*np.array(points).T)
        for point, value in zip(points, values, strict=True):
            try:
                true = mpmath.nstr(
                    settled(formula, dict(zip((x, y, z), map(mpmath.mpf, point), strict=True))), 20
                )
            except NoValue:
                true = "undefined"
            except Unsettled:
                continue
            compared += true != "undefined"
            assert relative_error(value, true) <= 1e-12, (formula, point)
    assert compared > 60


@pytest.mark.parametrize(
    ("expr", "point", "value"),
    [
        (exp(x) / (1 + exp(x)), [1e300, 1], 1),
        (x * y / (x + y), [1e300, 1e300], 5e299),
        (sqrt(x**2 + y**2), [3e-200, 4e-200], 5e-200),
        (exp(x) * exp(y) * x, [800, -800], 800),
        (sqrt(exp(2 * x) + exp(x)) - exp(x), [1e4, 0], 0.5),
        ((1 + erf(x / sqrt(2))) / 2, [-30, 0], 4.906713927148187e-198),
        (sin(sympy.pi * x), [3, 0], 0),
        (x - 0.1, [0.1, 0], 0),
        (exp(x), [-744.5, 0], 5e-324),
        (-exp(x), [710, 0], -math.inf),
        (x**y, [-2, 3], -8),
        (x**y, [0, 2.5], 0),
        (x**y, [0, 0], 1),
        (x**y, [-2, 0.5], math.nan),
        (x * y / (x**2 + y**2), [0, 0], math.nan),
        (sympy.Max(x, 1), [math.nan, 0], math.nan),
        (x + 1, [1, math.nan], math.nan),
        (sympy.coth(x) * x, [0, 0], 1),
    ],
)
def test_a_hard_point(expr, point, value, path):
    assert lemmata.kernel(expr, [x, y])(*point) == close(value)


def test_a_limit_that_no_form_shows_is_derived_once_and_used_for_the_whole_array(path):
    kernel = lemmata.kernel((sin(x) - sin(y)) / (x - y), [x, y])
    points = np.linspace(-1, 1, 5001)
    assert kernel(points, points) == close(np.cos(points))
    assert len(kernel.cascade.limits) == 1
    assert kernel(points, np.pi / 2)[0] == close((math.sin(-1) - 1) / (-1 - np.pi / 2))


def test_a_limit_is_not_used_where_its_conditions_fail(path):
    kernel = lemmata.kernel(erf(y / x), [x, y], [x >= 0])
    assert kernel(0, [2.0] * 20 + [-2.0] * 20 + [0.0]) == close([1] * 20 + [-1] * 20 + [math.nan])


def test_integrals_with_a_singular_parameter_a_narrow_peak_and_an_empty_range(path):
    bonds = lemmata.kernel(Integral(exp((exp(-x * s) - 1) / x), (s, 0, y)), [x, y])
    true = float(mpmath.quad(lambda u: mpmath.exp(2 * mpmath.expm1(-u / 2)), [0, 3]))
    assert bonds([0.5, 0, 1e-300, 0.5], [3, 3, 3, 0]) == close([true, -math.expm1(-3), -math.expm1(-3), 0])
    peak = lemmata.kernel(Integral(exp(-x * (s - Rational(3, 10)) ** 2), (s, 0, 1)), [x])
    assert peak([1e4, 1e10]) == close([math.sqrt(math.pi) / 100, math.sqrt(math.pi) / 1e5])


def test_improper_integrals():
    assert lemmata.kernel(Integral(exp(-x * s**2), (s, 0, oo)), [x])(4) == close(math.sqrt(math.pi) / 4)
    assert lemmata.kernel(Integral(exp(-x * s) / sqrt(s), (s, 0, 1)), [x])(0) == close(2)
    with pytest.warns(RuntimeWarning, match="no precision within reach"):
        assert math.isnan(lemmata.kernel(Integral(1 / s, (s, 0, x)), [x])(1))
