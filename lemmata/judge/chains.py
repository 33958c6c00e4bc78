"""Put the questions that a chain such as a = b = c raises."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import sympy
from sympy import Basic, Expr

from lemmata.judge.obligations import Parts, compare_equations, compare_sides, leaving_unknown
from lemmata.judge.questions import Answer, Question
from lemmata.paper.claim import EQUALITIES
from lemmata.paper.definitions import derived
from lemmata.paper.paper import Paper
from lemmata_symbolic.algebra.substitution import Meaning
from lemmata_symbolic.core.statement import Chain, Link, Side, Statement
from lemmata_symbolic.notation import Transposed
from lemmata_symbolic.search.instances import is_name, is_unknown


def as_it_stands(statement: Statement, link: Link, paper: Paper) -> Question:
    """Ask whether a link is true under the paper's definitions."""

    def true_side(paper: Paper) -> Expr | None:
        return _in_printed_names(link.left.expr, paper) if link.relation in EQUALITIES else None

    return Question(statement, link, paper, compare_sides, true_side, left_is_fixed=is_name(link.left.expr))


def as_general(statement: Statement, link: Link, paper: Paper) -> Question:
    """Ask whether a link is true whatever its unknown functions are."""
    return replace(as_it_stands(statement, link, paper), pose=partial(compare_sides, free=True))


def against_equation(statement: Statement, link: Link, reference: Basic, paper: Paper) -> Question:
    """Ask whether a link is the same equation as a derived one."""

    def pose(link: Link, paper: Paper) -> Parts:
        return compare_equations(link.left, link.right, reference, paper)

    def true_side(paper: Paper) -> Expr | None:
        same_left = paper.resolve(link.left.expr) == paper.resolve(reference.lhs)
        return reference.rhs if same_left else None

    paper = leaving_unknown(paper, reference)
    return Question(statement, link, paper, pose, true_side, is_name(link.left.expr), reference=reference)


def against_value(statement: Statement, link: Link, reference: Expr, paper: Paper) -> Question:
    """Ask whether the right side of a link equals a derived value."""

    def pose(link: Link, paper: Paper) -> Parts:
        return compare_sides(Link(derived(reference), "=", link.right), paper, free=True)

    paper = leaving_unknown(paper, reference)
    return Question(
        statement, link, paper, pose, lambda c: _in_printed_names(reference, c), True, reference=reference
    )


def follow_chain(
    statement: Statement, chain: Chain, paper: Paper, reference: Expr | None = None
) -> Iterator[Answer]:
    """Answer for each link, so that one wrong side costs one refutation and not two.

    A side is held against the last side that was found true. If it fails there but equals the side
    before it, it carries that side's slip. With a `reference`, the first side is taken to be its name.
    """
    first = chain.sides[0]
    if (
        reference is not None
        and (len(chain.sides) == 1 or not is_name(first.expr.replace(Transposed, sympy.Id)))
        and _is_formula(first, paper, len(chain.sides))
    ):
        yield Answer.to(against_value(statement, Link(first, "=", first), reference, paper))
    good = first
    anchored = reference is not None or paper.resolve(first.expr) != _in_printed_names(
        first.expr, paper, lets=False
    )
    for link in chain.links:
        if link.relation not in EQUALITIES:
            yield Answer.to(as_it_stands(statement, link, paper))
            good, reference, anchored = link.right, None, False
            continue
        if reference is not None:
            answer = Answer.to(against_value(statement, replace(link, left=first), reference, paper))
        else:
            question = as_it_stands(statement, replace(link, left=good), paper)
            answer = Answer.to(replace(question, left_is_fixed=question.left_is_fixed or good is not first))
        if (
            answer.is_refuted
            and link.left is not good
            and (step := Answer.to(as_it_stands(statement, link, paper))).holds
        ):
            answer = replace(answer, carried=True) if anchored else step
        elif answer.holds and not anchored:
            good = link.right
        yield answer


def _is_formula(side: Side, paper: Paper, sides: int) -> bool:
    """A first side that holds unknowns with no meaning only names the reference."""
    return sides == 1 or not any(is_unknown(part) for part in paper.resolve(side.expr).atoms(Expr))


def _in_printed_names(expr: Expr, paper: Paper, lets: bool = True) -> Expr:
    """Put in either the model's meanings or the paper's definitions, and not the others."""

    def wanted(meaning: Meaning) -> bool:
        return (meaning.label is None) == lets

    return paper.keeping(wanted).resolve(expr)
