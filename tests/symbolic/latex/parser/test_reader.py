import pickle

import pytest
import sympy
from sympy import Derivative, Integral, Limit, Rational, Subs, Sum, exp, log, oo, sqrt

from lemmata_symbolic.core.arrays import Inverse, array, differential, entry
from lemmata_symbolic.latex.parser.errors import ParseError, UndeclaredError
from lemmata_symbolic.latex.parser.reader import read, read_definition, read_expression
from lemmata_symbolic.latex.parser.scope import NORMAL_CDF, Scope
from lemmata_symbolic.notation import (
    Differential,
    Elided,
    Expectation,
    Infimum,
    Trace,
    Transposed,
    Variance,
    function,
    symbol,
)

LETTERS = "a b c k n r s t x y z T sigma Delta alpha^* sigma_1^S xbar_{0,t} VI rprime"
NAMES = LETTERS.split()
a, b, c, k, n, r, s, t, x, y, z, T, sigma, Delta, star, sigma_s, xbar, VI, rprime = map(symbol, NAMES)
A, X, W, V, STD = map(function, ("A", "Xbar", "W", "V", "sigma"))
M, u = array("Sigma", "n", "n", entries="sigma"), array("ubold", "n", 1)
SCOPE = Scope(
    {name: symbol(name) for name in NAMES} | {"Sigma": M, "ubold": u},
    {"A": A(t), "Xbar": X(t), "W": W(t), "V": V(t, z), "sigma": STD(x), "N": NORMAL_CDF},
    strict=True,
)


def value(text):
    return read_expression(text, SCOPE).expr


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"4\alpha^{*2} + \sigma_1^S \bar{x}_{0,t} + VI + r'", 4 * star**2 + sigma_s * xbar + VI + rprime),
        (r"\bar{X}^2(t) + \bar{X}(T)^2", X(t) ** 2 + X(T) ** 2),
        (r"\sigma(\bar{X}(T)) + \sigma(a + b)", STD(X(T)) + sigma * (a + b)),
        (r"E[\bar{X}(t)]^2 - \mathbb{E}^2(x)", Expectation(X(t)) ** 2 - Expectation(x) ** 2),
        (r"Var(x) + \text{Var}[y]", Variance(x) + Variance(y)),
        (r"V_t + V_z(a + b) + V_{zz}", V(t, z).diff(t) + V(t, z).diff(z) * (a + b) + V(t, z).diff(z, 2)),
        (r"\frac{\partial V}{\partial z}(T, x) + V(t = 0, z)", V(T, x).diff(x) + V(0, z)),
        (r"A'(0)", Subs(A(t).diff(t), t, 0)),
        (r"\dot A + A^{(3)}(t) + A(t)''", A(t).diff(t) + A(t).diff(t, 3) + A(t).diff(t, 2)),
        (r"\frac{d^2A}{{dt}^2} + dA/dt + \partial_t V", A(t).diff(t, 2) + (A(t) + V(t, z)).diff(t)),
        (r"\frac{d}{dx} x e^x", Derivative(x * exp(x), x)),
        (
            r"a\,dt + b dW(t) + d\bar{X}^2(t)",
            a * Differential(t) + b * Differential(W(t)) + Differential(X(t) ** 2),
        ),
        (r"\int_0^1 \frac{dx}{1 + x^2} + a", Integral(1 / (1 + x**2), (x, 0, 1)) + a),
        (r"\int_0^1 \int_0^x x y \,dy\,dx", Integral(x * y, (y, 0, x), (x, 0, 1))),
        (r"\int_0^t s\, dW(s)", Integral(s * Differential(W(s)) / Differential(s), (s, 0, t))),
        (r"\lim_{b \rightarrow 1^+} \frac{\ln b}{b - 1}", Limit(log(b) / (b - 1), b, 1, "+")),
        (r"\left. x^2 \right|_a^b", Subs(x**2, x, b) - Subs(x**2, x, a)),
        (r"[e^{-x}]_0^\infty", Limit(exp(-x), x, oo) - Subs(exp(-x), x, 0)),
        (r"\sum_{k=0}^n \binom{n}{k} k!", Sum(sympy.binomial(n, k) * sympy.factorial(k), (k, 0, n))),
        (r"$\sum_{1 \le k \le n} k$", Sum(k, (k, 1, n))),
        (r"\int _{0}^{1}x\,{\mathrm {d} }x", Integral(x, (x, 0, 1))),
        (r"A{\left(T \right)} + \log{\left(x + 1 \right)}^{2}", A(T) + log(x + 1) ** 2),
        (r"\sum_{k=1}^n x_k", Sum(entry("x", k), (k, 1, n))),
        (r"1 + c + c^2 + \cdots + c^T", Sum(c**k, (k, 0, T))),
        (r"1 + 2 + 4 + \cdots + n", 7 + n + Elided()),
        (r"\inf_{y \in \mathbf{R}} \{ y^2 + y \}", Infimum(y**2 + y, y)),
        (r"\max(x, 0) + (a - b)^+", sympy.Max(x, 0) + sympy.Max(a - b, 0)),
        (r"||x| - |y|| + 2|z|", abs(abs(x) - abs(y)) + 2 * abs(z)),
        (r"\underbrace{(a + b)}_{\text{any words}} c", (a + b) * c),
        (r"\log_2 x + \tan^{-1} y", log(x) / log(2) + sympy.atan(y)),
        (r"\sqrt[3]{-8} + 5\% + 1{,}000", Rational(19961, 20)),
        (r"N(x)", (1 + sympy.erf(x / sqrt(2))) / 2),
        ("σ²\u00a0− √2 × x", sigma**2 - sqrt(2) * x),
        (r"\Delta^2 T r (a + b)", Delta**2 * T * r * (a + b)),
        (r"\mathbf{u}^T (\Sigma \Sigma')^{-1} \mathbf{u}(t)", Transposed(u) * Inverse(M * Transposed(M)) * u),
        (r"\sigma_{12}", M.entry(1, 2)),
        (r"Tr[\Sigma] + \sigma_{1,k}", Trace(M) + M.entry(1, k)),
        (r"\{\dots\} d\mathbf{u}(t)", Elided() * differential(u)),
        (
            r"\begin{cases} x & \text{if } x \ge 0, \\ 0 & \text{otherwise} \end{cases}",
            sympy.Piecewise((x, x >= 0), (0, True)),
        ),
    ],
)
def test_notation(text, expected):
    assert value(text) == expected


