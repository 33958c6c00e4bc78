"""Series that are linear in the terms of unknown sequences, as a power series and its derivatives are."""

from dataclasses import replace

import sympy
from sympy import Expr, Indexed, S

from lemmata_symbolic.core.arrays import Array, has_matrices
from lemmata_symbolic.core.binders import Bound, substitute
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.proof import rules
from lemmata_symbolic.proof.decision import Decide, Decision
from lemmata_symbolic.proof.verdicts import by_rule, by_zero_test
from lemmata_symbolic.theories.calculus.facts import whole
from lemmata_symbolic.theories.matrices.claim import MatrixClaim

CONVERGE = "The series converge."
FARTHEST = 12
_K = Bound("k", real=True, dummy_index=0)


def decide_series(claim: MatrixClaim, decide: Decide) -> Decision | None:
    """Compare the weights of each term. A sequence that ends is an instance, if nothing is assumed of it."""
    gap = claim.left - claim.right
    series = {each: _by_entry(each) for each in gap.atoms(sympy.Sum) if each.has(Indexed, S.Infinity)}
    found = {each: parts for each, parts in series.items() if parts}
    marks = {each: sympy.Dummy(real=True) for each in found}
    rest = gap.xreplace(marks)
    weights = {each: rest.diff(mark) for each, mark in marks.items()}
    places = [entry.indices[0] for entry in rest.atoms(Indexed)]
    if claim.relation != "=" or not found or len(found) < len(series) or gap.has(Array):
        return None
    if any(weight.has(Indexed, *marks.values()) for weight in weights.values()) or not all(
        p.is_Integer for p in places
    ):
        return None
    last = max([*places, *(low for parts in found.values() for _, low in parts)])
    if any(last - low > FARTHEST for parts in found.values() for _, low in parts):
        return None

    def up_to(end: Expr) -> dict[Expr, Expr]:
        return {
            each: sympy.Add(*(term.xreplace({_K: S(j)}) for term, low in parts for j in range(low, end + 1)))
            for each, parts in found.items()
        }

    plain = Domain().also(*(each for each in claim.conditions if not has_matrices(each)))
    general = sympy.Add(*(weights[each] * term for each, parts in found.items() for term, _ in parts))
    guards = tuple(guard for guard in claim.guards if not guard.bound and not guard.expr.has(sympy.Sum))
    left, right = (side.xreplace(up_to(last + 2)) for side in (claim.left, claim.right))
    if (left - right).has(S.NaN, S.ComplexInfinity):
        return None
    decision = decide(Obligation(left, "=", right, plain, guards))
    if decision.verdict == "refuted" and not any(map(has_matrices, claim.conditions)):
        return replace(decision, reason=f"With the terms after index {last + 2} zero. {decision.reason}")
    letters = {entry: sympy.Dummy(real=True) for entry in general.atoms(Indexed)}
    if decision.verdict == "proved" and by_zero_test(
        general.xreplace(letters), plain.also(whole(_K), last < _K)
    ):
        return replace(by_rule(rules.REINDEXING), excluded=decision.excluded, trusted=(CONVERGE,))
    return None


def _by_entry(series: Expr) -> list[tuple[Expr, Expr]]:
    """Return the parts of a series, each as a term in the k-th entry of one sequence, with its first k."""
    (index, low, high), parts = series.limits[0], []
    if series.limits[1:] or high is not S.Infinity or not low.is_Integer:
        return []
    for term in sympy.Add.make_args(sympy.expand_mul(series.function, deep=False)):
        weight, entry = term.as_independent(Indexed, as_Add=False)
        if not (
            isinstance(entry, Indexed) and entry.rank == 1 and (shift := entry.indices[0] - index).is_Integer
        ):
            return []
        parts.append((substitute(weight * entry, {index: _K - shift}), low + shift))
    return parts
