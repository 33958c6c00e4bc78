"""What the reader returns: sides, the relations that link them, and where each is defined."""

from dataclasses import dataclass, field
from typing import Any, Literal

from sympy import Basic, Expr, Symbol

Relation = Literal["=", "<", "<=", ">", ">=", "!=", ":=", "approx", "sim", "propto"]  # a document has others
Span = tuple[int, int]
Ranges = tuple[tuple[Symbol, Expr, Expr], ...]


@dataclass(frozen=True)
class Guard:
    """A condition under which a side is defined, recorded before SymPy could cancel its cause.

    A denominator is "nonzero", a radicand "nonnegative", and the argument of a logarithm or
    the base of a real power "positive". A derivative, an integral, a sum, a limit, an inverse or a
    name that the side no longer shows is "finite": it must have a value. `bound` holds the
    (variable, lower, upper) of each integral and sum around the cause, outermost first; a limit gives
    (variable, point, point). For the base of a power, `exponent` is the exponent: where that is a whole
    number, any base will do but zero (see `guards.needed`).
    """

    kind: Literal["nonzero", "nonnegative", "positive", "finite"]
    expr: Expr
    bound: Ranges = ()
    exponent: Expr | None = None


@dataclass(frozen=True)
class Side:
    """One expression of a statement. `span` indexes the source, and `tree` is the reader's own."""

    expr: Expr
    guards: tuple[Guard, ...] = ()
    span: Span = (0, 0)
    tree: Any = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class Link:
    """`left relation right`. `:=` also stands for `\\equiv`."""

    left: Side
    relation: Relation
    right: Side


@dataclass(frozen=True)
class Chain:
    """`a = b = c`: n sides and n - 1 relations. `when` holds the conditions printed beside it."""

    sides: tuple[Side, ...]
    relations: tuple[Relation, ...] = ()
    when: tuple[Basic, ...] = ()

    @property
    def links(self) -> tuple[Link, ...]:
        return tuple(map(Link, self.sides, self.relations, self.sides[1:]))


@dataclass(frozen=True)
class Statement:
    """Everything in one piece of LaTeX: a chain for each equation of a system or a list."""

    source: str
    chains: tuple[Chain, ...]
