import pytest

import lemmata
from lemmata import cross_check, derive

MERTON = r"dw = w (r + y (\mu - r)) dt + w y \sigma dW", r"\sup_y E[\frac{w_T^{1-\gamma}}{1-\gamma}]"
AT = {"r": 0.03, "mu": 0.13, "sigma": 0.2, "gamma": 3, "T": 2, "w": 1}
SMALL = {"paths": 4000, "steps": 50}


@pytest.fixture(scope="module")
def merton():
    return derive(*MERTON, assume=r"\gamma > 1, w > 0, \sigma > 0")


def test_a_derived_policy_earns_its_value_in_a_simulation_and_on_a_grid(merton):
    check = cross_check(merton, AT, **SMALL)
    assert check.holds and not check.skipped
    assert {"simulation", "grid"} <= {word for each in check.trials for word in each.what.split()}


@pytest.mark.parametrize("wrong", [0.4, 1.0, 2.5])
def test_another_policy_is_refused(merton, wrong):
    assert "DIFFERS" in repr(check := cross_check(merton, AT, policy={"y": wrong}, **SMALL)) and not check


@pytest.mark.parametrize(
    ("model", "objective", "assume", "at"),
    [
        (
            [MERTON[0] + " - w y k dN", r"E[dN] = \lambda dt"],
            r"\sup_y E[\ln w_T]",
            r"w > 0, 0 < k < 1, \lambda > 0",
            {"k": 0.3, "lambda": 0.2},
        ),
        (r"w_{n+1} = R (w_n - c_n)", r"\max_c \sum_{n=0}^\infty 0.9^n \ln c_n", "w > 0, R > 0", {"R": 1.1}),
        (
            r"dw = r w dt + \sigma w dW",
            r"\sup_\tau E[e^{-r\tau} (1 - w_\tau)^+]",
            r"r > 0, \sigma > 0, w > 0",
            {"r": 0.1},
        ),
    ],
    ids=["jumps", "steps", "stopping"],
)
def test_other_kinds_of_problem_are_simulated(model, objective, assume, at):
    assert cross_check(derive(model, objective, assume=assume), AT | at, **SMALL).holds


def test_the_solvers_take_a_problem_as_it_is_posed(merton):
    exact = merton.at(AT)
    run = lemmata.simulate(merton, at=AT, **SMALL).objective()
    assert abs(run.value - exact["V"].value) < 4 * run.error
    grid = lemmata.solve_hjb(merton.problem, at=AT, steps=160)
    assert grid.value.value == pytest.approx(exact["V"].value, rel=1e-3)


def test_bad_input_is_named(merton):
    with pytest.raises(lemmata.InputError, match="solved problem"):
        cross_check(merton.problem, AT)
    with pytest.raises(lemmata.InputError, match="gamma"):
        cross_check(merton, {name: value for name, value in AT.items() if name != "gamma"})
    with pytest.raises(lemmata.InputError, match="breaks the assumption"):
        cross_check(merton, AT | {"gamma": 0.5})
