"""From the final values of a run to an estimate with its error bar."""

from math import hypot

from lemmata_numeric.estimate import Estimate
from lemmata_numeric.simulation.paths import Array
from lemmata_numeric.simulation.statistics import Statistic


def estimate(statistic: Statistic, fine: Array, coarse: Array, steps: int, reported: int | None) -> Estimate:
    """Return the statistic of `fine`, with its sampling error and its time-step bias in quadrature.

    Euler's bias is proportional to the step, so it is the change that doubling the step makes.
    `reported` is the number of paths of a run to be compared with this one.
    """
    value = statistic.value(fine)
    sampling = statistic.error(fine)
    bias = abs(statistic.value(coarse) - value)
    noise = statistic.scatter(fine, reported) if reported else 0.0
    details = f"sampling error {sampling:.2g}, step bias {bias:.2g}"
    if reported:
        details += f"; a run of {reported:,} paths scatters by {noise:.2g}"
    method = f"a simulation of {len(fine):,} paths and {steps:,} steps ({details})"
    return Estimate(value, hypot(sampling, bias), "simulation", noise, method)
