"""Bring sums and products whose limits differ by a few terms to one range."""

from collections.abc import Iterator

import sympy
from sympy import Expr, Product, Sum, Symbol
from sympy.core.function import AppliedUndef

from lemmata_symbolic.core.binders import Bound, substitute
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.theories.calculus.claims import is_in_order

MOST_PEELED = 8
_SERIES = (Sum, Product)


def opened(node: Expr) -> tuple[Expr, Symbol, Expr, Expr]:
    """Return the term of the outermost sum or product, its index and its limits."""
    *inner, (index, low, high) = node.limits
    return node.func(node.function, *inner) if inner else node.function, index, low, high


def aligned(expr: Expr, domain: Domain) -> Expr:
    """Cut each range down to the part that it shares with its like, and write the other terms out."""
    for _ in range(3):
        ranges = [limits[1:] for node in expr.atoms(*_SERIES) for limits in node.limits]
        free = expr.free_symbols
        lows, highs = ([ends[side] for ends in ranges if ends[side].free_symbols <= free] for side in (0, 1))
        if (cut := _cut(expr, lows, highs, domain)) == expr:
            break
        expr = cut
    return expr


def _cut(expr: Expr, lows: list[Expr], highs: list[Expr], domain: Domain) -> Expr:
    if not expr.has(*_SERIES):
        return expr
    if not isinstance(expr, _SERIES):
        return expr.func(*(_cut(arg, lows, highs, domain) for arg in expr.args))
    term, index, low, high = opened(expr)
    term = _cut(term, lows, highs, domain)
    before, after = _steps(low, lows, 1), _steps(high, highs, -1)
    before, after = next(
        (
            pair
            for pair in ((before, after), (0, after))
            if is_in_order(low + pair[0], high - pair[1], domain)
        ),
        (0, 0),
    )
    places = [*(low + j for j in range(before)), *(high - j for j in range(after))]
    own = Bound("k", real=True, dummy_index=_height(term))
    kept = expr.func(substitute(term, {index: own}), (own, low + before, high - after))
    join = sympy.Add if isinstance(expr, Sum) else sympy.Mul
    return join(kept, *(substitute(term, {index: place}) for place in places))


def _height(term: Expr) -> int:
    """Inner sums are lower, so an index that is named by its height captures none of theirs."""
    return max((_height(opened(node)[0]) + 1 for node in outermost(term)), default=0)


def _steps(end: Expr, others: list[Expr], inwards: int) -> int:
    gaps = (inwards * (other - end) for other in others)
    return int(max((gap for gap in gaps if gap.is_Integer and 0 < gap <= MOST_PEELED), default=0))


def outermost(expr: Expr) -> Iterator[Expr]:
    """Yield the sums and products that stand in no other."""
    if isinstance(expr, _SERIES):
        yield expr
    else:
        for arg in expr.args:
            yield from outermost(arg)


def reindexed(expr: Expr) -> Expr:
    """Shift or reverse each index, so that the first unknown term, or else the first power, is taken at it."""

    def moved(node: Expr) -> Expr:
        term, index, low, high = opened(node)
        calls = sorted(term.atoms(AppliedUndef), key=sympy.default_sort_key)
        powers = sorted(term.atoms(sympy.Pow), key=sympy.default_sort_key)
        for place in (*(arg for call in calls for arg in call.args), *(power.exp for power in powers)):
            slope = place.diff(index)
            if slope == 1 or (slope == -1 and high.is_finite):
                shift = place - slope * index
                if all(number.is_Integer for number in shift.atoms(sympy.Number)) and shift.free_symbols <= (
                    low.free_symbols | high.free_symbols
                ):
                    ends = [slope * end + shift for end in (low, high)][::slope]
                    return node.func(substitute(term, {index: slope * (index - shift)}), (index, *ends))
        return node

    return expr.xreplace({node: moved(node) for node in outermost(expr)})
