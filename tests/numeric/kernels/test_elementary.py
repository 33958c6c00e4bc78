"""The constants of the error bound, measured against Arb on each path."""

import math
from dataclasses import replace

import numpy as np
import pytest
from flint import arb, ctx

from lemmata_numeric.functions.table import BY_NAME, FUNCTIONS
from lemmata_numeric.kernels.backends import Portable, Tuned
from lemmata_numeric.kernels.graphs.bounds import Bounds
from lemmata_numeric.kernels.graphs.elementary import PHI_ERROR
from lemmata_numeric.kernels.graphs.node import argument, constant, node, rebuilt
from lemmata_numeric.kernels.graphs.rounding import Mode
from lemmata_numeric.kernels.integrals.binder import unchecked
from lemmata_numeric.kernels.native.machine import host

X, Y = argument(0), argument(1)
PROGRAMS = {name: node(name, X) for name in ("exp", "expm1", "log", "log1p")}
PROGRAMS |= {f.name: node(f.name, X) for f in FUNCTIONS if f.code and f.code.vector and f.arity == 1}
PROGRAMS |= {f"phi {order}": node("phi", X, detail=order) for order in PHI_ERROR}
PROGRAMS |= {f"polygamma {order}": node("polygamma", constant(order), X) for order in (0, 1, 2, 6)}
PROGRAMS |= {"atan2": node("atan2", X, Y)}


def true_value(program, x, y):
    if program.op == "phi":
        return x.hypgeom_1f1(1, program.detail + 1) / math.factorial(program.detail)
    inputs = [{X: x, Y: y}.get(part, arb(part.detail)) for part in program.inputs]
    return (BY_NAME[program.op].in_balls if program.op in BY_NAME else getattr(arb, program.op))(*inputs)


def points(count, seed=0):
    """Ordinary numbers, all sizes, and those beside the zeros, the seams and the ends of the functions."""
    chance = np.random.default_rng(seed)
    centres = [0.5, 1, 1, -1, 2, 8, 26.4, -1 / math.e, 2.0**45, 1.4616321449683622, math.tan(math.pi / 8)]
    near = chance.choice([-1, 1], count) * 10 ** chance.uniform(-17, -0.5, count)
    kinds = [chance.uniform(-size, size, count) for size in (1, 3, 10, 30, 720)]
    kinds += [near, 10 ** chance.uniform(-300, 300, count), -(10 ** chance.uniform(0, 15, count))]
    kinds += [chance.choice(centres, count) * (1 + near), chance.integers(1, 600_000, count) * (math.pi / 2)]
    x = np.concatenate(kinds)
    return x, chance.permutation(x)


def worst_share(program, backend, mode, bits=53, count=60):
    """Return the greatest error as a share of its bound, and the number of points that have a bound."""
    bounds = Bounds(mode, bits=bits)
    found, columns = bounds(program), points(count)
    outs = np.empty((3, len(columns[0])))
    backend.runner(lambda: unchecked([found.value, found.pair.low or constant(0), found.error]))(
        columns, outs
    )
    shares = []
    with ctx.workprec(256):
        for x, y, high, low, error in zip(*columns, *outs, strict=True):
            if math.isfinite(high + error):
                true = true_value(program, arb(x), arb(y))
                assert true.is_finite(), x
                gap = abs(true - high - low).abs_lower()
                shares.append((float(gap / error / bounds.unit) if gap > 0 else 0, x))
    return max(shares)[0], len(shares)


@pytest.mark.parametrize("name", PROGRAMS)
@pytest.mark.parametrize(
    ("path", "mode", "bits"),
    [
        ("tuned", Mode.CAREFUL, 53),
        ("tuned", Mode.CAREFUL, 30),
        ("tuned", Mode.DOUBLED, 53),
        ("plain", Mode.CAREFUL, 53),
        ("portable", Mode.DOUBLED, 53),
    ],
)
def test_each_function_is_as_accurate_as_the_bound_takes_it_to_be(name, path, mode, bits):
    """The plain machine has neither AVX nor a fused multiply-add."""
    plain = replace(host(), name="generic" if host().is_arm else "x86-64", features="")
    backend = Portable() if path == "portable" else Tuned(plain if path == "plain" else None)
    share, count = worst_share(PROGRAMS[name], backend, mode, bits)
    assert share < 1 and count > 100


@pytest.mark.parametrize("name", PROGRAMS)
def test_an_error_in_the_argument_is_passed_on_in_full(name):
    program, (x, y) = PROGRAMS[name], points(40, seed=1)
    radius = abs(x) * 10 ** np.random.default_rng(2).uniform(-14, -4, len(x))
    uncertain = {X: node("measured", X, argument(2)), Y: node("measured", Y, abs(Y) * 1e-9)}
    found = (bounds := Bounds(Mode.CAREFUL))(rebuilt(program, lambda part: uncertain.get(part, part)))
    outs, checked = np.empty((2, len(x))), 0
    Portable().runner(lambda: unchecked([found.value, found.error]))([x, y, radius], outs)
    with ctx.workprec(256):
        for row in np.flatnonzero(np.isfinite(outs.sum(axis=0))):
            for side in (1, -1):
                true = true_value(program, arb(x[row]) + side * radius[row], y[row] * (1 - side * arb(1e-9)))
                assert abs(true - outs[0, row]) <= arb(outs[1, row]) * bounds.unit * 1.001, x[row]
                checked += 1
    assert checked > 60
