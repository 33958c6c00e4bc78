"""`compare` passes good code, and tells a wrong formula from lost digits."""

import math

import numpy as np
import pytest
import scipy.special as special

import lemmata

ANNUITY = r"\frac{e^{rT} - 1}{r}", "r T", ["T > 0"]
SERIES = r"\sum_{k=1}^n (1 + i)^{-k}", "i n", ["i > 0", r"n \in \mathbb{N}"]


@pytest.mark.parametrize(
    ("function", "request_"),
    [
        (lambda r, T: T * special.exprel(r * T), ANNUITY),
        (special.log_ndtr, (r"\ln \Phi(x)", "x")),
        (lambda a, b, c: a * b - c, ("ab - c", "a b c")),  # It cancels, but no more than its inputs do.
        (lambda x, y: float(x * y > 1), (r"\mathbf{1}_{xy > 1}", "x y")),
        (lambda i, n: sum((1 + i) ** -k for k in range(1, n + 1)), SERIES),
        (lambda x: (x + 1, 2 * x), (["x + 1", "2x"], "x")),
    ],
)
def test_good_code_holds(function, request_):
    found = lemmata.compare(function, *request_)
    assert found and found.holds and found.failures == 0 and found.error <= 1e-9


@pytest.mark.parametrize(
    ("function", "request_"),
    [
        (lambda r, T: (np.exp(r * T) - 1) / r, ANNUITY),
        (lambda r, T: math.expm1(r * T) / r, ANNUITY),
        (lambda x: 1 - special.ndtr(x), (r"\Phi(-x)", "x")),
        (lambda a, b: math.exp(a) / math.exp(b), ("e^{a - b}", "a b")),
        (lambda x: np.exp(np.float32(x)), ("e^x", "x", ["|x| < 10"])),
        (lambda x, y: x * x - 2 * x * y + y * y, ("(x - y)^2", "x y")),
        (lambda x, g: (0.5 + 0.5 * x**g) ** (1 / g), (r"(\frac{1 + x^g}{2})^{1/g}", "x g", ["x > 0"])),
    ],
)
def test_rounding_is_not_called_a_wrong_formula(function, request_):
    found = lemmata.compare(function, *request_)
    assert not found and found.verdict == "lost digits" and found.failures > 0


@pytest.mark.parametrize(
    ("function", "request_"),
    [
        (lambda r, T: (np.exp(-r * T) - 1) / r, ANNUITY),
        (lambda r, T: math.expm1(r * T) / r if r else 0.0, ANNUITY),
        (lambda i, n: sum((1 + i) ** -k for k in range(1, n)), SERIES),
        (lambda x: 3.14159 * x, (r"\pi x", "x")),
        (lambda x: x * x if x < 100 else x * x + 1, ("x^2", "x")),
        (lambda x: np.minimum(np.exp(x), 1e6), ("e^x", "x")),
        (lambda x: x, ("|x|", "x")),
        (lambda S, K: 1.0 * (S >= K), (r"\mathbf{1}_{S > K}", "S K")),
        (lambda x, y: np.sqrt(x - y), (r"\sqrt{x + y}", "x y", ["x > 0", "y > 0"])),
    ],
)
def test_a_wrong_formula_is_called_so(function, request_):
    assert lemmata.compare(function, *request_).verdict == "wrong formula"


def test_the_result_gives_the_worst_input_both_values_and_a_plot():
    kernel = lemmata.kernel({"sum": "x + y", "<b>$": "x - y"}, "x y")
    assert lemmata.compare(kernel, kernel, rtol=1e-12).holds
    found = lemmata.compare(lambda x, y: {"sum": x + y, "<b>$": y - x}, kernel)
    assert found.output == "<b>$" and found.expected == -found.value == found.worst["x"] - found.worst["y"]
    assert str(found).startswith("Wrong formula") and repr(found).startswith("<wrong formula: ")
    assert "&lt;b&gt;$" in found._repr_html_() and "data:image/png" in found._repr_html_()
    assert [line.get_label() for line in found.plot().axes[0].lines][:2] == ["formula", "function"]


def test_a_function_may_change_its_arguments_or_mix_them():
    def changing(x):
        x *= 2
        return x

    assert lemmata.compare(changing, "2x", "x").holds
    assert "other values" in str(lemmata.compare(lambda x: 2 * x - np.mean(x), "x", "x"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((lambda x: x, "x + y", "x y"), "TypeError"),
        ((lambda x: None, "x", "x"), "must be a number"),
        ((lambda x: (x, x), "x", "x"), "shape"),
        (("x", math.sin, "x"), "a function first"),
        ((math.sin, "x"), "with its args"),
        ((math.sin, r"\sqrt{-1 - x^2}", "x"), "no value"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(lemmata.InputError, match=message):
        lemmata.compare(*arguments)
