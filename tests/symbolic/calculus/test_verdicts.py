"""From LaTeX to a verdict: each claim as it should be, beside a false one."""

import pytest

import lemmata


@pytest.mark.parametrize(
    ("left", "true", "false", "assume"),
    [
        (r"\int x e^x \, dx", "(x - 1) e^x + C", "(x + 1) e^x + C", []),
        (r"\int_{-1}^1 \frac{1}{x^2} \, dx", r"\infty", "-2", []),
        (r"\int_0^{2\pi} \frac{1}{5 - 4 \sin t} \, dt", r"\frac{2\pi}{3}", "0", []),
        (r"\int_0^\pi \sin^2(nx) \, dx", r"\frac{\pi}{2}", r"\pi", [r"n \in \mathbb{N}"]),
        (r"\sum_{k=1}^n k^2", r"\frac{n(n+1)(2n+1)}{6}", r"\frac{n(n+1)(2n-1)}{6}", []),
        (r"\sum_{t=0}^\infty b^t", r"\frac{1}{1-b}", r"\frac{b}{1-b}", ["|b| < 1"]),
        (r"\lim_{n \to \infty} \frac{(-1)^n}{n}", "0", "1", []),
        (r"\lim_{g \to 1} \frac{c^{1-g} - 1}{1 - g}", r"\ln c", r"-\ln c", ["c > 0"]),
    ],
)
def test_the_true_value_is_proved_and_the_false_one_refuted(left, true, false, assume):
    assert lemmata.verify(f"{left} = {true}", assume=assume).verdict == "proved"
    assert lemmata.verify(f"{left} = {false}", assume=assume).verdict == "refuted"


@pytest.mark.parametrize(
    ("claim", "assume"),
    [
        (r"\int_0^\infty e^{-st} \, dt = \frac{1}{s}", []),
        (r"\int_0^1 e^{-x^3} \, dx = 0.8", []),
        (r"\int_{-\pi}^{\pi} \cos(nx) \cos(mx) \, dx = 0", [r"m, n \in \mathbb{N}"]),
        (r"\sum_{t=0}^\infty b^t = \frac{1}{1-b}", ["b > 0"]),
        (r"\lim_{t \to \infty} e^{-at} = 0", [r"a \geq 0"]),
        (r"\lim_{n \to \infty} (-1)^n = 1", []),
    ],
)
def test_a_claim_with_no_closed_form_on_its_whole_domain_is_refuted_at_a_point(claim, assume):
    assert lemmata.verify(claim, assume=assume).verdict == "refuted"
