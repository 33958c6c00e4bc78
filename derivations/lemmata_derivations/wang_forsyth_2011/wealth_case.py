"""Sections 2 and 3: the three strategies, and the HJB equation of the wealth case."""

from functools import cache

from sympy import Expr, exp, sqrt

from lemmata import SDE

from .model import (
    STOCK,
    T,
    at_horizon,
    at_zero,
    embedded,
    gamma,
    in_tau,
    lam,
    p,
    paper,
    pi,
    pre_commitment,
    quadratic_variation,
    r,
    t,
    tau,
    variance_rate,
    w,
    w0,
    wealth,
)

process = paper.section()
process.let("W", w)
process.state("2.1", STOCK, note="This is the model. Every reference of the wealth case is derived from it.")
process.claim(
    "2.2", r"dW = [(r + p\xi\sigma)W + \pi]dt + p\sigma W dZ_1", same_as=wealth.equation(w), using=["2.1"]
)
paper.state("2.3", r"E^p_{t,w}[\cdot], \ Var^p_{t,w}[\cdot] \text{ or } \operatorname{Std}^p_{t,w}[\cdot]")
paper.state(
    "2.4",
    r"\mathcal{V}(w,t) = \sup_{p(s \ge t, W(s))} \left\{ E^p_{t,w}[W(T)] - \lambda Var^p_{t,w}[W(T)] \mid W(t) = w \right\}",
)
paper.state(
    "2.5",
    r"\mathcal{V}(w,t+\Delta t) = \sup_{p(s \ge t+\Delta t,W(s))} \left\{ E^p_{t+\Delta t,w}[W(T)] - \lambda Var^p_{t+\Delta t,w}[W(T)] \mid W(t+\Delta t) = w \right\}",
)


def regret() -> Expr:
    """The amount in the stock at (t, w) by the plan made at time 0, less that by a plan made afresh at t."""
    amount = w * embedded().policy[p].subs(gamma, pre_commitment().target)
    return amount - amount.subs(t, 0).subs({w0: w, T: T - t}, simultaneous=True)


paper.state("2.6", r"p_t^*(s, W(s)) \neq p_{t+\Delta t}^*(s, W(s))", part="in general")
paper.claim(
    "2.6",
    r"D = -\frac{\xi}{\sigma}",
    part="with bankruptcy allowed",
    quoted=False,
    equals=lambda: regret().diff(w),
    note="D is the slope in wealth of the gap between the amounts that the two plans"
    " invest. So for a non-zero xi the plans agree at one wealth only.",
)
paper.state(
    "2.7",
    r"\inf_{p(s \ge t, W(s))} \left\{ E_{t,w}^p \left[\left(W(T) - \frac{\gamma(t, w)}{2} \right)^2 \right] \mid W(t) = w \right\}",
)
paper.state("2.8", r"p_t^*(s, W(s)) = p_{t'}^*(s, W(s)) \; ; \; s \ge t', \; t' \in [t, T]")

paths = paper.section()
paths.functions("W", of=t)
paths.functions("p", of=(t, w))
driven = paths.section(
    assume=[
        r"Z \text{ is a Brownian motion}",
        r"dW_t = [(r + p(t, W_t)\xi\sigma)W_t + \pi]dt + p(t, W_t)\sigma W_t dZ_t",  # (2.2)
    ]
)
driven.let("W(t)", "W_t")
driven.claim("2.9", r"(dW_t)^2 = (p(t, W(t))\sigma W(t))^2 dt", using=["2.2"])
driven.claim(
    "2.10", r"\int_{t}^{T} (dW_{s})^{2} = \int_{t}^{T} (\sigma p(s, W(s))W(s))^{2} ds", using=["2.9"]
)
driven.claim(
    "2.11",
    r"\int_{t}^{T} (e^{r(T-s)} dW_s)^2 = \int_{t}^{T} (e^{r(T-s)} \sigma p(s, W(s)) W(s))^2 ds",
    using=["2.9"],
)
paper.state(
    "2.12",
    r"\mathcal{V}(w,t) = \sup_{p(s \ge t, W(s))} E_{t,w}^p \bigg\{ W(T) - \lambda \int_t^T (e^{r(T-s)} \sigma p(s, W(s)) W(s))^2 ds \ | \ W(t) = w \bigg\}",
)
paper.state(
    "2.13",
    r"p_t^*(s, W(s)) = p_{t'}^*(s, W(s)) \; ; \; s \ge t', \; t' \in [t, T]",
    note="This is the principle of dynamic programming, which the derivation of (3.3) takes on trust.",
)

