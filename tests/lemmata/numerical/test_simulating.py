import tracemalloc

import numpy as np
import pytest
from sympy import Function, I, Max, Min, Piecewise, Symbol, floor, log, sqrt, symbols

from lemmata import SDE, InputError, OutOfReach, simulate

t, x, y, a, b, sigma, u = symbols("t x y a b sigma u", real=True)
REVERTING = SDE(drift={x: a * (b - x)}, diffusion={x: [sigma]}, time=t)
AT = {a: "1/2", b: 2, sigma: 0.3}


def run(sde=REVERTING, **changes):
    return simulate(sde, **{"start": {x: 1}, "horizon": 2, "at": AT, "paths": 20_000, "steps": 100} | changes)


def near(estimate, value):
    return abs(estimate.value - float(value)) <= 3.5 * estimate.error


def test_it_confirms_the_engines_moments_and_rejects_wrong_ones():
    paths = run()
    mean, variance = (
        each.subs({a: 0.5, b: 2, sigma: 0.3, t: 2})
        for each in (REVERTING.moment(x, start={x: 1}), REVERTING.variance(x, start={x: 1}))
    )
    assert near(paths.mean(x), mean) and not near(paths.mean(x), 1.01 * mean)
    assert near(paths.variance(x), variance) and not near(paths.variance(x), 1.1 * variance)
    assert near(paths.std(x), sqrt(variance))
    assert near(paths.quantile(x, "0.975"), mean + 1.96 * sqrt(variance))
    assert near(paths.probability(x > mean + sqrt(variance)), 0.158655)
    assert near(paths.mean(x - mean, given=x > mean), sqrt(2 * variance / np.pi))


def test_states_share_their_brownian_motions():
    pair = SDE(drift={x: 0, y: t}, diffusion={x: [1, 0], y: [3, 4]}, time=t)
    paths = run(pair, start={x: 0, y: 0}, steps=51)
    assert near(paths.mean(x * y), 6) and near(paths.variance(y), 50) and near(paths.mean(y), 2)


def test_the_error_bar_holds_the_bias_of_the_time_step():
    growth = SDE(drift={x: x}, diffusion={x: [0]}, time=t)
    for steps in (40, 400):
        mean = run(growth, paths=100, steps=steps).mean(x)
        assert mean.error == pytest.approx(np.exp(2) - mean.value, rel=0.15)


def test_a_seed_fixes_the_result():
    first, again, other = (run(paths=500, seed=seed).sample(x) for seed in (7, 7, 8))
    assert (first == again).all() and (first != other).all()


def test_memory_does_not_grow_with_the_steps():
    peaks = []
    for steps in (10, 300, 3000):
        tracemalloc.start()
        run(paths=5000, steps=steps, track=[x])
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.1 * peaks[1] < 2e6


def test_a_policy_may_be_a_formula_or_a_function():
    steered = SDE(drift={x: u}, diffusion={x: [sigma]}, time=t)
    formula = Piecewise((Min(1, Max(0, b - x)), t < 1), (floor(t), True))
    rules = formula, lambda time, state: np.clip(2 - state, 0, 1) if time < 1 else np.floor(time)
    by_formula, by_function = (run(steered, policy={u: rule}, paths=500, track=[u]) for rule in rules)
    np.testing.assert_allclose(by_formula.sample(x), by_function.sample(x))
    np.testing.assert_allclose(by_formula.history(u).mean, by_function.history(u).mean)


def test_a_history_pools_the_blocks_of_paths():
    paths = run(track=[x], paths=30_000, steps=10)
    history, final = paths.history(x), paths.sample(x)
    assert history.times.tolist() == pytest.approx(np.linspace(0, 2, 11))
    assert [history.mean[-1], history.std[-1], history.first[-1]] == pytest.approx(
        [final.mean(), final.std(), final[0]]
    )


def test_the_scatter_of_a_reported_run_is_kept_apart_from_our_error():
    assert run().mean(x).noise == 0
    paths = run(reported=100)
    assert paths.mean(x).noise == pytest.approx(paths.std(x).value / 10, rel=0.2)


def test_names_stay_text_and_match_whatever_their_flags():
    odd = Symbol("lambda; raise SystemExit", positive=True)
    sde = SDE(drift={odd: a}, diffusion={odd: [0]}, time=t)
    assert run(sde, start={odd.name: 1}, at={"a": Symbol("b") / 2, b: 3}).mean(odd).value == pytest.approx(4)


def test_a_path_that_explodes_or_leaves_the_domain_is_a_named_failure():
    for sde in (SDE({x: x**3}, {x: [0]}, t), SDE({x: -x}, {x: [2 * sqrt(x)]}, t)):
        with pytest.raises(OutOfReach, match="no longer finite"):
            run(sde, paths=200)
    with pytest.raises(OutOfReach, match="no finite value"):
        run(paths=200).mean(log(x - 2))
    with pytest.raises(OutOfReach, match="neither true nor false"):
        run(paths=200).probability(log(x - 2) > 0)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"at": {a: 1}}, "equation of x needs a value for b"),
        ({"at": {**AT, x: 1}}, "at gives a value to x"),
        ({"at": {**AT, b: "1 + 1"}}, "the value of b must be a number"),
        ({"at": {**AT, b: "1e999999999"}}, "the value of b must be a number"),
        ({"at": {**AT, b: float("nan")}}, "the value of b must be a number"),
        ({"at": {**AT, b: I}}, "no real value"),
        ({"at": {**AT, b: Function("f")(1)}}, r"f\(1\) has no numerical value"),
        ({"at": {**AT, a: b, b: a + 1}}, "depends on itself"),
        ({"at": {**AT, b: 10**400}}, "NumPy cannot evaluate"),
        ({"at": {a: 1, b: 1}, "policy": {sigma: lambda state: 1}}, "policy for sigma must take the time"),
        ({"start": {y: 1}}, "start must give a value to x"),
        ({"start": 1}, "start must be a dictionary"),
        ({"horizon": 0}, "horizon must be positive"),
        ({"paths": 1e4}, "paths must be a whole number"),
        ({"steps": 0}, "steps must be a whole number"),
        ({"seed": -1}, "seed must be a whole number"),
        ({"track": x}, "track must be a list"),
        ({"policy": {x: 1}}, "cannot be a control"),
        ({"sde": x}, "must be a lemmata.SDE"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        run(**changes)


def test_a_statistic_of_the_wrong_kind_is_refused():
    paths = run(paths=200)
    for ask, message in [
        (lambda: paths.mean(x > 1), "ask for its probability"),
        (lambda: paths.probability(x), "is not a condition"),
        (lambda: paths.quantile(x, 5), "between 0 and 1"),
        (lambda: paths.mean(y), "needs a value for y"),
        (lambda: paths.history(x), "was not tracked"),
    ]:
        with pytest.raises(InputError, match=message):
            ask()
