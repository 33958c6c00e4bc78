import sympy
from sympy.integrals.manualintegrate import manualintegrate

from lemmata_symbolic.core.budget import within_budget

x = sympy.Symbol("x", real=True)


def test_what_sympy_remembers_does_not_stretch_a_budget():
    integrand = x * sympy.asin(x)
    budgets = (3_000, 30_000, 300_000, 3_000_000)
    before = [within_budget(manualintegrate, integrand, x, calls=calls) for calls in budgets]
    manualintegrate(integrand, x)
    assert [within_budget(manualintegrate, integrand, x, calls=calls) for calls in budgets] == before
    assert before[0] is None and before[-1] is not None


def test_a_stopped_search_leaves_the_users_own_calls_whole():
    integrand = x**2 * sympy.exp(x) * sympy.sin(x)
    assert within_budget(manualintegrate, integrand, x, calls=20_000) is None
    assert not manualintegrate(integrand, x).has(sympy.Integral)
