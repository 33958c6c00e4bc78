import pytest
import sympy

import lemmata
from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.latex.parser.reader import infer_scope, read, read_conditions, read_definition
from lemmata_symbolic.notation import function, symbol

a, d, e, r, t, x, T = map(symbol, "adertxT")
y, z, u = map(function, "yzu")


def first(claim, assume=(), where=()):
    return read(claim, infer_scope(claim, assume, where)).chains[0].sides[0].expr


@pytest.mark.parametrize(
    ("claim", "assume", "where", "expected"),
    [
        ("r(T - t) = rT - rt", [], [], r * (T - t)),
        ("r(2t)", ["r > 0"], [], 2 * r * t),
        ("y(x + 1)", [], ["y(t) = t^2"], y(x + 1)),
        (r"\frac{dy}{dx} + y", ["y > 0"], [], y(x).diff(x) + y(x)),
        ("y'' + y", [], [r"y = \sin x"], y(x).diff(x, 2) + y(x)),
        ("u_t - u_{xx}", [], ["u(t, x) = t + x^2"], u(t, x).diff(t) - u(t, x).diff(x, 2)),
        (r"\frac{dz}{dt} + z_t", [], [], z(t).diff(t) + symbol("z_t")),
        (
            r"\frac{\partial u}{\partial x}(t, a) + \frac{\partial u}{\partial t}(t, a)",
            [],
            [],
            u(t, a).diff(a) + u(t, a).diff(t),
        ),
        ("a (1 + r)^T + a", [], [], a * (1 + r) ** T + a),
        ("a d x + d", [], [], a * d * x + d),
        ("a e", ["0 < e < 1"], [], a * e),
        ("a e", ["a > e"], [], a * sympy.E),
        (r"\Delta t^2", [], [], symbol("Delta t") ** 2),
        (r"\Phi(0) + \Gamma(4)", [], [], sympy.Rational(13, 2)),
        (r"sin(x) + sqrt(x)", [], [], sympy.sin(x) + sympy.sqrt(x)),
        (r"e^{i\pi}", ["i > 0"], [], sympy.exp(symbol("i") * sympy.pi)),
    ],
)
def test_conventions(claim, assume, where, expected):
    assert first(claim, assume, where) == expected


def test_a_subscript_that_an_operator_binds_is_an_index_throughout():
    (chain,) = read(r"\sum_{k=1}^2 x_k = x_1 + x_2", infer_scope("0")).chains
    assert chain.sides[0].expr.doit() == chain.sides[1].expr
    assert first(r"\int_0^t B_s ds").function == function("B_")(symbol("s"))


@pytest.mark.parametrize(
    ("claim", "advice"),
    [
        ("f(x + y)", "function or a factor"),
        ("x(2x)", "function or a factor"),
        (r"\frac{dy}{dx} = y(1 - y)", "function or a factor"),
        ("r' = r + 1", "derivative of r or a name"),
        ("c a + d(a + b)", "differential or a factor"),
        (r"\mathbf{A}\mathbf{B} = \mathbf{B}\mathbf{A}", "vector or a matrix"),
        (r"e^{i\pi} = -1", "complex"),
        (r"e^{ix} = \cos x + i \sin x", "complex"),
        ("x^T y = y^T x", "transpose or a power"),
        ("sin x", "no backslash"),
        ("2 pi", "no backslash"),
        ("x^{(1)}", "label or an operation"),
    ],
)
def test_what_the_input_does_not_settle_is_refused(claim, advice):
    with pytest.raises(ParseError, match=advice):
        first(claim)


def test_dots_on_both_sides_do_not_cancel():
    assert lemmata.verify(r"1 + 2 + \cdots + 10 = 3 + 4 + \cdots + 6").verdict == "refuted"


def test_a_sequence_may_have_a_negative_base():
    assert lemmata.verify(r"\lim_{n \to \infty} r^n = 0", assume=["-1 < r < 1"]).verdict == "proved"
    swinging = lemmata.verify(r"\lim_{n \to \infty} r^n = \infty", assume=["r^2 > 1"])
    assert swinging.verdict in ("refuted", "undecided")


def test_the_reference_claims_are_all_read(cases):
    claims = [*cases("identities.json"), *cases("inequalities.json"), *cases("errata.json")]
    for case in claims:
        for text in (case[key] for key in ("claim", "wrong", "right") if key in case):
            scope = infer_scope(text, case["assume"], case.get("where", ()))
            (chain,) = read(text, scope).chains
            assert len(chain.links) == 1
            assert all(read_conditions(condition, scope) for condition in case["assume"])
            assert all(read_definition(definition, scope) for definition in case.get("where", ()))
