"""Section 6.2: how the frontier moves with each parameter, (54), (55) and Table 2."""

from sympy import Rational

from lemmata_derivations.menoncin_vigna.model import (
    BASE,
    TEXT,
    T,
    intercept,
    line,
    log_discount,
    paper,
    s,
    sigma_r,
    slope,
    t,
    variance_log,
)

HERE = "Section 6.2"
BY_SLOPE = "The slope rises with v, the variance of Λ."
BY_TERM = "χ_T is x_0 e^{h(0)} + c times the integral of e^{h(s)}, where h(s) = ln B(0,s) − ln B(0,T), so it moves as h does."

statics = paper.section(assume=[r"\xi_r < 0"])
statics.assume(r"x_0 \geq 0", added=True)
statics.let(r"\chi_T", intercept)
statics.let("v", variance_log)
statics.let("h", log_discount.subs(T, s) - log_discount)
terms = statics.section(assume=[r"0 \leq s < T"])

sums = paper.section(assume=["P > 0", "I > 0"])
sums.let(r"\chi_T", line.intercept)
sums.claim(HERE, r"\frac{\partial \chi_T}{\partial x_0} > 0", part="item 1, intercept in x_0", quoted=False)
sums.claim(HERE, r"\frac{\partial \chi_T}{\partial c} > 0", part="item 1, intercept in c", quoted=False)
statics.claim(
    HERE,
    r"\frac{\partial v}{\partial x_0} = \frac{\partial v}{\partial c} = 0",
    part="item 1, slope",
    quoted=False,
    note=BY_SLOPE,
)
terms.claim(
    HERE, r"\frac{\partial h}{\partial r_0} > 0", part="item 2, intercept in r_0", quoted=False, note=BY_TERM
)
terms.claim(
    HERE, r"\frac{\partial h}{\partial b} > 0", part="item 2, intercept in b", quoted=False, note=BY_TERM
)
statics.claim(
    HERE,
    r"\frac{\partial v}{\partial r_0} = \frac{\partial v}{\partial b} = 0",
    part="item 2, slope",
    quoted=False,
    note=BY_SLOPE,
)
statics.claim(
    HERE,
    r"\frac{\partial \chi_T}{\partial \sigma_s} = \frac{\partial \chi_T}{\partial \sigma_{sr}} = 0",
    part="item 3, intercept",
    quoted=False,
)
statics.claim(
    HERE,
    r"\frac{\partial v}{\partial \sigma_s} = \frac{\partial v}{\partial \sigma_{sr}} = 0",
    part="item 3, slope",
    quoted=False,
    note=BY_SLOPE,
)
statics.claim(HERE, r"\frac{\partial \chi_T}{\partial \xi_s} = 0", part="item 4, intercept", quoted=False)
statics.claim(
    HERE,
    r"\frac{\partial v}{\partial \xi_s} > 0",
    part="item 4, slope",
    added=[r"\xi_s > 0"],
    quoted=False,
    note=BY_SLOPE,
)
statics.claim(
    HERE,
    r"\frac{\partial v}{\partial T} > 0",
    part="item 5, slope",
    added=[r"\xi_s > 0"],
    quoted=False,
    note=BY_SLOPE,
)
volatile = statics.section()
volatile.typical({sigma_r: "0.2"})
volatile.claim(
    HERE,
    r"\frac{\partial \chi_T}{\partial T} > 0",
    part="item 5, intercept",
    quoted=False,
    using=["44"],
    note="Stated with no condition. It holds while the forward rate at T is positive, as in the base scenario; a large σ_r makes that rate negative.",
)
terms.claim(
    HERE,
    r"\frac{\partial h}{\partial \xi_r} < 0",
    part="item 6, intercept in ξ_r",
    quoted=False,
    note=BY_TERM,
)

CONDITION_54 = r"-\xi_r > \sigma_r\frac{1-e^{-aT}}{a}"
CONDITION_55 = r"-\xi_r > \frac{\sigma_r}{a}"
statics.claim(
    "54",
    CONDITION_54,
    via=r"\frac{\partial v}{\partial \xi_r} < 0",
    part="slope in ξ_r",
    assume=[CONDITION_54],
    using=["36"],
    note=BY_SLOPE,
)
statics.claim(
    "54",
    CONDITION_54,
    via=r"\frac{\partial v}{\partial \sigma_r} < 0",
    part="slope in σ_r",
    assume=[CONDITION_54],
    using=["36"],
    note=BY_SLOPE,
)
statics.claim(
    "54",
    CONDITION_54,
    via=r"\frac{\partial v}{\partial a} > 0",
    part="slope in a",
    assume=[CONDITION_54],
    using=["36"],
    note=BY_SLOPE,
)
terms.claim(
    "55",
    CONDITION_55,
    via=r"\frac{\partial h}{\partial \sigma_r} > 0",
    assume=[CONDITION_55],
    using=["5", "44"],
    note=BY_TERM,
)

