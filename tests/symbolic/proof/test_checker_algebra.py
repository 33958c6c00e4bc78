"""What the checker takes as evident, against enclosures of random expressions at random points.

The search never offers the checker a goal that looks false, so its algebra is tested here without it.
"""

import random

import sympy
from sympy import Abs, Rational, S, exp, log, sqrt

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import certain_sign, enclose
from lemmata_symbolic.notation import symbol
from lemmata_symbolic.proof.certificate.algebra import collected
from lemmata_symbolic.proof.certificate.canonical import rewritten
from lemmata_symbolic.proof.certificate.goals import narrowed
from lemmata_symbolic.proof.certificate.regions import ANY, RELATIONS, ZERO, Region
from lemmata_symbolic.proof.certificate.signs import evident

x, y = symbol("x"), symbol("y")
VALUES = [Rational(n, 2) for n in (-5, -2, -1, 0, 1, 2, 4, 7)]
SHAPES = [
    lambda p, q: p + q,
    lambda p, q: p - q,
    lambda p, q: p * q,
    lambda p, q: p / q,
    lambda p, q: p**2 - q,
    lambda p, q: exp(p) - q,
    lambda p, q: log(p) + q,
    lambda p, q: log(p * q),
    lambda p, q: sqrt(p) - q,
    lambda p, q: sqrt(p * q),
    lambda p, q: Abs(p) - q,
    lambda p, q: p**y - q,
    lambda p, q: sympy.atan(p) + sympy.sin(q),
]
CASES = 250


def expression(chance, depth):
    if depth == 0:
        return chance.choice([x, x, y, y, S.One, S(2), x - 1, -y])
    return chance.choice(SHAPES)(expression(chance, depth - 1), expression(chance, chance.randrange(depth)))


def contains(region, point):
    bounded = all(span.cut(point[name], ZERO) for name, span in region.bounds)
    return bounded and all(certain_sign(fact, point) in {*signs, None} for fact, signs in region.facts)


def test_no_point_is_lost_no_value_changes_and_no_sign_is_missed():
    chance, informative = random.Random(4), 0
    for _ in range(CASES):
        expr = expression(chance, 2)
        facts = [(expression(chance, k), chance.choice(list(RELATIONS.values())[:5])) for k in (0, 0, 1)]
        if any(e.has(sympy.I, sympy.zoo, sympy.nan) for e in (expr, *dict(facts))):
            continue
        grid = ({x: a, y: b} for a in VALUES for b in VALUES)
        points = [p for p in grid if all(certain_sign(fact, p) in signs for fact, signs in facts)]
        region = narrowed(Region(), facts)
        assert all(region and contains(region, point) for point in points), facts
        try:
            spelled = rewritten(expr, region or Region())
            forms, signs = (spelled, collected(spelled)), evident(spelled, region or Region())
        except OutOfReach:
            continue
        for point in points:
            if (value := enclose(expr, point)).is_finite():
                assert all(not abs(enclose(form, point) - value) > 0 for form in forms), (expr, facts, point)
                assert certain_sign(expr, point) in {*signs, None}, (expr, facts, point)
        informative += bool(points) and signs != ANY
    assert informative > CASES / 10
