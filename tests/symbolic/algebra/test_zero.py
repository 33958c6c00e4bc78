import random

import mpmath
import pytest
import sympy
from sympy import Contains, Eq, Integral, Max, Min, Rational, S, cos, exp, factorial, log, pi, sin, sqrt

from lemmata_symbolic.algebra.tidy import size, tidy
from lemmata_symbolic.algebra.zero import is_zero
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.notation import function, symbol

a, b, n, r, t, x, y = map(symbol, "abnrtxy")
f = function("f")
WHOLE = Contains(n, S.Integers)

IDENTITIES = [
    (sqrt(exp(2 * a) - 2 + exp(-2 * a)), exp(a) - exp(-a), [a > 0]),
    (sqrt(a**2 - 2 * a * b + b**2), a - b, [a > b]),
    ((sqrt(a + 1) + 1) ** 2, a + 2 + 2 * sqrt(a + 1), []),
    (exp(x) * (exp(x / 3) + 1) ** 2, exp(5 * x / 3) + 2 * exp(4 * x / 3) + exp(x), []),
    (x ** (a / (a - 1)), x * x ** (1 / (a - 1)), [x > 0]),
    (4**x, 2 ** (2 * x), []),
    (log(x**2 - y**2), log(x - y) + log(x + y), [x > y, y > 0]),
    (abs(abs(x) - x), abs(x) - x, []),
    (Max(x, y) + Min(x, y), x + y, []),
    (x * sympy.sign(x), abs(x), []),
    (sin(3 * x), 3 * sin(x) - 4 * sin(x) ** 3, []),
    (sqrt(1 - cos(x) ** 2), abs(sin(x)), []),
    (sin(x + pi / 3), sin(x) / 2 + sqrt(3) * cos(x) / 2, []),
    (cos(n * pi), (-1) ** n, [WHOLE]),
    (factorial(n + 1), (n + 1) * factorial(n), []),
    (sympy.erf(a - b), -sympy.erf((b**2 - a**2) / (a + b)), []),
    (sympy.tanh(x), sympy.sinh(x) / sympy.cosh(x), []),
    ((a + b) ** 2, 1 + 2 * a * b, [Eq(a**2 + b**2, 1)]),
    (
        Integral(2 * exp(r * (t - x)) * f(x), (x, 0, t)),
        2 * exp(r * t) * Integral(exp(-r * y) * f(y), (y, 0, t)),
        [],
    ),
]


@pytest.mark.parametrize(("left", "right", "conditions"), IDENTITIES)
def test_an_identity_is_proved_and_a_near_miss_is_not(left, right, conditions):
    domain = Domain.of(conditions)
    assert is_zero(left - right, domain)
    assert not is_zero(left - right + Rational(1, 10**30), domain)
    assert not is_zero(left + right, domain)


@pytest.mark.parametrize(
    "expr",
    [
        sqrt(exp(2 * a) - 2 + exp(-2 * a)) - exp(a) + exp(-a),
        sqrt(a**2 - 2 * a * b + b**2) - a + b,
        (x**2) ** a - x ** (2 * a),
        (-2) ** x - 2**x,
        cos(n * pi) - (-1) ** n,
        Integral(abs(x), (x, -1, 1)) - Integral(x, (x, -1, 1)),
        Integral(x * f(x), (x, 0, 1)) - x * Integral(f(x), (x, 0, 1)),
        1 / ((x + 1) ** 2 - x**2 - 2 * x - 1) * (x - y),
        (a + b + x) ** 100_000 - a,
    ],
)
def test_what_needs_an_assumption_or_is_too_large_is_not_proved(expr):
    assert not is_zero(expr)


def random_expression(chance, depth):
    if depth == 0:
        return chance.choice([a, b, x, Rational(chance.randint(-4, 4), chance.randint(1, 3))])
    u, v = random_expression(chance, depth - 1), random_expression(chance, chance.randrange(depth))
    makers = [
        lambda: u + v,
        lambda: u - v,
        lambda: u * v,
        lambda: u / (v**2 + 1),
        lambda: exp(v / 2) * u,
        lambda: sqrt(sympy.expand(u**2)),
        lambda: abs(u) + v,
        lambda: log(u**2 + a) * v,
        lambda: a**v + u,
        lambda: sqrt(a * (u**2 + 1)),
        lambda: sin(v) * u,
    ]
    return chance.choice(makers)()


def values(expr, chance):
    """Evaluate with mpmath alone, at points with a > b > 0 and x of either sign."""
    call = sympy.lambdify([a, b, x], expr, "mpmath")
    with mpmath.workdps(80):
        for _ in range(6):
            low, step, free = (mpmath.mpf(chance.random()) for _ in range(3))
            yield call(low + step, low, 6 * free - 3)


def test_the_zero_test_agrees_with_mpmath_on_random_expressions():
    chance, domain = random.Random(1), Domain.of([a > b, b > 0])
    proved = refused = 0
    for _ in range(150):
        expr = random_expression(chance, 3)
        rewritten = sympy.expand(sympy.together(expr))
        assert is_zero(expr - rewritten, domain) or expr.has(sin, sympy.Abs), expr
        careless = [
            rewritten,
            expr.replace(sympy.Abs, sympy.Id),
            expr.subs(x, -x),
            expr.subs(b, a),
            tidy(expr, domain),
        ]
        for other in careless:
            if is_zero(expr - other, domain):
                proved += 1
                assert all(abs(value) < 1e-50 for value in values(expr - other, chance)), (expr, other)
            else:
                refused += 1
    assert proved > 400
    assert refused > 100


def test_tidy_cancels_and_merges_exponentials():
    assert (
        tidy(sympy.expand((exp(r * t) - 1) / r * (x**2 - 1) / (x - 1) - x * (exp(r * t) - 1) / r))
        == (exp(r * t) - 1) / r
    )
    spread = sympy.expand(a * exp(-(b**2 - 2 * r) * (t - x)))
    assert len(tidy(spread).atoms(exp)) == 1
    assert size(tidy(spread)) < size(spread)


def test_exponentials_of_large_ratios_of_exponentials_cancel_or_give_up():
    a, s, r, t = sympy.symbols("a s r t", real=True)
    h = sympy.sqrt(a**2 + 2 * s**2)
    grown, shrunk = sympy.exp(h * t), sympy.exp(-h * t)
    first = sympy.exp(a / s**2 + 2 * r * (grown - 1) / ((h + a) * (grown - 1) + 2 * h))
    second = sympy.exp(a / s**2 + 2 * r * (1 - shrunk) / (h + a + (h - a) * shrunk))
    assert is_zero(first - second)
    assert not is_zero(first - second**2)


def test_a_root_is_found_again_in_a_product_that_its_square_has_been_put_into():
    h = sqrt(a**2 + 2 * b**2 + 1)
    assert is_zero(log((x**2 + h) / h) + log(h) - log(x**2 + h))
    assert not is_zero(log((x**2 + h) / h) - log(h) - log(x**2 + h))
