"""Decide a claim about vectors, matrices or indexed symbols.

It is proved only by an argument that covers every size that the claim speaks of: the normal form,
or its entries when all sizes are fixed. Agreement at the sizes tried is `supported`.
"""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from operator import methodcaller
from typing import Any

import sympy
from sympy import Expr, Mul

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.core.arrays import Array, Inverse, explicit, has_matrices
from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.core.shapes import NonConforming, conform
from lemmata_symbolic.notation import Differential, Elided, Transposed, symbol
from lemmata_symbolic.proof.decision import Decide, Decision
from lemmata_symbolic.proof.rules import SHAPES
from lemmata_symbolic.proof.verdicts import by_rule
from lemmata_symbolic.theories.matrices import trials
from lemmata_symbolic.theories.matrices.claim import MatrixClaim, conformed
from lemmata_symbolic.theories.matrices.every_size import prove
from lemmata_symbolic.theories.matrices.indices import free_indices, sizes_of, unify

__all__ = ["decide_matrices", "has_matrices"]


def decide_matrices(obligation: Obligation, decide: Decide) -> Decision:
    """Decide an obligation for every size and all entries that its domain allows. `decide` takes the scalars."""
    relation, domain, guards = obligation.relation, obligation.domain, obligation.guards
    left, right = obligation.left, obligation.right
    left, right = (explicit(s.tolist()) if isinstance(s, sympy.MatrixBase) else s for s in (left, right))
    guards = tuple(g for g in guards if g.kind != "finite" or not has_matrices(g.expr) or g.expr.has(Inverse))
    claim = MatrixClaim(left, relation, right, domain.conditions, guards, domain.typical)
    try:
        forms = unify(claim.parts)
        claim, elided = _without_elided(_with_symmetry(claim.map(lambda part: part.xreplace(forms))))
        try:
            decision = _decide(conformed(claim), decide)
        except NonConforming as error:
            return _mismatch(claim, error)
    except OutOfReach as error:
        return Decision("undecided", "exact", f"Out of reach: {error}.")
    return replace(decision, reason=decision.reason + elided)


def _with_symmetry(claim: MatrixClaim) -> MatrixClaim:
    """Move each assumption S = S' into the matrix itself, where the normal form can use it."""
    stated = {
        condition: side
        for condition in claim.conditions
        if isinstance(condition, sympy.Eq)
        for side in condition.args
        if isinstance(side, Array) and Transposed(side) in condition.args and side.shape[0] == side.shape[1]
    }
    symmetric = {
        a: Array(a.name, a.shape, "symmetric", a.entries) for a in stated.values() if a.form == "general"
    }
    others = tuple(condition for condition in claim.conditions if condition not in stated)
    return replace(claim, conditions=others).map(lambda part: part.xreplace(symmetric))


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


def _mismatch(claim: MatrixClaim, error: NonConforming) -> Decision:
    """Shapes that differ as symbols refute a claim only if they differ at sizes that it allows."""
    for sizes in itertools.islice(trials.allowed_sizes(claim), 2 * trials.TRIED):
        try:
            conformed(_resized(claim, sizes).map(methodcaller("xreplace", sizes)))
        except NonConforming:
            return by_rule(SHAPES, f"The shapes do not conform: {error}.")
    return Decision("undecided", "exact", f"The shapes differ ({error}), but the sizes may be equal.")


