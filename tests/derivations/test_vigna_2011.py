import math

import pytest

import lemmata

NAME = "vigna-2011"
MARKET = (0.03, 1 / 3, 0.1, 1, 20)


@pytest.fixture(scope="module")
def findings(audited):
    return [f for f in audited(NAME).findings if f.label != "Table 9" and f.basis != "simulation"]


def test_the_slips_are_these_and_all_else_is_proved(findings):
    assert {(f.label, f.part): f.root for f in findings if f.verdict == "refuted"} == {
        ("11", "dW"): True,
        ("26", None): True,
        ("after 46", "A"): True,
        ("after 46", "K"): True,
        ("46", "link 1"): False,
        ("before 47", "variance, link 1"): False,
        ("53", None): True,
        ("54", None): False,
        ("Proof of Lemma 11", "f'' - g'', link 1"): True,
        ("Proof of Theorem 14", "equivalence 3"): True,
        ("Section 5.2", "F for k = 20"): True,
        ("Appendix B.2", "square"): True,
        ("Appendix B.3", "square"): True,
        ("Appendix B.3", "variance, link 1"): True,
    }
    assert {f.verdict for f in findings} == {"proved", "refuted", "definition"}


@pytest.mark.parametrize("label", ["Corollary 12", "Corollary 13", "Theorem 14"])
def test_the_main_results_have_certificates_for_the_whole_domain(findings, label):
    finding = next(f for f in findings if f.label == label)
    assert (finding.verdict, finding.excluded, finding.added) == ("proved", (), ())
    assert set(lemmata.replay(finding.certificate).assumptions) <= {
        "a > 0",
        r"a \geq 0",
        "b > 1",
        r"\bar{x}_0 > 0",
    }


def test_lemma_11_fails_only_at_the_end_of_its_domain(findings):
    for finding in (f for f in findings if f.label in ("53", "54")):
        assert finding.witness.at["a"] == "0"
        assert "only at a = 0" in finding.reason


def test_the_corrections_are_small(findings):
    corrected = {f.label: "".join(f.correction.split()) for f in findings if f.correction}
    assert r"\frac{3}{2}\beta^2" in corrected["26"]
    assert r"-2(x_0\frac{r}{c}" in corrected["Appendix B.2"]
    assert r"\bar{x}_0^2" in corrected["Proof of Theorem 14"]


def test_every_cell_of_tables_1_to_8_rounds_or_truncates(findings):
    cells = [f.cell.agreement for f in findings if f.label.startswith("Table")]
    assert len(cells) == 2 * (15 + 21 + 64 + 32)
    assert set(cells) == {"rounds", "truncates"}


def test_the_reference_verdicts(findings, cases):
    for case in (c for c in cases("verdicts-closed-form.json") if c["paper"] == NAME):
        own = [f for f in findings if f.label == case["label"]]
        assert own
        assert [f.root for f in own if f.verdict != "proved"] == ([case["root"]] if "root" in case else []), (
            case
        )


def test_the_kernels_give_the_reference_values(audited, cases):
    kernels = audited(NAME).kernels

    def row(at):
        market = (0.03, 1 / 3 if at["beta"] == "1/3" else float(at["beta"]), 0.1, 1, float(at["T"]))
        gamma, (r, beta, c, x0, T) = 1 - float(at["1-gamma"]), market
        mean, variance = (kernels[f"power_{name}"](gamma, *market) for name in ("mean", "variance"))
        alpha, loss = (kernels[f"power_{name}"](gamma, *market) for name in ("risk_aversion", "mi"))
        least, riskless = kernels["frontier"](mean, *market), kernels["intercept"](r, c, x0, T)
        k_mean, k_risk = beta**2 * T / (mean - riskless), beta * math.sqrt(T / variance)
        return {
            "1: alpha": alpha,
            "1: target F": kernels["target"](alpha, *market),
            "1: absolute risk aversion k": k_mean,
            "2: absolute VI, power utility": kernels["power_vi"](gamma, *market),
            "2: standard deviation, power utility": math.sqrt(variance),
            "2: relative VI, exponential utility": kernels["exponential_vi"](k_mean, *market) / least,
            "3: target F": kernels["target"](kernels["slope"](beta, T) / math.sqrt(4 * variance), *market),
            "4: mean, exponential utility": kernels["exponential_mean"](k_risk, *market),
            "4: relative MI, power utility": loss / (mean + loss),
            "5: relative VI, power utility": kernels["power_vi"](gamma, *market) / least,
            "6: absolute MI, exponential utility": kernels["exponential_mi"](k_risk, *market),
            "6: efficient mean": mean + loss,
            "7: efficient standard deviation": math.sqrt(least),
            "8: efficient mean": mean + loss,
        }

    for case in (c for c in cases("values-closed-form.json") if c["paper"] == NAME):
        quantity = case["quantity"].removeprefix("Table ").partition(" (")[0]
        assert row(case["at"])[quantity] == pytest.approx(float(case["value"]), rel=1e-11), case


def test_the_logarithm_is_the_power_at_zero(audited):
    kernels = audited(NAME).kernels
    assert kernels["logarithmic_vi"](*MARKET) == pytest.approx(kernels["power_vi"](0, *MARKET), rel=1e-12)