paper.state("3.1", r"\mathbb{P} := \text{the set of all admissible controls } p(t, W(t))", quoted=False)
paper.state(
    "3.2",
    r"\mathcal{V}(w,t) = \sup_{p \in \mathbb{P}} E_{t,w}^p \left\{ W(T) - \lambda \int_t^T (e^{r(T-s)} \sigma p(s, W(s)) W(s))^2 ds \mid W(t) = w \right\}",
)

pde = paper.section()
V, G, F = pde.functions("V G F", of=(w, tau))
hjb = quadratic_variation(wealth)
J = hjb.value
pde.let(r"\mu_w^p", wealth.drift[w])
pde.let(r"\sigma_w^p", wealth.diffusion[w][0])
pde.claim(
    "3.3",
    r"V_{\tau} = \sup_{p \in \mathbb{P}} \left\{ \mu_w^p V_w + \frac{1}{2} (\sigma_w^p)^2 V_{ww} - \lambda (e^{r\tau} \sigma p w)^2 \right\}",
    same_as=in_tau(hjb.equation, J, V),
    using=["2.2", "3.2"],
)
pde.claim("3.4", r"V(w,0) = w", same_as=in_tau(hjb.terminal, J, V), using=["3.2"])
pde.claim("3.5", r"\mu_w^p = \pi + w(r + p\sigma\xi)", part="drift", using=["2.2"])
pde.claim("3.5", r"(\sigma_w^p)^2 = (p\sigma w)^2", part="variance", using=["2.2"])
pde.claim(
    "3.6",
    r"G_{\tau} = \left\{ \mu_w^p G_w + \frac{1}{2} (\sigma_w^p)^2 G_{ww} \right\}",
    same_as=in_tau(wealth.backward(J), J, G),
    using=["2.2"],
)
pde.claim("3.7", r"G(w,0) = w", same_as=at_horizon(wealth, w, G))

# By (3.8), with M for the expected final wealth and Q for the expected quadratic variation.
totals = paper.section()
M, Q = totals.symbols("M Q")
totals.functions("V G F", of=(w, tau))
totals.state(
    "3.8",
    r"V(\hat{w}_{0},T) = E_{t=0,\hat{w}_{0}}^{p^{*}} \left\{ W(T) - \lambda \int_{0}^{T} (e^{r(T-s)} \sigma p^{*}(s,W(s))W(s))^{2} ds \mid W(0) = \hat{w}_{0} \right\}",
    part="V",
)
totals.state(
    "3.8",
    r"G(\hat{w}_{0},T) = E_{t=0,\hat{w}_{0}}^{p^{*}} \left\{ W(T) \mid W(0) = \hat{w}_{0} \right\}",
    part="G",
)
totals.let(r"V(\hat{w}_0, T)", M - lam * Q)
totals.let(r"G(\hat{w}_0, T)", M)
totals.claim(
    "3.9",
    r"(G(\hat{w}_0, T) - V(\hat{w}_0, T)) / \lambda",
    equals=Q,
    using=["3.8"],
    note="Q is the expected quadratic variation, and M the expected final wealth.",
)

pde.claim(
    "3.10",
    r"F_{\tau} = \{\mu_w^p F_w + \frac{1}{2} (\sigma_w^p)^2 F_{ww} \}",
    same_as=in_tau(wealth.backward(J), J, F),
    using=["2.2"],
)
pde.claim("3.11", r"F(w,0) = w^2", same_as=at_horizon(wealth, w**2, F))
paper.state(
    "3.12",
    r"\hat{\mathbb{D}} := \text{a finite computational domain which approximates the set } \mathbb{D}",
    quoted=False,
)
paper.state("3.13", r"V(w \to \pm \infty, \tau) \simeq H_1(\tau)w^2", part="V")
paper.state("3.13", r"G(w \to \pm \infty, \tau) \simeq J_1(\tau)w", part="G")
paper.state("3.13", r"F(w \to \pm \infty, \tau) \simeq I_1(\tau)w^2", part="F")

