"""Refute a claim about unknown variables on a finite probability space that meets every premise."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice, pairwise, product
from math import prod
from typing import Any

import sympy
from sympy import Add, Basic, Expr, Rational, S, Symbol, default_sort_key

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.core.binders import rebuilt, substitute
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.core.premises import term_symbol
from lemmata_symbolic.notation import ConditionalExpectation, Expectation, Occurs, symbol
from lemmata_symbolic.proof.decision import Decision
from lemmata_symbolic.search.comparison import search, symbols_of
from lemmata_symbolic.search.samples import points
from lemmata_symbolic.theories.probability.indicators import as_cases
from lemmata_symbolic.theories.probability.means import Means
from lemmata_symbolic.theories.probability.space import named_events
from lemmata_symbolic.theories.sequences.ranges import opened

MOST_OUTCOMES = 72
POINTS = 16
# For each try, the values of a variable and their weights. Later variables take them from further on.
_DRAWS: tuple[tuple[Sequence[Any], Sequence[int]], ...] = (
    ((1, 4, 2, -3, 7, 0), (3, 2, 1)),
    ((0, 1, -1, 2, -2, 3), (1, 1, 4)),
    ((1, 30, 2, 9, 5, 3), (12, 1, 2)),
    (tuple(Rational(k, 4) for k in (1, 4, 3, 0, 2, -1)), (4, 4, 1)),
)
Outcome = tuple[
    Expr, dict[Expr, Expr], dict[Expr, int]
]  # its probability, each leaf's value, and which that is


def refuted_by_instance(claim: Obligation, means: Means) -> Decision | None:
    """Try a few spaces, at a few lengths. The claim's moments have been worked out as far as they can be."""
    space = means.space
    if space.unusable or space.joint:
        return None
    for sizes in _sizes(claim, means):
        sized = _with(claim, lambda part, at=sizes: _written_out(substitute(part, at), means))
        for draw in range(len(_DRAWS)):
            finite = _Finite(sized, means, draw)
            if refutation := finite.refutation():
                example = refutation.counterexample
                example = example and replace(example, at={**sizes, **example.at})
                return replace(refutation, counterexample=example)
    return None


def _parts(claim: Obligation) -> Basic:
    return sympy.Tuple(
        claim.left, claim.right, *claim.domain.conditions, *(guard.expr for guard in claim.guards)
    )


def _with(claim: Obligation, change: Callable[..., Expr]) -> Obligation:
    guards = tuple(replace(guard, expr=change(guard.expr)) for guard in claim.guards if not guard.bound)
    domain = Domain().also(*map(change, claim.domain.conditions))
    return replace(claim, left=change(claim.left), right=change(claim.right), guards=guards, domain=domain)


def _sizes(claim: Obligation, means: Means) -> Iterator[dict[Symbol, Expr]]:
    """Yield small values for the letters that count terms of a sequence, or name one."""
    sides = sympy.Tuple(claim.left, claim.right)
    calls = [call for call in sides.atoms(sympy.core.function.AppliedUndef) if call.name in means.space.names]
    totals = [each for each in sides.atoms(sympy.Sum, sympy.Product) if each.has(*calls)]
    ends = sympy.Tuple(
        *(call.args[0] for call in calls), *(end for each in totals for own in each.limits for end in own[1:])
    )
    counters = sorted(ends.free_symbols & sides.free_symbols, key=default_sort_key)
    if any(map(means.space.sources, counters)):
        return  # a random number of terms has no one value
    plain = Domain(tuple(each for each in claim.domain.conditions if not each.has(Expectation, *calls)))
    for values in islice(product((2, 3, 1), repeat=len(counters)), 9):
        if plain.contains(at := dict(zip(counters, map(S, values), strict=True))):
            yield at


def _written_out(expr: Expr, means: Means) -> Expr:
    if not expr.has(sympy.Sum, sympy.Product):
        return expr
    if (
        isinstance(expr, sympy.Sum | sympy.Product)
        and (count := opened(expr)[3] - opened(expr)[2] + 1).is_Integer
    ):
        body, k, low, _ = opened(expr)
        terms = (
            _written_out(substitute(body, {k: low + j}), means) for j in range(min(int(count), MOST_OUTCOMES))
        )
        if count < MOST_OUTCOMES:
            return (Add if isinstance(expr, sympy.Sum) else sympy.Mul)(*terms)
    return rebuilt(expr, [_written_out(arg, means) for arg in expr.args])


