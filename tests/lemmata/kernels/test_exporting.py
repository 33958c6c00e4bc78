"""Exported source is imported, or compiled, and run."""

import ctypes
import math
import re
import runpy
import shutil
import subprocess
from itertools import product

import numpy as np
import pytest
import sympy
from sympy import Integral, erf, exp, sin, sqrt

import lemmata
from lemmata.audits.loader import load
from lemmata.cli.main import main
from lemmata.kernels.export import ExportWarning, export
from lemmata.kernels.source.accuracy import loaded as in_python
from lemmata.kernels.source.names import identifiers
from lemmata.kernels.source.plan import plan_of
from lemmata_numeric.kernels.edges.table import relative_error

pytestmark = pytest.mark.filterwarnings("ignore::lemmata.kernels.export.ExportWarning")

x, y, s = sympy.symbols("x y s", real=True)
PUBLISHED = {
    "hojgaard-vigna-2007": ["frontier"],
    "vigna-2011": ["exponential_mi"],
    "nkeki": ["stock_share"],
    "menoncin-vigna": ["intercept"],
    "wang-forsyth-2011": ["pre_commitment_mean"],
}


def loaded(kernels, folder, paper="a paper"):
    """Return the text of the Python file, and each kernel's function in Python and, with a compiler, in C."""
    for suffix in (".py", ".c"):
        (folder / f"exported{suffix}").write_text(
            export(kernels, paper, dict.fromkeys(kernels, "27"), suffix)
        )
    module = runpy.run_path(str(folder / "exported.py"))
    functions = {name: [module[own]] for name, own in zip(kernels, module["__all__"], strict=True)}
    if compiler := shutil.which("cc"):
        flags = "-std=c99 -pedantic -Wall -Wextra -Werror -shared -fPIC exported.c -o exported.so -lm"
        subprocess.run([compiler, *flags.split()], cwd=folder, check=True)
        library = ctypes.CDLL(str(folder / "exported.so"))
        for name, own in zip(kernels, identifiers(kernels, in_c_file_scope=True), strict=True):
            signature = ctypes.CFUNCTYPE(*[ctypes.c_double] * (1 + len(kernels[name].args)))
            functions[name].append(signature((own, library)))
    return (folder / "exported.py").read_text(), functions


def test_exports_hold_at_the_reference_points(reference_cases, tmp_path):
    _, functions = loaded({name: lemmata.kernel(*request) for name, request, _ in reference_cases}, tmp_path)
    for name, _, points in reference_cases:
        for function in functions[name]:
            assert [function(*at) for at, _ in points] == pytest.approx(
                [v for _, v in points], rel=1e-12, abs=0
            ), name


@pytest.mark.parametrize("paper", PUBLISHED)
def test_a_papers_kernels_and_their_exports_pass_the_edge_table(paper, tmp_path):
    kernels = {name: load(paper).record.kernels[name].kernel for name in PUBLISHED[paper]}
    text, functions = loaded(kernels, tmp_path, paper)
    text = " ".join(text.split())
    for name, kernel in kernels.items():
        assert kernel.edges().holds
        assert f"{name}: {paper}, equation (27)." in text and f"Domain: {kernel.domain}." in text
        for row in kernel.edges().rows:
            if max(relative_error(float(f(*row.point)), row.reference) for f in functions[name]) > 1e-12:
                # Only where the formula is ill-conditioned or overflows, and the source says so.
                assert f"at {row.where} ({row.kind})" in text
                assert row.kind == "overflow" or len(row.where) > 16
    assert max(map(float, re.findall(r"Measured relative error: at most (\S+)", text))) <= 1e-12


