"""Seeded mutants of true inequalities, held against a search in mpmath that shares no code with the prover."""

import itertools
import random
from collections import Counter

import mpmath
import sympy
from sympy import Rational, cosh, exp, log, oo, sqrt

from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.notation import symbol
from lemmata_symbolic.theories.inequalities.verdict import decide_inequality

a, x, y = map(symbol, "axy")
HALF_LINE = (0, oo)
SEEDS = [
    (exp(x), ">", 1 + x, {x: HALF_LINE}),
    (exp(x), ">=", sympy.E * x, {x: (-oo, oo)}),
    (exp(x), ">", 1 + x + x**2 / 2, {x: HALF_LINE}),
    (exp(x), ">", 2 * x, {x: HALF_LINE}),
    (exp(2 * x) - 1, ">", 2 * x * exp(x), {x: HALF_LINE}),
    (1 / (1 - x), ">", exp(x), {x: (0, 1)}),
    (log(1 + x), ">", x / (1 + x), {x: HALF_LINE}),
    (log(1 + x), ">", 2 * x / (2 + x), {x: HALF_LINE}),
    (log(1 + 1 / x), ">", 1 / (1 + x), {x: HALF_LINE}),
    (x - 1, ">=", log(x), {x: HALF_LINE}),
    (x * log(x), ">=", x - 1, {x: HALF_LINE}),
    (1 + x / 2, ">=", sqrt(1 + x), {x: (-1, oo)}),
    (cosh(x), ">=", 1 + x**2 / 2, {x: (-oo, oo)}),
    (x**4 + 3, ">=", 4 * x, {x: (-oo, oo)}),
    (x**2 + y**2, ">=", 2 * x * y, {x: (-oo, oo), y: (-oo, oo)}),
    (x**2 + y**2, ">", x * y, {x: HALF_LINE, y: HALF_LINE}),
    (x + y, ">=", 2 * sqrt(x * y), {x: HALF_LINE, y: HALF_LINE}),
    ((1 + x) ** a, ">", 1 + a * x, {x: HALF_LINE, a: (1, oo)}),
    ((exp(a * x) - 1) / a, ">", x, {x: HALF_LINE, a: HALF_LINE}),
]
MUTANTS = 500


def mutate(chance, left, relation, right, box):
    sides = [left, right]
    side, kind = chance.randrange(2), chance.randrange(7)
    part = chance.choice(list(sympy.preorder_traversal(sides[side])))
    tiny = Rational(chance.choice((1, -1)), 10 ** chance.choice((1, 3, 9)))
    if kind == 0:
        relation = ">" if relation == ">=" else ">="
    elif kind == 1:
        sides[side] += tiny
    elif kind == 2:
        sides[side] *= 1 + tiny
    elif kind == 3:
        name = chance.choice(list(box))
        box = {
            **box,
            name: (
                box[name][0] + chance.choice((Rational(-1, 2), Rational(1, 3), Rational(-1, 1000))),
                box[name][1],
            ),
        }
    elif kind == 4:
        terms = sympy.Add.make_args(sides[side])
        sides[side] -= chance.choice((1, 2)) * chance.choice(terms)
    else:
        sides[side] = sides[side].xreplace({part: chance.choice((part + 1, 2 * part, part / 2))})
    return sides[0], relation, sides[1], box


def mutants():
    chance, found = random.Random(2011), {}
    while len(found) < MUTANTS:
        mutant = mutate(chance, *chance.choice(SEEDS))
        found.setdefault(str(mutant), mutant)
    return list(found.values())


def axis(low, high, many):
    steps = [mpmath.mpf(10) ** k for k in (-20, -10, -5, -2, 1, 2, 3, 5)]
    steps += [mpmath.mpf(k) / 8 for k in (range(1, 48) if many else (2, 4, 8, 12, 16, 24))]
    if low == -oo:
        return [0, *steps, *(-step for step in steps)]
    start = mpmath.mpmathify(low)
    return [start + (step if high == oo else (high - start) * step / (1 + step)) for step in steps]


def mpmath_counterexample(left, relation, right, box):
    """Return a point of the box where the claim fails, or is undefined, at 150 digits."""
    gap = sympy.lambdify(list(box), left - right, "mpmath")
    for point in itertools.product(*(axis(*span, many=len(box) == 1) for span in box.values())):
        try:
            value = gap(*point)
        except ZeroDivisionError:
            continue
        if mpmath.im(value) or value < -(mpmath.mpf(10) ** -120) or (value == 0 and relation == ">"):
            return point
    return None


def test_the_independent_search_finds_what_it_should():
    with mpmath.workdps(150):
        assert all(mpmath_counterexample(*seed) is None for seed in SEEDS)
        assert mpmath_counterexample(exp(x), ">", 1 + x + Rational(1, 10**12), {x: HALF_LINE})
        assert mpmath_counterexample(x**2 + y**2, ">", 2 * x * y, {x: HALF_LINE, y: HALF_LINE})


def test_no_mutant_is_wrongly_decided_and_nine_in_ten_are_decided():
    verdicts = Counter()
    for mutant in mutants():
        left, relation, right, box = mutant
        conditions = [c for name, (low, high) in box.items() for c in (name > low, name < high)]
        decision = decide_inequality(left, relation, right, Domain.of(conditions))
        verdicts[decision.verdict] += 1
        if decision.verdict == "proved":
            with mpmath.workdps(150):
                assert mpmath_counterexample(*mutant) is None, mutant
        elif decision.verdict == "refuted":
            at = decision.counterexample.at
            assert all(low < at[name] < high for name, (low, high) in box.items() if name in at), mutant
            with mpmath.workdps(400):
                values = [mpmath.mpmathify(value.evalf(400)) for value in at.values()]
                gap = sympy.lambdify(list(at), left - right, "mpmath")(*values)
                assert gap < 0 or (relation == ">" and gap < mpmath.mpf(10) ** -350), mutant
    assert verdicts["proved"] + verdicts["refuted"] >= 0.9 * MUTANTS, verdicts
    assert min(verdicts["proved"], verdicts["refuted"]) >= MUTANTS / 5, verdicts
