"""Moments against textbook formulas, and against numerical integration of their ODEs."""

import mpmath
import pytest
from sympy import Function, Integral, Rational, Symbol, cos, exp, expand, lambdify, log, sin, sqrt, symbols

from lemmata import SDE, InputError
from lemmata_symbolic.models.context import Context

t, T, x, v, r, b, mu, rho, x0, v0 = symbols("t T x v r b mu rho x_0 v_0")
a, k, sigma, theta, xi = symbols("a k sigma theta xi", positive=True)
is_zero = Context().is_zero

vasicek = SDE(drift={r: a * (b - r)}, diffusion={r: [sigma]}, time=t)
cir = SDE(drift={r: a * (b - r)}, diffusion={r: [sigma * sqrt(r)]}, time=t)
heston = SDE(
    drift={x: mu * x, v: k * (theta - v)},
    diffusion={x: [x * sqrt(v), 0], v: [xi * rho * sqrt(v), xi * sqrt(1 - rho**2) * sqrt(v)]},
    time=t,
)


def test_vasicek_is_gaussian():
    mean, variance = b + (x0 - b) * exp(-a * t), sigma**2 * (1 - exp(-2 * a * t)) / (2 * a)
    assert is_zero(vasicek.moment(r, start={r: x0}) - mean)
    assert is_zero(vasicek.variance(r, start={r: x0}) - variance)
    assert is_zero(vasicek.moment((r - mean) ** 4, start={r: x0}) - 3 * variance**2)


def test_cir_mean_and_variance():
    decay = exp(-a * t)
    assert is_zero(cir.moment(r, start={r: x0}) - (b + (x0 - b) * decay))
    variance = x0 * sigma**2 / a * (decay - decay**2) + b * sigma**2 / (2 * a) * (1 - decay) ** 2
    assert is_zero(cir.variance(r, start={r: x0}) - variance)


def test_bond_prices_of_vasicek_and_cir():
    tau = T - t
    g = (1 - exp(-a * tau)) / a
    price = exp((g - tau) * (b - sigma**2 / (2 * a**2)) - sigma**2 * g**2 / (4 * a) - g * r)
    assert is_zero(vasicek.expectation(1, horizon=T, discount=r).value - price)

    h = sqrt(a**2 + 2 * sigma**2)
    below = (h + a) * (exp(h * tau) - 1) + 2 * h
    price = (2 * h * exp((a + h) * tau / 2) / below) ** (2 * a * b / sigma**2) * exp(
        -2 * r * (exp(h * tau) - 1) / below
    )
    bond = cir.expectation(1, horizon=T, discount=r)
    point = {a: Rational(3, 10), b: Rational(1, 20), sigma: Rational(1, 5), r: Rational(1, 25), t: 1, T: 7}
    assert abs((bond.value - price).subs(point).evalf(30, chop=1e-25)) < 1e-24
    assert bond.conditions == ()


def test_heston_log_price_moments():
    y = Symbol("y")
    logged = heston.change({y: log(x)})
    integrated = theta * t + (v0 - theta) * (1 - exp(-k * t)) / k
    assert is_zero(logged.moment(y, start={y: 0, v: v0}) - (mu * t - integrated / 2))
    assert heston.moment(x, start={x: x0}) == x0 * exp(mu * t)

    point = {mu: 0.05, k: 1.5, theta: 0.04, xi: 0.3, rho: -0.7, v0: 0.09, t: 2}

    def slopes(_, m):
        ey, ev, evv, eyv, _ = m
        return [
            0.05 - ev / 2,
            1.5 * (0.04 - ev),
            (2 * 1.5 * 0.04 + 0.09) * ev - 3 * evv,
            0.05 * ev - evv / 2 + 1.5 * (0.04 * ey - eyv) - 0.21 * ev,
            0.1 * ey - eyv + ev,
        ]

    ey, *_, eyy = mpmath.odefun(slopes, 0, [0, 0.09, 0.0081, 0, 0])(2)
    assert float(logged.variance(y, start={y: 0, v: v0}).subs(point)) == pytest.approx(
        float(eyy - ey**2), rel=1e-10
    )


def test_moments_that_do_not_close_say_why():
    with pytest.raises(InputError, match=r"do not close: the rate of E\[.*\] needs"):
        heston.moment(x**2, start={x: x0, v: v0})
    with pytest.raises(InputError, match="do not close"):
        SDE(drift={x: x * (1 - x)}, diffusion={x: [x]}, time=t).moment(x, start={x: 1})
    with pytest.raises(InputError, match="not a polynomial"):
        SDE(drift={x: sin(x)}, diffusion={x: [1]}, time=t).moment(x, start={x: 1})
    with pytest.raises(InputError, match="not a polynomial"):
        vasicek.moment(exp(r), start={r: 0})
    with pytest.raises(InputError, match="value of v at time 0"):
        heston.moment(v, start={x: 1})


def test_a_higher_degree_is_no_obstacle_if_the_chain_ends():
    area = SDE(drift={x: v**2, v: 0}, diffusion={v: [1]}, time=t)
    assert area.moment(x**2, start={x: 0, v: 0}) == 7 * t**4 / 12


def test_resonance_gives_powers_of_time_and_is_otherwise_a_side_condition():
    forced = SDE(drift={x: mu * x + exp(b * t)}, diffusion={x: [1]}, time=t)
    assert forced.moments(x, start={x: 0}).excluded in ((b - mu,), (mu - b,))
    resonant = forced.subs({b: mu}).moments(x, start={x: 0})
    assert (resonant[x], resonant.excluded) == (t * exp(mu * t), ())
    assert SDE(drift={x: 0}, diffusion={x: [1]}, time=t).moment(x**6, start={x: 0}) == 15 * t**3


def test_coupled_states_with_real_complex_and_repeated_rates():
    def mean(force):
        return SDE(drift={x: v, v: force}, diffusion={v: [sigma]}, time=t).moment(x, start={x: x0, v: v0})

    assert is_zero(mean(-(k**2) * x) - (x0 * cos(k * t) + v0 * sin(k * t) / k))
    assert is_zero(mean(-x - 2 * v) - (x0 + (x0 + v0) * t) * exp(-t))
    assert is_zero(mean(-2 * x - 3 * v) - ((2 * x0 + v0) * exp(-t) - (x0 + v0) * exp(-2 * t)))


def test_coefficients_that_vary_in_time():
    bridge = SDE(drift={x: (b - x) / (T - t)}, diffusion={x: [sigma]}, time=t)
    assert is_zero(bridge.variance(x, start={x: x0}) - sigma**2 * t * (T - t) / T)
    f = Function("f")
    mean = SDE(drift={x: f(t) * x + 1}, diffusion={x: [1]}, time=t).moment(x, start={x: 2})
    assert mean.has(Integral) and mean.free_symbols == {t}
    assert lambdify(t, mean.replace(f, lambda _: 1).doit())(1.0) == pytest.approx(3 * mpmath.e - 1)


def test_the_odes_are_shown_under_the_names_given():
    M = Function("M")(t)
    moments = vasicek.moments(r**2, start={r: x0}, names={r: M})
    second = moments.unknowns[r**2]
    assert moments.odes[r].lhs == M.diff(t)
    assert expand(moments.odes[r**2].rhs - (2 * a * b * M - 2 * a * second + sigma**2)) == 0
    assert moments.initial[r**2].rhs == x0**2
    with pytest.raises(InputError, match="not among these moments"):
        moments[r**3]
