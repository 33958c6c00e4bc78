"""Seeded random integrals and limits: whatever closed form comes back must agree with a number."""

import random

import mpmath
import sympy
from sympy import Abs, Integral, Limit, Max, Rational, atan, cos, exp, log, sin, sqrt

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import enclose, settle
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.notation import symbol
from lemmata_symbolic.theories.calculus.evaluate import Diverges, evaluate, unresolved

x, a = symbol("x"), symbol("a")
AT = {a: Rational(7, 5)}
DOMAIN = Domain.of([a > 1, a < 2])
CASES = 20


def closed_form(expr):
    try:
        value = evaluate(expr, DOMAIN).expr
    except Diverges:
        return None
    return None if unresolved(value) else value


def random_integrand(rng):
    u = rng.choice([x, x - 1, 2 * x + 1, a * x, x - a])
    factors = [u, u**2, exp(u), exp(-(u**2)), sin(u), cos(u) ** 2, Abs(u), Max(u, 1), 1 / (u**2 + a)]
    rare = [
        1 / (2 + cos(u)),
        Abs(sin(2 * x)),
        atan(u),
        sqrt(Abs(u)),
        1 / (x + 5),
        log(x + 4),
        1 / (a + exp(u)),
    ]
    return rng.choice(factors + rare) * rng.choice([1, 1, x, rng.choice(factors)])


def test_integrals_lie_in_their_enclosures():
    rng, checked = random.Random(1), 0
    for _ in range(CASES):
        integral = Integral(random_integrand(rng), (x, *rng.sample([-3, -1, 0, Rational(1, 2), 2, 7], 2)))
        if (value := closed_form(integral)) is not None:
            try:
                ball = enclose(integral, AT, 64)
            except OutOfReach:
                continue
            assert ball.overlaps(enclose(value, AT)), integral
            checked += 1
    assert checked > CASES // 2


def random_expression(rng, depth):
    if depth == 0:
        return rng.choice([x, x, 1 / x, a * x, x + 1, x**2, sympy.S(1)])
    u, v = random_expression(rng, depth - 1), random_expression(rng, rng.randrange(depth))
    return rng.choice(
        [
            u - v,
            u / v if v != 0 else u,
            u * v,
            exp(-(u**2)),
            log(1 + u**2),
            sqrt(1 + u**2),
            atan(u),
            Abs(u) ** a,
        ]
    )


def test_limits_are_approached():
    rng, checked = random.Random(2), 0
    for _ in range(3 * CASES):
        expr = random_expression(rng, 3)
        if expr.has(sympy.re, sympy.im):
            continue
        point, side, nearby = rng.choice(
            [(0, "+", 1), (0, "-", -1), (sympy.oo, "-", 1), (-sympy.oo, "+", -1)]
        )
        value = closed_form(Limit(expr, x, point, side))
        there = enclose(expr, {**AT, x: nearby * sympy.S(10) ** (60 if point else -60)}, 4000)
        if value is None or not there.is_finite():
            continue
        if value.is_infinite:
            assert there * int(sympy.sign(value)) > 3, (expr, point, side)
        else:
            assert mpmath.almosteq(float(there), float(settle(value, AT)), 0.03, 0.03), (expr, point, side)
        checked += 1
    assert checked > 2 * CASES
