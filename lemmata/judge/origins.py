"""Repeat a paper's own step on its printed inputs."""

from collections.abc import Sequence

import sympy
from sympy import Expr

from lemmata.paper.paper import Paper
from lemmata_symbolic.algebra.substitution import Meaning, Resolver
from lemmata_symbolic.consequence import Equation, equation_follows
from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.core.statement import Link
from lemmata_symbolic.decide import decide
from lemmata_symbolic.search.instances import is_unknown


def follows_from_print(claim: Equation, premises: Sequence[Equation], context: Paper) -> bool | None:
    """Return whether a printed equation follows from printed ones, or None if the step cannot be repeated.

    The model's own meanings would make a wrong premise contradict itself, so they serve only for
    the names that neither the claim nor a premise is about.
    """
    subjects = sympy.Tuple(*(left for left, _ in (claim, *premises)))

    def is_neutral(meaning: Meaning) -> bool:
        return meaning.label is not None or is_renaming(meaning)

    def is_aside(meaning: Meaning) -> bool:
        resolver = Resolver([meaning])
        resolver(subjects)
        return not resolver.used

    outcomes = []
    for wanted in (lambda m: is_renaming(m) or is_aside(m), is_neutral):
        within = context.keeping(wanted)
        equations = [(within.resolve(left), within.resolve(right)) for left, right in (claim, *premises)]
        outcomes.append(equation_follows(equations[0], equations[1:], within.domain))
        if outcomes[-1]:
            return True
    return False if False in outcomes else None


def restates(link: Link, premise: Link, context: Paper) -> bool:
    """Whether two inequalities differ only by terms moved from one side to the other."""
    first, second = (context.resolve(each.left.expr - each.right.expr) for each in (link, premise))
    same = link.relation == premise.relation
    return same and decide(Obligation(first, "=", second, context.domain)).verdict == "proved"


def is_renaming(meaning: Meaning) -> bool:
    """Whether a meaning only gives the model's name for the paper's, as x for X(t)."""
    body: Expr = meaning.body
    return meaning.label is None and (body.is_Symbol or is_unknown(body))
