"""The constants of the error bound, measured against Arb on each path."""

import math
from dataclasses import replace

import numpy as np
import pytest
from flint import arb, ctx

from lemmata_numeric.functions.table import FUNCTIONS
from lemmata_numeric.kernels.backends import Portable, Tuned
from lemmata_numeric.kernels.graphs import double_double
from lemmata_numeric.kernels.graphs.library import LIBRARY, OWN_ERROR, PHI_ERROR, computed
from lemmata_numeric.kernels.graphs.node import argument, node

CHANCE = np.random.default_rng(0)
SMALL = CHANCE.choice([-1, 1], 300) * 10 ** CHANCE.uniform(-18, -0.1, 300)
EXPONENTS = np.concatenate(
    [CHANCE.uniform(-1.2, 1.2, 1500), CHANCE.uniform(-8, 8, 900), CHANCE.uniform(-500, 700, 300), SMALL]
)
POSITIVE = np.concatenate([CHANCE.uniform(0.3, 3, 1500), 10 ** CHANCE.uniform(-200, 200, 300), 1 + SMALL])
INPUTS = {
    "exp": EXPONENTS,
    "expm1": EXPONENTS,
    "log": POSITIVE,
    "log1p": np.concatenate([POSITIVE[:1500] - 1, SMALL, POSITIVE]),
}
X = argument(0)


@pytest.fixture(params=["tuned", "tuned, no fma", "portable"])
def run(request):
    backend = Portable() if request.param == "portable" else Tuned()
    if request.param == "tuned, no fma":
        backend = Tuned(replace(backend.machine, has_fma=False, lanes=2))

    def values(program, points):
        out = np.empty(len(points))
        assert len(backend.runner(program, node("true"), 1)([points], out)) == 0
        return out.tolist()

    return values


def worst(function, points, *parts):
    with ctx.workprec(200):
        pairs = ((function(arb(x)), sum(map(arb, values))) for x, *values in zip(points, *parts, strict=True))
        return max(abs(float((found - true) / true)) for true, found in pairs if not true.is_zero())


@pytest.mark.parametrize("name", INPUTS)
def test_exponentials_and_logarithms_are_as_accurate_as_the_bound_takes_them_to_be(name, run):
    points, function = INPUTS[name], getattr(arb, name)
    assert worst(function, points, run(node(name, X), points)) < OWN_ERROR[name] * 2.0**-53
    pair = getattr(double_double, name)(double_double.Pair(X))
    assert worst(function, points, run(pair.high, points), run(pair.low, points)) < double_double.UNIT


@pytest.mark.parametrize("order", PHI_ERROR)
def test_phi_is_as_accurate_as_the_bound_takes_it_to_be(order, run):
    def phi(z):
        return z.hypgeom_1f1(1, order + 1) / math.factorial(order)

    points = EXPONENTS[::3].copy()
    assert worst(phi, points, run(node("phi", X, detail=order), points)) < PHI_ERROR[order] * 2.0**-53
    pair = double_double.phi(order, double_double.Pair(X))
    allowed = 3**order * math.factorial(order) * double_double.UNIT
    assert worst(phi, points, run(pair.high, points), run(pair.low, points)) < allowed


def test_the_library_functions_are_as_accurate_as_the_bound_takes_them_to_be(run):
    wide = np.concatenate([SMALL, 1 + POSITIVE[:300], 3 * EXPONENTS[1500:1800], EXPONENTS[:300]])
    for record in (record for record in FUNCTIONS if record.code and record.code.slope):
        points = np.array([x for x in wide if record.in_balls(arb(x)).is_finite()])
        if iteration := record.code.iteration:
            points = np.concatenate([points, POSITIVE[1500:], np.nextafter(iteration.ends, 0)])
            points = points[(iteration.ends[0] < points) & (points < iteration.ends[1])]
        found = run(computed(node(record.name, X)), points)
        assert worst(record.in_balls, points, found) < LIBRARY * 2.0**-53, record.name