def test_exports_give_limits_integrals_and_tails_and_check_their_domain(tmp_path):
    kernels = {
        "sinc": lemmata.kernel(sin(x * y) / x, [x, y]),
        "tail": lemmata.kernel((1 + erf(x / sqrt(2))) / 2 + sympy.Max(y, 0), [x, y]),
        "gauss": lemmata.kernel(Integral(exp(-x * s**2), (s, y, 5)), [x, y], [x > 0]),
        "third": lemmata.kernel(sympy.Rational(1, 3), []),
    }
    _, functions = loaded(kernels, tmp_path)
    for sinc, tail, gauss, third in zip(*functions.values(), strict=True):
        assert sinc(0, 3) == 3 and third() == 1 / 3
        assert tail(-30, -1) == pytest.approx(4.906713927148187e-198, rel=1e-14) and math.isnan(
            tail(0, math.nan)
        )
        assert gauss(4, 0) == pytest.approx(math.sqrt(math.pi) / 4, rel=1e-12)
    python, *c = functions["gauss"]
    assert python(np.full((2, 1), 4), [0, 0, 0]).shape == (2, 3)
    with pytest.raises(ValueError, match=r"x > 0 fails at index \(1,\)"):
        python([1, -1], 0)
    assert all(math.isnan(function(-1, 0)) for function in c)


def test_an_infinite_range_is_mapped_to_a_finite_one():
    plan = plan_of(lemmata.kernel(Integral(exp(-x * s**2), (s, -sympy.oo, y)), [x, y], [x > 0]))
    assert in_python(plan, 2)(4, 0.5) == pytest.approx(math.sqrt(math.pi) * (1 + math.erf(1)) / 4, rel=1e-12)


def test_names_and_text_stay_harmless(tmp_path):
    names = [
        "lambda",
        "x^*",
        "x_star",
        "np",
        "double",
        "v1",
        "σ",
        '"""; raise SystemExit #',
        "*/ oops /*",
        "expl",
        "\\",
    ]
    args = [sympy.Symbol(name, real=True) for name in names]
    kernel = lemmata.kernel(exp(args[1] / args[0]) + sum(args[2:]), args, [arg > 0 for arg in args])
    _, functions = loaded({"gamma": kernel, "class\n*/": kernel}, tmp_path, paper='"""\\N{ */ ??/\nboom')
    for function in [each for both in functions.values() for each in both]:
        assert function(*[1.0] * len(args)) == pytest.approx(math.e + len(args) - 2)


def test_an_unknown_suffix_is_refused():
    with pytest.raises(lemmata.InputError, match=r"\.py or \.c, not as \.f90"):
        export({}, "a paper", {}, ".f90")


def test_exports_hold_far_out(tmp_path):
    cases = {
        "lse": (sympy.log(exp(x) + exp(y)), {(0, 20000): 20000, (-3e4, -3e4): math.log(2) - 3e4}),
        "share": (
            exp(x) / (exp(x) + exp(y)),
            {(20000, 20001): 1 / (1 + math.e), (11000, 11400): math.exp(-400)},
        ),
        "smooth": (sympy.log(sympy.cosh(x * y)), {(1000, -50): 50000 - math.log(2)}),
        "tail": (sympy.erfc(x) * y, {(30, 1e200): 2.5646562037561116e-193, (20.5, 1): math.erfc(20.5)}),
        "peak": (Integral(exp(-x * s**2), (s, 0, y)), {(20000, 800): math.sqrt(math.pi / 20000) / 2}),
        "inner": (Integral(exp(-x * (s - 7) ** 2), (s, 0, y)), {(900, 40): math.sqrt(math.pi) / 30}),
        "kink": (Integral(abs(s - x), (s, 0, y)), {(0.3, 1): 0.29}),
        "singular": (Integral(s ** (x - 1), (s, 0, y)), {(0.2, 1): 5}),
    }
    kernels = {name: lemmata.kernel(expr, [x, y], [x > 0] * expr.has(s)) for name, (expr, _) in cases.items()}
    _, functions = loaded(kernels, tmp_path)
    for name, (_, values) in cases.items():
        for function in functions[name]:
            assert [function(*at) for at in values] == pytest.approx([*values.values()], rel=1e-12, abs=0), (
                name
            )


