import pytest
import sympy

import lemmata


def test_every_reference_case_is_read_or_refused(cases):
    for case in cases("latex.json"):
        declared = {"symbols": case["symbols"], "functions": case["functions"]}
        if case["expect"] == "error":
            with pytest.raises(lemmata.ParseError):
                lemmata.parse(case["latex"], **declared)
            continue
        names = {name.replace("lambda", "lambda_"): sympy.Symbol(name, real=True) for name in case["symbols"]}
        names |= {name: sympy.Function(name, real=True) for name in case["functions"]}
        expr = lemmata.parse(case["latex"], **declared)
        assert sympy.expand(expr - sympy.parse_expr(case["expect"], names)) == 0, case["latex"]
        assert sympy.expand(lemmata.parse(lemmata.latex(expr), **declared) - expr) == 0, case["latex"]


def test_declared_objects_come_back_as_the_callers_own():
    lam, x0, t = sympy.Symbol("lamda", positive=True), sympy.Symbol("x0"), sympy.Symbol("t")
    f, V = sympy.Function("f"), sympy.Function("V")(t, x0)
    expr = lemmata.parse(r"\lambda f(x_0) + V_t", symbols=[lam, x0], functions=[f, V])
    assert expr == lam * f(x0) + V.diff(t)
    assert lemmata.parse(lemmata.latex(expr), symbols=[lam, x0], functions=[f, V]) == expr


def test_a_subscript_on_a_function_is_a_derivative_only_if_its_arguments_are_known():
    t, x = sympy.symbols("t x", real=True)
    assert lemmata.parse("V_x(t, x)", functions=["V"]) == sympy.Function("V", real=True)(t, x).diff(x)
    assert lemmata.parse(r"\frac{dV}{dx}", functions=["V"]) == sympy.Function("V", real=True)(x).diff(x)
    with pytest.raises(lemmata.ParseError, match="declare V with its arguments"):
        lemmata.parse("V_{xx}", functions=["V"])


def test_undeclared_symbols_are_real_and_plainly_named():
    found = lemmata.parse(r"\delta x_0 \lambda").free_symbols
    assert found == {sympy.Symbol(name, real=True) for name in ("delta", "x_0", "lambda")}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lemmata.parse("x = 1"), "no relation"),
        (lambda: lemmata.parse(None), "must be a string"),
        (lambda: lemmata.parse("x", symbols=[3]), "declared symbol"),
        (lambda: lemmata.parse("x", symbols=["a + b"]), "not a name"),
        (lambda: lemmata.parse("x", symbols=["x", sympy.Symbol("x", positive=True)]), "two different"),
        (lambda: lemmata.latex("x + 1"), "SymPy expression"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(lemmata.InputError, match=message):
        call()
