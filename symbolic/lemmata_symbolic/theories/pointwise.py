"""Claims with an integral, a sum or a limit that has no closed form on the whole domain.

At one point it often has: a closed form, a rigorous enclosure, or failing both an estimate,
which can support a claim but never refute one.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import mpmath
import sympy
from sympy import Expr, S

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import Ball, decimal, enclose, settle
from lemmata_numeric.evaluation.tails import enclose_improper
from lemmata_symbolic.core.binders import fragile, lost, substitute
from lemmata_symbolic.core.domain import Domain, Point
from lemmata_symbolic.core.statement import Guard
from lemmata_symbolic.proof import rules
from lemmata_symbolic.proof.decision import Counterexample, Decision, undecided
from lemmata_symbolic.proof.verdicts import by_enclosure, by_rule
from lemmata_symbolic.proof.witness import is_defined
from lemmata_symbolic.search.comparison import search, symbols_of
from lemmata_symbolic.search.samples import FAR, distinct, points, special_points
from lemmata_symbolic.theories.calculus.estimate import estimate
from lemmata_symbolic.theories.calculus.evaluate import Diverges, evaluate, unresolved
from lemmata_symbolic.theories.existence import Undefined, exclusions

POINTS = 12
ESTIMATED_DIGITS = 10
MOST_WITHOUT_VALUE = 3  # after one such point there can be no support, only a refutation
LONGEST = 60
NO_VALUE = "does not exist"


def decide_pointwise(
    left: Expr, relation: str, right: Expr, domain: Domain, guards: Sequence[Guard]
) -> Decision:
    """Refute the claim at a sample point, or support it. A point where a side may have no value stops that."""
    if relation != "=" and not (left - right).free_symbols:
        with suppress(OutOfReach):
            if proof := by_enclosure(left, relation, right):
                return proof
    symbols = symbols_of(left, right, guards)
    counted = set().union(*(end.free_symbols for end in _ends_of_sums(left - right)))
    sums = (left - right).atoms(sympy.Sum, sympy.Product)
    longest = 2 * FAR if sum(len(each.limits) for each in sums) == 1 else LONGEST
    among = chain(points(domain, symbols, POINTS), special_points(domain, symbols, sympy.Tuple(left, right)))
    short = distinct(at for at in among if all(abs(at.get(n, S.Zero)) <= longest for n in counted))
    try:
        exclusions(guards, domain, sympy.Tuple(left, right))
    except Undefined as error:  # there can be no support, so a short search will do
        refutation = refute_among(left, relation, right, islice(short, POINTS // 2), guards)
        return refutation or undecided(f"No point is found where it fails, but {error}.")
    values = []
    for point in _defined(short, guards):
        if isinstance(outcome := _at(left, relation, right, point), Decision):
            return outcome
        values.append(outcome)
        if values.count(None) == MOST_WITHOUT_VALUE:
            break
    doubt = "; at a point, a side may have no value" if None in values else ""
    if relation != "=" and _may_outgrow(left, relation, right, domain):
        doubt = "; one side may grow past the other far out"
    outcomes: list[bool | None] = []
    for holds in () if doubt else filter(None, values):
        outcomes.append(holds())
        if outcomes[-1] is False or outcomes == [None] * MOST_WITHOUT_VALUE:
            break
    if outcomes.count(True) >= (POINTS // 2 if symbols else 1) and False not in outcomes:
        where = f" at {outcomes.count(True)} points" if symbols else ""
        reason = f"No closed form was found, but it holds numerically{where}, to {ESTIMATED_DIGITS} digits or more."
        return Decision("supported", "sampling", reason)
    doubt = "; an estimate, which is not rigorous, disagrees" if False in outcomes else doubt
    reason = f"An integral, a sum or a limit has no closed form or enclosure within reach{doubt}."
    return Decision("undecided", "sampling", reason)


def _may_outgrow(left: Expr, relation: str, right: Expr, domain: Domain) -> bool:
    """Whether a sum or an integral is bounded by a constant, though it is not shown to converge as it lengthens."""
    lesser, greater = (left, right) if "<" in relation else (right, left)
    for side, other, harmless in ((lesser, greater, -S.Infinity), (greater, lesser, S.Infinity)):
        for node in side.atoms(sympy.Sum, sympy.Product, sympy.Integral):
            *inner, (x, *ends) = node.limits
            moving = ends[1].free_symbols if ends[1:] and node.free_symbols <= side.free_symbols else set()
            if len(moving) != 1 or other.has(*moving) or domain.bounds(*moving).upper.is_finite:
                continue
            endless = side.xreplace({node: node.func(node.function, *inner, (x, ends[0], S.Infinity))})
            with suppress(Diverges):
                value = evaluate(endless, domain)
                is_unbounded = value.unshown or value.expr == -harmless
                if is_unbounded and not endless.has(*moving):
                    return True
    return False


def _ends_of_sums(expr: Expr) -> list[Expr]:
    return [
        end for node in expr.atoms(sympy.Sum, sympy.Product) for limits in node.limits for end in limits[1:]
    ]


def refute_among(
    left: Expr, relation: str, right: Expr, among: Iterable[Point], guards: Sequence[Guard]
) -> Decision | None:
    """Return a refutation at one of these points, if there is one."""
    outcomes = (_at(left, relation, right, point) for point in _defined(among, guards))
    return next((outcome for outcome in outcomes if isinstance(outcome, Decision)), None)


def _at(left: Expr, relation: str, right: Expr, point: Point) -> Decision | Callable[[], bool | None] | None:
    """Return a refutation at the point, a way to ask whether the claim seems to hold there, or None if a side
    is not shown to have a value."""
    put = [(side, substitute(side, point)) for side in (left, right)]
    if not all(_is_finite(part) for side, there in put for part in lost(side, point, there)):
        return None
    if (outcome := _by_tails(put[0][1], relation, put[1][1], point)) is not None:
        return outcome
    try:
        sides = [evaluate(there, Domain()) for _, there in put]
    except Diverges as error:
        return (
            None
            if relation == "!=" or left.is_infinite or right.is_infinite
            else _no_value(str(error), left, right, point)
        )
    first, second = (side.expr for side in sides)
    if any(side.unshown or side.granted or side.expr.has(S.NaN, S.ComplexInfinity) for side in sides):
        return None
    if first == second and first.is_infinite and not {left, right} & {S.Infinity, -S.Infinity}:
        return None
    if first.is_infinite or second.is_infinite:
        decision = infinite(first, relation, second, Domain(), (), point)
        return decision if decision.verdict == "refuted" else lambda: _ranks_hold(first, relation, second)
    found = search(first, relation, second, [{}])
    if found.refutation and found.refutation.counterexample:
        return replace(found.refutation, counterexample=replace(found.refutation.counterexample, at=point))
    return lambda: True if found.agreed and relation == "=" else _seems_to_hold(first, relation, second)


def _by_tails(left: Expr, relation: str, right: Expr, point: Point) -> Decision | Callable[[], bool] | None:
    """Settle a point by enclosing each integral and series whole, with a bound on its tail."""
    nodes = {*fragile(left), *fragile(right)}
    endless = {node for node in nodes if isinstance(node, sympy.Integral) or node.has(S.Infinity)}
    if not endless or not all(isinstance(node, sympy.Integral | sympy.Sum) for node in endless):
        return None
    try:
        balls: dict[Any, Any] = {node: _enclosed(node) for node in endless}
        found = search(left, relation, right, [balls])
    except OutOfReach:
        return None
    if found.refutation and found.refutation.counterexample:
        return replace(found.refutation, counterexample=replace(found.refutation.counterexample, at=point))
    return (lambda: True) if found.agreed and relation == "=" else None


def _enclosed(node: Expr) -> Ball:
    with suppress(OutOfReach):
        if (whole := enclose(node, {})).is_finite():
            return whole
    return enclose_improper(node)


def _is_finite(part: Expr) -> bool:
    with suppress(Diverges):
        value = evaluate(part, Domain())
        return not (value.unshown or value.expr.is_infinite)
    return False


def divergence(
    reason: str, left: Expr, relation: str, right: Expr, domain: Domain, guards: Sequence[Guard]
) -> Decision:
    """Refute a claim about an integral, a sum or a limit that is proved not to exist."""
    point = next(_defined(points(domain, symbols_of(left, right, guards), POINTS), guards), None)
    if point is None or relation == "!=" or left.is_infinite or right.is_infinite:
        return Decision("undecided", "exact", _sentence(reason))
    return _no_value(reason, left, right, point)


def infinite(
    left: Expr, relation: str, right: Expr, domain: Domain, guards: Sequence[Guard], at: Point | None = None
) -> Decision:
    """Decide a claim in which a side is infinite. The other is then either infinite or finite."""
    finite = [side for side in (left, right) if not side.is_infinite]
    if any(unresolved(side) for side in finite):
        return decide_pointwise(left, relation, right, domain, guards) if at is None else _UNKNOWN
    for point in _defined(points(domain, symbols_of(left, right, guards), POINTS), guards):
        values = [_value(side, point) for side in (left, right)]
        if "undefined" in values:
            continue
        if _ranks_hold(left, relation, right):
            return by_rule(rules.INFINITE, "The limit, integral or sum is shown to be infinite.")
        example = Counterexample(point if at is None else at, values[0], values[1])
        return by_rule(
            rules.NOT_INFINITE,
            "A limit, an integral or a sum is infinite on one side only, or with the other sign.",
            example,
        )
    return _UNKNOWN


def _ranks_hold(left: Expr, relation: str, right: Expr) -> bool:
    ranks = [sympy.sign(side) if side.is_infinite else S.Zero for side in (left, right)]
    return bool(sympy.Rel(*ranks, "==" if relation == "=" else relation))


def _defined(among: Iterable[Point], guards: Sequence[Guard]) -> Iterator[Point]:
    for point in among:
        with suppress(OutOfReach):
            if is_defined(guards, point):
                yield point


def _no_value(reason: str, left: Expr, right: Expr, point: Point) -> Decision:
    def shown(side: Expr) -> str:
        try:
            return _value(evaluate(substitute(side, point), Domain()).expr, point)
        except Diverges:
            return NO_VALUE

    return by_rule(rules.NO_VALUE, _sentence(reason), Counterexample(point, shown(left), shown(right)))


def _value(expr: Expr, point: Point) -> str:
    if expr.is_infinite:
        return "infinity" if expr is S.Infinity else "-infinity"
    try:
        return decimal(settle(expr, point))
    except OutOfReach:
        return "undefined"


def _seems_to_hold(left: Expr, relation: str, right: Expr) -> bool | None:
    first, second = estimate(left, {}), estimate(right, {})
    if first is None or second is None:
        return None
    if abs(first - second) <= mpmath.mpf(10) ** -ESTIMATED_DIGITS * max(abs(first), abs(second)):
        return True if relation == "=" else None
    return relation != "=" and bool(sympy.Rel(S.One if first > second else S.NegativeOne, 0, relation))


def _sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:].rstrip('.')}."


_UNKNOWN = Decision("undecided", "exact", "One side is infinite, and the other could not be evaluated.")
