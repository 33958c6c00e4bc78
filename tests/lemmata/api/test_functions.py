import math

import pytest
import sympy
from sympy import Function, Integral, Mul, Symbol, cos, exp, log, sin, sqrt

from lemmata import InputError
from lemmata.api.claims import check, verify
from lemmata.api.documents import scan
from lemmata.api.simplification import simplify

x, y, p, f = Symbol("x"), Symbol("y"), Symbol("p", positive=True), Function("f")


def test_check_gives_a_finding_for_each_link():
    findings = check("a + a = 2a = a^2")
    assert [(each.part, each.verdict) for each in findings] == [("link 1", "proved"), ("link 2", "refuted")]


@pytest.mark.parametrize("timeout", [0, None, math.inf, 1e300])
def test_these_time_limits_mean_none(timeout):
    assert verify("x + x = 3x", timeout=timeout).verdict == "refuted"


@pytest.mark.parametrize("timeout", [-1, math.nan, "3"])
def test_any_other_odd_time_limit_is_refused(timeout):
    for call in (verify, check, simplify, scan):
        with pytest.raises(InputError, match="timeout"):
            call("x = x", timeout=timeout)


def test_scan_returns_a_result_and_refuses_what_is_no_document(tmp_path):
    (tmp_path / "a.md").write_text("$$ 1 + 1 = 2 $$ and $$ 2 + 2 = 5 $$")
    result = scan(tmp_path / "a.md", timeout=None)
    assert [finding.verdict for finding in result.findings] == ["proved", "refuted"]
    with pytest.raises(InputError, match="absent"):
        scan(tmp_path / "absent.md")
    with pytest.raises(InputError, match="one document"):
        scan([tmp_path / "a.md"])


@pytest.mark.parametrize(
    ("expr", "assume", "simpler"),
    [
        (sin(x) ** 2 + cos(x) ** 2, [], 1),
        ((x**2 - 1) / (x - 1), ["x > 1"], x + 1),
        ((p**2 - 1) / (p + 1), [], p - 1),
        (sqrt(x**2), ["x < 0"], -x),
        (sympy.Sum(2, (x, 1, y)), [r"y \in \mathbb{N}"], 2 * y),
        ((x + 1) / x - 1, [], 1 / x),
        (log(x * y) - log(y), ["x, y > 0"], log(x)),
        (f(x) * (x + 1) - x * f(x), [], f(x)),
        (Integral(exp(-p * x), (x, 0, sympy.oo)), [], 1 / p),
        (r"(a+1)^2 - a^2 - 2a", [], 1),
    ],
)
def test_simplify_returns_a_proved_form_in_the_callers_symbols(expr, assume, simpler):
    assert simplify(expr, assume) == simpler


@pytest.mark.parametrize(
    "expr",
    [
        (x**2 - 1) / (x - 1),
        Mul(x, 1 / x, evaluate=False),
        log(x * y) - log(y),
        sympy.Sum(x, (x, 1, y)),
        sympy.tan(x) * cos(x),
        exp(log(x), evaluate=False),
        Integral(exp(-y * x), (x, 0, sympy.oo)),
    ],
)
def test_simplify_never_widens_where_an_expression_is_defined(expr):
    assert simplify(expr) is expr


def test_simplify_refuses_a_wrong_proposal(monkeypatch):
    monkeypatch.setattr(sympy, "simplify", lambda _: sympy.S.One)
    assert simplify(sin(x) ** 2 + cos(y) ** 2) == sin(x) ** 2 + cos(y) ** 2


def test_simplify_keeps_what_reading_latex_would_cancel():
    quotient = simplify(r"\frac{x}{x}")
    assert [quotient.subs(*quotient.free_symbols, at) for at in (0, 2)] == [sympy.nan, 1]
    with pytest.raises(InputError, match="no real value"):
        simplify(r"\ln y + \sqrt{x}^2")
    with pytest.raises(InputError, match="complex"):
        simplify("|z|^2", [r"z \in \mathbb{C}"])
