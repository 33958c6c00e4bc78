"""The solver against closed forms that the engine derives, and against simulation where there are none."""

from functools import cache

import numpy as np
import pytest
from scipy.special import ndtr
from sympy import Function, Max, Rational, exp, log, oo, sqrt, symbols

from lemmata import SDE, InputError, OutOfReach, frontier, maximize, minimize, simulate, solve_hjb

t, w, p, r, sigma, xi, c, lam, T, gamma = symbols("t w p r sigma xi c lambda T gamma", real=True)
A, B = Function("A")(t), Function("B")(t)
WEALTH = SDE(drift={w: (r + p * xi * sigma) * w + c}, diffusion={w: [p * sigma * w]}, time=t)
RATIO = SDE(drift={w: c + w * (1 + 6 * p) / 200}, diffusion={w: [w / 20, w * (4 * p - 1) / 20]}, time=t)
AT = {
    r: Rational(3, 100),
    sigma: Rational(3, 20),
    xi: Rational(1, 3),
    c: Rational(1, 10),
    lam: Rational(3, 5),
}
CONSTRAINTS = {
    "bankruptcy allowed": {},
    "no bankruptcy": {"bounds": (0, oo), "domain": (0, oo)},
    "bounded control": {"bounds": (0, 1.5), "domain": (0, oo)},
}
STRATEGIES = ("quadratic variation", "time-consistent", "pre-commitment")


def solved(objective="quadratic variation", sde=WEALTH, **changes):
    options = {"control": p, "start": {w: 1}, "horizon": 20, "at": AT}
    if isinstance(objective, str):
        options |= {"aversion": None if "std" in changes else lam}
        options |= {"growth": r if objective == "quadratic variation" else 0}
    return solve_hjb(sde, objective, **options | changes)


@cache
def closed_form(strategy, horizon):
    """Return the value, the mean and the standard deviation with bankruptcy allowed."""
    if strategy == "pre-commitment":
        best = minimize((w - gamma) ** 2, WEALTH, control=p, horizon=T).solve()
    else:
        risk = lam * exp(2 * r * (T - t)) * (sigma * p * w) ** 2
        best = maximize(w, WEALTH, control=p, horizon=T, running=-risk).solve(ansatz=A * w + B)
    closed = WEALTH.under(best.policy)
    mean, variance = (
        each.subs(t, T) for each in (closed.moment(w, start={w: 1}), closed.variance(w, start={w: 1}))
    )
    if strategy == "pre-commitment":
        line = frontier(mean, variance, target=gamma, weight=lam)
        mean, variance = line.mean, line.variance
    return [float(each.subs({**AT, T: horizon})) for each in (mean - lam * variance, mean, sqrt(variance))]


@pytest.mark.parametrize(("strategy", "horizon"), list(zip(STRATEGIES, (20, 20, 5), strict=True)))
def test_it_converges_at_first_order_to_the_closed_form(strategy, horizon):
    solution = solved(strategy, horizon=horizon)
    for name, exact in zip(("value", "mean", "std"), closed_form(strategy, horizon), strict=True):
        errors = np.array([getattr(level, name) - exact for level in solution.levels])
        assert np.log2(errors[:-1] / errors[1:]) == pytest.approx(1, abs=0.2)
        estimate = getattr(solution, name)
        assert abs(estimate.value - exact) <= estimate.error < 2e-4


def test_the_error_bar_holds_where_convergence_is_irregular():
    solution = solved("pre-commitment")
    for estimate, exact in zip(
        (solution.value, solution.mean, solution.std), closed_form("pre-commitment", 20), strict=True
    ):
        assert abs(estimate.value - exact) <= estimate.error < 0.02 * exact


def test_the_policy_is_the_closed_form_on_both_sides_of_zero():
    risk = lam * exp(2 * r * (T - t)) * (sigma * p * w) ** 2
    exact = (
        maximize(w, WEALTH, control=p, horizon=T, running=-risk)
        .solve(ansatz=A * w + B)
        .policy[p]
        .subs({**AT, T: 20})
    )
    states = np.array([-1.0, 0.01, 3.0])
    expected = [float(exact.subs({t: 5, w: state})) for state in states]
    assert solved().policy(5, states) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("constraint", CONSTRAINTS)
