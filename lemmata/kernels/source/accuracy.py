"""Measure the error of an exported function, by running its Python source."""

import math
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from lemmata.kernels.kernel import Kernel
from lemmata.kernels.source import python
from lemmata.kernels.source.plan import Plan
from lemmata_numeric.evaluation.precision import precision
from lemmata_numeric.kernels.edges.table import PROMISE, UNDEFINED, relative_error
from lemmata_numeric.kernels.formula import Point
from lemmata_numeric.kernels.samples import ORDINARY, WIDE, sample

POINTS = 100
# An integral that the vectorised quadrature misses takes the kernel a large part of a second at each point.
FEW_POINTS = 5


def measured_error(kernel: Kernel, plan: Plan) -> str:
    """Return a sentence that gives the greatest error found, and names each edge that misses the promise."""
    function = loaded(plan, len(kernel.args))
    rows = kernel.edges().rows
    found = _at(function, [row.point for row in rows])
    edges = [(relative_error(value, row.reference), row) for value, row in zip(found, rows, strict=True)]
    ordinary = [error for error, _ in _errors(kernel, function, ORDINARY)]
    kept = [error for error, _ in edges if error <= PROMISE]
    where = f"{len(ordinary)} ordinary points and {len(kept)} edges"
    text = f"Measured relative error: at most {_bound(kept + ordinary)} at {where}"
    missed = [f"{_bound([error])} at {row.where} ({row.kind})" for error, row in edges if error > PROMISE]
    far = _errors(kernel, function, WIDE)
    if far and (worst := max(far))[0] > PROMISE:
        place = ", ".join(f"{name} = {x:.3g}" for name, x in zip(kernel.args, worst[1], strict=True))
        missed.append(f"{_bound([worst[0]])} near {place} (the worst of {len(far)} points from 1e-6 to 1e6)")
    return "; ".join([text, *missed]) + "."


def _errors(
    kernel: Kernel, function: Callable[..., Any], sizes: tuple[float, float]
) -> list[tuple[float, Point]]:
    """Compare with the kernel at points of these sizes. At ordinary ones, compare with ball arithmetic."""
    cascade = kernel.cascade
    columns = sample(cascade.conditions, POINTS, sizes)
    if cascade.quadratures and columns:
        hard = cascade.stages[0](cascade.extended(columns), np.empty(len(columns[0])))
        columns = [np.delete(column, hard[FEW_POINTS * (sizes == ORDINARY) :]) for column in columns]
    points = [tuple(map(float, x)) for x in zip(*columns, strict=True)]
    with precision(), warnings.catch_warnings(action="ignore"):
        finest = sizes == ORDINARY and not cascade.quadratures
        exact = [cascade.exactly(point)[0] for point in points] if finest else _at(kernel, points)
    texts = [UNDEFINED if math.isnan(value) else f"{value:.25g}" for value in exact]
    return list(zip(map(relative_error, _at(function, points), texts), points, strict=True))


def loaded(plan: Plan, arity: int) -> Callable[..., Any]:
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
