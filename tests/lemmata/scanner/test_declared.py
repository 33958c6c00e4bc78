"""A scan uses the laws, processes and shapes that a document declares, and accuses only where it understood all."""

import pytest

FLAGS = ("suspect", "refuted")

# The words that declare, a formula that follows, and a part of it with a slip for that part
TEXTS = [
    (r"Let $X \sim \mathrm{Poisson}(\lambda)$.", r"E[X^2] = \lambda^2 + \lambda", "+", "-"),
    (r"Let $X$ have the exponential distribution with rate $\lambda$.",
     r"\mathrm{Var}(X) = \frac{1}{\lambda^2}", "{1}", "{2}"),
    (r"Let $W$ be a Brownian motion, and let $t > 0$.", r"E[W_t^4] = 3 t^2", "3", "4"),
]  # fmt: skip


def last_verdict(scanned, words, formula):
    return scanned(f"{words} Then \\[ {formula} \\]")[-1].verdict


@pytest.mark.parametrize(("words", "formula", "part", "slip"), TEXTS)
def test_a_declaration_settles_a_formula(scanned, words, formula, part, slip):
    assert last_verdict(scanned, words, formula) == "proved"
    assert last_verdict(scanned, words, formula.replace(part, slip)) != "proved"


def test_a_slip_under_a_named_law_is_only_suspect(scanned):
    assert last_verdict(scanned, TEXTS[0][0], r"E[X^2] = \lambda^2 - \lambda") == "suspect"


def test_an_undeclared_variable_is_not_taken_for_a_constant(scanned):
    assert last_verdict(scanned, TEXTS[0][0], r"E[XY] = \lambda Y") not in ("proved", *FLAGS)


def test_a_hypothesis_about_a_law_is_no_slip(scanned):
    findings = scanned(TEXTS[0][0] + r" Suppose that \[ E[X^2] = 2 \lambda \]")
    assert findings
    assert not [each for each in findings if each.verdict in FLAGS]


def test_real_errata_are_flagged_and_their_corrections_are_not(scanned, cases):
    pairs = cases("real-errata.json")["pairs"]
    flagged = {
        version: sum(any(each.verdict in FLAGS for each in scanned(pair[version], "a.md")) for pair in pairs)
        for version in ("wrong", "right")
    }
    assert flagged["right"] == 0
    assert flagged["wrong"] >= 0.75 * len(pairs)
