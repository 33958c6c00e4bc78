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
        (r"\lim_{n \to \infty} \frac{n}{(n!)^{1/n}}", "e", "1", []),
        (r"\sum_{k=0}^{n-1} b^{2k}", r"\frac{1 - b^{2n}}{1 - b^2}", r"\frac{1 - b^n}{1 - b^2}", ["|b| < 1"]),
        (r"\sum_{k=0}^\infty \frac{1}{(2k+1)^2}", r"\frac{\pi^2}{8}", r"\frac{\pi^2}{6}", []),
        (r"\sum_{k=1}^n 2 \cos(2kx)", r"\frac{\sin((2n+1)x)}{\sin x} - 1", r"\frac{\sin(2nx)}{\sin x}", []),
        (r"\int_0^\infty e^{-st} \cosh(at) dt", r"\frac{s}{s^2 - a^2}", r"\frac{a}{s^2 - a^2}", ["s > |a|"]),
        (r"\int_0^\infty e^{-(x/b)^k} dx", r"b \Gamma(1 + 1/k)", r"b \Gamma(1/k)", ["b, k > 0"]),
        (r"\int_{-\infty}^\infty e^{tx - x - e^{-x}} dx", r"\Gamma(1 - t)", r"\Gamma(1 + t)", ["|t| < 1"]),
        (r"\int_0^\pi \frac{dx}{1 + \sin^2 x}", r"\frac{\pi}{\sqrt{2}}", "0", []),
        (r"\lim_{t \to \infty} \frac{a^t + 2b^t}{a^t + b^t}", "1", "2", ["a > b > 0"]),
        (r"\int_0^{\pi/2} \ln(\sin x) dx", r"-\frac{\pi}{2} \ln 2", r"-\pi \ln 2", []),
        (r"\int_{-\infty}^\infty \frac{\sin^2(ax)}{x^2} dx", r"\pi |a|", r"\pi a", []),
        (
            r"\int_{-\infty}^\infty (e^{sz - s^2/2} - K)^+ \frac{e^{-z^2/2}}{\sqrt{2\pi}} dz",
            r"\Phi(\frac{s}{2} - \frac{\ln K}{s}) - K \Phi(-\frac{s}{2} - \frac{\ln K}{s})",
            r"\Phi(\frac{s}{2} - \frac{\ln K}{s}) - K \Phi(\frac{s}{2} - \frac{\ln K}{s})",
            ["s, K > 0"],
        ),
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
        (r"\sum_{k=1}^\infty \frac{x^k}{k} = -\ln(1 - x)", ["x < 1"]),
        (r"\int_{-\pi}^{\pi} \cos(nx) \cos(mx) \, dx = 0", [r"m, n \in \mathbb{N}"]),
        (r"\sum_{t=0}^\infty b^t = \frac{1}{1-b}", ["b > 0"]),
        (r"\lim_{t \to \infty} e^{-at} = 0", [r"a \geq 0"]),
        (r"\lim_{n \to \infty} (-1)^n = 1", []),
    ],
)
def test_a_claim_with_no_closed_form_on_its_whole_domain_is_refuted_at_a_point(claim, assume):
    assert lemmata.verify(claim, assume=assume).verdict == "refuted"
