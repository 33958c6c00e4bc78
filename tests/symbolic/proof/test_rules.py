"""Each side condition of each named rule has a claim that meets the rule's other conditions, and not this one."""

import ast
from pathlib import Path

import pytest

import lemmata
import lemmata_symbolic
from lemmata_symbolic.proof.rules import RULES

MATRICES = r"A, B \in \mathbb{R}^{n \times n}"
STOPPED = {
    ("EQUAL_SQUARES", "the squares are equal"): (r"\sqrt{3 + 2\sqrt{2}} = 1 + \sqrt{2} + 10^{-900}", []),
    ("EQUAL_SQUARES", "both sides have one sign"): (r"\sqrt{3 - 2\sqrt{2}} = 1 - \sqrt{2}", []),
    ("EQUAL_EXPONENTIALS", "the exponentials are equal"): (
        r"\ln(1 + \sqrt{2}) = -\ln(\sqrt{2} - 1) + 10^{-900}",
        [],
    ),
    ("EQUAL_EXPONENTIALS", "each logarithm is real"): (
        r"\ln(\sqrt{x^2+1} + y) + \ln(\sqrt{x^2+1} - y) = \ln(x^2 + 1 - y^2)",
        [],
    ),
    ("ZERO_ANGLE", "the sine is zero"): (
        r"\arctan \frac{1}{2} + \arctan \frac{1}{3} = \frac{\pi}{4} + 10^{-900}",
        [],
    ),
    ("ZERO_ANGLE", "the angle is continuous"): (
        r"\arctan x + \arctan \frac{1}{x} = \frac{\pi}{2}",
        ["x > -10^{-30}"],
    ),
    ("ZERO_ANGLE", "the domain is convex"): (r"\arctan x + \arctan \frac{1}{x} = \frac{\pi}{2}", ["|x| > 1"]),
    ("ZERO_ANGLE", "the angle is small at a point"): (
        r"\arctan x + \arctan \frac{1}{x} = \frac{\pi}{2}",
        ["x < 0"],
    ),
    ("INFINITE", "the signs are as claimed"): (r"\lim_{x \to 0^+} \ln x = \infty", []),
    ("INFINITE", "the other side has a value"): (
        r"\sum_{k=1}^\infty k > \sum_{k=1}^\infty (-1)^k k^{1/2}",
        [],
    ),
    ("INFINITE", "no infinite term was cancelled"): (
        r"2 \sum_{k=1}^\infty k - \sum_{k=1}^\infty k = \infty",
        [],
    ),
    ("NORMAL_FORM", "each word has one coefficient on both sides"): ("AB = BA", [MATRICES]),
    ("NORMAL_FORM", "the inverses exist somewhere under all the premises"): (
        "A^{-1} A = I",
        [MATRICES, "A^2 = 0"],
    ),
    ("NOT_INFINITE", "the other side has a value at a point of the domain"): (
        r"\sum_{k=1}^\infty \frac{1}{k} = \sum_{k=2}^\infty \frac{1}{k \ln k}",
        [],
    ),
    ("NO_VALUE", "the other side is finite"): (r"\lim_{x \to 0} \frac{1}{x} = \infty", []),
    ("NO_VALUE", "the relation is not ≠"): (r"\lim_{x \to 0} \frac{|x|}{x} \neq 0", []),
    ("NO_VALUE", "a limit in a whole number is taken as a sequence"): (
        r"\lim_{t \to \infty} \cos(\pi t^2 + \pi t) = 1",
        [r"t \in \mathbb{Z}"],
    ),
    ("SHAPES", "they differ at sizes that the premises allow"): (
        "A + B = B + A",
        [r"A \in \mathbb{R}^{n \times n}", r"B \in \mathbb{R}^{m \times m}", "m = n"],
    ),
}


@pytest.mark.parametrize(
    ("name", "condition"), [(name, c) for name, rule in RULES.items() for c in rule.conditions]
)
def test_a_rule_does_not_conclude_without_each_of_its_conditions(name, condition):
    claim, assume = STOPPED[name, condition]
    assert lemmata.verify(claim, assume, timeout=120).verdict != RULES[name].verdict


def test_only_the_proof_layer_makes_a_decision_that_proves_or_refutes():
    makers = set()
    for package in (lemmata, lemmata_symbolic):
        for path in Path(package.__file__).parent.rglob("*.py"):
            for call in (
                node for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, ast.Call)
            ):
                given = [keyword.value for keyword in call.keywords if keyword.arg == "verdict"]
                given += call.args[:1] if getattr(call.func, "id", "") == "Decision" else []
                words = {
                    node.value
                    for value in given
                    for node in ast.walk(value)
                    if isinstance(node, ast.Constant)
                }
                makers |= {path.parent.name} if words & {"proved", "refuted"} else set()
    assert makers == {"proof"}
