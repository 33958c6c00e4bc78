"""What a derivation assumes is proved, listed or refused, and never dropped."""

import pytest
from sympy import Function, Rational, exp, sin, sqrt, symbols

import lemmata
from lemmata import SDE, ControlError, maximize

t, T, x, v, w, y, z, a = symbols("t T x v w y z a", real=True)
A, B, C = (Function(name, real=True)(t) for name in "ABC")


@pytest.mark.parametrize("noise", [0, a, a * x, sqrt(x), sqrt(1 + x**2), x * sin(x), exp(t) * (x - a)])
def test_linear_growth_leaves_nothing_to_trust(noise):
    assert SDE({x: a - x}, {x: [noise]}, t).moments(x, start={x: 1}).trusted == ()


@pytest.mark.parametrize("noise", [x**2, 1 + x**2, exp(x), x * sqrt(v), x * (1 - x), x**a, 1 / x])
def test_faster_growth_is_listed(noise):
    model = SDE({x: 0, v: -v}, {x: [noise], v: [sqrt(v)]}, t)
    assert "martingale" in model.moments(x, start={x: 1}).trusted[0]
    assert model.moments(v, start={v: 1}).trusted == ()


def test_a_finding_lists_what_its_model_assumes_and_a_likely_false_assumption_decides_nothing(tmp_path):
    (tmp_path / "toy.py").write_text(
        """
import functools
from sympy import sqrt
from lemmata import SDE, Audit
paper = Audit("toy")
t, x, v = paper.symbols("t x v")
def mean(noise): return SDE({x: 0, v: -v}, {x: [noise], v: [1]}, t).moment(x, start={x: 1})
paper.claim("linear", "m = 1", equals=mean(x))
paper.claim("unknown", "m = 1", equals=mean(x * v))
later = functools.cache(lambda: mean(x**2))
for part in "abcd":
    paper.claim("lazy", "m = 1", equals=later, part=part)
paper.claim("strict", "m = 1", equals=mean(x**2))
paper.claim("true", "m = 0.68", equals=mean(x**2))
paper.claim("expectation", "m = x", equals=SDE({x: 0}, {x: [x**2]}, t).expectation(x, horizon=1).value)
paper.claim("algebra", "x = x")
"""
    )
    linear, unknown, *strict, algebra = lemmata.audit(tmp_path / "toy.py").findings
    assert (linear.verdict, linear.trusted) == (algebra.verdict, algebra.trusted) == ("proved", ())
    assert unknown.verdict == "proved" and "martingale" in unknown.trusted[0]
    assert {(f.verdict, f.verified, "grows faster" in f.reason) for f in strict} == {
        ("undecided", None, True)
    }


def investor(premium, *assume):
    market = SDE({w: w * (5 + premium * y) / 100}, {w: [w * y / 5]}, t)
    return maximize(-(w**-3) / 3, market, control=y, horizon=T, assume=assume).solve(-A * w**-3 / 3)


@pytest.mark.parametrize(("premium", "constraint"), [(-2, "y > 0"), (0, y > 0)])
def test_a_stationary_point_that_breaks_a_strict_constraint_is_refused(premium, constraint):
    with pytest.raises(ControlError, match="breaks the constraint"):
        investor(premium, constraint)


@pytest.mark.parametrize(("premium", "constraint", "best"), [(-2, y >= 0, 0), (32, y <= 1, 1)])
def test_a_bound_that_binds_is_the_policy(premium, constraint, best):
    assert investor(premium, constraint).policy == {y: best}


def test_a_constraint_is_proved_slack_or_taken_by_cases_or_becomes_a_condition():
    slack, unknown, strict = investor(2, y >= 0, y <= 1), investor(a, y >= 0), investor(a, y > 0)
    assert slack.policy == {y: Rational(1, 8)} and not any(each.has(y) for each in slack.conditions)
    assert [unknown.policy[y].subs(a, each) for each in (-2, 2)] == [0, Rational(1, 8)]
    assert (a / 16 > 0) in strict.conditions
    assert "a/16 > 0" in strict.trusted[-1]


def test_a_mean_reverting_sharpe_ratio_is_solved_with_symbolic_parameters():
    r, s, k, m, xi, rho, g = symbols("r sigma kappa theta xi rho gamma", real=True)
    noise = {w: [w * y * s, 0], z: [xi * rho, xi * sqrt(1 - rho**2)]}
    market = SDE({w: w * (r + y * s * z), z: k * (m - z)}, noise, t)
    utility, assume = w ** (1 - g) / (1 - g), [g > 1, w > 0, k > 0, xi > 0, s > 0, rho > -1, rho < 1]
    problem = maximize(utility, market, control=y, horizon=T, assume=assume)
    policy = problem.solve(utility * exp(A + B * z + C * z**2 / 2)).policy[y]
    at = {k: 0.5, m: 0.3, xi: 0.2, rho: -0.6, g: 4, s: 0.2, T: 5, t: 0, z: 0.35}
    assert float(policy.subs(at)) == pytest.approx(0.519420754338)  # Kim and Omberg's closed form
