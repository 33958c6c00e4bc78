"""What may not exist is never cancelled, and a bound variable is not a name. Each claim is given its verdict."""

import pytest
import sympy

from lemmata import verify

SQUARE = r"A \in \mathbb{R}^{n \times n}"
NATURAL = r"n \in \mathbb{N}"
PEAK = r"\int_0^\infty e^{-(x-1000)^2} \frac{x}{1+x} dx"

DERIVATIVES = [
    ("f'(0) = 0", [], ["f(x) = |x|"], "refuted"),
    ("f'(0) = 0", [], [r"f(x) = \sqrt{x^2+x^4}"], "refuted"),
    ("f'(0) = 0", [], ["f(x) = g(x)^2", "g(x) = |x|"], "proved"),
    ("f''(0) = 0", [], ["f(x) = x|x|"], "refuted"),
    ("f''(0) = 0", [], ["f(x) = |x|^3"], "proved"),
    ("f'(0) = 0", [], [r"f(x) = \begin{cases} x^2 \sin(1/x) & x \neq 0 \\ 0 & x = 0 \end{cases}"], "proved"),
    ("f'(0) = 0", [], [r"f(x) = \begin{cases} x \sin(1/x) & x \neq 0 \\ 0 & x = 0 \end{cases}"], "refuted"),
    (
        "f'(0) = 1/2",
        [],
        [r"f(x) = \begin{cases} 1 & x = 0 \\ \frac{e^x-1}{x} & x \neq 0 \end{cases}"],
        "proved",
    ),
    ("f'(0) = 1", [], [r"f(x) = \frac{x^2}{x}"], "undecided"),
    ("F'(0) = 1", [], [r"F(a) = \int_0^\infty a^3 e^{-a^2 x} dx"], "proved"),
    ("F'(2) = -1/4", [], [r"F(a) = \int_0^\infty e^{-a x} dx"], "proved"),
    (r"\frac{d}{dx} \lfloor x \rfloor = 0", [], [], "undecided"),
    (r"\frac{d}{dx} \operatorname{sgn}(x) = 0", [], [], "undecided"),
    (r"\frac{d}{dx} \operatorname{sgn}(x) = 0", [r"x \neq 0"], [], "proved"),
    (r"\frac{d}{dx} \int_0^x \frac{dt}{t} = \frac{1}{x}", ["x > 0"], [], "undecided"),
    (r"\frac{d}{dx} \int_x^\infty e^{-t^4} dt = -e^{-x^4}", [], [], "proved"),
]
CANCELLED = [
    (r"\int_1^\infty \frac{dx}{x} - \int_1^\infty \frac{dx}{x} = 0", [], [], "undecided"),
    (r"\int_1^\infty \frac{dx}{x^2} - \int_1^\infty \frac{dx}{x^2} = 0", [], [], "proved"),
    (r"\int_1^\infty \frac{dx}{x} = \int_1^\infty \frac{dx}{x} + 1", [], [], "undecided"),
    (r"0 \cdot \lim_{x \to 0} \frac{1}{x} = 0", [], [], "undecided"),
    (r"\lim_{n \to \infty} \sin n = \lim_{n \to \infty} \sin n", [], [], "undecided"),
    (r"\lim_{x \to 0^+} x \int_0^1 \frac{dt}{t} = 0", [], [], "undecided"),
    (r"\sum_{k=0}^2 k \int_0^1 x^{k-1} dx = 2", [], [], "undecided"),
    (r"\sum_{k=1}^\infty \frac{2}{k^3} = 2 \sum_{j=1}^\infty \frac{1}{j^3}", [], [], "proved"),
    ("f(0) - f(0) = 0", [], [r"f(x) = \frac{1}{x}"], "undecided"),
    ("f(1) - f(1) = 0", [], [r"f(x) = \frac{1}{x}"], "proved"),
    ("f(0) = 0", [], ["f(x) = x g(x)", r"g(x) = \frac{1}{x}"], "undecided"),
    ("f(x) = 0", [], [r"f(x) = \begin{cases} 0 & x \leq 1 \end{cases}"], "undecided"),
    ("f(x) = 0", ["x < 1"], [r"f(x) = \begin{cases} 0 & x \leq 1 \end{cases}"], "proved"),
    ("f'(0) = 0", [], [r"f(x) = \sqrt{-x^2}^2"], "undecided"),
    (r"\int_0^{\ln(-y^2-1)} 0 \, dx = 0", [], [], "undecided"),
    (r"x \neq 0", [r"\frac{x}{x} = 1"], [], "proved"),
    (r"\frac{\lfloor x \rfloor}{\lfloor x \rfloor} = 1", ["x > 0.999"], [], "undecided"),
    (r"\frac{\sin(\pi n / 7)}{\sin(\pi n / 7)} = 1", [NATURAL], [], "undecided"),
    (r"\frac{xy}{xy} = 1", [r"x^2 y^2 \leq 0"], [], "undecided"),
    (r"\lim_{x \to 0} \frac{|x|}{x} = 1", ["x^3 > 0"], [], "undecided"),
    (r"\lim_{n \to -\infty} \sin(\pi n) = 0", [], [], "undecided"),
    ("y - y = 0", [], [r"y = \ln(-1-x^2)"], "undecided"),
    (
        "F - G = 0",
        [],
        [r"F = \sum_{k=1}^\infty \frac{1}{k}", r"G = \sum_{k=1}^\infty \frac{1}{k}"],
        "undecided",
    ),
    ("(uu^T)^{-1} - (uu^T)^{-1} = 0", [r"u \in \mathbb{R}^3"], [], "undecided"),
    ("A^{-1} A = I", [SQUARE, "A^2 = 0"], [], "undecided"),
    ("A^{-1} A = I", [r"A \in \mathbb{R}^{2 \times 2}", "A_{11} A_{22} = A_{12} A_{21}"], [], "undecided"),
    ("(A - A^T)^{-1} (A - A^T) = I", [r"A \in \mathbb{R}^{21 \times 21}"], [], "undecided"),
    ("(X^T X)^{-1} X^T X = I", [r"X \in \mathbb{R}^{2 \times 30}"], [], "undecided"),
    ("(X^T X)^{-1} X^T X = I", [r"X \in \mathbb{R}^{30 \times 2}"], [], "proved"),
]
RANGES = [
    (r"\sum_{k=1}^n 1 = n", [r"n \in \mathbb{Z}"], [], "undecided"),
    (r"\sum_{k=1}^n 1 = n", [r"n \in \mathbb{Z}", r"n \geq 0"], [], "proved"),
    (r"\sum_{k=3}^n k > 0", [NATURAL], [], "refuted"),
    (r"\sum_{k=3}^n k \geq 0", [NATURAL], [], "proved"),
    (r"\prod_{k=3}^n 2 = 2^{n-2}", [NATURAL], [], "undecided"),
    (r"\sum_{k=1}^n \frac{k-m}{k-m} = n", [r"m, n \in \mathbb{N}"], [], "undecided"),
    (r"\sum_{k=1}^n \frac{2k-3}{2k-3} = n", [], [], "proved"),
    (r"\sum_{k=0}^n \frac{x^k-1}{x^k-1} = n+1", ["x > 1"], [], "undecided"),
    (r"\int_{-2}^{-1} \sqrt{x}^2 dx = -3/2", ["x > 0"], [], "undecided"),
    (r"\int_1^2 f(x) dx + \int_{-2}^{-1} f(x) dx = 0", [], [r"f(x) = \sqrt{x}^2"], "undecided"),
    (r"\lim_{x \to 0^-} \sqrt{x}^2 = 0", [], [], "undecided"),
    (r"\lim_{x \to 0^+} \sqrt{x}^2 = 0", [], [], "proved"),
    (r"\lim_{x \to 0} \frac{\sqrt{x}^2}{|x|} = 1", [], [], "undecided"),
    (r"\lim_{x \to -0} \frac{|x|}{x} = -1", [], [], "proved"),
    (r"\lim_{x \to a+0} \operatorname{sgn}(x-a) = 1", [], [], "proved"),
    (r"\lim_{t \to \infty} t \sin(\pi t) = 0", [r"t \in \mathbb{Z}"], [], "proved"),
]
NAMES = [
    ("f(h) = 2h", [], [r"f(x) = \lim_{h \to 0} \frac{(x+h)^2 - x^2}{h}"], "proved"),
    ("f(k) = 8", [], [r"f(x) = \prod_{k=1}^2 (x + k)"], "refuted"),
    ("f(f(t)) = t/4", [], [r"f(x) = \int_0^1 x t \, dt"], "proved"),
    (r"\int_0^1 f(t) dt = t/2", [], ["f(x) = x t"], "proved"),
    (r"\int_0^1 y \, dt = 1", [], ["y = 2t"], "proved"),
    ("f'(a) = a", [], ["f(x) = a x"], "proved"),
    (r"\frac{d}{da} f(a) = 2a", [], ["f(x) = a x"], "proved"),
    (r"\lim_{x \to 0} \frac{|x|}{x} = 1", ["x > 0"], [], "proved"),
    (r"x \lim_{x \to 0} \frac{|x|}{x} = x", ["x > 0"], [], "refuted"),
    (r"\sum_{j=1}^3 x_j = 14", [], ["x_i = i^2"], "proved"),
    ("x_2 = 5", [], ["x_i = i^2"], "refuted"),
    ("x_0 + x_2 = 9", [], ["x_i = i^2", "x_0 = 5"], "proved"),
    ("X_T = X_0 e^{rT}", [], ["X_t = X_0 e^{rt}"], "proved"),
    ("a_{ji} = a_{ij}", [], ["a_{ij} = i + j"], "proved"),
    ("a_{n+1} = 2 a_n", [], ["a_n = 2 a_{n-1}"], "undecided"),
    ("a_{2,n} = 2 n", [], ["a_{k,n} = k n"], "proved"),
    ("a_n = 2^n", [], ["a_{n+1} = 2^{n+1}"], "undecided"),
    ("x_2 > 0", ["x_i > 0"], [], "proved"),
    ("b_2 = 5", [], ["a_n = n^2", "b_n = a_n + 1"], "proved"),
    ("x_2 > 1", ["x_i > 0"], [], "refuted"),
    ("r_f = r_m", [], ["r_f = 0.05"], "refuted"),
]
SUPPORT = [
    (rf"{PEAK} < 10^{{-9}}", [], [], "refuted"),
    (r"\sum_{k=1}^\infty e^{-(k-500)^2} < 10^{-9}", [], [], "refuted"),
    (r"\sum_{k=1}^\infty \frac{1}{k^3} < 1.21", [], [], "proved"),
    (r"\sum_{k=1}^n \frac{1}{k} < 10", [], [], "undecided"),
    (r"(\sum_{i=1}^n x_i)^2 \leq 7 \sum_{i=1}^n x_i^2", [], [], "refuted"),
    (r"\lim_{n \to \infty} \cos(x)^{2n} = 0", [], [], "refuted"),
    (r"\int_0^t \frac{dx}{\cos^2 x} = \tan t", ["0 < t < 1.5708"], [], "refuted"),
    (r"\lim_{n \to \infty} \sin(x)^{2n} = 0", [], [], "refuted"),
    (r"\Phi(600) = 1", [], [], "refuted"),
    (r"\ln \Phi(60) = 0", [], [], "undecided"),
    (r"\cos(e^{-1000}) = 1", [], [], "undecided"),
]


