"""What is assumed that no set of points can say: laws, independence, dynamics and recurrences."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from sympy import Expr, Symbol
from sympy.core.function import AppliedUndef

from lemmata_symbolic.notation import symbol

Kind = Literal[
    "random", "event", "law", "independent", "identical", "jointly normal", "brownian", "poisson", "dynamics",
    "correlated", "recurrence",
]  # fmt: skip


@dataclass(frozen=True)
class Premise:
    """A variable is a symbol. A sequence or a process is its term, such as X_(t), at any index.

    kind             terms
    random, event    the variables
    law              a variable or a sequence, and its `Law`, and then any that some authors mean by the same print
    independent      variables, sequences and processes; of a single sequence, its terms are
    identical        variables, or a sequence, with one law
    jointly normal   the variables
    brownian         a standard Brownian motion
    poisson          a Poisson process, and its rate
    correlated       two variables or Brownian motions, and their correlation
    dynamics         both sides of an equation in differentials
    recurrence       a term, and its value in earlier ones
    """

    kind: Kind
    terms: tuple[Expr, ...]
    text: str = ""  # as it was stated, in LaTeX

    def map(self, change: Callable[[Expr], Expr]) -> "Premise":
        return replace(self, terms=tuple(map(change, self.terms)))

    @property
    def subjects(self) -> frozenset[str]:
        """The names that it says something of."""
        count = {"law": 1, "poisson": 1, "dynamics": 1, "recurrence": 1, "correlated": 2}.get(self.kind)
        terms = self.terms[:count]
        return frozenset(name for term in terms for name in _heads(term))


def _heads(term: Expr) -> set[str]:
    calls = term.atoms(AppliedUndef)
    return {each.name for each in calls or term.atoms(Symbol)}


def term_symbol(term: Expr) -> Symbol:
    """Return the symbol x_0 for the term x_(0), and likewise at any index."""
    index = str(term.args[0]).replace(" ", "")
    return symbol(f"{term.name.rstrip('_')}_{index if index.isalnum() else f'{{{index}}}'}")
