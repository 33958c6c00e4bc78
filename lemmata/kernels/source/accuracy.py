"""Measure the error of an exported function, by running its Python source."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from sympy import oo

from lemmata.kernels.kernel import Kernel
from lemmata.kernels.source import python
from lemmata.kernels.source.plan import Plan
from lemmata_numeric.evaluation.precision import precision
from lemmata_numeric.kernels.edges.table import PROMISE, UNDEFINED, relative_error
from lemmata_numeric.kernels.samples import sample

ORDINARY_POINTS = 100
# An integral over an infinite range takes the kernel a large part of a second at each point.
FEW_POINTS = 5


def measured_error(kernel: Kernel, plan: Plan) -> str:
    """Return a sentence that gives the greatest error found, and names each edge that misses the promise."""
    function, cascade = _loaded(plan, len(kernel.args)), kernel._cascade
    rows = kernel.edges().rows
    found = _at(function, [row.point for row in rows])
    edges = [(relative_error(value, row.reference), row) for value, row in zip(found, rows, strict=True)]
    count = FEW_POINTS if kernel.expr.has(oo, -oo) else ORDINARY_POINTS
    points = [tuple(map(float, x)) for x in zip(*sample(cascade.conditions, count), strict=True)]
    with precision():
        exact = (
            _at(kernel, points) if cascade.quadratures else [cascade.exactly(point)[0] for point in points]
        )
    texts = [UNDEFINED if math.isnan(value) else f"{value:.25g}" for value in exact]
    ordinary = [relative_error(value, text) for value, text in zip(_at(function, points), texts, strict=True)]
    kept = [error for error, _ in edges if error <= PROMISE]
    where = f"{len(ordinary)} ordinary points and {len(kept)} edges"
    text = f"Measured relative error: at most {_bound(kept + ordinary)} at {where}"
    missed = [f"{_bound([error])} at {row.where} ({row.kind})" for error, row in edges if error > PROMISE]
    return "; ".join([text, *missed]) + "."


def _loaded(plan: Plan, arity: int) -> Callable[..., Any]:
    """The source that is run has placeholders for the names, and so holds no text of the user's."""
    unnamed = Plan(
        (),
        plan.value,
        tuple(type(limit)("", limit.where, limit.value) for limit in plan.limits),
        plan.integrals,
    )
    source = python.function("measured", [f"x{k}" for k in range(arity)], unnamed, ["Measured."])
    space: dict[str, Any] = {}
    exec(python.module(["Measured."], [source], [], plan.operations), space)
    return space["measured"]


def _at(function: Callable[..., Any], points: Sequence[tuple[float, ...]]) -> list[float]:
    return np.broadcast_to(function(*zip(*points, strict=True)), len(points)).tolist() if points else []


def _bound(errors: Sequence[float]) -> str:
    """Round up to one digit, and claim no better than a double's spacing."""
    worst = max([2e-16, *errors])
    if worst >= 1:
        return "1 or more"
    scale = 10.0 ** math.floor(math.log10(worst))
    return f"{math.ceil(worst / scale - 1e-9) * scale:.0e}"
