"""Take an SDE that has vectors in it term by term."""

from collections.abc import Collection

import sympy
from sympy import Basic, Expr, S

from lemmata_symbolic.core.arrays import Array, Entry, Explicit
from lemmata_symbolic.notation import Differential, Elided, Trace, Transposed


def terms_by_differential(left: Expr, right: Expr) -> list[tuple[str, Expr, Expr]]:
    """Return the name of each differential and its terms on both sides, if the sides are linear in them.

    A scalar differential is divided out, and a vector stays. Terms that are elided are left out.
    """
    both = sympy.Tuple(left, right)
    steps = {array for array in both.atoms(Array) if array.form == "differential"} | both.atoms(Differential)
    if not all(side == 0 or _degree(side, steps) == 1 for side in both):
        return []
    terms = []
    for step in sorted(steps, key=lambda step: (_name(step) != "dt", _name(step))):
        others = dict.fromkeys(steps - {step}, S.Zero)
        others |= {each: S.Zero for each in both.atoms(Entry, Transposed) if each.args[0] in others}
        own = others if isinstance(step, Array) else others | {step: S.One}
        first, second = (_without_zero_sums(side.xreplace(own)) for side in both)
        if not first.has(Elided) and not second.has(Elided):
            terms.append((_name(step), first, second))
    return terms


def _degree(expr: Basic, steps: Collection[Basic]) -> int | None:
    """Return the degree in the differentials of a homogeneous expression, and None for any other."""
    if expr in steps or not expr.has(*steps):
        return int(expr in steps)
    if isinstance(expr, sympy.Sum | Entry | Trace | Transposed):
        return _degree(expr.args[0], steps)
    degrees = [_degree(arg, steps) for arg in expr.args if arg != 0]
    if expr.is_Mul and None not in degrees:
        return sum(filter(None, degrees))
    if (expr.is_Add or isinstance(expr, Explicit | sympy.Tuple)) and len(set(degrees)) == 1:
        return degrees[0]
    return None


def _without_zero_sums(expr: Expr) -> Expr:
    return expr.xreplace({total: S.Zero for total in expr.atoms(sympy.Sum) if total.function == 0})


def _name(step: Expr) -> str:
    if isinstance(step, Array):
        return str(step.entries)
    return f"d{getattr(step.args[0], 'name', step.args[0])}"
