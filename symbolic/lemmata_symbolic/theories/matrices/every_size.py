"""Prove a claim for every size, by comparing the normal forms of its sides."""

from dataclasses import replace

import sympy
from sympy import Basic, Expr

from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.core.arrays import Inverse, has_matrices
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.core.shapes import NonConforming
from lemmata_symbolic.proof.decision import Decide, Decision
from lemmata_symbolic.proof.rules import NORMAL_FORM
from lemmata_symbolic.proof.verdicts import by_rule
from lemmata_symbolic.theories.calculus.facts import whole
from lemmata_symbolic.theories.matrices import trials
from lemmata_symbolic.theories.matrices.claim import MatrixClaim, conformed
from lemmata_symbolic.theories.matrices.indices import infer_arrays, sizes_of
from lemmata_symbolic.theories.matrices.normal_form import NormalForm


def prove(claim: MatrixClaim, defined_at: trials.Sizes, decide: Decide) -> Decision | None:
    """Compare normal forms. Conditions that have none are dropped, which only widens the domain."""
    inverts = any(part.has(Inverse) for part in claim.parts)
    if inverts and 1 in defined_at.values():
        return None  # the inverse of uu' exists only at size 1, where "for every size" says nothing
    try:
        arrays = infer_arrays(claim.parts)
        claim = conformed(claim.map(lambda part: part.xreplace(arrays)))
        sizes = [c for n in sizes_of(claim.parts) for c in (whole(n), n >= 1)]
        form = NormalForm(Domain.of((*(c for c in claim.conditions if not has_matrices(c)), *sizes)))
        left, right = form.matrix(claim.left), form.matrix(claim.right)
        guards = [
            replace(guard, expr=form.scalar(guard.expr))
            for guard in claim.guards
            if guard.kind != "finite" or not guard.expr.has(Inverse)
        ]
        conditions = [each for condition in claim.conditions for each in _in_form(condition, form)]
        domain = Domain.of((*conditions, *form.facts(), *sizes))
    except (OutOfReach, NonConforming, InputError):
        return None
    excluded: dict[Expr, None] = {}
    for word in dict.fromkeys([*left, *right]) or [()]:
        sides = (left.get(word, sympy.S.Zero), right.get(word, sympy.S.Zero))
        decision = decide(Obligation(sides[0], claim.relation, sides[1], domain, tuple(guards)))
        if decision.verdict != "proved" or decision.assumed:
            return None
        excluded |= {each.xreplace(form.meanings): None for each in decision.excluded}
    reason = "It follows from the normal form of products and sums" + (
        ", at every size" if sizes_of(claim.parts) else ""
    )
    if inverts:
        reason += ", wherever the inverses exist"
    return replace(by_rule(NORMAL_FORM, reason + "."), excluded=tuple(excluded))


def _in_form(condition: Basic, form: NormalForm) -> list[Basic]:
    if not has_matrices(condition):
        return [condition]
    if any(side.is_commutative is False for side in condition.args):
        return []
    try:
        return [condition.func(*map(form.scalar, condition.args))]
    except OutOfReach:
        return []
