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
