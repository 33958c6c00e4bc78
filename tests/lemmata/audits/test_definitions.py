"""What a definition brings with it reaches the claims that use it."""

import pytest
import sympy

from lemmata import Audit
from lemmata.audits.entry import Options


def verdict(paper, claim, **options):
    paper.claim("1", claim, **options)
    (finding,) = paper.record.entries[-1].judge(Options())
    return finding.verdict


@pytest.fixture
def paper():
    paper = Audit("test")
    x, *_ = paper.symbols("x a h i j k n T")
    paper.functions("f", of=x)
    return paper


@pytest.mark.parametrize(
    ("definition", "true", "false"),
    [
        ("f(x) = |x|", "f'(1) = 1", "f'(0) = 0"),
        (r"f(x) = \operatorname{sgn}(x) |x|", "f'(0) = 1", "f'(0) = 0"),
        (r"f(x) = \prod_{k=1}^2 (x + k)", "f(k) = (k + 1)(k + 2)", "f(k) = 8"),
        (r"f(x) = \lim_{h \to 0} \frac{(x + h)^2 - x^2}{h}", "f(h) = 2h", "f(h) = 0"),
        ("y_i = i^2", r"\sum_{j=1}^3 y_j = 14", "y_2 = 5"),
        ("P_n = 2^{T-n}", "P_n = 2 P_{n+1}", "P_n = P_{n+1}"),
    ],
)
def test_a_printed_definition_serves_other_points_arguments_and_indices(paper, definition, true, false):
    paper.define("d", definition)
    assert verdict(paper, true) == "proved"
    assert verdict(paper, false) in ("refuted", "undecided")


def test_a_term_with_an_assumption_of_its_own_is_not_given_by_the_general_one(paper):
    paper.symbols("y_0")
    paper.define("d", "y_i = i^2")
    assert verdict(paper, "y_0 > 1", assume=["y_0 > 2"]) == "proved"


def test_an_argument_is_not_captured_by_the_variable_of_a_sympy_limit(paper):
    x, n = paper.symbols("x n")
    paper.let("g(x)", sympy.Limit((1 + x / n) ** n, n, sympy.oo))
    assert verdict(paper, "g(n) = e^n") == "proved"
    assert verdict(paper, "g(n) = 1") == "refuted"


def test_a_sum_may_be_empty_where_the_assumptions_allow_it(paper):
    assert verdict(paper, r"\sum_{k=3}^n k > 0", assume=[r"n \in \mathbb{N}"]) != "proved"
    assert verdict(paper, r"\sum_{k=3}^n k > 0", assume=[r"n \in \mathbb{N}", r"n \geq 3"]) == "proved"
