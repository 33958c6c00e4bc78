"""Section 4: the optimal fund, its mean and variance, and the efficient frontier, (31)–(44)."""

from functools import cache

from sympy import Expr, exp, sqrt

from lemmata_derivations.menoncin_vigna.model import (
    LONG,
    START,
    D,
    I,
    L,
    P,
    T,
    a,
    bond_return,
    distance,
    gamma,
    line,
    log_discount,
    mean_log,
    optimal,
    paper,
    q,
    r,
    sigma_r,
    t,
    today,
    v,
    value,
    variance_log,
    x,
    x0,
    xi_r,
    xi_s,
)
from lemmata_derivations.menoncin_vigna.notation import (
    ON_PATHS,
    along_path,
    by_components,
    on_paths,
    with_vectors,
)

paper.functions("X^*", of=t)
paper.functions(r"\Lambda", of=(t, T))
paper.functions(r"\mathbb{V}_0", of=x)

moving = paper.section()
moving.let("X^*", x)
vectors = with_vectors(moving)
vectors.claim(
    "31",
    r"dX^* = \left(X^*r + c - (X^*-D)\xi^\top\xi + \left(D_r - (X^*-D)2g\right)\xi^\top\omega\right)dt"
    r" + \left(-(X^*-D)\xi^\top + \left(D_r - (X^*-D)2g\right)\omega^\top\right)dW(t)",
    same_as=optimal.equation(x),
    using=["14", "30"],
    note="Each Dr of the scan is taken as the derivative in r, and each (X* − D) 2g as a product, not a square.",
)


@cache
def relative() -> Expr:
    return optimal.ito(x - D).differential.subs(value.rates) / (x - D)


vectors.claim(
    "32",
    r"\frac{d(X^*-D)}{X^*-D} = \left(r - \xi^\top\xi - 2g\xi^\top\omega\right)dt + \left(-\xi^\top - 2g\omega^\top\right)dW(t)",
    equals=relative,
    using=["26", "31"],
)
moving.claim(
    "Remark 7",
    **by_components(
        r"\frac{d(X^*-D)}{X^*-D} = r\,dt + \left(-\xi^\top - 2g\omega^\top\right)dW^{\mathbb{Q}}(t)"
    ),
    equals=relative,
    using=["7", "10", "32"],
)
paper.state(
    "33",
    r"\frac{X^*(T) - D(T,r)}{X^*(0) - D(0,r)} = e^{\Lambda(0,T)}",
    note="It names Λ. What Λ is, is claimed in (34).",
)

paths = on_paths(paper)
paths.claim(
    "34",
    **by_components(
        r"\Lambda(0,T) = \int_0^T\left(r(t) - \frac{3}{2}\xi^\top\xi - 4g(t,T)\omega^\top\xi - 2g^2(t,T)\omega^\top\omega\right)dt"
        r" + \int_0^T\left(-\xi^\top - 2g(t,T)\omega^\top\right)dW(t)"
        r" = \left(b-\frac{3}{2}\xi^\top\xi\right)T + (r_0-b)\frac{1-e^{-aT}}{a} - 2\int_0^T\left(2g(t,T)\omega^\top\xi + g^2(t,T)\omega^\top\omega\right)dt"
        r" - \int_0^T\left(\xi^\top + g(t,T)\omega^\top\right)dW(t)"
    ),
    equals=lambda: along_path(distance, L, START).subs(t, T),
    using=["2", "32"],
    note=ON_PATHS,
)

