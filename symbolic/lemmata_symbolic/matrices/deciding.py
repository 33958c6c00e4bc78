"""Decide a claim about vectors, matrices or indexed symbols.

It is proved only by an argument that covers every size that the claim speaks of: the normal form,
or its entries when all sizes are fixed. Agreement at the sizes tried is `supported`.
"""

import itertools
from collections.abc import Sequence
from dataclasses import replace

import sympy
from sympy import Basic, Expr, Mul

from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.deciding.decide import decide
from lemmata_symbolic.deciding.decision import Decision
from lemmata_symbolic.deciding.domain import Domain
from lemmata_symbolic.matrices import trials
from lemmata_symbolic.matrices.arrays import Array, Inverse, explicit, has_matrices
from lemmata_symbolic.matrices.claim import MatrixClaim
from lemmata_symbolic.matrices.indices import free_indices, infer_arrays, sizes_of, unify
from lemmata_symbolic.matrices.normal_form import NormalForm
from lemmata_symbolic.matrices.shapes import NonConforming, Shaped, alike, conform
from lemmata_symbolic.notation import Differential, Elided
from lemmata_symbolic.reading.statement import Guard, Relation

__all__ = ["decide_matrices", "has_matrices"]


def decide_matrices(
    left: Expr, relation: Relation, right: Expr, domain: Domain, guards: Sequence[Guard] = ()
) -> Decision:
    """Decide `left relation right` for every size and all entries that the domain allows."""
    left, right = (explicit(s.tolist()) if isinstance(s, sympy.MatrixBase) else s for s in (left, right))
    claim = MatrixClaim(left, relation, right, tuple(domain.conditions), tuple(guards))
    try:
        forms = unify(claim.parts)
        claim, elided = _without_elided(claim.map(lambda part: part.xreplace(forms)))
        try:
            decision = _decide(_conformed(claim))
        except NonConforming as error:
            return _mismatch(claim, error)
    except OutOfReach as error:
        return Decision("undecided", "exact", f"Out of reach: {error}.")
    return replace(decision, reason=decision.reason + elided)


def _without_elided(claim: MatrixClaim) -> tuple[MatrixClaim, str]:
    """Dots before dW claim nothing about the dW terms, so those leave both sides."""
    dropped = {}
    for term in claim.left.atoms(Mul) | claim.right.atoms(Mul):
        others = [factor for factor in term.args if not isinstance(factor, Elided)]
        if len(others) == 1 and isinstance(others[0], Array | Differential):
            dropped[others[0]] = sympy.S.Zero
    left, right = claim.left.xreplace(dropped), claim.right.xreplace(dropped)
    if left.has(Elided) or right.has(Elided):
        raise OutOfReach("the dots stand for terms that are not printed")
    return replace(claim, left=left, right=right), " The elided terms are not compared." if dropped else ""


def _conformed(claim: MatrixClaim) -> MatrixClaim:
    sides = alike([conform(claim.left), conform(claim.right)], "compared with")
    if claim.relation != "=" and sides[0].shape:
        raise OutOfReach("an inequality between matrices may be meant entry by entry, or as a quadratic form")
    guards = []
    for guard in claim.guards:
        if not (cause := conform(guard.expr)).shape:
            guards.append(replace(guard, expr=cause.expr))
    conditions = tuple(map(_conformed_condition, claim.conditions))
    return MatrixClaim(sides[0].expr, claim.relation, sides[1].expr, conditions, tuple(guards))


def _conformed_condition(condition: Basic) -> Basic:
    if not has_matrices(condition):
        return condition
    if not condition.is_Relational:
        raise OutOfReach(f"the assumption {condition} is not covered")
    try:
        sides: list[Shaped] = alike([conform(side) for side in condition.args], "compared with")
    except NonConforming as error:
        raise InputError(f"in the assumption {condition}, {error}") from None
    if sides[0].shape and not isinstance(condition, sympy.Eq):
        raise OutOfReach(f"the assumption {condition} may be meant entry by entry, or as a quadratic form")
    return condition.func(sides[0].expr, sides[1].expr, evaluate=False)


