"""A move is a rule with its arguments. Here are the moves that read the goal's algebra."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import lcm
from typing import Any

import sympy
from sympy import Abs, Add, S, Symbol

from lemmata_symbolic.proof.certificate.algebra import (
    collected,
    factored,
    is_root,
    quotient,
    terms,
)
from lemmata_symbolic.proof.certificate.goals import Goal, defined
from lemmata_symbolic.proof.certificate.regions import (
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    RELATION_OF,
    ZERO,
    Region,
    Signs,
    raised,
    times,
)
from lemmata_symbolic.proof.certificate.rules import coefficients, open_factors
from lemmata_symbolic.proof.certificate.signs import evident
from lemmata_symbolic.search.certificates.probe import observed
from lemmata_symbolic.search.certificates.zeros import (
    SIMPLE,
    atoms_of,
    by_exponential,
    in_order,
    roots_of,
    vanishes,
)


@dataclass(frozen=True)
class Move:
    """`cost` is 0 for a move that makes sure progress, and 1 for a guess."""

    rule: str
    arguments: Mapping[str, Any]
    cost: int = 0


def _one_sign(seen: Signs, strict: bool) -> Signs | None:
    side = POSITIVE if 1 in seen else NEGATIVE
    return None if len(seen - ZERO) != 1 else side if strict else side | ZERO


def factoring(goal: Goal) -> Move | None:
    """Drop the factors whose sign is evident, and part those that are seen to keep one sign."""
    known, unknown = open_factors(goal)
    factors = factored(goal.expr)[1]
    whole = len(unknown) == len(factors) and all(factor.power == 1 for factor in factors)
    signs = [
        NONZERO if f.power % 2 == 0 else _one_sign(observed(f.expr, goal.region.about(f.expr)), goal.strict)
        for f in unknown
    ]
    if len(unknown) == 1 and goal.wanted != NONZERO and unknown[0].power % 2:
        signs = [goal.wanted if 1 in known else times(goal.wanted, NEGATIVE)]
    if goal.wanted == NONZERO:
        signs = [sign or NONZERO for sign in signs]
    if whole and (not any(signs) or (len(signs) == 1 and goal.wanted != NONZERO)):
        return None
    for factor, sign in zip(unknown, signs, strict=True):
        known = times(known, raised(sign, factor.power)) if sign else known
    arguments: dict[str, Any] = {"signs": [sign and RELATION_OF[sign] for sign in signs]}
    if None in signs:
        arguments["rest"] = RELATION_OF[goal.wanted if 1 in known else times(goal.wanted, NEGATIVE)]
    return Move("factors", arguments)


def forced_case(goal: Goal) -> Move | None:
    """Return a case distinction that loses nothing: an equality, an absolute value, or a fact's root."""
    region = goal.region
    for variable, span in region.bounds:
        if span.low == span.high:
            return Move("split", {"variable": variable, "at": span.low})
    for fact, signs in region.facts:
        urgent = signs == ZERO or (len(fact.free_symbols) == 1 and signs != NONZERO)
        for variable in in_order(fact.free_symbols) if urgent else ():
            inner = [part.args[0] for part in in_order(fact.atoms(Abs))]
            for root in roots_of(inner[0] if inner else fact, variable, Region(region.bounds)):
                if all(evident(need.expr, need.region) <= need.wanted for need in defined(root, region)):
                    return Move("split", {"variable": variable, "at": root})
    for expr in (goal.expr, *(fact for fact, _ in region.facts)):
        for part in in_order(expr.atoms(Abs)):
            if not part.args[0].has(Abs):
                return Move("cases", {"on": part.args[0]})
    return None


def closed_end(goal: Goal) -> Move | None:
    for variable in goal.variables:
        span = goal.region[variable]
        if span.low_closed or span.high_closed:
            return Move("split", {"variable": variable, "at": span.low if span.low_closed else span.high})
    return None


def discriminants(goal: Goal) -> Iterator[Move]:
    form = quotient(goal.expr)
    if form.bottom.is_one() and len(form.top) <= 60:
        for atom, degree in zip(form.ring.atoms, form.top.degrees(), strict=False):
            if degree == 2 and atom.free_symbols:
                alone = not any(
                    other != atom and other.free_symbols & atom.free_symbols for other in form.ring.atoms
                )
                yield Move("discriminant", {"on": atom}, 0 if alone else 1)


