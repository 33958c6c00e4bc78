"""Section 5: targets against risk aversion, and the probability of ruin, (45)–(53)."""

from sympy import erfc, exp, sqrt

from lemmata_derivations.menoncin_vigna.efficiency import flat
from lemmata_derivations.menoncin_vigna.model import (
    D,
    P,
    T,
    alpha,
    gamma,
    highest_ruin,
    kappa,
    line,
    mean,
    paper,
    q,
    ruin,
    short_gap,
    short_log,
    t,
    v,
    value,
    variance_log,
    w_s,
    x,
    x0,
)
from lemmata_derivations.menoncin_vigna.problem import best_target

short = paper.section(assume=["P > 0", "v > 0"])
short.functions("B", of=(t, T))
short.let("B(0,T)", P)
short.let(r"\mathbb{V}_0[\Lambda(0,T)]", v)
short.let(r"\mathbb{E}_0[\Lambda(0,T)]", short_log)
short.let("D(0,r_0)", short_gap + x0)
short.let(r"\chi_T", line.intercept)
short.let(r"\mathbb{E}_0[X^*(T)]", mean)

by_aversion = short.section(assume=[r"\alpha > 0"])
by_aversion.let(r"\gamma", best_target)
by_aversion.claim(
    "after 44", r"\gamma = \frac{1}{2\alpha} + \mathbb{E}_0[X^*(T)]", part="target", using=["17", "18"]
)
by_aversion.claim(
    "45",
    r"\frac{1}{2\alpha} = \frac{D(0,r_0) - x_0}{B(0,T)}e^{-\mathbb{V}_0[\Lambda(0,T)]}",
    using=["40", "after 44"],
)

either_sign = short.section(assume=[r"\alpha \neq 0"])
either_sign.let(r"\gamma", best_target)
either_sign.claim("46", r"\alpha > 0 \iff D(0,r_0) > x_0", using=["45"])
holding = paper.section()
holding.let("w_s^*", value.feedback[w_s].subs(D, x + q))
holding.claim(
    "Proposition 11",
    "w_s^* > 0",
    assume=["q > 0"],
    added=[r"\xi_s > 0", r"\sigma_s > 0"],
    quoted=False,
    using=["30", "46"],
    note="The amount in the stock, where q = D − X* has the sign that Remark 6 and (46) give it. "
    "The proposition does not say that ξ_s/σ_s is positive, and needs it.",
)
either_sign.claim(
    "47",
    r"\alpha > 0 \iff \gamma > \chi_T",
    using=["42", "46"],
)
by_aversion.claim("48", r"\alpha = \frac{e^{\mathbb{V}_0[\Lambda(0,T)]}}{2(\gamma - \chi_T)}", using=["45"])
by_aversion.let(r"\hat{\alpha}", alpha)
by_aversion.let(r"\hat{\gamma}", best_target)
by_aversion.claim(
    "49", r"\hat{\alpha} = \frac{e^{\mathbb{V}_0[\Lambda(0,T)]}}{2(\hat{\gamma} - \chi_T)}", using=["48"]
)
by_aversion.claim(
    "50", r"\hat{\gamma} = \chi_T + \frac{e^{\mathbb{V}_0[\Lambda(0,T)]}}{2\hat{\alpha}}", using=["48"]
)

# By (33), the final wealth is a function of the normal variable Λ(0, T).
ruined = short.section(assume=[r"L \sim N(m, v) \text{ with variance } v"])
L, m = ruined.symbols("L m")
ruined.functions(r"\Lambda", of=(t, T))
ruined.let(r"\Lambda(0,T)", L)
ruined.let("X^*(T)", gamma - short_gap * exp(L))
ruined.claim(
    "after 50",
    r"\mathbb{P}\{X^*(T)<0\} = \mathbb{P}\left\{\Lambda(0,T) > \ln\frac{\gamma}{D(0,r_0) - x_0}\right\}",
    assume=[r"\gamma > 0", "D(0,r_0) > x_0"],
    using=["33"],
)
ruined.let(r"\gamma", kappa * line.intercept)
ruined.claim(
    "51",
    r"\mathbb{P}\{X^*(T)<0\} = \mathbb{P}\left\{\Lambda(0,T) > -\ln B(0,T) + \ln\left(1+\frac{1}{\kappa-1}\right)\right\}",
    assume=[r"\kappa > 1", r"\chi_T > 0"],
    using=["33", "42"],
    note="χ_T is the fund that the riskless policy gives. At κ = 1 the threshold is read as infinite.",
)
BOUND = r"\Phi\left(\frac{\ln B(0,T) + \mathbb{E}_0[\Lambda(0,T)]}{\sqrt{\mathbb{V}_0[\Lambda(0,T)]}}\right)"
short.let(r"\Phi(q)", erfc(-q / sqrt(2)) / 2)
short.claim(
    "52",
    rf"\mathbb{{P}}\{{X^*(T)<0\}} = {BOUND}",
    equals=highest_ruin,
    using=["51"],
    note="The limit of (51) as κ grows.",
)

short.let("p", ruin)
RANGE = rf"\left[0, {BOUND}\right)"
short.claim(
    "53",
    RANGE,
    part="lower end",
    via=r"\lim_{\kappa \to 1^+} p = 0",
    using=["51"],
    note="p is the probability of ruin.",
)
short.claim(
    "53",
    RANGE,
    part="upper end",
    via=rf"\lim_{{\kappa \to \infty}} p = {BOUND}",
    using=["52"],
    note="p is the probability of ruin.",
)
short.claim(
    "53",
    RANGE,
    part="in between",
    via=r"\frac{\partial p}{\partial \kappa} > 0",
    assume=[r"\kappa > 1"],
    using=["51"],
    note="The probability of ruin p rises with κ, so it takes each value between the ends once.",
)
short.claim(
    "after 53",
    r"\left[0, \Phi\left(-\frac{3}{2}\sqrt{\xi_s^2 T}\right)\right)",
    via=r"\Phi\left(-\frac{3}{2}\sqrt{\xi_s^2 T}\right)",
    equals=highest_ruin.subs(v, variance_log.subs(flat)),
    using=["53"],
)
