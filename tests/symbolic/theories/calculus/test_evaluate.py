"""Closed forms worked on paper, and the places where a closed form must be refused."""

import pytest
import sympy
from sympy import (
    Abs,
    Derivative,
    E,
    Integral,
    Limit,
    Max,
    Rational,
    Sum,
    atan,
    binomial,
    cos,
    erf,
    exp,
    factorial,
    gamma,
    log,
    oo,
    pi,
    sin,
    sqrt,
    tan,
)

from lemmata_numeric.evaluation.balls import settle
from lemmata_symbolic.algebra.zero import is_zero
from lemmata_symbolic.core.budget import within_budget
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.notation import function, symbol
from lemmata_symbolic.theories.calculus.claims import differentiated, exceptional_points, implied
from lemmata_symbolic.theories.calculus.estimate import estimate
from lemmata_symbolic.theories.calculus.evaluate import Diverges, evaluate, unresolved
from lemmata_symbolic.theories.calculus.facts import whole

a, b, c, k, m, n, r, s, t, x, y, T = map(symbol, "abckmnrstxyT")
f = function("f")
half = Rational(1, 2)


def both(expr, name, point):
    return Limit(expr, name, point, "+-")


LIMITS = [
    (both(sin(x) / x, x, 0), [], 1),
    (both((1 - cos(a * x)) / x**2, x, 0), [], a**2 / 2),
    (both((tan(x) - sin(x)) / x**3, x, 0), [], half),
    (both(x * log(x), x, 0), [], 0),
    (both(x * sin(1 / x), x, 0), [], 0),
    (both(1 / x**2, x, 0), [], oo),
    (both(1 / x, x, 0), [x > 0], oo),
    (Limit(1 / x, x, 0, "-"), [], -oo),
    (Limit(x**x, x, 0, "+"), [], 1),
    (Limit(exp(-1 / x) / x**9, x, 0, "+"), [], 0),
    (both((exp(r * T) - 1) / r, r, 0), [], T),
    (both((c ** (1 - r) - 1) / (1 - r), r, 1), [c > 0], log(c)),
    (Limit((b ** (a - 1) - b ** (2 * a)) / (b - 1), b, 1, "+"), [b > 1], -a - 1),
    (both(((1 + x) ** (T + 1) - 1 - (T + 1) * x) / x**2, x, 0), [], T * (T + 1) / 2),
    (both((a * x**r + (1 - a) * y**r) ** (1 / r), r, 0), [x > 0, y > 0], x**a * y ** (1 - a)),
    (Limit((1 + r / n) ** (n * t), n, oo), [], exp(r * t)),
    (Limit(exp(b * t) * (exp(-a * t) + 3 * exp(-b * t)), t, oo), [a > b], 3),
    (Limit(exp(-a * t) + 2 * exp(-b * t), t, oo), [a > 0, b > 0], 0),
    (Limit(exp(-a * x) * (1 + a / x) ** (x**2), x, oo), [a > 0], exp(-(a**2) / 2)),
    (Limit(x**a * exp(-b * x), x, oo), [b > 0], 0),
    (Limit(log(x) / x**a, x, oo), [a > 0], 0),
    (Limit(sqrt(x**2 + x) - x, x, oo), [], half),
    (Limit(sqrt(x**2 + 1) / x, x, -oo), [], -1),
    (Limit(a * atan(x), x, -oo), [], -a * pi / 2),
    (Limit(x * exp(x**2) * (1 - erf(x)), x, oo), [], 1 / sqrt(pi)),
    (Limit(factorial(n) * exp(n) / n ** (n + half), n, oo), [], sqrt(2 * pi)),
    (Limit((1 - r**n) / (1 - r), n, oo), [r > -1, r < 1], 1 / (1 - r)),
    (Limit(((1 + a) / (1 + r)) ** t, t, oo), [a > 0, r > a], 0),
    (Limit((2**x + 3**x) ** (1 / x), x, oo), [], 3),
    (Limit(Integral(exp(-r * t), (t, 0, T)), T, oo), [r > 0], 1 / r),
    (Limit(Sum(k, (k, 1, n)) / n**2, n, oo), [], half),
    (-2 * a * Limit(x, x, oo) + b, [a > 0], -oo),
]
bell = exp(-((x - m) ** 2) / (2 * s**2)) / (s * sqrt(2 * pi))
INTEGRALS = [
    (Integral(x**2, (x, a, b)), [], (b**3 - a**3) / 3),
    (
        Integral(s * exp(r * (T - s)), (s, t, T)),
        [],
        (t * r + 1) * exp(r * (T - t)) / r**2 - (T * r + 1) / r**2,
    ),
    (Integral(cos(x) ** 2, (x, -pi, pi)), [], pi),
    (Integral(x * sin(n * x), (x, 0, pi)), [n > 0], sin(n * pi) / n**2 - pi * cos(n * pi) / n),
    (Integral(Abs(sin(t) * cos(t)), (t, 0, 3 * pi)), [], 3),
    (Integral(1 / (c + cos(t)), (t, 0, 2 * pi)), [c > 1], 2 * pi / sqrt(c**2 - 1)),
    (Integral(Abs(x - a), (x, 0, 1)), [a > 0, a < 1], a**2 - a + half),
    (Integral(exp(c * t) * exp(-s * t), (t, 0, oo)), [s > c], 1 / (s - c)),
    (Integral(exp(-s * t) * sin(a * t), (t, 0, oo)), [s > 0], a / (s**2 + a**2)),
    (Integral(exp(-Abs(x)), (x, -oo, oo)), [], 2),
    (Integral(x**2 * bell, (x, -oo, oo)), [s > 0], m**2 + s**2),
    (Integral(exp(t * x) * bell, (x, -oo, oo)), [s > 0], exp(m * t + s**2 * t**2 / 2)),
    (Integral(bell, (x, -oo, y)), [s > 0], (1 + erf((y - m) / (s * sqrt(2)))) / 2),
    (Integral(x * bell.subs(x, log(x)), (x, 0, oo)), [s > 0], exp(2 * m + 2 * s**2)),
    (
        Integral(Max(exp(x) - 1, 0) * exp(-(x**2) / 2), (x, -oo, oo)),
        [],
        sqrt(pi / 2) * (sqrt(E) * (1 + erf(1 / sqrt(2))) - 1),
    ),
    (Integral(exp(-(x**2)) * cos(a * x), (x, 0, oo)), [], sqrt(pi) * exp(-(a**2) / 4) / 2),
    (Integral(x ** (a - 1) * exp(-b * x), (x, 0, oo)), [a > 0, b > 0], gamma(a) / b**a),
    (Integral(sin(x) / x, (x, 0, oo)), [], pi / 2),
    (Integral(x**a, (x, 0, 1)), [a > -1], 1 / (a + 1)),
    (Integral(x**-a, (x, 1, oo)), [a > 1], 1 / (a - 1)),
    (Integral(1 / x, (x, 1, y)), [y > 0], log(y)),
    (Integral(1 / x, (x, -2, -1)), [], -log(2)),
    (Integral(log(x), (x, 0, 1)), [], -1),
    (Integral(Max(a, b, x), (x, 2, 3)), [a < 1, b < 1], Rational(5, 2)),
    (Integral(sympy.Piecewise((x, x < 1), (1 / x**2, True)), (x, 0, oo)), [], Rational(3, 2)),
    (Integral((exp(x) + 2 * exp(2 * x)) * exp(exp(x) + exp(2 * x)), (x, -oo, 0)), [], E**2 - 1),
    (Integral(sqrt(1 - cos(t)), (t, 0, 4 * pi)), [], 8 * sqrt(2)),
    (Integral(sqrt(1 - sin(t) ** 2), (t, 0, pi)), [], 2),
    (Integral(1 / sqrt(1 - x**2), (x, -1, 1)), [], pi),
    (Integral(sqrt(1 - x**2), (x, 0, 1)), [], pi / 4),
    (Integral(1 / (x**2 + a**2) ** 2, (x, -oo, oo)), [a > 0], pi / (2 * a**3)),
    (Integral(1 / (x * (x + 1)), (x, 1, oo)), [], log(2)),
    (Integral(exp(x) / (1 + exp(x)) ** 2, (x, -oo, oo)), [], 1),
    (Integral(tan(x), (x, 0, pi / 4)), [], log(2) / 2),
    (Integral(Integral(exp(-a * (t - s)), (t, s, T)), (s, 0, T)), [a > 0], T / a - (1 - exp(-a * T)) / a**2),
    (Integral(1 / x**2, (x, -1, 1)), [], oo),
    (Integral(1 / x, (x, 1, oo)), [], oo),
    (Integral(Derivative(f(s), s), (s, a, b)), [], f(b) - f(a)),
]
SUMS = [
    (Sum(k**2, (k, 1, n)), [], n * (n + 1) * (2 * n + 1) / 6),
    (Sum(r**k, (k, 0, n)), [], (1 - r ** (n + 1)) / (1 - r)),
    (Sum(c / (1 + r) ** k, (k, 1, T)), [r > 0], c * (1 - (1 + r) ** -T) / r),
    (Sum(k * r**k, (k, 0, oo)), [Abs(r) < 1], r / (1 - r) ** 2),
    (Sum((1 - r) ** k * a, (k, 0, oo)), [r > 0, r < 1], a / r),
    (Sum(exp(-r * k), (k, 0, oo)), [r > 0], 1 / (1 - exp(-r))),
    (Sum(1 / (k * (k + 1)), (k, 1, n)), [], n / (n + 1)),
    (Sum(1 / (k * (k + 2)), (k, 1, oo)), [], Rational(3, 4)),
    (Sum(sqrt(k + 1) - sqrt(k), (k, 0, n)), [], sqrt(n + 1)),
    (Sum(k * factorial(k), (k, 1, n)), [], gamma(n + 2) - 1),
    (Sum(k**2 * exp(-a) * a**k / factorial(k), (k, 0, oo)), [], a**2 + a),
    (Sum(x**k / factorial(k - 1), (k, 1, oo)), [], x * exp(x)),
    (Sum((-1) ** k * x ** (2 * k + 1) / factorial(2 * k + 1), (k, 0, oo)), [], sin(x)),
    (Sum((-1) ** (k + 1) / k, (k, 1, oo)), [], log(2)),
    (Sum((-1) ** k / (2 * k + 1), (k, 0, oo)), [], pi / 4),
    (Sum(1 / k**2, (k, 1, oo)), [], pi**2 / 6),
    (Sum(k * half**k / (k + 1), (k, 2, oo)), [], 2 - 2 * log(2) - half**2),
    (Sum((-1) ** k / (k + 1) ** 2, (k, 0, oo)), [], pi**2 / 12),
    (Sum(k * binomial(n, k) * a**k * (1 - a) ** (n - k), (k, 0, n)), [a > 0, a < 1], n * a),
    (Sum(k, (k, 1, 1000)), [], 500500),
    (Sum(1 / k, (k, 1, oo)), [], oo),
    (Sum(r**k, (k, 0, oo)), [r > 1], oo),
]
DERIVATIVES = [
    (Derivative(x * exp(a * x), x, 2), [], a * (2 + a * x) * exp(a * x)),
    (Derivative(log(Abs(x)), x), [], 1 / x),
    (Derivative(Abs(log(x)), x), [x > 1], 1 / x),
    (Derivative(Max(x, a), x), [x < a], 0),
    (Derivative(Integral(exp(-(s**2) / 2), (s, -oo, x**2)), x), [], 2 * x * exp(-(x**4) / 2)),
    (Derivative(Integral(f(s), (s, 0, t)), t), [], f(t)),
    (Derivative(x**2, x), [sympy.Eq(x, 3)], 6),
    (sympy.Subs(Derivative(x**3, x), x, 2), [], 12),
]


