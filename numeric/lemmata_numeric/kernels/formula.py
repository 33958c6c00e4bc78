"""What a kernel is built from."""

from collections.abc import Callable
from dataclasses import dataclass

from sympy import Basic, Expr, Symbol

Point = tuple[float, ...]


@dataclass(frozen=True)
class Limit:
    """A formula for the value at points where the original has none, such as T for (e^(rT) - 1)/r.

    It holds wherever each expression in `given` has the sign beside it: -1, 0, 1, or None for any
    but 0. If `given` is None, it is known only at the point that was asked about. `expr` may be
    infinite, or NaN where no limit was found.
    """

    expr: Expr
    given: tuple[tuple[Expr, int | None], ...] | None


@dataclass(frozen=True)
class Formula:
    """An expression on its domain.

    `stable` equals `expr` wherever both are defined, and offers its forms in `Best` nodes.
    `limit_at` is asked about the points where neither has a value. It has none either where one of
    `lost_parts` is not real.
    """

    expr: Expr
    args: tuple[Symbol, ...]
    conditions: tuple[Basic, ...] = ()
    stable: Expr | None = None
    limit_at: Callable[[Point], Limit] | None = None
    lost_parts: tuple[Expr, ...] = ()