# Under a constant control the state is a geometric Brownian motion with contributions.
far = paper.section(assume=[r"k_2 \geq 0"])
k1, k2 = far.symbols("k_1 k_2")
far.typical({k1: "0.0795", k2: "0.0225"})  # at p = 1
constant = SDE(drift={w: pi + k1 * w}, diffusion={w: [sqrt(k2) * w]}, time=t)


@cache
def leading(payoff: Expr, power: int, running: Expr | int = 0) -> Expr:
    """Return the term in w^power of an expectation under a constant control."""
    value = constant.expectation(payoff, horizon=T, running=running).value
    return (value.diff(w, power) / power).subs(t, T - tau) * w**power


paper.claim("after 3.14", r"k_1 = r + p\sigma\xi", part="k_1", equals=wealth.drift[w].diff(w), using=["3.5"])
paper.claim(
    "after 3.14", r"k_2 = (p\sigma)^2", part="k_2", equals=variance_rate(wealth) / w**2, using=["3.5"]
)
far.claim(
    "3.14",
    r"V(w \to \pm \infty, \tau) \simeq \frac{\lambda e^{r\tau} k_2}{2k_1 + k_2} (1 - e^{(2k_1 + k_2)\tau}) w^2",
    via=r"V = \frac{\lambda e^{r\tau} k_2}{2k_1 + k_2} (1 - e^{(2k_1 + k_2)\tau}) w^2",
    part="V",
    equals=lambda: leading(w, 2, -lam * exp(2 * r * (T - t)) * variance_rate(constant)),
    using=["3.3", "3.4", "3.13"],
    note="The printed form is right at r = 0. It sets only a distant boundary value, and the paper's tables do not depend on it.",
)
far.claim(
    "3.14",
    r"G(w \to \pm \infty, \tau) \simeq e^{k_1 \tau} w",
    via=r"G = e^{k_1 \tau} w",
    part="G",
    equals=lambda: leading(w, 1),
    using=["3.6", "3.7"],
)
far.claim(
    "3.14",
    r"F(w \to \pm \infty, \tau) \simeq e^{(2k_1 + k_2)\tau} w^2",
    via=r"F = e^{(2k_1 + k_2)\tau} w^2",
    part="F",
    equals=lambda: leading(w**2, 2),
    using=["3.10", "3.11"],
)

paper.state("3.15", r"\hat{\mathbb{D}} = [w_{\min}, w_{\max}]")
paper.state("3.16", r"\hat{\mathbb{D}} = [0, w_{\max}]")
pde.claim(
    "3.17",
    r"V_{\tau}(0,\tau) &= \pi V_{w}",
    via=r"V_{\tau} = \pi V_{w}",
    part="V",
    same_as=at_zero(hjb.hamiltonian, J, V),
    using=["3.3"],
)
pde.claim(
    "3.17",
    r"G_{\tau}(0,\tau) &= \pi G_{w}",
    via=r"G_{\tau} = \pi G_{w}",
    part="G",
    same_as=at_zero(wealth.generator(J), J, G),
    using=["3.6"],
)
pde.claim(
    "3.17",
    r"F_{\tau}(0,\tau) &= \pi F_{w}",
    via=r"F_{\tau} = \pi F_{w}",
    part="F",
    same_as=at_zero(wealth.generator(J), J, F),
    using=["3.10"],
)
paper.unchecked(
    "Remark 3.4, on when zero wealth is attainable, and the rate at which the amount invested vanishes there (Remark 6.1)."
)
paper.state("3.18", r"\hat{\mathbb{D}} = [0, w_{\max}]")
paper.state(
    "Table 1",
    r"\mathbb{P} = (-\infty, +\infty), \quad [0, +\infty) \quad \text{or} \quad [0, p_{\max}]",
    quoted=False,
    note="It lists the three constraints.",
)
process.claim(
    "3.19",
    r"dW = (r + p\xi\sigma)Wdt + p\sigma WdZ_1",
    same_as=wealth.subs({pi: 0}).equation(w),
    using=["2.2"],
)
