"""What integrals and sums mean for the claim around them."""

from collections.abc import Iterable, Iterator, Set

import sympy
from sympy import Basic, Expr, Symbol

from lemmata_symbolic.algebra.signs import sign
from lemmata_symbolic.core.domain import Domain, Point
from lemmata_symbolic.search.samples import points
from lemmata_symbolic.theories.calculus.facts import whole


def implied(expr: Expr, domain: Domain | None = None) -> tuple[Basic, ...]:
    """Return what a finite sum or product says of its limits: they are whole numbers, and in order.

    The order is left out where the domain already keeps the count of terms from being negative.
    """
    conditions: list[Basic] = []
    for node in sorted(expr.atoms(sympy.Sum, sympy.Product), key=sympy.default_sort_key):
        for _, low, high in node.limits:
            for end in (low, high):
                symbols = sorted(end.free_symbols & expr.free_symbols, key=sympy.default_sort_key)
                conditions += [whole(name) for name in symbols if end.diff(name).is_Integer]
            free = (high - low).free_symbols
            if domain is not None and sign(high - low + 1, domain) in ("+", "0+"):
                continue
            if free and free <= expr.free_symbols and not (low.is_infinite or high.is_infinite):
                conditions.append(high >= low)
    return tuple(dict.fromkeys(conditions))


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
        if gauge.is_polynomial() and not (narrowed := domain.also(sympy.Eq(gauge, 0))).is_empty:
            yield from points(narrowed, symbols, 2)
