"""The rules of proof that move along one variable: by derivatives, or by enclosures.

A rule that differentiates forgets the facts about its variable, and asks for a proof that the
expression is smooth on the whole segment that it crosses.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from sympy import Expr, S, Symbol

from lemmata_numeric.evaluation.balls import ball, enclose
from lemmata_numeric.evaluation.precision import precision
from lemmata_numeric.functions.table import derivative
from lemmata_symbolic.proof.certificate.algebra import collected
from lemmata_symbolic.proof.certificate.canonical import requirements
from lemmata_symbolic.proof.certificate.goals import Goal, defined, goal_of
from lemmata_symbolic.proof.certificate.regions import (
    NONNEGATIVE,
    POSITIVE,
    ZERO,
    Interval,
    Signs,
    compare,
)
from lemmata_symbolic.proof.certificate.rules import one_sided, require

BITS = 192


def _signs(goal: Goal, count: int, strict: int | None) -> list[Signs]:
    """Return `count` weak signs, of which number `strict` is strict if the goal is."""
    require(not goal.strict or strict in range(count), "a strict claim needs one strict premise")
    return [POSITIVE if goal.strict and index == strict else NONNEGATIVE for index in range(count)]


def by_ladder(
    goal: Goal,
    variable: Symbol,
    end: str,
    rates: Sequence[Expr],
    strict: int | None = None,
    over: Expr = S.One,
) -> list[Goal]:
    """Climb from one end of the variable's interval, starting with F = the goal divided by `over`.

    For a rate k put G = F' - kF, so that (F exp(-int k))' = G exp(-int k). If F >= 0 at the lower
    end and G >= 0 beyond it, then F >= 0 beyond it, and strictly if either is strict. From the
    upper end G changes sign. The last goals are the value at the end before each rung, and the last G.
    """
    one_sided(goal)
    require(end in ("low", "high"), "there is no such end")
    span = goal.region[variable]
    start, closed = (span.low, span.low_closed) if end == "low" else (span.high, span.high_closed)
    require(start.is_finite, "the end is infinite")
    require(
        not (closed and goal.strict) or (rates and strict == 0), "the claim is not strict at its closed end"
    )
    crossed = replace(span, low_closed=True) if end == "low" else replace(span, high_closed=True)
    region = goal.region.along(variable, span)
    current, values = goal.expr / over, []
    asides = (
        [*defined(over, goal.region), goal_of(over, POSITIVE, goal.region, aside=True)] if over != 1 else []
    )
    for expr in (current := collected(current) if over != 1 else current), *rates:
        asides += defined(expr, region.within(variable, crossed), smooth=True)
    for rate in rates:
        values.append(collected(current.xreplace({variable: start})))
        current = collected((derivative(current, variable) - rate * current) * (1 if end == "low" else -1))
    signs = _signs(goal, len(rates) + 1, strict)
    return [*dict.fromkeys(asides), *map(goal_of, [*values, current], signs, [region] * len(signs))]


def by_concavity(goal: Goal, variable: Symbol, strict: int | None = None) -> list[Goal]:
    """A concave function lies above its chord. The last goals are both end values, and -F''."""
    one_sided(goal)
    span = goal.region[variable]
    require(span.bounded, "the interval is unbounded")
    signs = _signs(goal, 3, strict)
    for index, closed in enumerate((span.low_closed, span.high_closed)):
        signs[index] = goal.wanted if closed else signs[index]
    region = goal.region.along(variable, span)
    ends = [collected(goal.expr.xreplace({variable: end})) for end in (span.low, span.high)]
    bend = collected(-derivative(derivative(goal.expr, variable), variable))
    return [
        *defined(goal.expr, region.within(variable, Interval(span.low, span.high, True, True)), smooth=True),
        *map(goal_of, [*ends, bend], signs, [region] * 3),
    ]


def by_minimum(goal: Goal, variable: Symbol, at: Expr, convex: bool) -> list[Goal]:
    """F is least at a point p of its interval if (x - p) F' >= 0, or if F'(p) = 0 and F'' >= 0."""
    one_sided(goal)
    require(variable not in at.free_symbols, "the point depends on the variable")
    region = goal.region.along(variable, goal.region[variable])
    slope = derivative(goal.expr, variable)
    inside = [(expr.xreplace({variable: at}), signs) for expr, signs in region.limits(variable)]
    if convex:
        inside.append((slope.xreplace({variable: at}), ZERO))
    return [
        *defined(at, region),
        *defined(goal.expr, region, smooth=True),
        *(goal_of(expr, signs, region, aside=True) for expr, signs in inside),
        goal_of(goal.expr.xreplace({variable: at}), goal.wanted, region),
        goal_of(derivative(slope, variable) if convex else (variable - at) * slope, NONNEGATIVE, region),
    ]


def positive_between(expr: Expr, variable: Symbol, low: Expr, high: Expr) -> bool:
    """Say whether an enclosure, plain or by Taylor's theorem, shows `expr` > 0 on [low, high]."""
    with precision(BITS):
        whole = ball(low).union(ball(high))
        value = enclose(expr, {variable: whole}, BITS)
        if value > 0 or not value.is_finite():
            return bool(value > 0)
        middle, step = whole.mid(), whole - whole.mid()
        slope = derivative(expr, variable)
        bend = enclose(derivative(slope, variable), {variable: whole}, BITS)
        height, tilt = (enclose(part, {variable: middle}, BITS) for part in (expr, slope))
        return bool(height + tilt * step + bend * step * step / 2 > 0)


def by_enclosures(goal: Goal, variable: Symbol, cuts: Sequence[Expr]) -> list[Goal]:
    """Arb's enclosure is positive on each piece of a bounded interval."""
    span = goal.region[variable]
    require(1 in goal.wanted and span.bounded and goal.variables == [variable], "enclosures do not apply")
    requirements(goal.expr, goal.region, smooth=True)  # raises on a function that has no derivative
    for low, high in pairwise([span.low, *cuts, span.high]):
        require(compare(low, high) == -1, "the cuts are not in order")
        require(positive_between(goal.expr, variable, low, high), f"no positive enclosure on [{low}, {high}]")
    return []
