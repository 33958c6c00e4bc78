"""An infinite horizon: the rest point of the unknowns' equations that a long finite horizon tends to.

Differentiating the HJB equation in an unknown shows that the Jacobian J of those equations is the discounted
generator of the optimal path, acting on the functions φ that the ansatz is made of. So the discounted means
of the φ vanish in the limit exactly when J is stable: that is the transversality condition.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sympy import Dummy, Expr, Matrix, Poly, S, Symbol, eye

from lemmata_symbolic.core.errors import ControlError
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.odes.systems import blocks
from lemmata_symbolic.models.optimum import leading_minors
from lemmata_symbolic.models.region import Region
from lemmata_symbolic.models.roots import solutions

LARGEST_BLOCK = 4
ENDLESS = "the value may be infinite, as it is when rewards grow faster than they are discounted"


@dataclass(frozen=True)
class Rest:
    """The `values` that have closed forms. They are the stable ones if all of `stable` are positive."""

    values: Mapping[Symbol, Expr]
    stable: tuple[Expr, ...]
    positive: tuple[Expr, ...]


def rest_point(gaps: Mapping[Any, Expr], context: Context, is_discrete: bool) -> Rest:
    """Solve gaps[y] = 0, where y would move by gaps[y] as the horizon recedes.

    A block is left out, with all that need it, if it has no closed form or signs do not tell its roots apart.
    """
    values: dict[Symbol, Expr] = {}
    stable: list[Expr] = []
    region = Region(context, gaps)
    for block in blocks(gaps):
        equations = [gaps[y].xreplace(values) for y in block]
        if len(block) > LARGEST_BLOCK or any(each.has(*gaps.keys() - block) for each in equations):
            continue
        found = solutions(equations, block, region.branch())
        if found is None:
            continue
        jacobian = Matrix(equations).jacobian(block)
        kept = []
        for point, here in found:
            point = {y: here.context.compact(here.plain(each)) for y, each in point.items()}
            at_rest = jacobian.applyfunc(
                lambda entry, point=point, here=here: here.plain(entry.xreplace(point))
            )
            signs = {each: here.sign(each) for each in _stability(at_rest, here.context, is_discrete)}
            if not {*signs.values()} & {"-", "0-", "0"}:
                kept.append((point, here, [*signs]))
        if not kept:
            shown = " and ".join(f"{each} = 0" for each in equations)
            raise ControlError(f"{shown} has no stable solution for {', '.join(map(str, block))}: {ENDLESS}")
        if len(kept) == 1:
            point, region, needed = kept[0]
            values |= point
            stable += needed
            region.context = region.context.also_positive(each for each in needed if not region.sign(each))
    return Rest(values, tuple(dict.fromkeys(stable)), tuple(region.needs))


def _stability(jacobian: Matrix, context: Context, is_discrete: bool) -> list[Expr]:
    """Return what is positive exactly when the eigenvalues have negative real parts (Routh and Hurwitz).

    In discrete time those of 1 + J must lie in the unit disc, which z = 2w/(1 − w) maps from the half plane.
    """
    w, size = Dummy("w", real=True), jacobian.rows
    marks = {entry: Dummy() for entry in jacobian if not entry.is_number}
    plain = jacobian.xreplace(marks)
    matrix = 2 * w * eye(size) - (1 - w) * plain if is_discrete else w * eye(size) - plain
    back = {mark: entry for entry, mark in marks.items()}
    whole = Poly(matrix.det(method="berkowitz"), w)
    weights = [context.cancel(context.tidy(whole.nth(size - n).xreplace(back))) for n in range(size + 1)]

    def entry(i: int, j: int) -> Expr:
        return weights[2 * j - i + 1] if 0 <= 2 * j - i + 1 <= size else S.Zero

    minors = leading_minors(Matrix(size - 1, size - 1, entry), context)
    return [
        context.compact(each)
        for each in (weights[0], *minors, weights[-1])
        if not each.is_number or each <= 0
    ]
