import pytest

from lemmata import verify


@pytest.mark.parametrize(
    ("bound", "verdict"), [("< 6.32", "proved"), ("> 6.31", "proved"), ("< 6.31", "refuted")]
)
def test_a_constant_integral_with_no_closed_form_is_compared_by_its_enclosure(bound, verdict):
    finding = verify(rf"\int_0^1 e^{{e^x}} dx {bound}")
    assert (finding.verdict, finding.basis) == (verdict, "enclosure")


def test_another_relation_is_offered_only_where_it_can_be_proved():
    assert verify(r"\int_0^1 e^{e^x} dx < 6").repair.after == ">"
    finding = verify(r"\int_0^1 e^{a e^x} dx < 0")
    assert (finding.verdict, finding.repair) == ("refuted", None)


def test_a_condition_that_is_a_little_too_wide_is_found_out():
    assert verify(r"\int_1^\infty x^{-p} dx = \frac{1}{p-1}", ["p > 0.99"]).verdict == "refuted"


def test_the_witness_says_which_side_does_not_exist():
    witness = verify(r"\int_{-\infty}^\infty \frac{x}{1+x^2} dx = 0").witness
    assert (witness.expected, witness.printed) == ("does not exist", "0")
    witness = verify(r"0 = \int_{-\infty}^\infty \frac{x}{1+x^2} dx").witness
    assert (witness.expected, witness.printed) == ("0", "does not exist")


def test_an_integral_is_not_offered_as_its_own_correction():
    assert verify(r"\int_0^1 e^{a e^t} dt = 17").correction is None
