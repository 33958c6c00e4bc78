"""What the premises say of each source of randomness: a variable, a sequence or a process, by its name."""

from collections.abc import Iterable, Iterator, Sequence, Set
from itertools import combinations
from typing import Any

import sympy
from sympy import Basic, Expr, S, Symbol
from sympy.core.function import AppliedUndef

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.core import laws
from lemmata_symbolic.core.arrays import Explicit
from lemmata_symbolic.core.premises import Premise, term_symbol
from lemmata_symbolic.notation import Conditional, Covariance, Expectation, Occurs, Variance, function, symbol
from lemmata_symbolic.theories.calculus.facts import whole

MOMENTS = (Expectation, Variance, Covariance)
Names = frozenset[str]


class Space:
    """`laws` hold a variable, or a sequence's term at any index, with its law.

    A part, such as one term of a sequence or the future of a process, has the name of its whole in `origins`.
    Two parts of one whole are independent, and so are a future and its whole, which is then met only in the past.
    """

    def __init__(self, premises: Sequence[Premise], events: Iterable[Symbol] = ()) -> None:
        self.names = {name for each in premises for name in each.subjects} | {each.name for each in events}
        self.laws: dict[str, tuple[Expr, Expr]] = {}
        self.statements: list[Names] = []  # each of names that are mutually independent
        self.independent_terms: set[str] = set()
        self.twins: dict[str, Expr] = {}  # the variable, or the first term, that stands for all with its law
        self.joint: list[Names] = []  # each of names that are jointly normal
        self.covariances: dict[Names, Expr] = {}
        self.correlations: dict[Names, Expr] = {}
        self.starts: dict[str, Expr] = {}  # of the Brownian motions and the Poisson processes
        self.rates: dict[str, Expr] = {}
        self.origins: dict[str, str] = {}
        self.wholes: dict[str, str] = {}  # the sequence that each future of one is of
        self.unusable: list[str] = []  # the premises that no instance is known to meet
        self.equations = [each for each in premises if each.kind in ("dynamics", "recurrence")]
        self.driven = {name for each in self.equations if not _is_product(each) for name in each.subjects}
        self._sources: dict[Basic, Names] = {}
        for premise in sorted(premises, key=lambda each: each.kind == "law"):
            self._take(premise)

    def _take(self, premise: Premise) -> None:
        terms, names = premise.terms, premise.subjects
        is_particular = any(isinstance(term, AppliedUndef) and term.args[0].is_number for term in terms[:2])
        if premise.kind == "law":
            self._take_law(terms[0], terms[1], premise.text)
        elif is_particular and premise.kind not in ("random", "recurrence"):
            self.unusable.append(premise.text)
        elif premise.kind == "independent" and len(terms) > 1:
            self.statements.append(names)
        elif premise.kind == "independent":
            self.independent_terms |= names
        elif premise.kind == "identical":
            self.twins |= {each.name: (each.func(1) if each.args else terms[0]) for each in terms}
        elif premise.kind == "jointly normal":
            self.joint.append(names)
        elif premise.kind == "correlated":
            self.correlations[names] = terms[2]
            self.joint += [names] * all(map(self.starts.__contains__, names))
        elif premise.kind in ("brownian", "poisson"):
            self.starts[terms[0].name] = S.Zero
            self.rates |= {terms[0].name: terms[1]} if terms[1:] else {}

    def _take_law(self, subject: Expr, named: Expr, text: str) -> None:
        if named == laws.UNKNOWN:
            self.unusable.append(text)
        elif isinstance(subject, sympy.Tuple):
            means, table = (_cells(each) for each in named.args[1:])
            if laws.name_of(named) != "normal" or (len(means), len(table)) != (
                len(subject),
                len(subject) ** 2,
            ):
                raise OutOfReach(
                    "a joint law is covered only if it is normal, with its parameters written out"
                )
            self.joint.append(frozenset(each.name for each in subject))
            for i, each in enumerate(subject):
                self.laws[each.name] = each, laws.law("normal", means[i], table[i * len(subject) + i])
                self.covariances |= {
                    frozenset((each.name, subject[j].name)): table[i * len(subject) + j] for j in range(i)
                }
        elif subject.args and subject.args[0].is_number and subject.name in self.driven:
            start = term_symbol(subject)  # which is independent of all that drives it later
            self.statements.append(
                frozenset({start.name, *(self.names - self.driven)})
                if len(self.names - self.driven) == 1
                else frozenset()
            )
            self.names.add(start.name)
            self.laws[start.name] = start, named
        elif subject.args and subject.args[0].is_number and subject.name not in self.twins:
            self.unusable.append(text)
        else:
            twin = self.twins.get(subject.name)
            for name in [name for name, other in self.twins.items() if other == twin] or [subject.name]:
                self.laws[name] = subject if name == subject.name else symbol(name), named

    def sources(self, expr: Basic) -> Names:
        """Return the names that make `expr` random. A mean is not, and a conditional one is by what is given."""
        if expr not in self._sources:
            own = {expr.name} & self.names if isinstance(expr, Symbol | AppliedUndef) else set()
            parts = (
                ()
                if isinstance(expr, MOMENTS)
                else expr.args[expr.own if isinstance(expr, Conditional) else 0 :]
            )
            self._sources[expr] = frozenset(own).union(*map(self.sources, parts))
        return self._sources[expr]

    def leaves(self, expr: Basic, names: Set[str]) -> list[Expr]:
        """Return the variables and terms of these names, outside all moments."""
        return sorted(set(self._leaves(expr, names)), key=sympy.default_sort_key)

    def _leaves(self, expr: Basic, names: Set[str]) -> Iterator[Expr]:
        if isinstance(expr, Symbol | AppliedUndef) and expr.name in names:
            yield expr
        elif self.sources(expr) & names:
            yield from (leaf for arg in expr.args for leaf in self._leaves(arg, names))

    def law_of(self, leaf: Expr) -> Expr | None:
        subject, named = self.laws.get(leaf.name, (leaf, None))
        is_general = named is not None and subject.args and subject.args[0].is_Symbol
        return named.xreplace({subject.args[0]: leaf.args[0]}) if is_general and named is not None else named

    def is_brownian(self, name: str) -> bool:
        return name in self.starts and name not in self.rates

    def parents(self, name: str) -> Names:
        """Return the names that the parameters of a law depend on, directly or not."""
        near = self.sources(self.laws[name][1]) if name in self.laws else frozenset()
        if name in near:
            raise OutOfReach(f"the law of {name} depends on itself")
        return near.union(*map(self.parents, near))

    def are_independent(self, first: Set[str], second: Set[str]) -> bool:
        if not first or not second:
            return True
        if first & second or any(self.parents(name) for name in (*first, *second)):
            return False
        wholes = {self.origins.get(name, name) for name in (*first, *second)}
        return len(wholes) == 1 or any(wholes <= statement for statement in self.statements)

    def is_gaussian(self, names: Set[str]) -> bool:
        """Whether the sources are jointly normal."""

        def is_normal(name: str) -> bool:
            is_named = (
                name in self.laws and laws.name_of(self.laws[name][1]) == "normal" and not self.parents(name)
            )
            return self.is_brownian(name) or (
                is_named and (name[-1] != "_" or name in self.independent_terms)
            )

        wholes = {self.origins.get(name, name) for name in names}
        if any(wholes <= group for group in self.joint):
            return True
        return all(map(is_normal, names)) and all(
            self.are_independent({name}, names - {name}) for name in names
        )

    def part(self, whole_name: str, named: Expr | None = None, is_process: bool = False) -> Any:
        """Return a new variable, or a new sequence or process, that is a part of a source."""
        name = f"{whole_name.rstrip('_')}#{len(self.names)}" + "_" * is_process
        self.names.add(name)
        self.origins[name] = self.origins.get(whole_name, whole_name)
        if named is not None:
            self.laws[name] = symbol(name), named
        return function(name) if is_process else symbol(name)

    def inherit(self, future: str, name: str, now: Expr) -> None:
        """Let a part be what a process or a sequence does from now on."""
        self.laws |= {future: self.laws[name]} if name in self.laws else {}
        self.rates |= {future: self.rates[name]} if name in self.rates else {}
        if name in self.starts:
            self.starts[future] = now
        else:
            self.independent_terms.add(future)
            self.twins |= {future: self.twins[name]} if name in self.twins else {}
            self.wholes[future] = name

    def supports(self, leaves: Iterable[Expr]) -> Iterator[Basic]:
        """Yield what is almost surely true of each leaf by itself."""
        for leaf in leaves:
            if leaf.name in self.rates:
                yield from (whole(leaf), sympy.Ge(leaf, 0))
            elif (named := self.law_of(leaf)) is not None:
                yield from laws.distribution_of(named).support(leaf)

    def pairs_of_noises(self) -> dict[frozenset[str], Expr]:
        """Return the correlation of each pair of Brownian motions of which it is known."""
        pairs = map(frozenset, combinations(sorted(filter(self.is_brownian, self.starts)), 2))
        known = {pair: S.Zero for pair in pairs if self.are_independent({min(pair)}, {max(pair)})}
        return known | self.correlations


def _is_product(equation: Premise) -> bool:
    return len(equation.subjects) > 1


def _cells(matrix: Expr) -> list[Expr]:
    if not isinstance(matrix, Explicit):
        raise OutOfReach("a joint law is covered only with its parameters written out")
    return [cell for row in matrix.args for cell in row]


def named_events(*exprs: Basic) -> set[Symbol]:
    return {each.args[0] for expr in exprs for each in expr.atoms(Occurs)}
