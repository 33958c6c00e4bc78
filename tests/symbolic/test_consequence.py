import pytest
from sympy import Derivative, Eq, Symbol, exp

import lemmata
from lemmata_symbolic.consequence import equation_follows
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.notation import Differential, function, symbol

a, b, k, t, T, W, x, y = map(symbol, "abktTWxy")
f = function("f")
dt, dW = Differential(t), Differential(W)
ODE = [(Derivative(f(t), t), k * f(t)), (f(T), a)]
SDE = [(Differential(x), a * x * dt + b * x * dW)]


@pytest.mark.parametrize(
    ("premises", "left", "right", "wrong"),
    [
        ([(y, a * x + 1), (x, b**2)], y, a * b**2 + 1, a * b + 1),
        ([(f(t), exp(k * t))], f(T), exp(k * T), exp(-k * T)),
        (ODE, f(t), a * exp(k * (t - T)), a * exp(k * t)),
        ([(a * x + b, y * x)], x, b / (y - a), b / (y + a)),
        (
            SDE,
            Differential(x**2),
            (2 * a + b**2) * x**2 * dt + 2 * b * x**2 * dW,
            2 * a * x**2 * dt + 2 * b * x**2 * dW,
        ),
    ],
)
def test_a_step_is_repeated_and_a_wrong_result_refused(premises, left, right, wrong):
    assert equation_follows((left, right), premises, Domain()) is True
    assert equation_follows((left, wrong), premises, Domain()) is False


def test_an_unrelated_premise_leaves_the_question_open():
    assert equation_follows((y, x + 1), [(a, b**2)], Domain()) is None


def test_solve_returns_the_callers_symbols_and_refuses_what_is_not_unique():
    p, q = Symbol("p", positive=True), Symbol("q")
    assert lemmata.solve(Eq(1 / (q + 1), p), q).equals(1 / p - 1)
    with pytest.raises(lemmata.InputError, match="several solutions"):
        lemmata.solve(q**2 - p**2, q)