@pytest.mark.parametrize(
    ("expr", "conditions", "expected"), [*LIMITS, *INTEGRALS, *SUMS, *DERIVATIVES], ids=str
)
def test_closed_forms(expr, conditions, expected):
    domain = Domain.of([*conditions, *implied(expr)])
    found = evaluate(expr, domain)
    assert not unresolved(found.expr), found.obstacles
    gap = found.expr.rewrite(gamma) - expected if found.expr.has(factorial) else found.expr - expected
    assert found.expr == expected or is_zero(sympy.expand_func(gap), domain), found.expr


@pytest.mark.parametrize(
    ("expr", "conditions"),
    [
        (Limit(exp((b - a) * t), t, oo), [a > 0, b > 0]),
        (Limit(exp(-a * t), t, oo), [a >= 0]),
        (Limit(a * x, x, oo), []),
        (Limit(r**n, n, oo), [r > 0]),
        (Limit(sin(n), n, oo), [whole(n)]),
        (both(f(x), x, 0), []),
        (Limit((Abs(a) - a) * x / ((Abs(a) - a) * x + 1), x, oo), []),
        (Integral(exp(-s * t), (t, 0, oo)), []),
        (Integral(exp(-a * x**2), (x, -oo, oo)), []),
        (Integral(x**a, (x, 0, 1)), []),
        (Integral(1 / (x - a) ** 2, (x, 0, 1)), []),
        (Integral(1 / x, (x, a, b)), []),
        (Integral(1 / (c + cos(t)), (t, 0, 2 * pi)), [c > 0]),
        (Integral(sqrt(x), (x, -1, 1)), []),
        (Integral(x, x), []),
        (Sum(r**k, (k, 0, oo)), []),
        (Sum(1 / (k - 3) - 1 / (k - 2), (k, 1, n)), []),
        (Sum(x**k / k, (k, 1, oo)), [x > 0]),
        (Limit(x, x, oo) - Limit(x**2, x, oo), []),
    ],
    ids=str,
)
def test_what_the_domain_does_not_settle_is_left_in_place(expr, conditions):
    assert unresolved(evaluate(expr, Domain.of(conditions)).expr)


