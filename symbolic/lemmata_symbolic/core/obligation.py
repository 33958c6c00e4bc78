"""One question for the engine."""

from dataclasses import dataclass

from sympy import Expr

from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.premises import Premise
from lemmata_symbolic.core.sorts import Sort
from lemmata_symbolic.core.statement import Guard, Relation


@dataclass(frozen=True)
class Obligation:
    """Does `left relation right` hold on the whole domain?

    `premises` hold what its conditions cannot. `guards` say what must exist for the sides to have a value,
    as recorded before SymPy simplified them. A name that `sorts` does not list is what its SymPy object and
    the domain say: a matrix, a function, a whole number or a real one. With `proof_only`, no time is spent
    at single points on a side that is not shown to exist.
    """

    left: Expr
    relation: Relation
    right: Expr
    domain: Domain = Domain()  # noqa: RUF009 (a domain is immutable)
    guards: tuple[Guard, ...] = ()
    sorts: tuple[tuple[str, Sort], ...] = ()
    proof_only: bool = False
    premises: tuple[Premise, ...] = ()