@pytest.mark.parametrize(
    ("claim", "assume", "where", "verdict"), [*DERIVATIVES, *CANCELLED, *RANGES, *NAMES, *SUPPORT]
)
def test_the_verdict(claim, assume, where, verdict):
    assert verify(claim, assume=assume, where=where, timeout=120).verdict == verdict


def test_the_end_of_a_root_is_excluded_from_its_derivative():
    finding = verify(r"\sqrt{x} \frac{d}{dx} \sqrt{x} = \frac{1}{2}", [r"x \geq 0"])
    assert (finding.verdict, finding.excluded) == ("proved", (r"x \neq 0",))


def test_a_claim_that_fails_for_an_empty_sum_too_is_not_said_to_fail_at_one_point_only():
    finding = verify(r"\sum_{k=3}^n k > 0", [NATURAL])
    assert finding.verdict == "refuted" and "only" not in finding.reason and finding.certificate is None


def test_what_a_sum_implies_of_its_limit_is_shown():
    finding = verify(r"\sum_{k=5}^n 1 = n - 4")
    assert finding.verdict == "proved" and r"n \geq 5" in finding.assumptions


def test_no_known_fault_gets_a_wrong_verdict(cases):
    wrong = []
    for case in cases("faults.json")["claims"]:
        verdict = verify(case["claim"], assume=case["assume"], where=case["where"], timeout=120).verdict
        wrong += [case["claim"]] * (
            verdict == "refuted" if case["true"] else verdict in ("proved", "supported")
        )
    assert wrong == []


def test_what_is_assumed_to_exist_is_listed():
    x, c = sympy.Symbol("x"), sympy.Function("c")
    left, right = (sympy.Integral(scale * c(x), (x, 0, sympy.oo)) for scale in (2, 1))
    finding = verify(sympy.Eq(left, 2 * right, evaluate=False))
    assert finding.verdict == "proved" and "It assumes" in finding.reason
    assert [step.text for step in finding.proof] == ["Assume that this exists"] * 2
