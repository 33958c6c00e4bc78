"""What a kernel is built from."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from sympy import Basic, Expr, Symbol

Point = tuple[float, ...]

PROMISE = 1e-12


def edge_at(point: Point) -> dict[int, tuple[int, int | None]]:
    """Return the arguments that are 0 or ±1, or ± an earlier one: for each, a factor and that one's place."""
    found: dict[int, tuple[int, int | None]] = {}
    for place, x in enumerate(point):
        first = [abs(y) for y in point].index(abs(x)) if math.isfinite(x) else place
        if x in (0, 1, -1):
            found[place] = int(x), None
        elif first < place:
            found[place] = int(x / point[first]), first
    return found


@dataclass(frozen=True)
class Limit:
    """A formula for the value at points where the original has none, such as T for (e^(rT) - 1)/r.

    It may also be what the original comes to on an edge where it does have a value.

    It holds wherever each expression in `given` has the sign beside it: -1, 0, 1, or None for any
    but 0. If `given` is None, it is known only at the point that was asked about. `expr` may be
    infinite, or NaN where no limit was found.
    """

    expr: Expr
    given: tuple[tuple[Expr, int | None], ...] | None
    infinite: tuple[
        tuple[int, float], ...
    ] = ()  # the places of the arguments that must be infinite, and their values


@dataclass(frozen=True)
class Formula:
    """An expression on its domain.

    `stabilise` gives for an expression one that equals it wherever both are defined, with forms in `Best` nodes.
    `limit_at` is asked about the points where neither has a value. It has none either where one of
    `lost_parts` is not real.
    """

    expr: Expr
    args: tuple[Symbol, ...]
    conditions: tuple[Basic, ...] = ()
    stabilise: Callable[[Expr], Expr] = lambda expr: expr
    limit_at: Callable[[Point], Limit] | None = None
    lost_parts: tuple[Expr, ...] = ()
    rtol: float = PROMISE
