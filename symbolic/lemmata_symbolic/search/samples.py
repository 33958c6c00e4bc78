"""Exact points inside a domain: readable ones first, then ones that reach its corners."""

import random
from collections.abc import Iterable, Iterator, Set
from fractions import Fraction
from itertools import combinations

import sympy
from sympy import Eq, Expr, Rational, Symbol, default_sort_key

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import enclose
from lemmata_numeric.functions.table import record_of
from lemmata_symbolic.core.binders import OPERATORS, substitute
from lemmata_symbolic.core.domain import Bounds, Domain, Point, bounds_from
from lemmata_symbolic.core.linear import Row, connected, project

_READABLE = [Rational(k, 20) for k in (40, 10, 60, 5, 30, 4, 50, 15, 80, 2, 100, 8, 70, 12, 16, 24)]
_SHARES = [Rational(k, 20) for k in (10, 5, 15, 4, 8, 12, 16, 2, 18)]
TRIES_PER_POINT = 25
EDGES = [Rational(1, 10**digits) for digits in (3, 6, 12, 40)]
FAR = 1000
MOST_TIES = 40


def points(
    domain: Domain, symbols: Iterable[Symbol], count: int, *, generic: bool = False
) -> Iterator[Point]:
    """Yield up to `count` distinct points of the domain, always the same ones.

    Each gives `symbols` and the symbols that conditions tie to them. `generic` points have no round
    coordinates and avoid the boundary, so a function that vanishes there is unlikely to do so by chance.
    """
    wanted = set(symbols)
    domain = domain.about(wanted)
    order = sorted((wanted | domain.symbols) - domain.solved.keys(), key=default_sort_key)
    ranges = {name: domain.bounds(name) for name in order}
    seen: set[tuple[Expr, ...]] = set()
    for attempt in range(TRIES_PER_POINT * min(count, 8) + 2 * count):
        if len(seen) == count or (seen and not order):
            return
        point = _draw(domain, ranges, attempt, generic)
        if point is not None and (key := tuple(point[name] for name in order)) not in seen:
            seen.add(key)
            yield point


def special_points(domain: Domain, symbols: Set[Symbol], expr: Expr) -> Iterator[Point]:
    """Yield the points where a claim about `expr` is most apt to fail.

    They lie on and near every bound, since a condition is often a little too wide; at zeros and ties;
    where a sum in `expr` vanishes or a wave turns; and far out.
    """
    names = sorted(symbols, key=default_sort_key)
    gaps = [gap for gap, _ in domain.facts if gap.free_symbols <= symbols]
    inner = sorted(
        (e for e in expr.atoms(sympy.Add) if e.free_symbols <= symbols and is_plain(e)), key=default_sort_key
    )
    waves = (call for call in expr.atoms(sympy.Function) if (record := record_of(call)) and record.period)
    angles = sorted(
        {w.args[0] for w in waves if w.free_symbols <= symbols and is_plain(w.args[0])}, key=default_sort_key
    )
    ties = [
        *gaps,
        *(name - value for value in (0, 1, -1) for name in names),
        *(a - sign * b for sign in (1, -1) for a, b in combinations(names, 2)),
        *(angle - turn * sympy.pi / 2 for angle in angles for turn in (1, 2)),
        *inner,
    ]
    places = [
        *(gap < width for width in EDGES for gap in gaps),
        *(Eq(tie, 0) for tie in list(dict.fromkeys(t for t in ties if is_plain(t)))[:MOST_TIES]),
        *(side * name > FAR for name in names for side in (1, -1)),
    ]
    found = (next(points(part, symbols, 1), None) for p in places if not (part := domain.also(p)).is_empty)
    yield from distinct(filter(None, found))


def distinct(among: Iterable[Point]) -> Iterator[Point]:
    """Yield each point once, as it comes."""
    seen = set()
    for point in among:
        if (key := frozenset(point.items())) not in seen:
            seen.add(key)
            yield point


