"""Models that are derived from their statement, against closed forms from textbooks and reference values."""

from math import erf, exp, log, sqrt, tanh

import pytest
from sympy import oo, symbols

import lemmata
from lemmata import SDE, InputError, OutOfReach, derive

FUND = r"dw = w (r + y (\mu - r)) dt + w y \sigma dW"
SPENT = r"dw = (w (r + y (\mu - r)) - c) dt + w y \sigma dW"
AMOUNT = r"dx = (r x + y (\mu - r)) dt + y \sigma dW"
STOCK = r"dS = r S dt + \sigma S dW"
POWER = r"\sup_y E[\frac{w_T^{1-\gamma}}{1-\gamma}]"
CRRA = r"\sigma > 0, \gamma > 1, w > 0"
AT = {"r": 0.03, "mu": 0.08, "sigma": 0.2, "gamma": 4, "beta": 0.05, "T": 2, "w": 2, "x": 1, "k": 0.8}
OTHER_NAMES = {"P": "V", "C": "V", "real": "Re V", "imaginary": "Im V"}
GREEKS = {"Delta": "S", "gamma": "S S", "vega": "sigma", "theta": "t", "rho": "r"}


def phi(x):
    return (1 + erf(x / sqrt(2))) / 2


@pytest.mark.parametrize("number", range(27))
def test_a_standard_model_meets_its_reference_values(cases, number):
    model = cases("models.json")["models"][number]
    inventory = {"q": 0} if "inventory" in model["name"] else {}
    dynamics = [*model["dynamics"], *[r"q \in \{-1, 0, 1\}"] * len(inventory)]
    answer = derive(dynamics, model["objective"]["latex"], assume=model["assume"])
    found = {name: each.value for name, each in answer.at(model["at"] | inventory).items()}
    if "Greeks" in model["name"]:
        own = {each.name: each for each in answer.value.free_symbols}
        point = {own[name]: value for name, value in model["at"].items() if name in own}
        for name, by in GREEKS.items():
            found[name] = float(answer.value.diff(*(own[each] for each in by.split())).subs(point))
    # A, B, C and h are parts of the sources' own ansatz, which `derive` may name or scale in another way.
    wanted = {
        name: value
        for name, value in model["expect"].items()
        if name not in "ABCh" or "Greeks" in model["name"]
    }
    assert wanted
    assert {name: found[OTHER_NAMES.get(name, name)] for name in wanted} == pytest.approx(wanted, rel=1e-9)


