"""Prove a claim for every size, by comparing the normal forms of its sides."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import sympy
from sympy import Basic, Expr, S

from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.core.arrays import Array, Inverse, has_matrices
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.core.shapes import NonConforming
from lemmata_symbolic.core.statement import Guard
from lemmata_symbolic.notation import Determinant, LeastEigenvalue, Trace, Transposed, symbol
from lemmata_symbolic.proof.decision import Decide, Decision
from lemmata_symbolic.proof.rules import INNER_PRODUCTS, NORMAL_FORM, PRODUCT_OF_NORMS
from lemmata_symbolic.proof.verdicts import by_rule
from lemmata_symbolic.theories.averages import MOST_VECTORS, coordinates, holds_in_coordinates
from lemmata_symbolic.theories.calculus.facts import whole
from lemmata_symbolic.theories.existence import Undefined, exclusions
from lemmata_symbolic.theories.matrices import trials, words
from lemmata_symbolic.theories.matrices.claim import MatrixClaim, conformed, definite_arrays
from lemmata_symbolic.theories.matrices.completion import complete
from lemmata_symbolic.theories.matrices.functions import FullForm
from lemmata_symbolic.theories.matrices.indices import infer_arrays, sizes_of
from lemmata_symbolic.theories.matrices.normal_form import Combination, rows_of


def prove(claim: MatrixClaim, defined_at: trials.Sizes, decide: Decide) -> Decision | None:
    """Compare normal forms. Conditions that have none are dropped, which only widens the domain."""
    inverts = any(part.has(Inverse) for part in claim.parts)
    if inverts and 1 in defined_at.values():
        return None  # the inverse of uu' exists only at size 1, where "for every size" says nothing
    with suppress(OutOfReach, NonConforming, InputError):
        arrays = infer_arrays(claim.parts)
        comparison = _Comparison(conformed(claim.map(lambda part: part.xreplace(arrays))), decide)
        proof = comparison.proof()
        for _ in () if proof or not comparison.form.rules else complete(comparison.form):
            if proof := comparison.proof():
                break
        if proof:
            scope = (
                ", at every size" * bool(sizes_of(claim.parts)) + ", wherever the inverses exist" * inverts
            )
            return replace(proof, reason=f"{proof.reason.rstrip('.')}{scope}.")
    return None


class _Comparison:
    def __init__(self, claim: MatrixClaim, decide: Decide) -> None:
        self.decide = decide
        claim = _as_quadratic_form(claim)
        definite = definite_arrays(claim.conditions)
        if claim.relation != "=":  # a definite matrix is the square of a symmetric one
            roots = {each: Array(f"{each.name}^(1/2)", each.shape, "symmetric") for each in definite}
            definite = {roots[each]: strict for each, strict in definite.items()}
            claim = claim.map(lambda part: part.xreplace({each: root**2 for each, root in roots.items()}))
        self.claim = claim
        self.sizes = [c for n in sizes_of(claim.parts) for c in (whole(n), n >= 1)]
        self.form = FullForm(Domain.of((*(c for c in claim.conditions if not has_matrices(c)), *self.sizes)))
        self.definite = [each for each, strict in definite.items() if strict]
        regular = [
            c.lhs.args[0]
            for c in claim.conditions
            if isinstance(c, sympy.Ne | sympy.Gt) and isinstance(c.lhs, Determinant) and c.rhs == 0
        ]
        for each in (
            *self.definite,
            *regular,
            *(inverse.args[0] for part in claim.parts for inverse in part.atoms(Inverse)),
        ):
            self.form.inverse(self.form.matrix(each))
        for each in claim.conditions:
            if isinstance(each, sympy.Eq) and any(side.is_commutative is False for side in each.args):
                self.form.assume(self.form.matrix(each.lhs - each.rhs))

    def proof(self) -> Decision | None:
        form, claim = self.form, self.claim
        left, right = form.matrix(claim.left), form.matrix(claim.right)
        guards = tuple(
            replace(guard, expr=form.scalar(guard.expr))
            for guard in claim.guards
            if guard.kind != "finite" or not guard.expr.has(Inverse)
        )
        if claim.relation != "=":
            attempts = (self._compared, self._by_norms, self._in_coordinates)
            return next(filter(None, (attempt(left, right, guards) for attempt in attempts)), None)
        return next(
            filter(None, (self._compared(a, b, guards) for a, b in self._multiples(left, right))), None
        )

    def domain(self) -> Domain:
        form = self.form
        conditions = [each for condition in self.claim.conditions for each in _in_form(condition, form)]
        for each in self.definite:
            conditions += [form.scalar(Determinant(each)) > 0] * any(
                p.has(Determinant) for p in self.claim.parts
            )
        known = Domain.of((*conditions, *self.sizes))
        return known.also(*form.facts(known))

    def _multiples(self, left: Combination, right: Combination) -> Iterator[tuple[Combination, Combination]]:
        """Two sides are equal if their products with a matrix that has an inverse are."""
        yield left, right
        if self.claim.left.is_commutative is False or self.claim.right.is_commutative is False:
            shaped = self.claim.left if self.claim.left.is_commutative is False else self.claim.right
            for matrix, size in self.form.inverted_sums():
                if size == rows_of(shaped):
                    yield self.form.times(matrix, left), self.form.times(matrix, right)
                if size == rows_of(shaped, 1):
                    yield self.form.times(left, matrix), self.form.times(right, matrix)

    def _compared(self, left: Combination, right: Combination, guards: tuple[Guard, ...]) -> Decision | None:
        domain, excluded = self.domain(), dict[Expr, None]()
        for word in sorted(
            {*left, *right} or [()], key=lambda each: (each in left and each in right, words.order(each))
        ):
            sides = (left.get(word, S.Zero), right.get(word, S.Zero))
            decision = self.decide(
                Obligation(sides[0], self.claim.relation, sides[1], domain, guards, proof_only=True)
            )
            if decision.verdict != "proved" or decision.assumed:
                return None
            excluded |= {each.xreplace(self.form.meanings): None for each in decision.excluded}
        reason = "It follows from the normal form of products and sums."
        return replace(by_rule(NORMAL_FORM, reason), excluded=tuple(excluded))

    def _by_norms(self, left: Combination, right: Combination, guards: tuple[Guard, ...]) -> Decision | None:
        """Put for a squared length any share of its bound."""
        sides, share = sympy.Tuple(left.get((), S.Zero), right.get((), S.Zero)), symbol("share#")
        for name, bound in list(self.form.bounds(sides)):
            if bound.free_symbols <= sides.free_symbols:
                first, second = sides.xreplace({name: share * bound})
                domain = self.domain().also(share >= 0, share <= 1)
                decision = self.decide(
                    Obligation(first, self.claim.relation, second, domain, guards, proof_only=True)
                )
                if decision.verdict == "proved" and not (decision.assumed or decision.excluded):
                    return by_rule(PRODUCT_OF_NORMS)
        return None

    def _in_coordinates(
        self, left: Combination, right: Combination, guards: tuple[Guard, ...]
    ) -> Decision | None:
        """Each trace of W'W is the squared length of W."""
        form, relation = self.form, self.claim.relation
        gap = (left.get((), S.Zero) - right.get((), S.Zero)) * (1 if ">" in relation else -1)
        vectors = form.halves(gap)
        if relation == "!=" or not 0 < len(vectors) <= MOST_VECTORS:
            return None

        def inner(a: words.Word, b: words.Word) -> Expr:
            product = form.collect([(words.transpose(a) + b, S.One)])
            return sympy.Add(*(c * form.trace(word, a[-1].shape[1]) for word, c in product.items()))

        unknowns = {name for a in vectors for b in vectors for name in inner(a, b).free_symbols}
        values, domain = coordinates(vectors, inner, unknowns), self.domain()
        real = Domain(tuple(each for each in domain.conditions if not isinstance(each, sympy.Contains)))
        with suppress(Undefined):
            if holds_in_coordinates(gap, "=" not in relation, real, values):
                excluded = exclusions(guards, domain)
                return replace(
                    by_rule(INNER_PRODUCTS), excluded=tuple(each.xreplace(form.meanings) for each in excluded)
                )
        return None


def _as_quadratic_form(claim: MatrixClaim) -> MatrixClaim:
    """M ≻ 0 says that M is symmetric, and that v'Mv is positive for each v other than zero."""
    if not isinstance(claim.left, LeastEigenvalue):
        return claim
    (matrix,), form = claim.left.args, FullForm(Domain())
    if claim.right != 0 or form.matrix(matrix) != form.transpose(form.matrix(matrix)):
        raise OutOfReach("the matrix is not shown to be symmetric")
    v = Array("v#", (rows_of(matrix), S.One))
    nonzero = sympy.Gt(Trace(Transposed(v) * v), 0, evaluate=False)
    return replace(claim, left=Trace(Transposed(v) * matrix * v), conditions=(*claim.conditions, nonzero))


def _in_form(condition: Basic, form: FullForm) -> list[Basic]:
    if not has_matrices(condition):
        return [condition]
    if any(side.is_commutative is False or side.has(LeastEigenvalue) for side in condition.args):
        return []
    try:
        return [condition.func(*map(form.scalar, condition.args))]
    except OutOfReach:
        return []
