"""Systems of first-order ODEs, solved block by block and checked before they are returned."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from sympy import Dummy, Expr, Integral, S, Symbol
from sympy.utilities.iterables import strongly_connected_components

from lemmata_symbolic.control.context import Context
from lemmata_symbolic.control.errors import ControlError
from lemmata_symbolic.control.inputs import unused_symbol
from lemmata_symbolic.control.odes.coupled import solve_coupled
from lemmata_symbolic.control.odes.scalar import solve_scalar


@dataclass(frozen=True)
class Solution:
    """Closed forms. They hold for as long as each of `positive` stays positive."""

    values: Mapping[Expr, Expr]
    positive: tuple[Expr, ...] = ()


def solve_odes(
    slopes: Mapping[Expr, Expr],
    boundary: Mapping[Expr, Expr],
    time: Symbol,
    at: Expr,
    context: Context,
    *,
    backward: bool = False,
) -> Solution:
    """Solve y′(time) = slopes[y] with y(at) = boundary[y], for applied functions y.

    The methods work in s, the distance from the boundary, so that e^(−r(T−t)) stays whole.
    """
    s, direction = Dummy("s", nonnegative=True), -1 if backward else 1
    marks = {y: Dummy(str(y.func), real=True) for y in slopes}
    unknowns = {mark: y for y, mark in marks.items()}
    in_s = {
        marks[y]: direction * slope.xreplace(marks).subs(time, at + direction * s)
        for y, slope in slopes.items()
    }
    start = {marks[y]: boundary[y] for y in slopes}
    found: dict[Symbol, Expr] = {}
    positive: list[Expr] = []
    for block in _blocks(in_s):
        part = {y: in_s[y].xreplace(found) for y in block}
        proposed = None
        if len(block) > 1:
            proposed = solve_coupled(part, s, start, context)
        elif proposal := solve_scalar(part[block[0]], block[0], s, start[block[0]], context):
            proposed = {block[0]: proposal.value}
            positive += proposal.positive
        if proposed is None:
            shown = "; ".join(f"{unknowns[y].func}' = {slopes[unknowns[y]]}" for y in block)
            raise ControlError(
                f"no closed form for {shown}. The solver covers linear and Bernoulli equations, Riccati "
                "equations with constant coefficients, and constant linear systems whose eigenvalues need "
                "only square roots"
            )
        found |= proposed

    def in_time(expr: Expr) -> Expr:
        return context.compact(_restore(expr, s, time, at, direction))

    values = {y: in_time(found[mark]) for y, mark in marks.items()}
    lasting = tuple(in_time(each) for each in dict.fromkeys(positive))
    check_odes(values, slopes, boundary, time, at, context.also_positive(lasting))
    return Solution(values, lasting)


def check_odes(
    values: Mapping[Expr, Expr],
    slopes: Mapping[Expr, Expr],
    boundary: Mapping[Expr, Expr],
    time: Symbol,
    at: Expr,
    context: Context,
) -> None:
    """Raise unless `values` are proved to meet the equations and the boundary values."""
    for y, value in values.items():
        if not context.is_zero(value.diff(time) - slopes[y].xreplace(values)):
            raise ControlError(f"{y} = {value} could not be proved to solve {y.func}' = {slopes[y]}")
        if not context.is_zero(value_at(value, time, at) - boundary[y]):
            raise ControlError(f"{y} = {value} could not be proved to equal {boundary[y]} at {time} = {at}")


def value_at(expr: Expr, time: Symbol, at: Expr) -> Expr:
    """Substitute, and drop the integrals whose range is then a point."""
    return expr.subs(time, at).replace(
        lambda part: isinstance(part, Integral) and part.limits[-1][1:2] == part.limits[-1][2:],
        lambda part: S.Zero,
    )


def _blocks(slopes: Mapping[Symbol, Expr]) -> Iterator[list[Symbol]]:
    """Yield the sets of unknowns that depend on each other, each after those that it needs."""
    needs = [(y, other) for y in slopes for other in slopes if slopes[y].has(other)]
    yield from strongly_connected_components((list(slopes), needs))


def _restore(expr: Expr, s: Symbol, time: Symbol, at: Expr, direction: int) -> Expr:
    """Go back from the distance s to the time, in the integrals that are left standing too."""

    def over_time(each: Integral) -> Expr:
        inner, _, upper = each.limits[-1]
        if not isinstance(inner, Dummy):
            return each
        body = Integral(each.function, *each.limits[:-1]) if len(each.limits) > 1 else each.function
        name = unused_symbol("suvw", [expr, body, time, at])
        ends = (at, at + upper) if direction == 1 else (at - upper, at)
        return Integral(body.xreplace({inner: direction * (name - at)}), (name, *ends))

    restored = (
        expr.replace(lambda part: isinstance(part, Integral), over_time) if expr.has(Integral) else expr
    )
    return restored.xreplace({s: direction * (time - at)})
