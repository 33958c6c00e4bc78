"""A kernel behaves as NumPy's users expect, and says what is wrong with bad input."""

import copy
import gc
import pickle
import subprocess
import sys
import tracemalloc
import weakref
from fractions import Fraction

import numpy as np
import pytest
import sympy
from sympy import exp

import lemmata
from lemmata_numeric.kernels.native import loop

r, T, n = sympy.symbols("r T n")
FORMULA = (exp(r * T) - 1) / r


@pytest.fixture(scope="module")
def annuity():
    return lemmata.kernel(FORMULA, [r, T], assume=[T >= 0])


def expected(rates, times):
    rates, times = np.broadcast_arrays(np.asarray(rates, dtype=float), np.asarray(times, dtype=float))
    values = np.divide(np.expm1(rates * times), rates, out=times.copy(), where=rates != 0)
    return pytest.approx(values, rel=1e-12, abs=0)


def agree(found, rates, times):
    return np.allclose(found, expected(rates, times).expected, rtol=1e-12, atol=0)


def test_numbers_of_any_real_kind_give_a_float(annuity):
    for time in (
        2,
        2.0,
        2,
        np.float64(2),
        np.float32(2),
        np.int8(2),
        np.array(2.0),
        Fraction(2),
        sympy.Integer(2),
    ):
        assert type(annuity(0.5, time)) is float and annuity(0.5, time) == expected(0.5, 2)
    assert annuity(0, 10**30) == 1e30
    assert annuity(0.5, T=2) == annuity(T=2, r=0.5) == annuity([0.5], 2)[0]


@pytest.mark.parametrize(
    ("rates", "times"),
    [
        ([0, 0.1], (1, 2)),
        (np.arange(-3, 3), np.uint8(2)),
        (np.linspace(-1, 1, 301)[::-3], True),
        (np.linspace(0, 1, 7)[:, None], np.arange(131)),
        (np.asfortranarray(np.linspace(0, 1, 60).reshape(3, 4, 5)), np.float32([1, 2, 3, 4, 5])),
        (np.linspace(0, 1, 70).astype(">f8"), np.broadcast_to(2.0, (2, 70))),
        (np.empty((0, 3)), [1, 2, 3]),
        (np.ones((1, 1)), 2),
    ],
)
def test_arrays_of_any_layout_broadcast(annuity, rates, times):
    found = annuity(rates, times)
    assert found.dtype == np.float64 and found.shape == np.broadcast_shapes(np.shape(rates), np.shape(times))
    assert found == expected(rates, times)


@pytest.mark.parametrize("threads", ["1", "3"])
def test_large_arrays_with_every_kind_of_point_and_every_kind_of_out(annuity, threads, monkeypatch):
    monkeypatch.setenv("LEMMATA_THREADS", threads)
    rates = np.linspace(-1, 1, 300_001)
    rates[::1000], rates[250_000:] = 0, 0
    assert agree(annuity(rates, 3), rates, 3)
    assert agree(annuity(rates[:997, None], np.arange(311)), rates[:997, None], np.arange(311))
    same, shifted, strided = rates.copy(), np.append(rates, 0), np.empty((len(rates), 2))[:, 0]
    assert annuity(same, 3, out=same) is same and agree(same, rates, 3)
    assert agree(annuity(shifted[:-1], 3, out=shifted[1:]), rates, 3)
    assert agree(annuity(rates, 3, out=strided), rates, 3)
    times = np.ones(len(rates))
    times[[123_456, 290_000]] = -2
    with pytest.raises(ValueError, match=r"T\[123456\] = -2.0 is outside the assumption T >= 0"):
        annuity(rates, times)


def test_out_may_be_larger_than_the_arguments_or_have_no_dimensions(annuity):
    assert annuity(0, 2, out=np.empty((2, 2))).tolist() == [[2, 2], [2, 2]]
    assert annuity(0, 2, out=np.empty(())) == 2


def test_memory_beyond_the_result_does_not_grow_with_the_array(annuity, monkeypatch):
    monkeypatch.setenv("LEMMATA_THREADS", "1")
    rates, times = np.linspace(0, 1, 2000)[:, None], np.arange(2000, dtype=np.int16) % 40
    annuity(rates[:50], times)
    tracemalloc.start()
    size = annuity(rates, times).nbytes
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak - size < size / 8


def test_an_argument_outside_the_domain_is_named_and_nothing_is_written(annuity):
    out = np.full((2, 3), 7.0)
    with pytest.raises(
        ValueError, match=r"T\[2\] = -1.0 is outside the assumption T >= 0 \(at index \(0, 2\)\)"
    ):
        annuity([[0.1], [0.2]], [1, 2, -1], out=out)
    assert (out == 7).all()
    with pytest.raises(ValueError, match=r"T = -1e-300 is outside"):
        annuity(0.1, -1e-300)
    assert np.isnan(annuity([0.1, np.nan], [np.nan, 1])).all()


