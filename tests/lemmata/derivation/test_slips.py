"""One slip gives one root, with its repair, and what is built on it inherits."""

import pytest

MERTON = "merton-power.tex"


def flagged(result):
    return {f.label: f.root for f in result.findings if f.verdict in ("suspect", "refuted")}


@pytest.mark.parametrize(
    ("label", "role", "true", "false"),
    [
        ("eq:log", "Ito differential", r"- \frac{1}{2}\sigma^2\pi_t^2", r"+ \frac{1}{2}\sigma^2\pi_t^2"),
        ("eq:hjb", "HJB equation", r"\pi^2 x^2 V_{xx} \Bigr\}", r"\pi^2 x V_{xx} \Bigr\}"),
        ("eq:foc", "first-order condition", r"x V_x + \sigma^2 \pi x^2", r"x V_x + \sigma \pi x^2"),
        ("eq:ode", "ODE", r"\frac{\theta^2}{2\gamma}\Bigr) f(t)", r"\frac{\theta^2}{\gamma}\Bigr) f(t)"),
        ("eq:var", "variance", r"/\gamma^2} - 1", r"/\gamma^2} + 1"),
    ],
)
def test_a_slip_is_the_one_root_and_is_mended(scanned, label, role, true, false):
    result = scanned(MERTON, true, false)
    assert flagged(result) == {label: True}
    (slip,) = (f for f in result.findings if f.root)
    assert slip.verdict == "suspect"
    assert slip.role.startswith(role)
    assert slip.witness.at
    assert slip.repair.before != slip.repair.after


def test_what_is_built_on_a_slip_inherits_it(scanned):
    result = scanned(
        MERTON,
        *(r"\frac{\theta^2}{2\gamma}\Bigr) f(t)", r"\frac{\theta^2}{\gamma}\Bigr) f(t)"),
        *(r"\frac{\theta^2}{2\gamma}\Bigr)(T-t)", r"\frac{\theta^2}{\gamma}\Bigr)(T-t)"),
    )
    assert flagged(result) == {"eq:ode": True, "eq:f": False}
    assert result.select("eq:f").findings[0].inherits == ("eq:ode",)


def test_a_wrong_wealth_equation_is_held_to_the_assets(scanned):
    result = scanned(MERTON, r"dX_t = \bigl(r + \pi_t(\mu - r)", r"dX_t = \bigl(r + \pi_t(\mu + r)")
    assert flagged(result) == {"eq:wealth": True}


def test_a_mistyped_definition_is_the_root_of_what_fails_under_it(scanned):
    result = scanned(
        MERTON,
        r"where $\theta = (\mu - r)/\sigma$ is the market price of risk.",
        r"where \begin{equation}\label{eq:theta} \theta = (\mu + r)/\sigma. \end{equation}",
    )
    assert [label for label, is_root in flagged(result).items() if is_root] == ["eq:theta"]
    assert "mu - r" in result.select("eq:theta").findings[0].correction
