"""A mistake in an audit must not read as a slip of the paper's, and must not hide one."""

import pytest
import sympy

from lemmata import SDE, Audit, InputError, minimize
from lemmata.audits.entry import Options

paper = Audit("toy", assume=[r"\sigma > 0", "a > 0"])
t, T, x, u, a, b, sigma, x0, Z = paper.symbols(r"t T x u a b \sigma x_0 Z")
A, B, P = paper.functions("A B P", of=t)
rate = SDE(drift={x: a * (b - x)}, diffusion={x: [sigma]}, time=t)
mean = rate.moment(x, start={x: x0})
hjb = minimize(x**2, SDE(drift={x: u}, diffusion={x: [sigma]}, time=t), control=u, horizon=T, running=u**2)
value = hjb.solve(ansatz=A * x**2 + B)


def judged(latex, **reference):
    paper.claim("1", latex, **reference)
    return paper.record.entries[-1].judge(Options())


@pytest.mark.parametrize(
    ("latex", "reference", "advice"),
    [
        (r"dx = a(b - x) dt + \sigma dZ", {"same_as": rate.equation(x)}, "dZ where the reference has dW"),
        (r"dx = a(b - x) dt + \sigma dZ", {}, "says what dx is"),
        ("u = -a x", {}, "says what u is"),
        ("u^* = -A(t) x", {"equals": value.policy[u]}, "holds A"),
        (r"u^* = -\frac{x}{1 + T - t}", {"equals": value.feedback[u]}, "leaves A unknown"),
        ("P' = P^2", {"same_as": value.odes[A]}, "about P, and the reference about A"),
        ("E(x(T)) = b + (x_0 - b) e^{-aT}", {"equals": mean}, ".subs(t, T)"),
        ("m = 2 x_0", {"equals": 2 * sympy.Symbol("x0")}, "holds x0"),
        (r"m = \frac{a}{3}", {"equals": 1 / 3 * a}, "rounded float"),
        ("u = P^{1/b}", {"same_as": sympy.Eq(u**b, P)}, "no multiple"),
    ],
)
def test_a_true_formula_held_against_the_wrong_thing_is_undecided(latex, reference, advice):
    (finding,) = judged(latex, **reference)
    assert finding.verdict == "undecided"
    assert advice in finding.reason


@pytest.mark.parametrize(
    ("latex", "reference"),
    [
        ("dx = a(b - x) dt", {"same_as": rate.equation(x)}),
        ("u^* = A(t) x", {"equals": value.feedback[u]}),
        ("A' = A B", {"same_as": value.odes[A]}),
        ("E(x(t)) = b + (x_0 - b) e^{-aT}", {"equals": mean}),
        (r"m = \frac{a}{4}", {"equals": 1 / 3 * a}),
        ("u = P^b", {"same_as": sympy.Eq(u**b, P)}),
    ],
)
def test_a_slip_is_still_refuted(latex, reference):
    assert "refuted" in [finding.verdict for finding in judged(latex, **reference)]


@pytest.mark.parametrize(
    ("latex", "reference"),
    [
        (r"V_t - \frac{V_x^2}{4} + \frac{\sigma^2}{2} V_{xx} = 0", hjb.reduced),
        ("V(T, x) = x^2", hjb.terminal),
        (r"dx = a(b - x) dt + \sigma dW", rate.equation(x)),
    ],
)
def test_the_names_that_a_reference_brings_need_no_declaration(latex, reference):
    assert {finding.verdict for finding in judged(latex, same_as=reference)} == {"proved"}


def test_the_differential_of_a_root_is_read():
    latex = r"d\sqrt{x} = \frac{4ax(b - x) - \sigma^2}{8x\sqrt{x}} dt + \frac{\sigma}{2\sqrt{x}} dW"
    findings = judged(latex, same_as=rate.equation(sympy.sqrt(x)), assume=["x > 0"])
    assert [finding.verdict for finding in findings] == ["proved", "proved"]


def test_the_flags_of_a_reference_are_added_assumptions():
    (finding,) = judged("m = |b|", equals=sympy.Symbol("b", positive=True))
    assert (finding.verdict, finding.added) == ("proved", ("b > 0",))


@pytest.mark.parametrize("latex", ["x(0) = 0", r"dx(t) = a(b - x(t)) dt + \sigma dZ(t)"])
def test_a_symbol_with_an_argument_is_not_taken_for_a_product(latex):
    (finding,) = judged(latex)
    assert finding.verdict == "unread"
    assert "an argument or a factor" in finding.reason


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: paper.claim("1", "u = a", equals=hjb.control), "takes a SymPy expression, not dict"),
        (lambda: paper.claim("1", "u = a", equals=hjb.reduced), "goes in `same_as`"),
        (lambda: paper.claim("1", "u = a", same_as=u == a), "takes an equation"),
        (lambda: paper.claim("1", "a = a", using=[3]), "a label is text"),
        (lambda: paper.claim("1", "a = \frac{2a}{2}"), "raw string"),
        (lambda: paper.symbols(["k"]), "must be text"),
        (lambda: paper.functions("F", of="t"), "takes the symbols"),
    ],
)
def test_an_argument_of_the_wrong_kind_is_refused_at_once(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize("latex", [r"\frac{d}{dt} X(t) = 0", r"\int_0^T X(t) dt = T X(t)"])
def test_a_renamed_process_does_not_pass_for_a_constant(latex):
    part = paper.section()
    part.let("X(t)", x)
    part.claim("1", latex)
    (finding,) = paper.record.entries[-1].judge(Options())
    assert finding.verdict == "undecided"
    assert "only renames X(t)" in finding.reason
