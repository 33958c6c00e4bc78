"""Put the questions that a link raises about the statements that it was obtained from."""

from collections.abc import Sequence

import sympy

from lemmata.judge.chains import against_equation, against_value, as_it_stands
from lemmata.judge.obligations import Parts, obligation_of, with_free_unknowns
from lemmata.judge.questions import Answer, Question
from lemmata.paper.claim import EQUALITIES, as_formula
from lemmata.paper.paper import Paper
from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.algebra.substitution import Meaning, Resolver
from lemmata_symbolic.consequence import Equation, deduction, equation_follows, meanings_of, restatement
from lemmata_symbolic.core.statement import Link, Statement
from lemmata_symbolic.decide import decide
from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.search.instances import is_name, is_unknown


def as_step(statement: Statement, link: Link, paper: Paper) -> Question:
    """Ask whether an equation holds wherever the paper's earlier statements do."""

    def pose(link: Link, paper: Paper) -> Parts:
        goal, *premises = (obligation_of(each, paper) for each in (link, *_premises(paper)))
        return [(None, deduction(goal, premises))]

    return Question(statement, link, paper, pose, premises=_premises(paper))


def as_solution(statement: Statement, link: Link, paper: Paper) -> Question:
    """Ask whether the earlier statements hold once `name = value` is put in. That is the converse of a step."""

    def pose(link: Link, paper: Paper) -> Parts:
        if not is_name(link.left.expr) or link.right.expr.has(link.left.expr):
            raise OutOfReach("a solution gives one name a value")
        solved = paper.defining(Meaning.general(link.left.expr, link.right.expr, link.right.guards))
        turned = (
            Link(each.right, each.relation, each.left) for each in _premises(paper)
        )  # the left is at issue
        return [(None, with_free_unknowns(obligation_of(each, solved))) for each in turned]

    return Question(statement, link, paper, pose, premises=_premises(paper))


def follows_from_print(question: Question) -> dict[str | None, bool | None]:
    """Repeat the paper's step on its printed inputs, for each part of a refuted link or for the whole.

    None says that the step cannot be repeated.
    """
    statement, link, paper = question.statement, question.link, question.paper
    if step := paper.statements[-1].step:
        try:
            reference = step()
            if link.right.expr == reference:
                return {None: True}
            ask = against_equation if isinstance(reference, sympy.Equality) else against_value
            decisions = ask(statement, link, reference, paper).decisions()
        except (ParseError, OutOfReach):
            return {}
        outcomes = {"proved": True, "supported": True, "refuted": False}
        return {own: outcomes.get(decision.verdict) for own, decision in decisions}
    if not (premises := _premises(paper)):
        return {}
    equations = [(each.left.expr, each.right.expr) for each in premises if each.relation in EQUALITIES]
    if link.relation in EQUALITIES:
        return {
            None: _equation_follows((as_formula(link.left, paper.scope), link.right.expr), equations, paper)
        }
    own, *others = (obligation_of(each, paper) for each in (link, *premises))
    if any(
        decide(restatement(own, other)).verdict == "proved"
        for other in others
        if other.relation == own.relation
    ):
        return {None: True}
    printed = paper.defining(*meanings_of(equations))
    return {None: Answer.to(as_it_stands(statement, link, printed)).holds or None}


def _premises(paper: Paper) -> tuple[Link, ...]:
    return tuple(link for claim in paper.statements[:-1] for link in claim.links)


def _equation_follows(claim: Equation, premises: Sequence[Equation], paper: Paper) -> bool | None:
    """The model's own definitions would make a wrong premise contradict itself.

    So they serve only for the names that neither the claim nor a premise is about.
    """
    subjects = sympy.Tuple(*(left for left, _ in (claim, *premises)))

    def is_aside(definition: Meaning) -> bool:
        resolver = Resolver([definition])
        resolver(subjects)
        return not resolver.used

    outcomes = []
    for wanted in (
        lambda m: _is_renaming(m) or is_aside(m),
        lambda m: _is_renaming(m) or m.label is not None,
    ):
        within = paper.keeping(wanted)
        equations = [(within.resolve(left), within.resolve(right)) for left, right in (claim, *premises)]
        outcomes.append(equation_follows(equations[0], equations[1:], within.domain))
        if outcomes[-1]:
            return True
    return False if False in outcomes else None


def _is_renaming(definition: Meaning) -> bool:
    """Whether a definition only gives the model's name for the paper's, as x for X(t)."""
    return definition.label is None and (definition.body.is_Symbol or is_unknown(definition.body))
