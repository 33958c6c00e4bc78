"""From an answer to its findings."""

from typing import Any

from lemmata.findings.finding import Finding
from lemmata.judge.correction import Correction, correct, formula
from lemmata.judge.questions import Answer
from lemmata.judge.to_finding import finding_of, written


def findings_of(answer: Answer, *, correcting: bool = True, **fields: Any) -> list[Finding]:
    """Return a finding for each part of an answer, with the true formula where one is known."""
    question = answer.question
    context, link = question.context, question.link
    mended = correct(question) if answer.is_refuted and correcting else Correction()
    as_read = formula(question, link)
    sides = link.left.expr, link.right.expr
    about = set().union(*(side.free_symbols | context.resolve(side).free_symbols for side in sides))
    domain = context.stated.about(about)
    shared = {
        "read_as": as_read,
        "verified": as_read if answer.holds else mended.verified,
        "added": written(condition for condition in context.added if condition in domain.conditions),
    }
    return [
        finding_of(
            decision,
            domain,
            part=", ".join(filter(None, (answer.part, own if len(answer.decisions) > 1 else None))) or None,
            correction=mended.latex if decision.verdict == "refuted" else None,
            repair=mended.repair if decision.verdict == "refuted" else None,
            **(shared | fields),
        )
        for own, decision in answer.decisions
    ]