def test_an_export_says_where_it_fails_far_out_and_gives_nan_for_what_has_no_value(tmp_path):
    kernels = {
        "tail": lemmata.kernel(sympy.log(sympy.erfc(x)), [x]),
        "hidden": lemmata.kernel(sympy.cos(x) - exp(-(x**2) / 2), [x]),
        "pole": lemmata.kernel(Integral(1 / (s - x), (s, 0, 1)), [x], [x <= 0]),
        "cancelled": lemmata.kernel(r"e^{\ln x}", ["x"]),
    }
    with pytest.warns(ExportWarning, match="the exported hidden fails at"):
        text, functions = loaded(kernels, tmp_path)
    text = " ".join(text.split())
    assert "each says where: hidden" in text and "WARNING: it fails at" in text
    assert "It holds to 1e-12 where each argument is 0 or of a size from 1e-18 to 1e18" in text
    assert [function(500) for function in functions["tail"]] == pytest.approx(
        [-250006.78697504135] * len(functions["tail"])
    )
    assert all(math.isnan(function(0)) for function in functions["pole"])
    assert all(math.isnan(function(-1)) and function(2) == 2 for function in functions["cancelled"])
    assert np.isnan(functions["cancelled"][0](np.ma.array([1, 2], mask=[0, 1]))).tolist() == [False, True]


def test_special_functions_cases_series_and_several_outputs_are_exported(tmp_path):
    n = sympy.Symbol("n", integer=True, nonnegative=True)
    kernels = {
        "quantile": lemmata.kernel(r"\Phi^{-1}(x) + \ln\Gamma(y)", "x y", ["0 < x < 1", "y > 0"]),
        "cases": lemmata.kernel(
            sympy.Piecewise(((x - sin(x)) / x**3, x < y), (sympy.gamma(x), x > 2)), [x, y]
        ),
        "series": lemmata.kernel(sympy.Sum(x**s, (s, 1, n)), [x, n]),
    }
    _, functions = loaded(kernels, tmp_path)
    for name, kernel in kernels.items():
        for function, at in product(
            functions[name], [(1e-30, 3), (0.7, 0), (0.999, 40)][:: 1 + (name == "quantile")]
        ):
            assert function(*at) == pytest.approx(kernel(*at), rel=1e-12, abs=0, nan_ok=True), name
    lemmata.export({"up": x + 1, "turn": exp(sympy.I * x)}, tmp_path / "both.py", [x], name="f")
    module = runpy.run_path(str(tmp_path / "both.py"))
    assert [module[name](0) for name in module["__all__"]] == [1, 1, 0] and "f_turn_imaginary" in module
    with pytest.raises(lemmata.InputError, match="zeta cannot be exported"):
        lemmata.export(lemmata.kernel(sympy.zeta(x), [x]), tmp_path / "zeta.c")
    with pytest.raises(lemmata.InputError, match="with its args"):
        lemmata.export(x, tmp_path / "zeta.c")
    assert not (tmp_path / "zeta.c").exists()


def test_one_formula_is_exported_from_the_command_line(tmp_path, capsys):
    out = str(tmp_path / "smooth.py")
    command = [
        "export",
        r"\ln(e^x + u)",
        "--where",
        "u = e^y",
        "--args",
        "x,y",
        "--name",
        "smooth",
        "-o",
        out,
    ]
    assert main(command) == 0
    assert runpy.run_path(out)["smooth"]([0, 0], [20000, -200]).tolist() == pytest.approx(
        [20000, math.exp(-200)], rel=1e-12, abs=0
    )
    assert main(["export", r"\cos x - e^{-x^2/2}", "--args", "x", "-o", out]) == 0
    assert "warning: the exported kernel fails" in capsys.readouterr().err
    assert main(["export", "e^x", "-o", out]) == 2 and "--args" in capsys.readouterr().err
