"""Claims about sums of entries that the normal form does not settle: by induction, or as averages."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import sympy
from sympy import Basic, Dummy, Expr, Indexed, Symbol

from lemmata_symbolic.algebra.signs import sign
from lemmata_symbolic.core.arrays import Array, Explicit, has_matrices
from lemmata_symbolic.core.binders import rebuilt, substitute
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.core.statement import Guard
from lemmata_symbolic.notation import Expectation, function, symbol
from lemmata_symbolic.proof.decision import Decide, Decision
from lemmata_symbolic.theories.averages import by_averaging
from lemmata_symbolic.theories.calculus.facts import whole
from lemmata_symbolic.theories.existence import Undefined, exclusions
from lemmata_symbolic.theories.matrices.claim import MatrixClaim
from lemmata_symbolic.theories.matrices.indices import free_indices, sizes_of
from lemmata_symbolic.theories.sequences.ranges import opened, outermost


def prove_sums(claim: MatrixClaim, decide: Decide) -> Decision | None:
    sides = sympy.Tuple(claim.left, claim.right)
    if sympy.Tuple(*claim.parts).has(Array, Explicit) or not sides.has(sympy.Sum, sympy.Product):
        return None
    counts = [each for n in sizes_of(claim.parts) for each in (whole(n), n >= 1)]
    plain = Domain().also(*(each for each in claim.conditions if not has_matrices(each)), *counts)
    has_weights = any(isinstance(each, sympy.Eq) and each.has(sympy.Sum) for each in claim.conditions)
    for is_weighted in (False, True)[: 1 + has_weights] if claim.relation != "=" else ():
        if proof := _as_averages(claim, plain, is_weighted):
            return proof
    terms = claim.map(lambda part: part.replace(lambda e: isinstance(e, Indexed), _as_call))
    decision = decide(
        Obligation(terms.left, claim.relation, terms.right, plain, terms.guards, proof_only=True)
    )
    return decision if decision.verdict == "proved" and not decision.assumed else None


def over_squares(expr: Expr) -> Any:
    """Write each sum over the pairs i < j of a symmetric polynomial as half of that over all i ≠ j."""

    def squared(total: Expr) -> Expr:
        if not isinstance(inner := opened(total)[0], sympy.Sum):
            return total
        (term, j, first, last), (_, i, low, high) = opened(inner), opened(total)
        is_below = (first, last) == (1, i - 1) and low in (1, 2)
        is_above = (first, low) == (i + 1, 1) and high in (last, last - 1) and not last.has(i)
        marked = term.xreplace({each: Dummy() for each in term.atoms(Indexed)})
        swapped = substitute(term, {i: j, j: i})
        if not ((is_below or is_above) and marked.is_polynomial() and sympy.expand(term - swapped) == 0):
            return total
        n = high if is_below else last
        return (sympy.Sum(term, (j, 1, n), (i, 1, n)) - sympy.Sum(substitute(term, {j: i}), (i, 1, n))) / 2

    return expr.xreplace({total: squared(total) for total in outermost(expr)})


def _as_call(entry: Expr) -> Expr:
    return function(f"{entry.base}{'_' * entry.rank}")(*entry.indices)


def _as_averages(claim: MatrixClaim, domain: Domain, is_weighted: bool) -> Decision | None:
    """A sum from 1 to n is n times a mean. With weights that add up to 1 in every term, it is a mean itself."""
    totals = sympy.Tuple(claim.left, claim.right).atoms(sympy.Sum, sympy.Product)
    ranges = {limits[1:] for each in totals for limits in each.limits}
    if len(ranges) != 1 or free_indices((claim.left, claim.right)):
        return None
    ((low, n),) = ranges
    entries = sympy.Tuple(*claim.parts).atoms(Indexed)
    if low != 1 or n.is_infinite or not all(each.rank == 1 and each.indices[0].is_Symbol for each in entries):
        return None
    names = {each: symbol(f"{each.base}#") for each in entries}
    pointwise = [
        each for each in claim.conditions if has_matrices(each) and not each.has(sympy.Sum, sympy.Product)
    ]
    general = (
        each
        for each in pointwise
        if len(free_indices([each])) == 1 and not each.has(*domain.symbols & {*free_indices([each])})
    )
    domain = domain.also(*(rebuilt(each, [side.xreplace(names) for side in each.args]) for each in general))
    weights = (
        names[each.lhs.function]
        for each in claim.conditions
        if isinstance(each, sympy.Eq)
        and each.rhs == 1
        and isinstance(each.lhs, sympy.Sum)
        and each.lhs.function in names
        and each.lhs.limits[0][1:] == (low, n)
    )
    weight = next((each for each in weights if is_weighted and sign(each, domain) in ("+", "0+")), None)

    def averaged(expr: Basic) -> Any:
        if not isinstance(expr, sympy.Sum | sympy.Product):
            return expr.func(*map(averaged, expr.args)) if expr.has(*totals) else expr
        body, index, *_ = opened(expr)
        inner = {each: name for each, name in names.items() if each.indices == (index,)}
        body = averaged(body).xreplace(inner)
        if body.has(index, Indexed) or (isinstance(expr, sympy.Product) and sign(body, domain) != "+"):
            raise Undefined
        body = (
            sympy.expand_log(sympy.log(body), force=body.is_Pow and sign(body.base, domain) == "+")
            if isinstance(expr, sympy.Product)
            else body
        )
        if weight is not None and (body := body / weight).has(weight):
            raise Undefined
        inner_means, rest = sympy.sift(
            sympy.Mul.make_args(body), lambda f: f == n or isinstance(f, Expectation), binary=True
        )
        mean = sympy.Mul(*inner_means) * Expectation(sympy.Mul(*rest)) * (n if weight is None else 1)
        return mean if isinstance(expr, sympy.Sum) else sympy.exp(mean)

    def mean(body: Expr) -> Expr:
        terms = (
            term.as_independent(*names.values(), as_Add=False)
            for term in sympy.Add.make_args(sympy.expand(body))
        )
        return sympy.Add(*(scale * (rest if rest.is_number else Expectation(rest)) for scale, rest in terms))

    with suppress(Undefined):
        variables: set[Symbol] = set(names.values())
        left, right = averaged(claim.left), averaged(claim.right)
        for each in () if is_weighted else claim.conditions:
            is_total = (
                isinstance(each, sympy.Eq) and isinstance(each.lhs, sympy.Sum) and not has_matrices(each.rhs)
            )
            if is_total and [limits[1:] for limits in each.lhs.limits] == [(low, n)]:
                domain = domain.also(sympy.Eq(averaged(each.lhs) / n, each.rhs / n, evaluate=False))
        if proof := by_averaging(left, claim.relation, right, domain, mean, variables):
            guards = [
                Guard(
                    each.kind,
                    _averages_as_numbers(averaged(each.expr).xreplace(names)),
                    exponent=each.exponent,
                )
                for each in claim.guards
                if each.kind != "finite"
            ]
            excluded = exclusions(guards, domain)
            return (
                None if any(each.has(*variables) for each in excluded) else replace(proof, excluded=excluded)
            )
    return None


def _averages_as_numbers(expr: Expr) -> Expr:
    """A mean has any sign that all its terms have, so one term may stand for it where it is only a factor."""
    factors = (each.args[0] if isinstance(each, Expectation) else each for each in sympy.Mul.make_args(expr))
    return sympy.Mul(*(sympy.S.One if isinstance(each, sympy.exp) else each for each in factors))
