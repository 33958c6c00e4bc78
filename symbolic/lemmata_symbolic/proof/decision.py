"""The answer to one claim, with its evidence."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from sympy import Basic, Expr, Symbol

from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.core.steps import Step

Verdict = Literal["proved", "refuted", "supported", "suspect", "undecided", "unread", "definition"]
Basis = Literal["exact", "enclosure", "sampling", "simulation", "grid"]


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


def undecided(reason: str) -> Decision:
    return Decision("undecided", "exact", reason)


Decide = Callable[[Obligation], Decision]
