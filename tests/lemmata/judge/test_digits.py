from fractions import Fraction

import pytest
from sympy import Rational, exp, log, pi, sqrt

from lemmata.judge.digits import read_number
from lemmata_numeric.errors import InputError


@pytest.mark.parametrize(
    ("text", "value", "unit"),
    [
        ("0.548", "0.548", "0.001"),
        ("−1.60", "-1.6", "0.01"),
        ("8415%", "84.15", "0.01"),
        (r"$10.8\,\%$", "0.108", "0.001"),
        ("12,345.6", "12345.6", "0.1"),
        ("1.2e-3", "0.0012", "0.0001"),
        (r"1.05 \times 10^{-4}", "0.000105", "0.000001"),
        ("1.", "1", "1"),
        (".5", "0.5", "0.1"),
    ],
)
def test_a_number_is_read_with_its_last_place(text, value, unit):
    number = read_number(text)
    assert (number.value, number.unit) == (Fraction(value), Fraction(unit))


@pytest.mark.parametrize("text", ["", ".", "abc", "0,487", "4,32", "1 2", "1.2.3", "1e99999", 0.5])
def test_anything_else_is_refused(text):
    with pytest.raises(InputError):
        read_number(text)


def test_a_decimal_comma_and_padding_zeros_are_read_only_when_declared():
    assert read_number("2,545", ",").value == Fraction("2.545")
    assert read_number("2312170").unit == 1
    assert read_number("2312170", digits=6).unit == 10
    assert read_number("2312171", digits=6).unit == 1


@pytest.mark.parametrize(
    ("text", "value", "agreement"),
    [
        ("3.142", pi, "rounds"),
        ("3.141", pi, "truncates"),
        ("3.143", pi, "differs"),
        ("3.140", pi, "differs"),
        ("-3.141", -pi, "truncates"),
        ("-3.143", -pi, "differs"),
        ("3.14", -pi, "differs"),
        ("0.12", Rational(1, 8), "rounds"),
        ("0.13", Rational(1, 8), "rounds"),
        ("0.1", Rational(1, 5), "differs"),
        ("0.1", (sqrt(2) + 1) * (sqrt(2) - 1) / 5, "differs"),
        ("271%", exp(1), "truncates"),
        ("0.693147180559945309417232121458176568075500134360255", log(2), "rounds"),
        ("0.693147180559945309417232121458176568075500134360257", log(2), "differs"),
    ],
)
def test_a_value_rounds_truncates_or_differs(text, value, agreement):
    assert read_number(text).agreement(value, {}) == agreement
