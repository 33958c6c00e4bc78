"""The edge table: a kernel, plain `lambdify` and mpmath, side by side."""

import math
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import mpmath
import numpy as np
import sympy

from lemmata_numeric.evaluation.precision import precision
from lemmata_numeric.functions.table import record_of
from lemmata_numeric.kernels.cascade import Cascade
from lemmata_numeric.kernels.edges.points import Survey
from lemmata_numeric.kernels.edges.reference import Unsettled, reference
from lemmata_numeric.kernels.ensemble import Ensemble
from lemmata_numeric.kernels.evaluation import evaluate
from lemmata_numeric.kernels.formula import Formula, Point
from lemmata_numeric.kernels.functions import Beside

ALL_DIGITS = 16.0
UNDEFINED = "undefined"
_SUBNORMAL_SLACK = 2.0**-1072
_OWN = {
    "RealPart": np.real,
    "ImaginaryPart": np.imag,
    "Beside": lambda own, _: own,
    "Seam": lambda _: math.nan,
}


@dataclass(frozen=True)
class Edge:
    """One point. `where` says how it differs from the ordinary one, and `plain` is `lambdify`'s value."""

    kind: str
    where: str
    point: Point
    kernel: float
    plain: float
    reference: str
    digits: float
    plain_digits: float
    holds: bool


@dataclass(frozen=True)
class EdgeTable:
    """`skipped` names the edges at which mpmath did not settle, so that nothing could be compared."""

    names: tuple[str, ...]
    rows: tuple[Edge, ...]
    skipped: tuple[str, ...] = ()

    header = ("edge", "point", "kernel", "lambdify", "mpmath", "digits", "lambdify's digits")

    @property
    def holds(self) -> bool:
        """Whether the kernel keeps its promise at every point."""
        return all(row.holds for row in self.rows)

    def cells(self) -> tuple[tuple[str, ...], ...]:
        return tuple(
            (
                row.kind,
                row.where,
                repr(row.kernel),
                repr(row.plain),
                row.reference,
                f"{row.digits:.1f}{'' if row.holds else ' (fails)'}",
                f"{row.plain_digits:.1f}",
            )
            for row in self.rows
        )

    def __str__(self) -> str:
        lines = [self.header, *self.cells()]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        text = ["  ".join(map(str.ljust, line, widths)).rstrip() for line in lines]
        return "\n".join(
            text + [f"not compared, as mpmath did not settle: {where}" for where in self.skipped]
        )

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


def edge_table(cascade: Cascade) -> EdgeTable:
    formula = cascade.formula
    names = tuple(name.name for name in formula.args)
    survey = Survey(cascade.program, cascade.conditions)
    sites, plain = survey.sites(), _lambdified(formula)
    points = [site.point(survey.ordinary) for site in sites]
    values = np.broadcast_to(evaluate(Ensemble([cascade]), list(zip(*points, strict=True)))[0], len(points))
    rows, skipped = [], []
    for site, point, value in zip(sites, points, map(float, values), strict=True):
        where = ", ".join(f"{names[place]} = {_short(x)}" for place, x in site.changes or enumerate(point))
        try:
            with precision():
                exact, *lost = (
                    reference(expr, formula.args, formula.conditions, point)
                    for expr in (formula.expr, *formula.lost_parts)
                )
                exact = mpmath.nan if any(map(mpmath.isnan, lost)) else exact
        except Unsettled:
            skipped.append(where)
            continue
        own, text = plain(point), UNDEFINED if mpmath.isnan(exact) else mpmath.nstr(exact, 18)
        error = relative_error(value, text)
        if error > formula.rtol and isinstance(formula.expr, Beside) and mpmath.isfinite(exact):
            error = float(abs(value - exact)) / max(abs(float(exact)), _size(formula, point), 1e-300)
        digits = _digits(error), _digits(relative_error(own, text))
        rows.append(Edge(site.kind, where, point, value, own, text, *digits, holds=error <= formula.rtol))
    return EdgeTable(names, tuple(rows), tuple(skipped))


def _size(formula: Formula, point: Point) -> float:
    """Return the size of the other part of a complex value."""
    with precision(), suppress(Unsettled):
        return abs(float(reference(formula.expr.args[1], formula.args, formula.conditions, point)))
    return 0


def relative_error(value: float, exact: str) -> float:
    """Return 0 for infinity or NaN where there is no finite value, and allow for subnormal spacing."""
    with precision(100):
        true = mpmath.nan if exact == UNDEFINED else mpmath.mpf(exact)
        if not mpmath.isfinite(true):
            return math.inf if math.isfinite(value) else 0.0
        if not math.isfinite(value):
            return 0.0 if value == float(true) else math.inf
        gap = max(abs(value - true) - _SUBNORMAL_SLACK, 0)
        return float(gap / abs(true)) if true else math.inf if gap else 0.0


def _digits(error: float) -> float:
    return (
        ALL_DIGITS
        if error == 0
        else min(max(0.0, round(-math.log10(error), 1) if error < 1 else 0.0), ALL_DIGITS)
    )


def _short(x: float) -> str:
    return repr(x).removesuffix(".0")


def _lambdified(formula: Formula) -> Callable[[Point], float]:
    """The symbols are renamed, since `lambdify` would put their names into source code."""
    safe = {
        name: sympy.Symbol(f"x{k}")
        for k, name in enumerate(sorted(formula.expr.atoms(sympy.Symbol), key=str))
    }
    calls = filter(None, map(record_of, formula.expr.atoms(sympy.Function)))
    special = bool(formula.expr.has(sympy.Integral)) or not all(hasattr(np, record.name) for record in calls)
    names = [safe.get(name, sympy.Symbol(f"unused{k}")) for k, name in enumerate(formula.args)]
    function = sympy.lambdify(names, formula.expr.xreplace(safe), [_OWN, *["scipy"] * special, "numpy"])

    def plain(point: Point) -> float:
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            try:
                return float(function(*map(np.float64, point)))
            except (ArithmeticError, TypeError, ValueError, NameError):
                return math.nan

    return plain
