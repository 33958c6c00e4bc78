"""Decide a claim about vectors, matrices or indexed symbols.

It is proved only by an argument that covers every size that the claim speaks of: the normal form,
or its entries when all sizes are fixed. Agreement at the sizes tried is `supported`.
"""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from operator import methodcaller
from typing import Any

import sympy
from sympy import Expr, Mul, Symbol

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.core.arrays import Array, Inverse, explicit, has_matrices
from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.core.shapes import NonConforming, conform
from lemmata_symbolic.core.statement import Guard
from lemmata_symbolic.latex.parser.guards import guards_of
from lemmata_symbolic.notation import Differential, Elided, Gradient, Transposed, symbol
from lemmata_symbolic.proof.decision import WORST_FIRST, Decide, Decision, out_of_reach, undecided
from lemmata_symbolic.proof.rules import SHAPES
from lemmata_symbolic.proof.verdicts import by_rule
from lemmata_symbolic.theories.matrices import trials
from lemmata_symbolic.theories.matrices.calculus import without_derivatives
from lemmata_symbolic.theories.matrices.claim import MatrixClaim, conformed, definite_arrays
from lemmata_symbolic.theories.matrices.every_size import prove
from lemmata_symbolic.theories.matrices.indices import free_indices, sizes_of, unify
from lemmata_symbolic.theories.matrices.powers import counter_of_powers, decide_powers
from lemmata_symbolic.theories.matrices.series import decide_series
from lemmata_symbolic.theories.matrices.spectra import prove_by_eigenvalues
from lemmata_symbolic.theories.matrices.sums import over_squares, prove_sums

__all__ = ["decide_matrices", "has_matrices"]

LAYOUT = "Entry (i, j) of the derivative in a matrix is that in its entry (i, j)."


def decide_matrices(obligation: Obligation, decide: Decide) -> Decision:
    """Decide an obligation for every size and all entries that its domain allows. `decide` takes the scalars."""
    relation, domain, guards = obligation.relation, obligation.domain, obligation.guards
    left, right = obligation.left, obligation.right
    left, right = (explicit(s.tolist()) if isinstance(s, sympy.MatrixBase) else s for s in (left, right))
    taken = sympy.Tuple(left, right, *(guard.expr for guard in guards)).atoms(sympy.Derivative)
    moving = {(each.expr.name, x) for each in taken if isinstance(each.expr, Array) for x in each.variables}
    guards = tuple(g for g in guards if g.kind != "finite" or not has_matrices(g.expr) or g.expr.has(Inverse))
    guards = tuple(g for g in guards if not (g.kind == "finite" and g.expr.has(sympy.Derivative, Gradient)))
    claim = MatrixClaim(left, relation, right, domain.conditions, guards, domain.typical)
    try:
        if (left - right).has(sympy.oo) and (by_terms := decide_series(claim, decide)):
            return by_terms
        forms = unify(claim.parts)
        claim, elided = _without_elided(_with_symmetry(claim.map(lambda part: part.xreplace(forms))))
        whole = partial(_on_either_layout, moving=moving, decide=decide)
        n = counter_of_powers(claim := _with_values(claim))
        decision = whole(claim) if n is None else decide_powers(claim, n, whole)
    except OutOfReach as error:
        return out_of_reach(error)
    return replace(decision, reason=decision.reason + elided)


def _on_either_layout(claim: MatrixClaim, moving: set[tuple[str, Symbol]], decide: Decide) -> Decision:
    """Authors lay the derivative in a vector out as a column or as a row. It fails only if it does both ways."""
    sides = sympy.Tuple(claim.left, claim.right)
    variables = {each.args[1] for each in sides.atoms(Gradient)}
    arrays = {(each, x) for each in sides.atoms(Array) for name, x in moving if each.name == name}
    decisions = []
    for by_rows in (False, True)[: 1 + any(x.shape[1] == 1 for x in variables if isinstance(x, Array))]:
        plain = claim
        try:
            left, right = (without_derivatives(side, arrays, by_rows) for side in sides)
            plain = replace(claim, left=left, right=right)
            if (left, right) != tuple(sides):
                poles = (
                    each
                    for each in guards_of(conformed(plain).left) + guards_of(conformed(plain).right)
                    if each.kind == "nonzero"
                )
                plain = replace(plain, guards=(*plain.guards, *poles))
            decisions.append(_decide(conformed(plain), decide))
        except NonConforming as error:
            if plain is claim and sides.has(Gradient, sympy.Derivative):
                raise OutOfReach(f"the shapes do not conform: {error}") from None
            decisions.append(_mismatch(plain, error))
        if decisions[-1].verdict == "proved":
            break
    best = max(decisions, key=lambda each: (WORST_FIRST.index(each.verdict), each.counterexample is not None))
    if not any(isinstance(x, Array) and 1 not in x.shape for x in variables):
        return best
    if best.verdict == "refuted" and any(x.form == "symmetric" for x in variables):
        raise OutOfReach("authors differ on the derivative in a symmetric matrix")
    return replace(best, trusted=(*best.trusted, LAYOUT))


def _with_values(claim: MatrixClaim) -> MatrixClaim:
    """Put in each matrix that an assumed equation gives in terms of others."""
    for condition in claim.conditions:
        for name, value in (condition.args, condition.args[::-1]) if isinstance(condition, sympy.Eq) else ():
            is_free = isinstance(name, Array) and (
                name.form == "general" or (isinstance(value, Array) and value.form == name.form)
            )
            if (
                is_free
                and not value.has(name)
                and not sympy.Tuple(claim.left, claim.right).has(Gradient, sympy.Derivative)
            ):
                with suppress(NonConforming):
                    if conform(value).shape == name.shape:
                        rest = replace(
                            claim, conditions=tuple(each for each in claim.conditions if each != condition)
                        )
                        kept = tuple(Guard("finite", each) for each in value.atoms(Inverse))
                        return _with_values(
                            replace(rest, guards=(*rest.guards, *kept)).map(
                                methodcaller("xreplace", {name: value})
                            )
                        )
    return claim


def _with_symmetry(claim: MatrixClaim) -> MatrixClaim:
    """Move each assumption S = S' into the matrix itself, where the normal form can use it."""
    stated = {
        condition: side
        for condition in claim.conditions
        if isinstance(condition, sympy.Eq)
        for side in condition.args
        if isinstance(side, Array) and Transposed(side) in condition.args and side.shape[0] == side.shape[1]
    }
    square = (*stated.values(), *(a for a in definite_arrays(claim.conditions) if a.shape[0] == a.shape[1]))
    symmetric = {a: Array(a.name, a.shape, "symmetric", a.entries) for a in square if a.form == "general"}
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
    return undecided(f"The shapes differ ({error}), but the sizes may be equal.")


def _decide(claim: MatrixClaim, decide: Decide) -> Decision:
    if any(size.is_Integer and size > max(trials.SIZES) for size in _shapes(claim)):
        return _prove_widened(claim, decide, f"matrices are written out only up to size {max(trials.SIZES)}")
    defined = _defined(claim)
    first = next(defined, None)
    if first is None:
        return _prove_widened(
            claim, decide, "no small matrices were found that meet the assumptions and have the inverses"
        )
    if (
        proof := prove(claim.map(over_squares), first[0], decide)
        or prove_sums(claim, decide)
        or prove_by_eigenvalues(claim, decide)
    ):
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
