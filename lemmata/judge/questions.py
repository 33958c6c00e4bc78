"""One printed link with what it is held against."""

from collections.abc import Callable
from dataclasses import dataclass

from sympy import Basic, Expr

from lemmata.judge.comparisons import Comparison
from lemmata.paper.paper import Paper
from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.core.statement import Link, Statement
from lemmata_symbolic.proof.decision import Decision

HOLDS = ("proved", "supported")


@dataclass(frozen=True)
class Question:
    """`pose(link, context)` gives the comparisons that decide `link`, or any edited form of it.

    `true_side(context)` is what the right side should equal, before any definition is put in.
    `left_is_fixed` says that a slip can lie only on the right, and `left_latex` is the text of a left
    side that is only a name. `reference` is the derived value or equation, if there is one.
    """

    statement: Statement
    link: Link
    context: Paper
    pose: Callable[[Link, Paper], list[Comparison]]
    true_side: Callable[[Paper], Expr | None]
    left_is_fixed: bool = False
    left_latex: str | None = None
    reference: Basic | None = None

    def decisions(self) -> list[tuple[str | None, Decision]]:
        """Return a decision for each part of the link."""
        try:
            return [
                (comparison.part, comparison.decide()) for comparison in self.pose(self.link, self.context)
            ]
        except OutOfReach as error:
            return [(None, Decision("undecided", "exact", f"Out of reach: {error}."))]


@dataclass(frozen=True)
class Answer:
    """A question with a decision for each of its parts.

    `carried` says that the side is wrong only because it faithfully continues a wrong side before it.
    """

    question: Question
    decisions: list[tuple[str | None, Decision]]
    part: str | None = None
    carried: bool = False

    @classmethod
    def to(cls, question: Question) -> "Answer":
        return cls(question, question.decisions())

    @property
    def holds(self) -> bool:
        return all(decision.verdict in HOLDS for _, decision in self.decisions)

    @property
    def is_refuted(self) -> bool:
        return any(decision.verdict == "refuted" for _, decision in self.decisions)
