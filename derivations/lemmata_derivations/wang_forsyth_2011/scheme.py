"""Section 5 and the appendix: the finite-difference scheme."""

from typing import Any

from sympy import Expr, Symbol, finite_diff_weights, sqrt

from lemmata import SDE, maximize

from . import ratio_case, wealth_case
from .model import T, in_tau, p, paper, ratio, t, tau, variance_rate, w, wealth, x

paper.state("5.1", r"\mathcal{L}^p V \equiv a(z, p) V_{zz} + b(z, p) V_z")


def running(hjb: Any, sde: SDE) -> Expr:
    """Return what a Hamiltonian holds besides the generator."""
    return (hjb.hamiltonian - sde.generator(hjb.value)).expand().subs(t, T - tau)


first, second = wealth_case.pde, ratio_case.pde
first.claim("5.2", r"a(z,p) = \frac{1}{2} (\sigma_w^p)^2", part="a", equals=variance_rate(wealth) / 2)
first.claim("5.2", r"b(z,p) = \mu_w^p", part="b", equals=wealth.drift[w])
first.claim(
    "5.2",
    r"d(z,p,\tau) = -\lambda (e^{r\tau} \sigma p w)^2",
    part="d",
    equals=running(wealth_case.hjb, wealth),
)
second.claim("5.3", r"a(z,p) = \frac{1}{2} (\sigma_x^p)^2", part="a", equals=variance_rate(ratio) / 2)
second.claim("5.3", r"b(z,p) = \mu_x^p", part="b", equals=ratio.drift[x])
second.claim(
    "5.3",
    r"d(z,p,\tau) = -\lambda e^{2r'\tau} (\sigma_x^p)^2",
    part="d",
    equals=running(ratio_case.hjb, ratio),
)

# Either case is an SDE with drift b and variance 2a, and the running reward d.
general = paper.section()
(z,) = general.symbols("z")
a, b = general.functions("a b", of=(z, p))
(d,) = general.functions("d", of=(z, p, tau))
V, G, F = general.functions("V G F", of=(z, tau))
either = SDE(drift={z: b}, diffusion={z: [sqrt(2 * a)]}, time=t)
hjb = maximize(z, either, control=p, horizon=T, running=d.subs(tau, T - t), value="J")
J = hjb.value
general.claim(
    "5.4",
    r"V_{\tau} = \sup_{p \in \mathbb{P}} \{ \mathcal{L}^p V + d(z, p, \tau) \}",
    via=r"V_{\tau} = \sup_{p} \{ a(z, p) V_{zz} + b(z, p) V_z + d(z, p, \tau) \}",
    same_as=in_tau(hjb.equation, J, V),
    using=["5.1"],
)
general.claim(
    "5.5",
    r"G_{\tau} = \{ \mathcal{L}^{p} G \}_{p=p^{*}}",
    via=r"G_{\tau} = a(z, p) G_{zz} + b(z, p) G_z",
    same_as=in_tau(either.backward(J), J, G),
    using=["5.1"],
)
general.claim(
    "5.6",
    r"F_{\tau} = \{\mathcal{L}^{p}F\}_{p=p^{*}}",
    via=r"F_{\tau} = a(z, p) F_{zz} + b(z, p) F_z",
    same_as=in_tau(either.backward(J), J, F),
    using=["5.1"],
)

paper.state(
    "5.7",
    r"(\mathcal{L}_{h}^{P^{n+1}}V^{n+1})_{i} = \alpha_{i}^{n+1}V_{i-1}^{n+1} + \beta_{i}^{n+1}V_{i+1}^{n+1} - (\alpha_{i}^{n+1} + \beta_{i}^{n+1})V_{i}^{n+1}",
)
paper.state(
    "5.8",
    r"\frac{V_i^{n+1} - V_i^n}{\Delta \tau} = \sup_{P^{n+1} \in \hat{P}} \left\{ (\mathcal{L}_h^{P^{n+1}} V^{n+1})_i + d(z_i, [P^{n+1}]_i, \tau) \right\}",
    note="The time in d has no index. Tables 3 and 6 are reproduced with that of step n + 1.",
)
paper.state(
    "5.9", r"\frac{G_i^{n+1} - G_i^n}{\Delta \tau} = \left\{ (\mathcal{L}_h^{P^{n+1}} G^{n+1})_i \right\}"
)
paper.state(
    "5.10", r"\frac{F_i^{n+1} - F_i^n}{\Delta \tau} = \left\{ (\mathcal{L}_h^{P^{n+1}} F^{n+1})_i \right\}"
)
paper.unchecked(
    "The convergence of the scheme to the viscosity solution (section 5.1), which the paper cites."
)