full = paper.section()
full.let(r"\mathbb{E}_0[\Lambda(0,T)]", mean_log)
full.let(r"\mathbb{V}_0[\Lambda(0,T)]", variance_log)
full.let("B(t,T)", exp(log_discount))  # from here on, bonds are priced at time 0
full.let("D(t,r)", value[D])
full.claim(
    "35",
    **by_components(
        r"\mathbb{E}_0[\Lambda(0,T)] = \left(b-\frac{3}{2}\xi^\top\xi\right)T + (r_0-b)\frac{1-e^{-aT}}{a} - 2\int_0^T\left(2g(t,T)\omega^\top\xi + g^2(t,T)\omega^\top\omega\right)dt"
        r" = \left(b-\frac{3}{2}\xi^\top\xi\right)T + (r_0-b)\frac{1-e^{-aT}}{a}"
        r" - \frac{\left(4a^2\sigma_r\xi_r + 2a\sigma_r^2\right)T - 4a\sigma_r\xi_r - 3\sigma_r^2 + \left(4a\sigma_r\xi_r + 4\sigma_r^2\right)e^{-aT} - \sigma_r^2e^{-2aT}}{a^3}"
    ),
    using=["34"],
)
full.claim(
    "36",
    **by_components(
        r"\mathbb{V}_0[\Lambda(0,T)] = \int_0^T\left(\xi^\top + g(t,T)\omega^\top\right)\left(\xi + g(t,T)\omega\right)dt"
        r" = \xi^\top\xi T + \int_0^T\left(2g(t,T)\omega^\top\xi + g^2(t,T)\omega^\top\omega\right)dt"
        r" = \xi^\top\xi T + \frac{1}{2a^3}\left[\left(4a^2\sigma_r\xi_r + 2a\sigma_r^2\right)T - 4a\sigma_r\xi_r - 3\sigma_r^2 + \left(4a\sigma_r\xi_r + 4\sigma_r^2\right)e^{-aT} - \sigma_r^2e^{-2aT}\right]"
    ),
    using=["34"],
)
full.claim(
    "Remark 8",
    r"\mathbb{E}_0^{\mathbb{Q}}\left[e^{\Lambda(0,T)}e^{-\int_0^T r(u)\,du}\right] = 1",
    equals=lambda: (
        distance.girsanov([xi_r, xi_s])
        .expectation(exp(L), horizon=T, discount=r)
        .value.subs(today)
        .subs(L, 0)
    ),
    using=["34"],
    note="The left side is derived by Feynman–Kac.",
)

# With the bond as numéraire, each price of risk falls by the bond's own volatility.
forward_prices = [xi_r - bond_return[1], xi_s - bond_return[2]]
forward = full.section()
forward.functions(r"W_r^{\mathbb{F}_T} W_s^{\mathbb{F}_T}", of=t)
forward.let(r"\theta_r", forward_prices[0])
forward.let(r"\theta_s", forward_prices[1])
forward.let(r"dW_r^{\mathbb{F}_T}(t)", r"\theta_r dt + dW_r(t)")
forward.let(r"dW_s^{\mathbb{F}_T}(t)", r"\theta_s dt + dW_s(t)")
forward.claim(
    "after 36",
    r"dW^{\mathbb{Q}}(t) = -g(t,T)\omega\,dt + dW^{\mathbb{F}_T}(t)",
    via=r"dW_r^{\mathbb{Q}}(t) = -g(t,T)\sigma_r dt + dW_r^{\mathbb{F}_T}(t), \quad dW_s^{\mathbb{Q}}(t) = dW_s^{\mathbb{F}_T}(t)",
)
forward.claim(
    "37",
    r"dW(t) = (-g(t,T)\omega - \xi)dt + dW^{\mathbb{F}_T}(t)",
    via=r"dW_r(t) = (-g(t,T)\sigma_r - \xi_r)dt + dW_r^{\mathbb{F}_T}(t), \quad dW_s(t) = -\xi_s dt + dW_s^{\mathbb{F}_T}(t)",
    using=["7", "10", "after 36"],
)
forward.let(
    r"\mathbb{E}_0^{\mathbb{F}_T}[\Lambda(0,T)]",
    lambda: distance.girsanov(forward_prices).moment(L, start=START).subs(t, T),
)
forward.claim(
    "38",
    r"e^{\mathbb{E}_0^{\mathbb{F}_T}[\Lambda(0,T)] + \frac{1}{2}\mathbb{V}_0[\Lambda(0,T)]} = \frac{1}{B(0,T)}",
    using=["Remark 8"],
)
forward.claim(
    "39",
    **by_components(
        r"\frac{e^{\mathbb{E}_0^{\mathbb{F}_T}[\Lambda(0,T)]}}{e^{\mathbb{E}_0[\Lambda(0,T)]}}"
        r" = e^{\int_0^T\left(\xi^\top + g(t,T)\omega^\top\right)\left(\xi + g(t,T)\omega\right)dt} = e^{\mathbb{V}_0[\Lambda(0,T)]}"
    ),
    using=["34", "37"],
)


