"""Everything that is in force where a claim is made."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import sympy
from sympy import Basic, Expr, Mul, Symbol

from lemmata_numeric.errors import InputError
from lemmata_symbolic.algebra.factors import factor_plainly
from lemmata_symbolic.algebra.signs import sign
from lemmata_symbolic.algebra.substitution import Meaning, Resolver
from lemmata_symbolic.core.conversion import adopt
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.statement import Side
from lemmata_symbolic.latex.parser.reader import read_conditions, read_expression
from lemmata_symbolic.latex.parser.scope import Scope


def _nothing_printed(label: str, part: str | None = None) -> sympy.Eq:
    raise InputError(f"no formula has the label {label!r}")


@dataclass(frozen=True)
class Paper:
    """Names, assumptions and meanings. `printed(label, part)` gives an earlier formula as it was printed.

    `added` holds those of the conditions that are the audit's and not the paper's. `mended` holds what
    the definitions that are called mistyped were meant to say.
    """

    scope: Scope = field(default_factory=Scope)
    conditions: tuple[Basic, ...] = ()
    added: tuple[Basic, ...] = ()
    meanings: tuple[Meaning, ...] = ()
    mended: tuple[Meaning, ...] = ()
    typical: tuple[tuple[Symbol, Expr], ...] = ()
    printed: Callable[..., sympy.Eq] = _nothing_printed

    def assuming(self, conditions: Iterable[Any], added: bool = False) -> "Paper":
        """Return this context under more conditions, in LaTeX or SymPy."""
        more: list[Basic] = []
        for condition in conditions:
            if isinstance(condition, str):
                more += read_conditions(condition, self.scope)
            else:
                plain, flags = adopt(condition)
                more += [*flags, plain]
        more = list(Domain().also(*more).conditions)
        return replace(self, conditions=(*self.conditions, *more), added=(*self.added, *more * added))

    def meaning(self, *meanings: Meaning) -> "Paper":
        """Return this context with more meanings. A new one replaces an old one of the same head."""
        heads = {meaning.head for meaning in meanings}
        return replace(
            self,
            meanings=(*(old for old in self.meanings if old.head not in heads), *meanings),
            mended=tuple(old for old in self.mended if old.head not in heads),
        )

    def keeping(self, wanted: Callable[[Meaning], bool]) -> "Paper":
        """Return this context with only some of its meanings."""
        kept = tuple(filter(wanted, self.meanings))
        return self if len(kept) == len(self.meanings) else replace(self, meanings=kept)

    def read(self, latex: str) -> Side:
        return read_expression(latex, self.scope)

    def resolve(self, expr: Expr, keep: Iterable[Basic] = ()) -> Expr:
        """Put in every meaning, but for the symbols in `keep`."""
        return Resolver(self.meanings)(expr, frozenset(keep))

    @cached_property
    def stated(self) -> Domain:
        """The domain in the paper's own symbols."""
        return Domain().also(*self.conditions)

    @cached_property
    def domain(self) -> Domain:
        """The domain once every meaning is put in."""
        resolver = Resolver(self.meanings)
        resolved = [resolver(condition) for condition in self.stated.conditions]
        plain = Domain(typical=self.typical).also(*(new for new in resolved if new in self.conditions))
        changed = Domain().also(*(new for new in resolved if new not in self.conditions))
        for condition in changed.conditions:
            plain = plain.also(_reduced(condition, plain))
        return plain


def _reduced(condition: Basic, domain: Domain) -> Basic:
    """Divide out the factors of known sign, so that (a - b)/s > 0 says a - b > 0 when s > 0."""
    if not condition.is_Relational or not (condition.lhs - condition.rhs).is_commutative:
        return condition
    factors = Mul.make_args(factor_plainly(condition.lhs - condition.rhs))
    rest = [{"+": 1, "-": -1}.get(sign(factor, domain) or "", factor) for factor in factors]
    return condition.func(Mul(*rest), 0) if len(factors) > 1 else condition
