"""Compare two sides at sample points, until a claim certainly fails at one."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from sympy import Expr, Function, Symbol, sign

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import Ball
from lemmata_numeric.functions.table import record_of
from lemmata_symbolic.core.binders import OPERATORS
from lemmata_symbolic.core.domain import Domain, Point
from lemmata_symbolic.core.statement import Guard
from lemmata_symbolic.proof.decision import Decision
from lemmata_symbolic.proof.verdicts import by_witness
from lemmata_symbolic.proof.witness import FALSE_AT, SHOWN_DIGITS, enclosures, is_defined, sign_of
from lemmata_symbolic.search.samples import special_points

POINTS = 60
MOST_DIGITS = 60


@dataclass(frozen=True)
class Search:
    """A refutation, or else how many points agreed, and to how many digits at worst."""

    refutation: Decision | None = None
    agreed: int = 0
    digits: int = 0
    obstacle: str = ""


def symbols_of(left: Expr, right: Expr, guards: Iterable[Guard]) -> set[Symbol]:
    """Return the symbols that a point must give, those that SymPy cancelled included."""
    hidden = (
        guard.expr.free_symbols - {variable for variable, _, _ in guard.bound}
        for guard in guards
        if guard.kind != "finite"
    )
    return left.free_symbols.union(right.free_symbols, *hidden)


def search(
    left: Expr, relation: str, right: Expr, among: Iterable[Point], guards: Sequence[Guard] = ()
) -> Search:
    """Enclose both sides at each point where they are defined."""
    agreed, digits, obstacle = 0, MOST_DIGITS, ""
    for point in among:
        try:
            if not is_defined(guards, point):
                continue
            first, second = enclosures(left, right, point)
        except OutOfReach as error:
            obstacle = str(error)
            continue
        if not (gap := first - second).is_finite():
            continue
        if sign_of(gap) in FALSE_AT[relation]:
            return Search(by_witness(left, relation, right, point))
        if (shared := _shared_digits(first, second)) >= SHOWN_DIGITS:
            agreed, digits = agreed + 1, min(digits, shared)
    return Search(None, agreed, digits, obstacle)


def failing_jump(left: Expr, relation: str, right: Expr, domain: Domain) -> Point | None:
    """Return a special point at which SymPy's exact values break a claim with jumps. It only raises doubt."""
    gap = left - right
    has_corner = any((record := record_of(call)) and record.has_corners for call in gap.atoms(Function))
    if not has_corner or gap.has(*OPERATORS):
        return None
    for point in special_points(domain, gap.free_symbols, gap):
        if (value := gap.xreplace(point)).is_Rational and int(sign(value)) in FALSE_AT[relation]:
            return point
    return None


def _shared_digits(first: Ball, second: Ball) -> int:
    """Digits are relative, so a ball around zero shares none."""
    gap, scale = (first - second).abs_upper(), max(first.abs_lower(), second.abs_lower())
    if gap.is_zero():
        return MOST_DIGITS
    return int(max(0.0, min(MOST_DIGITS, -float((gap / scale).log()) / 2.302586))) if scale > 0 else 0
