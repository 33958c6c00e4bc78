"""A kernel among other libraries, other processes and other processors."""

import inspect
import math
import multiprocessing
import operator
import pickle
import platform
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import llvmlite.binding as llvm
import numpy as np
import pytest
import sympy

import lemmata
from lemmata.audits.loader import load
from lemmata_numeric.kernels.graphs.rounding import Mode
from lemmata_numeric.kernels.native.loop import loop_code
from lemmata_numeric.kernels.native.machine import Code, Machine, compiled, host
from lemmata_numeric.kernels.native.scalar import scalar_code
from lemmata_numeric.processor import flushes, quota
from lemmata_symbolic.stable_forms.candidates import Stabiliser

x, y = sympy.symbols("x y", real=True)


@pytest.fixture(scope="module")
def annuity():
    return lemmata.kernel(r"\frac{e^{rT} - 1}{r}", "r T", [r"T \geq 0"])


def test_pandas_objects_come_back_with_their_labels(annuity):
    import pandas as pd

    times = pd.Series([1, None, 3], index=list("abc"), dtype="Int64")
    pd.testing.assert_series_equal(annuity(0, times), pd.Series([1, math.nan, 3], index=list("abc")))
    table = pd.DataFrame({"a": [1.0, 2], "b": [3.0, 4]}, index=[7, 8])
    pd.testing.assert_frame_equal(annuity(0, table), table)
    assert annuity.gradient()(0, times).loc["c"].tolist() == [4.5, 1]
    with pytest.warns(RuntimeWarning, match="indexes differ"):
        assert type(annuity(times[::-1], times)) is np.ndarray
    with pytest.raises(lemmata.InputError, match="real numbers"):
        annuity(0, pd.Series(["1"]))


def test_xarray_dimensions_are_matched_by_name(annuity):
    import xarray as xr

    rates, times = xr.DataArray([0.0, 1], {"r": [0, 1]}), xr.DataArray([1.0, 2, 3], {"T": [1, 2, 3]})
    found = annuity(rates, times)
    assert found.dims == ("r", "T") and found.sel(r=0, T=3) == 3
    assert annuity.gradient()(rates, times).shape == (2, 3, 2)
    with pytest.raises(lemmata.InputError, match="coordinates of r, T differ"):
        annuity(times.assign_coords(T=[4, 5, 6]), times)


def test_a_mask_covers_every_output():
    first, second = lemmata.kernel([x + 1, sympy.Matrix([x, 1])], [x])(np.ma.array([1, 2], mask=[0, 1]))
    assert first.tolist() == [2, None] and second.tolist() == [[[1], [1]], [[None], [None]]]


def test_numba_calls_it_on_numbers_with_every_fallback(annuity):
    import numba

    @numba.njit
    def values(passed):
        return annuity(0.5, 2), passed(0.0, 3.0), passed(0.5, -1.0)

    assert values(annuity) == pytest.approx((2 * math.e - 2, 3, math.nan), rel=1e-12, nan_ok=True)


def test_it_has_a_signature_even_with_awkward_names(annuity):
    assert str(inspect.signature(annuity)) == "(r, T, *, out=None)"
    kernel = lemmata.kernel(r"\lambda x^*", [r"\lambda", "x^*"])
    assert kernel(**dict.fromkeys(list(inspect.signature(kernel).parameters)[:2], 3)) == 9


def test_a_pickle_computes_the_same_formula_in_a_spawned_worker():
    kernel = lemmata.kernel(sympy.Add(1e16, 1.0, y, evaluate=False), [y])
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert pool.submit(operator.call, kernel, -1e16).result() == kernel(-1e16) == 1


def test_scalar_arguments_change_nothing_in_a_long_array(annuity):
    kernel, long = lemmata.kernel(r"x \ln(y) e^{y^2}", "x y"), np.linspace(1, 2, 2**17 + 5)
    assert (kernel(long, 3.0) == kernel(long, np.full(len(long), 3.0))).all()
    assert np.isnan(kernel(long, math.nan)).all() and (kernel(long * 1e-300, 30.0) < 1e93).all()
    with pytest.raises(lemmata.InputError, match="outside"):
        annuity(long, -1)


def test_a_large_result_keeps_its_values_while_any_view_of_it_lives():
    kernel, ones = lemmata.kernel(x * y, [x, y]), np.ones(2**20)
    view = kernel(ones, 2).reshape(2, -1)[1, ::2]
    kernel(ones, 3)
    assert (kernel(ones, 4) == 4).all() and (view == 2).all()


