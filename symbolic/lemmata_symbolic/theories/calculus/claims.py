"""What integrals and sums mean for the claim around them."""

from collections.abc import Iterable, Iterator, Set

import sympy
from sympy import Basic, Expr, Symbol

from lemmata_symbolic.algebra.signs import sign
from lemmata_symbolic.core.binders import Bound, Term, substitute
from lemmata_symbolic.core.domain import Domain, Point
from lemmata_symbolic.search.samples import is_plain, points
from lemmata_symbolic.theories.calculus.facts import whole


def implied(expr: Basic, domain: Domain = Domain()) -> tuple[Basic, ...]:  # noqa: B008
    """Return the sorts that a finite sum or product gives the letters in its limits.

    They are whole numbers. A letter about which nothing is assumed also keeps the range in order.
    """
    conditions: list[Basic] = []
    for _, low, high in free_ranges(expr):
        for end in (low, high):
            conditions += [
                whole(name) for name in sorted(end.free_symbols, key=str) if end.diff(name).is_Integer
            ]
        if (high - low).free_symbols - domain.symbols and not is_in_order(
            low, high, domain.also(*conditions)
        ):
            conditions.append(high >= low)
    return tuple(dict.fromkeys(conditions))


def as_approached(expr: Term, domain: Domain) -> Term:
    """Write into each limit what is assumed of its variable: that it is whole, or lies on one side of the point.

    If the letter is also a free name, the assumption is about that name instead.
    """
    names = domain.symbols - expr.free_symbols

    def approached(limit: Expr) -> Expr:
        body, name, point, side = limit.args
        own = (
            Bound(name.name, integer=True, dummy_index=0)
            if point.is_infinite and name in domain.integers
            else name
        )
        if str(side) == "+-":
            side = {"+": "+", "0+": "+", "-": "-", "0-": "-"}.get(sign(name - point, domain) or "", side)
        return sympy.Limit(substitute(body, {name: own}), own, point, side)

    return expr.replace(lambda e: isinstance(e, sympy.Limit) and e.args[1] in names, approached)


def free_ranges(expr: Basic) -> list[tuple[Expr, Expr, Expr]]:
    """Return the sums and products with a range that depends on free names alone, the longest range first."""
    found = [
        (node, low, high)
        for node in sorted(expr.atoms(sympy.Sum, sympy.Product), key=sympy.default_sort_key)
        for _, low, high in node.limits
        if (names := low.free_symbols | high.free_symbols) and names <= node.free_symbols & expr.free_symbols
    ]
    return sorted(found, key=lambda entry: (entry[1] - entry[2]).as_coeff_Add()[0])


def is_in_order(low: Expr, high: Expr, domain: Domain) -> bool:
    """Whether the count of terms, high - low + 1, is known not to be negative."""
    return bool(low.is_infinite or high.is_infinite) or sign(high - low + 1, domain) in ("+", "0+", "0")


def indefinite(expr: Expr) -> set[Symbol]:
    """Return the variables of the integrals that have no limits."""
    return {limits[0] for node in expr.atoms(sympy.Integral) for limits in node.limits if len(limits) == 1}


def differentiated(left: Expr, right: Expr) -> tuple[Expr, Expr] | None:
    """Return the derivatives of both sides, if that rids the equation of its indefinite integrals.

    Such an equation holds up to a constant, which is what equal derivatives say.
    """
    variables = indefinite(left) | indefinite(right)
    if len(variables) != 1:
        return None
    (x,) = variables
    sides = []
    for side in (left, right):
        total = sympy.S.Zero
        for term in sympy.Add.make_args(sympy.expand_mul(side, deep=False)):
            scale, rest = term.as_independent(x, as_Add=False)
            if isinstance(rest, sympy.Integral) and rest.limits == ((x,),):
                total += scale * rest.function
            else:
                total += sympy.Derivative(term, x)
        sides.append(total)
    return None if indefinite(sides[0]) | indefinite(sides[1]) else (sides[0], sides[1])


def exceptional_points(gauges: Iterable[Expr], domain: Domain, symbols: Set[Symbol]) -> Iterator[Point]:
    """Yield points of the domain at which one of `gauges`, or a weak inequality of the domain, is zero.

    A closed form says nothing there, and a claim that is true elsewhere is most apt to fail there.
    """
    boundaries = [gap for gap, strict in domain.facts if not strict and gap.free_symbols <= symbols]
    for gauge in dict.fromkeys([*gauges, *boundaries]):
        if is_plain(gauge) and not (narrowed := domain.also(sympy.Eq(gauge, 0))).is_empty:
            yield from points(narrowed, symbols, 2)
