"""The smooth formulas that a formula with cases, or with complex parts, is made of near one point."""

from collections.abc import Iterator
from itertools import product

import sympy
from sympy import Basic, Expr, default_sort_key

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.evaluator import SIGNS, truth
from lemmata_numeric.kernels.functions import ImaginaryPart, RealPart, Seam, defined
from lemmata_symbolic.algebra.signs import sign
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.stable_forms.limits.nearby import Readings
from lemmata_symbolic.theories.complex_parts import parts_of

MOST_BOUNDARIES = 3
LONGEST_COMPLEX = 40
_SIDES = {"0+": (1,), "+": (1,), "0-": (-1,), "-": (-1,)}


def branches(expr: Expr, readings: Readings, domain: Domain) -> Iterator[list[Expr]]:
    """Yield groups of formulas. If those of each group have one limit, that of the first group is the formula's.

    A formula that is all cases has the limit of the case that applies at the point. Cases inside it are taken
    from every side of their boundaries.
    """
    while isinstance(expr, sympy.Piecewise) and not (own := _case(expr, _signs(expr, readings))).has(Seam):
        expr = own
    signs = _signs(expr, readings)
    edges = [gap for gap, own in signs.items() if own == 0]
    if len(edges) > MOST_BOUNDARIES:
        raise OutOfReach("too many boundaries meet at the point")
    open_ = (_SIDES.get(sign(gap, domain) or "", (1, -1)) for gap in edges)
    sides = [signs | dict(zip(edges, each, strict=True)) for each in product(*open_)]
    for whole in (expr, *(seam.args[0] for seam in _resolved(expr, signs).atoms(Seam))):
        found = [_resolved(whole, each) for each in (*sides, signs)]
        yield list(dict.fromkeys(_real(each) for each in found if not each.has(Seam)))


def _gap(relation: Basic) -> tuple[Expr, int]:
    """Return one of the two differences of the sides, and 1 if it is the left less the right."""
    gap = relation.lhs - relation.rhs
    return (-gap, -1) if gap.could_extract_minus_sign() else (gap, 1)


def _signs(expr: Expr, readings: Readings) -> dict[Expr, int]:
    gaps = {_gap(each)[0] for cases in expr.atoms(sympy.Piecewise) for each in cases.atoms(sympy.Rel)}
    free = [gap for gap in sorted(gaps, key=default_sort_key) if gap.free_symbols <= readings.point.keys()]
    if len(free) < len(gaps):
        raise OutOfReach("the cases depend on the variable of an integral or a sum")
    return {gap: readings.sign(gap) for gap in free}


def _case(cases: Expr, signs: dict[Expr, int]) -> Expr:
    def holds(relation: Basic) -> bool:
        gap, side = _gap(relation)
        return signs[gap] * side in SIGNS[relation.rel_op]

    for value, condition in cases.args:
        if truth(sympy.to_nnf(condition, simplify=False), holds):
            return value
    raise OutOfReach("no case applies")


def _resolved(expr: Expr, signs: dict[Expr, int]) -> Expr:
    if isinstance(expr, sympy.Piecewise):
        return _resolved(_case(expr, signs), signs)
    if isinstance(expr, Seam) or not expr.has(sympy.Piecewise):
        return expr
    return expr.func(*(_resolved(part, signs) for part in expr.args))


def _real(expr: Expr) -> Expr:
    expr = defined(expr)
    if not expr.has(sympy.I):
        return expr
    if sympy.count_ops(expr) > LONGEST_COMPLEX:
        raise OutOfReach("the complex formula is too long to split")
    return expr.replace(RealPart, lambda z: parts_of(z)[0]).replace(ImaginaryPart, lambda z: parts_of(z)[1])