def _decide(claim: MatrixClaim, decide: Decide) -> Decision:
    if any(size.is_Integer and size > max(trials.SIZES) for size in _shapes(claim)):
        return _prove_widened(claim, decide, f"matrices are written out only up to size {max(trials.SIZES)}")
    if any(
        condition.is_Relational and condition.lhs.is_commutative is False for condition in claim.conditions
    ):
        return _prove_widened(claim, decide, "of the assumptions between matrices, only symmetry is used")
    defined = _defined(claim)
    first = next(defined, None)
    if first is None:
        return _prove_widened(
            claim, decide, "no small matrices were found that meet the assumptions and have the inverses"
        )
    if proof := prove(claim, first[0], decide):
        return proof
    tried = []
    for sizes, instances in itertools.chain([first], itertools.islice(defined, trials.TRIED - 1)):
        decision = trials.judge(claim, instances, decide)
        place = ", ".join(f"{name} = {size}" for name, size in sizes.items())
        if decision.verdict not in ("proved", "supported"):
            return replace(decision, reason=f"With {place}. {decision.reason}") if place else decision
        tried.append(place)
    if first[0] and (refutation := trials.refute_at_large_sizes(claim)):
        return refutation
    if first[0] or _is_sampled(claim, first[1]):
        where = f"at {'; '.join(sorted(tried))}" if first[0] else "for the entries tried"
        return Decision("supported", "sampling", f"It holds {where}, but no argument covers every case.")
    return replace(decision, reason="It was decided entry by entry.")


def _defined(claim: MatrixClaim) -> Iterator[tuple[trials.Sizes, list[trials.Instance]]]:
    """Yield the sizes at which the claim has instances, with those."""
    for sizes in itertools.islice(trials.allowed_sizes(claim), 3 * trials.TRIED):
        if instances := list(trials.instances(claim, sizes)):
            yield sizes, instances


def _shapes(claim: MatrixClaim) -> set[Expr]:
    return {size for part in claim.parts for array in part.atoms(Array) for size in array.shape}


def _resized(claim: MatrixClaim, sizes: Mapping[Any, Expr]) -> MatrixClaim:
    change = {
        array: Array(array.name, tuple(n.xreplace(sizes) for n in array.shape), array.form, array.entries)
        for part in claim.parts
        for array in part.atoms(Array)
    }
    return claim.map(lambda part: part.xreplace(change))


def _prove_widened(claim: MatrixClaim, decide: Decide, obstacle: str) -> Decision:
    """Where no instance can be tried, a proof for all matrices of all sizes still settles a claim."""
    large = {n: symbol(f"size#{n}") for n in _shapes(claim) if n.is_Integer and n > max(trials.SIZES)}
    sizes = sizes_of(claim.parts)
    plain = tuple(c for c in claim.conditions if not has_matrices(c) and not c.has(*sizes))
    wide = _resized(replace(claim, conditions=plain), large)
    premises = any(has_matrices(c) for c in claim.conditions)
    for inverse in {each for part in claim.parts for each in part.atoms(Inverse)}:
        if premises or not _keeps_rank(inverse):
            raise OutOfReach(f"an inverse may not exist under the assumptions, and {obstacle}")
    first = next(_defined(wide), None)
    if any(part.has(Inverse) for part in claim.parts):  # A - A' has an inverse only at even sizes
        room = max((n for n in _shapes(wide) if n.is_Integer), default=1)
        for size in map(sympy.Integer, (1, 2)):
            if not any(trials.instances(wide, dict.fromkeys(sizes_of(wide.parts), size + room))):
                raise OutOfReach(f"an inverse may not exist at these sizes, and {obstacle}")
    if first is None or (proof := prove(wide, first[0], decide)) is None:
        raise OutOfReach(obstacle)
    return proof


def _keeps_rank(inverse: Expr) -> bool:
    """Whether an inverse that exists at small sizes exists at large ones: all in it is square, or it stays small."""
    shape = conform(inverse).shape
    return (
        all(a.shape[0] == a.shape[1] for a in inverse.atoms(Array)) or not shape or shape[0] in trials.SIZES
    )


def _is_sampled(claim: MatrixClaim, instances: Sequence[trials.Instance]) -> bool:
    """Whether instances of a claim of fixed sizes leave anything out: other numbers, or other indices."""
    indices = set(free_indices((claim.left, claim.right)))
    unbounded = indices and (claim.left.has(sympy.Indexed) or claim.right.has(sympy.Indexed))
    return bool(unbounded) or any(set(instance.at) - indices for instance in instances)
