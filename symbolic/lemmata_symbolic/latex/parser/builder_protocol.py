"""What the code that builds one construct may ask of the builder that calls it."""

from typing import Protocol

from sympy import Basic, Expr

from lemmata_symbolic.core.statement import Guard
from lemmata_symbolic.latex.parser.budget import Budget
from lemmata_symbolic.latex.parser.conditions import Condition
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.latex.parser.tree import Node


class Builder(Protocol):
    scope: Scope
    source: str
    guards: list[Guard]
    bound: dict[str, Expr]
    indices: set[str]
    variables: set[Expr]
    budget: Budget

    def __call__(self, node: Node) -> Expr: ...
    def require(self, guards: list[Guard], node: Node) -> None: ...
    def conditions(self, conditions: list[Condition]) -> tuple[Basic, ...]: ...
    def guarded(self, node: Node) -> tuple[Expr, list[Guard]]: ...
