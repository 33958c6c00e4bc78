"""Move all variables at once towards the least margin, which a scan of lines misses on a slanting boundary."""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from sympy import Eq, Expr, Rational, Symbol

from lemmata_numeric.evaluation.balls import enclose
from lemmata_symbolic.core.domain import Domain, Point
from lemmata_symbolic.search.samples import points

STARTS = 4
ITERATIONS = 60
INSIDE = (1e-4, 1e-10)  # how far within each inequality a descent stays
LARGEST = 1e30


def descents(margin: Expr, domain: Domain) -> Iterator[Point]:
    """Propose points of the domain at which `margin` seems negative."""
    tied = domain.solved
    margin = margin.xreplace(tied)
    names = sorted((margin.free_symbols | domain.symbols) - tied.keys(), key=str)
    if len(names) < 2:
        return
    from scipy.optimize import minimize  # slow to import, and most claims never get here

    equations = [(c.lhs - c.rhs).xreplace(tied) for c in domain.conditions if isinstance(c, Eq)]
    equations = [gap for gap in equations if gap.free_symbols]
    gaps = [gap.xreplace(tied) for gap, _ in domain.facts]
    gaps = [gap for gap in gaps if gap.free_symbols and gap not in equations and -gap not in equations]
    for start in points(domain, names, STARTS):
        for inside in INSIDE:
            constraints = [
                *({"type": "eq", "fun": _function(gap, names, 0)} for gap in equations),
                *({"type": "ineq", "fun": _function(gap, names, inside)} for gap in gaps),
            ]
            with warnings.catch_warnings(action="ignore"):
                end = minimize(
                    _function(margin, names, 0),
                    [float(enclose(start[name], {})) for name in names],
                    method="SLSQP",
                    constraints=constraints,
                    options={"maxiter": ITERATIONS, "ftol": 1e-13},
                )
            if end.fun < 0 and all(abs(x) < LARGEST for x in end.x):
                yield from _exactly(dict(zip(names, end.x, strict=True)), len(equations), domain)


def _function(expr: Expr, names: Sequence[Symbol], less: float) -> Callable[[Any], float]:
    def value(xs: Any) -> float:
        if not all(abs(x) < LARGEST for x in xs):
            return math.nan
        return float(enclose(expr, dict(zip(names, map(Fraction, xs), strict=True)))) - less

    return value


def _exactly(near: dict[Symbol, float], loose: int, domain: Domain) -> Iterator[Point]:
    """Round the coordinates, but leave one for each equation to the sampler, which solves for it."""
    for scale in (10**2, 10**6, 10**12):
        values = [
            (name, Rational(round(x)) if name in domain.integers else Rational(round(x * scale), scale))
            for name, x in near.items()
        ]
        fixed = (Eq(name, value) for name, value in values[loose:])
        yield from points(domain.also(*fixed), near, 2)
