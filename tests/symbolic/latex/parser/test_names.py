import pytest

from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.latex.parser.names import plain_name
from lemmata_symbolic.latex.plain_names import name_latex

NAMES = {
    r"\lambda": "lambda",
    r"\bar{x}_0": "xbar_0",
    r"\bar{x}_{0,t}": "xbar_{0,t}",
    r"\sigma_1^S": "sigma_1^S",
    r"\sigma_{Y_0}": "sigma_{Y_0}",
    r"X^*": "X^*",
    r"\bar{\mathbf{y}}": "yboldbar",
    r"w_\min": "w_min",
    r"x_\pi": "x_pi",
    r"x_{p i}": "x_{p i}",
    r"\mathrm{VI}": "VI",
    r"r'": "rprime",
    r"\dot{k}": "kdot",
    r"\Delta t": "Delta t",
}


@pytest.mark.parametrize(("latex", "plain"), NAMES.items())
def test_a_name_and_its_latex_determine_each_other(latex, plain):
    assert (plain_name(latex), plain_name(plain), name_latex(plain)) == (plain, plain, latex)


def test_spellings_of_one_name_agree():
    assert {plain_name(text) for text in (r"\overline{x_0}", r"\bar x_{0}", r"{\bar{x}}_0")} == {"xbar_0"}
    assert {plain_name(text) for text in ("lamda", "lambda_", "λ")} == {"lambda"}
    assert plain_name(r"\mathbf{\bar{y}}") == "yboldbar"


@pytest.mark.parametrize("text", ["", "2", "a + b", r"\frac{a}{b}"])
def test_what_is_no_name_is_refused(text):
    with pytest.raises(ParseError, match="not a name"):
        plain_name(text)


@pytest.mark.parametrize("name", [r"\input{secret}", "x_{", "a$b%", r"x_\write18", "x^}{"])
def test_a_name_never_becomes_a_command(name):
    text = name_latex(name)
    assert text.startswith(r"\text{") and not set(text[6:-1]) & set("\\{}$%")
