"""A kernel gives NaN where the formula as written has no value, and a value wherever it has one."""

import math
import pickle

import numpy as np
import pytest

import lemmata


@pytest.mark.parametrize(
    ("formula", "outside", "inside", "value"),
    [
        (r"e^{\ln x}", -1, 0, 0),
        (r"\sqrt{x}^2", -1, 3, 3),
        (r"e^{2\ln x}", -3, 3, 9),
        (r"\sin(\arcsin x)", 2, 1, 1),
        (r"\ln x - \ln x + 1", -math.inf, 2, 1),
        (r"\frac{(-2)^x}{(-2)^x}", 0.5, 3, 1),
        (r"\frac{d}{dx} \ln x", -2, 2, 0.5),
        (r"\sum_{k=1}^3 \sqrt{x - k}^2", 2.5, 3, 3),
        (r"\int_0^x \sqrt{t}^2 dt", -1, 2, 2),
        (r"\int_0^x \sqrt{1 - t^2}^2 dt", 2, 0.75, 0.609375),
    ],
)
def test_what_sympy_cancels_is_still_checked(formula, outside, inside, value):
    kernel = lemmata.kernel(formula, ["x"])
    for function in (kernel, pickle.loads(pickle.dumps(kernel))):
        assert function(inside) == pytest.approx(value, rel=1e-12)
        assert math.isnan(function(outside))
        assert np.isnan(function([outside, inside])).tolist() == [True, False]


def test_the_edge_table_knows_what_was_cancelled(path):
    table = lemmata.kernel(r"\frac{\sqrt{x}^2 - 1}{x + 1}", ["x"]).edges()
    assert table.holds and any(row.point[0] < 0 and row.reference == "undefined" for row in table.rows)


@pytest.mark.parametrize(
    ("formula", "values"),
    [
        (r"\int_0^1 t^x dt", {-0.8: 5, -0.99: 100}),
        (r"\int_0^\infty e^{-xt} dt", {1e-8: 1e8, 1e9: 1e-9}),
        (r"\int_x^\infty e^{-t^2} dt", {t: math.sqrt(math.pi) * math.erfc(t) / 2 for t in (-500, 15, 20)}),
        (r"\int_{-\infty}^\infty e^{-(t-x)^2} dt", {1e4: math.sqrt(math.pi)}),
        (r"\int_0^x \frac{dt}{\sqrt{x^2 - t^2}}", {0.3: math.pi / 2}),
    ],
)
def test_improper_integrals(formula, values):
    assert lemmata.kernel(formula, ["x"])([*values]) == pytest.approx([*values.values()], rel=1e-12, abs=0)


def test_a_divergent_integral_has_no_value():
    with pytest.warns(RuntimeWarning, match="no precision"):
        assert math.isnan(lemmata.kernel(r"\int_0^1 t^x dt", ["x"])(-1))


def test_a_masked_element_masks_the_result_and_is_not_checked():
    kernel = lemmata.kernel(r"\frac{e^{xy}-1}{x}", ["x", "y"], assume=["x > 0"])
    x, y = np.ma.array([1, -2], mask=[0, 1]), np.ma.array([[1.0], [2.0]], mask=[[0], [1]])
    assert kernel(x, y).tolist() == [[pytest.approx(math.e - 1), None], [None, None]]
    assert kernel(np.ma.masked, 1) is np.ma.masked
    out = np.ma.array([0.0, 0.0], mask=[1, 0])
    assert kernel(x, 1, out=out) is out and out.tolist() == [pytest.approx(math.e - 1), None]
    assert np.isnan(kernel(x, 1, out=np.zeros(2))).tolist() == [False, True]