REVERSED = (
    "Item 7 says that σ_r ≥ 1 surely reverses the signs of (54). Over a short horizon (54) still holds. "
)
large = statics.section(assume=[r"\sigma_r \geq 1"])
large.typical({sigma_r: "1", T: "0.1", t: "0"})
large.claim(
    HERE,
    r"\frac{\partial v}{\partial \xi_r} > 0",
    part="item 7, σ_r ≥ 1, slope in ξ_r",
    quoted=False,
    using=["54"],
    note=REVERSED + BY_SLOPE,
)
large.claim(
    HERE,
    r"\frac{\partial v}{\partial \sigma_r} > 0",
    part="item 7, σ_r ≥ 1, slope in σ_r",
    quoted=False,
    using=["54"],
    note=REVERSED + BY_SLOPE,
)
large.claim(
    HERE,
    r"\frac{\partial v}{\partial a} < 0",
    part="item 7, σ_r ≥ 1, slope in a",
    quoted=False,
    using=["54"],
    note=REVERSED + BY_SLOPE,
)
large.typical({T: "2"})
large.claim(
    HERE,
    r"\frac{\partial \chi_T}{\partial \sigma_r} > 0",
    part="item 7, σ_r ≥ 1, intercept in σ_r",
    quoted=False,
    using=["55"],
    note="Item 7 says that the results are reversed, and yet gives χ_T the same positive dependence on σ_r as (55) does. "
    "For a large σ_r, or a small −ξ_r, χ_T falls as σ_r rises.",
)

# For −ξ_r small enough the signs are those at ξ_r = 0, by continuity.
small = paper.section()
small.let("v", variance_log)
small.let("h", log_discount.subs(T, s) - log_discount)
AT_ZERO = [r"\xi_r = 0"]
small.claim(
    HERE,
    r"\frac{\partial v}{\partial \xi_r} > 0",
    part="item 7, small −ξ_r, slope in ξ_r",
    where=AT_ZERO,
    quoted=False,
    note=BY_SLOPE,
)
small.claim(
    HERE,
    r"\frac{\partial v}{\partial \sigma_r} > 0",
    part="item 7, small −ξ_r, slope in σ_r",
    where=AT_ZERO,
    quoted=False,
    note=BY_SLOPE,
)
small.claim(
    HERE,
    r"\frac{\partial v}{\partial a} < 0",
    part="item 7, small −ξ_r, slope in a",
    where=AT_ZERO,
    quoted=False,
    note=BY_SLOPE,
)
small.claim(
    HERE,
    r"\frac{\partial h}{\partial \sigma_r} < 0",
    part="item 7, small −ξ_r, the intercept is reversed",
    where=AT_ZERO,
    assume=[r"0 \leq s < T"],
    quoted=False,
    note=BY_TERM,
)
small.let(r"\chi_T", intercept)
small.claim(
    HERE,
    r"\frac{\partial \chi_T}{\partial \sigma_r} > 0",
    part="item 7, small −ξ_r, intercept in σ_r",
    where=AT_ZERO,
    added=[r"x_0 \geq 0"],
    quoted=False,
    using=["55"],
    note="At ξ_r = 0, and so for all −ξ_r small enough, χ_T falls as σ_r rises. That is the reversal which item 7 announces; its word is “positive”.",
)

base = statics.section()
for name, number in BASE.items():
    base.let(name, Rational(number))
base.claim(HERE, CONDITION_54, part="(54) in the base scenario")
base.claim(HERE, CONDITION_55, part="(55) in the base scenario")
base.claim(
    HERE, r"\frac{\partial \chi_T}{\partial a} < 0", part="intercept in a, base scenario", quoted=False
)

paper.table(
    "Table 2",
    r"""
    Param.             | Interc. | Slope
    a = 0.08           | 8.89    | 0.87
    a = 0.1775         | 8.43    | 0.99
    a = 0.36           | 7.93    | 1.13
    b = 0.03           | 5.90    | 0.99
    b = 0.0595         | 8.43    | 0.99
    b = 0.12           | 18.15   | 0.99
    T = 10             | 3.40    | 0.69
    T = 20             | 8.43    | 0.99
    T = 40             | 40.44   | 1.57
    \sigma_r = 0.006   | 7.67    | 1.22
    \sigma_r = 0.0158  | 8.43    | 0.99
    \sigma_r = 0.03    | 9.15    | 0.79
    \xi_r = -0.1       | 7.63    | 0.69
    \xi_r = -0.1913    | 8.43    | 0.99
    \xi_r = -0.4       | 10.62   | 3.55
    \xi_s = 0.06       | 8.43    | 0.70
    \xi_s = 0.1322     | 8.43    | 0.99
    \xi_s = 0.26       | 8.43    | 2.09
    """,
    columns=[intercept, slope],
    at=BASE,
    using=["43"],
    caption="The intercept and the slope of the frontier, with one parameter of Table 1 changed at a time. r_0 stays at 0.0595.",
)
paper.number(
    HERE,
    "8.43",
    intercept,
    at=BASE | TEXT,
    instead={name: BASE[name] for name in TEXT},
    part="intercept of the base scenario",
)
paper.number(
    HERE,
    "0.99",
    slope,
    at=BASE | TEXT,
    instead={name: BASE[name] for name in TEXT},
    part="slope of the base scenario",
)
paper.number(HERE, "5", intercept.subs(T, 2 * T) / intercept, at=BASE, part="factor on doubling T")
base.let("q", lambda: intercept / intercept.subs(T, T / 2))
base.claim(
    HERE,
    "2 < q < 3",
    part="factor on halving T",
    quoted=False,
    note="q is the intercept at T over that at T/2.",
)
paper.unchecked(
    "The remarks of section 6.2 on which parameter has the largest effect, which describe Table 2."
)
paper.unchecked(
    "Figure 1, and the level of about 11.5 at which its frontiers cross, which is read off the figure."
)
