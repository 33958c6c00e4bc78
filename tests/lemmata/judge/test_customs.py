"""What is true as its notation is commonly meant is not refuted, and plain slips still are."""

import pytest

from lemmata import verify


@pytest.mark.parametrize(
    ("claim", "why"),
    [
        (r"d(xy) = x\,dy + y\,dx", "differential"),
        (r"\int \frac{dx}{1+x^2} = -\operatorname{arccot} x + C", "a function"),
        (r"\mathrm{sinc}\, 0 = 1", "a function"),
        (r"\frac{\partial}{\partial x} \ln f = \frac{f_x}{f}", "a derivative"),
        (r"\sum_{i=1}^n (x_i - \bar x) = 0", "a mean"),
        (r"\Delta x_t = x_t - x_{t-1}", "a difference"),
        (r"\delta_{ij}^2 = \delta_{ij}", "Kronecker"),
        (r"\sum_{j=1}^n \delta_{1j} x_j = x_1", "Kronecker"),
        ("x_{n+1} = x_{1+n}", "subscripts"),
        (r"\log 100 = 2", "base 10"),
        (r"\log 8 = 3", "base 2"),
    ],
)
def test_a_customary_meaning_is_not_held_against_the_author(claim, why):
    finding = verify(claim)
    assert finding.verdict == "undecided" and why in finding.reason


@pytest.mark.parametrize(
    ("claim", "assume"),
    [
        (r"\log 100 = 3", []),
        (r"\ln 100 = 2", []),
        ("x_{n+1} = x_{n-1}", []),
        ("a_{ij} = a_{ji}", []),
        (r"(x - \bar x)^2 = x^2 - \bar x^2", []),
        (r"(x_t + \Delta x_t)^2 = x_t^2 + 2 x_t \Delta x_t", []),
        (r"\sum_{i=1}^n (x_i - \bar x) = 0", [r"\bar x \in \mathbb{R}"]),
        (r"\delta_{ij}^2 = \delta_{ij}", [r"\delta_{ij} > 0"]),
    ],
)
def test_a_slip_on_every_reading_is_refuted(claim, assume):
    assert verify(claim, assume=assume).verdict == "refuted"


def test_entries_at_places_assumed_equal_get_no_two_values():
    assert verify("x_i = x_j", assume=["i = j"]).verdict == "undecided"
    assert verify("x_i = x_j", assume=["i < j"]).verdict == "refuted"
    assert verify("x_n = 1", assume=["x_3 = 1", "n = 3"]).verdict == "undecided"


def test_a_recurrence_holds_for_every_term():
    assert verify("x_{t+2} = a^2 x_t", assume=["x_{t+1} = a x_t"]).verdict == "proved"
    assert verify("x_{t+1} = a^2 x_t", assume=["x_{t+1} = a x_t"]).verdict == "refuted"
    assert verify("r_m > 0", assume=["r_f > 0"]).verdict == "refuted"
