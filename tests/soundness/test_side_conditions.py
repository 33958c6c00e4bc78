"""Each side condition of a rule has a claim that only it stops, beside one that it must let through."""

import pytest

from lemmata import verify

NATURAL, WHOLE = r"n \in \mathbb{N}", r"n \in \mathbb{Z}"
NATURALS = [NATURAL, r"k \in \mathbb{N}"]

FALSE = [
    # gamma(u + 1) = u gamma(u) says nothing at a pole
    (r"y \Gamma(x+1) = 0", ["x y = 0", "x > -1"]),
    (r"m \cdot n! = 0", ["m n = 0", r"n \geq 0"]),
    (r"\frac{\binom{n}{k}}{\binom{n}{k}} = 1", NATURALS),
    (r"\binom{n}{k} = \binom{n}{n-k}", [WHOLE, "n < 0", r"k \in \mathbb{N}"]),
    (r"\binom{n}{n} = 1", [WHOLE]),
    # an assumed equation may make a name vary
    (r"\frac{d}{dx} (x y) = y", ["y = x^2"]),
    (r"\frac{d}{dx} (x y) = y", ["y = u", "u = x^2"]),
    (r"\int_0^1 y \, dx = y", ["y = x^2"]),
    # the least margin lies on a curved boundary
    ("x + y + z < 1.732", [r"x^2 + y^2 + z^2 \leq 1"]),
    ("x + y + z < 1.732", ["x^2 + y^2 + z^2 = 1"]),
    ("x + y < 1.414", ["x^2 + y^2 = 1"]),
    # a jump falls on a turning point
    (r"\lfloor \sin x \rfloor \leq 0", []),
    (r"\lceil \cos^2 x \rceil = 1", []),
    # a product binds its index
    (r"\prod_{i=1}^n 2 x_i = 2 \prod_{i=1}^n x_i", []),
    (r"\prod_{i=1}^n x_i = x_1^n", []),
    # a side of a limit is left out only if it is not real
    (r"\lim_{x \to 0} \frac{1}{x^n} = \infty", [NATURAL]),
    (r"\lim_{x \to 0} \frac{1}{x^n} = \infty", ["n > 0"]),
    (r"\lim_{x \to 0} \frac{1}{x^a} = \infty", ["a = 3"]),
    (r"\lim_{x \to 0} \frac{1}{\sqrt[3]{x}} = \infty", []),
    (r"\lim_{x \to 0} x^{\operatorname{sgn}(x)} = 0", []),
    (r"\lim_{x \to 0} (\operatorname{sgn} x)^{\max(1, x)} = 1", []),
    (r"\lim_{x \to 0} \frac{1}{x^p} = \infty", ["p^2 = 1", "p > 0"]),
    (r"\lim_{x \to 0} \binom{1/x}{3} = \infty", []),
    # a range may be empty, and so may be the terms
    (r"\sum_{k=1}^\infty a = \infty", [r"a \geq 0"]),
    # agreement at sample points says nothing of a jump, an end of a band, or what is lost in the digits
    (r"\operatorname{sgn}(x^2 - 2)^2 = 1", []),
    (r"\lfloor 10^{-30} x^2 \rfloor = 0", []),
    (r"\lceil x \rceil = \lfloor x \rfloor + 1", ["1000.5 < x < 1001.7"]),
    (r"\arcsin(\sin x) = x", ["|x| < 1.5708"]),
    (r"(x - \cos x)^2 > 0", []),
    (r"\operatorname{erf}(100) \geq 1", []),
    (r"\tanh x = 1", ["x > 1000"]),
    (r"\ln(1 + e^x) = x", ["x > 10^4"]),
]
PROVED = [
    (r"y \Gamma(x+1) = \Gamma(x)", ["x y = 1", "x > 0"]),
    (r"\frac{\binom{n}{k+1}}{\binom{n}{k}} = \frac{n-k}{k+1}", [r"0 \leq k \leq n"]),
    (r"\binom{n}{k} = \binom{n}{n-k}", NATURALS),
    (r"\binom{n}{2} = n(n-1)/2", [WHOLE]),
    (r"\frac{\partial}{\partial t} (t T) = t", ["t = T"]),
    (r"\sqrt{2249999999999999999} < 1500000000", []),
    (r"\lim_{x \to 0} \frac{\sin^n x}{x^n} = 1", [NATURAL]),
    (r"\lim_{c \to 0} c^{-a} = \infty", ["a > 0"]),
    (r"\lim_{x \to 0} \sqrt[3]{x} = 0", []),
    (r"\sum_{k=0}^{n^2} \binom{n^2}{k} = 2^{n^2}", [WHOLE]),
    (r"\sum_{i=1}^{n-3} (x_i + 1) = \sum_{i=1}^{n-3} x_i + n - 3", [r"n \geq 3"]),
    (r"\sum_{i=1}^n \sum_{j=1}^{n-i} 2 x_i = 2 \sum_{i=1}^n \sum_{j=1}^{n-i} x_i", []),
    (r"\prod_{i=1}^3 x_i = x_1 x_2 x_3", []),
    (r"x + x = 2x", [r"-\infty < x < \infty"]),
]
NOT_REFUTED = [
    # an assumed equation may be a definition
    (r"\frac{d}{dx} (x y) = 3x^2", ["y = x^2"]),
    (r"\sum_{k=1}^3 a = 6", ["a = k"]),
    # an assumption on shifted indices reaches every entry
    (r"\sum_{i=1}^n x_i \geq 0", [r"x_{i-1} \geq 0"]),
    (r"\sum_{i=1}^n x_{2i} \geq n x_2", [r"x_{i+1} \geq x_i"]),
    # an assumption that holds ∞ may say more than that something is finite
    (r"a \geq 1", [r"\int_0^\infty e^{-a x} dx \leq 1", "a > 0"]),
    (r"c = 2", [r"\lim_{x \to \infty} \frac{c x}{x+1} = 2"]),
    (r"r < 1", [r"\sum_{k=0}^\infty r^k < \infty", "r > 0"]),
]


@pytest.mark.parametrize(("claim", "assume"), FALSE)
def test_a_false_claim_is_neither_proved_nor_supported(claim, assume):
    assert verify(claim, assume=assume).verdict in ("refuted", "undecided")


@pytest.mark.parametrize(("claim", "assume"), PROVED)
def test_the_rule_still_applies_where_its_condition_holds(claim, assume):
    assert verify(claim, assume=assume).verdict == "proved"


@pytest.mark.parametrize(("claim", "assume"), NOT_REFUTED)
def test_a_witness_meets_every_assumption(claim, assume):
    assert verify(claim, assume=assume).verdict != "refuted"


def test_a_sum_of_entries_that_may_run_backwards_is_not_counted():
    claim = r"\sum_{i=1}^{n-3} (x_i + 1) = \sum_{i=1}^{n-3} x_i + n - 3"
    assert verify(claim, assume=[r"n \geq 1"]).verdict != "proved"


def test_a_closed_form_with_thousands_of_digits_is_written():
    assert verify(r"\sum_{k=1}^3 1000^{500 k} = 0").verdict == "refuted"


def test_the_binomial_theorem_does_not_cover_an_empty_sum():
    finding = verify(r"\sum_{k=0}^{n^2-1} \binom{n^2-1}{k} = 2^{n^2-1}", assume=[WHOLE])
    assert finding.verdict != "proved" and finding.excluded == (r"n \neq 0",)
