"""Decide a conformed claim entry by entry, at a few sizes."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import sympy
from sympy import Basic, Expr, Symbol

from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.algebra.zero import is_zero
from lemmata_symbolic.core.arrays import Array, Inverse, MatrixExp, has_matrices
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.core.statement import Guard
from lemmata_symbolic.notation import Determinant, Kronecker, LeastEigenvalue
from lemmata_symbolic.proof.decision import Decide, Decision
from lemmata_symbolic.search.comparison import search, symbols_of
from lemmata_symbolic.search.samples import points
from lemmata_symbolic.theories.matrices import fillings
from lemmata_symbolic.theories.matrices.claim import MatrixClaim, definite_arrays
from lemmata_symbolic.theories.matrices.entries import MOST_TERMS, Entries, Pattern, Undefined
from lemmata_symbolic.theories.matrices.fillings import Family
from lemmata_symbolic.theories.matrices.indices import free_indices, sizes_of

# Three comes first: many slips vanish at n = 1, and some, such as a missing factor n - 1, at n = 2.
SIZES = (3, 2, 4, 1, *range(5, 13))
TRIED = 4
DRAWS = 12
FILLINGS = 2
LARGE = (5, 9, 30, 200)
PATTERNS: tuple[Pattern, ...] = (
    lambda k, _: sympy.S.One,
    lambda k, _: sympy.Integer(k),
    lambda k, _: sympy.Rational(1, k),
    lambda k, _: sympy.Integer((-1) ** k),
    lambda k, _: sympy.Integer(1000 if k == 1 else 1),
    lambda _, on_diagonal: sympy.Integer(on_diagonal),
)

Sizes = Mapping[Symbol, Expr]


@dataclass(frozen=True)
class Instance:
    """The scalar claims that a claim comes to, at one choice of sizes, free indices and numbers."""

    at: Sizes
    pairs: tuple[tuple[str, Expr, Expr], ...]
    domain: Domain
    guards: tuple[Guard, ...]


def allowed_sizes(claim: MatrixClaim) -> Iterator[Sizes]:
    """Yield sizes that the plain conditions allow, with unequal ones first where there are several."""
    names = sizes_of(claim.parts)
    plain = [condition for condition in claim.conditions if not has_matrices(condition)]
    small = itertools.permutations(SIZES[:3], len(names))
    equal = ((size,) * len(names) for size in SIZES)
    rest = itertools.islice(itertools.product(SIZES, repeat=len(names)), 2000)
    for values in dict.fromkeys(itertools.chain(small, equal, rest)):
        sizes = dict(zip(names, map(sympy.Integer, values), strict=True))
        if _domain([condition.subs(sizes) for condition in plain]) is not None:
            yield sizes


def instances(claim: MatrixClaim, sizes: Sizes) -> Iterator[Instance]:
    """Yield the instances at these sizes: one for each value of the free indices, and each filling."""
    inverted = _arrays_in(claim, Inverse, Determinant, LeastEigenvalue, MatrixExp)
    filled = inverted if sizes or any(max(array.shape) > 3 for array in inverted) else set()
    equations = [
        each for each in claim.conditions if isinstance(each, sympy.Eq) and each.lhs.is_commutative is False
    ]
    bound = {array for each in equations for array in each.atoms(Array) if 1 not in array.shape}
    kinds: dict[Array, Family] = dict.fromkeys(_arrays_in(claim, MatrixExp) & filled, fillings.triangular)
    kinds |= dict.fromkeys(definite_arrays(claim.conditions).keys() & filled, fillings.definite)
    indices = [index for index in free_indices((claim.left, claim.right)) if index not in sizes]
    shapes = [size for part in claim.parts for array in part.atoms(Array) for size in array.shape]
    longest = max((size.subs(sizes) for size in (*shapes, *sizes)), default=3)
    for values in itertools.product(map(sympy.Integer, range(1, longest + 1)), repeat=len(indices)):
        at = {**sizes, **dict(zip(indices, values, strict=True))}
        families = (
            dict.fromkeys(bound, fillings.FAMILIES[draw // 2 % len(fillings.FAMILIES)])
            for draw in range(DRAWS)
        )
        draws = [Entries(at, filled, draw, families=kinds | own) for draw, own in enumerate(families)]
        if bound and not _arrays_in(claim, Inverse):  # equations in its entries may leave a matrix no inverse
            draws.append(Entries(at, filled - bound, families=kinds))
        draws = draws if filled or bound else draws[:1]
        made = (_instance(claim, entries, sizes) for entries in draws)
        yield from itertools.islice(filter(None, made), FILLINGS)


def _arrays_in(claim: MatrixClaim, *kinds: type) -> set[Array]:
    return {array for part in claim.parts for each in part.atoms(*kinds) for array in each.atoms(Array)}


def refute_at_large_sizes(claim: MatrixClaim) -> Decision | None:
    """Try long vectors and large matrices of plain patterns: a constant that is a little too small fails only there."""
    if _arrays_in(claim, Inverse, Determinant, LeastEigenvalue, MatrixExp, Kronecker) or free_indices(
        (claim.left, claim.right)
    ):
        return None
    arrays = {array for part in claim.parts for array in part.atoms(Array)}
    nested = any(
        total.function.has(sympy.Sum, sympy.Product) or total.limits[1:]
        for total in (claim.left - claim.right).atoms(sympy.Sum, sympy.Product)
    )
    for size in LARGE[: 2 if nested or any(1 not in array.shape for array in arrays) else None]:
        sizes = dict.fromkeys(sizes_of(claim.parts), sympy.Integer(size))
        for pattern in PATTERNS:
            with suppress(OutOfReach):
                if (case := _instance(claim, Entries(sizes, pattern=pattern), sizes)) is None:
                    continue
                for place, left, right in case.pairs:
                    among = points(case.domain, symbols_of(left, right, case.guards), FILLINGS)
                    found = search(left, claim.relation, right, among, case.guards).refutation
                    if found and (example := found.counterexample):
                        where = ", ".join(f"{name} = {size}" for name in sizes)
                        example = replace(example, at={**case.at, **example.at})
                        return replace(
                            found, reason=f"With {where}. {place}{found.reason}", counterexample=example
                        )
    return None


def judge(claim: MatrixClaim, cases: Sequence[Instance], decide: Decide) -> Decision:
    """Return the worst decision on any entry. A witness gains the sizes and the numbers filled in."""
    decisions = []
    for case in cases:
        for place, left, right in case.pairs:
            decision = decide(Obligation(left, claim.relation, right, case.domain, tuple(case.guards)))
            if decision.verdict == "refuted":
                found = decision.counterexample
                found = found and replace(found, at={**case.at, **found.at})
                return replace(decision, counterexample=found, reason=place + decision.reason)
            decisions.append(decision)
    worst = min(decisions, key=lambda each: (each.verdict == "proved", each.verdict == "supported"))
    excluded = tuple(dict.fromkeys(each for decision in decisions for each in decision.excluded))
    return replace(worst, excluded=excluded, proof=(), certificate=None)


def _instance(claim: MatrixClaim, entries: Entries, sizes: Sizes) -> Instance | None:
    try:
        if any(
            each.lhs.is_commutative is False and sympy.false in _conditions(each, entries, sizes)
            for each in claim.conditions
            if isinstance(each, sympy.Eq)
        ):
            return None
        if isinstance(claim.left, LeastEigenvalue) and claim.right == 0:
            left, right = sympy.Matrix(entries.minors(claim.left.args[0], claim.relation == ">")), claim.right
        else:
            left, right = entries(claim.left), entries(claim.right)
        guards = [each for guard in claim.guards for each in _guards(guard, entries)]
        conditions = [
            each for condition in claim.conditions for each in _conditions(condition, entries, sizes)
        ]
    except Undefined:
        return None
    domain = _domain(conditions)
    if domain is None or any(side.has(sympy.nan, sympy.zoo) for side in (left, right)):
        return None
    if any(guard.kind == "nonzero" and guard.expr == 0 for guard in guards):
        return None
    if any(is_zero(determinant, domain) for determinant in entries.determinants):
        return None
    guards += [Guard("nonzero", determinant) for determinant in entries.determinants]
    domain = replace(domain, typical=claim.typical)
    pairs = _pairs(left, right)
    if isinstance(claim.left, LeastEigenvalue):
        pairs = tuple(("A principal minor has the wrong sign. ", a, b) for _, a, b in pairs)
    return Instance({**entries.sizes, **entries.values}, pairs, domain, tuple(guards))


def _pairs(left: Any, right: Any) -> tuple[tuple[str, Expr, Expr], ...]:
    shape = next((side.shape for side in (left, right) if isinstance(side, sympy.MatrixBase)), None)
    if shape is None:
        return (("", left, right),)
    left, right = (
        side if isinstance(side, sympy.MatrixBase) else sympy.zeros(*shape) for side in (left, right)
    )
    places = itertools.product(range(shape[0]), range(shape[1]))
    return tuple((f"Entry ({i + 1}, {j + 1}) fails. ", left[i, j], right[i, j]) for i, j in places)


def _guards(guard: Guard, entries: Entries) -> list[Guard]:
    """A guard inside sums stands for one guard at each value of their indices."""
    if not has_matrices(guard.expr):
        bound = tuple((name, entries(low), entries(high)) for name, low, high in guard.bound)
        return [Guard(guard.kind, entries(guard.expr), bound, guard.exponent and entries(guard.exponent))]
    if not guard.bound:
        value = entries(guard.expr)  # an inverse that does not exist stops the instance here
        return [] if guard.kind == "finite" else [Guard(guard.kind, value)]
    (index, low, high), *inner = guard.bound
    found = []
    for value in entries.between(low, high):
        bound = tuple((name, a.subs(index, value), b.subs(index, value)) for name, a, b in inner)
        found += _guards(Guard(guard.kind, guard.expr.subs(index, value), bound), entries)
    return found


def _conditions(condition: Basic, entries: Entries, sizes: Sizes) -> list[Basic]:
    """A condition on x_i holds for every i, and one between matrices for every entry."""
    if not has_matrices(condition):
        return [entries(condition)]
    if isinstance(condition.args[0], LeastEigenvalue) and condition.rhs == 0 and ">" in condition.rel_op:
        return [
            condition.func(each, 0) for each in entries.minors(condition.lhs.args[0], condition.rel_op == ">")
        ]
    indices = [index for index in free_indices([condition]) if index not in sizes]
    found, reach = [], set(entries.indices)
    shifts = [i.as_coeff_Add()[0] for each in condition.atoms(sympy.Indexed) for i in each.indices]
    if reach and any(shifts):  # it ties neighbours, so the indices between those in the claim count too
        reach |= set(
            map(sympy.Integer, range(1, min(int(max(reach)), MOST_TERMS) + max(0, -int(min(shifts))) + 1))
        )
    for values in itertools.product(sorted(reach), repeat=len(indices)):
        at = dict(zip(indices, values, strict=True))
        try:
            left, right = (entries(side.subs(at)) for side in condition.args)
        except Undefined:
            if indices:
                continue
            raise
        if any(side.has(sympy.nan, sympy.zoo, sympy.I) for side in (left, right)):
            raise Undefined
        found += [condition.func(a, b) for _, a, b in _pairs(left, right)]
    return found


def _domain(conditions: Sequence[Basic]) -> Domain | None:
    if sympy.false in conditions:
        return None
    try:
        return Domain.of(tuple(condition for condition in conditions if condition != sympy.true))
    except InputError:
        return None