def splits(goal: Goal) -> Iterator[Move]:
    """Split at 0, at the roots of the factors, and at simple points where the goal vanishes."""
    region, alone = goal.region, len(goal.variables) == 1
    for variable in goal.variables:
        points = dict.fromkeys(
            roots_of(goal.expr, variable, region) if len(factored(goal.expr)[1]) > 1 else [], 0
        )
        if region[variable].surrounds(S.Zero):
            points.setdefault(S.Zero, 0 if alone else 1)
        for fact, _ in region.facts:
            if fact.free_symbols == {variable}:
                points |= dict.fromkeys(roots_of(fact, variable, Region(region.bounds)), 0)
        for point in SIMPLE:
            if region[variable].surrounds(point) and vanishes(goal.expr, variable, point, region):
                points[point] = 0
        for point, cost in points.items():
            yield Move("split", {"variable": variable, "at": point}, cost)
        if variable in region.integers and region[variable].low.is_Rational:
            yield Move("first integer", {"variable": variable}, 1)


def orderings(goal: Goal) -> Iterator[Move]:
    """Put like variables in order, as one does for a symmetric polynomial."""
    alike: dict[Any, list[Symbol]] = {}
    for variable in goal.variables:
        alike.setdefault(goal.region[variable], []).append(variable)
    polynomial = all(atom.is_Symbol for atom in atoms_of(goal.expr))
    for variables in alike.values():
        if 2 <= len(variables) <= 4 and not goal.region.facts and len(quotient(goal.expr).top) <= 100:
            turned = goal.expr.xreplace(dict(zip(variables, [*variables[1:], variables[0]], strict=True)))
            if polynomial and collected(turned - goal.expr) == 0:
                yield Move("order", {"variables": variables})
            elif len(variables) == 2:
                yield Move("split", {"variable": variables[0], "at": variables[1]}, 1)
            elif polynomial:
                yield Move("order", {"variables": variables}, 2)


def comparisons(goal: Goal) -> Iterator[Move]:
    """Remove roots by a power, towers of exponentials by a logarithm, and logarithms by an exponential."""
    if not quotient(goal.expr).bottom.is_one():
        return
    atoms, parts = atoms_of(goal.expr), [share * term for share, term in terms(goal.expr)]
    region = goal.region
    for root in filter(is_root, atoms):
        having = Add(*(part for part in parts if root in atoms_of(part)))
        for part in (having, collected(goal.expr - having)):
            if root.exp.q <= 12 and observed(part, region) <= NONNEGATIVE:
                yield Move("comparison", {"part": part, "through": "power", "power": root.exp.q}, 1)
    if len(sides := by_exponential(goal.expr, *goal.variables)) == 2:
        for part in sides:
            if observed(part, region) == POSITIVE:
                yield Move("comparison", {"part": part, "through": "log"}, 0 if len(parts) == 2 else 1)
    logarithms = [term for term in terms(goal.expr) if isinstance(term[1], sympy.log)]
    alone = sum(atom.func is sympy.log for atom in atoms) <= len(logarithms)
    moving = any(term.free_symbols for _, term in logarithms)
    if alone and moving and lcm(*(share.q for share, _ in logarithms)) <= 12:
        part = Add(*(share * term for share, term in terms(goal.expr) if share > 0))
        cost = 0 if len(logarithms) == len(parts) else 1
        yield Move("comparison", {"part": part, "through": "exp"}, cost)


def sums(goal: Goal) -> Iterator[Move]:
    """Part the goal by the powers of one atom, or into sums in separate variables."""
    if not quotient(goal.expr).bottom.is_one():
        return
    parts = []
    for variable in goal.variables[: len(goal.variables) * (len(goal.variables) > 1)]:
        parts.append(
            Add(*(share * term for share, term in terms(goal.expr) if variable not in term.free_symbols))
        )
    parts += [coefficients(goal.expr, atom)[0] for atom in atoms_of(goal.expr)]
    for index, part in enumerate(dict.fromkeys(parts)):
        rest = collected(goal.expr - part)
        if (
            part != 0
            and rest != 0
            and observed(part, goal.region) | observed(rest, goal.region) <= NONNEGATIVE
        ):
            for first in (part, rest) if goal.strict else (part,):
                yield Move(
                    "sum",
                    {"part": first},
                    0 if len(goal.variables) > 1 and index < len(goal.variables) else 1,
                )
