"""Whatever the writer writes, the reader takes back."""

import random

import pytest
import sympy
from sympy import Rational

from lemmata_numeric.evaluation.balls import enclose
from lemmata_symbolic import notation
from lemmata_symbolic.latex.parser.reader import read_expression
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.latex.printer.latex import write
from lemmata_symbolic.notation import function, symbol

LETTERS = "x t r T d e E l n p i pi lambda Delta x_0 xbar_{0,t} sigma_1^S X^* VI rprime y_tb sigma_{Y_0}"
NAMES = LETTERS.split()
SYMBOLS = [symbol(name) for name in NAMES]
x, t = SYMBOLS[:2]
A, V = function("A"), function("V")
SCOPE = Scope(dict(zip(NAMES, SYMBOLS, strict=True)), {"A": A(t), "V": V(t, x)}, strict=True)
NUMBERS = [sympy.S(n) for n in (1, 2, 3, 12, -1, -2)] + [Rational(1, 2), Rational(-3, 4), Rational(3, 100)]


def expression(chance, depth):
    if depth == 0:
        others = [
            A(t),
            A(x),
            V(t, x),
            A(t).diff(t),
            V(t, x).diff(x, 2),
            V(t, x).diff(t, x),
            sympy.pi,
            sympy.E,
        ]
        return chance.choice(chance.choice([SYMBOLS, SYMBOLS, SYMBOLS, NUMBERS, others]))
    a, b = (expression(chance, chance.randrange(depth)) for _ in range(2))
    positive = 1 + a**2
    return chance.choice(
        [
            *[lambda: a + b, lambda: a - b, lambda: a * b, lambda: a * (b - x)] * 3,
            lambda: b / positive,
            lambda: a / (b + symbol("r") + 7),
            lambda: a ** chance.choice([2, 3]),
            lambda: positive ** chance.choice([b, Rational(1, 2), Rational(-1, 2), Rational(2, 3), -2]),
            lambda: b * sympy.exp(a),
            lambda: b * 2**a,
            lambda: b * sympy.log(positive),
            lambda: b * chance.choice([sympy.sin, sympy.cosh, sympy.atan, sympy.Abs, sympy.erf])(a),
            lambda: b * sympy.sqrt(2 * sympy.pi * positive) ** chance.choice([1, -1]),
            lambda: b * notation.Expectation(a),
            lambda: b * notation.Differential(chance.choice([t, A(t)])),
            lambda: b * sympy.Integral(a, (t, 0, x)),
            lambda: b + sympy.Sum(a, (symbol("i"), 1, symbol("n"))),
            lambda: b * sympy.Limit(a, t, 0, chance.choice(["+", "-", "+-"])),
            lambda: b * sympy.Derivative(a * x + t, x),
        ]
    )()


def value(expr):
    """Evaluate at one point. An operator or an unknown acts as some fixed function of its arguments."""

    def plain(part):
        if part.is_Symbol and part.name in ("+", "-", "+-"):
            return sympy.S(len(part.name) + (part.name == "-") * 5)
        if part.is_Symbol:
            return Rational(random.Random(part.name).randint(300, 900), 701)
        if part.is_Atom:
            return part
        args = [plain(arg) for arg in part.args]
        if (
            part.is_Add
            or part.is_Mul
            or part.is_Pow
            or (type(part).__module__ and ".functions." in type(part).__module__)
        ):
            return part.func(*args, evaluate=False)
        terms = [sympy.Mul(k + 1, arg, evaluate=False) for k, arg in enumerate(args)]
        return sympy.Add(
            2,
            sympy.sin(sympy.Add(len(type(part).__name__), *terms, evaluate=False), evaluate=False),
            evaluate=False,
        )

    return enclose(plain(expr), {})


@pytest.mark.parametrize("scope", [None, SCOPE], ids=["in full", "under a scope"])
def test_random_expressions_read_back(scope):
    chance = random.Random(1 if scope else 2)
    for _ in range(120):
        expr = expression(chance, 3)
        text = write(expr, scope or Scope(SCOPE.symbols))
        back = read_expression(text, SCOPE).expr
        assert back == expr or value(back).overlaps(value(expr)), (expr, text, back)
