import pytest
import sympy

import lemmata

NAME = "hojgaard-vigna-2007"


@pytest.fixture(scope="module")
def formulas(audited):
    return [f for f in audited(NAME).findings if not f.label.startswith("Table") and f.basis != "simulation"]


def test_the_root_slips_are_these_and_all_else_is_proved(formulas):
    assert {finding.label for finding in formulas if finding.root} == {
        "22",
        "33",
        "48",
        "50",
        "62",
        "73",
        "77",
    }
    assert {finding.verdict for finding in formulas} == {"proved", "refuted", "definition"}


def test_only_the_diffusion_of_22_and_the_middle_of_62_are_wrong(formulas):
    wrong = [(f.label, f.part) for f in formulas if f.verdict == "refuted" and f.label in ("22", "62")]
    assert wrong == [("22", "dW"), ("62", "link 2")]


def test_the_mistyped_y_0_spoils_section_3_1_but_not_its_result(formulas):
    assert {f.label for f in formulas if f.inherits == ("33",)} == {"34", "35", "36", "after 36", "37", "38"}
    assert [f.verdict for f in formulas if f.label == "38"][-1] == "proved"


def test_every_slip_has_a_correction(formulas):
    assert [f.label for f in formulas if f.verdict == "refuted" and not f.correction] == []


def test_the_numbers_of_section_5_2_round_but_for_one_that_truncates(formulas):
    cells = {f.printed: f.cell.agreement for f in formulas if f.cell}
    assert cells.pop("0.548") == "truncates"
    assert set(cells.values()) == {"rounds"}


def test_the_verified_mean_reads_back_to_the_derived_one(audited):
    from lemmata_derivations.hojgaard_vigna_2007.model import line

    written = audited(NAME).select("30").findings[0].verified.partition("=")[2]
    assert sympy.simplify(lemmata.parse(written, symbols=line.mean.free_symbols) - line.mean) == 0


def test_the_kernels_give_the_reference_values(audited, cases):
    expected = {
        c["quantity"]: float(c["value"]) for c in cases("values-closed-form.json") if c["paper"] == NAME
    }
    kernels, (r, delta, c, x0, T) = audited(NAME).kernels, (market := (0.03, 1 / 3, 0.1, 1, 20))
    target = kernels["intercept"](0.055 + 0.15**2 / 8, c, x0, T)
    weight = kernels["risk_aversion_for_mean"](target, *market)
    variance = kernels["target_based_variance"](target, *market)
    found = [
        kernels["intercept"](r, c, x0, T),
        target,
        weight,
        kernels["variance"](weight, delta, T),
        kernels["policy"](0, x0, kernels["target"](weight, *market), r, delta, 0.15, c, T),
        kernels["risk_aversion"](target, *market),
        kernels["target_based_mean"](target, *market),
        variance,
        variance**0.5,
        kernels["slope"](delta, T),
    ]
    assert found == pytest.approx(list(expected.values()), rel=1e-12)
