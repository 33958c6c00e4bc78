import math

import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from sympy import Rational

from lemmata.audits.entry import Options

NAME = "menoncin-vigna"

REFUTED = {
    "item 5, intercept",
    "item 7, σ_r ≥ 1, slope in ξ_r",
    "item 7, σ_r ≥ 1, slope in σ_r",
    "item 7, σ_r ≥ 1, slope in a",
    "item 7, σ_r ≥ 1, intercept in σ_r",
    "item 7, small −ξ_r, intercept in σ_r",
}
DEFINITIONS = {1, 3, 7, 9, 10, 15, 16, 18, 20, 33, 44}


@pytest.fixture(scope="module")
def result(audited):
    return audited(NAME)


def verdicts(result, label):
    return {finding.verdict for finding in result.findings if finding.label == label}


def test_every_numbered_equation_is_proved_or_claims_nothing(result):
    for number in range(1, 56):
        found = verdicts(result, str(number))
        assert found == {"definition"} if number in DEFINITIONS else found - {"definition"} == {"proved"}, (
            number
        )


def test_only_the_unconditional_claims_of_section_6_2_are_refuted(result):
    refuted = [finding for finding in result.findings if finding.verdict == "refuted"]
    assert {(finding.label, finding.part) for finding in refuted} == {
        ("Section 6.2", part) for part in REFUTED
    }
    assert all(finding.root for finding in refuted)
    assert not [finding for finding in result.findings if finding.verdict in ("undecided", "unread")]


def test_the_tables_hold_and_the_findings_say_with_which_parameters(result):
    assert [finding.verdict for finding in result.findings if finding.label == "Table 2"] == ["proved"] * 36
    reasons = {finding.part: finding.reason for finding in result.findings if finding.verdict == "proved"}
    assert "0.1775" in reasons["intercept of the base scenario"]
    assert "0.1777" in reasons[r"base scenario, \sigma_{sr}"]
    assert any("retyped" in note for note in result.notes)


def test_the_reference_verdicts(result, cases):
    for case in (case for case in cases("verdicts-rates-pde.json") if case["paper"] == NAME):
        found = verdicts(result, case["label"])
        assert "refuted" in found if case["expect"] == "refuted" else found == {"proved"}, case


def frontier_by_quadrature(a, b, sigma_r, xi_r, r_0, x_0, c, T, xi_s=1, **_):
    """The intercept and the variance of Λ, from the forward curve and with none of the engine's formulas."""

    def g(s):
        return -math.expm1(-a * s) / a

    def forward(s):
        return r_0 + (a * (b - r_0) - sigma_r * xi_r) * g(s) - (sigma_r * g(s)) ** 2 / 2

    def bond(s):
        return math.exp(-quad(forward, 0, s)[0])

    intercept = (x_0 + c * quad(bond, 0, T)[0]) / bond(T)
    return {
        "intercept": intercept,
        "slope": quad(lambda s: (xi_r + sigma_r * g(s)) ** 2 + xi_s**2, 0, T)[0],
    }


def test_each_refutation_shows_in_an_independent_computation(result):
    names = {"ξ_r": "xi_r", "σ_r": "sigma_r", "a": "a", "intercept": "T"}
    for finding in (finding for finding in result.findings if finding.verdict == "refuted"):
        at = {"b": 1, "r_0": 1, "x_0": 1, "c": 1, "xi_r": 0} | {
            n: float(Rational(v)) for n, v in finding.witness.at.items()
        }
        name = names[finding.part.split()[-1]]
        quantity = "slope" if "slope" in finding.part else "intercept"
        low, high = (
            frontier_by_quadrature(**at | {name: at[name] + step})[quantity] for step in (-1e-6, 1e-6)
        )
        assert float(high - low) / 2e-6 == pytest.approx(float(finding.witness.printed), rel=1e-4), (
            finding.part
        )


def test_the_reference_values(result, cases):
    from lemmata_derivations.menoncin_vigna import calibration, model

    def call(name, at):
        kernel = result.kernels[name]
        return float(kernel(*(at[str(argument)] for argument in kernel.args)))

    def today(at):
        return at | {"t": 0, "r": at["r_0"]}

    def exactly(expr, at):
        return float(expr.subs({name: at[name.name] for name in expr.free_symbols}))

    quantities = {
        "B(0,T)": lambda at: call("bond", today(at)),
        "mean of Lambda(0,T)": lambda at: call("log_mean", at),
        "variance of Lambda(0,T)": lambda at: call("log_variance", at),
        "A(0,r_0)": lambda at: exactly(model.value[model.A], today(at)),
        "frontier intercept chi_T": lambda at: call("intercept", at),
        "frontier slope": lambda at: call("slope", at),
        "supremum of the ruin probability": lambda at: call("highest_ruin_probability", at),
        "ruin probability": lambda at: call("ruin_probability", at),
        "kappa for a given ruin probability": lambda at: brentq(
            lambda kappa: call("ruin_probability", at | {"kappa": kappa}) - at["probability"], 1.01, 5
        ),
        "mean of X*(T)": lambda at: call("mean", at),
        "standard deviation of X*(T)": lambda at: call("variance", at) ** 0.5,
        "optimal amount in the bond": lambda at: call("bond_amount", at),
        "optimal amount in the stock": lambda at: call("stock_amount", at),
        "calibrated xi_r": lambda at: exactly(calibration.fitted[model.xi_r], at),
    }
    for case in (case for case in cases("values-rates-pde.json") if case["paper"] == NAME):
        at = {name: float(value) for name, value in case["at"].items()}
        assert quantities[case["quantity"]](at) == pytest.approx(float(case["value"]), rel=1e-9), case


def test_a_wrong_stochastic_integral_is_refused_on_the_test_paths():
    from lemmata_derivations.menoncin_vigna import notation, paper

    part = notation.on_paths(paper)
    part.record = type(paper.record)()
    part.claim("1", r"r(t) = b + (r_0-b)e^{-at} + \int_0^t e^{-as}\sigma_r\,dW_r(s)")
    part.claim("2", r"r(t) = b + (r_0-b)e^{-at} + \int_0^t e^{-a(t-s)}\sigma_r\,dW_s(s)")
    assert [entry.judge(Options())[0].verdict for entry in part.record.entries] == ["refuted", "refuted"]
