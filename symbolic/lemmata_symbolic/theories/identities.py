"""Decide an identity: by the exact zero test, or else by enclosures at sample points."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice

from sympy import (
    Dummy,
    Eq,
    Expr,
    Pow,
    Rational,
    S,
    Symbol,
    ceiling,
    erf,
    erfc,
    exp,
    expand_mul,
    floor,
    log,
    ordered,
    preorder_traversal,
)
from sympy.core.function import AppliedUndef

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import enclose
from lemmata_symbolic.algebra.tidy import tidy
from lemmata_symbolic.algebra.zero import cases, is_zero
from lemmata_symbolic.core.domain import Domain, Point
from lemmata_symbolic.core.statement import Guard
from lemmata_symbolic.proof import rules
from lemmata_symbolic.proof.decision import Decision
from lemmata_symbolic.proof.verdicts import by_rule, by_witness, by_zero_test
from lemmata_symbolic.search.comparison import POINTS, Search, search, symbols_of
from lemmata_symbolic.search.instances import OPERATORS
from lemmata_symbolic.search.samples import points, special_points
from lemmata_symbolic.theories.angles import is_zero_angle
from lemmata_symbolic.theories.calculus.antiderivatives import elementary
from lemmata_symbolic.theories.calculus.evaluate import unresolved
from lemmata_symbolic.theories.existence import proves_sign

ENOUGH_POINTS = 8
MOST_OPEN_CASES = 8
TINY = 1e-100
OPEN_CASE = "The zero test leaves a case open, and no point of it was found."


def decide_identity(left: Expr, right: Expr, domain: Domain, guards: Sequence[Guard]) -> Decision:
    """Decide left = right wherever both are defined. A zero test that fails refutes nothing."""
    gap = left - right
    if proof := by_zero_test(gap, domain):
        return proof
    symbols = symbols_of(left, right, guards)
    numeric = not (unresolved(gap) or gap.has(AppliedUndef, *OPERATORS))
    found = search(left, "=", right, points(domain, symbols, POINTS), guards) if numeric else Search()
    if found.refutation:
        return found.refutation
    if proof := by_zero_test(gap, domain, proves_sign):
        return proof
    if numeric:
        if proof := _under_powers(gap, domain) or _equal_images(left, right, domain):
            return proof
        still_open = (case.domain for case in cases(gap, domain, proves_sign) if not case.vanishes)
        parts = list(islice(still_open, MOST_OPEN_CASES))
        narrow = chain.from_iterable(points(part, symbols, POINTS // 3) for part in parts if part != domain)
        closer = search(left, "=", right, narrow, guards)
        if refutation := (
            closer.refutation
            or search(left, "=", right, special_points(domain, symbols, gap), guards).refutation
            or search(left, "=", right, _at_steps(gap, domain, symbols), guards).refutation
            or _below_precision(left, right, domain, symbols, guards)
        ):
            return refutation
        if parts != [domain] and not closer.agreed:
            return Decision("undecided", "exact", OPEN_CASE)
    if (
        found.agreed
        and (tiny := _tiny_part(elementary(gap), list(points(domain, symbols, ENOUGH_POINTS)))) is not None
    ):
        return Decision(
            "undecided",
            "sampling",
            f"The zero test found no proof, and {tiny} is too small or too large to show in the digits.",
        )
    if found.agreed >= (ENOUGH_POINTS if symbols else 1):
        where = f" at {found.agreed} points" if symbols else ""
        reason = f"No proof was found, but the sides agree to {found.digits} digits{where}."
        return Decision("supported", "sampling", reason)
    cause = found.obstacle or "too few points were found at which both sides are defined and not zero"
    return Decision("undecided", "sampling", f"The zero test found no proof, and {cause}.")


def _at_steps(gap: Expr, domain: Domain, symbols: set[Symbol]) -> Iterator[Point]:
    """Yield points at which a floor or a ceiling jumps, next to a sample point."""
    for step in ordered(gap.atoms(floor, ceiling)):
        for point in points(domain, symbols, 1) if step.free_symbols <= symbols else ():
            if (level := step.xreplace(point)).is_Integer:
                for near in (level + Rational(k, 2) for k in range(-3, 4)):
                    yield from points(domain.also(Eq(step.args[0], near)), symbols, 1)


def _below_precision(
    left: Expr, right: Expr, domain: Domain, symbols: set[Symbol], guards: Sequence[Guard]
) -> Decision | None:
    """Cancel first, and so see a difference that is too small beside the two sides."""
    for tail in (1, -1) if (left - right).has(erf) else (1,):
        gap = tidy(left - right, domain).replace(erf, lambda u, s=tail: s - s * erfc(s * u, evaluate=False))
        found = search(
            expand_mul(gap), "=", S.Zero, points(domain, symbols, ENOUGH_POINTS), guards
        ).refutation
        if found and found.counterexample:
            return by_witness(left, "=", right, found.counterexample.at, found.counterexample.left)
    return None


def _tiny_part(gap: Expr, among: Sequence[Point]) -> Expr | None:
    """Return a constant or an exponential whose square is lost beside 1, so that agreement says nothing of it."""
    for part in preorder_traversal(gap):
        with suppress(OutOfReach):
            if isinstance(part, Expr) and part.is_number and 0 < abs(enclose(part, {})) < TINY:
                return part
            if isinstance(part, exp) and all(abs(enclose(part.exp, at)).exp() * TINY > 1 for at in among):
                return part
    return None


def _under_powers(gap: Expr, domain: Domain) -> Decision | None:
    """Let any positive number stand for each exponential in a sum that is raised to a letter."""
    bases = (each.base for each in gap.atoms(Pow) if each.base.is_Add and not each.exp.is_Rational)
    marks = {call: Dummy(real=True) for base in bases for call in ordered(base.atoms(exp))}
    positive = domain.also(*(mark > 0 for mark in marks.values()))
    return by_zero_test(gap.xreplace(marks), positive) if marks else None


def _equal_images(left: Expr, right: Expr, domain: Domain) -> Decision | None:
    """Apply to both sides a function that undoes a root, a logarithm or an angle."""
    gap = left - right
    if _equal_squares(left, right, domain):
        return by_rule(rules.EQUAL_SQUARES)
    if gap.has(log) and by_zero_test(exp(gap) - 1, domain, proves_sign):
        return by_rule(rules.EQUAL_EXPONENTIALS)
    return by_rule(rules.ZERO_ANGLE) if is_zero_angle(gap, domain) else None


def _equal_squares(left: Expr, right: Expr, domain: Domain) -> bool:
    """Two sides of one sign are equal if their squares are, which undoes a nested root."""
    return is_zero(left**2 - right**2, domain) and any(
        proves_sign(side * left, False, domain) and proves_sign(side * right, False, domain)
        for side in (1, -1)
    )