def test_compiled_code_is_read_from_the_disk_unless_it_is_damaged(tmp_path, monkeypatch):
    monkeypatch.setenv("LEMMATA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr("lemmata.cache.machine_code._was_edited", lambda: False)
    derived, stabilise = [], Stabiliser.__call__
    monkeypatch.setattr(Stabiliser, "__call__", lambda *args: derived.append(1) or stabilise(*args))

    def is_derived(*request, **options):
        derived.clear()
        assert lemmata.kernel(*request, **options)([3], [1])[0] == pytest.approx(
            2 if request[1][0] == x else -2
        )
        return bool(derived)

    assert is_derived(x - y, [x, y]) and not is_derived(x - y, [x, y])
    assert (
        is_derived(x - y, [y, x])
        and is_derived(x - y, [x, y], [x > 0])
        and is_derived(x - y, [x, y], rtol=1e-6)
    )
    with monkeypatch.context() as patch:
        other = replace(host(), features=host().features + ",-sse4a")
        patch.setattr("lemmata_numeric.kernels.native.machine.host", lambda: other)
        assert is_derived(x - y, [x, y])
    for file in tmp_path.rglob("*.code"):
        file.write_bytes(file.read_bytes()[:-9] + b"damaged!!")
    assert is_derived(x - y, [x, y]) and not is_derived(x - y, [x, y])
    next(tmp_path.glob("*/kernels")).chmod(0o777)
    assert is_derived(x - y, [x, y]) or sys.platform == "win32"


@pytest.mark.parametrize(
    ("triple", "name", "features"),
    [
        ("arm64-apple-darwin", "apple-m1", ""),
        ("aarch64-unknown-linux-gnu", "neoverse-n1", ""),
        ("x86_64-pc-windows-msvc", "haswell", "+avx2,+fma"),
        ("x86_64-apple-darwin", "core2", ""),
    ],
)
def test_its_stages_compile_for_other_machines(triple, name, features):
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    machine = Machine(triple, name, features)
    cascade = lemmata.kernel(
        sympy.Piecewise((sympy.sin(x) / y, x > y), (sympy.erfc(x), True)), [x, y]
    ).cascade
    for mode in (Mode.FLAGGED if machine.has_flags else Mode.CAREFUL, Mode.DOUBLED):
        checked = cascade.workshop.checked(cascade.forms.fast, mode)
        assert len(loop_code(*checked, machine, mode is Mode.FLAGGED, uniform=[1])) > 1000
    assert len(scalar_code(*checked, machine)) > 1000


@pytest.mark.skipif(platform.machine() != "x86_64", reason="it sets a register of x86")
def test_subnormal_numbers_survive_a_library_that_flushes_them(path):
    import ctypes

    text = """define void @set(i32 %bits) { %at = alloca i32  store i32 %bits, ptr %at
        call void @llvm.x86.sse.ldmxcsr(ptr %at)  ret void }  declare void @llvm.x86.sse.ldmxcsr(ptr)"""
    code, tiny = Code(compiled(text, host()), host()), 1e-310
    control = ctypes.CFUNCTYPE(None, ctypes.c_int32)(code.address("set"))
    control(0x9FC0)
    try:
        kernel = lemmata.kernel(sympy.log(x), [x], [x > 0])
        found, is_kept = [kernel(1.5), kernel(tiny), kernel([tiny] * 70)[69]], flushes()
    finally:
        control(0x1F80)
    assert found == pytest.approx([math.log(1.5), math.log(tiny), math.log(tiny)], rel=1e-12) and is_kept


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        ("0::/a/b", {"a/cpu.max": "150000 100000", "a/b/cpu.max": "max 100000"}, 1.5),
        (
            "4:cpu,cpuacct:/gone",
            {"cpu,cpuacct/cpu.cfs_quota_us": "200000\n", "cpu,cpuacct/cpu.cfs_period_us": "100000"},
            2,
        ),
        ("4:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, math.inf),
    ],
)
def test_a_containers_quota_is_read(groups, files, cores, tmp_path):
    for name, text in (
        {"proc/self/cgroup": groups} | {f"sys/fs/cgroup/{k}": v for k, v in files.items()}
    ).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert quota(tmp_path) == cores


def test_an_audits_kernel_keeps_its_assumptions_and_their_edges(tmp_path):
    (tmp_path / "paper.py").write_text(
        "import lemmata\npaper = lemmata.Audit('a', assume=['s > 0', 'z > 0'])\n"
        "s, t, z = paper.symbols('s t z')\npaper.kernel('spread', s * t, [s, t], assume=['t > 0'])\n"
        "paper.kernel('both', {'sum': s + t, 'twice': '2s'}, [s, t])\n"
    )
    built, both = (recipe.kernel for recipe in load(str(tmp_path / "paper.py")).record.kernels.values())
    assert both(1, 3) == {"sum": 4, "twice": 2} and both.domain == "s >= 0"
    for kernel in (built, pickle.loads(pickle.dumps(built))):
        assert kernel.domain == "t > 0, s >= 0" and kernel(0, 1) == 0
        with pytest.warns(RuntimeWarning, match="s = -2.0 is outside the assumption s >= 0"):
            assert kernel(-2, 3) == -6
        with pytest.raises(lemmata.InputError, match="t > 0"):
            kernel(-2, -3)