def is_plain(expr: Expr) -> bool:
    """Whether it is a polynomial in some symbols, so that points can be drawn from its zeros."""
    return bool(
        expr.free_symbols and expr.is_commutative and not expr.has(*OPERATORS) and expr.is_polynomial()
    )


def _draw(domain: Domain, ranges: dict[Symbol, Bounds], attempt: int, generic: bool) -> Point | None:
    chance = random.Random(attempt)
    typical = dict(domain.typical) if attempt == 0 and not generic else {}
    order = list(ranges) if attempt < 2 else chance.sample(list(ranges), len(ranges))
    point = {name: typical[name] for name in order if name in typical}
    for place, name in enumerate(order):
        if name in point:
            continue
        value = _on_equation(domain, point, name, chance)
        if value is None:
            bounds = _narrowed(domain, point, name, ranges[name])
            value = _choose(bounds, place, attempt, chance, generic)
        point[name] = sympy.ceiling(value) if name in domain.integers else value
    point |= {name: substitute(value, point) for name, value in domain.solved.items()}
    return point if all(value.is_real for value in point.values()) and domain.contains(point) else None


def _on_equation(domain: Domain, point: Point, name: Symbol, chance: random.Random) -> Expr | None:
    """Solve an equation of low degree in which `name` is the last unknown."""
    for condition in domain.conditions:
        if isinstance(condition, Eq):
            gap = substitute(substitute(condition.lhs - condition.rhs, domain.solved), point)
            is_low = all(abs(power.exp) <= 100 for power in gap.atoms(sympy.Pow) if power.exp.is_Rational)
            is_wanted = gap.free_symbols == {name} and gap.is_commutative and is_low
            polynomial = gap.as_numer_denom()[0].as_poly(name) if is_wanted else None
            if polynomial is not None and 0 < polynomial.degree() <= 2:
                return chance.choice(sorted(sympy.roots(polynomial), key=default_sort_key))
    return None


def _narrowed(domain: Domain, point: Point, name: Symbol, overall: Bounds) -> Bounds:
    """Return the bounds of `name` once the coordinates in `point` are fixed."""
    if all(gap.free_symbols == {name} and gap.is_polynomial() for gap, _ in domain.facts if gap.has(name)):
        return overall
    rows = []
    for gap, strict in domain.facts:
        gap = substitute(substitute(gap, domain.solved), point)
        constant, rest = gap.as_independent(*gap.free_symbols, as_Add=True)
        rows.append(Row.of(_nearly(constant) + rest, strict))
    return bounds_from(project(connected(rows, {name}), keep=name), name)


def _nearly(constant: Expr) -> Expr:
    try:
        return (
            constant if constant.is_Rational else Rational(Fraction(f"{float(enclose(constant, {})):.12g}"))
        )
    except (OutOfReach, ValueError):
        return constant


def _choose(bounds: Bounds, place: int, attempt: int, chance: random.Random, generic: bool) -> Expr:
    low, high = bounds.lower, bounds.upper
    plain = attempt < 3 and not generic
    step = _READABLE[(place + 5 * attempt) % len(_READABLE)] if plain else chance.choice(_READABLE)
    if generic:
        step *= Rational(chance.randrange(900, 1100), 1009)
    elif attempt >= 8:
        ends = [end for end, is_open in ((low, bounds.lower_open), (high, bounds.upper_open)) if not is_open]
        special = [*ends, *(Rational(k) for k in (0, 1, -1) if low < k < high)]
        if special and chance.random() < 0.25:
            return chance.choice(special)
        if chance.random() < 0.5:
            step *= Rational(10) ** chance.choice(
                (-1, 1, 1, 2) if attempt < 20 else (-9, -6, -3, -2, 2, 3, 6, 9)
            )
    if not plain and low < 0 and chance.random() < 0.5:
        step = -step
    if low < step < high:
        return step
    if low.is_finite and high.is_finite:
        share = abs(step) / (1 + abs(step)) if generic or attempt >= 20 else chance.choice(_SHARES)
        return low + (high - low) * share
    return low + abs(step) if low.is_finite else high - abs(step)
