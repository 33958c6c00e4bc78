"""Statistics of a sample: each knows its value, its standard error, and its scatter in a smaller run."""

from dataclasses import dataclass
from math import hypot, inf, sqrt
from typing import Protocol

import numpy as np
from scipy.special import betaincinv, ndtr

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.simulation.paths import Array

RESAMPLES = 1000
RESAMPLED_PATHS = 2000  # a larger run's scatter is scaled from this size
SIGMAS = 3.0  # a skewed scatter is the standard deviation of the normal law that reaches as far this far out


class Statistic(Protocol):
    def value(self, sample: Array) -> float: ...

    def error(self, sample: Array) -> float:
        """The standard error of `value`."""

    def scatter(self, sample: Array, paths: int) -> float:
        """How far the statistic of another run, of `paths` paths, strays: one standard deviation."""


@dataclass(frozen=True)
class Mean:
    """The mean of the entries that are not NaN, which marks a path that fails a condition."""

    def value(self, sample: Array) -> float:
        return float(_kept(sample).mean())

    def error(self, sample: Array) -> float:
        return _error_of_mean(_kept(sample))

    def scatter(self, sample: Array, paths: int) -> float:
        kept = _kept(sample)
        runs, scale = _resample(kept, max(1, round(paths * len(kept) / len(sample))))
        return scale * _reach(runs.mean(axis=1) - kept.mean())


@dataclass(frozen=True)
class Spread:
    """The variance to a power: 1 for the variance, 1/2 for the standard deviation."""

    power: float

    def value(self, sample: Array) -> float:
        return float(sample.var(ddof=1) ** self.power)

    def error(self, sample: Array) -> float:
        variance = sample.var(ddof=1)
        error = _error_of_mean((sample - sample.mean()) ** 2)
        return float(self.power * error * variance ** (self.power - 1)) if error else 0.0

    def scatter(self, sample: Array, paths: int) -> float:
        runs, scale = _resample(sample, paths)
        return scale * _reach(runs.var(axis=1, ddof=1) ** self.power - self.value(sample))


@dataclass(frozen=True)
class Quantile:
    """The k-th smallest of n values lies at a level that has the Beta(k, n + 1 - k) law, whatever theirs."""

    level: float

    def value(self, sample: Array) -> float:
        return float(np.quantile(sample, self.level))

    def error(self, sample: Array) -> float:
        if len(sample) * min(self.level, 1 - self.level) < 5:
            raise OutOfReach(f"{len(sample)} paths are too few for the quantile at {self.level}")
        return self.scatter(sample, len(sample))

    def scatter(self, sample: Array, paths: int) -> float:
        rank = self.level * (paths + 1)
        levels = betaincinv(rank, paths + 1 - rank, ndtr([-SIGMAS, SIGMAS]))
        return float(np.abs(np.quantile(sample, levels) - self.value(sample)).max() / SIGMAS)


@dataclass(frozen=True)
class Probability:
    """The share of ones. Its error is Agresti and Coull's, which an event never seen does not make zero."""

    def value(self, sample: Array) -> float:
        return float(sample.mean())

    def error(self, sample: Array) -> float:
        return self.scatter(sample, len(sample))

    def scatter(self, sample: Array, paths: int) -> float:
        share = (self.value(sample) * paths + 2) / (paths + 4)
        return sqrt(share * (1 - share) / paths)


def _kept(sample: Array) -> Array:
    kept = sample[~np.isnan(sample)]
    if len(kept) < min(len(sample), 30):
        raise OutOfReach(f"only {len(kept)} of {len(sample)} paths meet the condition")
    return kept


def _error_of_mean(sample: Array) -> float:
    """The standard error, and what the tail beyond the largest value seen may hold.

    A Pareto tail of index a has mean a / (a - 1) times its threshold. Hill's estimator gives a from the
    largest deviations. For a light tail the term is negligible; for a heavy one the usual error is too small.
    """
    size = len(sample)
    deviations = np.abs(sample - sample.mean())
    count = max(2, int(sqrt(size)))
    top = np.partition(deviations, size - count)[size - count :]
    slope = np.log(top[1:] / top[0]).mean() if top[0] > 0 else 0.0
    index = max(1 / slope, 1.1) if slope > 0 else inf
    return hypot(sample.std(ddof=1) / sqrt(size), top.max() / (1 - 1 / index) / size)


def _resample(sample: Array, paths: int) -> tuple[Array, float]:
    """Return runs drawn from the sample, one to a row, and what scales their scatter to `paths`."""
    size = min(paths, RESAMPLED_PATHS)
    picks = np.random.default_rng(0).integers(len(sample), size=(RESAMPLES, size), dtype=np.int32)
    return sample.take(picks), sqrt(size / paths)


def _reach(deviations: Array) -> float:
    far = np.quantile(np.abs(deviations), 1 - 2 * ndtr(-SIGMAS))
    return float(max(np.sqrt(np.mean(deviations**2)), far / SIGMAS))