KNOWN = {
    "logarithmic consumption": (
        SPENT, r"\max_{y,c} E \int_0^\infty e^{-\beta t} \ln c_t dt", r"\beta > 0, \sigma > 0, w > 0", {},
        {"c": 0.05 * 2, "y": 0.05 / 0.04},
    ),
    "a random lifetime": (
        [SPENT, r"\tau \sim \text{Exp}(\lambda)"], r"\max_{y,c} E \int_0^\tau e^{-\beta t} \ln c_t dt",
        r"\beta > 0, \lambda > 0, \sigma > 0, w > 0", {"lambda": 0.1}, {"c": 0.15 * 2},
    ),
    "time-consistent": (
        AMOUNT, r"\sup_y E_t[x_T] - \frac{\gamma}{2} Var_t[x_T]", r"\gamma > 0, \sigma > 0", {},
        {"y": 0.05 / (4 * 0.04) * exp(-0.06)},
    ),
    "committed": (
        AMOUNT, r"\sup_y E[x_T] - \frac{\gamma}{2} Var[x_T]", r"\gamma > 0, \sigma > 0", {},
        {"y": 0.05 / (4 * 0.04) * exp(0.25**2 * 2 - 0.06)},
    ),
    "claims": (
        [
            r"dx = (p - (1 + \eta)(1 - q) \lambda m) dt - q \, d\sum_{i=1}^{N_t} Y_i",
            r"E[dN] = \lambda dt",
            r"Y_i \sim \text{Exp}(1/m)",
        ],
        r"\sup_q E[-e^{-k x_T}]", r"k > 0, m > 0, \eta > 0", {"p": 1, "m": 0.5, "eta": 0.44, "lambda": 1},
        {"q": (1 - 1 / 1.2) / 0.4},
    ),
    "a game": (
        r"dx = (u + v) dt", r"\inf_u \sup_v \int_0^\infty (x^2 + u^2 - \theta v^2) ds", r"\theta > 1", {"theta": 3},
        {"V": sqrt(1.5), "u": -sqrt(1.5), "v": sqrt(1.5) / 3},
    ),
    "deterministic": (r"\dot x = u", r"\min_u \int_t^T (x^2 + u^2) ds", (), {}, {"V": tanh(2), "u": -tanh(2)}),
    "growth": (
        r"k_{t+1} = a k_t^\alpha - c_t", r"\max_c \sum_{t=0}^\infty \beta^t \ln c_t",
        r"a > 0, k > 0, 0 < \beta < 1, 0 < \alpha < 1", {"a": 2, "alpha": 0.3, "beta": 0.9},
        {"c": (1 - 0.27) * 2 * 0.8**0.3},
    ),
    "bets": (
        [r"w_{n+1} = w_n (1 + y_n Z_n)", "P(Z = 1) = p", "P(Z = -1) = 1 - p"], r"\max_y E[\ln w_T]",
        "w > 0, 0 < p < 1", {"p": 0.6}, {"y": 0.2, "V": log(2) + 2 * (0.6 * log(1.2) + 0.4 * log(0.8))},
    ),
    "an exit time": (
        [r"dx = \sigma dW", r"\tau = \inf\{t : x_t \notin (0, b)\}"], r"E[\tau]", r"\sigma > 0, b > 0", {"b": 3},
        {"V": 2 / 0.04},
    ),
    "stopping": (
        r"dx = \sigma dW", r"\sup_\tau E[e^{-r \tau} (x_\tau - K)]", r"r > 0, \sigma > 0", {"K": 1},
        {"L": 1 + 0.2 / sqrt(0.06)},
    ),
    "a digital": (
        STOCK, r"E[\mathbb{1}_{\{S_T > K\}}]", r"S > 0, K > 0, \sigma > 0", {"S": 1, "K": 1},
        {"V": phi(0.02 / (0.2 * sqrt(2)))},
    ),
    "a bound that binds": ([FUND, r"0 \le y \le 1"], POWER, CRRA, {"mu": 0.5}, {"y": 1}),
    "a bound that is slack": ([FUND, r"0 \le y \le 1"], POWER, CRRA, {}, {"y": 0.3125}),
}  # fmt: skip


@pytest.mark.parametrize("name", KNOWN)
def test_a_known_closed_form_is_found_with_no_ansatz(name):
    model, objective, assume, more, wanted = KNOWN[name]
    found = derive(model, objective, assume=assume).at(AT | more)
    assert {name: found[name].value for name in wanted} == pytest.approx(wanted, rel=1e-9)


def test_an_implicit_policy_is_a_root_with_an_error():
    answer = derive(
        [FUND + " - w y k dN", r"E[dN] = \lambda dt"], POWER, assume=CRRA + r", 0 < k < 1, \lambda > 0"
    )
    y = answer.at(AT | {"lambda": 0.02, "k": 0.3})["y"]
    assert answer.unsolved and y.error < 1e-9
    assert 0.05 - 0.16 * y.value - 0.006 * (1 - 0.3 * y.value) ** -4 == pytest.approx(0, abs=1e-12)


def test_a_regulator_in_matrices_solves_its_riccati_equation():
    answer = derive(r"\dot x = A x + B u", r"\min_u \int_0^\infty (x^\top Q x + u^\top R u) dt")
    found = answer.at(A=[[0, 1], [0, 0]], B=[0, 1], Q=[[4, 0], [0, 0]], R=1, x=[1, 0.5])
    assert found["V"].value == pytest.approx(4 + 2 * 2 * 0.5 + 2 * 0.25)
    with pytest.raises(InputError, match="B"):
        answer.at(A=[[0, 1], [0, 0]], B=[0, 1, 1], Q=[[4, 0], [0, 0]], R=1, x=[1, 0.5])


