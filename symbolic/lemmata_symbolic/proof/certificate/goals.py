"""Goals, and how facts narrow the region of one."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import sympy
from sympy import Expr, Mul, S, Symbol

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.proof.certificate.algebra import factored
from lemmata_symbolic.proof.certificate.canonical import requirements, rewritten
from lemmata_symbolic.proof.certificate.regions import (
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Fact,
    Interval,
    Region,
    Signs,
    compare,
    plus,
    raised,
    times,
)
from lemmata_symbolic.proof.certificate.signs import evident, factor_signs


class Rejected(Exception):
    """A step of a certificate does not apply to the goal that it meets."""


@dataclass(frozen=True)
class Goal:
    """The claim that `expr` has one of the `wanted` signs at each point of `region` where it is defined.

    `aside` marks a side condition, which a written proof passes over when it is evident.
    """

    expr: Expr
    wanted: Signs
    region: Region
    aside: bool = False

    @property
    def strict(self) -> bool:
        return 0 not in self.wanted

    @property
    def variables(self) -> list[Symbol]:
        return sorted(self.expr.free_symbols, key=lambda variable: variable.name)


def goal_of(expr: Expr, wanted: Signs, region: Region, aside: bool = False) -> Goal:
    """Make a goal in its one spelling, with any `< 0` turned into `> 0`."""
    if wanted in (NEGATIVE, NONPOSITIVE):
        expr, wanted = -expr, times(wanted, NEGATIVE)
    expr = rewritten(expr, region.about(expr))
    return Goal(expr, wanted, region.about(expr), aside)


def defined(expr: Expr, region: Region, smooth: bool = False) -> list[Goal]:
    """Return goals that together show `expr` to be defined throughout `region`, from the inside out."""
    return [goal_of(part, signs, region, aside=True) for part, signs in requirements(expr, region, smooth)]


def narrowed(region: Region, facts: Iterable[Fact]) -> Region | None:
    """Return a region that holds every point of `region` where the facts hold, or None if there is none.

    A fact becomes a bound where it can. One that is out of reach is dropped, which loses no point.
    """
    pending = [*region.facts, *facts]
    while True:
        before = region = replace(region, facts=())
        for expr, signs in pending:
            try:
                smaller = _with_fact(region, expr, signs)
            except OutOfReach:
                continue
            if smaller is None:
                return None
            region = smaller
        if region.bounds == before.bounds or not region.facts:
            return region
        pending = list(region.facts)


def substituted(region: Region, variable: Symbol, value: Expr, facts: Iterable[Fact] = ()) -> Region | None:
    """Return the region in which `variable` has given way to `value`."""
    old = [*facts, *region.limits(variable), *region.facts]
    rest = replace(region.along(variable, Interval()), facts=())
    return narrowed(rest, [(expr.xreplace({variable: value}), signs) for expr, signs in old])


def _with_fact(region: Region, expr: Expr, signs: Signs) -> Region | None:
    expr = rewritten(expr, region)
    known = evident(expr, region)
    if known <= signs or not known & signs:
        return region if known <= signs else None
    constant, factors = factored(expr)
    signs = times(signs, evident(constant, region))
    simpler: list[Fact] = []
    unknown = []
    for factor in factors:
        own = factor_signs(factor, region)
        if 0 in own and (0 not in signs or factor.power < 0):
            own &= NONZERO
            simpler.append((factor.expr, NONZERO))
        if raised(own, factor.power) in (POSITIVE, NEGATIVE):
            signs = times(signs, raised(own, factor.power))
        elif 0 in own or signs != ZERO:
            unknown.append(factor.expr ** (2 - factor.power % 2))
    if unknown and signs != NONZERO:
        simpler.insert(0, (Mul(*unknown), signs))
    result: Region | None = region
    for fact in simpler:
        result = result and _with_simple_fact(result, *fact)
    return result


def _with_simple_fact(region: Region, expr: Expr, signs: Signs) -> Region | None:
    if bound := _as_bound(expr, signs, region):
        variable, point, side = bound
        interval = region[variable].cut(point, side)
        if interval is None:
            return None
        region = region.within(variable, interval)
        if side != NONZERO or not interval.surrounds(point):
            return region
    facts = dict(region.facts)
    facts[expr] = signs & evident(expr, region)
    for variable, point, side in _implied_bounds(expr, signs, region):
        if (interval := region[variable].cut(point, side)) is None:
            return None
        region = region.within(variable, interval)
    return replace(region, facts=tuple(facts.items())) if facts[expr] else None


def _implied_bounds(expr: Expr, signs: Signs, region: Region) -> Iterator[tuple[Symbol, Expr, Signs]]:
    """From x > y and y > 1, conclude x > 1: the sign of x - c is that of (x - y) + (y - c)."""
    names = sorted(expr.free_symbols, key=str)
    ends = [end for name in names for end in (region[name].low, region[name].high) if end.is_finite]
    for variable in names:
        rest, own = expr.as_independent(variable, as_Add=True)
        if (slope := own / variable).is_Rational and slope != 0:
            for point in dict.fromkeys([S.Zero, (-rest / slope).as_coeff_Add()[0], *ends]):
                gap = evident(-rest / slope - point, region)
                yield variable, point, plus(times(signs, evident(slope, region)), gap)


def _as_bound(expr: Expr, signs: Signs, region: Region) -> tuple[Symbol, Expr, Signs] | None:
    """Undo strictly monotone functions, to find x and c such that the fact gives the sign of x - c."""
    if len(expr.free_symbols) != 1:
        return None
    (variable,), point = expr.free_symbols, S.Zero
    while expr != variable:
        if expr.is_Add or expr.is_Mul:
            constant, inner = expr.as_independent(variable, as_Add=expr.is_Add)
            if inner == expr or (expr.is_Mul and not compare(constant, S.Zero)):
                return None
            if expr.is_Mul:
                signs = times(signs, evident(constant, region))
            expr, point = inner, point - constant if expr.is_Add else point / constant
        elif isinstance(expr, sympy.log):
            expr, point = expr.args[0], sympy.exp(point)
        elif compare(point, S.Zero) != 1:
            return None
        elif isinstance(expr, sympy.exp):
            expr, point = expr.args[0], sympy.log(point)
        elif (
            expr.is_Pow
            and expr.exp.is_Rational
            and expr.exp > 0
            and evident(expr.base, region) <= NONNEGATIVE
        ):
            expr, point = expr.base, point ** (1 / expr.exp)
        else:
            return None
    return variable, rewritten(point, Region()), signs
