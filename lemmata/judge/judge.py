"""The one judge: from a statement of a paper to its findings."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import sympy

from lemmata.findings.finding import Finding
from lemmata.judge.chains import against_equation, as_general, follow_chain
from lemmata.judge.correction import Correction, correct, formula
from lemmata.judge.mismatches import require_unmoved, unless_mismatched
from lemmata.judge.obligations import premises_for
from lemmata.judge.premises import as_solution, as_step, follows_from_print
from lemmata.judge.questions import Answer, Question
from lemmata.judge.sorts import sentences
from lemmata.judge.to_finding import finding_of, written
from lemmata.paper.claim import EQUALITIES, Claim
from lemmata.paper.paper import Paper
from lemmata_numeric.errors import InputError
from lemmata_symbolic.algebra.substitution import Meaning, Resolver
from lemmata_symbolic.core.statement import Chain, Side

_ASKED = {"general": as_general, "step": as_step, "solution": as_solution}


def judge(paper: Paper, correcting: bool = True) -> list[Finding]:
    """Return a finding for each part of each link of a paper's last statement.

    It is judged with mistyped definitions corrected. What fails only as they stand inherits from them.
    With `correcting`, a refuted link comes with the true formula, where one is found.
    """
    sides = sympy.Tuple(*(side.expr for chain in paper.statements[-1].chains for side in chain.sides))
    require_unmoved(sides, paper)
    found = answers(paper.defining(*paper.corrected))
    used = [m for m in paper.corrected if paper.defining(m).resolve(sides) != paper.resolve(sides)]
    return [
        finding
        for answer, uncorrected in zip(found, answers(paper) if used else found, strict=True)
        for finding in (
            _inherited(uncorrected, used)
            if answer.holds and uncorrected.is_refuted
            else _with_origin(answer, correcting)
        )
    ]


def answers(paper: Paper) -> list[Answer]:
    """Return an answer for each link of a paper's last statement, named by its place."""
    claim = paper.statements[-1]
    found = []
    for number, chain in enumerate(claim.chains):
        reference = claim.references[number] if claim.references else None
        own = list(map(unless_mismatched, _answer_chain(claim, chain, reference, paper.assuming(chain.when))))
        for place, answer in enumerate(own, start=1):
            names = (
                claim.part,
                f"equation {number + 1}" * (len(claim.chains) > 1),
                f"link {place}" * (len(own) > 1),
            )
            name = chain.sides[0].tree if answer.question.link.left is chain.sides[0] else None
            question = replace(answer.question, left_latex=name if isinstance(name, str) else None)
            found.append(replace(answer, question=question, part=", ".join(filter(None, names)) or None))
    if not found:
        raise InputError("the formula has no relation in it, and no `equals` to compare it with")
    return found


def findings_of(answer: Answer, correcting: bool = True) -> list[Finding]:
    """Return a finding for each part of an answer, with the true formula where one is known."""
    question = answer.question
    paper, link = question.paper, question.link
    correction = correct(question) if answer.is_refuted and correcting else Correction()
    as_read = formula(question, link)
    sides = [side.expr for each in (link, *question.premises) for side in (each.left, each.right)]
    about = set().union(*(side.free_symbols | paper.resolve(side).free_symbols for side in sides))
    domain = paper.stated.about(about)
    premises = dict.fromkeys(each.text.strip() for each in premises_for(link, paper))
    return [
        finding_of(
            decision,
            domain,
            printed=question.statement.source,
            part=", ".join(filter(None, (answer.part, own if len(answer.decisions) > 1 else None))) or None,
            correction=correction.latex if decision.verdict == "refuted" else None,
            repair=correction.repair if decision.verdict == "refuted" else None,
            read_as=as_read,
            verified=as_read if answer.holds else correction.verified,
            added=written((*(each for each in paper.added if each in domain.conditions), *decision.assumed)),
            sorts=sentences(question.sorts, paper),
            assumptions=(*premises, *written((*domain.conditions, *decision.assumed))),
            note=_rounding_hint(question) if decision.verdict == "refuted" else None,
        )
        for own, decision in answer.decisions
    ]


def _answer_chain(claim: Claim, chain: Chain, reference: Any, paper: Paper) -> Iterator[Answer]:
    if claim.role in _ASKED:
        yield from (Answer.to(_ASKED[claim.role](claim.statement, link, paper)) for link in chain.links)
    elif claim.role == "identity" or reference is None:
        yield from follow_chain(claim.statement, chain, paper, reference)
    elif not isinstance(reference, sympy.Equality):
        raise InputError("`same_as` takes an equation, and `equals` an expression")
    else:
        for link in chain.links:
            if link.relation not in EQUALITIES:
                raise InputError("`same_as` compares equations, and this is not one")
            yield Answer.to(
                against_equation(claim.statement, replace(link, left=chain.sides[0]), reference, paper)
            )


def _rounding_hint(question: Question) -> str | None:
    """Remark on an equation that fails only because its decimal is read as exact."""
    link = question.link
    has_decimal = any("." in question.statement.source[slice(*side.span)] for side in (link.left, link.right))
    if link.relation != "=" or not has_decimal or question.reference is not None or question.premises:
        return None
    (_, decision), *_ = replace(question, link=replace(link, relation="approx")).decisions()
    if decision.verdict != "proved":
        return None
    return rf"Decimals are exact, but {decision.reason}: write \approx to claim only that."


def _inherited(answer: Answer, corrected: Sequence[Meaning]) -> list[Finding]:
    """The true formula is the printed one, with what the definitions were meant to say put in."""
    labels = tuple(dict.fromkeys(definition.label or "" for definition in corrected))
    link, resolve = answer.question.link, Resolver(corrected)
    left, right = (Side(resolve(side.expr)) for side in (link.left, link.right))
    true = formula(answer.question, replace(link, left=left, right=right))
    names = ", ".join(str(definition.head) for definition in corrected)
    note = f"It holds as printed once the definition of {names} is mended."
    return [
        replace(finding, verified=true, root=False, using=labels, inherits=labels, correction=true, note=note)
        if finding.verdict == "refuted"
        else replace(finding, verified=true)
        for finding in findings_of(answer, correcting=False)
    ]


def _with_origin(answer: Answer, correcting: bool) -> list[Finding]:
    """A slip is a root if it does not follow from the printed formulas that it was obtained from."""
    findings = findings_of(answer, correcting)
    if not answer.is_refuted:
        return findings
    label = answer.question.paper.statements[-1].label or ""
    follows: dict[str | None, bool | None] = (
        {None: True} if answer.carried else follows_from_print(answer.question)
    )
    outcomes = (follows.get(own, follows.get(None)) for own, _ in answer.decisions)
    return [
        replace(finding, root=None if outcome is None else not outcome, inherits=(label,) * answer.carried)
        if finding.verdict == "refuted"
        else finding
        for finding, outcome in zip(findings, outcomes, strict=True)
    ]
