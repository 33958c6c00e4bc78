"""What the parts of the theory ask of the whole."""

from collections.abc import Set
from typing import Protocol

from sympy import Expr

from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.theories.probability.space import Space
from lemmata_symbolic.theories.stochastic.paths import Paths


class Averager(Protocol):
    space: Space
    paths: Paths

    def mean(self, expr: Expr, active: Set[str], domain: Domain) -> Expr:
        """Average over the `active` sources. The others must be independent of them, and are held fixed."""

    def unknown(self, product: Expr, domain: Domain) -> Expr:
        """Return a mean that the laws do not give: what is assumed of it, or else a term of its own."""

    def assumed(self, moment: Expr) -> Expr:
        """Return the value that is assumed for an unknown moment, or else that moment."""

    def closed(self, expr: Expr, domain: Domain) -> Expr:
        """Work out the sums and integrals that can be."""

    def nonzero(self, expr: Expr, domain: Domain) -> Expr:
        """Return what is about to be divided by, and record that."""
