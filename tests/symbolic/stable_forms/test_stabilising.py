import pytest
import sympy
from sympy import erf, erfc, exp, log, sqrt

from lemmata_numeric.functions.vector.gaussian import erfcx
from lemmata_numeric.kernels.functions import Best, Expm1, Log1p, Phi, defined
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.stable_forms import candidates as stabilising
from lemmata_symbolic.stable_forms.candidates import stabilised
from lemmata_symbolic.stable_forms.remainders import Remainders

a, b, r, t, T = sympy.symbols("a b r t T", real=True)
ANYWHERE = Domain()


def last_forms(expr):
    return expr.replace(Best, lambda *forms: forms[-1])


@pytest.mark.parametrize(
    ("expr", "regular"),
    [
        ((exp(r * T) - 1) / r, T * Phi(1, r * T)),
        ((exp(r) - 1 - r - r**2 / 2) / r**3, Phi(3, r)),
        (r / (exp(r) - 1), 1 / Phi(1, r)),
        ((sqrt(1 + r) - 1) / r, 1 / (sqrt(1 + r) + 1)),
        (log(1 + r) / r, 1 / Phi(1, Log1p(r))),
        ((1 + erf(r)) / 2, exp(-(r**2)) * erfcx(-r) / 2),
        (erfc(r) * exp(r**2), erfcx(r)),
    ],
)
def test_the_last_form_has_no_removable_singularity_and_no_cancellation(expr, regular):
    assert last_forms(stabilised(expr, ANYWHERE)) == regular


@pytest.mark.parametrize(
    "expr",
    [
        (b ** (a**2 + 2 * a) * (b - 1) - b ** (2 * a + 1) + 2 * b**a - 1) / (b - 1),
        (exp(-a * (T - t)) - exp(-b * (T - t))) / (b - a) + sympy.sinh(r * t) / r,
        (1 - (1 + r) ** -T) / r - sqrt(r**2 + 1) + r,
    ],
)
def test_every_form_has_the_formulas_value(expr):
    stable = stabilised(expr, ANYWHERE)
    at = {a: 0.3, b: 1.7, r: 0.4, t: 1.1, T: 2.5}
    assert stable.has(Expm1) and stable.has(Phi)
    for best in stable.atoms(Best):
        values = [float(defined(form).subs(at)) for form in best.args]
        assert values == pytest.approx([values[0]] * len(values), rel=1e-9)
    assert float(defined(stable).subs(at)) == pytest.approx(float(expr.subs(at)))


def test_a_form_that_is_not_proved_is_not_offered(monkeypatch):
    honest = stabilising.remainders

    def mistaken(basis, layer):
        found = honest(basis, layer)
        return Remainders(found.zeros, (*found.forms, found.forms[0] + Phi(5, r)))

    monkeypatch.setattr(stabilising, "remainders", mistaken)
    assert not stabilised((exp(r) - 1) / r, ANYWHERE).has(Phi(5, r))


def test_a_form_that_is_real_in_more_places_is_not_offered():
    assert all(
        form.has(log)
        for form in stabilised((a + 1) * log(b) - a * log(b) - log(b) + r, ANYWHERE).atoms(Best)
        for form in form.args
    )
    assert stabilised((a + 1) * log(b) - a * log(b) - log(b) + r, ANYWHERE).has(log)
