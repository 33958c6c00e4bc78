"""The line through the worst point that a comparison's plot shows."""

import math
from collections.abc import Iterator

import numpy as np

from lemmata.kernels.comparison.plot import Slice
from lemmata.kernels.comparison.trial import Readings, Trial


def slice_through(trial: Trial, worst: Readings, is_wrong: bool) -> Slice | None:
    """Take the line on which the error changes most, or for a wrong formula, on which the curves are furthest apart."""
    best, most = None, -1.0
    count = max(24, int(160 * min(1, 4 * trial.points.effort)))
    for place, centre, line in _lines(trial, worst.points[0], count):
        found = trial(line, int(worst.entry[0]))
        if is_wrong:
            gaps = abs(found.value - found.expected) / np.fmax.reduce(abs(found.expected))
            merit = np.nan_to_num(gaps).clip(0, 1).mean()
        else:
            merit = np.ptp(np.log10(np.clip(np.nan_to_num(found.error), 1e-16, 1))) + len(line) / count
        if merit > most:
            at, values, expected, errors = (
                tuple(x.tolist()) for x in (line[:, place], found.value, found.expected, found.error)
            )
            best, most = Slice(trial.kernel._names[place], at, values, expected, errors, centre), merit
    return best


def _lines(trial: Trial, point: np.ndarray, count: int) -> Iterator[tuple[int, float, np.ndarray]]:
    """Yield an argument's place, the value that it closes in on (0, ±1 or another argument), and the points."""
    for place, x in enumerate(point):
        others = (y for k, y in enumerate([*point, *-point, 1, -1]) if k != place)
        centre = next((float(y) for y in others if abs(x - y) < 1e-3 * abs(y)), 0.0)
        scale = math.log10(abs(centre) or 1)
        low, high = sorted([math.log10(abs(x - centre)) if x != centre else scale - 16, scale])
        margin = x != centre
        for side in (np.sign(x - centre),) if x != centre else (1, -1):
            line = np.tile(point, (count, 1))
            line[:, place] = centre + side * np.logspace(low - margin, high + margin, count)
            line = np.unique(trial.points.rounded(line), axis=0)
            if len(line := line[trial.points.contain(line) & (line[:, place] != centre)]) >= 3:
                yield place, centre, line
