import pytest
import sympy

from lemmata_symbolic.core.arrays import array
from lemmata_symbolic.core.statement import Guard
from lemmata_symbolic.latex.parser.guards import guards_of, needed
from lemmata_symbolic.latex.parser.reader import read_expression
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.notation import symbol

a, k, n, x = map(symbol, "aknx")


def guards(text):
    return read_expression(text, Scope({"u": array("u", "n", 1)})).guards


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x/x", [Guard("nonzero", x)]),
        (r"\frac{1}{x} - \frac{1}{x}", [Guard("nonzero", x)]),
        (r"\frac{1}{\frac{1}{x}}", [Guard("nonzero", x)]),
        ("x^0", [Guard("nonzero", x)]),
        (r"\sqrt{x}^2", [Guard("nonnegative", x)]),
        (r"e^{\ln x}", [Guard("positive", x)]),
        ("x^{-1/2} x", [Guard("positive", x)]),
        ("x^a", [Guard("positive", x, exponent=a)]),
        (r"0 \tan x", [Guard("nonzero", sympy.cos(x))]),
        (r"\int_0^a \frac{x}{x} dx", [Guard("nonzero", x, ((x, 0, a),))]),
        (r"\left. \frac{x}{x} \right|_{x=a}", [Guard("nonzero", a)]),
        (r"\sum_{k=0}^n x^k", []),
        (r"\lim_{n \to \infty} x^n", []),
        (r"\lim_{a \to \infty} x^a", [Guard("positive", x, ((a, sympy.oo, sympy.oo),), a)]),
        (r"\frac{x^2}{1 + x^2} + 2^x + \sqrt{x^2}", []),
    ],
)
def test_guards_are_recorded_before_sympy_cancels_their_cause(text, expected):
    assert list(guards(text)) == expected


def test_a_product_of_vectors_under_a_root_is_guarded_too():
    assert [guard.kind for guard in guards(r"\sqrt{u^T u}^2")] == ["nonnegative"]


def test_a_guard_in_one_case_asks_nothing_of_the_others():
    (guard,) = guards(r"\begin{cases} 0 & \text{if } x \le 0 \\ \ln x & \text{otherwise} \end{cases}")
    assert [guard.expr.subs(x, value) for value in (-5, 0, 2)] == [1, 1, 2]


def test_a_whole_exponent_needs_no_positive_base():
    assert needed(guards("(-1)^n x^{n+1}"), {n}) == (Guard("nonzero", x),)
    assert [guard.kind for guard in needed(guards("(-1)^{n/2}"), {n})] == ["positive"]


def test_guards_of_a_ready_made_expression():
    expr = sympy.log(a) + sympy.Sum(x**k / k, (k, 1, n))
    assert set(guards_of(expr)) == {Guard("positive", a), Guard("nonzero", k, ((k, 1, n),))}
