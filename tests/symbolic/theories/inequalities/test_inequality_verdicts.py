import pytest

import lemmata
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.notation import symbol
from lemmata_symbolic.theories.inequalities.verdict import prove_sign

VI = r"\frac{b^{a^2+2a+1} - b^{a^2+2a} - b^{2a+1} + 2b^a - 1}{b-1}"


def verify(text):
    claim, _, conditions = text.partition(" where ")
    return lemmata.verify(claim, assume=conditions.split("; ") if conditions else [], timeout=600)


def test_the_reference_cases(cases):
    for case in cases("inequalities.json"):
        finding = lemmata.verify(case["claim"], assume=case["assume"], timeout=600)
        assert finding.verdict == ("proved" if case["true"] else "refuted"), case


@pytest.mark.parametrize(
    "text",
    [
        rf"\frac{{\partial}}{{\partial a}} {VI} > 0 where a > 0; b > 1",
        rf"\frac{{\partial}}{{\partial b}} {VI} > 0 where a > 0; b > 1",
        r"e^{\frac{T}{1-\gamma}} > 1 + \frac{T}{1-\gamma} where T > 0; \gamma < 1",
        r"\left(1 + \frac{1}{x}\right)^x < e where x > 0",
        r"\sqrt{xy} < \frac{x-y}{\ln x - \ln y} where x > y; y > 0",
        r"\sqrt{xy} \leq \frac{x+y}{2} where x \geq 0; y \geq 0",
        r"x^a y^{1-a} \leq a x + (1-a) y where x > 0; y > 0; 0 \leq a \leq 1",
        r"x^3 + y^3 + z^3 \geq 3xyz where x > 0; y > 0; z > 0",
        r"x^2 + y^2 + z^2 \geq xy + yz + xz",
        r"x^2 + y^2 + 2\rho x y > 0 where |\rho| < 1; x \neq 0",
        r"a x^2 + b x + c > 0 where a > 0; b^2 < 4ac",
        r"3^x > x^3 where x > 3",
        r"3^x + 4^x \geq 5^x where x \leq 2",
        r"e^x > 3x - 1 where x > \ln 3",
        r"e^x > \ln x + 2 where x > 0",
        r"\cosh x \leq e^{x^2/2}",
        r"x e^{-ax} \leq \frac{1}{a e} where a > 0",
        r"e^x \geq e^y (1 + x - y)",
        r"\frac{1 - e^{-r(T-t)}}{r} \leq T - t where r > 0; 0 \leq t \leq T",
        r"\max(x + y, 0) \leq \max(x, 0) + \max(y, 0)",
        r"|x + y| \leq |x| + |y|",
        r"x y \leq \frac{1}{4} where x + y = 1",
        r"\sin x < x where x > 0",
        r"e^x \neq x",
        r"e^\pi > \pi^e",
        r"2^n \geq n + 1 where n \in \mathbb{Z}; n \geq 0",
    ],
)
def test_a_true_claim_is_proved_with_a_certificate_that_replays(text):
    finding = verify(text)
    assert finding.verdict == "proved", finding.reason
    assert finding.proof
    assert lemmata.replay(finding.certificate).verdict == "proved"


@pytest.mark.parametrize(
    ("text", "at"),
    [
        (r"e^x > e x", {"x": "1"}),
        (r"(x^2 - 2)^2 > 0 where x > 0", {"x": "sqrt(2)"}),
        (r"e^x > 2x + 2 - 2\ln 2", {"x": "log(2)"}),
        (r"x^2 + xy + y^2 - 3x + 3 > 0", {"x": "2", "y": "-1"}),
        (r"1 > 2 e^{-10^8 (x - 7.319)^2}", {"x": "7319/1000"}),
        (r"(x^3 - x - 1)^2 e^x > 10^{-30}", None),
        (r"e^x > 1 + x + 10^{-50} where x > 0", None),
        (r"\ln \ln x < 5 where x > 3", None),
        (r"(1+x)^a \geq 1 + a x where x > 0; a > 0.999", None),
        (r"x^2 + y^2 + z^2 \geq 1.001 (xy + yz + xz)", None),
        (r"e^a - e^b > 10^{-9} where a > b; b > 0", None),
        (r"2^x \geq x + 1 where x \geq 0", None),
    ],
)
def test_a_false_claim_is_refuted(text, at):
    finding = verify(text)
    assert finding.verdict == "refuted"
    assert at is None or finding.witness.at == at


def test_a_claim_that_fails_only_at_an_end_or_only_by_equality_says_so():
    at_the_end = verify(r"e^x > 1 + x where x \geq 0")
    assert (at_the_end.verdict, at_the_end.witness.at) == ("refuted", {"x": "0"})
    assert "only at x = 0" in at_the_end.reason
    assert "x > 0" in lemmata.replay(at_the_end.certificate).assumptions
    assert "only by equality" in verify("x^2 + y^2 > 2xy").reason
    assert "only" not in verify(r"e^x > 1 + 2x where x \geq 0").reason


def test_a_pole_is_excluded_but_a_region_of_undefinedness_is_not():
    assert verify(r"\frac{e^x - 1}{x} > 0").excluded == (r"x \neq 0",)
    assert verify(r"\ln x < x").verdict == "undecided"
    assert verify(r"\frac{1}{(|x| - x)^2} > 0").verdict == "undecided"


def test_outside_the_class_the_answer_is_honest():
    assert verify(r"\Gamma(x) > 0.885 where x > 0").verdict == "supported"
    assert verify(r"x^3 + x \neq 1").verdict == "undecided"


def test_a_limit_keeps_its_own_variable_at_an_exceptional_point():
    claim = r"\lim_{k \to \infty} \left(x + \frac{c}{k}\right) = x where c \geq 0; k > x"
    assert verify(claim).verdict == "proved"


def test_prove_sign_tells_strict_from_weak():
    x = symbol("x")
    gap = lemmata.parse("e^x - 1 - x")
    assert prove_sign(gap, False, Domain())
    assert not prove_sign(gap, True, Domain())
    assert prove_sign(gap, True, Domain.of([x > 0]))
