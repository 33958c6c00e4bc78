import pytest
import sympy
from sympy import Rational, exp, log, sqrt

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import certain_sign, decimal, enclose, settle

x = sympy.Symbol("x", real=True)


def test_precision_rises_until_a_cancellation_is_resolved():
    assert decimal(settle(exp(x) - 1 - x, {x: Rational(1, 10**50)})) == "5e-101"


@pytest.mark.parametrize("expr", [sqrt(x), log(x), 1 / (x + 2), x ** Rational(1, 3), log(x) ** (x + 2)])
def test_what_is_not_a_real_number_has_no_finite_ball(expr):
    assert not enclose(expr, {x: -2}).is_finite()
    assert certain_sign(expr, {x: -2}) is None


def test_a_ball_around_zero_has_no_sign_but_can_be_squared():
    nothing = log(x**2) - 2 * log(x)
    assert certain_sign(nothing, {x: 3}) is None
    assert certain_sign(1 - nothing**2, {x: 3}) == 1


def test_sums_and_cases_are_evaluated():
    k = sympy.Symbol("k")
    assert decimal(settle(sympy.Sum(k**2, (k, 1, x)), {x: 4})) == "30"
    assert decimal(settle(sympy.Piecewise((1, x < 0), (x, True)), {x: Rational(5, 2)})) == "2.5"


def test_an_unknown_function_is_out_of_reach():
    with pytest.raises(OutOfReach, match="f has no enclosure"):
        enclose(sympy.Function("f")(x), {x: 1})
