import pytest

from lemmata import verify


@pytest.mark.parametrize(
    ("claim", "within", "beyond"),
    [
        (r"\arctan x + \arctan \frac{1}{x} = \frac{\pi}{2}", "x > 0", "x > -10^{-30}"),
        (r"\arctan x + \arctan \frac{1}{x} = \frac{\pi}{2}", "x > 1", "|x| > 1"),
        (r"\arctan x + \arctan y = \arctan \frac{x + y}{1 - xy}", r"x, y \in (0, 1)", r"x, y \in (0, 2)"),
        (r"\arcsin(\sin x) = x", "0 < x < 1.5", "0 < x < 1.5708"),
        (r"2 \arctan x = \arcsin \frac{2x}{1 + x^2}", "|x| < 1", "0 < x < 1.00001"),
    ],
)
def test_an_identity_of_angles_is_proved_on_its_branch_and_refuted_past_it(claim, within, beyond):
    assert verify(claim, [within]).verdict == "proved"
    assert verify(claim, [beyond]).verdict == "refuted"


def test_machins_formula():
    assert verify(r"4 \arctan \frac15 - \arctan \frac{1}{239} = \frac{\pi}{4}").verdict == "proved"
    assert verify(r"4 \arctan \frac15 - \arctan \frac{1}{239} = \frac{5\pi}{4}").verdict == "refuted"