@cache
def growth() -> Expr:
    """Return the mean of e^(qΛ) by Feynman–Kac, with no appeal to the normal law."""
    return distance.expectation(exp(q * L), horizon=T).value.subs(today).subs(L, 0)


def true_mean() -> Expr:
    return gamma - (D.subs(today) - x0) * growth().subs(q, 1)


def true_variance() -> Expr:
    return (D.subs(today) - x0) ** 2 * (growth().subs(q, 2) - growth().subs(q, 1) ** 2)


full.claim(
    "after 39",
    r"\mathbb{E}_0[X^*(T)] = \gamma - (D(0,r_0) - x_0)e^{\mathbb{E}_0[\Lambda(0,T)] + \frac{1}{2}\mathbb{V}_0[\Lambda(0,T)]}",
    part="mean",
    equals=true_mean,
    using=["33"],
)
full.claim(
    "after 39",
    r"\mathbb{V}_0[X^*(T)] = (D(0,r_0) - x_0)^2 e^{2\mathbb{E}_0[\Lambda(0,T)]}\left(e^{2\mathbb{V}_0[\Lambda(0,T)]} - e^{\mathbb{V}_0[\Lambda(0,T)]}\right)",
    part="variance",
    equals=true_variance,
    using=["33"],
)
full.claim(
    "40",
    r"\mathbb{E}_0[X^*(T)] = \gamma - \frac{D(0,r_0) - x_0}{B(0,T)}e^{-\mathbb{V}_0[\Lambda(0,T)]}",
    equals=true_mean,
    using=["38", "39", "after 39"],
)
full.claim(
    "41",
    r"\mathbb{V}_0[X^*(T)] = \left(\frac{D(0,r_0)-x_0}{B(0,T)}\right)^2\frac{e^{\mathbb{V}_0[\Lambda(0,T)]}-1}{e^{2\mathbb{V}_0[\Lambda(0,T)]}}",
    equals=true_variance,
    using=["38", "39", "after 39"],
)
full.claim("42", r"D(0,r_0) - x_0 = \gamma B(0,T) - \left(x_0 + c\int_0^T B(0,s)\,ds\right)", using=["27"])

straight = full.section(assume=["v > 0", "q \\geq 0"])
straight.let(r"\mathbb{V}_0[\Lambda(0,T)]", v)
straight.let(r"\mathbb{V}_0[X^*(T)]", q)
straight.claim(
    "43",
    r"\mathbb{E}_0[X^*(T)] = \frac{x_0 + c\int_0^T B(0,s)\,ds}{B(0,T)} + \sqrt{e^{\mathbb{V}_0[\Lambda(0,T)]}-1}\sqrt{\mathbb{V}_0[X^*(T)]}",
    equals=line.mean_at(sqrt(q)).xreplace({P: LONG[P], I: LONG[I]}),
    using=["40", "41", "42"],
    note="The efficient branch, γ ≥ χ_T. Here v is the variance of Λ, and q that of the final wealth.",
)
full.define("44", r"\chi_T \equiv \frac{x_0 + c\int_0^T B(0,s)\,ds}{B(0,T)}")

constant = on_paths(paper)
flat = {sigma_r: 0, xi_r: 0}
constant.claim(
    "after 44",
    r"\Lambda(0,T)|_{\sigma_r=a=0} = \left(r_0 - \frac{3}{2}\xi_s^2\right)T - \int_0^T \xi_s\,dW_s(t)",
    part="Λ",
    equals=lambda: along_path(distance.subs(flat).subs({a: 0}), L, START).subs(t, T),
    using=["34"],
    note=ON_PATHS,
)
paper.claim(
    "after 44",
    r"\mathbb{V}_0\left[\Lambda(0,T)|_{\sigma_r=a=0}\right] = \xi_s^2 T",
    part="variance",
    equals=lambda: distance.subs(flat).subs({a: 0}).variance(L, start=START).subs(t, T),
    using=["36"],
)
