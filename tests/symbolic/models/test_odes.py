import random

import mpmath
import pytest
from sympy import Function, Rational, S, Symbol, exp, lambdify, sin, symbols, tan

from lemmata import InputError
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.odes.systems import check_odes, solve_odes

t, a, b = symbols("t a b")
y, z = Function("y")(t), Function("z")(t)


def solve(slopes, boundary):
    return solve_odes(slopes, {name: S(value) for name, value in boundary.items()}, t, S.Zero, Context())


def integrated(slopes, boundary, end):
    names = symbols(f"u:{len(slopes)}")
    field = lambdify(
        [t, names], [each.subs(dict(zip(slopes, names, strict=True))) for each in slopes.values()], "mpmath"
    )
    return mpmath.odefun(field, 0, [mpmath.mpmathify(boundary[name]) for name in slopes])(end)


@pytest.mark.parametrize(
    ("slopes", "boundary"),
    [
        ({y: 2 - y - y**2 / 2, z: 3 * y - y**2}, {y: 1, z: 0}),  # Riccati, two real roots
        ({y: (y - 1) ** 2, z: y * z}, {y: 0, z: 2}),  # a double root
        ({y: 1 + y + y**2, z: y}, {y: -1, z: 0}),  # no real root
        ({y: t * y - y**3}, {y: -2}),  # Bernoulli
        ({y: y * (1 - y), z: y + t}, {y: Rational(1, 3), z: 1}),
        ({y: -y + t**2 * sin(3 * t)}, {y: 1}),
        ({y: y + 2 * z + t, z: y - z}, {y: 1, z: 0}),
        ({y: y / (1 + t) + 2**t}, {y: 1}),
    ],
)
def test_closed_forms_agree_with_numerical_integration(slopes, boundary):
    values = solve(slopes, boundary).values
    for name, number in zip(slopes, integrated(slopes, boundary, 0.5), strict=True):
        assert float(values[name].subs(t, S.Half).evalf(15)) == pytest.approx(float(number), rel=1e-11)


def test_random_triangular_systems_with_frequent_resonance():
    pick = random.Random(7).randint
    for _ in range(8):
        slopes = {
            y: pick(-1, 1) * y + t ** pick(0, 2) * exp(pick(-1, 1) * t),
            z: pick(-1, 1) * z + y ** pick(1, 2),
        }
        boundary = {y: pick(-2, 2), z: pick(-2, 2)}
        value = solve(slopes, boundary).values[z].subs(t, S.Half).evalf(15)
        assert float(value) == pytest.approx(float(integrated(slopes, boundary, 0.5)[1]), rel=1e-11)


def test_a_solution_that_blows_up_says_until_when_it_holds():
    solution = solve({y: 1 + y**2}, {y: 0})
    assert Context().is_zero(solution.values[y] - tan(t))
    (alive,) = solution.positive
    assert alive.subs(t, 1.5) > 0 > alive.subs(t, 1.6)
    assert solve({y: 1 - y**2}, {y: 0}).positive == ()


def test_side_conditions_are_those_left_after_cancelling():
    assert solve({y: a * y + (b - a) * exp(b * t)}, {y: 0}).excluded == ()
    assert solve({y: a * y + 1}, {y: 0}).excluded == (a,)


@pytest.mark.parametrize("wrong", [exp(2 * t) + t / 10**30, 2 * exp(2 * t)])
def test_the_check_refuses_a_false_solution(wrong):
    check_odes({y: exp(2 * t)}, {y: 2 * y}, {y: S.One}, t, S.Zero, Context(), {})
    with pytest.raises(InputError, match="could not be proved"):
        check_odes({y: wrong}, {y: 2 * y}, {y: S.One}, t, S.Zero, Context(), {})


def test_the_check_knows_a_root_by_its_square_and_no_more():
    d = Symbol("d", positive=True)
    arguments = {y: 2 * a * t * y}, {y: S.One}, t, S.Zero, Context()
    check_odes({y: exp(d**2 * t**2)}, *arguments, {d: a})
    with pytest.raises(InputError, match="could not be proved"):
        check_odes({y: exp(d * t**2)}, *arguments, {d: a})


@pytest.mark.parametrize("slopes", [{y: t + y**2}, {y: sin(y)}, {y: y * z, z: y + 1}])
def test_an_equation_out_of_reach_is_named(slopes):
    with pytest.raises(InputError, match="no closed form for"):
        solve(slopes, dict.fromkeys(slopes, 1))
