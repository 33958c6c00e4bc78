"""A claim about vectors and matrices, with everything that must be rewritten along with it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import sympy
from sympy import Basic, Expr, Symbol

from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.core.arrays import Array, has_matrices
from lemmata_symbolic.core.shapes import NonConforming, Shaped, alike, conform
from lemmata_symbolic.core.statement import Guard, Relation
from lemmata_symbolic.notation import LeastEigenvalue, Norm


@dataclass(frozen=True)
class MatrixClaim:
    """`left relation right`, wherever the conditions hold. The guards say where a side is defined."""

    left: Expr
    relation: Relation
    right: Expr
    conditions: tuple[Basic, ...] = ()
    guards: tuple[Guard, ...] = ()
    typical: tuple[tuple[Symbol, Expr], ...] = ()

    @property
    def parts(self) -> tuple[Basic, ...]:
        return (self.left, self.right, *self.conditions, *(guard.expr for guard in self.guards))

    def map(self, change: Callable[[Any], Any]) -> "MatrixClaim":
        """Apply one substitution to every part."""
        guards = tuple(replace(guard, expr=change(guard.expr)) for guard in self.guards)
        conditions = tuple(
            each.func(*map(change, each.args), evaluate=False)
            if each.is_Relational and each.has(Array)
            else change(each)
            for each in self.conditions
        )
        return replace(
            self, left=change(self.left), right=change(self.right), conditions=conditions, guards=guards
        )


def conformed(claim: MatrixClaim) -> MatrixClaim:
    """Return the claim with its 1×1 products as scalars, or raise `NonConforming`."""
    sides = alike([conform(claim.left), conform(claim.right)], "compared with")
    if claim.relation != "=" and sides[0].shape:
        raise OutOfReach("an inequality between matrices may be meant entry by entry, or as a quadratic form")
    guards = []
    for guard in claim.guards:
        if not (cause := conform(guard.expr)).shape or guard.kind == "finite":
            guards.append(replace(guard, expr=cause.expr))
    conditions = tuple(map(_conformed_condition, claim.conditions))
    return replace(
        claim, left=sides[0].expr, right=sides[1].expr, conditions=conditions, guards=tuple(guards)
    )


def definite_arrays(conditions: Iterable[Basic]) -> dict[Array, bool]:
    """Return the matrices that are assumed to be definite, and whether they are strictly so."""
    stated = sorted(
        (c for c in conditions if isinstance(c, sympy.Gt | sympy.Ge) and c.rhs == 0),
        key=lambda c: isinstance(c, sympy.Gt),
    )
    return {
        c.lhs.args[0]: isinstance(c, sympy.Gt)
        for c in stated
        if isinstance(c.lhs, LeastEigenvalue) and isinstance(c.lhs.args[0], Array)
    }


def _conformed_condition(condition: Basic) -> Basic:
    if not has_matrices(condition):
        return condition
    if not condition.is_Relational:
        raise OutOfReach(f"the assumption {condition} is not covered")
    try:
        sides: list[Shaped] = alike([conform(side) for side in condition.args], "compared with")
    except NonConforming as error:
        raise InputError(f"in the assumption {condition}, {error}") from None
    if sides[0].shape and isinstance(condition, sympy.Ne):
        return sympy.Gt(conform(Norm(sides[0].expr - sides[1].expr, 1)).expr ** 2, 0, evaluate=False)
    if sides[0].shape and not isinstance(condition, sympy.Eq):
        raise OutOfReach(f"the assumption {condition} may be meant entry by entry, or as a quadratic form")
    return condition.func(sides[0].expr, sides[1].expr, evaluate=False)