@pytest.mark.parametrize(
    ("text", "place", "advice"),
    [
        (r"a + 1/2x", "/2x", "a/bc"),
        (r"3\frac{1}{4}", "3", "mixed number"),
        (r"x^23", "23", "one digit"),
        (r"x^-1", "-1", "braces"),
        (r"2 3", "3", "side by side"),
        (r"1e-5", "1e", "power of ten"),
        (r"1,000", ",", "no commas"),
        (r"\sin x/2", "/2", "argument of sin"),
        (r"\log b(a+1)^2", "(a", "argument of log"),
        (r"\ln(1+x)^2", "^2", "power of the function"),
        (r"\sin{x}^2", "^2", "power of the function"),
        (r"2{a+b}", "{a", "do not show"),
        (r"A^{-1}(t)", "-1", "inverse function"),
        (r"A[a + b]", "[a", "argument of A or a factor"),
        (r"A(1 - A)", "(1", "own argument"),
        (r"V(t)", "V", "takes 2"),
        (r"\frac{\partial V}{\partial x}", "x}", "not declared to depend"),
        (r"\frac{d}{dx}(x+1)(x+2)", r"\frac", "how far"),
        (r"\frac{d}{dx} x^2 \cdot x", r"\frac", "how far"),
        (r"\sum_{k=1}^n k + k", r"\sum", "used after"),
        (r"x^2 + x \Big|_0^1", "1", "how many terms"),
        (r"\int_0^1 x", r"\int", "no differential"),
        (r"\min_{x^2 > 1} x", "x^2", "a variable must stand here"),
        (r"\min_{x > 2x - 1} x", r"\min", "only as an interval"),
        (r"\frac{a}{\Sigma}", r"\Sigma", "denominator"),
        (r"(a + \dots) - (b + \dots)", r"\dots)", "once"),
        (r"a \pm b", r"\pm", "two formulas"),
        (r"a % b", "%", "hide the rest"),
        (r"\frac{1}{x - x}", r"\frac", "divides by zero"),
        (r"0^0", "0^0", "0^0"),
        (r"\sqrt{-2} \sqrt{-3}", r"\sqrt", "not a real number"),
        (r"(-8)^{1/3}", "(-8)", "real root"),
        (r"\infty - \infty", r"\infty", "not a real number"),
        ("", "", "no formula"),
    ],
)
def test_what_is_ambiguous_or_meaningless_is_refused_at_its_place(text, place, advice):
    with pytest.raises(ParseError) as caught:
        value(text)
    assert advice in caught.value.reason
    assert text[caught.value.position :].startswith(place)


def test_an_error_shows_its_place_and_survives_a_worker():
    with pytest.raises(UndeclaredError) as caught:
        value(r"a + \omega_1 b")
    copy = pickle.loads(pickle.dumps(caught.value))
    assert str(copy).splitlines() == [
        r"\omega_1 is not declared as a symbol or a function, at character 5:",
        r"  a + \omega_1 b",
        r"      ^",
    ]


def test_spans_index_the_source():
    text = r"A(t) &= \left( a + b \right) x, \quad (3)"
    (chain,) = read(text, SCOPE).chains
    assert [text[slice(*side.span)] for side in chain.sides] == ["A(t)", r"\left( a + b \right) x"]


def test_a_definition_may_coin_its_head():
    head, body = read_definition(r"g(q) : = q(q + a).", SCOPE)
    assert (head, body.expr) == (function("g")(symbol("q")), symbol("q") * (symbol("q") + a))
    assert read_definition(r"\delta \equiv a", SCOPE)[0] == symbol("delta")
    for text in ("a + b = c", "A'(t) = 1", "a = b = c", "g(1) = 2", "a < 1"):
        with pytest.raises(ParseError, match="definition"):
            read_definition(text, SCOPE)
