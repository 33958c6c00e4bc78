"""A paper, as far as it bears on one of its statements."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import sympy
from sympy import Basic, Expr, Mul, S, Symbol

from lemmata.paper import premises as said
from lemmata.paper.claim import Claim
from lemmata.paper.declarations import declared, imaginary_unit, only_declares, ranges
from lemmata_numeric.errors import InputError
from lemmata_symbolic.algebra.factors import factor_plainly
from lemmata_symbolic.algebra.signs import sign
from lemmata_symbolic.algebra.substitution import Meaning, Resolver
from lemmata_symbolic.core.arrays import Array, array
from lemmata_symbolic.core.conversion import adopt
from lemmata_symbolic.core.declarations import identity_beside
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.premises import Premise
from lemmata_symbolic.core.sorts import Sort
from lemmata_symbolic.core.statement import Side
from lemmata_symbolic.latex.parser.reader import read_conditions, read_expression
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.notation import Expectation, function, symbol

ONES = "1bold"  # beside matrices of one size, the column of ones


def _nothing_printed(label: str, part: str | None = None) -> sympy.Eq:
    raise InputError(f"no formula has the label {label!r}")


@dataclass(frozen=True)
class Paper:
    """Names with their sorts, assumptions, definitions and statements, at one place in a paper.

    The last of `statements` is the one to judge, and the others are those that it was obtained from.
    What the paper does not state is marked: `added` holds such conditions, a sort says if it is
    inferred, and only a printed definition has a label. `corrected` holds what the definitions that are
    called mistyped were meant to say. `printed(label, part)` gives an earlier formula as it was printed.
    """

    scope: Scope = field(default_factory=Scope)
    conditions: tuple[Basic, ...] = ()
    added: tuple[Basic, ...] = ()
    definitions: tuple[Meaning, ...] = ()
    corrected: tuple[Meaning, ...] = ()
    typical: tuple[tuple[Symbol, Expr], ...] = ()
    printed: Callable[..., sympy.Eq] = _nothing_printed
    sorts: Mapping[str, Sort] = field(default_factory=dict)
    statements: tuple[Claim, ...] = ()
    proof_only: bool = False  # as in `Obligation`
    terms: tuple[tuple[Meaning, str], ...] = ()  # the definitions of subscripted names, with their LaTeX
    premises: tuple[Premise, ...] = ()

    def announcing(self, texts: Iterable[str]) -> "Paper":
        """Return this paper with the names that some assumptions bring in, before any of them is read."""
        paper = self
        for text in texts:
            paper = replace(paper, scope=paper.scope.also(functions=said.functions_in(text)))
            if stated := said.statement_in(text, paper.scope):
                sorts = {name: sort for name, sort in stated.sorts.items() if not paper.scope.is_array(name)}
                scope = said.announced(stated, paper.scope)
                paper = replace(paper, scope=scope, sorts={**sorts, **paper.sorts})
        return paper

    def _given(self, text: str) -> "tuple[Paper, list[Basic]] | None":
        """Take in an assumption that is more than conditions, and return those that it holds too."""
        paper = self.announcing([text])
        if stated := said.statement_in(text, self.scope):
            new, conditions = said.premises_of(stated, paper.scope)
            return replace(paper, premises=(*paper.premises, *new)), conditions
        if name := said.is_eulers_constant(text):
            constant = replace(paper, scope=paper.scope.also({name: symbol(name)}))
            return constant.defining(Meaning(symbol(name), sympy.EulerGamma)), []
        if measure := said.measure_in(text):
            x, density = sympy.Dummy(real=True), paper.read(measure[1]).expr
            heads = (function(f"E{mark}{measure[0]}")(x) for mark in "^_")
            return paper.defining(*(Meaning(head, Expectation(density * x), (x,)) for head in heads)), []
        return (paper, []) if said.functions_in(text) else None

    def assuming(self, conditions: Iterable[Any], added: bool = False) -> "Paper":
        """Return this paper under more conditions and declarations, in LaTeX or SymPy."""
        paper = self
        more: list[Basic] = []
        for condition in conditions:
            if not isinstance(condition, str):
                plain, flags = adopt(condition)
                more += [*flags, plain]
            elif name := imaginary_unit(condition):
                paper = paper.with_imaginary_unit(name)
            elif given := paper._given(condition):
                paper, more = given[0], more + given[1]
            else:
                sorts = declared(condition)
                paper = paper.declaring(sorts) if sorts else paper
                if re.search(r"\\in\s*\\math\w+\s*\{?C\}?\s*$|complex(?: numbers?)?\s*\}\s*$", condition):
                    paper = paper.with_complex(sorts)
                is_whole = only_declares(condition)
                more += ranges(sorts, condition) if is_whole else read_conditions(condition, paper.scope)
        more = list(Domain().also(*more).conditions)
        return replace(paper, conditions=(*self.conditions, *more), added=(*self.added, *more * added))

    def declaring(self, sorts: Mapping[str, Sort]) -> "Paper":
        """Give names their sorts. A matrix of known shape is read as one from here on, and I as the identity."""
        scope = self.scope
        arrays = {
            name: array(name, sort.shape[0], sort.shape[1], "ones" if name == ONES else "general")
            for name, sort in sorts.items()
            if sort.shape
        }
        sizes = [size.name for each in arrays.values() for size in each.shape if size.is_Symbol]
        numbers = [name for name, sort in sorts.items() if sort.kind not in ("matrix", "process")]
        new = {name: symbol(name) for name in (*sizes, *numbers) if name not in scope}
        scope = scope.also(arrays | new if scope.strict else arrays)
        if (
            arrays
            and getattr(scope.symbols.get("I", S.One), "form", "") in ("identity", "")
            and "I" not in sorts
        ):
            known = (each for name, each in scope.symbols.items() if isinstance(each, Array) and name != "I")
            scope = scope.also({"I": identity_beside(known)})
        identity = scope.symbols.get("I", S.One)
        if (
            arrays
            and ONES not in (*sorts, *self.sorts)
            and not scope.strict
            and getattr(identity, "form", "") == "identity"
        ):
            scope = scope.also({ONES: array(ONES, identity.shape[0], 1, "ones")})
        return replace(self, scope=scope, sorts={**self.sorts, **sorts})

    def with_complex(self, names: Iterable[str]) -> "Paper":
        """Let each name stand for its real part plus i times its imaginary part."""
        own = {name: Symbol(name, complex=True) for name in names}
        parts = (Meaning(z, symbol(f"Re {name}") + sympy.I * symbol(f"Im {name}")) for name, z in own.items())
        return replace(self, scope=self.scope.also(own)).defining(*parts)

    def with_imaginary_unit(self, name: str) -> "Paper":
        """The name is read as a symbol that is not real, so that SymPy does not take |i|^2 for i^2."""
        unit = Symbol(name, complex=True)
        paper = replace(self, scope=self.scope.also({name: unit}))
        return paper.declaring({name: Sort("complex")}).defining(Meaning(unit, sympy.I))

    def defining(self, *definitions: Meaning) -> "Paper":
        """Return this paper with more definitions. A new one replaces an old one of the same head."""
        heads = {each.head for each in definitions}
        return replace(
            self,
            definitions=(*(old for old in self.definitions if old.head not in heads), *definitions),
            corrected=tuple(old for old in self.corrected if old.head not in heads),
        )

    def stating(self, *claims: Claim) -> "Paper":
        """Return this paper with a statement to judge, after those that it was obtained from."""
        return replace(self, statements=claims)

    def keeping(self, wanted: Callable[[Meaning], bool]) -> "Paper":
        """Return this paper with only some of its definitions."""
        kept = tuple(filter(wanted, self.definitions))
        return self if len(kept) == len(self.definitions) else replace(self, definitions=kept)

    def read(self, latex: str) -> Side:
        return read_expression(latex, self.scope)

    def resolve(self, expr: Expr, keep: Iterable[Basic] = ()) -> Expr:
        """Put in every definition, but for the symbols in `keep`."""
        return Resolver(self.definitions)(expr, frozenset(keep))

    @cached_property
    def stated(self) -> Domain:
        """The domain in the paper's own symbols."""
        return Domain().also(*self.conditions)

    @cached_property
    def domain(self) -> Domain:
        """The domain once every definition is put in."""
        resolver = Resolver(self.definitions)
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
