"""The corrected formulas, as numeric functions. M is the squared length of the price of risk."""

from .model import (
    M,
    P,
    Q,
    R,
    T,
    bond,
    c,
    delta,
    eta,
    in_M,
    line,
    moments,
    mu,
    paper,
    price_of_risk,
    r,
    sigma_1,
    sigma_1S,
    sigma_2S,
    stock,
    t,
    theta_I,
    value,
    x,
    x0,
)

MARKET = [r, mu, sigma_1, sigma_1S, sigma_2S, theta_I]
CLOCK = [r"0 \leq t \leq T", r"M \geq 0"]
WEIGHT = [r"\delta > 0", "T > 0", r"M \geq 0"]

paper.kernel("M", price_of_risk.dot(price_of_risk), [r, mu, sigma_1S, sigma_2S, theta_I], label="after 3.14")
paper.kernel("P", in_M(value[P]), [t, r, M, delta, T], assume=CLOCK, label="3.18")
paper.kernel("Q", in_M(value[Q]), [t, r, M, c, eta, delta, T], assume=CLOCK, label="3.18")
paper.kernel("R", in_M(value[R]), [t, r, M, c, eta, delta, T], assume=CLOCK, label="3.18")
paper.kernel("bond_share", value.policy[bond], [t, x, *MARKET, c, eta, T], assume=CLOCK[:1], label="3.20")
paper.kernel(
    "stock_share",
    value.policy[stock],
    [t, x, r, mu, sigma_1S, sigma_2S, theta_I, c, eta, T],
    assume=CLOCK[:1],
    label="3.20",
)
paper.kernel("mean_path", moments[x], [t, r, M, c, x0, eta, T], assume=CLOCK, label="3.26")
paper.kernel("second_moment_path", moments[x**2], [t, r, M, c, x0, eta, T], assume=CLOCK, label="3.27")
paper.kernel("target", line.target, [r, M, c, x0, delta, T], assume=WEIGHT, label="3.32")
paper.kernel("mean", line.mean, [r, M, c, x0, delta, T], assume=WEIGHT, label="3.33")
paper.kernel("variance", line.variance, [M, delta, T], assume=WEIGHT, label="after 4.4")
paper.kernel("frontier_intercept", line.intercept, [r, c, x0, T], assume=["T > 0"], label="4.5")
paper.kernel("frontier_slope", line.slope, [M, T], assume=WEIGHT[1:], label="4.5")

paper.unchecked(
    "Figures 2 to 5, whose curves are not in the text, and the discussion of the tables in section 5.1."
)
