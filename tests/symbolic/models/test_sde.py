import pytest
from sympy import Function, Rational, Symbol, exp, expand, log, simplify, sqrt, symbols

from lemmata import SDE, InputError
from lemmata_symbolic.notation import Differential, symbol

t, x, y, z, w, mu, a, b, c, xi = symbols("t x y z w mu a b c xi")
sigma = Symbol("sigma", positive=True)
gbm = SDE(drift={x: mu * x}, diffusion={x: [sigma * x]}, time=t)


def test_ito_has_the_second_order_term_and_the_time_derivative():
    logarithm = gbm.ito(log(x))
    assert expand(logarithm.drift - (mu - sigma**2 / 2)) == 0
    assert logarithm.diffusion == (sigma,)
    assert gbm.ito(exp(-mu * t) * x).drift == 0


def test_the_generator_has_each_cross_term_once_and_no_time_derivative():
    pair = SDE(drift={x: a, y: b}, diffusion={x: [1, 2], y: [3, c]}, time=t)
    assert expand(pair.generator(t * x * y) - t * (a * y + b * x + 3 + 2 * c)) == 0
    V = Function("V")(x, y)
    assert pair.generator(V).coeff(V.diff(x, 2)) == Rational(5, 2)


def test_an_equation_uses_the_names_of_the_noise():
    dt, dW = Differential(t), Differential(symbol("W"))
    assert gbm.equation(x).lhs == Differential(x)
    assert gbm.equation(x).rhs == mu * x * dt + sigma * x * dW
    named = SDE(drift={x: 0, y: 1}, diffusion={x: [1, 2]}, time=t, noise=["Z_0", "Z_1"])
    assert named.equation(x).rhs == Differential(symbol("Z_0")) + 2 * Differential(symbol("Z_1"))
    assert named.diffusion[y] == (0, 0)


def test_a_ratio_of_two_states_has_an_equation_of_its_own():
    both = SDE(drift={w: a * w + c * y, y: b * y}, diffusion={w: [sigma * w, 0], y: [xi * y, mu * y]}, time=t)
    ratio = both.change({z: w / y})
    assert ratio.states == (z, y)
    alone = ratio.only(z)
    assert expand(alone.drift[z] - (c + z * (a - b + xi**2 + mu**2 - sigma * xi))) == 0
    assert [expand(each) for each in alone.diffusion[z]] == [sigma * z - xi * z, -mu * z]
    with pytest.raises(InputError, match="w depends on y"):
        both.only(w)


def test_a_change_of_state_must_be_one_to_one():
    walk = SDE(drift={x: 0}, diffusion={x: [1]}, time=t)
    with pytest.raises(InputError, match="does not determine"):
        walk.change({z: x**2})
    squared = SDE(drift={x: 0}, diffusion={x: [1]}, time=t, assume=[x < 0]).change({z: x**2})
    assert (squared.drift[z], squared.diffusion[z]) == (1, (-2 * sqrt(z),))
    with pytest.raises(InputError, match="does not use yet"):
        gbm.change({mu: x - 1})


def test_girsanov_moves_the_drift_and_nothing_else():
    neutral = gbm.girsanov([(mu - a) / sigma], noise=["Z"])
    assert (neutral.drift[x], neutral.diffusion[x], neutral.noise) == (a * x, (sigma * x,), (symbol("Z"),))


def test_decimals_are_exact_and_the_users_symbols_come_back():
    start = Symbol("x_0", positive=True)
    mean = SDE(drift={x: 0.1 * x}, diffusion={x: [sigma]}, time=t).moment(x, start={x: start})
    assert mean == start * exp(t / 10)


def test_polynomial_power_and_logarithmic_payoffs():
    T = Symbol("T")
    power = gbm.expectation(x**a, horizon=T).value
    assert simplify(power / (x**a * exp((a * mu + a * (a - 1) * sigma**2 / 2) * (T - t)))) == 1
    assert expand(gbm.expectation(log(x), horizon=T).value - log(x) - (mu - sigma**2 / 2) * (T - t)) == 0
    annuity = gbm.expectation(0, horizon=T, running=x, discount=b)
    assert simplify(annuity.value - x * (exp((mu - b) * (T - t)) - 1) / (mu - b)) == 0
    assert annuity.excluded in ((mu - b,), (b - mu,))
    with pytest.raises(InputError, match="no closed form"):
        gbm.expectation(1 / (1 + x**2), horizon=T)


def test_steps_are_latex_and_names_stay_text():
    steps = gbm.change({z: log(x)}).steps
    assert [step.text for step in steps] == ["The state follows", "Change the state", "By Itô's lemma"]
    assert r"\sigma^2" in steps[-1].latex.replace("{", "").replace("}", "")
    odd = Symbol("<b>")
    page = SDE(drift={x: odd * x + 1}, diffusion={}, time=t).moments(x, start={x: 0})._repr_markdown_()
    assert "where &#60;b&#62; ≠ 0" in page


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: SDE({x: "a*x"}, {x: [1]}, t), "drift of x must be a scalar SymPy expression"),
        (lambda: SDE({"x": a}, {}, t), "must be a SymPy symbol"),
        (lambda: SDE([a], {}, t), "must be a dictionary"),
        (lambda: SDE({}, {}, t), "at least one state"),
        (lambda: SDE({t: 1}, {}, t), "time cannot be one"),
        (lambda: SDE({x: a}, {y: [1]}, t), "y, which has no drift"),
        (lambda: SDE({x: a, y: b}, {x: [1], y: [1, 2]}, t), "x has 1, y has 2"),
        (lambda: SDE({x: float("nan")}, {}, t), "not finite"),
        (lambda: SDE({x: Symbol("x", positive=True)}, {}, t), "two different symbols are named x"),
        (lambda: SDE({x: a}, {x: [1]}, t, noise=["U", "V"]), "must name 1 different"),
        (lambda: SDE({x: a}, {x: [sigma]}, t, assume=[a > 1, a < 0]), "contradictory"),
        (lambda: SDE({x: a}, {x: [sigma]}, t, assume=[r"\sigma < 0"]), "contradictory"),
        (lambda: gbm.under({y: 1}), "not in the SDE"),
        (lambda: gbm.subs({x: 1}), "cannot replace x"),
        (lambda: SDE({x: 1 / a}, {}, t).subs({a: 0}), "not finite"),
        (lambda: gbm.girsanov([1, 2]), "1 prices of risk"),
        (lambda: gbm.expectation(x, horizon=t), "cannot depend on time"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_a_new_state_keeps_the_sign_of_its_definition():
    root = SDE(drift={x: mu * x}, diffusion={x: [sigma * x]}, time=t, assume=[x > 0]).change({z: sqrt(x)})
    assert root.diffusion[z] == (sigma * z / 2,)