class _Finite:
    """Variables that some premise calls independent, or alike, are independent. Each other leans on all before it.

    Those with a named law keep it, and are independent of all the rest.
    """

    def __init__(self, claim: Obligation, means: Means, draw: int) -> None:
        self.claim, self.means, self.space = claim, means, means.space
        space, whole = self.space, _parts(claim)
        self._means: dict[object, Expr] = {}
        self.events = named_events(whole)
        unknown = space.names - space.laws.keys() - space.starts.keys() - means.paths.increments.keys()
        leaves = whole.atoms(Symbol, sympy.core.function.AppliedUndef)
        general = [leaf for leaf in leaves if leaf.name in unknown and leaf.args and leaf.free_symbols]
        self.leaves = sorted(
            (leaf for leaf in leaves - {*general} if leaf.name in unknown), key=default_sort_key
        )
        self.conditions = [
            each
            for condition in claim.domain.conditions
            for each in _at_each_index(condition, general, self.leaves)
        ]
        if sympy.Tuple(claim.left, claim.right).has(*general):
            raise OutOfReach("a term of a sequence has no fixed index")
        self.leaves = sorted(
            {
                *self.leaves,
                *(
                    leaf
                    for each in self.conditions
                    for leaf in each.atoms(*{g.func for g in general} or {Occurs})
                    if leaf.func is not Occurs
                ),
            },
            key=lambda leaf: (not self.is_free_standing(leaf), default_sort_key(leaf)),
        )
        self.outcomes = self._outcomes(draw)

    def is_free_standing(self, leaf: Expr) -> bool:
        space = self.space
        return any(leaf.name in each for each in (*space.statements, space.independent_terms, space.twins))

    def _outcomes(self, draw: int) -> list[Outcome]:
        numbers, weights = _DRAWS[draw]
        counts = [2 if leaf in self.events or len(self.leaves) > 3 else 3 for leaf in self.leaves]
        if prod(counts) > MOST_OUTCOMES:
            raise OutOfReach("there are too many variables for a small instance")
        kinds = list(dict.fromkeys(self.space.twins.get(leaf.name, leaf) for leaf in self.leaves))
        is_bound = [any(each.has(leaf) for each in self.conditions) for leaf in self.leaves]
        outcomes: list[Outcome] = [(S.One, {}, {})]
        for leaf, count in zip(self.leaves, counts, strict=True):
            kind = self.space.twins.get(leaf.name, leaf)
            place = kinds.index(kind)
            name = (term_symbol(kind) if kind.args else kind).name
            values = [S(numbers[(2 * place + j) % len(numbers)] + place // 3) for j in range(count)]
            if leaf in self.events:
                values = [S.One, S.Zero]
            elif any(
                bound
                for bound, other in zip(is_bound, self.leaves, strict=True)
                if self.space.twins.get(other.name, other) == kind
            ):
                values = [symbol(f"{name}^({j + 1})") for j in range(count)]
            grown = []
            for chance, at, which in outcomes:
                lean = (
                    0
                    if self.is_free_standing(leaf)
                    else sum((k + 1) * j for k, j in enumerate(which.values()))
                )
                shares = [weights[(j + lean + place) % 3] + lean * (j == 0) for j in range(count)]
                grown += [
                    (chance * Rational(share, sum(shares)), {**at, leaf: value}, {**which, leaf: j})
                    for j, (share, value) in enumerate(zip(shares, values, strict=True))
                ]
            outcomes = grown
        return outcomes

    def value(self, expr: Any, outcome: Outcome) -> Any:
        if expr in outcome[1] or (isinstance(expr, Occurs) and expr.args[0] in outcome[1]):
            return outcome[1][expr.args[0] if isinstance(expr, Occurs) else expr]
        if isinstance(expr, Expectation):
            return self._mean(expr.args[0], self.outcomes)
        if isinstance(expr, ConditionalExpectation):
            return self._mean(
                expr.args[0],
                [each for each in self.outcomes if self._looks_alike(expr.args[1:], each, outcome)],
            )
        if not expr.has(*self.leaves, Expectation):
            return expr
        return rebuilt(expr, [self.value(arg, outcome) for arg in expr.args])

    def _looks_alike(self, given: Sequence[Expr], first: Outcome, second: Outcome) -> bool:
        for each in given:
            a, b = (
                outcome[2][each] if each in outcome[2] else self.value(each, outcome)
                for outcome in (first, second)
            )
            if not (S(a).is_Number and S(b).is_Number):
                raise OutOfReach("what is given has no fixed values")
            if a != b:
                return False
        return True

    def _mean(self, expr: Expr, among: Sequence[Outcome]) -> Expr:
        key = expr, tuple(tuple(each[2].values()) for each in among)
        known = self._means
        if key not in known:
            total = Add(*(each[0] * self.value(expr, each) for each in among)) / Add(
                *(each[0] for each in among)
            )
            if named := self.space.sources(total):
                if (
                    any(map(self.space.parents, named))
                    or self.space.correlations
                    or self.means.paths.increments
                ):
                    raise OutOfReach("the named laws cannot be taken to be independent")
                self.space.statements.append(frozenset(self.space.names))
                try:
                    total = Means(self.space, self.means.paths).mean(total, named, self.claim.domain)
                finally:
                    self.space.statements.pop()
            known[key] = total
        return known[key]

    def refutation(self) -> Decision | None:
        claim, space = self.claim, self.space

        def among(*parts: Basic) -> list[Outcome]:
            return self.outcomes if any(space.sources(part) for part in parts) else self.outcomes[:1]

        conditions = [as_cases(self.value(each, at)) for each in self.conditions for at in among(each)]
        marks = [sorted({at[1][leaf] for at in self.outcomes}, key=default_sort_key) for leaf in self.leaves]
        conditions += [a < b for values in marks for a, b in pairwise(values)]
        guards = [
            replace(g, expr=as_cases(self.value(g.expr, at))) for g in claim.guards for at in among(g.expr)
        ]
        if S.false in conditions or (domain := Domain().also(*conditions)).is_empty:
            return None
        for outcome in among(claim.left, claim.right)[:9]:
            left, right = (as_cases(self.value(side, outcome)) for side in (claim.left, claim.right))
            if space.sources(left - right):
                return None
            symbols = symbols_of(left, right, guards) | {
                name for values in marks for v in values for name in v.free_symbols
            }
            if found := search(
                left, claim.relation, right, points(domain, symbols, POINTS), guards
            ).refutation:
                at = found.counterexample.at if found.counterexample else {}
                return replace(found, reason=f"{self._described(at, outcome)} {found.reason}")
        return None

    def _described(self, at: Mapping[Symbol, Expr], outcome: Outcome) -> str:
        if not self.leaves:
            return "With the variables independent."
        names = ", ".join((term_symbol(leaf) if leaf.args else leaf).name for leaf in self.leaves)

        def shown(each: Outcome) -> str:
            values = ", ".join(str(each[1][leaf].xreplace(at)) for leaf in self.leaves)
            return f"({values})" if self.leaves[1:] else values

        cases = ", ".join(f"{shown(each)} with {each[0]}" for each in self.outcomes)
        place = f", at {shown(outcome)}" if self.space.sources(self.claim.left - self.claim.right) else ""
        subject = f"({names})" if self.leaves[1:] else names
        return f"Where {subject} takes these values with these probabilities{place}: {cases}."


def _at_each_index(condition: Basic, general: list[Expr], leaves: list[Expr]) -> list[Basic]:
    """A condition on X_i holds for every i."""
    own = [term for term in general if condition.has(term)]
    indices = sorted({name for term in own for name in term.free_symbols}, key=default_sort_key)
    places = sorted({leaf.args[0] for leaf in leaves if leaf.args} or {S.One})
    return [
        substitute(condition, dict(zip(indices, values, strict=True)))
        for values in product(places, repeat=len(indices))
    ]
