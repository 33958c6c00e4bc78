"""An SDE that is given in LaTeX."""

import pytest
from sympy import expand, symbols

from lemmata import SDE, InputError

S, v, mu, rho, xi, kappa, sigma, x, y, r = symbols("S v mu rho xi kappa sigma x y r", real=True)


@pytest.mark.parametrize(
    "latex",
    [
        r"dS_t = \mu S_t dt + \sigma S_t dW_t",
        r"\frac{dS(t)}{S(t)} = \mu \, dt + \sigma \, dB(t), \quad S(0) = 1",
        r"\mathrm{d}S = S (\mu \mathrm{d}t + \sigma \mathrm{d}Z)",
    ],
)
def test_the_usual_spellings_are_one_process(latex):
    sde = SDE(latex, symbols=[S, mu, sigma])
    assert (sde.drift, [*sde.diffusion[S]]) == ({S: mu * S}, [sigma * S])


def test_a_state_is_the_small_letter_among_the_symbols():
    assert SDE(r"dX(t) = r X(t) dt + y(t) dW(t)", symbols=[x, y, r]).drift == {x: r * x}


def test_correlated_noises_give_the_mixed_term():
    system = [r"dS = S dW_1", r"dv = -\kappa v dt + \xi dW_2", r"dW_1 dW_2 = \rho dt"]
    sde = SDE(system, symbols=[S, v, rho, xi, kappa])
    assert expand(sde.generator(S * v)) == rho * xi * S - kappa * S * v


@pytest.mark.parametrize(
    ("latex", "cause"),
    [
        ("x = 1", "one equation for each state"),
        ("dX = X dt + dN", "no equation, and no rate"),
        (r"dX = X + \sigma dW", "one differential"),
        (r"dX = a^\top b dt + dW", "vectors"),
    ],
)
def test_what_is_no_diffusion_is_refused(latex, cause):
    with pytest.raises(InputError, match=cause):
        SDE(latex)
