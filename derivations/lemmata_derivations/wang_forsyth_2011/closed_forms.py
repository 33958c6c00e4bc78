"""Section 7.1: the closed forms, with bankruptcy allowed."""

from functools import cache

from sympy import Expr, sqrt

from .model import (
    T,
    embedded,
    exponential_utility,
    final_moments,
    gamma,
    lam,
    least_variation,
    p,
    paper,
    pi,
    pre_commitment,
    r,
    s,
    sigma,
    t,
    time_consistent,
    w,
    w0,
    xi,
)


@cache
def consistent_moments() -> tuple[Expr, Expr]:
    return final_moments(time_consistent().policy)


@cache
def variation_moments() -> tuple[Expr, Expr]:
    return final_moments(least_variation().policy)


def committed_policy() -> Expr:
    return embedded().policy[p].subs(gamma, pre_commitment().target)


def line(mean: Expr, variance: Expr) -> Expr:
    """Return the mean at the standard deviation s, on the line from the riskless fund through a strategy."""
    riskless = final_moments({p: 0})[0]
    return riskless + (mean - riskless) / sqrt(variance) * s


free = paper.section()
free.functions(r"W \mathrm{Std}", of=t)
free.let(r"\mathrm{Std}(W(T))", s)

free.claim(
    "7.1",
    r"Var^{t=0}[W(T)] = \frac{e^{\xi^2 T} - 1}{4\lambda^2}",
    part="variance",
    equals=lambda: pre_commitment().variance,
)
free.claim(
    "7.1",
    r"E^{t=0}[W(T)] = \hat{w}_0 e^{rT} + \pi \frac{e^{rT} - 1}{r} + \sqrt{e^{\xi^2 T} - 1} \mathrm{Std}(W(T))",
    part="mean",
    equals=lambda: line(pre_commitment().mean, pre_commitment().variance),
)
free.claim(
    "7.2",
    r"p^*(t,w) = -\frac{\xi}{\sigma w} \left[w - (\hat{w}_0 e^{rt} + \frac{\pi}{r} (e^{rt} - 1)) - \frac{e^{-r(T-t) + \xi^2 T}}{2\lambda} \right]",
    equals=committed_policy,
)

free.claim(
    "7.3",
    r"Var_{t=0,\hat{w}_0}[W(T)] = \frac{\xi^2}{4\lambda^2}T",
    part="variance",
    equals=lambda: consistent_moments()[1],
)
free.claim(
    "7.3",
    r"E_{t=0,\hat{w}_0}[W(T)] = \hat{w}_0 e^{rT} + \pi \frac{e^{rT} - 1}{r} + \xi \sqrt{T} \mathrm{Std}(W(T))",
    part="mean",
    equals=lambda: line(*consistent_moments()),
    added=[r"\xi \geq 0"],
    note="For a negative xi the slope is -xi sqrt(T).",
)
POLICY = r"p^{*}(t,w) = \frac{\xi}{2\lambda\sigma w} e^{-r(T-t)}"
free.claim("7.4", POLICY, part="time-consistent", equals=lambda: time_consistent().policy[p])
free.claim(
    "7.4",
    POLICY,
    part="quadratic variation",
    equals=lambda: least_variation().policy[p],
    note="So the two strategies are the same, as Remark 2.2 says.",
)
free.state("7.5", r"U(w) = -\frac{e^{-2\lambda w}}{2\lambda}", part="utility")
free.claim(
    "7.5",
    POLICY,
    part="control",
    equals=lambda: exponential_utility().policy[p],
    note="This utility gives the control (7.4), as the text says.",
)
free.claim(
    "Section 7.1",
    r"\hat{w}_0 e^{rT} + \pi \frac{e^{rT} - 1}{r}",
    part="common point",
    equals=lambda: final_moments({p: 0})[0],
)
free.claim(
    "Section 7.1",
    r"\sqrt{e^{\xi^2 T} - 1} > \xi \sqrt{T}",
    part="dominance",
    added=[r"\xi > 0"],
    using=["7.1", "7.3"],
    quoted=False,
    note="The pre-commitment frontier is the steeper, so it dominates.",
)

MARKET = [w0, pi, r, xi, lam, T]
paper.kernel("pre_commitment_mean", lambda: pre_commitment().mean, MARKET, label="7.1")
paper.kernel("pre_commitment_variance", lambda: pre_commitment().variance, [xi, lam, T], label="7.1")
paper.kernel("pre_commitment_policy", committed_policy, [t, w, *MARKET, sigma], label="7.2")
paper.kernel("time_consistent_mean", lambda: consistent_moments()[0], MARKET, label="7.3")
paper.kernel("time_consistent_variance", lambda: consistent_moments()[1], [xi, lam, T], label="7.3")
paper.kernel(
    "time_consistent_policy", lambda: time_consistent().policy[p], [t, w, r, xi, lam, T, sigma], label="7.4"
)
paper.kernel(
    "quadratic_variation_value", lambda: least_variation().value.subs({t: 0, w: w0}), MARKET, label="3.3"
)