@pytest.mark.parametrize(
    "expr",
    [
        both(1 / x, x, 0),
        both(Abs(x) / x, x, 0),
        Limit(sin(x), x, oo),
        Limit((-1) ** n, n, oo),
        Limit(sin(1 / x), x, 0, "+"),
        Integral(1 / x, (x, -1, 1)),
        Integral(tan(x), (x, 0, pi)),
        Integral(x / (1 + x**2), (x, -oo, oo)),
        Integral(cos(x), (x, 0, oo)),
        Sum((-1) ** k, (k, 0, oo)),
    ],
    ids=str,
)
def test_what_does_not_exist_is_reported(expr):
    with pytest.raises(Diverges):
        evaluate(expr, Domain())


@pytest.mark.parametrize(
    ("expr", "conditions", "root"),
    [
        (Integral(exp(r * t), (t, 0, T)), [], {r: 0}),
        (Integral(x**a, (x, 1, 2)), [], {a: -1}),
        (Integral(t / (t**2 + x**2), (x, 0, t)), [t >= 0], {t: 0}),
        (Sum(r**k, (k, 0, n)), [], {r: 1}),
        (both(a * x / (a * x + x**2), x, 0), [], {a: 0}),
        (Derivative(Abs(x - 1), x), [], {x: 1}),
    ],
    ids=str,
)
def test_points_where_the_closed_form_fails_are_excluded(expr, conditions, root):
    found = evaluate(expr, Domain.of(conditions))
    assert not unresolved(found.expr)
    assert 0 in [gauge.subs(root) for gauge in found.excluded]


