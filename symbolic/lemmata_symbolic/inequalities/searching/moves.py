"""A move is a rule with its arguments. Here are the moves that read the goal's algebra."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import lcm
from typing import Any

import sympy
from sympy import Abs, Add, Expr, Mul, S, Symbol, default_sort_key

from lemmata_numeric.enclosures.balls import enclose
from lemmata_symbolic.inequalities.checking.algebra import (
    collected,
    derivative,
    factored,
    is_exponential,
    is_root,
    quotient,
    terms,
)
from lemmata_symbolic.inequalities.checking.goals import Goal, Rejected, defined
from lemmata_symbolic.inequalities.checking.regions import (
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    POSITIVE,
    RELATION_OF,
    ZERO,
    Region,
    Signs,
    raised,
    times,
)
from lemmata_symbolic.inequalities.checking.rewriting import rewritten
from lemmata_symbolic.inequalities.checking.rules import coefficients, inverse, open_factors
from lemmata_symbolic.inequalities.checking.signs import evident
from lemmata_symbolic.inequalities.searching.probing import observed, samples

_SIMPLE = (S.Zero, S.One, S.Half, S(2), S.NegativeOne, S.Exp1, 1 / S.Exp1)


@dataclass(frozen=True)
class Move:
    """`cost` is 0 for a move that makes sure progress, and 1 for a guess."""

    rule: str
    arguments: Mapping[str, Any]
    cost: int = 0


def in_order(exprs: Any) -> list[Expr]:
    return sorted(exprs, key=default_sort_key)


def atoms_of(expr: Expr) -> list[Expr]:
    """Return the atoms that depend on a variable."""
    form = quotient(expr)
    return [atom for atom in form.ring.used(form.top * form.bottom) if atom.free_symbols]


def _by_exponential(expr: Expr, *variables: Symbol) -> list[Expr]:
    """Group the terms by their exponentials in some variables."""
    groups: dict[Expr, Expr] = {}
    for share, term in terms(expr):
        key = Mul(*(part for part in Mul.make_args(term) if is_exponential(part) and part.has(*variables)))
        groups[key] = groups.get(key, S.Zero) + share * term
    return list(groups.values())


def solved(expr: Expr, variable: Symbol, region: Region) -> Expr | None:
    """Return where `expr` vanishes, if it or the logarithms of its two terms hold `variable` in one atom."""
    holders = [atom for atom in atoms_of(expr) if variable in atom.free_symbols]
    if not quotient(expr).bottom.is_one():
        return None
    if len(holders) != 1:
        sides = [side if 1 in observed(side, region) else -side for side in _by_exponential(expr, variable)]
        if len(sides) != 2 or any(evident(side, region) != POSITIVE for side in sides):
            return None
        logarithms = collected(rewritten(sympy.log(sides[0]) - sympy.log(sides[1]), region))
        simple = sum(variable in atom.free_symbols for atom in atoms_of(logarithms)) == 1
        return (
            solved(Mul(*(f.expr for f in factored(logarithms)[1] if f.power > 0)), variable, region)
            if simple
            else None
        )
    constant, *middle, leading = coefficients(expr, holders[0])
    if any(share != 0 for share in middle):
        return None
    unknown = sympy.Dummy(real=True)
    try:
        value = inverse(holders[0] ** (len(middle) + 1), variable, unknown)[0]
    except Rejected:
        return None
    root = value.xreplace({unknown: -constant / leading})
    return None if root.has(sympy.I, sympy.zoo, sympy.nan) else rewritten(root, region)


def roots_of(expr: Expr, variable: Symbol, region: Region) -> list[Expr]:
    """Return the zeros in `variable` that the factors of `expr` show, but for those outside its interval."""
    found: list[Expr] = []
    for factor in factored(expr)[1]:
        if len(evident(factor.expr, region)) == 1:
            continue
        root = solved(factor.expr, variable, region)
        if root is not None:
            found.append(root)
        if atoms_of(factor.expr) == [variable] and len(shares := coefficients(factor.expr, variable)) == 3:
            c, b, a = shares
            if evident(b**2 - 4 * a * c, region) == POSITIVE:
                found += [(-b + side * sympy.sqrt(b**2 - 4 * a * c)) / (2 * a) for side in (1, -1)]
    return [root for root in dict.fromkeys(found) if root.free_symbols or region[variable].surrounds(root)]


def _one_sign(seen: Signs, strict: bool) -> Signs | None:
    side = POSITIVE if 1 in seen else NEGATIVE
    return None if seen >= NONZERO else side if strict else side | ZERO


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
        for variable in in_order(fact.free_symbols) if signs == ZERO or len(fact.free_symbols) == 1 else ():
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
        for point in _SIMPLE:
            if region[variable].surrounds(point) and _vanishes(goal.expr, variable, point, region):
                points[point] = 0
        for point, cost in points.items():
            yield Move("split", {"variable": variable, "at": point}, cost)
        if variable in region.integers and region[variable].low.is_Rational:
            yield Move("first integer", {"variable": variable}, 1)


def _vanishes(expr: Expr, variable: Symbol, point: Expr, region: Region) -> bool:
    """Say whether `expr` is seen to be zero when `variable` is at `point`."""
    for sample in samples(region, frozenset(expr.free_symbols | point.free_symbols))[:5]:
        value = enclose(expr, {**sample, variable: enclose(point, sample)})
        if not (value.is_finite() and value.contains(0)):
            return False
    return True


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
    if len(sides := _by_exponential(goal.expr, *goal.variables)) == 2:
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


def extremes(goal: Goal) -> Iterator[Move]:
    """Use a critical point that can be solved for, or concavity between two ends."""
    for variable in goal.variables:
        span = goal.region[variable]
        region = goal.region.along(variable, span)
        slope = collected(derivative(goal.expr, variable))
        bend = observed(derivative(slope, variable), region)
        if span.bounded and bend <= NONPOSITIVE:
            for strict in (2, 0, 1) if goal.strict else (None,):
                yield Move("concavity", {"variable": variable, "strict": strict}, 0 if bend <= ZERO else 1)
        guesses = [point for point in _SIMPLE if span.surrounds(point)]
        guesses += [other for other in goal.variables if other != variable and region[other] == span]
        touching = (
            p
            for p in guesses
            if _vanishes(goal.expr, variable, p, region) and _vanishes(slope, variable, p, region)
        )
        for root in dict.fromkeys([*roots_of(slope, variable, region), *(() if goal.strict else touching)]):
            convex = bend <= NONNEGATIVE
            sure = convex or _vanishes(goal.expr, variable, root, region)
            yield Move("minimum", {"variable": variable, "at": root, "convex": convex}, 0 if sure else 1)


def slopes(goal: Goal) -> Iterator[Move]:
    """Differentiate once, after a division that leaves a logarithm or an arctangent standing alone."""
    for variable in goal.variables:
        span, divisors = goal.region[variable], [S.One]
        for atom in atoms_of(goal.expr) if quotient(goal.expr).bottom.is_one() else ():
            if isinstance(atom, sympy.log | sympy.atan | sympy.erf) and variable in atom.free_symbols:
                leading = coefficients(goal.expr, atom)[-1]
                if variable in leading.free_symbols:
                    divisors.insert(0, leading if 1 in observed(leading, goal.region) else -leading)
        for over in dict.fromkeys(divisors):
            for end in (name for name in ("low", "high") if getattr(span, name).is_finite):
                for strict in (1, 0) if goal.strict else (None,):
                    arguments = {"variable": variable, "end": end, "rates": [S.Zero], "strict": strict}
                    yield Move("ladder", arguments | ({"over": over} if over != 1 else {}), 1)
