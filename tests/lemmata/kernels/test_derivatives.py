"""Gradients and Hessians are exact, at edges too, and have no value at a kink."""

import math

import numpy as np
import pytest
import scipy.optimize
import sympy
from sympy import Abs, Integral, Max, Piecewise, Sum, exp, log

import lemmata

x, y, t, n = sympy.symbols("x y t n", real=True)


def close(value):
    return pytest.approx(np.array(value), rel=1e-12, abs=0, nan_ok=True)


def test_derivatives_have_their_limits_at_a_removable_singularity():
    annuity = lemmata.kernel(r"\frac{e^{rT} - 1}{r}", "r T")
    assert annuity.gradient()([0, 1e-15], 20) == close([[200, 1], [200, 1]])
    assert annuity.hessian()(0, 3) == close([[9, 3], [3, 0]])
    assert annuity.gradient("T")(0.5, 2) == close([math.e])


@pytest.mark.parametrize(
    ("formula", "slopes"),
    [
        (Abs(x), {-2: -1, 0: math.nan}),
        (x * Abs(x), {-2: 4, 0: 0}),
        (Max(x, 1) ** 2, {3: 6, 0: 0, 1: math.nan}),
        (Max(x - 1, 0) ** 2, {3: 4, 1: 0}),
        (Piecewise((0, x < 1), (1, True)), {0: 0, 1: math.nan}),
        (Piecewise((x**2 / 2, Abs(x) <= 1), (Abs(x) - sympy.S.Half, True)), {1: 1, -1: -1, 0.5: 0.5, 0: 0}),
        (Piecewise((1, sympy.Eq(x, 0)), ((exp(x) - 1) / x, True)), {0: 0.5}),
        (sympy.floor(x) + x, {0.5: 1, 2: math.nan}),
        (log(x), {2: 0.5, -2: math.nan}),
        (sympy.loggamma(x), {1: -0.5772156649015329, -0.5: math.nan}),
        (Integral(exp(x * t), (t, 0, x)), {1: math.e + 1}),
    ],
)
def test_a_derivative_exists_only_where_every_side_agrees(formula, slopes):
    assert lemmata.kernel(formula, [x]).gradient()(list(slopes))[:, 0] == close(list(slopes.values()))


def test_at_the_end_of_the_domain_one_side_is_enough():
    assert lemmata.kernel(Abs(x) * y, [x, y], [x >= 0]).gradient()(0, 3) == close([3, 0])


def test_several_outputs_give_a_jacobian_and_whole_arguments_are_left_out():
    assert lemmata.kernel(sympy.Array([x * y, x + y]), [x, y]).gradient()(2, 3).tolist() == [[3, 2], [1, 1]]
    assert lemmata.kernel({"a": exp(sympy.I * x)}, [x]).gradient()(0)["a"].tolist() == [1j]
    series = lemmata.kernel(Sum(x**t, (t, 1, n)), [x, n])
    assert series.gradient()(2, 3) == close([17])
    for wrt, message in (("n", "whole values"), ("z", "not among"), ([], "no argument")):
        with pytest.raises(lemmata.InputError, match=message):
            series.gradient(wrt)


def test_a_jump_under_an_integral_is_refused():
    with pytest.raises(lemmata.InputError, match="may jump"):
        lemmata.kernel(Integral(Piecewise((1, t < x), (0, True)), (t, 0, 1)), [x]).gradient()


def test_they_fit_scipy_optimize():
    valley = lemmata.kernel("(a - x)^2 + 100 (y - x^2)^2", "x y a")
    slope, curvature = valley.gradient("x y"), valley.hessian("x y")
    found = scipy.optimize.minimize(
        valley.packed, [0, 0], (2,), "trust-exact", slope.packed, curvature.packed
    )
    assert found.x == pytest.approx([2, 4], rel=1e-4)
    curve, times = (
        lemmata.kernel(r"b \frac{1 - e^{-\lambda t}}{\lambda t}", ["t", "b", r"\lambda"]),
        np.arange(9.0),
    )
    fitted, _ = scipy.optimize.curve_fit(
        curve, times, curve(times, 3, 0.5), jac=curve.gradient(["b", "lambda"])
    )
    assert fitted == pytest.approx([3, 0.5])


def test_no_derivative_has_a_value_where_the_formula_has_none():
    for formula in (Piecewise((x, x > 0)), log(x)):
        assert np.isnan(lemmata.kernel(formula + y, [x, y]).gradient()(-1, 2)).all()
