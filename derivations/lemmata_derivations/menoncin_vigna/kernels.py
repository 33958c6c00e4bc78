"""The derived formulas that are published as numeric functions."""

from lemmata_derivations.menoncin_vigna.model import (
    K,
    T,
    a,
    b,
    bond,
    c,
    gamma,
    highest_ruin,
    in_full,
    intercept,
    kappa,
    mean,
    mean_log,
    paper,
    r,
    r0,
    ruin,
    sigma_r,
    sigma_s,
    sigma_sr,
    slope,
    t,
    value,
    variance,
    variance_log,
    w_r,
    w_s,
    x,
    x0,
    xi_r,
    xi_s,
)

RATE = [a, b, sigma_r, xi_r]
RISK = [a, sigma_r, xi_r, xi_s, T]
FUND = [*RATE, xi_s, r0, x0, c, T, kappa]
STATE = [c, gamma, T, t, r, x]
ALWAYS = [r"a \geq 0", r"\sigma_r \geq 0", r"T \geq 0"]
RUNNING = [r"a \geq 0", r"\sigma_r \geq 0", r"0 \leq t \leq T"]

paper.kernel("bond", bond.value, [*RATE, T, t, r], assume=RUNNING, label="4")
paper.kernel(
    "bond_amount",
    lambda: value.policy[w_r],
    [*RATE, xi_s, sigma_s, sigma_sr, K, *STATE],
    assume=[*RUNNING, r"\sigma_r > 0", r"\sigma_s > 0", "K > 0"],
    label="30",
)
paper.kernel(
    "stock_amount",
    lambda: value.policy[w_s],
    [*RATE, xi_s, sigma_s, *STATE],
    assume=[*RUNNING, r"\sigma_s > 0"],
    label="30",
)
paper.kernel("log_mean", mean_log, [*RATE, xi_s, r0, T], assume=ALWAYS, label="35")
paper.kernel("log_variance", variance_log, RISK, assume=ALWAYS, label="36")
paper.kernel("mean", in_full(mean), FUND, assume=[*ALWAYS, r"\kappa \geq 1"], label="40")
paper.kernel("variance", in_full(variance), FUND, assume=[*ALWAYS, r"\kappa \geq 1"], label="41")
paper.kernel("slope", slope, RISK, assume=ALWAYS, label="43")
paper.kernel("intercept", intercept, [*RATE, r0, x0, c, T], assume=ALWAYS, label="44")
paper.kernel(
    "ruin_probability", in_full(ruin), [*RISK, kappa], assume=[*ALWAYS, "T > 0", r"\kappa > 1"], label="51"
)
paper.kernel("highest_ruin_probability", in_full(highest_ruin), RISK, assume=ALWAYS, label="52")
