"""Error bars are held against the scatter of many independent samples."""

import numpy as np
import pytest

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.simulation.statistics import Mean, Probability, Quantile, Spread


@pytest.mark.parametrize(
    "statistic", [Mean(), Spread(1), Spread(0.5), Quantile(0.05), Probability()], ids=repr
)
def test_errors_match_the_scatter_of_repeated_runs(statistic):
    samples = np.random.default_rng(1).normal(3, 2, (400, 1000))
    if isinstance(statistic, Probability):
        samples = (samples > 4).astype(float)
    scatter = np.std([statistic.value(sample) for sample in samples])
    assert np.mean([statistic.error(sample) for sample in samples[:40]]) == pytest.approx(scatter, rel=0.3)
    assert statistic.scatter(samples[:40].ravel(), 1000) == pytest.approx(scatter, rel=0.2)
    assert statistic.scatter(samples[:40].ravel(), 16_000) == pytest.approx(scatter / 4, rel=0.35)


def test_a_heavy_tail_widens_the_error_of_a_variance():
    samples = np.random.default_rng(2).lognormal(0, 2, (200, 20_000))
    truth = np.exp(4) * np.expm1(4)
    misses = sum(abs(Spread(1).value(each) - truth) > 3.3 * Spread(1).error(each) for each in samples)
    naive = sum(abs(each.var() - truth) > 3.3 * np.std((each - each.mean()) ** 2) / 141 for each in samples)
    assert misses <= 6 and naive >= 25


def test_an_event_never_seen_still_has_an_error():
    assert Probability().error(np.zeros(1000)) > 1e-3


def test_too_few_paths_for_a_statistic_is_a_named_failure():
    with pytest.raises(OutOfReach, match="too few for the quantile"):
        Quantile(0.999).error(np.arange(1000.0))
    with pytest.raises(OutOfReach, match="only 3 of 1003 paths"):
        Mean().value(np.append(np.full(1000, np.nan), [1, 2, 3]))
