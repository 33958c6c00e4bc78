import math

import mpmath
import pytest
import sympy
from sympy import exp

from lemmata_numeric.kernels.backends import Portable
from lemmata_numeric.kernels.cascade import Cascade
from lemmata_numeric.kernels.edges.reference import reference
from lemmata_numeric.kernels.edges.table import edge_table, relative_error
from lemmata_numeric.kernels.formula import Formula
from lemmata_numeric.kernels.functions import Phi

r, T, s = sympy.symbols("r T s", real=True)
ANNUITY = (exp(r * T) - 1) / r


def test_the_table_finds_each_kind_of_edge_and_shows_where_lambdify_fails():
    table = edge_table(
        Cascade(Formula(ANNUITY - 1, (r, T), (T >= 0,), lambda _: T * Phi(1, r * T) - 1), Portable())
    )
    rows = {row.where: row for row in table.rows}
    assert table.holds
    assert {row.kind for row in table.rows} == {
        "ordinary",
        "zero of a denominator",
        "cancellation",
        "end of the domain",
        "overflow",
    }
    assert math.isnan(rows["r = 0"].plain) and rows["r = 0"].digits > 15
    assert rows["r = 1e-12"].plain_digits < 6
    assert len(str(table).splitlines()) == len(table.rows) + 1


def test_the_table_refuses_a_wrong_form_and_a_missing_limit():
    wrong = edge_table(
        Cascade(Formula(ANNUITY, (r, T), (), lambda _: T * Phi(1, r * T) * (1 + r / 10**9)), Portable())
    )
    assert not wrong.rows[0].holds and "(fails)" in str(wrong)
    missing = edge_table(Cascade(Formula(ANNUITY, (r, T)), Portable()))
    assert "r = 0" in [row.where for row in missing.rows if not row.holds]


def test_the_reference_is_not_fooled_by_two_precisions_that_agree_on_zero():
    assert float(reference((exp(r) - 1 - r) / r**2, [r], [], (1e-300,))) == 0.5


@pytest.mark.parametrize("expr", [r * T / (r**2 + T**2), r**2 * T / (r**4 + T**2), abs(r) / r])
def test_the_reference_sees_when_directions_disagree(expr):
    assert mpmath.isnan(reference(expr, [r, T], [], (0.0, 0.0)))


def test_the_reference_resolves_an_integrand_that_is_steep_at_one_end():
    found = reference(sympy.Integral(exp(r * s), (s, 0, T)), [r, T], [], (1.0, 600.0))
    assert float(found) == pytest.approx(math.exp(600), rel=1e-14)


def test_a_finite_value_where_there_is_none_is_an_error():
    assert (
        relative_error(1.0, "undefined")
        == relative_error(math.nan, "1.0")
        == relative_error(1e-300, "0.0")
        == math.inf
    )
    assert relative_error(math.inf, "1e400") == relative_error(0.0, "1e-400") == 0
