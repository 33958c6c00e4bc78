import pytest

from lemmata_symbolic.latex.parser.errors import LimitError
from lemmata_symbolic.latex.parser.reader import read_expression
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.latex.printer.latex import write

TOO_LARGE = {
    "tower": "9^{9^{9^9}}",
    "tower of e": "e^{e^{e^{e^{10}}}}",
    "power of a sum": "(a+b+c)^{100000}",
    "power of a power": "((2x)^{1000})^{1000}",
    "power behind a logarithm": r"\exp(10^{100} \ln 2)",
    "fine root": "12^{0.623456789}",
    "factorial": "(1000!)!",
    "binomial": r"\binom{10^{100}}{10^{50}}",
    "gamma": r"\Gamma(10^{20})",
    "literal": "9" * 5000,
    "product of literals": r" \cdot ".join(["9" * 990] * 19),
    "length": "(" * 10_000 + "x" + ")" * 10_000,
    "brackets": "(" * 5000 + "x" + ")" * 5000,
    "functions": r"\sin " * 3000 + "x",
    "slashes": "/".join("x" * 2000),
    "order": r"\frac{d^{99} y}{dx^{99}}",
    "arguments": r"\max(" + ",".join(f"x^{{{k}}}" for k in range(300)) + ")",
}


@pytest.mark.parametrize("name", TOO_LARGE)
def test_input_past_a_limit_is_refused(name):
    with pytest.raises(LimitError):
        read_expression(TOO_LARGE[name], Scope())


def test_input_within_the_limits_is_read_exactly_and_written_back():
    assert read_expression("2^{10000} - 2^{9999} - 2^{9999} + 10^{-30}", Scope()).expr * 10**30 == 1
    nested = read_expression(r"\frac{2}{1 + x" * 30 + "}" * 30, Scope()).expr
    assert write(nested).count(r"\frac") == 30
