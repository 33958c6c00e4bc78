"""Lambert's W is one record of the table, with its vector code, and no other file of the engine names it."""

import math
import runpy
import warnings
from pathlib import Path

import numpy as np
import pytest
import scipy.special
from sympy import E, Integral, LambertW, Rational, Symbol

import lemmata
from lemmata.kernels.export import export
from lemmata_numeric.evaluation.balls import decimal, enclose
from lemmata_numeric.functions.table import derivative

W = r"\operatorname{LambertW}"
x = Symbol("x", real=True)


def test_only_its_record_and_the_phrases_of_prose_name_it():
    root = Path(__file__).parents[3]
    sources = (
        path for folder in ("lemmata", "symbolic", "numeric") for path in (root / folder).rglob("*.py")
    )
    assert sorted(path.name for path in sources if "lambert" in path.read_text().lower()) == [
        "conventions.py",
        "product_log.py",
        "table.py",
    ]


def test_it_is_read_and_printed_but_a_bare_letter_is_the_users():
    assert lemmata.parse(rf"{W}(x)^2") == LambertW(x) ** 2
    assert lemmata.latex(LambertW(2 * x)) == rf"{W}(2x)"
    assert not lemmata.parse("W(x)", functions=["W"]).has(LambertW)
    assert lemmata.verify("W(1) = 2", where=["W(x) = 2x"]).verdict == "proved"


def test_it_is_enclosed_on_its_domain_only():
    assert decimal(enclose(LambertW(x), {x: 1})) == "0.5671432904"
    assert enclose(Integral(LambertW(x), (x, 0, E)), {}).overlaps(enclose(E - 1, {}))
    assert not enclose(LambertW(x), {x: Rational(-37, 100)}).is_finite()


def test_its_derivative_holds_at_zero_too():
    assert derivative(LambertW(3 * x), x).subs(x, 0) == 3


def test_what_is_outside_its_domain_is_not_cancelled():
    assert lemmata.verify(rf"{W}(x) - {W}(x) = 0", assume=["x < -1"]).verdict == "undecided"
    assert math.isnan(lemmata.kernel(rf"{W}(x) - {W}(x) + x", ["x"])(-1))


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        (r"\frac{d}{dx} W(x) = \frac{W(x)}{x (1 + W(x))}", "proved"),
        (r"\frac{d}{dx} W(x) = \frac{W(x)}{x}", "refuted"),
        (r"W(x) e^{W(x)} = x", "proved"),
        (r"\frac{d}{dx} W(x) = \frac{1}{x + e^{W(x)}}", "proved"),
        (r"W(x) e^{W(x)} = x + 1", "refuted"),
        (r"W(x) \leq x", "proved"),
        (r"W(x) \geq \ln(1 + x)", "refuted"),
        (r"\lim_{t \to 0} \frac{W(t) - t}{t^2} = -1", "proved"),
        (r"W(1) \approx 0.567143", "proved"),
    ],
)
def test_claims_are_decided(claim, verdict):
    assert lemmata.verify(claim.replace("W", W), assume=["x > 0"]).verdict == verdict


def test_a_kernel_and_its_export_work(tmp_path):
    kernel = lemmata.kernel(rf"\frac{{{W}(x)}}{{x}}", ["x"])
    (tmp_path / "w.py").write_text(export({"ratio": kernel}, "a paper", {}, ".py"))
    points = np.array([-0.3678, -0.2, 1e-200, 1, 1e5, 1e305])
    for function in (kernel, runpy.run_path(str(tmp_path / "w.py"))["ratio"]):
        assert function(points) == pytest.approx(
            scipy.special.lambertw(points).real / points, rel=1e-12, abs=0
        )
        assert function(0) == 1 and math.isnan(function(-1))
    with warnings.catch_warnings(action="error"):
        assert kernel.edges().holds
