"""The derived formulas, as numeric functions. Each takes the Sharpe ratio β, and not the stock's drift."""

from functools import partial

from sympy import Symbol

from .model import (
    F,
    Investor,
    T,
    alpha,
    beta,
    c,
    delta,
    efficient_policy,
    embedded,
    exponential,
    gamma,
    k,
    line,
    logarithmic,
    paper,
    power,
    r,
    sigma,
    t,
    targeted,
    x,
    x0,
    z,
)

part = paper.section()
(expected,) = part.symbols("m")
MARKET = [r, beta, c, x0, T]
CLOCK = [r"0 \leq t \leq T"]
WEIGHT = [r"\alpha > 0", "T > 0"]

part.kernel(
    "policy",
    efficient_policy,
    [t, x, alpha, sigma, *MARKET],
    assume=[r"\sigma > 0", r"\alpha > 0", *CLOCK],
    label="17",
)
part.kernel(
    "value",
    embedded.value.value.subs(z, x - delta),
    [t, x, alpha, delta, r, beta, c, T],
    assume=[r"\alpha > 0", *CLOCK],
    label="8",
)
part.kernel("mean", line.mean, [alpha, *MARKET], assume=WEIGHT, label="16")
part.kernel("variance", line.variance, [alpha, beta, T], assume=WEIGHT, label="35")
part.kernel("frontier", line.variance_at(expected), [expected, *MARKET], assume=["T > 0"], label="19")
part.kernel("intercept", line.intercept, [r, c, x0, T], assume=["T > 0"], label="15")
part.kernel("slope", line.slope, [beta, T], assume=["T > 0"], label="20")
part.kernel("target", line.target, [alpha, *MARKET], assume=WEIGHT, label="14")
part.kernel("risk_aversion", lambda: targeted.alpha, [F, *MARKET], assume=["T > 0"], label="32")


def publish(name: str, investor: Investor, own: list[Symbol], assume: list[str], labels: list[str]) -> None:
    """Publish one investor's formulas. Its own parameter comes before those of the market."""
    policy, value, mean, variance = labels[:4]
    part.kernel(
        f"{name}_policy",
        investor.policy,
        [t, x, *own, sigma, r, beta, c, T],
        assume=[r"\sigma > 0", *assume, *CLOCK],
        label=policy,
    )
    part.kernel(
        f"{name}_value",
        investor.value.value,
        [t, x, *own, r, beta, c, T],
        assume=[*assume, *CLOCK],
        label=value,
    )
    final = {"mean": ("mean", mean), "variance": ("variance", variance)}
    if labels[4:]:
        final["risk_aversion"] = "alpha", labels[4]
        final["vi"] = "variance_inefficiency", labels[5]
        final["mi"] = "mean_inefficiency", "after 38"
    for quantity, (attribute, label) in final.items():
        formula = partial(getattr, investor, attribute)
        part.kernel(f"{name}_{quantity}", formula, [*own, *MARKET], assume=[*assume, "T > 0"], label=label)


publish("target_based", targeted, [F], [], ["22", "before 21", "28", "Theorem 4"])
publish("exponential", exponential, [k], ["k > 0"], ["60", "Appendix B.1", "39", "after 39", "40", "41"])
publish(
    "logarithmic", logarithmic, [], [], ["Appendix B.2", "Appendix B.2", "42", "after 42", "after 44", "45"]
)
publish(
    "power", power, [gamma], [r"\gamma < 1"], ["Appendix B.3", "Appendix B.3", "46", "after 46", "47", "48"]
)