def _mismatch(claim: MatrixClaim, error: NonConforming) -> Decision:
    """Shapes that differ as symbols refute a claim only if they differ at sizes that it allows."""
    for sizes in itertools.islice(trials.allowed_sizes(claim), 2 * trials.TRIED):
        sized = {
            array: Array(array.name, tuple(n.subs(sizes) for n in array.shape), array.kind, array.entries)
            for part in claim.parts
            for array in part.atoms(Array)
        }
        try:
            _conformed(claim.map(lambda part, change=sized | dict(sizes): part.xreplace(change)))  # type: ignore[misc]
        except NonConforming:
            return Decision("refuted", "exact", f"The shapes do not conform: {error}.")
    return Decision("undecided", "exact", f"The shapes differ ({error}), but the sizes may be equal.")


def _decide(claim: MatrixClaim) -> Decision:
    cases = ((sizes, list(trials.instances(claim, sizes))) for sizes in trials.allowed_sizes(claim))
    defined = (case for case in itertools.islice(cases, 3 * trials.TRIED) if case[1])
    first = next(defined, None)
    if first is None:
        raise OutOfReach("no vectors and matrices were found that meet the assumptions and have the inverses")
    # An inverse such as that of uu' exists only at size 1, where a proof "for every size" says nothing.
    vacuous = 1 in first[0].values() and (claim.left.has(Inverse) or claim.right.has(Inverse))
    if not vacuous and (proof := _prove(claim)):
        return proof
    tried = []
    for sizes, instances in itertools.chain([first], itertools.islice(defined, trials.TRIED - 1)):
        decision = trials.judge(claim, instances)
        place = ", ".join(f"{name} = {size}" for name, size in sizes.items())
        if decision.verdict not in ("proved", "supported"):
            return replace(decision, reason=f"With {place}. {decision.reason}") if place else decision
        tried.append(place)
    if first[0] or _is_sampled(claim, first[1]):
        where = f"at {'; '.join(sorted(tried))}" if first[0] else "for the entries tried"
        return Decision("supported", "sampling", f"It holds {where}, but no argument covers every case.")
    return replace(decision, reason="It was decided entry by entry.")


def _is_sampled(claim: MatrixClaim, instances: Sequence[trials.Instance]) -> bool:
    """Whether instances of a claim of fixed sizes leave anything out: other numbers, or other indices."""
    indices = set(free_indices((claim.left, claim.right)))
    unbounded = indices and (claim.left.has(sympy.Indexed) or claim.right.has(sympy.Indexed))
    return bool(unbounded) or any(set(instance.at) - indices for instance in instances)


def _prove(claim: MatrixClaim) -> Decision | None:
    """Compare normal forms. Conditions that have none are dropped, which only widens the domain."""
    form = NormalForm()
    try:
        arrays = infer_arrays(claim.parts)
        claim = _conformed(claim.map(lambda part: part.xreplace(arrays)))
        left, right = form.matrix(claim.left), form.matrix(claim.right)
        guards = [replace(guard, expr=form.scalar(guard.expr)) for guard in claim.guards]
        conditions = [each for condition in claim.conditions for each in _in_form(condition, form)]
        domain = Domain.of((*conditions, *form.facts()))
    except (OutOfReach, NonConforming, InputError):
        return None
    excluded: dict[Expr, None] = {}
    for word in dict.fromkeys([*left, *right]) or [()]:
        sides = (left.get(word, sympy.S.Zero), right.get(word, sympy.S.Zero))
        decision = decide(sides[0], claim.relation, sides[1], domain, guards)
        if decision.verdict != "proved":
            return None
        excluded |= {each.xreplace(form.meanings): None for each in decision.excluded}
    reason = "It follows from the normal form of products and sums" + (
        ", at every size" if sizes_of(claim.parts) else ""
    )
    if claim.left.has(Inverse) or claim.right.has(Inverse):
        reason += ", wherever the inverses exist"
    return Decision("proved", "exact", reason + ".", excluded=tuple(excluded))


def _in_form(condition: Basic, form: NormalForm) -> list[Basic]:
    if not has_matrices(condition):
        return [condition]
    if any(side.is_commutative is False for side in condition.args):
        return []
    try:
        return [condition.func(*map(form.scalar, condition.args))]
    except OutOfReach:
        return []