def test_a_wrong_proposal_is_never_used(monkeypatch):
    monkeypatch.setattr(
        "lemmata_symbolic.theories.calculus.integrals.proposals", lambda expr, u, facts: iter([u**3])
    )
    assert unresolved(evaluate(Integral(x**2, (x, 0, 3)), Domain()).expr)


def test_an_assumption_on_a_bound_variable_does_not_reach_inside():
    assert evaluate(Integral(Abs(x), (x, -1, 1)), Domain.of([x > 0])).expr == 1


def test_the_derivative_does_not_pass_under_an_improper_integral():
    expr = Derivative(Integral(sin(a * x) / sqrt(1 + x**2), (x, 0, oo)), a)
    assert isinstance(evaluate(expr, Domain.of([a > 0])).expr, Derivative)


def test_integrals_of_unknown_functions_get_one_form():
    whole_range = Integral(f(s) * exp(r * (t - s)), (s, a, t))
    in_parts = exp(r * t) * (
        Integral(f(y) * exp(-r * y), (y, 0, t)) - Integral(f(x) * exp(-r * x), (x, 0, a))
    )
    first, second = (evaluate(expr, Domain()).expr for expr in (whole_range, in_parts))
    assert is_zero(first - second)
    assert not is_zero(first + second)


def test_an_indefinite_integral_is_compared_by_its_derivative():
    left, right = differentiated(2 * Integral(x, x), x**2 + c)
    assert evaluate(left - right, Domain()).expr == 0
    assert differentiated(exp(x) * Integral(x, x), x) is None


def test_estimates_agree_with_known_values_and_refuse_a_divergent_series():
    assert abs(estimate(Integral(x / (exp(x) - 1), (x, 0, oo)), {}) - float(settle(pi**2 / 6, {}))) < 1e-14
    assert abs(estimate(Sum(1 / k**a, (k, 1, oo)), {a: sympy.S(3)}) - 1.2020569031595942) < 1e-14
    assert estimate(Integral(f(x), (x, 0, oo)), {}) is None
    assert estimate(Sum((-1) ** k * sqrt(k), (k, 1, oo)), {}) is None


def test_a_search_that_does_not_end_is_stopped():
    def endless():
        while True:
            sympy.S(1)

    assert within_budget(endless, calls=1000) is None
    assert within_budget(sympy.expand, (x + 1) ** 2) == x**2 + 2 * x + 1


def test_exceptional_points_lie_on_exclusions_and_closed_ends():
    found = list(exceptional_points([m - n, b], Domain.of([whole(m), whole(n), a >= 0, b > 0]), {a, b, m, n}))
    assert any(point[m] == point[n] for point in found)
    assert any(point[a] == 0 for point in found)
    assert all(point[b] > 0 for point in found)