@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("sde", [WEALTH, RATIO], ids=["wealth", "ratio"])
def test_simulation_confirms_the_policy(sde, strategy, constraint):
    solution = solved(strategy, sde, horizon=5, aversion="0.3", steps=320, **CONSTRAINTS[constraint])
    paths = simulate(sde, policy={p: solution.policy}, start={w: 1}, horizon=5, at=AT, paths=6000, steps=160)
    for ours, witness in ((solution.mean, paths.mean(w)), (solution.std, paths.std(w))):
        assert abs(ours.value - witness.value) <= 4 * witness.error + 2 * ours.error < 0.4 * ours.value


def test_at_one_risk_pre_commitment_gives_most_and_each_constraint_costs():
    means = np.array(
        [[solved(each, std=4, **limits).mean.value for each in STRATEGIES] for limits in CONSTRAINTS.values()]
    )
    assert (means.argmax(axis=1) == 2).all() and (np.diff(means, axis=0) < 0).all()


def test_a_standard_deviation_leads_back_to_its_aversion():
    bounded = CONSTRAINTS["bounded control"]
    for strategy in STRATEGIES:
        std = solved(strategy, aversion="0.1", **bounded).std.value
        assert solved(strategy, std=std, **bounded).aversion.value == pytest.approx(0.1, rel=1e-3)


def test_a_utility_gives_mertons_proportion_or_the_bound():
    merton = {"at": {**AT, c: 0, xi: "0.15"}, "horizon": 5, "domain": (0, oo)}
    assert solved(sqrt(w), bounds=(0, 3), **merton).policy(1, 2.0) == pytest.approx(2, rel=1e-2)
    capped = solved(sqrt(w), bounds=(0, 1), **merton)
    assert capped.policy(1, 2.0) == 1 and capped.aversion is None
    assert capped.mean.value == pytest.approx(np.exp(5 * (0.03 + 0.15**2)), rel=1e-5)


@pytest.mark.parametrize("strike", [1, 1.07, 1.2])
def test_a_kinked_payoff_under_uncertain_volatility_has_the_price_at_the_highest(strike):
    stock = SDE(drift={w: 0}, diffusion={w: [p * w]}, time=t)
    price = solved(Max(w - strike, 0), stock, horizon=1, bounds=(0.1, 0.3), domain=(0, oo), steps=160).value
    upper = -np.log(strike) / 0.3 + 0.15
    assert abs(price.value - (ndtr(upper) - strike * ndtr(upper - 0.3))) <= price.error < 1e-4


def test_coefficients_and_bounds_may_depend_on_time_and_state():
    amount = SDE(drift={w: t + p}, diffusion={w: [p / 10]}, time=t)
    solution = solved(w, amount, horizon=1, bounds=(0, t * w), domain=(0, oo), steps=80)
    assert abs(solution.mean.value - (2 * np.exp(0.5) - 1)) <= solution.mean.error < 5e-3


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"objective": w}, "the optimum may not exist"),
        (
            {"objective": "pre-commitment", "aversion": 100, **CONSTRAINTS["bounded control"]},
            "the mean is .*; try more steps",
        ),
        (
            {"std": 100, "steps": 80, **CONSTRAINTS["bounded control"]},
            "no strategy with a standard deviation of 100",
        ),
    ],
)
def test_a_solver_that_does_not_converge_says_so(changes, message):
    with pytest.raises(OutOfReach, match=message):
        solved(**changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"objective": "mean-variance"}, "the objective must be"),
        ({"aversion": None}, "needs either aversion or std"),
        ({"aversion": -1}, "aversion must be positive"),
        ({"objective": w, "aversion": 1}, "apply only to a named strategy"),
        ({"objective": "time-consistent", "growth": 1}, "growth applies only"),
        ({"objective": log(w), "domain": (0, oo)}, "objective is not finite at time 20 and state 0"),
        ({"control": gamma, "at": {**AT, p: 1}}, "gamma does not appear"),
        ({"bounds": (1, 0)}, "lower bound is above its upper"),
        ({"bounds": 1.5}, "bounds must be a pair"),
        ({"domain": (2, oo)}, "must lie in the domain"),
        ({"domain": (0, 5)}, "w can leave its domain at 5"),
        ({"steps": 3}, "steps must be a whole number"),
        ({"sde": SDE({w: exp(p)}, {w: [1]}, t)}, "at most quadratic in p"),
        ({"sde": SDE({w: p, gamma: 0}, {w: [1]}, t)}, "takes one state"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        solved(**changes)
