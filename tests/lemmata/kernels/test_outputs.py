"""Several formulas in one kernel, named parts, complex values, cases, series, and a looser tolerance."""

import cmath
import math
import pickle

import mpmath
import numpy as np
import pytest
import sympy
from scipy.special import ndtr
from sympy import I, exp, sin

import lemmata

x, y, k, n = sympy.symbols("x y k n", real=True)
WHERE = [r"d = \frac{\ln(S/K)}{v} + \frac{v}{2}", r"n(z) = e^{-z^2/2} / \sqrt{2\pi}"]
OPTION = {"price": r"S \Phi(d) - K \Phi(d - v)", "delta": r"\Phi(d)", "vega": "S n(d)"}


def close(value, rel=1e-12):
    return pytest.approx(value, rel=rel, abs=0, nan_ok=True)


@pytest.fixture(scope="module")
def option():
    return lemmata.kernel(OPTION, ["S", "K", "v"], ["S > 0", "K > 0", r"v \geq 0"], where=WHERE)


def test_a_dict_of_formulas_gives_a_dict_and_each_keeps_the_promise(option):
    strikes = np.linspace(60, 160, 5000)
    found = option(100, strikes, 0.02)
    with mpmath.workdps(60):
        for place in range(0, 5000, 357):
            d = mpmath.log(100 / mpmath.mpf(strikes[place])) / 0.02 + mpmath.mpf(0.02) / 2
            true = [
                100 * mpmath.ncdf(d) - strikes[place] * mpmath.ncdf(d - 0.02),
                mpmath.ncdf(d),
                100 * mpmath.npdf(d),
            ]
            assert [found[name][place] for name in OPTION] == close(list(map(float, true)))
    assert option(110, 100, 0) == {"price": 10, "delta": 1, "vega": 0}
    assert option(100, 100, 0.2) == close({name: each[0] for name, each in option([100], 100, 0.2).items()})
    assert option(np.full(5000, 110.0), 100, 0)["price"].tolist() == [10] * 5000
    assert pickle.loads(pickle.dumps(option))(100, 100, 0.2)["delta"] == close(ndtr(0.1))


def test_a_list_gives_a_tuple_and_a_matrix_takes_the_last_axes(path):
    pair = lemmata.kernel([sin(x) / x, x * y, sin(x) / x], [x, y])
    assert pair(0, 2) == (1, 0, 1)
    assert [each.tolist() for each in pair([0, 1], 2)] == [
        [1, close(math.sin(1))],
        [0, 2],
        [1, close(math.sin(1))],
    ]
    matrix = lemmata.kernel(r"\begin{pmatrix} x & \ln y \\ \ln y & 1 \end{pmatrix}", "x y")
    assert matrix(3, 1).tolist() == [[3, 0], [0, 1]]
    found = matrix(np.arange(6).reshape(2, 3), -1)
    assert found.shape == (2, 3, 2, 2) and found[1, 2, 0, 0] == 5 and np.isnan(found[..., 0, 1]).all()
    assert [
        row.where for row in matrix.edges().rows if row.where.startswith("[0, 1]: ")
    ] and matrix.edges().holds


def test_out_is_laid_out_as_the_result_is():
    pair, first, second = (
        lemmata.kernel([x + y, x - y], [x, y], [x > 0]),
        np.array([3.0, 4]),
        np.array([1.0, 2]),
    )
    pair(first, second, out=(first, second))
    assert (first.tolist(), second.tolist()) == ([4, 6], [2, 2])
    for out, message in (
        ((first,), "2 values"),
        ((first, np.empty((2, 2))), "one shape"),
        ((first, first), "overlap"),
    ):
        with pytest.raises(lemmata.InputError, match=message):
            pair(1, 1, out=out)
    with pytest.raises(lemmata.InputError, match="outside"):
        pair([1, -1], 1, out=(first, second))
    assert first.tolist() == [4, 6]
    block = np.zeros((3, 2, 1))
    assert lemmata.kernel(sympy.Matrix([x, 2 * x]), [x])([1, 2, 3], out=block)[2].tolist() == [[3], [6]]


def test_where_takes_sympy_and_dicts_and_keeps_what_cancels():
    for where in ({k: x + y}, {"k": "x + y"}, [sympy.Eq(k, x + y)], "k = x + y"):
        assert lemmata.kernel(k**2, [x, y], where=where)(1, 2) == 9
    root = lemmata.kernel("k^2", "x", ["k < 3"], where=[r"k = \sqrt{x}"])
    assert root(4) == 4
    with pytest.raises(lemmata.InputError, match="outside"):
        root(16)
    assert math.isnan(lemmata.kernel("k^2", "x", where=[r"k = \sqrt{x}"])(-1))
    for where, message in (
        (["x = 2"], "is an argument"),
        (["k = z"], "z, in the formula"),
        ([3], "is an equation"),
    ):
        with pytest.raises(lemmata.InputError, match=message):
            lemmata.kernel("k + x", "x", where=where)


