"""Declarations and decimals mean the same in `verify` and in an audit."""

import pytest
import sympy

from lemmata import Audit, InputError, verify
from lemmata.audits.entry import Options

SQUARE = r"A, B \in \mathbb{R}^{n \times n}"
UNIT = r"i = \sqrt{-1}"


def audited(claim, assume):
    paper = Audit("test", assume=assume)
    paper.symbols("a b i t u w x y T")
    paper.symbols("W")
    paper.claim("1", claim)
    (finding,) = paper.record.entries[0].judge(Options())
    return finding


@pytest.mark.parametrize("decide", [verify, audited])
@pytest.mark.parametrize(
    ("claim", "assume", "verdict"),
    [
        (r"\pi \approx 3.14", [], "proved"),
        (r"\pi \approx 3.41", [], "refuted"),
        (r"\frac{x}{x} \approx 1.0", ["x = 2"], "proved"),
        (r"\frac{x}{x} \approx 1.0", ["x = 0"], "undecided"),
        (r"\frac{x}{x} \approx 2.0", ["x = 0"], "undecided"),
        (r"\sqrt{x}^2 \approx -1.0", ["x = -1"], "undecided"),
        (r"(AB)^{-1} = B^{-1} A^{-1}", [SQUARE], "proved"),
        (r"(AB)^{-1} = A^{-1} B^{-1}", [SQUARE], "refuted"),
        (r"A A^{-1} = I", [SQUARE], "proved"),
        (r"x y - y x = 0", [r"x, y \text{ are matrices}"], "undecided"),
        (r"\sin(n \pi) = 0", [r"n \in \mathbb{N}"], "proved"),
        (r"\sin(n \pi) = 0", [r"n \text{ is an integer}"], "proved"),
        (r"|n| = n", [r"n \text{ is a positive integer}"], "proved"),
        (r"|n| = n", [r"n \text{ is an integer}"], "refuted"),
        (r"u^T w = 0", [r"u, w \in \mathbb{R}^n", r"u \perp w"], "undecided"),
        (r"|z|^2 = z^2", [r"z \in \mathbb{C}"], "refuted"),
        (r"|z|^2 - z^2 = 0", [r"z \text{ is a complex number}"], "refuted"),
        (r"w \geq 0", [r"z \in \mathbb{C}", "w = z^2"], "refuted"),
        (r"|x|^2 = x^2", [r"z \in \mathbb{C}"], "proved"),
        (r"(X + 1)^2 = X^2 + 2X + 1", [r"X \text{ is a random variable}"], "proved"),
        (r"\int_0^T W \, dW = \frac{T^2}{2}", [r"W \text{ is a Brownian motion}"], "refuted"),
        (r"(iu)^2 = -u^2", [], "undecided"),
        (r"|x + iy|^2 = x^2 + y^2", [], "undecided"),
        (r"|e^{ix}| \leq 1", [], "undecided"),
        (r"(iu)^2 = -2u^2", [], "refuted"),
        (r"(iu)^2 = -u^2", [r"i \in \mathbb{R}"], "refuted"),
        (r"(iu)^2 = -u^2", ["i > 0"], "refuted"),
        (r"(iu)^2 = -u^2", [UNIT], "proved"),
        (r"(iu)^2 = u^2", [UNIT], "refuted"),
        (r"e^{ix} = \cos x + i \sin x", [UNIT], "proved"),
        (r"e^{ix} = \cos x - i \sin x", [UNIT], "refuted"),
        (r"\cos(x + iy) = \cos x \cosh y - i \sin x \sinh y", ["i^2 = -1"], "proved"),
        (r"\frac{1}{a + ib} = \frac{a - ib}{a^2 + b^2}", [UNIT], "proved"),
        (r"|x + iy|^2 = x^2 + y^2", [UNIT], "proved"),
        (r"|x + iy|^2 = (x + iy)^2", [UNIT], "refuted"),
        (r"\frac{i^2 + 1}{i^2 + 1} = 1", [UNIT], "undecided"),
        (r"\sqrt{i^2} = 1", [UNIT], "undecided"),
        (r"i > 0", [UNIT], "undecided"),
    ],
)
def test_a_declaration_decides_what_is_claimed(decide, claim, assume, verdict):
    finding = decide(claim, assume)
    assert finding.verdict == verdict, finding.reason


@pytest.mark.parametrize(
    "assumption",
    [
        r"z \in \mathbb{C}, x > 0",
        r"X \sim N(0, 1), x > 0",
        r"A \text{ is a symmetric matrix}",
        r"x \text{ is an even integer}",
        r"A \in SO(n)",
    ],
)
def test_no_part_of_an_assumption_is_dropped(assumption):
    with pytest.raises(InputError):
        verify("|x| = x", [assumption])


def test_the_hint_names_a_definition_that_settles_it():
    assert UNIT in verify(r"(iu)^2 = -u^2").reason
    finding = verify(r"(iu)^2 = -u^2", where=[UNIT])
    assert (finding.verdict, finding.sorts) == ("proved", ("i is the imaginary unit.",))


def test_a_law_can_settle_a_random_equation():
    coin = [r"X \sim \operatorname{Bernoulli}(p)"]
    assert verify("X^2 = X", coin).verdict == "proved"
    assert audited("X^2 = X", coin).verdict == "proved"


def test_what_is_defined_by_a_complex_number_is_complex():
    assert verify("|w|^2 = w^2", where=[UNIT, "w = a + ib"]).verdict == "refuted"
    assert verify("w = 0", [r"z \in \mathbb{C}"], ["w = |z|^2 - z^2"]).verdict == "refuted"
    z = sympy.Symbol("z", complex=True)
    assert verify(sympy.Eq(abs(z) ** 2, z**2, evaluate=False)).verdict == "undecided"


def test_a_finding_shows_its_sorts_and_what_the_engine_assumed():
    assert verify("(A + B)^T = A^T + B^T", [SQUARE]).sorts == (
        "A is a matrix of shape n×n.",
        "B is a matrix of shape n×n.",
    )
    assert verify(r"\cos(2 \pi k) = 1", [r"k \in \mathbb{Z}"]).sorts == ("k is an integer.",)
    finding = verify(r"\sum_{k=1}^n 2 = 2n")
    assert r"n \in \mathbb{Z}" in finding.assumptions and r"n \in \mathbb{Z}" in finding.added
