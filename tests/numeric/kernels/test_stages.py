"""Each stage on its own: whatever it accepts must be right, and it must refuse what it cannot vouch for."""

import math

import numpy as np
import pytest
import sympy
from sympy import exp, log, sqrt

from lemmata_numeric.kernels.backends import Portable, Tuned
from lemmata_numeric.kernels.cascade import Cascade
from lemmata_numeric.kernels.ensemble import Ensemble
from lemmata_numeric.kernels.evaluation import evaluate
from lemmata_numeric.kernels.formula import Formula
from lemmata_numeric.kernels.functions import Best, Expm1, Phi
from lemmata_numeric.kernels.graphs.rounding import Mode

x, y = sympy.symbols("x y", real=True)
SPECIAL = [
    0.0,
    -0.0,
    1.0,
    -1.0,
    5e-324,
    1e-310,
    1e-160,
    1e-9,
    0.7,
    1 + 2**-52,
    3.0,
    -40.0,
    707.9,
    -720.0,
    1000.0,
    1e160,
    1.7e308,
]
GRID = [column.ravel() for column in np.meshgrid(SPECIAL, SPECIAL)]


@pytest.mark.parametrize("backend", [Tuned, Portable])
@pytest.mark.parametrize(
    ("expr", "stable", "conditions"),
    [
        (x * y / (x + y) - x, None, ()),
        (exp(1 / x) * y, None, (x >= 0,)),
        (1 / (1 + y / x) + sympy.atan(y / x), None, ()),
        (log(x * y) - sqrt(x * x + y) * sympy.Min(x, 1 / y), None, ()),
        (x**y - sympy.erfc(x * y), None, ()),
        (sympy.Piecewise((log(x) * y, x * y > 1), (sympy.floor(x / y), x < y)), None, ()),
        (log(exp(x) + sympy.cosh(y)) / sympy.tanh(x), None, (y <= 3,)),
        (x * y / (exp(x * y) - 1), Best(x * y / Expm1(x * y), 1 / Phi(1, x * y)), (x >= 0, y >= 0)),
    ],
)
def test_no_stage_accepts_a_wrong_value(expr, stable, conditions, backend):
    cascade = Cascade(Formula(expr, (x, y), conditions, lambda _: stable or expr), backend())
    exact = np.array([cascade.exactly(point)[0] for point in zip(*map(np.ndarray.tolist, GRID), strict=True)])
    assert np.isfinite(exact).sum() > 50
    accepted = 0
    for stage in cascade.stages:
        # One raised flag rejects a whole stretch, so that stage gets each point by itself.
        for places in np.array_split(np.arange(len(exact)), len(exact) if stage.mode is Mode.FLAGGED else 1):
            out = np.empty(len(places))
            kept = np.delete(np.arange(len(places)), stage([column[places] for column in GRID], out)[0])
            accepted += len(kept)
            assert out[kept] == pytest.approx(exact[places[kept]], rel=1e-12, abs=2e-323, nan_ok=True), (
                stage.mode
            )
    assert accepted > 50


def test_cancellation_is_refused_in_doubles_and_accepted_in_double_doubles():
    cascade = Cascade(Formula(exp(x) - 1 - x, (x,)), Tuned())
    points, out = np.array([1.0, 1e-4, 1e-30]), np.empty(3)
    doubled = next(stage for stage in cascade.stages if stage.mode is Mode.DOUBLED)
    assert cascade.stages[0]([points], out)[0].tolist() == [1, 2]
    assert doubled([points], out)[0].tolist() == [2]
    assert evaluate(Ensemble([cascade]), [points])[0] == pytest.approx(
        [math.e - 2, 5.000166670833417e-9, 5e-61], rel=1e-13, abs=0
    )


def test_an_underflow_among_ordinary_points_spoils_none_of_them():
    cascade = Cascade(Formula(x * x / y, (x, y)), Tuned())
    small, divisors = np.full(5000, 3.0), np.full(5000, 2.0)
    small[[70, 4999]], divisors[[70, 4999]] = 1e-160, 1e-300
    expected = np.where(small == 3, 4.5, 1e-20)
    assert evaluate(Ensemble([cascade]), [small, divisors])[0] == pytest.approx(expected, rel=1e-14, abs=0)
