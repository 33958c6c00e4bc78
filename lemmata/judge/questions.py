"""One printed link with what it is held against. Here every way in meets `decide`."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from sympy import Expr

from lemmata.judge.customs import customary, in_base, other_bases
from lemmata.judge.decimals import rounded
from lemmata.judge.obligations import Parts
from lemmata.judge.sorts import if_random, imaginary_letter, sorts_in, unhandled
from lemmata.judge.ties import tied_to_a_variable
from lemmata.paper.paper import Paper
from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.core.sorts import Sort
from lemmata_symbolic.core.statement import Link, Statement
from lemmata_symbolic.decide import decide
from lemmata_symbolic.proof.decision import WORST_FIRST as WORST_FIRST
from lemmata_symbolic.proof.decision import Decision, out_of_reach, together

HOLDS = ("proved", "supported")


@dataclass(frozen=True)
class Question:
    """`pose(link, paper)` gives the obligations that decide `link`, or any edited form of it.

    `true_side(paper)` is what the right side should equal, before any definition is put in.
    `left_is_fixed` says that a slip can lie only on the right, and `left_latex` is the text of a left
    side that is only a name. `reference` is the derived value or equation, if there is one, and
    `premises` are the links that the obligations were made with.
    """

    statement: Statement
    link: Link
    paper: Paper
    pose: Callable[[Link, Paper], Parts]
    true_side: Callable[[Paper], Expr | None] = lambda _: None
    left_is_fixed: bool = False
    left_latex: str | None = None
    reference: Any = None
    premises: tuple[Link, ...] = ()

    @cached_property
    def sorts(self) -> dict[str, Sort]:
        return sorts_in((self.link, *self.premises), self.paper)

    def decisions(self) -> list[tuple[str | None, Decision]]:
        """Return a decision for each part of the link. The obligations of one part must all hold."""
        if self.paper.sorts and (reason := unhandled(self.sorts, self.paper)):
            return [(None, Decision("undecided", "exact", reason))]
        parts: dict[str | None, list[Obligation]] = {}
        try:
            for part, obligation in self.pose(self.link, self.paper):
                parts.setdefault(part, []).append(obligation)
            return [(part, together(map(self._decide, obligations))) for part, obligations in parts.items()]
        except OutOfReach as error:
            return [(None, out_of_reach(error))]

    def _decide(self, obligation: Obligation) -> Decision:
        printed = (obligation.left, obligation.right, self.link.left.expr, self.link.right.expr)
        if reason := tied_to_a_variable(printed, obligation.domain):
            return Decision("undecided", "exact", reason)
        sorts = tuple(self.sorts.items()) if self.paper.sorts else ()
        obligation = replace(obligation, sorts=sorts, proof_only=self.paper.proof_only)
        decision = obligation.relation == "approx" and rounded(self.statement, self.link, obligation)
        decision = decision or decide(obligation)
        if self.paper.sorts:
            governed = {name.rstrip("_") for premise in obligation.premises for name in premise.subjects}
            governed |= {str(each.head) for each in self.paper.definitions if governed}
            loose = {name: sort for name, sort in self.sorts.items() if name.rstrip("_") not in governed}
            sides = [side.expr for link in (self.link, *self.premises) for side in (link.left, link.right)]
            decision = if_random(decision, [*sides, *map(self.paper.resolve, sides)], loose)
        if decision.verdict != "refuted" or self.reference is not None or self.premises:
            return decision
        reason = self._other_reading(obligation, decision)
        return Decision("undecided", decision.basis, reason) if reason else decision

    def _other_reading(self, obligation: Obligation, refutation: Decision) -> str | None:
        """Only what is false on every reading is refuted. Return the reason, if this may not be."""
        at = refutation.counterexample.at if refutation.counterexample else {}
        if name := imaginary_letter(self.statement, self.link, self.paper, at):
            return (
                f"It fails for real {name}, but seems to hold if {name} is the imaginary unit. To settle it, "
                rf"define {name} = \sqrt{{-1}} with `where`, or assume {name} \in \mathbb{{R}}."
            )
        source = self.statement.source
        for base in other_bases(source):
            left, right = in_base(base, obligation.left), in_base(base, obligation.right)
            if decide(replace(obligation, left=left, right=right)).verdict in HOLDS:
                return rf"It holds if \log is to base {base}. To settle it, write \ln or \log_{{{base}}}."
        return customary(source, self.link, self.paper)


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
