"""A look at a few points of a region, so that the search wastes no time on a false goal."""

import random
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any

from sympy import Expr, Symbol, oo

from lemmata_numeric.evaluation.balls import enclose
from lemmata_symbolic.proof.certificate.regions import Interval, Region, Signs

Point = Mapping[Symbol, Any]

_STEPS = [Fraction(n, 400) for n in (200, 800, 400, 25, 2800, 500, 2, 1200, 100, 12000, 300, 1600, 50, 4800)]
_EXTREMES = [Fraction(10) ** power for power in (3, -5, 6, -10)]


def nearly(constant: Expr) -> Fraction:
    """Return a rational constant exactly, and another to sixteen digits."""
    return (
        Fraction(constant.p, constant.q) if constant.is_Rational else Fraction(float(enclose(constant, {})))
    )


def _inside(span: Interval, step: Fraction, flip: bool) -> Fraction:
    if span.bounded:
        low, high = nearly(span.low), nearly(span.high)
        return low + (high - low) * step / (1 + step)
    if span.low is not -oo:
        return nearly(span.low) + step
    if span.high is not oo:
        return nearly(span.high) - step
    return -step if flip else step


def sign_at(expr: Expr, point: Point) -> int | None:
    value = enclose(expr, point)
    return 1 if value > 0 else -1 if value < 0 else 0 if value.is_zero() else None


@lru_cache(maxsize=1024)
def samples(region: Region, variables: frozenset[Symbol]) -> tuple[Point, ...]:
    """Return the same few interior points every time. There are none if the facts leave no interior."""
    names = sorted(variables.union(*(fact.free_symbols for fact, _ in region.facts)), key=lambda s: s.name)
    wanted = (1, len(_STEPS) + len(_EXTREMES), 18, 22, 26)[min(len(names), 4)]
    along = [*_STEPS, *_EXTREMES]
    chance, found = random.Random(0), []
    for attempt in range(6 * wanted):
        steps = [chance.choice(_STEPS) for _ in names]
        if len(names) == 1 or attempt < 3:
            steps = [along[attempt % len(along)]] * len(names)
        point = {
            name: _inside(region[name], s, chance.random() < 0.5)
            for name, s in zip(names, steps, strict=True)
        }
        point |= {name: Fraction(int(point[name]) + 1) for name in region.integers & point.keys()}
        if all(sign_at(fact, point) in signs for fact, signs in region.facts):
            found.append(point)
        if len(found) == wanted:
            break
    return tuple(found)


@lru_cache(maxsize=4096)
def observed(expr: Expr, region: Region) -> Signs:
    """Return the signs that `expr` is seen to take."""
    seen = set()
    for point in samples(region, frozenset(expr.free_symbols)):
        seen.add(sign_at(expr, point))
        if seen >= {1, -1}:
            break
    return frozenset(sign for sign in seen if sign is not None)
