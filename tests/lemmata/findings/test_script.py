import subprocess
import sys

import mpmath
import pytest
import sympy
from sympy import Abs, Integral, Rational, Sum, exp, gamma, pi, sqrt

from lemmata.findings.script import mpmath_script
from lemmata_symbolic.notation import function, symbol
from lemmata_symbolic.proof.decision import Counterexample

x, k, lam, g = map(symbol, ["x", "k", "lambda", "gamma"])


def script_of(left, right, at):
    return mpmath_script(Counterexample(at, "", "", left=sympy.S(left), right=sympy.S(right)))


def printed_by(script, capsys):
    with mpmath.workdps(15):
        exec(script, {})
    return [line.split()[1] for line in capsys.readouterr().out.splitlines()]


def test_it_runs_alone_and_imports_nothing_but_mpmath():
    script = script_of(lam / 3, gamma(g), {lam: Rational(3, 2), g: sympy.S(4)})
    assert "lemmata" not in script
    run = subprocess.run([sys.executable, "-I", "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout == "printed 0.5\nexpected 6.0\n"


@pytest.mark.parametrize(
    "expr",
    [
        x ** Rational(1, 3) - Rational(2, 7),
        2**-x / (3 * sqrt(x)) + (-x) ** 3 - 1 / (x + 1),
        Rational(2, 3) ** x * exp(-x / 2) * pi + Abs(1 - x) ** -2 + (1 / x) ** x + x ** (1 / x),
        Integral(exp(-k * x), (k, 0, 1)) + Sum(k**x, (k, 1, 4)),
        sum((x + j) ** 2 * exp(j * x) / (j + x**2) for j in range(1, 9)),
    ],
    ids=range(5),
)
def test_it_prints_the_value(expr, capsys):
    script = script_of(expr, 0, {x: Rational(5, 2)})
    assert float(printed_by(script, capsys)[0]) == pytest.approx(
        float(expr.subs(x, Rational(5, 2))), rel=1e-11
    )
    assert max(map(len, script.splitlines())) <= 90


def test_it_shows_enough_digits_for_a_tiny_slip(capsys):
    first, second = printed_by(script_of(x + Rational(1, 10**60), x, {x: Rational(1, 3)}), capsys)
    assert first != second


def test_a_name_never_becomes_code(capsys):
    hostile = symbol("x); raise SystemExit #\n")
    assert printed_by(script_of(hostile, 1, {hostile: sympy.S(2)}), capsys) == ["2.0", "1.0"]
    assert script_of(function("exp")(x), 1, {x: sympy.S(2)}) == ""
