import pytest
import sympy
from sympy import Rational, exp, pi, sqrt

from lemmata_symbolic.core.arrays import Inverse, array, differential
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.latex.printer.latex import write
from lemmata_symbolic.notation import Differential, Transposed, function, symbol

a, b, c, d, e, r, t, x, z, T, x0, lam, sigma = map(
    symbol, ["a", "b", "c", "d", "e", "r", "t", "x", "z", "T", "x_0", "lambda", "sigma"]
)
A, V, W = function("A")(t), function("V")(t, z), function("W")(t)
M, u = array("Sigma", "n", "n"), array("Wbold", "n", 1)


@pytest.mark.parametrize(
    ("expr", "expected"),
    [
        (exp(r * (T - t)), "e^{r(T-t)}"),
        (exp(-r * (T - t)), "e^{-r(T-t)}"),
        (exp(r * t) * exp(-r * T), "e^{-r(T-t)}"),
        ((exp(r * T) - 1) / r, r"\frac{e^{rT} - 1}{r}"),
        (1 - exp(-r * T), "1 - e^{-rT}"),
        (-(lam - r) * x, r"x(r - \lambda)"),
        (-a - b, "-a - b"),
        ((x0 + c / r) * exp(r * T), r"\left(x_0 + \frac{c}{r}\right) e^{rT}"),
        (c * (x0 + c / r) / r, r"\frac{c}{r} \left(x_0 + \frac{c}{r}\right)"),
        (exp(-(x**2) / 2) / sqrt(2 * pi * T), r"\frac{e^{-x^2/2}}{\sqrt{2\pi T}}"),
        (2 * 3**x, r"2 \cdot 3^x"),
        (Rational(3, 100) * x + sympy.Float(0.25), "0.03x + 0.25"),
        (Rational(1, 10**30), "10^{-30}"),
        (symbol("X^*") ** 2, "(X^*)^2"),
        (e * exp(x), r"e \mathrm{e}^x"),
        (sympy.Integral(d * x, (x, 0, 1)), r"\int_0^1 xd \, \mathrm{d}x"),
        (sympy.Eq(A.diff(t), 2 * r * A), "A'(t) = 2r A(t)"),
        (sigma * Differential(W) + r * Differential(t), r"r \, dt + \sigma \, dW(t)"),
        (Inverse(M * Transposed(M)) * differential(u), r"(\Sigma \Sigma^\top)^{-1} \, d\mathbf{W}"),
        (sympy.Ne(r, 0), r"r \neq 0"),
    ],
)
def test_formulas_are_written_as_a_person_would(expr, expected):
    assert write(expr) == expected


def test_a_scope_lets_derivatives_be_subscripts():
    assert write(V.diff(z, 2)) == r"\frac{\partial^2 V(t, z)}{\partial z^2}"
    assert write(V.diff(z) ** 2 / V.diff(z, 2), Scope(functions={"V": V})) == r"\frac{V_z^2}{V_{zz}}"
