"""Measure the error of an exported function, by running its Python source."""

import math
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from lemmata.kernels.comparison.search import compared
from lemmata.kernels.kernel import Kernel
from lemmata.kernels.source import python
from lemmata.kernels.source.plan import Plan
from lemmata_numeric.errors import InputError
from lemmata_numeric.evaluation.precision import precision
from lemmata_numeric.kernels.edges.table import UNDEFINED, relative_error
from lemmata_numeric.kernels.formula import PROMISE
from lemmata_numeric.kernels.samples import sample

POINTS = 100
EFFORT = 0.3
# An integral that the vectorised quadrature misses takes the kernel a large part of a second at each point.
FEW_POINTS = 5


def measured(kernel: Kernel, plan: Plan) -> tuple[list[str], str]:
    """Return the sentences that say where the source holds, and a warning if it fails somewhere.

    They give the greatest error found, name each edge that misses the promise, and report what `compare` found.
    """
    function = loaded(plan, len(kernel.args))
    rows = kernel.edges().rows
    found = _at(function, [row.point for row in rows])
    edges = [(relative_error(value, row.reference), row) for value, row in zip(found, rows, strict=True)]
    ordinary = _ordinary_errors(kernel, function)
    kept = [error for error, _ in edges if error <= PROMISE]
    where = f"{len(ordinary)} ordinary points and {len(kept)} edges"
    text = f"Measured relative error: at most {_bound(kept + ordinary)} at {where}"
    missed = [f"{_bound([error])} at {row.where} ({row.kind})" for error, row in edges if error > PROMISE]
    holds, fails = _compared(kernel, function)
    return [
        "; ".join([text, *missed]) + ".",
        " ".join(filter(None, [holds, fails and f"WARNING: it {fails}."])),
    ], fails


def _compared(kernel: Kernel, function: Callable[..., Any]) -> tuple[str, str]:
    try:
        found = compared(function, kernel, PROMISE, EFFORT)
    except InputError as error:
        return "", f"could not be compared with its formula: {error}"
    holds = ""
    if found.safe_decades:
        sizes = f"1e-{found.safe_decades} to 1e{found.safe_decades}"
        holds = f"It holds to {PROMISE:g} where each argument is 0 or of a size from {sizes}, as far as a search found."
    if found.holds:
        return holds, ""
    place = ", ".join(f"{name} = {x:.6g}" for name, x in found.worst.items())
    return holds, (
        f"fails at {found.failures} of {found.points} points that were tried, and gives "
        f"{found.value:.15g} for {found.expected:.15g} near {place}"
    )


def _ordinary_errors(kernel: Kernel, function: Callable[..., Any]) -> list[float]:
    """Compare with ball arithmetic, or with the kernel if it has an integral."""
    cascade = kernel.cascade
    columns = sample(cascade.conditions, POINTS)
    if cascade.binders and columns:
        hard = kernel._ensemble.hard_places(columns, len(columns[0]))
        columns = [np.delete(column, hard[FEW_POINTS:]) for column in columns]
    points = [tuple(map(float, x)) for x in zip(*columns, strict=True)]
    with precision(), warnings.catch_warnings(action="ignore"):
        exact = _at(kernel, points) if cascade.binders else [cascade.exactly(point)[0] for point in points]
    texts = [UNDEFINED if math.isnan(value) else f"{value:.25g}" for value in exact]
    return list(map(relative_error, _at(function, points), texts))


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
    exec(python.module(["Measured."], [source], [], [plan]), space)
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
