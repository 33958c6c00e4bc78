"""Control problems against their textbook solutions."""

import pickle

import mpmath
import pytest
from sympy import Function, Matrix, Rational, atan, exp, log, oo, sqrt, symbols, tanh

from lemmata import SDE, InputError, frontier, maximize, minimize
from lemmata_symbolic.models.context import Context

t, T, x, y, z, u, r, c, mu, g, x0, gamma = symbols("t T x y z u r c mu g x_0 gamma")
sigma, k, alpha, R = symbols("sigma k alpha R", positive=True)
A, B, C = (Function(name)(t) for name in "ABC")
is_zero = Context().is_zero

tau, sharpe = T - t, (mu - r) / sigma
fund = SDE(drift={x: x * (y * (mu - r) + r) + c}, diffusion={x: [x * y * sigma]}, time=t)
merton = fund.subs({c: 0})
future_income = c * (1 - exp(-r * tau)) / r


def test_merton_with_power_utility():
    value = maximize(x**g / g, merton, control=y, horizon=T, assume=[g < 1]).solve(A * x**g / g)
    assert is_zero(value.policy[y] - (mu - r) / ((1 - g) * sigma**2))
    assert is_zero(value[A] - exp(g * (r + sharpe**2 / (2 * (1 - g))) * tau))
    assert value.convex


def test_merton_with_exponential_utility():
    value = maximize(-exp(-k * x) / k, merton, control=y, horizon=T).solve(-exp(-k * (A + B * x)) / k)
    assert is_zero(x * value.policy[y] - (mu - r) * exp(-r * tau) / (k * sigma**2))
    assert is_zero(value.value + exp(-k * x * exp(r * tau) - sharpe**2 * tau / 2) / k)
    assert value.convex and value.conditions == ()


@pytest.mark.parametrize(
    ("utility", "ansatz", "tolerance"),
    [(log(x), log(B) + log(x + A), 1), (x**g / g, B ** (1 - g) * (x + A) ** g / g, 1 / (1 - g))],
)
def test_contributions_count_as_wealth(utility, ansatz, tolerance):
    value = maximize(utility, fund, control=y, horizon=T, assume=["g < 1"]).solve(ansatz)
    assert is_zero(value[A] - future_income)
    assert is_zero(x * value.policy[y] - tolerance * sharpe / sigma * (x + future_income))
    assert value.convex and value.excluded == (r,)
    assert [is_zero(each.lhs - x - future_income) for each in value.conditions] == [True]


@pytest.mark.parametrize("ansatz", [A ** (1 - g) * x**g / g, A * x**g / g])
def test_merton_with_consumption_and_discounting(ansatz):
    spending = fund.subs({c: -u})
    hjb = maximize(
        x**g / g, spending, control=[y, u], horizon=T, running=u**g / g, discount=k, assume=[g < 1]
    )
    value = hjb.solve(ansatz)
    nu = (k - g * (r + sharpe**2 / (2 * (1 - g)))) / (1 - g)
    point = {g: -2, k: 0.04, r: 0.02, mu: 0.07, sigma: 0.2, T: 10, t: 3, x: 5}
    expected = x * nu / (1 + (nu - 1) * exp(-nu * tau))
    assert float(value.policy[u].subs(point)) == pytest.approx(float(expected.subs(point)), rel=1e-12)
    assert value.convex


def test_two_correlated_assets():
    m1, m2, s1, s2, s3 = symbols("m_1 m_2 s_1 s_2 s_3", positive=True)
    excess, volatility, weights = Matrix([m1, m2]), Matrix([[s1, 0], [s2, s3]]), Matrix([y, u])
    market = SDE(drift={x: x * (r + weights.dot(excess))}, diffusion={x: x * weights.T * volatility}, time=t)
    value = maximize(log(x), market, control=[y, u], horizon=T).solve(log(x) + A)
    kelly = (volatility * volatility.T).inv() * excess
    assert is_zero(value.policy[y] - kelly[0]) and is_zero(value.policy[u] - kelly[1])
    assert value.convex and len(value.convexity) == 2


def test_the_simplest_regulator_is_a_hyperbolic_tangent():
    plant = SDE(drift={x: u}, diffusion={x: [sigma]}, time=t)
    value = minimize(0, plant, control=u, horizon=T, running=x**2 + u**2).solve()
    assert is_zero(value.policy[u] + tanh(tau) * x)
    assert is_zero(value.value - tanh(tau) * x**2 - sigma**2 * log((exp(tau) + exp(-tau)) / 2))


