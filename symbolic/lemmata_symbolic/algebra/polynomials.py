"""Collecting an expression by some of its parts, without multiplying out the rest."""

from collections import defaultdict
from collections.abc import Callable, Collection

from sympy import Add, Expr, Mul, S

from lemmata_symbolic.core.errors import ControlError

MOST_TERMS = 2000


def spread(expr: Expr, parts: Collection[Expr]) -> dict[Expr, Expr]:
    """Write `expr` as Σ weight·shape, where the weights are free of `parts`. Return {shape: weight}."""
    return spread_by(expr, lambda each: bool(parts) and each.has_free(*parts), parts)


def spread_by(expr: Expr, moves: Callable[[Expr], bool], whole: Collection[Expr] = ()) -> dict[Expr, Expr]:
    """Spread over all that `moves` is true of, but leave what is in `whole` as it is."""
    if expr in whole:
        return {expr: S.One}
    if not moves(expr):
        return {S.One: expr}
    if expr.is_Add:
        return _summed([item for term in expr.args for item in spread_by(term, moves, whole).items()])
    if expr.is_Mul:
        factors = [spread_by(factor, moves, whole) for factor in expr.args]
    elif expr.is_Pow and expr.exp.is_Integer and 1 < expr.exp <= MOST_TERMS and expr.base not in whole:
        factors = [spread_by(expr.base, moves, whole)] * int(expr.exp)
    else:
        return {expr: S.One}
    terms, work = {S.One: S.One}, 0
    for factor in factors:
        if (work := work + len(terms) * len(factor)) > 10 * MOST_TERMS:
            raise ControlError(f"multiplying out {expr} would take over {10 * MOST_TERMS} products")
        terms = _summed([(a * b, u * v) for a, u in terms.items() for b, v in factor.items()])
    return terms


def is_monomial(shape: Expr, parts: Collection[Expr]) -> bool:
    factors = (factor.as_base_exp() for factor in Mul.make_args(shape) if factor != 1)
    return all(base in parts and power.is_Integer and power > 0 for base, power in factors)


def degree(monomial: Expr) -> int:
    return sum(int(factor.as_base_exp()[1]) for factor in Mul.make_args(monomial) if factor != 1)


def _summed(items: list[tuple[Expr, Expr]]) -> dict[Expr, Expr]:
    like = defaultdict(list)
    for shape, weight in items:
        like[shape].append(weight)
    return {shape: Add(*weights) for shape, weights in like.items()}
