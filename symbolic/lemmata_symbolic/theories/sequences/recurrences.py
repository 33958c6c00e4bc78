"""Claims about sequences that recurrences define."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy
from sympy import Basic, Expr, Symbol, default_sort_key
from sympy.core.function import AppliedUndef

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.algebra.signs import sign
from lemmata_symbolic.core.binders import substitute
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.core.premises import Premise, term_symbol
from lemmata_symbolic.core.statement import Guard
from lemmata_symbolic.latex.parser.guards import guards_of, needed
from lemmata_symbolic.proof.decision import Decide, Decision, undecided
from lemmata_symbolic.search.samples import points
from lemmata_symbolic.theories.calculus.evaluate import Diverges, evaluate
from lemmata_symbolic.theories.calculus.facts import whole
from lemmata_symbolic.theories.existence import Undefined, exclusions
from lemmata_symbolic.theories.sequences.induction import by_induction

FIRST_CASES = 6
FARTHEST = 60
LARGEST = 3000  # operations in a term that is written out


@dataclass(frozen=True)
class Recurrence:
    """sequence(index) is `body`, which reaches `order` terms back, for each index from `first` + `order` on."""

    index: Symbol
    body: Expr
    order: int
    first: int
    stated: Expr  # the term that the premise prints on its left


def recurrences_of(premises: Sequence[Premise], mentions: Basic) -> dict[Any, Recurrence]:
    """A sequence starts at the least index that is mentioned as a number, and else at 0."""
    found = {}
    for premise in premises:
        if premise.kind == "recurrence":
            head, body = premise.terms
            if not isinstance(head, AppliedUndef) or len(head.free_symbols) != 1:
                raise OutOfReach("a recurrence gives one term of a sequence")
            (index,) = head.free_symbols
            body = substitute(body, {index: 2 * index - head.args[0]})
            lags = [index - call.args[0] for call in body.atoms(AppliedUndef) if call.func == head.func]
            if not lags or not all(lag.is_Integer and lag > 0 for lag in lags):
                raise OutOfReach("a recurrence gives a term from a fixed number of earlier ones")
            numbers = (call.args[0] for call in mentions.atoms(head.func) if call.args[0].is_Integer)
            found[head.func] = Recurrence(index, body, int(max(lags)), int(min(numbers, default=0)), head)
    return found


def decide_recurrences(obligation: Obligation, decide: Decide) -> Decision:
    """Put the recurrences in, try the first terms, and then induction."""
    sides = sympy.Tuple(obligation.left, obligation.right)
    known = recurrences_of(obligation.premises, sympy.Tuple(sides, *obligation.domain.conditions))

    def reduce(expr: Any, domain: Domain) -> Expr:
        return _named(_reduced(expr, known, domain))

    domain = Domain(typical=obligation.domain.typical).also(
        *(reduce(each, obligation.domain) for each in obligation.domain.conditions)
    )
    indices = [call.args[0] for call in sides.atoms(*known) if call.free_symbols <= sides.free_symbols]
    counters = sorted(
        sympy.Tuple(*indices, *_ends(sides)).free_symbols & sides.free_symbols, key=default_sort_key
    )
    plain = replace(obligation, premises=(), domain=domain)
    direct = _with(plain, lambda expr: reduce(expr, domain))
    if (decision := decide(replace(direct, proof_only=True))).verdict == "proved":
        return decision
    first = max(each.first for each in known.values())
    assumed = [whole(n) for n in counters if n not in domain.integers]
    assumed += [n >= first for n in counters if not domain.bounds(n).lower.is_finite]
    domain = domain.also(*assumed)
    for at in _first_cases(counters, domain):
        there = domain.also(*(sympy.Eq(n, value) for n, value in at.items()))
        try:
            case = _with(replace(plain, domain=there), lambda e, at=at: reduce(_written_out(e, at), domain))
        except (OutOfReach, Diverges):
            break
        if (decision := decide(case)).verdict == "refuted":
            example = decision.counterexample and replace(
                decision.counterexample, at={**at, **decision.counterexample.at}
            )
            return replace(decision, counterexample=example, certificate=None, proof=())
    left, right = (_named(side) for side in sides)
    proof = by_induction(left, obligation.relation, right, domain, reduce)
    if proof is None:
        return undecided("It holds for the first terms that were tried, and no induction was found.")
    guards = [*obligation.guards, *(g for each in known.values() for g in _guards_of(each))]
    try:
        named = (replace(guard, expr=_named(guard.expr)) for guard in guards)
        excluded = exclusions(needed(named, domain.integers), domain, sympy.Tuple(sides, _COUNTING))
    except Undefined as error:
        return undecided(f"No term is found at which it fails, but {error}.")
    return replace(proof, excluded=tuple(dict.fromkeys((*proof.excluded, *excluded))), assumed=tuple(assumed))


_STEP = sympy.Dummy("k", real=True)
_COUNTING = sympy.Sum(_STEP, (_STEP, 0, sympy.oo))  # shows that the index of these guards is a whole number


def _guards_of(each: Recurrence) -> list[Guard]:
    around = ((_STEP, sympy.S(each.first + each.order), sympy.oo),)
    return [replace(g, bound=around + g.bound) for g in guards_of(each.body.xreplace({each.index: _STEP}))]


def _ends(expr: Basic) -> list[Expr]:
    return [
        end for node in expr.atoms(sympy.Sum, sympy.Product) for limits in node.limits for end in limits[1:]
    ]


def _first_cases(counters: list[Symbol], domain: Domain) -> list[dict[Symbol, Expr]]:
    if len(counters) == 1 and (low := domain.bounds(counters[0]).lower).is_finite:
        return [{counters[0]: sympy.ceiling(low) + j} for j in range(FIRST_CASES)]
    small = domain.also(*(n <= FIRST_CASES for n in counters))
    return [{n: at[n] for n in counters} for at in points(small, counters, FIRST_CASES)]


def _written_out(expr: Expr, at: dict[Symbol, Expr]) -> Expr:
    there = substitute(expr, at)
    return evaluate(there, Domain()).expr if there.has(sympy.Sum, sympy.Product) else there


def _with(obligation: Obligation, change: Any) -> Obligation:
    guards = tuple(
        guard if guard.bound else replace(guard, expr=change(guard.expr)) for guard in obligation.guards
    )
    return replace(obligation, left=change(obligation.left), right=change(obligation.right), guards=guards)


def _named(expr: Expr) -> Expr:
    """A term at a fixed index is a number of its own."""
    terms = (call for call in expr.atoms(AppliedUndef) if call.name.endswith("_") and call.args[0].is_Integer)
    return substitute_terms(expr, {call: term_symbol(call) for call in terms})


def substitute_terms(expr: Any, values: dict[Expr, Expr]) -> Any:
    if expr.is_Relational:
        return expr.func(*(side.xreplace(values) for side in expr.args), evaluate=False)
    return expr.xreplace(values)


def _reduced(expr: Expr, known: dict[Any, Recurrence], domain: Domain) -> Expr:
    """Write each term by the earliest ones of its kind that `expr` holds, or by the first of all."""
    for _ in range(FARTHEST):
        calls = [call for call in expr.atoms(*known) if call.free_symbols <= expr.free_symbols]
        later = [call for call in calls if _is_reducible(call, calls, known[call.func], domain)]
        if not later:
            return expr
        last = max(later, key=lambda call: (call.args[0].as_coeff_Add()[0], default_sort_key(call)))
        rule = known[last.func]
        expr = substitute_terms(expr, {last: substitute(rule.body, {rule.index: last.args[0]})})
        if sympy.count_ops(expr) > LARGEST or expr.has(sympy.nan, sympy.zoo):
            break
    raise OutOfReach("a term of the recurrence is too far out, or undefined")


def _is_reducible(call: Expr, calls: list[Expr], rule: Recurrence, domain: Domain) -> bool:
    back = call.args[0] - rule.order
    is_in_range = domain.is_integer(back) and sign(back - rule.first, domain) in ("+", "0+", "0")
    gaps = [back - other.args[0] for other in calls]
    is_wanted = back.is_Integer or any(gap.is_Integer and gap >= 0 for gap in gaps)
    return bool(is_wanted and (is_in_range or call == rule.stated))