def test_the_scalar_regulator_against_numerical_integration():
    plant = SDE(drift={x: mu * x + k * u}, diffusion={x: [sigma]}, time=t)
    value = minimize(alpha * x**2, plant, control=u, horizon=T, running=3 * x**2 + R * u**2).solve(
        A * x**2 + C
    )
    point = {mu: 0.5, k: 2, sigma: 0.3, alpha: 4, R: 5, T: 1.5, t: 0.5}
    gain, cost = mpmath.odefun(lambda _, p: [3 + p[0] - 0.8 * p[0] ** 2, 0.09 * p[0]], 0, [4, 0])(1)
    assert float(value[A].subs(point)) == pytest.approx(float(gain), rel=1e-12)
    assert float(value[C].subs(point)) == pytest.approx(float(cost), rel=1e-12)
    assert is_zero(value.feedback[u] + k * A * x / R)
    assert value.convex and value.conditions == value.excluded == ()


def test_stochastic_volatility_adds_a_hedging_demand():
    v, rho = symbols("v rho")
    market = SDE(
        drift={x: x * (r + y * mu * v), v: k * (1 - v)},
        diffusion={x: [x * y * sqrt(v), 0], v: [rho * sqrt(v), sqrt(1 - rho**2) * sqrt(v)]},
        time=t,
        assume=[v > 0],
    )
    value = maximize(-1 / x, market, control=y, horizon=T).solve(-exp(A + B * v) / x)
    assert is_zero(value.feedback[y] - (mu + rho * B) / 2)
    assert is_zero(value.odes[B].rhs - (k * B - B**2 / 2 + (mu + rho * B) ** 2 / 4))
    assert value[B].subs({k: 2, mu: 1, rho: Rational(-1, 2), T: 1, t: 0}).evalf() < 0


@pytest.fixture(scope="module")
def target():
    hjb = minimize(alpha * z**2 / 2, fund.change({z: x - gamma}), control=y, horizon=T)
    return hjb, hjb.solve(A * z**2 + B * z + C)


def test_each_stage_of_a_quadratic_problem(target):
    hjb, value = target
    V = hjb.value
    slope, bend = V.diff(z), V.diff(z, 2)
    assert is_zero(hjb.control[y] + (mu - r) * slope / (sigma**2 * (z + gamma) * bend))
    assert is_zero(
        hjb.reduced.lhs - (V.diff(t) + ((z + gamma) * r + c) * slope - sharpe**2 * slope**2 / (2 * bend))
    )
    assert is_zero(value.odes[A].rhs - (sharpe**2 - 2 * r) * A)
    assert value.terminal[A].rhs == alpha / 2
    assert is_zero(x * value.policy[y] - sharpe / sigma * (gamma * exp(-r * tau) - future_income - x))
    assert value.convex and value.excluded == (r,)
    assert all(step.latex for step in value.steps)
    assert "verification theorem" in value.trusted[0]


def test_the_frontier_of_a_complete_market_is_a_line(target):
    best = fund.under(target[1].policy)
    moments = best.moments(x, x**2, start={x: x0})
    assert moments.excluded == (r,)
    line = frontier(
        moments[x].subs(t, T), best.variance(x, start={x: x0}).subs(t, T), target=gamma, weight=alpha
    )
    riskless, gain = x0 * exp(r * T) + c * (exp(r * T) - 1) / r, exp(sharpe**2 * T) - 1
    assert is_zero(line.intercept - riskless) and is_zero(line.slope**2 - gain) and line.least_variance == 0
    assert is_zero(line.mean - riskless - gain / (2 * alpha)) and is_zero(
        line.variance - gain / (4 * alpha**2)
    )
    assert is_zero(line.weight.subs(gamma, line.target) - alpha)
    assert is_zero(line.variance_at(line.mean_at(k)) - k**2)


def test_noise_that_cannot_be_hedged_leaves_a_least_variance():
    exposed = SDE(drift={x: u}, diffusion={x: [u, k]}, time=t)
    best = exposed.under(minimize((x - gamma) ** 2, exposed, control=u, horizon=T).solve().policy)
    mean, variance = (each(x, start={x: x0}).subs(t, T) for each in (best.moment, best.variance))
    line = frontier(mean, variance, target=gamma, weight=alpha)
    assert is_zero(line.least_variance - k**2 * (1 - exp(-T))) and line.intercept == x0
    with pytest.raises(InputError, match="degree 1 in the target"):
        frontier(gamma**2, variance, target=gamma, weight=alpha)