paper.state(
    "A.1",
    r"a_i^{n+1} = a(z_i, p_i^n), \ b_i^{n+1} = b(z_i, p_i^n), \ c_i^{n+1} = c(z_i, p_i^n)",
    note="The paper defines no c, and uses none.",
)
appendix = paper.section(assume=[r"z_{i-1} < z_i < z_{i+1}", r"a_i^n \geq 0"])
left, here, right, a_i, b_i = appendix.symbols(r"z_{i-1} z_i z_{i+1} a_i^n b_i^n")


def weight(node: Symbol, slope_from: list[Symbol]) -> Expr:
    """Return a node's weight in a V_zz + b V_z: the curvature of a parabola, and the slope of a chord."""
    nodes = [left, here, right]
    curvature = dict(zip(nodes, finite_diff_weights(2, nodes, here)[2][-1], strict=True))
    slope = dict(zip(slope_from, finite_diff_weights(1, slope_from, here)[1][-1], strict=True))
    return a_i * curvature[node] + b_i * slope.get(node, 0)


CENTRAL, FORWARD, BACKWARD = [left, right], [here, right], [left, here]
ALPHA = r"\left[\frac{2a_{i}^{n}}{(z_{i}-z_{i-1})(z_{i+1}-z_{i-1})} + \max(0, \frac{-b_{i}^{n}}{z_{i}-z_{i-1}})\right]"
BETA = r"\left[\frac{2a_{i}^{n}}{(z_{i+1}-z_{i})(z_{i+1}-z_{i-1})} + \max(0, \frac{b_{i}^{n}}{z_{i+1}-z_{i}})\right]"

appendix.claim(
    "A.2",
    r"\alpha_{i,central}^{n} = \left[\frac{2a_{i}^{n}}{(z_{i}-z_{i-1})(z_{i+1}-z_{i-1})} - \frac{b_{i}^{n}}{z_{i+1}-z_{i-1}}\right]",
    part="alpha",
    equals=weight(left, CENTRAL),
)
appendix.claim(
    "A.2",
    r"\beta_{i,central}^{n} = \left[\frac{2a_{i}^{n}}{(z_{i+1}-z_{i})(z_{i+1}-z_{i-1})} + \frac{b_{i}^{n}}{z_{i+1}-z_{i-1}}\right]",
    part="beta",
    equals=weight(right, CENTRAL),
)
appendix.claim("A.3", ALPHA, part="alpha, forward", equals=weight(left, FORWARD), assume=["b_i^n > 0"])
appendix.claim("A.3", BETA, part="beta, forward", equals=weight(right, FORWARD), assume=["b_i^n > 0"])
appendix.claim("A.3", ALPHA, part="alpha, backward", equals=weight(left, BACKWARD), assume=["b_i^n < 0"])
appendix.claim("A.3", BETA, part="beta, backward", equals=weight(right, BACKWARD), assume=["b_i^n < 0"])

# The scheme is monotone where both weights are non-negative. The paper leaves the conditions to its reference [29].
signs = appendix.section()
signs.let(r"\alpha", weight(left, CENTRAL))
signs.let(r"\beta", weight(right, CENTRAL))
signs.claim(
    "after A.2",
    r"\alpha \geq 0",
    part="alpha, fine grid",
    assume=[r"2 a_i^n \geq b_i^n (z_i - z_{i-1})"],
    quoted=False,
)
signs.claim(
    "after A.2",
    r"\alpha < 0",
    part="alpha, coarse grid",
    assume=[r"2 a_i^n < b_i^n (z_i - z_{i-1})"],
    quoted=False,
)
signs.claim(
    "after A.2",
    r"\beta \geq 0",
    part="beta, fine grid",
    assume=[r"2 a_i^n \geq -b_i^n (z_{i+1} - z_i)"],
    quoted=False,
)
signs.claim(
    "after A.2",
    r"\beta < 0",
    part="beta, coarse grid",
    assume=[r"2 a_i^n < -b_i^n (z_{i+1} - z_i)"],
    quoted=False,
)
appendix.claim("after A.3", ALPHA + r" \geq 0", part="alpha", quoted=False)
appendix.claim("after A.3", BETA + r" \geq 0", part="beta", quoted=False)
