"""The simulation study that Højgaard and Vigna (2007) and Vigna (2011) both report, from 1,000 paths."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from sympy import Expr, Max, Min, Symbol, floor

import lemmata
from lemmata import SDE, Estimate

PATHS, FINE_PATHS, REPORTED_PATHS = 20_000, 200_000, 1000
WEEKS = 20 * 52

ONE_STREAM = (
    "Højgaard and Vigna's Tables 1 to 3 and Vigna's Table 9 share one stream of random numbers, and lean the same"
    " way: as if its Brownian motion ended 0.7 below zero on average, which is five standard errors of 1,000 paths."
    " That one shift brings the percentiles, means, deviations and probabilities of the optimal strategies within noise."
)
LIFESTYLE = "The first switch is taken at the start of the eleventh year. The text allows its end too, which agrees less well."


def lifestyle(time: Symbol, horizon: Symbol) -> Expr:
    """Once cut: all in the stock until ten years before the horizon, and from that day a tenth less each year."""
    return (horizon - 1 - floor(time)) / 10


class Study:
    """One fund under several policies, all driven by the same random numbers, in weekly steps.

    A policy is cut off at 0 and 1, unless its name ends in "not cut".
    """

    def __init__(
        self,
        fund: SDE,
        control: Symbol,
        policies: Mapping[str, Expr],
        *,
        start: Symbol,
        horizon: Symbol,
        at: Mapping[Symbol, Any],
        fine: bool,
    ) -> None:
        (state,) = fund.states
        self.funds = {name: Symbol(f"fund under {name}", real=True) for name in policies}
        drift, diffusion, rules = {}, {}, {}
        for name, own in self.funds.items():
            names = {state: own, control: Symbol(f"share under {name}", real=True)}
            rule = policies[name].xreplace(names)
            cut = Min(1, Max(0, rule, evaluate=False), evaluate=False)
            rules[names[control]] = rule if name.endswith("not cut") else cut
            drift[own] = fund.drift[state].xreplace(names)
            diffusion[own] = [entry.xreplace(names) for entry in fund.diffusion[state]]
        self.run = lemmata.simulate(
            SDE(drift=drift, diffusion=diffusion, time=fund.time),
            start=dict.fromkeys(drift, start),
            horizon=horizon,
            at=at,
            policy=rules,
            paths=FINE_PATHS if fine else PATHS,
            steps=WEEKS,
            reported=REPORTED_PATHS,
        )

    def cell(self, place: Any, target: Expr) -> Estimate:
        """Return the statistic that a cell's row names, of the final fund under its column's policy."""
        run, fund, row = self.run, self.funds[place.column], place.row.lower()
        printed = float(place.printed(place.column, place.index))
        if row.endswith("th perc."):
            return run.quantile(fund, int(row.removesuffix("th perc.")) / 100)
        if row == "mean":
            return run.mean(fund)
        if row == "prob reaching target":
            return run.probability(fund >= target)
        if row in ("st.dev.", "standard deviation"):
            return _one_sided(run.std(fund), printed, run.sample(fund), lambda runs: runs.std(axis=1))
        gaps = np.maximum(run.sample(target - fund), 0)
        shortfall = run.mean(target - fund, given=fund < target)
        shortfall = _one_sided(
            shortfall, printed, gaps, lambda runs: runs.sum(axis=1) / (runs > 0).sum(axis=1)
        )
        aside = f", whose shortfall averaged over all paths is {gaps.mean():.3g},"
        return replace(shortfall, method=shortfall.method + aside)


def _one_sided(estimate: Estimate, printed: float, sample: Any, statistic: Callable[[Any], Any]) -> Estimate:
    """Narrow the error bar of a positive statistic, for a printed value below ours.

    Without the cut the fund has a heavy tail. One path can then put a run far above the truth, and none far
    below, so a symmetric bar would pass any small number. Below, the scatter is taken on a logarithmic scale.
    """
    if printed >= estimate.value:
        return estimate
    runs = statistic(np.random.default_rng(0).choice(sample, (1000, REPORTED_PATHS)))
    low, typical = np.quantile(runs, [0.0228, 0.5])  # two standard deviations apart
    noise = (estimate.value - typical * (low / typical) ** (4.5 / 2)) / 4.5
    if noise > estimate.noise:
        return estimate
    error = runs.std() * np.sqrt(REPORTED_PATHS / len(sample))
    method = f"a simulation of {len(sample):,} paths (a run of {REPORTED_PATHS:,} scatters downward by {noise:.2g})"
    return Estimate(estimate.value, float(error), "simulation", float(noise), method)