def test_the_second_order_condition_is_proved_left_open_or_refuted():
    with pytest.raises(InputError, match="no maximum"):
        maximize(x**2, merton, control=y, horizon=T).solve()
    with pytest.raises(InputError, match="no maximum"):
        maximize(x**g / g, merton, control=y, horizon=T, assume=[g > 1]).solve(A * x**g / g)
    unsure = maximize(x**g / g, merton, control=y, horizon=T).solve(A * x**g / g)
    assert not unsure.convex
    assert any(is_zero(each.lhs - (1 - g)) for each in unsure.conditions)


def test_a_closed_form_can_be_verified_and_a_false_one_is_refused():
    hjb = maximize(log(x), merton, control=y, horizon=T)
    assert is_zero(hjb.solve(log(x) + (r + sharpe**2 / 2) * tau).policy[y] - sharpe / sigma)
    with pytest.raises(InputError, match="does not close"):
        hjb.solve(log(x) + (r + sharpe**2) * tau)
    with pytest.raises(InputError, match="no terminal values"):
        hjb.solve(log(x) + (r + sharpe**2 / 2) * tau + 1)


@pytest.mark.parametrize(
    ("ansatz", "terminal", "message"),
    [
        (A * x**2 + C, {}, "does not close"),
        (A * x**3 + B, {}, "does not close"),
        (A * x + B, {}, "divides by zero"),
        (A * x**2 + B * x + C + Function("D")(t), {}, "does not determine"),
        (A * x**2 + B * x + C, {A: 2}, "no terminal values"),
        (A * x**2 + B * x + Function("D")(x), {}, "must be a function of t"),
        (A * x**2 + y, {}, "cannot hold a control"),
    ],
)
def test_a_wrong_ansatz_is_refused(ansatz, terminal, message):
    with pytest.raises(InputError, match=message):
        minimize(x**2, fund, control=y, horizon=T).solve(ansatz, terminal=terminal)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: minimize(x**2, fund, control=u, horizon=T), "neither the SDE nor the running cost"),
        (lambda: minimize(x**2, fund, control=x, horizon=T), "the time or a state"),
        (lambda: minimize(y * x, fund, control=y, horizon=T), "cannot depend on the control"),
        (lambda: minimize(fund, x**2, control=y, horizon=T), "must be an SDE"),
        (lambda: minimize(x**2, fund, control=y, horizon=oo), "no terminal cost"),
        (lambda: minimize(x**2, fund, control=y, horizon=T, value=A), "applied to"),
        (lambda: minimize(x**2, fund, control=c, horizon=T).control, "linear in c"),
        (lambda: maximize(atan(x), fund, control=y, horizon=T).solve(), "ansatz"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_a_power_of_a_shortfall_is_read_below_the_target():
    hjb = minimize((gamma - x) ** g, merton, control=y, horizon=T, assume=[g > 1])
    value = hjb.solve(B * (A - x) ** g)
    assert is_zero(x * value.policy[y] - sharpe * (gamma * exp(-r * tau) - x) / (sigma * (g - 1)))
    assert value.convex
    assert [is_zero(each.lhs - gamma * exp(-r * tau) + x) for each in value.conditions] == [True]
    with pytest.raises(InputError, match="no maximum"):
        maximize((gamma - x) ** g, merton, control=y, horizon=T, assume=[g > 1]).solve(B * (A - x) ** g)


def test_coupled_riccati_equations_are_derived_and_solved_in_numbers():
    hjb = minimize(0, SDE({x: z, z: u}, {z: [1]}, t), control=u, horizon=T, running=x**2 + u**2)
    system = hjb.match(A * x**2 + B * x * z + C * z**2 + Function("D")(t))
    assert is_zero(system.odes[A].rhs - (B**2 / 4 - 1)) and is_zero(system.odes[C].rhs - (C**2 - B))
    value = hjb.solve()
    assert value.unsolved
    assert value.at(x=1, z=0.5, T=40)["u"].value == pytest.approx(-1 - 0.5 * 2**0.5, rel=1e-8)


def test_results_can_be_sent_to_another_process():
    value = pickle.loads(pickle.dumps(maximize(log(x), merton, control=y, horizon=T).solve(log(x) + A)))
    assert is_zero(value.policy[y] - sharpe / sigma)


def test_a_rate_that_varies_in_time_leaves_its_integral():
    rate = Function("rho")
    market = SDE(drift={x: rate(t) * x + mu * u}, diffusion={x: [sigma * u]}, time=t)
    policy = minimize((x - gamma) ** 2, market, control=u, horizon=T).solve().policy[u]
    assert is_zero(policy.replace(rate, lambda _: r).doit() - mu * (gamma * exp(-r * tau) - x) / sigma**2)
