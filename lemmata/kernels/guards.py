"""What a kernel must still check once SymPy has cancelled it, as in e^(ln x), which is not real for x < 0."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

import sympy
from sympy import Expr

from lemmata_symbolic.algebra.signs import sign
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.statement import Guard
from lemmata_symbolic.latex.parser.guards import guards_of
from lemmata_symbolic.theories.calculus.facts import linear


def lost_parts(
    guards: Iterable[Guard], formula: Expr, indices: Collection[Expr], domain: Domain
) -> list[Expr]:
    """Return expressions that are all real only where the guards hold that `formula` no longer shows.

    A zero of a denominator is no fault here, since the kernel gives the limit. `indices` are those of
    the sums that were carried out.
    """
    shown = set(guards_of(formula))
    each = (term for guard in guards if guard.kind != "nonzero" for term in _terms(guard, indices))
    parts = (part for guard in each if guard not in shown for part in _parts(guard, domain))
    return [part for part in dict.fromkeys(parts) if not part.is_Symbol]


def _terms(guard: Guard, indices: Collection[Expr]) -> Iterator[Guard]:
    if not (guard.bound and guard.bound[0][0] in indices and all(x.is_Integer for x in guard.bound[0][1:])):
        yield guard
        return
    (index, low, high), *inner = guard.bound
    for k in range(low, high + 1):
        expr, exponent, bound = sympy.Tuple(guard.expr, guard.exponent or 0, inner).subs(index, k)
        term = replace(guard, expr=expr, exponent=guard.exponent and exponent, bound=tuple(map(tuple, bound)))
        yield from _terms(term, indices)


def _parts(guard: Guard, domain: Domain) -> list[Expr]:
    if guard.kind == "finite":
        return [] if guard.bound else [guard.expr]
    ranges = [
        (x - end) * side >= 0
        for x, *ends in guard.bound
        if sign(ends[1] - ends[0], domain) in ("+", "0+") or ends[1] is sympy.oo or ends[0] is -sympy.oo
        for end, side in zip(ends, (1, -1), strict=True)
        if not end.is_infinite
    ]
    if sign(guard.expr, domain.also(*ranges)) in ("+", "0+", "0"):
        return []
    if not guard.bound:
        return [guard.expr ** (sympy.S.Half if guard.exponent is None else guard.exponent)]
    *outer, (x, *ends) = guard.bound
    if line := linear(guard.expr, x):  # Then it is least at an end.
        values = [line[0] * sympy.sign(end) if end.is_infinite else guard.expr.subs(x, end) for end in ends]
        return [part for v in values for part in _parts(replace(guard, expr=v, bound=tuple(outer)), domain)]
    root = sympy.sqrt(sympy.Min(guard.expr, 1))
    return [sympy.Integral(root / (1 + x**2), *reversed(guard.bound))]
