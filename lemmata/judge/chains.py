"""Put the questions that a chain such as a = b = c raises."""

from collections.abc import Iterator
from dataclasses import replace

import sympy
from sympy import Basic, Expr

from lemmata.judge.comparisons import Comparison, compare_equations, compare_sides, derived, leaving_unknown
from lemmata.judge.questions import Answer, Question
from lemmata.paper.paper import Paper
from lemmata_symbolic.algebra.substitution import Meaning
from lemmata_symbolic.core.statement import Chain, Link, Side, Statement
from lemmata_symbolic.notation import Transposed
from lemmata_symbolic.search.instances import is_name, is_unknown

EQUALITIES = ("=", ":=")


def as_it_stands(statement: Statement, link: Link, context: Paper) -> Question:
    """Ask whether a link is true under the context's meanings. Of an equation, the right side is the printed one."""

    def pose(link: Link, context: Paper) -> list[Comparison]:
        if link.relation in EQUALITIES:
            return compare_sides(link.right, "=", link.left, context)
        return compare_sides(link.left, link.relation, link.right, context)

    def true_side(context: Paper) -> Expr | None:
        return _in_printed_names(link.left.expr, context) if link.relation in EQUALITIES else None

    return Question(statement, link, context, pose, true_side, left_is_fixed=is_name(link.left.expr))


def against_equation(statement: Statement, link: Link, reference: Basic, context: Paper) -> Question:
    """Ask whether a link is the same equation as a derived one."""

    def pose(link: Link, context: Paper) -> list[Comparison]:
        return compare_equations(link.left, link.right, reference, context)

    def true_side(context: Paper) -> Expr | None:
        same_left = context.resolve(link.left.expr) == context.resolve(reference.lhs)
        return reference.rhs if same_left else None

    context = leaving_unknown(context, reference)
    return Question(statement, link, context, pose, true_side, is_name(link.left.expr), reference=reference)


def against_value(statement: Statement, link: Link, reference: Expr, context: Paper) -> Question:
    """Ask whether the right side of a link equals a derived value."""

    def pose(link: Link, context: Paper) -> list[Comparison]:
        return compare_sides(link.right, "=", derived(reference), context, free=True)

    context = leaving_unknown(context, reference)
    return Question(
        statement, link, context, pose, lambda c: _in_printed_names(reference, c), True, reference=reference
    )


def follow_chain(
    statement: Statement, chain: Chain, context: Paper, reference: Expr | None = None
) -> Iterator[Answer]:
    """Answer for each link, so that one wrong side costs one refutation and not two.

    A side is held against the last side that was found true. If it fails there but equals the side
    before it, it carries that side's slip. With a `reference`, the first side is taken to be its name.
    """
    first = chain.sides[0]
    if (
        reference is not None
        and (len(chain.sides) == 1 or not is_name(first.expr.replace(Transposed, sympy.Id)))
        and _is_formula(first, context, len(chain.sides))
    ):
        yield Answer.to(against_value(statement, Link(first, "=", first), reference, context))
    good = first
    anchored = reference is not None or context.resolve(first.expr) != _in_printed_names(
        first.expr, context, lets=False
    )
    for link in chain.links:
        if link.relation not in EQUALITIES:
            yield Answer.to(as_it_stands(statement, link, context))
            good, reference, anchored = link.right, None, False
            continue
        if reference is not None:
            answer = Answer.to(against_value(statement, replace(link, left=first), reference, context))
        else:
            question = as_it_stands(statement, replace(link, left=good), context)
            answer = Answer.to(replace(question, left_is_fixed=question.left_is_fixed or good is not first))
        if (
            answer.is_refuted
            and link.left is not good
            and (step := Answer.to(as_it_stands(statement, link, context))).holds
        ):
            answer = replace(answer, carried=True) if anchored else step
        elif answer.holds and not anchored:
            good = link.right
        yield answer


def _is_formula(side: Side, context: Paper, sides: int) -> bool:
    """A first side that holds unknowns with no meaning only names the reference."""
    return sides == 1 or not any(is_unknown(part) for part in context.resolve(side.expr).atoms(Expr))


def _in_printed_names(expr: Expr, context: Paper, lets: bool = True) -> Expr:
    """Put in either the model's meanings or the paper's definitions, and not the others."""

    def wanted(meaning: Meaning) -> bool:
        return (meaning.label is None) == lets

    return context.keeping(wanted).resolve(expr)
