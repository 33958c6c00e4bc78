"""Section 4: the ratio of wealth to income."""

from sympy import exp, sqrt

from .model import (
    SALARY,
    STOCK,
    T,
    at_horizon,
    at_zero,
    idle_rate,
    in_tau,
    lam,
    paper,
    quadratic_variation,
    r,
    ratio,
    salaried,
    t,
    tau,
    variance_rate,
    w,
    x,
)
from .wealth_case import constant, k1, k2, leading

process = paper.section()
process.let("W", w)
process.let("X", x)
process.state("4.1", STOCK)
process.state("4.2", SALARY, note="With (4.1), this is the model of the wealth-to-income case.")
process.claim(
    "4.3",
    r"dW = (r + p\xi\sigma)W dt + p\sigma W dZ_1 + \pi Y dt",
    same_as=salaried.equation(w),
    using=["4.1"],
)
process.claim(
    "4.4",
    r"dX = [\pi + X(-\mu_Y + p\sigma(\xi - \sigma_{Y_1}) + \sigma_{Y_0}^2 + \sigma_{Y_1}^2)]dt -\sigma_{Y_0} X dZ_0 + X(p\sigma - \sigma_{Y_1}) dZ_1",
    same_as=ratio.equation(x),
    using=["4.2", "4.3"],
    quoted=False,
    note="The paper prints it on two lines, with its number between them.",
)
process.claim(
    "4.5",
    r"\mu_X^p = \pi + X(-\mu_Y + p\sigma(\xi - \sigma_{Y_1}) + \sigma_{Y_0}^2 + \sigma_{Y_1}^2)",
    part="drift",
    equals=ratio.drift[x],
    using=["4.4"],
)
process.claim(
    "4.5",
    r"X^2(\sigma_{Y_0}^2 + (p\sigma - \sigma_{Y_1})^2)",
    part="variance",
    equals=variance_rate(ratio),
    using=["4.4"],
)
paper.state(
    "4.6",
    r"\mathcal{V}(x,t) = \sup_{p \in \mathbb{P}} E_{t,x}^p \bigg\{ X(T) - \lambda \int_t^T e^{2r'(T-s)} (\sigma_X^p)^2 ds \mid X(t) = x \bigg\}",
)

pde = paper.section()
(r_prime,) = pde.symbols("r'")
pde.let(r_prime, idle_rate(ratio))
pde.claim(
    "after 4.6",
    r"r' = -\mu_Y + \sigma_{Y_0}^2 + \sigma_{Y_1}^2",
    using=["4.4"],
    note="It is the ratio's rate of growth with nothing in the stock, as the text says.",
)
V, G, F = pde.functions("V G F", of=(x, tau))
hjb = quadratic_variation(ratio)
J = hjb.value
pde.let(r"\mu_x^p", ratio.drift[x])
pde.let(r"\sigma_x^p", sqrt(sum(each**2 for each in ratio.diffusion[x])))
pde.claim(
    "4.7",
    r"V_{\tau} = \sup_{p \in \mathbb{P}} \left\{ \mu_x^p V_x + \frac{1}{2} (\sigma_x^p)^2 V_{xx} - \lambda e^{2r'\tau} (\sigma_x^p)^2 \right\}",
    same_as=in_tau(hjb.equation, J, V),
    using=["4.4", "4.6"],
)
pde.claim("4.8", r"V(x,0) = x", same_as=in_tau(hjb.terminal, J, V), using=["4.6"])
pde.claim(
    "4.9",
    r"G_{\tau} = \{\mu_x^p G_x + \frac{1}{2} (\sigma_x^p)^2 G_{xx} \}",
    same_as=in_tau(ratio.backward(J), J, G),
    using=["4.4"],
)
pde.claim(
    "4.10",
    r"F_{\tau} = \{\mu_x^p F_x + \frac{1}{2} (\sigma_x^p)^2 F_{xx} \}",
    same_as=in_tau(ratio.backward(J), J, F),
    using=["4.4"],
)
pde.claim("4.11", r"G(x,0) = x", same_as=at_horizon(ratio, x, G))
pde.claim("4.12", r"F(x,0) = x^2", same_as=at_horizon(ratio, x**2, F))
pde.claim(
    "4.13",
    r"V_{\tau}(0,\tau) &= \pi V_x",
    via=r"V_{\tau} = \pi V_x",
    part="V",
    same_as=at_zero(hjb.hamiltonian, J, V),
    using=["4.7"],
)
pde.claim(
    "4.13",
    r"G_{\tau}(0,\tau) &= \pi G_x",
    via=r"G_{\tau} = \pi G_x",
    part="G",
    same_as=at_zero(ratio.generator(J), J, G),
    using=["4.9"],
)
pde.claim(
    "4.13",
    r"F_{\tau}(0,\tau) &= \pi F_x",
    via=r"F_{\tau} = \pi F_x",
    part="F",
    same_as=at_zero(ratio.generator(J), J, F),
    using=["4.10"],
)

paper.claim(
    "after 4.13",
    r"k_1 = -\mu_Y + p\sigma(\xi - \sigma_{Y_1}) + \sigma_{Y_0}^2 + \sigma_{Y_1}^2",
    part="k_1",
    equals=ratio.drift[x].diff(x),
    using=["4.5"],
)
paper.claim(
    "after 4.13",
    r"k_2 = \sigma_{Y_0}^2 + (p\sigma - \sigma_{Y_1})^2",
    part="k_2",
    equals=variance_rate(ratio) / x**2,
    using=["4.5"],
)

far = paper.section(assume=[r"k_2 \geq 0"])
far.symbols("k_1 k_2 r'")
far.typical({k1: "0.035", k2: "0.025", r_prime: "0.005"})  # at p = 1
far.claim(
    "after 4.13",
    r"V = \frac{\lambda e^{r'\tau} k_2}{2k_1 + k_2} (1 - e^{(2k_1 + k_2)\tau}) x^2",
    part="V",
    equals=lambda: leading(w, 2, -lam * exp(2 * r_prime * (T - t)) * variance_rate(constant)).subs(w, x),
    using=[("3.14", "V")],
    step=lambda printed: printed["3.14", "V"].rhs.subs({w: x, r: r_prime}),
    quoted=False,
    note="The text carries (3.14) over, with x for w and r' for r.",
)
