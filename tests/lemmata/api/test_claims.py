from fractions import Fraction

import pytest
import sympy
from sympy import Eq, Function, Gt, Mul, Pow, Symbol, exp, sqrt

import lemmata
from lemmata import verify


def test_the_reference_identities_get_their_verdicts(cases):
    for case in cases("identities.json"):
        verdict = verify(case["claim"], case["assume"], case["where"]).verdict
        assert verdict == ("proved" if case["true"] else "refuted"), case["claim"]


@pytest.mark.parametrize(
    ("claim", "assume"),
    [
        (r"\sqrt{x^2} = x", []),
        (r"x + 10^{-30} = x", []),
        (r"(x+1)^2 + 10^{-900} = x^2 + 2x + 1", ["1 < x < 2"]),
        (r"\sqrt{(x - 10^{20})^2} = 10^{20} - x", ["x > 0"]),
        (r"\max(x, 0) = x", ["x > -10^{-30}"]),
        (r"|e^x - 3x| = e^x - 3x", []),
        (r"\arctan x + \arctan \frac{1}{x} = \frac{\pi}{2}", []),
        (r"\frac{1}{3} = 0.3333333333333333", []),
        (r"\int_{-1}^1 \frac{1}{x^2} dx = -2", []),
        (r"\pi \approx 3.41", []),
        (r"\int_{-\pi}^{\pi} \cos(nx) \cos(mx) dx = 0", [r"n, m \in \mathbb{N}"]),
        (r"\lim_{t \to \infty} e^{-at} = 0", [r"a \geq 0"]),
        (r"a + a = 2a = a^2", []),
    ],
)
def test_a_false_claim_is_refuted_with_a_witness(claim, assume):
    finding = verify(claim, assume)
    assert finding.verdict == "refuted"
    assert finding.witness is not None


def test_a_witness_is_readable_and_inside_the_domain():
    witness = verify(r"\sqrt{(a-b)^2} = a - b", ["b > a", "a > 5"]).witness
    at = {name: Fraction(value) for name, value in witness.at.items()}
    assert at["b"] > at["a"] > 5
    assert max(value.denominator for value in at.values()) <= 20
    assert float(witness.printed) == -float(witness.expected) == float(at["a"] - at["b"])


@pytest.mark.parametrize(
    ("claim", "cause"),
    [
        (r"\sqrt{x}^2 = x", "x >= 0"),
        (r"e^{\ln x} = x", "x > 0"),
        (r"\ln(xy) = \ln x + \ln y", "real only where"),
        (r"\frac{1}{|x| + x} = \frac{1}{2x}", "more than isolated points"),
        (r"\frac{0}{(x+1)^2 - x^2 - 2x - 1} = 0", "identically zero"),
        (r"\sum_{k=0}^n \frac{k}{k} = n + 1", "at k = 0 is undefined"),
        (r"\int_{-1}^1 \frac{|x| + x}{|x| + x} dx = 2", "more than isolated points"),
        (r"\lim_{x \to 0} (\sqrt{-1 - x^2})^2 = -1", "undefined near x = 0"),
        (r"A'(t) = 2 A(t)", "until a definition is given"),
        (r"e^x \approx 1 + x", "approximation"),
    ],
)
def test_a_claim_that_is_not_defined_throughout_is_undecided_with_the_cause(claim, cause):
    finding = verify(claim)
    assert finding.verdict == "undecided"
    assert cause in finding.reason


@pytest.mark.parametrize(
    ("claim", "assume", "excluded"),
    [
        (r"\frac{x}{x} = 1", [], [r"x \neq 0"]),
        (r"\frac{x}{x} = 1", ["x > 0"], []),
        (r"\frac{e^{2rT} - 1}{e^{rT} - 1} = e^{rT} + 1", ["T > 0"], [r"r \neq 0"]),
        (r"\sqrt{3 + 2\sqrt{2}} = 1 + \sqrt{2}", [], []),
        (r"|e^x - 1 - x| = e^x - 1 - x", [], []),
        (r"0.1 + 0.2 = 0.3", [], []),
        (r"\pi \approx 3.1415", [], []),
        (r"x^2 = 4", ["x = 2"], []),
    ],
)
def test_a_proof_says_which_points_it_excludes(claim, assume, excluded):
    finding = verify(claim, assume)
    assert (finding.verdict, list(finding.excluded)) == ("proved", excluded)


