"""Tails, differences and edges are right, and whole arrays of them never reach Arb."""

import math

import mpmath
import numpy as np
import pytest
import sympy
from sympy import Integral, Max, cos, cosh, exp, oo, sin

import lemmata

x, t = sympy.symbols("x t", real=True)


def counted(kernel):
    """Return the list to which each point that goes to Arb is added."""
    points, exactly = [], kernel.cascade.exactly
    kernel.cascade.exactly = lambda point: points.append(point) or exactly(point)
    return points


@pytest.mark.parametrize(
    ("formula", "true", "low", "high"),
    [
        (r"\arctan(x + 1) - \arctan x", lambda x: mpmath.atan(x + 1) - mpmath.atan(x), 1, 1e15),
        (r"\ln \Phi(-x)", lambda x: mpmath.log(mpmath.ncdf(-x)), 1, 1e6),
        (r"\Phi^{-1}(x)", lambda x: -mpmath.sqrt(2) * mpmath.erfinv(1 - 2 * x), 1e-40, 0.4),
        (r"\Phi(2 + x) - \Phi(2)", lambda x: mpmath.ncdf(2 + x) - mpmath.ncdf(2), 1e-30, 1),
        (r"\ln\Gamma(x + 1/2) - \ln\Gamma(x)", lambda x: mpmath.log(mpmath.rf(x, 0.5)), 3, 1e25),
        (r"\frac{x - \sin x}{x^3}", lambda x: (x - mpmath.sin(x)) / x**3, 1e-25, 3),
        (r"\sqrt[3]{x + 1} - \sqrt[3]{x}", lambda x: mpmath.cbrt(x + 1) - mpmath.cbrt(x), 1, 1e40),
        (r"\ln(1 - \frac{1}{1 + e^{-x}})", lambda x: -mpmath.log(1 + mpmath.exp(x)), 1, 1e9),
        (r"\Gamma(-x)", lambda x: mpmath.gamma(-x), 0.1, 30.5),
        (r"x e^x", lambda x: x * mpmath.exp(x), 800, 1e6),
    ],
)
def test_a_tail_or_a_difference_stays_in_vector_code(formula, true, low, high):
    kernel, at = lemmata.kernel(formula, "x"), np.geomspace(low, high, 300)
    slow = counted(kernel)
    with mpmath.workdps(90):
        assert kernel(at)[::7] == pytest.approx(
            [float(true(mpmath.mpf(each))) for each in at[::7]], rel=1e-12, abs=0
        )
    assert len(slow) <= 3


def test_an_edge_where_the_formula_cancels_exactly_gets_a_stage():
    kernel = lemmata.kernel(r"\arccos(\sin p \sin q + \cos p \cos q \cos d)", "p q d")
    slow, at = counted(kernel), np.linspace(0.1, 0.9, 5000)
    assert not kernel(at, at, 0).any() and not slow
    assert kernel(0.9, 0.9, 0) == 0 and kernel(0.9, 0.8, 0) == pytest.approx(0.9 - 0.8, rel=1e-12)


def test_an_edge_does_not_hide_where_the_formula_has_no_value():
    kernel, at = lemmata.kernel(r"(e^x - e^y) \ln z + (x - y) / w", "x y z w"), np.linspace(2, 3, 5000)
    assert not kernel(at, at, 5, 7).any()
    assert np.isnan(kernel(at[:9], at[:9], -5, 7)).all() and np.isnan(kernel(at[:2], at[:2], 5, 0)).all()


@pytest.mark.parametrize(
    ("integral", "true"),
    [
        (Integral(t ** (x - 1) * exp(-t), (t, 0, oo)), math.gamma),
        (Integral(exp(-x * cosh(t)), (t, 0, oo)), lambda x: mpmath.besselk(0, x)),
        (Integral(1 / (1 + x * t**2), (t, -oo, oo)), lambda x: math.pi / math.sqrt(x)),
        (Integral(Max(t - x, 0) * exp(-t), (t, 0, oo)), lambda x: math.exp(-x)),
        (Integral(sympy.gamma(x) * exp(-t), (t, 0, oo)), math.gamma),
        (Integral(exp(-t) + exp(-((t - 1000 * x) ** 2)), (t, 0, oo)), lambda x: 1 + math.sqrt(math.pi)),
        (Integral(exp(sympy.I * x * t - t), (t, 0, oo)), lambda x: 1 / (1 - 1j * x)),
    ],
)
def test_an_improper_integral_converges(integral, true):
    kernel, at = lemmata.kernel(integral, [x]), [0.3, 1.7]
    slow = counted(kernel)
    assert kernel(at) == pytest.approx([complex(true(each)) for each in at], rel=1e-12, abs=0)
    assert not slow or integral.has(-1000 * x)


def test_an_oscillating_integral_converges_only_if_it_dies_away():
    assert lemmata.kernel(Integral(sin(x * t) / t, (t, 0, oo)), [x])(-1.5) == pytest.approx(
        -math.pi / 2, rel=1e-12
    )
    damped = lemmata.kernel(Integral(cos(x * t) / (1 + t**2), (t, -oo, oo)), [x])
    assert damped(2) == pytest.approx(math.pi / math.e**2, rel=1e-12)
    for body in (sin(x * t), sin(x * t) ** 2 / t, exp(-t) + t / 10**30 / x):
        with pytest.warns(RuntimeWarning, match="no precision"):
            assert math.isnan(lemmata.kernel(Integral(body, (t, 0, oo)), [x])(2))


def test_every_hard_point_from_the_field_holds(cases):
    for case in cases("kernels-field.json"):
        names = {name: sympy.Symbol(name, real=True) for name in case["args"]}
        expr, *assume = (sympy.sympify(text, names) for text in (case["expr"], *case["assume"]))
        kernel = lemmata.kernel(expr, list(names.values()), assume)
        found = [kernel(*point["at"]) for point in case["points"]]
        assert found == pytest.approx(
            [float(point["value"]) for point in case["points"]], rel=1e-12, abs=0
        ), case["name"]


@pytest.mark.parametrize(
    ("formula", "y", "true"),
    [
        (r"y \sqrt{\ln x}", 2, lambda x: 2 * np.sqrt(np.log(x))),
        ("x^y", 3, lambda x: x**3),
        ("x^y", 0.5, np.sqrt),
        (r"\begin{cases} x & x > y \end{cases}", 1, lambda x: np.where(x > 1, x, np.nan)),
        (r"\operatorname{erf}(xy)", math.inf, np.sign),
        (r"x \operatorname{artanh} y", 1, lambda x: x * math.inf),
    ],
)
def test_points_with_no_value_a_negative_base_or_an_infinite_argument_are_taken_in_bulk(formula, y, true):
    kernel, at = lemmata.kernel(formula, "x y"), np.linspace(-3, 3, 500)
    slow = counted(kernel)
    with np.errstate(invalid="ignore"):
        assert kernel(at, y) == pytest.approx(true(at), rel=1e-12, abs=0, nan_ok=True)
    assert len(slow) <= 4
