import pytest
import sympy
from sympy import Contains, Eq, Ne, S, cos, exp, log

from lemmata_numeric.errors import InputError
from lemmata_symbolic.algebra.signs import sign
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.notation import symbol
from lemmata_symbolic.search.samples import points

a, b, n, t, x = map(symbol, "abntx")


def test_a_contradiction_names_only_the_conditions_that_make_it():
    with pytest.raises(InputError, match=r"satisfies a > b, b > 1, a <= 1$"):
        Domain.of([x > 0, a > b, b > 1, a <= 1])


def test_bounds_follow_from_other_symbols_and_from_being_whole():
    bounds = Domain.of([a > b, b >= 2, a <= 5]).bounds(a)
    assert (bounds.lower, bounds.lower_open, bounds.upper, bounds.upper_open) == (2, True, 5, False)
    assert Domain.of([Contains(n, S.Integers), n > 0]).bounds(n).lower == 1


@pytest.mark.parametrize(
    "conditions",
    [
        [t >= 0, t <= a, a > b, b > 1],
        [x**2 + a**2 < 1, Ne(x, 0)],
        [Eq(a, 2 * b + 1), b < 0],
        [Eq(a**2 + b**2, 1), a > 0],
        [Contains(n, S.Integers), n > 3, x > exp(n)],
        [x > 10**12, x < 10**12 + S.One / 1000],
    ],
)
def test_sample_points_are_distinct_and_inside(conditions):
    domain = Domain.of(conditions)
    found = list(points(domain, domain.symbols, 8))
    assert len({frozenset(point.items()) for point in found}) == 8
    assert all(sympy.simplify(condition.subs(point)) is S.true for point in found for condition in conditions)


@pytest.mark.parametrize(
    ("expr", "conditions", "expected"),
    [
        (exp(a**2 * t) - 1, [t > 0, a > 0], "+"),
        (exp(a**2 * t) - 1, [t > 0], "0+"),
        (a * b - 1, [a > 1, b > 1], "+"),
        (a * b - 1, [a > 1, b > 0], None),
        (a + cos(t), [a > 1], "+"),
        (a + cos(t), [a >= 1], "0+"),
        (b**a - 1, [a > 0, b > 0], None),
        (log(b / a), [a > b, b > 0], "-"),
        (b**2 - a**2, [a > b, b > 0], "-"),
        (b**2 - a**2, [a > b], None),
    ],
)
def test_signs_are_those_that_the_assumptions_give_and_no_more(expr, conditions, expected):
    assert sign(expr, Domain.of(conditions)) == expected
