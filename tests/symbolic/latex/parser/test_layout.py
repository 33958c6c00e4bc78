import pytest
import sympy
from sympy import Contains, Integers

from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.latex.parser.reader import read, read_conditions, read_partly
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.notation import symbol

a, b, c, n, x = map(symbol, "abcnx")
SCOPE = Scope({name: symbol(name) for name in "abcnx"}, strict=True)


def sides(text):
    return [[side.expr for side in chain.sides] for chain in read(text, SCOPE).chains]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"x = a + b = c. \quad (2.1)", [[x, a + b, c]]),
        (r"\begin{aligned} x &= a + \\ &+ b \\ &= c \end{aligned} \tag{4}", [[x, a + b, c]]),
        (r"\begin{aligned} x &= a - \\ &\quad - b \end{aligned}", [[x, a - b]]),
        (r"\begin{aligned} x &= [a + \\ &- b] \\ & \times c \end{aligned}", [[x, (a - b) * c]]),
        (r"x = \left(a + \right. \\ \left. b\right) c", [[x, (a + b) * c]]),
        (r"\begin{eqnarray} x &=& a \nonumber \\[2pt] b &=& c \label{e:1} \end{eqnarray}", [[x, a], [b, c]]),
        (r"\begin{aligned} x &\equiv a & b &\equiv c \end{aligned}", [[x, a], [b, c]]),
        (r"\begin{cases} x + a = 1 \\ -x + a = 2 \end{cases}", [[x + a, 1], [a - x, 2]]),
        (r"\left. \begin{aligned} x &= a \\ -b &= c \end{aligned} \right\}", [[x, a], [-b, c]]),
        (r"x = a \quad \text{and} \quad b = c, n = 1", [[x, a], [b, c], [n, 1]]),
        (r"\Rightarrow \boxed{x = a}", [[x, a]]),
        ("x = a % a remark\n + b", [[x, a + b]]),
    ],
)
def test_layout_is_undone(text, expected):
    assert sides(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        r"x = a \quad b",
        r"x = a \\ b",
        r"x = a - \\ + b",
        r"x = a \\ - b = c",
        r"x = a \text{ or } x = b",
        r"x = a \text{ almost surely}",
        r"x = a \text{ for large } n",
        r"x = a, b",
    ],
)
def test_nothing_beside_a_formula_is_dropped(text):
    with pytest.raises(ParseError):
        read(text, SCOPE)


@pytest.mark.parametrize(
    "text",
    [r", \quad x > 0", r" \text{ for all } x > 0.", r" \quad (x > 0)", r" \quad \forall x \in (0, \infty)"],
)
def test_a_condition_beside_a_formula_is_kept_as_one(text):
    (chain,) = read("e^x > 1" + text, SCOPE).chains
    assert chain.when == (x > 0,)


def test_relations():
    (chain,) = read(r"a : = b \approx c \leqslant n \neq x", SCOPE).chains
    assert chain.relations == (":=", "approx", "<=", "!=")


def test_the_sides_that_can_be_read_are_given_with_the_errors_of_the_rest():
    (chain,) = read_partly(r"x = 1/2a = b \text{ (by symmetry)}", SCOPE)
    assert [type(side).__name__ for side in chain.sides] == ["Side", "AmbiguityError", "Side"]
    assert "words" in chain.doubt.reason


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"0 \leq a < b", (sympy.Le(0, a), a < b)),
        (r"a, b > 0 \text{ and } x^2 \ge 0", (a > 0, b > 0, sympy.Ge(x**2, 0, evaluate=False))),
        (r"x \in (0, 1]", (x > 0, x <= 1)),
        (r"x \in \mathbb{R}", ()),
        (r"n \in \mathbb{N}_0", (Contains(n, Integers, evaluate=False), n >= 0)),
        (r"n = 1, 2, \dots, a", (Contains(n, Integers, evaluate=False), n >= 1, n <= a)),
    ],
)
def test_conditions(text, expected):
    assert read_conditions(text, SCOPE) == expected


@pytest.mark.parametrize("text", ["x", r"0 < a, b < 1", r"n = 1, 3, \dots", r"x \in A", r"x \approx 1"])
def test_unclear_conditions_are_refused(text):
    with pytest.raises(ParseError):
        read_conditions(text, SCOPE)
