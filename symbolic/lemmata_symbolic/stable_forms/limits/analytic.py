"""Show that a quotient of analytic functions is analytic at a point where its denominator vanishes.

Germs of analytic functions factor uniquely. So if the denominator is a unit times powers of some
smooth surfaces' equations, and the quotient stays finite across a general point of each surface,
then each power divides the numerator, and so does their product.
"""

from collections.abc import Mapping
from itertools import chain
from typing import Any, Protocol

import sympy
from sympy import Dummy, Expr, Mul, Symbol, oo

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.algebra.factors import factor_plainly
from lemmata_symbolic.algebra.zero import is_zero
from lemmata_symbolic.stable_forms.limits.nearby import Readings
from lemmata_symbolic.stable_forms.limits.surfaces import Surface, hazards, substituted, surfaces_of
from lemmata_symbolic.stable_forms.pairs import is_arithmetic
from lemmata_symbolic.theories.calculus.asymptotics import Algebra, Series
from lemmata_symbolic.theories.calculus.facts import Facts
from lemmata_symbolic.theories.calculus.limits import near


class Limits(Protocol):
    """The search for limits at one point, which this rule is part of."""

    point: Mapping[Symbol, Expr]
    readings: Readings

    def finite(self, expr: Expr) -> Expr: ...
    def hold(self, surface: Surface) -> None: ...
    def expansions(self, requests: Any) -> list[Expr]: ...


def removable_surface(expr: Expr, tending: Limits) -> Surface:
    """Return a surface on which `expr` is undefined, if it is analytic at the point once that is filled in."""
    surfaces = _removable(expr, tending)
    if not surfaces:
        raise OutOfReach("no denominator vanishes")
    return surfaces[0]


def _removable(expr: Expr, tending: Limits) -> list[Surface]:
    """Raise unless `expr` is analytic. Return the surfaces on which it has only a limit."""
    if expr.is_Atom:
        return []
    if isinstance(expr, sympy.Integral):
        raise OutOfReach(f"{expr.func} has no series")
    if not is_arithmetic(expr):
        inner = [surface for part in expr.args for surface in _removable(part, tending)]
        if any(tending.readings.vanishes(tending.finite(part)) for part in _own_hazards(expr)):
            raise OutOfReach(f"{expr} is not analytic at the point")
        return inner
    leaves, denominators = _split(expr)
    inner = [surface for leaf in leaves for surface in _removable(leaf, tending)]
    own = [surface for part in denominators for surface in _zeros(part, tending)]
    for surface in dict.fromkeys(own):
        tending.hold(surface)
        (value,) = tending.expansions(
            [(expr, surface.name, surface.level, "+", Facts(tending.readings.around(expr)))]
        )
        if value in (oo, -oo):
            raise OutOfReach(f"{expr} has a pole where {surface.gap} is zero")
    return [*own, *inner]


def _own_hazards(expr: Expr) -> list[Expr]:
    stand_ins = {Dummy(real=True): part for part in expr.args}
    return [part.xreplace(stand_ins) for part in hazards(expr.func(*stand_ins))]


def _split(expr: Expr) -> tuple[list[Expr], list[Expr]]:
    """Return a layer's leaves, and the analytic factors of all that it divides by."""
    if not is_arithmetic(expr):
        return [expr], []
    leaves, denominators = (
        list(dict.fromkeys(chain(*lists))) for lists in zip(*map(_split, expr.args), strict=True)
    )
    if expr.is_Pow and expr.exp < 0:
        for factor in Mul.make_args(factor_plainly(expr.base)):
            base, power = factor.args if factor.is_Pow and factor.exp.is_Integer else (factor, 1)
            if power > 0 and not base.is_number:
                if is_arithmetic(base) and _split(base)[1]:
                    raise OutOfReach("a denominator is too large to put over its own")
                denominators.append(base)
    return leaves, denominators


def _zeros(factor: Expr, tending: Limits) -> list[Surface]:
    """Return surfaces that hold every zero of `factor` near the point.

    None is missing if the factor, divided by each surface's equation as often as it goes, is not zero
    at the point. That quotient is analytic, so its value is the limit along any path.
    """
    if not tending.readings.vanishes(tending.finite(factor)):
        return []
    if not factor.free_symbols <= tending.point.keys():
        raise OutOfReach("the zeros move with the variable of integration")
    facts = Facts(tending.readings.around(factor))
    orders = {surface: _order(factor, surface, facts) for surface in surfaces_of(factor, tending.point)}
    if found := [surface for surface, order in orders.items() if order]:
        quotient = factor / Mul(*(surface.gap ** orders[surface] for surface in found))
        (value,) = tending.expansions([(quotient, found[0].name, found[0].level, "+", facts)])
        if not tending.readings.vanishes(tending.finite(value)):
            return found
    raise OutOfReach(f"{factor} has zeros that are not on a known surface")


def _order(factor: Expr, surface: Surface, facts: Facts) -> int:
    def read(series: Series, algebra: Algebra) -> int:
        _, monomial, _ = algebra.leading(series)
        return -int(dict(monomial).get(1, 0))

    on = substituted(factor, {surface.name: surface.level})
    if not on.has(sympy.nan, sympy.zoo) and not is_zero(on):
        return 0
    return near(factor, surface.name, surface.level, "+", facts, read)
