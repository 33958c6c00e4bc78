"""The answer to one claim, with its evidence."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from sympy import Basic, Expr, Symbol

from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.core.steps import Step

Verdict = Literal["proved", "refuted", "supported", "suspect", "undecided", "unread", "definition"]
Basis = Literal["exact", "enclosure", "sampling", "simulation", "grid"]
WORST_FIRST = ("refuted", "undecided", "supported", "proved")


@dataclass(frozen=True)
class Counterexample:
    """A point of the domain where a claim fails, with both values as decimal text.

    `left` and `right` are the scalar expressions that were evaluated at `at`, where the
    refutation is of that kind, so that someone else can evaluate them too.
    """

    at: Mapping[Symbol, Expr]
    left_value: str
    right_value: str
    difference: str = ""
    left: Expr | None = None
    right: Expr | None = None


@dataclass(frozen=True)
class Decision:
    """`reason` is one plain sentence: the method of a proof, or why there is none.

    A proof holds wherever none of the expressions in `excluded` is zero. `assumed` holds the conditions
    that the notation implies and the domain did not state, such as that the limit of a sum is whole.
    """

    verdict: Verdict
    basis: Basis
    reason: str
    counterexample: Counterexample | None = None
    excluded: tuple[Expr, ...] = ()
    proof: tuple[Step, ...] = ()
    certificate: Mapping[str, Any] | None = None
    assumed: tuple[Basic, ...] = ()
    trusted: tuple[str, ...] = ()  # what a rule assumes, as sentences


def undecided(reason: str) -> Decision:
    return Decision("undecided", "exact", reason)


def out_of_reach(error: Exception) -> Decision:
    return undecided(f"Out of reach: {error}.")


def together(decisions: Iterable[Decision]) -> Decision:
    """Return the decision that fares worst, and stop at a refutation. A proof of all excludes what any does."""
    found = []
    for decision in decisions:
        found.append(decision)
        if decision.verdict == "refuted":
            break
    worst = min(found, key=lambda decision: WORST_FIRST.index(decision.verdict))
    if len(found) == 1 or worst.verdict in WORST_FIRST[:2]:
        return worst
    merged: dict[str, Any] = {
        name: tuple(dict.fromkeys(each for decision in found for each in getattr(decision, name)))
        for name in ("excluded", "assumed", "trusted")
    }
    return replace(worst, certificate=None, **merged)


Decide = Callable[[Obligation], Decision]
