"""Figure 1 and section 5: the printed numbers, by the model and by the paper's own formulas."""

from collections.abc import Callable
from typing import Any

import sympy
from sympy import Expr, Rational

from .frontier import gradient, lam, psi, std
from .model import (
    EXAMPLE,
    M,
    Phi,
    T,
    bond,
    c,
    delta,
    eta,
    line,
    paper,
    premium,
    price_of_risk,
    stock,
    t,
    theta_I,
    value,
    volatility,
    x,
    x0,
)

AT = EXAMPLE | {M: price_of_risk.dot(price_of_risk)}
MIX = dict(zip((bond, stock), (volatility * volatility.T).inv() * premium, strict=True))


def share(asset: sympy.Symbol, time: Any, wealth: Any) -> Expr:
    """Return the optimal share of an asset."""
    return value.policy[asset].subs({t: time, x: wealth, eta: line.target})


def own_share(asset: sympy.Symbol, time: Any, wealth: Any, label: str) -> Callable[[Any], Expr]:
    """Return the share by the G of (3.19), which (3.20) repeats, or by that of (3.21)."""

    def by_print(printed: Any) -> Expr:
        distance = printed[label, "G"].rhs.subs(Phi, x - eta)
        return at_own_target((-MIX[asset] * distance / x).subs({t: time, x: wealth}), printed)

    return by_print


def at_own_target(expr: Expr, printed: Any) -> Expr:
    return expr.xreplace({eta: printed["3.32"].rhs})


def own_mean(printed: Any) -> Expr:
    return at_own_target(printed["3.30"].rhs, printed)


def own_variance(printed: Any) -> Expr:
    return at_own_target(printed["3.31"].rhs - printed["3.30"].rhs ** 2, printed)


def own_line(printed: Any, variance: int) -> Expr:
    """Return the mean by (4.5) at a given variance."""
    names = {std**2: variance, lam: printed["4.2"].rhs, psi: printed["4.4"].rhs}
    return at_own_target(printed["4.5"].rhs.xreplace(names), printed)


paper.number(
    "Figure 1",
    "-0.979322",
    gradient,
    at=AT,
    part="gradient",
    from_printed=lambda printed: own_line(printed, 1) - own_line(printed, 0),
    using=["3.32", "4.5"],
    note="The true frontier is a parabola in this plane. The reference is its slope at the point that δ selects.",
)
paper.number(
    "Figure 1",
    "3.45372",
    line.intercept,
    at=AT,
    part="intercept",
    from_printed=lambda printed: own_line(printed, 0),
    using=["3.32", "4.5"],
)

START: dict[str, Any] = {"at": AT, "using": ["3.20", "3.32"]}
paper.number(
    "Section 5",
    "-1.60143",
    share(bond, 0, x0),
    part="bond at the start",
    from_printed=own_share(bond, 0, x0, "3.19"),
    **START,
)
paper.number(
    "Section 5",
    "0.280635",
    share(stock, 0, x0),
    part="stock at the start",
    from_printed=own_share(stock, 0, x0, "3.19"),
    **START,
)
paper.number(
    "Section 5",
    "3.219365",
    1 - share(bond, 0, x0) - share(stock, 0, x0),
    part="cash at the start",
    from_printed=lambda printed: (
        1 - own_share(bond, 0, x0, "3.19")(printed) - own_share(stock, 0, x0, "3.19")(printed)
    ),
    note="With the two printed shares, the three do not add up to the fund of 1.",
    **START,
)

# The tables do not say at what wealth the shares are taken. The text and the captions beside them have 2.5.
paper.unchecked(
    "The wealth at which Tables 1 to 4 take their shares is not stated, and the audit takes 2.5. No other would do: "
    "the ratio of the two shares does not depend on wealth, and differs from the printed one in every row."
)
WEALTH = Rational(5, 2)
TABLES: dict[str, Any] = {
    "columns": [share(bond, T, WEALTH), share(stock, T, WEALTH), line.mean, line.variance],
    "from_printed": [
        own_share(bond, T, WEALTH, "3.21"),
        own_share(stock, T, WEALTH, "3.21"),
        own_mean,
        own_variance,
    ],
    "using": ["3.21", "3.30", "3.31", "3.32"],
    "at": AT,
    "digits": 6,
}
paper.table(
    "Table 1",
    r"""
    c    | $\Delta^{I^*}(T)$ | $\Delta^{S^*}(T)$ | $E(X^*(T))$ | $Var(X^*(T))$
    0.07 | 2.11382           | -0.370427         | 2.24252     | 1.23677
    0.10 | 2.16595           | -0.379561         | 2.40778     | 1.17607
    0.18 | 2.30494           | -0.403918         | 2.84850     | 1.02772
    0.50 | 2.86089           | -0.501344         | 4.61135     | 0.63131
    1.00 | 3.72958           | -0.653573         | 7.36580     | 0.64283
    """,
    given=[c],
    caption="The final shares at a fund of 2.5, and the mean and variance of the final fund, by the contribution c.",
    **TABLES,
)
paper.table(
    "Table 2",
    r"""
    θ^I   | $\Delta^{I^*}(T)$ | $\Delta^{S^*}(T)$ | $E(X^*(T))$ | $Var(X^*(T))$
    -0.40 | 1.04336           | -0.62614          | -0.73204    | 1.92241
    -0.30 | -0.0528           | 0.036369          | 0.63063     | 1.46643
    -0.20 | -0.7444           | 0.672109          | 2.08936     | 1.05585
    -0.10 | -0.1036           | 0.218662          | 1.95446     | 0.44016
    0.12  | -18.9559          | -0.69169          | -1.8832     | 161.417
    0.20  | -0.56135          | 0.052899          | 1.57551     | 0.00502
    0.30  | 2.11382           | -0.370427         | 2.24252     | 1.23677
    0.40  | 0.36761           | -0.081166         | 0.84008     | 1.92241
    """,
    given=[theta_I],
    caption="The final shares at a fund of 2.5, and the mean and variance of the final fund, by the price of inflation risk.",
    **TABLES,
)
paper.table(
    "Table 3",
    r"""
    x_0  | $\Delta^{I^*}(T)$ | $\Delta^{S^*}(T)$ | $E(X^*(T))$ | $Var(X^*(T))$
    1.00 | 2.11382           | -0.370427         | 2.24252     | 1.236770
    2.00 | 2.36116           | -0.413770         | 3.02677     | 0.839136
    2.24 | 2.42114           | -0.424282         | 3.21697     | 0.823284
    2.25 | 2.42299           | -0.424606         | 3.22284     | 0.823295
    3.00 | 2.60849           | -0.457113         | 3.81103     | 0.976339
    """,
    given=[x0],
    caption="The final shares at a fund of 2.5, and the mean and variance of the final fund, by the initial fund.",
    **TABLES,
)
paper.table(
    "Table 4",
    r"""
    δ       | $\Delta^I(T)$ | $\Delta^S(T)$ | $E(X^*(T))$ | $Var(X^*(T))$
    5.00000 | -1.34329      | 0.235398      | 1.1806      | 0.253598
    0.50000 | -1.02901      | 0.180323      | 1.27714     | 0.155583
    0.05000 | 2.11382       | -0.370427     | 2.24252     | 1.23677
    0.00500 | 33.5421       | -5.87793      | 11.8963     | 218.182
    0.00050 | 347.825       | -60.953       | 108.434     | 23001
    0.00005 | 3490.66       | -611.704      | 1073.81     | 2312170
    """,
    given=[delta],
    caption="The final shares at a fund of 2.5, and the mean and variance of the final fund, by the weight δ on the variance.",
    **TABLES,
)
