"""A claim about vectors and matrices, with everything that must be rewritten along with it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from sympy import Basic, Expr

from lemmata_symbolic.reading.statement import Guard, Relation


@dataclass(frozen=True)
class MatrixClaim:
    """`left relation right`, wherever the conditions hold. The guards say where a side is defined."""

    left: Expr
    relation: Relation
    right: Expr
    conditions: tuple[Basic, ...] = ()
    guards: tuple[Guard, ...] = ()

    @property
    def parts(self) -> tuple[Basic, ...]:
        return (self.left, self.right, *self.conditions, *(guard.expr for guard in self.guards))

    def map(self, change: Callable[[Basic], Basic]) -> "MatrixClaim":
        """Apply one substitution to every part."""
        guards = tuple(replace(guard, expr=change(guard.expr)) for guard in self.guards)
        conditions = tuple(map(change, self.conditions))
        return MatrixClaim(change(self.left), self.relation, change(self.right), conditions, guards)
