"""One statement of a paper, with what it is to be held against."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Literal

from sympy import Basic, Expr

from lemmata_symbolic.core.statement import Chain, Link, Side, Statement
from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.latex.parser.reader import read_expression
from lemmata_symbolic.latex.parser.scope import Scope

EQUALITIES = ("=", ":=")

Role = Literal["identity", "general", "equation", "step", "solution"]


@dataclass(frozen=True)
class Claim:
    """Some chains of a formula as it was read. `role` says what is claimed of them:

    identity  they hold as they stand, or equal their `references`, of which each chain may have one
    general   likewise, whatever values their unknown functions take
    equation  they are the equations that their `references` are, up to a factor
    step      they follow from the paper's earlier statements
    solution  they give a name a value that satisfies those statements

    `step()` repeats the paper's own step on its printed inputs, to tell where a slip comes from.
    """

    statement: Statement
    chains: tuple[Chain, ...]
    role: Role = "identity"
    references: tuple[Basic | None, ...] = ()
    label: str | None = None
    part: str | None = None
    step: Callable[[], Any] | None = None

    @classmethod
    def of(cls, link: Link, statement: Statement | None = None, **fields: Any) -> "Claim":
        """Return the claim of one link, taken from a statement or standing alone."""
        chains = (Chain((link.left, link.right), (link.relation,)),)
        return cls(statement or Statement("", chains), chains, **fields)

    @property
    def links(self) -> tuple[Link, ...]:
        return tuple(link for chain in self.chains for link in chain.links)


def as_formula(side: Side, scope: Scope) -> Expr:
    """Read an undeclared left side such as y^* x as a formula, so that a step can reach the y^* in it."""
    if isinstance(side.tree, str):
        with suppress(ParseError):
            return read_expression(side.tree, replace(scope, strict=False)).expr
    return side.expr
