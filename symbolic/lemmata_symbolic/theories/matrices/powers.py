"""A claim about the n-th power of a matrix: at its first values, and then by induction."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import sympy
from sympy import Basic, Expr, Symbol

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.core.arrays import Array
from lemmata_symbolic.core.binders import rebuilt, substitute
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.shapes import NonConforming, conform
from lemmata_symbolic.proof.decision import Decision, undecided
from lemmata_symbolic.proof.rules import INDUCTION
from lemmata_symbolic.proof.verdicts import by_rule
from lemmata_symbolic.theories.matrices.claim import MatrixClaim

FIRST_CASES = 4


def counter_of_powers(claim: MatrixClaim) -> Symbol | None:
    """Return the one whole number that the exponents of the claim's matrices count by."""
    sides = sympy.Tuple(claim.left, claim.right)
    powers = _powers(sides)
    ends = [each.limits[-1][2] for each in sides.atoms(sympy.Sum) if each.has(*powers)] if powers else []
    names = sympy.Tuple(*(each.exp for each in powers), *ends).free_symbols & sides.free_symbols
    sizes = {size for each in sides.atoms(Array) for size in each.shape}
    is_whole = names <= _plain(claim).integers and not names & sizes
    return names.pop() if len(names) == 1 and is_whole and claim.relation == "=" else None


def decide_powers(claim: MatrixClaim, n: Symbol, decide: Callable[[MatrixClaim], Decision]) -> Decision:
    domain = _plain(claim)
    if not (low := domain.bounds(n).lower).is_finite or any(
        each.has(n) for each in claim.conditions if each.has(Array)
    ):
        raise OutOfReach("the exponent of a matrix has no first value")
    others = tuple(each for each in claim.conditions if not each.has(n))
    start = sympy.ceiling(low) + int(low.is_integer and domain.bounds(n).lower_open)
    firsts = []
    for value in (start + j for j in range(FIRST_CASES)):
        if not Domain(tuple(each for each in domain.conditions if each.free_symbols == {n})).contains(
            {n: value}
        ):
            break
        case = replace(claim, conditions=others).map(partial(substitute, values={n: value})).map(_written_out)
        firsts.append(decision := decide(case))
        if decision.verdict == "refuted" and all(
            each.free_symbols == {n} for each in claim.conditions if each.has(n)
        ):
            example = decision.counterexample and replace(
                decision.counterexample, at={n: value, **decision.counterexample.at}
            )
            return replace(decision, counterexample=example)
    if firsts and all(each.verdict == "proved" for each in firsts):
        with suppress(OutOfReach, NonConforming):
            onwards = (*others, sympy.Contains(n, sympy.S.Integers, evaluate=False), n >= start)
            for step in _steps(replace(claim, conditions=onwards), n):
                if (decision := decide(step)).verdict == "proved":
                    return replace(by_rule(INDUCTION), excluded=(*firsts[0].excluded, *decision.excluded))
    return undecided("It holds for the first powers that were tried, and no induction was found.")


def _plain(claim: MatrixClaim) -> Domain:
    return Domain().also(*(each for each in claim.conditions if not each.has(Array)))


def _powers(expr: Basic) -> list[Expr]:
    found = (
        each for each in expr.atoms(sympy.Pow) if each.base.is_commutative is False and each.exp.free_symbols
    )
    return sorted(found, key=sympy.default_sort_key)


def _written_out(expr: Basic) -> Any:
    if isinstance(expr, sympy.Sum) and len(expr.limits) == 1 and _powers(expr):
        k, low, high = expr.limits[0]
        if (high - low).is_Integer and high >= low - 1:
            return sympy.Add(*(substitute(expr.function, {k: low + j}) for j in range(high - low + 1)))
    return rebuilt(expr, [_written_out(arg) for arg in expr.args]) if expr.has(sympy.Sum) else expr


def _like(name: str, matrix: Expr) -> Array:
    if (shape := conform(matrix).shape) is None:
        raise OutOfReach("the base is no matrix")
    return Array(name, shape)


def _steps(claim: MatrixClaim, n: Symbol) -> list[MatrixClaim]:
    """The next gap is this one, or a base times it. Any matrix stands for a power, or for a sum up to n."""
    gap = claim.left - claim.right
    totals = [each for each in gap.atoms(sympy.Sum) if _powers(each)]
    if any(len(each.limits) > 1 or each.function.has(n) or each.limits[0][2].diff(n) != 1 for each in totals):
        raise OutOfReach("the sum does not grow by one term")
    marks = {each: _like(f"S#{k}", _powers(each)[0].base) for k, each in enumerate(totals)}
    later = substitute(gap.xreplace(marks), {n: n + 1}).xreplace(
        {
            mark: mark + substitute(each.function, {each.limits[0][0]: each.limits[0][2] + 1})
            for each, mark in marks.items()
        }
    )
    both = sympy.Tuple(gap.xreplace(marks), later)
    powers = _powers(both)
    if not all((each.exp - n).is_Integer for each in powers):
        raise OutOfReach("an exponent is not the counter and a number")
    least = min(each.exp - n for each in powers)
    bases = {base: _like(f"P#{k}", base) for k, base in enumerate(dict.fromkeys(p.base for p in powers))}
    now, later = both.xreplace(
        {each: each.base ** (each.exp - n - least) * bases[each.base] for each in powers}
    )
    guards = tuple(guard for guard in claim.guards if not _powers(guard.expr) and not guard.bound)
    shown = replace(claim, guards=guards)
    return [replace(shown, left=later, right=scale * now) for scale in (*bases, sympy.S.One)]