def test_conditions_of_every_kind():
    count = sympy.Symbol("n", integer=True, positive=True)
    kernel = lemmata.kernel(
        count * r / T, ["n", r, T], assume=[r"r T > 0", r <= sympy.Rational(1, 10), sympy.Ne(T, 2)]
    )
    assert kernel(2, 0.1, 1) == 0.2 and kernel(1, 1e-200, 1e-200) == 1
    for point, message in [
        ((1.5, 0.1, 1), "n is an integer"),
        ((0, 0.1, 1), "n > 0"),
        ((1, 0.1, 2), "T != 2"),
        ((1, 0.1, -1), "r = 0.1 with T = -1.0"),
    ]:
        with pytest.raises(ValueError, match=message):
            kernel(*point)


@pytest.mark.parametrize(
    ("values", "keywords", "error", "message"),
    [
        (([1, 2], [1, 2, 3]), {}, ValueError, r"do not broadcast: r \(2,\), T \(3,\)"),
        ((1j, 1), {}, ValueError, "r must hold real numbers"),
        (("1", 1), {}, ValueError, "r must hold real numbers"),
        ((1, None), {}, ValueError, "T must hold real numbers"),
        (([1, [2, 3]], 1), {}, ValueError, "r is not an array"),
        (([1, 2], 1), {"out": np.empty(3)}, ValueError, "out has the shape"),
        (([1, 2], 1), {"out": np.empty(2, dtype=int)}, ValueError, "out must be an array of float64"),
        ((1,), {}, TypeError, "no value for T"),
        ((1, 2, 3), {}, TypeError, "got 3 arguments"),
        ((1, 2), {"r": 1}, TypeError, "two values for r"),
        ((1,), {"t": 1}, TypeError, "unknown argument t"),
    ],
)
def test_a_bad_call_is_refused(annuity, values, keywords, error, message):
    with pytest.raises(error, match=message):
        annuity(*values, **keywords)


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ((sympy.airyai(r), [r]), "do not support airyai"),
        ((sympy.Function("f")(r), [r]), "do not support f"),
        ((sympy.Integral(exp(r**2), r), [r]), "must have limits"),
        ((FORMULA, [r]), "T, in the formula, must be among"),
        ((r, [r], [T > 0]), "T, in the assumptions, must be among"),
        ((r, [r, "r"]), "r is in args twice"),
        ((r, [r + 1]), "symbol or a name"),
        ((r, {r}), "args must be a list"),
        ((r * sympy.oo, [r]), "must be finite"),
        ((sympy.gamma(r * sympy.I), [r]), "gamma of a complex number"),
        ((sympy.Sum(r**n, (n, 0, sympy.oo)), [r]), "must be finite"),
        (([], [r]), "at least one formula"),
        ((r > 0, [r]), "one scalar expression"),
        ((r, [r], [r > 1, r < 0]), "contradictory"),
    ],
)
def test_a_bad_formula_is_refused(request_, message):
    with pytest.raises(lemmata.InputError, match=message):
        lemmata.kernel(*request_)


def test_latex_and_awkward_names():
    kernel = lemmata.kernel(r"\lambda x^* + 1", [r"\lambda", "x^*"], assume=r"\lambda > 0")
    assert kernel(**{"lambda": 2, "x^*": 3}) == 7 and kernel.edges().holds
    out, self, dummy = sympy.Symbol("out"), sympy.Symbol("self"), sympy.Dummy("u")
    assert lemmata.kernel(out - self * dummy, [out, self, dummy])(out=7, self=2, u=3) == 1
    assert lemmata.kernel(sympy.pi, [])() == np.pi


def test_a_kernel_describes_itself_and_survives_pickling(annuity):
    assert (annuity.expr, annuity.args) == (FORMULA, (r, T))
    assert "(exp(T*r) - 1)/r" in annuity.__doc__ and "T >= 0" in annuity.__doc__
    assert r"\frac{e^{rT} - 1}{r}" in annuity._repr_latex_()
    for again in (pickle.loads(pickle.dumps(annuity)), copy.deepcopy(annuity)):
        assert again(0, 20) == 20 and again.assume == annuity.assume
    assert pickle.loads(pickle.dumps(annuity.edges())).holds


def test_a_kernel_with_a_scalar_entry_is_freed():
    kernel = lemmata.kernel(r + 1, [r])
    assert kernel(1) == kernel(1.0) == 2
    alive = weakref.ref(kernel)
    del kernel
    gc.collect()
    assert alive() is None


def test_where_code_cannot_be_compiled_the_portable_path_serves(monkeypatch):
    def refuse():
        raise OSError("cannot allocate executable memory")

    monkeypatch.setattr(loop, "check_compiler", refuse)
    with pytest.warns(RuntimeWarning, match="portable path"):
        assert lemmata.kernel(FORMULA, [r, T])(0, 20) == 20


def test_llvm_is_not_imported_until_a_kernel_is_built():
    code = "import sys, lemmata; lemmata.kernel, lemmata.audit; sys.exit('llvmlite' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
