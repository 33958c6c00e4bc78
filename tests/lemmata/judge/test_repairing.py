import pytest

import lemmata


@pytest.mark.parametrize(
    ("claim", "options", "before", "after"),
    [
        ("A'(t) = (2r + M) A(t)", {"where": ["A(t) = e^{(2r - M) t}"]}, "2r + M", "2r - M"),
        (r"\int_0^\infty e^{ct} e^{-st} dt = \frac{1}{c - s}", {"assume": ["s > c"]}, "c - s", "s - c"),
        ("(a + b)^2 = a^2 + 2ab + b^3", {}, "b^3", "b^2"),
        ("x^2 + y^2 > 2xy", {}, ">", r"\geq"),
        ("(A B)^T = A^T B^T", {"assume": [r"A, B \in \mathbb{R}^{n \times n}"]}, "A^T B^T", "B^T A^T"),
    ],
)
def test_a_refuted_claim_comes_with_a_repair_that_is_proved(claim, options, before, after):
    finding = lemmata.verify(claim, **options)
    assert finding.verdict == "refuted"
    assert before in finding.repair.before and after in finding.repair.after
    assert finding.correction[slice(*finding.repair.corrected_span)] == finding.repair.after
    assert lemmata.verify(finding.correction, **options).verdict == "proved"


def test_a_claim_with_no_small_edit_has_no_repair():
    assert lemmata.verify(r"\ln(1 + x^2) = \sin x + e^{x}").repair is None