def test_an_exact_decimal_that_only_rounds_gets_a_hint():
    assert r"\approx" in verify(r"\pi = 3.14").note


def test_a_definition_serves_its_derivative_and_other_arguments():
    where = [r"A(t) = \frac{\alpha}{2} e^{-(\delta^2-2r)(T-t)}"]
    assert (
        verify(r"A'(t) = (\delta^2 - 2r) A(t), \quad A(T) = \frac{\alpha}{2}", where=where).verdict
        == "proved"
    )
    assert verify(r"A'(t) = (\delta^2 + 2r) A(t)", where=where).verdict == "refuted"


def test_an_argument_is_not_captured_by_the_variable_of_an_integral():
    where = [r"F(x) = \int_0^1 x u \, du"]
    assert verify(r"F(u) = \frac{u}{2}", where=where).verdict == "proved"


def test_sympy_claims_keep_their_flags_and_their_guards():
    p, x = Symbol("p", positive=True), Symbol("x")
    assert verify(Eq(sqrt(p**2 + 2 * p + 1), p + 1, evaluate=False)).verdict == "proved"
    assert verify(Eq(sqrt(x**2 + 2 * x + 1), x + 1, evaluate=False)).verdict == "refuted"
    assert verify(Gt(exp(x), 1 + x), assume=["x > 0"]).verdict == "proved"
    assert verify(Eq(Mul(x, Pow(x, -1), evaluate=False), 1, evaluate=False)).excluded == (r"x \neq 0",)
    assert verify(Eq(0.1 * x, x / 10, evaluate=False)).verdict == "proved"
    f = Function("f")
    assert verify(Eq(f(x).diff(x), 2 * f(x)), where=[Eq(f(x), exp(2 * x))]).verdict == "proved"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["x = x", ["x > 1", "x < 0"]], "contradictory"),
        (["x = 1", ["e^x < x"]], "contradictory"),
        (["x + 1"], "needs a relation"),
        ([sympy.true], "evaluate=False"),
        (["a = b", [], ["a = b + 1", "b = a"]], "refers to itself"),
        (["a = 1", [], ["a = 1", "a = 2"]], "defined twice"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(lemmata.InputError, match=message):
        verify(*arguments)


def test_a_claim_that_runs_out_of_time_is_undecided(monkeypatch):
    def spin(*_):
        while True:
            pass

    monkeypatch.setattr("lemmata.api.claims.findings_for", spin)
    finding = verify("x = x", timeout=0.1)
    assert finding.verdict == "undecided"
    assert "time limit" in finding.reason


@pytest.mark.parametrize(
    ("claim", "read_as"),
    [
        (r"\frac{x}{x} = 1", r"\frac{x}{x} = 1"),
        (r"\sqrt{x^2} = x", r"\sqrt{x^2} = x"),
        (r"\ln 2x - \ln 2x = 0", r"\ln (2 \cdot x) - \ln (2 \cdot x) = 0"),
        (r"2^3 4 = 32", r"2^3 \cdot 4 = 32"),
        (r"e^rT = T e^r", "T e^r = T e^r"),
    ],
)
def test_the_reading_that_is_shown_hides_nothing_that_sympy_cancelled(claim, read_as):
    assert verify(claim).read_as == read_as


def test_a_derivative_in_a_denominator_has_a_value_at_the_witness():
    given = {"assume": [r"x, \gamma > 0"], "where": [r"U(x) = \frac{x^{1-\gamma}}{1-\gamma}"]}
    assert verify(r"-\frac{x U''(x)}{U'(x)} = \gamma", **given).verdict == "proved"
    assert verify(r"-\frac{x U''(x)}{U'(x)} = 1 - \gamma", **given).verdict == "refuted"


def test_sympys_binary_rounding_refutes_nothing():
    x = Symbol("x")
    assert verify(Eq(0.1 * x + 0.2 * x, 0.3 * x, evaluate=False)).verdict == "proved"
    assert verify(Eq(0.30000000000001 * x, 0.3 * x, evaluate=False)).verdict == "refuted"


def test_a_function_that_mpmath_lacks_is_undecided():
    x = Symbol("x")
    assert verify(Eq(sympy.Integral(sympy.DiracDelta(x), (x, -1, 1)), 0)).verdict == "undecided"