def test_a_characteristic_function_is_complex_and_has_its_limit(path):
    uniform = lemmata.kernel((exp(I * x * y) - 1) / (I * x * y), [x, y])
    assert uniform(0, 2) == 1 and type(uniform(1, 2)) is complex
    at = np.array([1e-9, 0.3, 40])
    assert uniform(at, 2) == close(np.exp(1j * at) * np.sin(at) / at)


@pytest.mark.parametrize(
    ("formula", "true"),
    [
        (r"\sqrt{z}", cmath.sqrt),
        (r"\ln(z) / z^3", lambda z: cmath.log(z) / z**3),
        (r"z^{1/3} \tanh z", lambda z: z ** (1 / 3) * cmath.tanh(z)),
        (r"|\cos z| + \Re(e^z) \Im(z^2)", lambda z: abs(cmath.cos(z)) + cmath.exp(z).real * (z * z).imag),
    ],
)
def test_complex_functions_take_the_principal_branch(formula, true):
    kernel = lemmata.kernel(formula, "x y", where=[r"i = \sqrt{-1}", "z = x + iy"])
    for z in (1.5 + 2j, -4 + 0j, -4 - 1e-9j, 0.25j):
        assert kernel(z.real, z.imag) == close(true(z))


def test_an_undefined_imaginary_unit_gets_a_hint():
    with pytest.raises(lemmata.InputError, match="imaginary unit"):
        lemmata.kernel("e^{ix}", "x")


def test_only_the_case_that_applies_counts(path):
    kernel = lemmata.kernel(r"\begin{cases} \sqrt{x} & x \geq 0.1 \\ \ln(-x) & x < 0 \end{cases}", "x")
    assert kernel([4, 0.1, -1, 0.05, 0, math.nan]) == close([2, 0.1**0.5, 0, math.nan, math.nan, math.nan])
    assert lemmata.kernel(sympy.Piecewise((1, x * y >= 1), (0, True)), [x, y])(
        [3, 4], [1 / 3, 0.25]
    ).tolist() == [0, 1]
    assert lemmata.kernel(sympy.Piecewise((sin(x) / x, x >= 0), (7, True)), [x])(0) == 1
    assert math.isnan(lemmata.kernel(sympy.Piecewise((x, x >= 0), (2 * x, True)) / x, [x])(0))
    assert kernel.edges().holds


def test_a_sum_or_a_product_may_be_as_long_as_an_argument_says(path):
    annuity = lemmata.kernel(sympy.Sum((1 + x) ** -k, (k, 1, n)), [x, n])
    lengths = np.array([0, 1, 5, 33, 1000])
    assert annuity(0.25, lengths) == close(4 * (1 - 1.25 ** -lengths.astype(float)))
    assert np.isnan(annuity(0.25, [2.5, -1])).all()
    assert lemmata.kernel(sympy.Product(1 + x / k, (k, 1, n)), [x, n])([1, -2], 9).tolist() == close([10, 0])
    assert lemmata.kernel(sympy.Sum(x**k / sympy.factorial(k), (k, 0, 300)), [x])([0, 2, -30]) == close(
        np.exp([0, 2, -30])
    )


def test_a_function_with_no_vector_code_goes_through_arb():
    assert lemmata.kernel(sympy.besselk(x, y), [x, y])(0.5, [2, -1]) == close(
        [math.sqrt(math.pi) / 2 / math.e**2, math.nan]
    )


@pytest.mark.parametrize("rtol", [1e-15, 1e-5])
def test_rtol_is_kept(rtol):
    kernel, at = lemmata.kernel(exp(x) - sympy.erfc(x) - sin(3 * x), [x], rtol=rtol), np.linspace(-2, 2, 200)
    with mpmath.workdps(40):
        true = [float(mpmath.exp(t) - mpmath.erfc(t) - mpmath.sin(3 * mpmath.mpf(t))) for t in at]
    assert kernel(at) == close(true, rtol) and kernel.rtol == rtol
    assert (kernel(at) == close(true, 1e-14)) == (rtol < 1e-14)


@pytest.mark.parametrize("rtol", [0, 1e-17, 0.5, "1e-6", math.nan])
def test_an_rtol_out_of_reach_is_refused(rtol):
    with pytest.raises(lemmata.InputError, match="rtol must be"):
        lemmata.kernel(x, [x], rtol=rtol)
