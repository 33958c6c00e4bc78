from functools import cache

import pytest
from sympy import Rational, exp, sqrt

from lemmata import OutOfReach, simulate
from lemmata.audits.entry import Options
from lemmata_derivations.wang_forsyth_2011 import closed_forms, grids, model, paper, wealth_case

NAME = "wang-forsyth-2011"
VARIATION, BOUNDED = "quadratic variation", "bounded control"


@pytest.fixture(scope="module")
def findings(audited):
    return {(finding.label, finding.part): finding for finding in audited(NAME).findings}


def test_the_slips_are_one_asymptote_and_two_missing_roots(findings):
    failing = {
        key: each.verdict
        for key, each in findings.items()
        if each.verdict not in ("proved", "supported", "definition")
    }
    slips = [("3.14", "V"), ("after 4.13", "V"), ("Figure 4", "Q_std"), ("Figure 7", "Q_std")]
    assert failing == dict.fromkeys(slips, "refuted")
    assert findings["3.14", "V"].root and findings["after 4.13", "V"].inherits == ("3.14",)
    assert "2k_1 + k_2 - 2r" in findings["3.14", "V"].correction


def test_every_equation_that_makes_a_claim_is_proved(findings):
    last = {"2": 13, "3": 19, "4": 13, "5": 10, "6": 1, "7": 5, "A": 3}
    labels = {f"{section}.{number}" for section, count in last.items() for number in range(1, count + 1)}
    stated = "2.1 2.3 2.4 2.5 2.7 2.8 2.12 2.13 3.1 3.2 3.8 3.12 3.13 3.15 3.16 3.18"
    stated += " 4.1 4.2 4.6 5.1 5.7 5.8 5.9 5.10 6.1 A.1"
    assert labels <= {label for label, _ in findings}
    assert labels - {label for (label, _), each in findings.items() if each.verdict == "proved"} == set(
        stated.split()
    )


def test_a_finding_says_which_parameter_reproduces_a_figure(findings):
    on_grids = [each for each in findings.values() if each.label in ("Table 3", "Table 4", "Figure 10")]
    values = [each for each in on_grids if "Ratio" not in each.part]
    too_coarse = [each.part for each in values if "xi = 1/3" not in each.reason]
    assert len(values) == 21 and too_coarse == ["1456, Std", "2912, Std", "5824, Std"]
    assert "xi = 1/3" in findings["Section 6.1", "exact mean"].reason
    assert "= 0.5" in findings["Table 6", "177, V"].reason


def test_the_first_three_rows_of_tables_3_and_4_are_reproduced_to_their_last_digit():
    levels = grids.solved(
        "wealth", VARIATION, "bankruptcy allowed", aversion="0.6", steps=1280, nodes=5824
    ).levels
    assert [level.steps for level in levels[1:]] == [320, 640, 1280]
    assert [round(level.value, 5) for level in levels[1:]] == [5.49341, 5.49092, 5.48968]
    assert [round(level.mean, 5) for level in levels[1:]] == [6.41986, 6.41711, 6.41574]


def test_simulation_confirms_the_policy_of_figure_4():
    solution = grids.solved("wealth", VARIATION, BOUNDED, aversion="0.604")
    at = model.TABLE_2 | model.ONE_THIRD
    run = simulate(
        model.wealth, policy={model.p: solution.policy}, start={model.w: 1}, horizon=20, at=at, steps=320
    )
    for ours, witness in ((solution.mean, run.mean(model.w)), (solution.std, run.std(model.w))):
        assert abs(ours.value - witness.value) < 3.5 * witness.error < 0.05


def test_a_solver_that_does_not_converge_leaves_its_findings_undecided(monkeypatch):
    monkeypatch.setattr("lemmata_numeric.pde.solver.WORST_ERROR", 0)
    monkeypatch.setattr(grids, "_solved", cache(grids._solved.__wrapped__))
    entry = next(each for each in paper.record.entries if each.label == "Figure 7")
    (finding,) = entry.judge(Options())
    assert finding.verdict == "undecided" and "does not converge" in finding.reason
    with pytest.raises(OutOfReach):
        grids.solved("ratio", VARIATION, BOUNDED, aversion=1, steps=80)


def closed_form(quantity):
    if "constant control" in quantity:
        m, k2 = model, wealth_case.k2
        term = wealth_case.leading(m.w, 2, -m.lam * exp(2 * m.r * (m.T - m.t)) * k2 * m.w**2) / m.w**2
        return term.subs(
            {wealth_case.k1: m.wealth.drift[m.w].diff(m.w), k2: m.variance_rate(m.wealth) / m.w**2}
        )
    if "pre-commitment" in quantity:
        return model.pre_commitment().mean
    mean, variance = closed_forms.variation_moments()
    value = model.least_variation().value.subs({model.t: 0, model.w: model.w0})
    return {"V": value, "mean": mean, "standard deviation": sqrt(variance)}[quantity.split(",")[0]]


def test_the_reference_values_agree(cases):
    own = [case for case in cases("values-rates-pde.json") if case["paper"] == NAME]
    assert len(own) > 20
    for case in own:
        names = {
            "w_0": model.w0.name,
            "x_0": model.x0.name,
            "sigma_Y0": model.sigma_Y0.name,
            "sigma_Y1": model.sigma_Y1.name,
        }
        at = {names.get(name, name): Rational(value) for name, value in case["at"].items()}
        if "error" not in case:
            expr = closed_form(case["quantity"])
            value = expr.subs({each: at.get(each.name, 1) for each in expr.free_symbols})
            assert float(value) == pytest.approx(float(case["value"]), rel=1e-9), case
            continue
        kind = "ratio" if "income" in case["quantity"] else "wealth"
        goal = {"std": at["std"]} if "std" in at else {"aversion": at["lambda"]}
        values = {each: at[each.name] for each in grids.MODELS[kind][2]}
        solution = grids.solved(kind, VARIATION, BOUNDED, at=values, **goal)
        field = {"V": "value", "standard deviation": "std", "(G-V)/lambda": "variation"}
        ours = getattr(solution, field.get(case["quantity"].split(",")[0], "mean"))
        assert abs(ours.value - float(case["value"])) <= float(case["error"]), case
