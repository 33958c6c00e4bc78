"""Decide an identity: by the exact zero test, or else by enclosures at sample points."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, islice

from sympy import Expr, S, Symbol, exp, log
from sympy.core.function import AppliedUndef

from lemmata_symbolic.algebra.tidy import tidy
from lemmata_symbolic.algebra.zero import cases, is_zero
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.statement import Guard
from lemmata_symbolic.proof.decision import Counterexample, Decision
from lemmata_symbolic.proof.witness import (
    EXCLUDES_ZERO,
    POINTS,
    Search,
    counterexample,
    search,
    symbols_of,
)
from lemmata_symbolic.search.instances import OPERATORS
from lemmata_symbolic.search.samples import near_edges, points
from lemmata_symbolic.theories.angles import is_zero_angle
from lemmata_symbolic.theories.calculus.evaluate import unresolved
from lemmata_symbolic.theories.existence import proves_sign

ENOUGH_POINTS = 8
MOST_OPEN_CASES = 8
EDGES = [S(10) ** -digits for digits in (3, 6, 12, 40)]


def decide_identity(left: Expr, right: Expr, domain: Domain, guards: Sequence[Guard]) -> Decision:
    """Decide left = right wherever both are defined. A zero test that fails refutes nothing."""
    gap = left - right
    if is_zero(gap, domain):
        return _PROVED
    symbols = symbols_of(left, right, guards)
    numeric = not (unresolved(gap) or gap.has(AppliedUndef, *OPERATORS))
    found = search(left, "=", right, points(domain, symbols, POINTS), guards) if numeric else Search()
    if found.counterexample is None:
        still_open = (case.domain for case in cases(gap, domain, proves_sign) if not case.vanishes)
        parts = list(islice(still_open, MOST_OPEN_CASES))
        if not parts or (numeric and _equal_images(left, right, domain)):
            return _PROVED
        narrow = chain.from_iterable(points(part, symbols, POINTS // 3) for part in parts if part != domain)
        edges = near_edges(domain, symbols, *EDGES)
        if numeric and (closer := search(left, "=", right, narrow, guards)).counterexample:
            found = closer
        elif numeric and (at_edge := search(left, "=", right, edges, guards)).counterexample:
            found = at_edge
        elif numeric and len(parts) > 1 and not closer.agreed:
            reason = "The zero test leaves a case open, and no point of it was found."
            return Decision("undecided", "exact", reason)
    if found.agreed and (tiny := _below_precision(left, right, domain, symbols, guards)):
        found = Search(tiny)
    return from_search(found, bool(symbols))


def from_search(found: Search, has_symbols: bool) -> Decision:
    """Return what a search alone shows."""
    if found.counterexample is not None:
        return Decision("refuted", "enclosure", EXCLUDES_ZERO, found.counterexample)
    if found.agreed >= (ENOUGH_POINTS if has_symbols else 1):
        where = f" at {found.agreed} points" if has_symbols else ""
        return Decision(
            "supported",
            "sampling",
            f"No proof was found, but the sides agree to {found.digits} digits{where}.",
        )
    cause = found.obstacle or "too few points were found at which both sides are defined"
    return Decision("undecided", "sampling", f"The zero test found no proof, and {cause}.")


def _below_precision(
    left: Expr, right: Expr, domain: Domain, symbols: set[Symbol], guards: Sequence[Guard]
) -> Counterexample | None:
    """Cancel first, and so see a difference that is too small beside the two sides."""
    found = search(tidy(left - right, domain), "=", S.Zero, points(domain, symbols, ENOUGH_POINTS), guards)
    if found.counterexample is None:
        return None
    return replace(
        counterexample(left, right, found.counterexample.at), difference=found.counterexample.difference
    )


def _equal_images(left: Expr, right: Expr, domain: Domain) -> bool:
    """Apply to both sides a function that undoes a root, a logarithm or an angle."""
    gap = left - right
    return (
        _equal_squares(left, right, domain)
        or (gap.has(log) and all(case.vanishes for case in cases(exp(gap) - 1, domain, proves_sign)))
        or is_zero_angle(gap, domain)
    )


def _equal_squares(left: Expr, right: Expr, domain: Domain) -> bool:
    """Two sides of one sign are equal if their squares are, which undoes a nested root."""
    return is_zero(left**2 - right**2, domain) and any(
        proves_sign(side * left, False, domain) and proves_sign(side * right, False, domain)
        for side in (1, -1)
    )


_PROVED = Decision("proved", "exact", "The difference of the two sides reduces to exactly zero.")
