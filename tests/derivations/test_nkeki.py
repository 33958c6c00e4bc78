import pytest
import sympy

NAME = "nkeki"


@pytest.fixture(scope="module")
def result(audited):
    return audited(NAME)


@pytest.fixture(scope="module")
def slips(result):
    return {(f.label, f.part): f for f in result.findings if f.verdict == "refuted" and not f.cell}


def test_every_formula_is_decided(result):
    assert {f.verdict for f in result.findings if f.basis != "simulation"} == {
        "proved",
        "refuted",
        "definition",
    }


def test_these_are_the_root_slips(slips):
    assert {key for key, slip in slips.items() if slip.root} == {
        ("3.2", "dW"),
        ("3.6", None),
        ("3.12", "equation"),
        ("3.17", "R"),
        ("3.18", "P"),
        ("3.21", "G"),
        ("3.22", "dt"),
        ("3.22", "dW"),
        ("3.23", "dt"),
        ("3.23", "dW"),
        ("3.25", "start"),
        ("3.26", None),
        ("3.27", None),
        ("3.31", None),
        ("3.32", None),
        ("3.33", None),
        ("after 4.5", None),
    }


def test_each_other_slip_is_traced_to_its_roots(slips):
    assert {key: slip.inherits for key, slip in slips.items() if not slip.root} == {
        ("3.8", None): ("3.6",),
        ("3.10", "dW"): ("3.2",),
        ("3.13", None): ("3.12",),
        ("3.18", "Q"): ("3.18",),
        ("3.18", "R"): ("3.17",),
        ("3.19", "G"): ("3.18",),
        ("3.20", None): ("3.18",),
        ("3.24", "equation"): ("3.22",),
        ("3.25", "equation"): ("3.23",),
        ("3.30", None): ("3.26",),
        ("4.1", None): ("3.26",),
        ("4.3", None): ("3.31",),
        ("after 4.4", "variance"): ("3.31",),
        ("4.5", None): ("3.26", "3.31"),
        ("4.6", None): ("3.26", "3.31"),
    }


def test_each_slip_has_a_correction_and_small_ones_a_repair(slips):
    assert [key for key, slip in slips.items() if not slip.correction] == []
    assert (slips["3.18", "P"].repair.before, slips["3.18", "P"].repair.after) == ("2r + M", "2r - M")
    assert "do not conform" in slips["3.12", "equation"].reason


def test_what_may_be_the_scan_s_is_marked(result):
    assert {f.label for f in result.findings if f.scan_doubt} == {"3.25", "3.33", "4.4", "after 4.4"}


def test_the_corrected_forms_are_proved(result):
    corrected = [f for f in result.select("Corrected").findings if not f.cell]
    assert len(corrected) == 10
    assert {f.verdict for f in corrected} == {"proved"}


def test_the_simulation_confirms_the_true_moments_and_rejects_the_printed(result):
    simulated = [(f.label, f.verdict) for f in result.findings if f.basis == "simulation"]
    assert simulated == [("Section 5", "refuted")] * 2 + [("Corrected", "supported")] * 2


def test_one_risky_asset_gives_the_results_of_hojgaard_and_vigna():
    from lemmata_derivations.hojgaard_vigna_2007 import model as one
    from lemmata_derivations.nkeki import model as two

    # With no price of inflation risk and an uncorrelated stock, the bond is of no use.
    same = {two.theta_I: 0, two.sigma_1S: 0, two.theta_S: one.delta, two.sigma_2S: one.sigma}
    same |= {two.M: one.delta**2, two.delta: one.alpha, two.eta: one.gamma}
    pairs = [
        (two.value[ours], one.value[theirs])
        for ours, theirs in zip((two.P, two.Q, two.R), (one.A, one.B, one.C), strict=True)
    ]
    pairs += [(two.value.policy[two.stock], one.value.policy[one.y]), (two.value.policy[two.bond], 0)]
    pairs += [(two.moments[two.x**k], one.moments[one.x**k]) for k in (1, 2)]
    pairs += [
        (getattr(two.line, name), getattr(one.line, name))
        for name in ("target", "mean", "variance", "intercept", "slope")
    ]
    for ours, theirs in pairs:
        assert sympy.expand(ours.xreplace(same) - theirs) == 0


def test_no_cell_follows_from_the_model_or_from_the_printed_formulas(result):
    cells = [f for f in result.findings if f.label.startswith("Table")]
    assert len(cells) == 96
    assert {(f.verdict, f.root) for f in cells} == {("refuted", True)}
    assert all(f.cell.from_printed for f in cells)


def test_no_wealth_gives_the_printed_ratio_of_the_shares(result):
    cells = [f for f in result.findings if f.label.startswith("Table")]
    for bond, stock in zip(cells[::4], cells[1::4], strict=True):
        true = float(bond.cell.computed) / float(stock.cell.computed)
        assert float(bond.printed) / float(stock.printed) != pytest.approx(true, rel=0.01)


def test_the_reference_values_agree(result, cases):
    kernels = result.kernels
    printed = {}
    for finding in result.findings:
        if finding.cell and finding.cell.from_printed:
            printed.setdefault(finding.printed, []).append(float(finding.cell.from_printed))
    checked = 0
    for case in cases("values-closed-form.json"):
        if case["paper"] != NAME:
            continue
        quantity, _, figure = case["quantity"].partition("; the paper has ")
        r, mu, s1, s1S, s2S, theta, c, x0, delta, T = map(float, case["at"].values())
        M = kernels["M"](r, mu, s1S, s2S, theta)
        eta = kernels["target"](r, M, c, x0, delta, T)
        true = {
            "true M": M,
            "true eta": eta,
            "true terminal mean": kernels["mean"](r, M, c, x0, delta, T),
            "true terminal variance": kernels["variance"](M, delta, T),
            "true initial proportion in the bond": kernels["bond_share"](
                0, x0, r, mu, s1, s1S, s2S, theta, c, eta, T
            ),
            "true initial proportion in the stock": kernels["stock_share"](
                0, x0, r, mu, s1S, s2S, theta, c, eta, T
            ),
            "true frontier intercept (the riskless terminal fund)": kernels["frontier_intercept"](
                r, c, x0, T
            ),
            "true frontier slope, mean against standard deviation": kernels["frontier_slope"](M, T),
        }
        if quantity in true:
            assert true[quantity] == pytest.approx(float(case["value"]), rel=1e-12), case
        elif figure and "(3.33)" not in quantity:
            assert printed[figure][0] == pytest.approx(float(case["value"]), rel=1e-5), case
        else:
            continue
        checked += 1
    assert checked > 30


def test_the_printed_formulas_are_read_as_in_the_reference_values(cases):
    from lemmata_derivations.nkeki import model, paper

    at = {name: sympy.Rational(value) for name, value in model.EXAMPLE.items()}
    at[model.M] = model.price_of_risk.dot(model.price_of_risk).subs(at)
    values = {
        case["quantity"].partition(";")[0]: float(case["value"]) for case in cases("values-closed-form.json")
    }
    for label, quantity in [("3.32", "eta by printed (3.32)"), ("3.33", "mean by printed (3.33)")]:
        assert float(paper.context.printed(label).rhs.subs(at)) == pytest.approx(values[quantity], rel=1e-12)
