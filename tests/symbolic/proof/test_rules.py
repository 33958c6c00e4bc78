"""Each side condition of each named rule has a claim that meets the rule's other conditions, and not this one."""

import ast
from pathlib import Path

import pytest

import lemmata
import lemmata_symbolic
from lemmata_symbolic.proof.rules import RULES

MATRICES = r"A, B \in \mathbb{R}^{n \times n}"
VECTORS = r"u, v \in \mathbb{R}^n"
WHOLE = r"n \in \mathbb{N}"
BROWNIAN = r"W \text{ is a Brownian motion}"
RANDOM = r"X, Y \text{ are random variables}"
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
    ("PRODUCT_OF_NORMS", "it holds for each such length"): (r"\|AB\|_F \geq \|A\|_F \|B\|_F", [MATRICES]),
    ("REINDEXING", "the common range is in order"): (
        r"\sum_{k=1}^{n} \sqrt{k} = 1 + \sqrt{2} + \sum_{k=3}^{n} \sqrt{k}",
        [WHOLE],
    ),
    ("INDUCTION", "the first values hold"): (r"\sum_{k=1}^{n} \frac{1}{k} \leq \frac{1}{2} + \ln n", [WHOLE]),
    ("INDUCTION", "the step holds from there on"): (r"\sum_{k=1}^{n} \frac{1}{k} \leq 100", [WHOLE]),
    ("INDUCTION", "an inequality is multiplied only by what is positive"): (
        "x_n > 0",
        ["x_{n+1} = (1000.5 - n) x_n", "x_0 = 1", WHOLE],
    ),
    ("TELESCOPING", "both sides meet the recurrence"): (
        r"\sum_{k=0}^{n} \binom{n}{k}^2 = \binom{2n}{n} + (n-1)(n-2)(n-3)",
        [WHOLE],
    ),
    ("TELESCOPING", "the first values agree"): (r"\sum_{k=0}^{n} \binom{n}{k}^2 = 2 \binom{2n}{n}", [WHOLE]),
    ("CONTIGUOUS", "their parameters differ by whole numbers, and their arguments are the same"): (
        "{}_1F_1(a; b; x) = {}_1F_1(a; b; 2x)",
        ["b > 0"],
    ),
    ("SAME_EQUATION", "it solves the equation"): (r"{}_1F_1(1; 2; x) = e^{x/2}", ["x > 0"]),
    ("SAME_EQUATION", "it tends to 1, and holds no part of the second solution"): (
        r"{}_1F_1(1; \frac{1}{2}; x) = 1 + \sqrt{\pi x} e^x (1 + \operatorname{erf}(\sqrt{x}))",
        ["x > 0"],
    ),
    ("ITO", "the coefficients are equal"): ("d(W_t^2) = 2 W_t dW_t", [BROWNIAN]),
    ("ITO", "the function has two derivatives"): (r"d(|W_t|) = \frac{W_t}{|W_t|} dW_t", [BROWNIAN]),
    ("ITO", "the first values are equal"): (r"\int_0^T e^{W_t - t/2} dW_t = e^{W_T - T/2}", [BROWNIAN]),
    ("MEAN_SQUARE", "the mean square is zero, and not only the mean"): ("W_t^2 = t", [BROWNIAN, "t > 0"]),
    ("SAME_TRANSFORM", "the transforms are equal, and not only some moments"): (
        r"\sqrt{12} (X - \frac{1}{2}) \sim N(0, 1)",
        [r"X \sim U(0, 1)"],
    ),
    ("CELLS", "it holds for all such probabilities"): (
        r"P(A \cap B) \geq P(A) P(B)",
        [r"A, B \text{ are events}"],
    ),
    ("POINTWISE", "the function is nowhere negative"): (r"E[X^3] \geq (E[X])^3", [RANDOM]),
    ("POINTWISE", "the difference is linear in all averages but one"): (r"E[X] E[Y] \leq E[XY]", [RANDOM]),
    ("INNER_PRODUCTS", "it holds for all coordinates"): (r"2 (u^T v)^2 \leq (u^T u)(v^T v)", [VECTORS]),
    ("INNER_PRODUCTS", "each form is positive semidefinite"): (
        r"(u^T A v)^2 \leq (u^T A u)(v^T A v)",
        [VECTORS, MATRICES, "A = A^T"],
    ),
    ("STIRLING", "it holds with the bound on the worse side"): (
        r"\Gamma(x + 1) > \sqrt{2 \pi x} (x/e)^x e^{1/(12x)}",
        ["x > 10^6"],
    ),
    ("LOG_CONVEX", "the value lies between the ends of the chord"): (
        r"\Gamma(x + s) \leq x^s \Gamma(x)",
        ["x > 0", "s > 0"],
    ),
    ("INVERSE", "the value lies on the principal branch"): (
        "W(x e^x) = x",
        ["x > -1 - 10^{-30}", r"W \text{ is the Lambert function}"],
    ),
    ("FRACTIONS", "it holds at the jumps too"): (r"\lceil x \rceil = \lfloor x \rfloor + 1", []),
    ("SPECTRAL", "the matrix is symmetric"): (r"\operatorname{tr}(A^2) \geq 0", [MATRICES]),
    ("LEAST_AT_ENDS", "it has no inner minimum"): (
        r"1 - \Phi(x) \leq \frac{1}{2} e^{-x^2/2 - x/(1 + x^4)}",
        ["x > 0"],
    ),
    ("LEAST_AT_ENDS", "it has the right sign at the ends"): (
        r"1 - \Phi(x) < \frac{1}{2} e^{-x^2/2}",
        [r"x \geq 0"],
    ),
    ("ORDER", "every term of the asymptotic series is that small"): (r"e^x = 1 + x + O(x^3)", []),
    ("NOT_OF_ORDER", "it is so wherever the letter may tend"): (r"\frac{1}{1 + x} = O(1/x)", ["x > 0"]),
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
