"""The statements of an audit that give names a derived meaning: a solved problem, and conditions that are solved."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from sympy import Derivative, Expr, I, Integral, Piecewise, Subs, Symbol

from lemmata.audits.entry import Options
from lemmata.findings.finding import Finding
from lemmata.paper.paper import Paper
from lemmata_numeric.errors import InputError
from lemmata_symbolic.algebra.substitution import Resolver
from lemmata_symbolic.latex.parser.reader import read
from lemmata_symbolic.latex.printer.latex import write
from lemmata_symbolic.models.answer import Answer
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.equations import determined, only
from lemmata_symbolic.models.record import equation

DERIVED = "It is derived from the model, and was put back into its equations. No print is judged here."


@dataclass(frozen=True)
class Derived:
    """A formula of a solution, for `lemmata latex` and the reports."""

    paper: str
    label: str
    part: str | None
    printed: str
    context: Paper
    numerical: bool = False

    def judge(self, options: Options) -> Sequence[Finding]:
        return [
            Finding(
                self.paper,
                self.label,
                "definition",
                self.printed,
                self.part,
                reason=DERIVED,
                verified=self.printed,
            )
        ]


class Recipe(NamedTuple):
    name: str
    formula: Expr
    args: list[Symbol]
    assume: list[Any]
    label: str


def formulas_of(answer: Answer) -> list[tuple[str, str, str]]:
    """Return the label, the part and the LaTeX of the value, the policy, and the names in them."""
    found = [
        ("policy" if head in answer.policy else "value", head, body) for head, body in answer.formulas.items()
    ]
    found += [("where", head, body) for head, body in answer.where.items() if head not in answer.formulas]
    texts = [(label, head.name, write(equation(head, body))) for label, head, body in found if head != body]
    return texts + [
        ("where", root.name, write(equation(gap))) for root, gap in answer._equations.implicit.items()
    ]


def kernels_of(answer: Answer) -> Iterator[Recipe]:
    """Yield each real closed form. An implicit root is an argument, and a value holds where nothing is done."""
    problem = answer.problem
    moving = (problem.sde.time, *problem.sde.states)
    for head in answer.formulas:
        body, inside = (
            answer.policy[head] if isinstance(head, Symbol) and head in answer.policy else answer[head],
            [],
        )
        if problem.criterion.has_boundary and isinstance(body, Piecewise):
            body, inside = body.args[-1][0], [when.reversed.func(*when.args) for _, when in body.args[:-1]]
        args = sorted(
            body.free_symbols, key=lambda x: (moving.index(x) if x in moving else len(moving), x.name)
        )
        if args and not (body.is_Symbol or body.has(I, Integral, *(y for y in answer.unsolved if y.args))):
            stated = (
                each for each in problem.context.conditions_on(args, args) if each.free_symbols <= {*args}
            )
            name = re.sub(r"[\W_]+", "_", head.name.replace("-", "m")).strip("_")
            yield Recipe(name, body, args, [*stated, *inside], "policy" if head in answer.policy else "value")


def solved_conditions(
    paper: Paper, formulas: Sequence[str], unknowns: Sequence[Symbol]
) -> dict[Symbol, Expr]:
    """Return the one solution of printed equations, with the definitions so far put in."""
    resolver, gaps = Resolver(paper.definitions), []
    for link in (
        link for text in formulas for chain in read(text, paper.scope).chains for link in chain.links
    ):
        if link.relation != "=":
            raise InputError(
                "the conditions that determine unknowns are equations: give an inequality with `assume`"
            )
        gap = resolver(link.left.expr - link.right.expr)
        gaps.append(gap.replace(lambda part: isinstance(part, Derivative | Subs), lambda part: part.doit()))
    return only(determined(gaps, unknowns, Context(paper.domain)), unknowns)
