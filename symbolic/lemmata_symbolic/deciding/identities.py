"""Decide an identity: by the exact zero test, or else by enclosures at sample points."""

from collections.abc import Sequence
from itertools import chain, islice

from sympy import Expr
from sympy.core.function import AppliedUndef

from lemmata_symbolic.calculus.evaluate import unresolved
from lemmata_symbolic.deciding.decision import Decision
from lemmata_symbolic.deciding.definedness import proves_sign
from lemmata_symbolic.deciding.domain import Domain
from lemmata_symbolic.deciding.sampling import points
from lemmata_symbolic.deciding.unknowns import OPERATORS
from lemmata_symbolic.deciding.witness import POINTS, Search, search, symbols_of
from lemmata_symbolic.deciding.zero import cases, is_zero
from lemmata_symbolic.reading.statement import Guard

ENOUGH_POINTS = 8
MOST_OPEN_CASES = 8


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
        if not parts or (numeric and _equal_squares(left, right, domain)):
            return _PROVED
        narrow = chain.from_iterable(points(part, symbols, POINTS // 3) for part in parts if part != domain)
        if numeric and (closer := search(left, "=", right, narrow, guards)).counterexample:
            found = closer
        elif numeric and len(parts) > 1 and not closer.agreed:
            return Decision(
                "undecided", "exact", "The zero test leaves a case open, and no point of it was found."
            )
    return from_search(found, bool(symbols))


def from_search(found: Search, has_symbols: bool) -> Decision:
    """Return what a search alone shows."""
    if found.counterexample is not None:
        reason = "An enclosure of the difference of the two sides excludes zero."
        return Decision("refuted", "enclosure", reason, found.counterexample)
    if found.agreed >= (ENOUGH_POINTS if has_symbols else 1):
        where = f" at {found.agreed} points" if has_symbols else ""
        return Decision(
            "supported",
            "sampling",
            f"No proof was found, but the sides agree to {found.digits} digits{where}.",
        )
    cause = found.obstacle or "too few points were found at which both sides are defined"
    return Decision("undecided", "sampling", f"The zero test found no proof, and {cause}.")


def _equal_squares(left: Expr, right: Expr, domain: Domain) -> bool:
    """Two sides of one sign are equal if their squares are, which undoes a nested root."""
    return is_zero(left**2 - right**2, domain) and any(
        proves_sign(side * left, False, domain) and proves_sign(side * right, False, domain)
        for side in (1, -1)
    )


_PROVED = Decision("proved", "exact", "The difference of the two sides reduces to exactly zero.")