def test_an_infinite_horizon_and_a_correlation_are_posed_in_sympy():
    t, w, y, c, z, rho = symbols("t w y c z rho")
    market = SDE({w: w * (y - c)}, {w: [w * y]}, t)
    problem = lemmata.maximize(
        0,
        market,
        control=[y, c],
        horizon=oo,
        running=lemmata.parse(r"\ln(c w)", [c, w]),
        discount=2,
        assume=[w > 0],
    )
    answer = problem.solve()
    assert answer.policy == {y: 1, c: 2} and "transversality" in str(answer)
    assert SDE({w: 0, z: 0}, {w: [1, 0], z: [0, 1]}, t, correlation=rho).generator(w * z) == rho


def test_a_blow_up_before_the_horizon_is_named():
    answer = derive(r"\dot x = u", r"\min_u \int_t^T (u^2 - x^2) ds")
    assert answer.at(x=1, T=1)["V"].value == pytest.approx(-1.5574077246549023)
    for horizon in (2, 7):
        with pytest.raises(OutOfReach, match="blows up"):
            answer.at(x=1, T=horizon)


def test_a_point_beyond_an_exit_is_refused():
    model, objective, assume, more, _ = KNOWN["an exit time"]
    with pytest.raises(InputError, match="beyond the exit at x = b"):
        derive(model, objective, assume=assume).at(AT | more | {"x": 4})


def test_a_value_that_is_infinite_gives_no_numbers():
    answer = derive(
        SPENT, r"\sup_{y,c} E \int_0^\infty e^{-\beta t} 2 \sqrt{c} dt", assume=r"w > 0, \sigma > 0"
    )
    assert answer.at(AT | {"beta": 0.2})["c"].value > 0
    with pytest.raises(OutOfReach):
        answer.at(AT | {"beta": 0.01})


@pytest.mark.parametrize(
    ("model", "objective", "options", "cause"),
    [
        (FUND, POWER, {"assume": CRRA, "ansatz": "A(t) w^2"}, "ansatz"),
        (FUND, r"\inf_y E[\ln w_T]", {"assume": "w > 0"}, "minimum|wrong kind|convex"),
        (FUND, r"\sup_y E[\arctan w_T]", {}, "ansatz"),
        (FUND, r"\sup_u E[\ln w_T]", {"assume": "w > 0"}, r"\bu\b"),
        (FUND + " + w dN", POWER, {}, "no rate"),
        ([FUND, r"w_T \ge 1"], POWER, {"assume": CRRA}, "constrains the path"),
        (STOCK, r"\sup_\tau E[e^{-r \tau} \sin S_\tau]", {"assume": "r > 0, S > 0"}, "stopping|slope|sin"),
        ("dx = x^2 dW", "E[x_T]", {"assume": "x > 0"}, "need not be the mean"),
        (FUND, 3, {}, "LaTeX"),
    ],
)
def test_what_is_out_of_reach_is_refused_with_the_step(model, objective, options, cause):
    with pytest.raises((InputError, OutOfReach), match=cause):
        derive(model, objective, **options)


def test_the_time_limit_names_the_step():
    with pytest.raises(OutOfReach, match=r"time limit of 0\.001 s, while \w+ing"):
        derive(SPENT, r"\sup_{y,c} E \int_0^T \frac{c^p}{p} ds", assume="0 < p < 1, w > 0", timeout=0.001)


def test_solve_takes_quadratics_and_systems_and_refuses_what_has_no_one_solution():
    x, y = symbols("x y")
    assert set(lemmata.solve(x**2 - 4, x, every=True)) == {2, -2}
    assert lemmata.solve(x**2 - x - 6, x, assume=x > 0) == 3
    assert lemmata.solve([x**2 + y**2 - 25, x - y - 1], [x, y], assume=x > 0) == {x: 4, y: 3}
    for equations in ([x + y - 1, x + y - 2], [x + y - 1, 2 * x + 2 * y - 2], [x**2 + 1, y]):
        with pytest.raises(InputError):
            lemmata.solve(equations, [x, y])
