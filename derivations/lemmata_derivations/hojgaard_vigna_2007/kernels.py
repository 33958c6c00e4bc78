"""The derived formulas, as numeric functions. Each takes the Sharpe ratio δ, and not the stock's drift."""

from .model import (
    F,
    T,
    aimed,
    alpha,
    alpha_bar,
    c,
    delta,
    gamma,
    line,
    paper,
    r,
    sigma,
    t,
    target_mean,
    target_variance,
    value,
    x,
    x0,
    y,
    z,
)

part = paper.section()
(expected,) = part.symbols("m")
MARKET = [r, delta, c, x0, T]
WEIGHT = [r"\alpha > 0", "T > 0"]
CLOCK = [r"0 \leq t \leq T"]

part.kernel(
    "policy",
    value.policy[y],
    [t, x, gamma, r, delta, sigma, c, T],
    assume=[r"\sigma > 0", *CLOCK],
    label="20",
)
part.kernel(
    "value",
    value.value.subs(z, x - gamma),
    [t, x, alpha, gamma, r, delta, c, T],
    assume=[r"\alpha > 0", *CLOCK],
    label="16",
)
part.kernel("mean", line.mean, [alpha, *MARKET], assume=WEIGHT, label="30")
part.kernel("variance", line.variance, [alpha, delta, T], assume=WEIGHT, label="39")
part.kernel("frontier", line.variance_at(expected), [expected, *MARKET], assume=["T > 0"], label="38")
part.kernel("intercept", line.intercept, [r, c, x0, T], assume=["T > 0"], label="40")
part.kernel("slope", line.slope, [delta, T], assume=["T > 0"], label="40")
part.kernel("target", line.target, [alpha, *MARKET], assume=WEIGHT, label="29")
part.kernel("risk_aversion", line.weight, [gamma, *MARKET], assume=["T > 0"], label="29")
part.kernel("risk_aversion_for_mean", alpha_bar, [F, *MARKET], assume=["T > 0"], label="30")
part.kernel(
    "target_based_policy",
    aimed.policy[y],
    [t, x, F, r, delta, sigma, c, T],
    assume=[r"\sigma > 0", *CLOCK],
    label="57",
)
part.kernel("target_based_mean", target_mean, [F, *MARKET], assume=["T > 0"], label="62")
part.kernel("target_based_variance", target_variance, [F, *MARKET], assume=["T > 0"], label="69")
