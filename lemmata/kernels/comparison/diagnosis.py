"""Tell a wrong formula from lost digits.

Rounding errors jump about from one point to the next, or come with an overflow. A wrong formula differs smoothly,
or from one point on. Where all the digits are lost, rounding may look smooth too, so the test is made where the
difference begins. Lost digits are the verdict unless some point shows otherwise.
"""

import numpy as np

from lemmata.kernels.comparison.points import wildness
from lemmata.kernels.comparison.trial import Readings, Trial
from lemmata_numeric.kernels.formula import edge_at

MOST_TRIED, STEPS = 24, 48
_TAME = 3
_LINE = np.linspace(-1, 1, 15) + 0.03 * np.sin(np.arange(15) ** 2)


def wrong_points(trial: Trial, found: Readings, ordinary: int) -> Readings:
    """Return the first failing point that shows a wrong formula, or none. The first readings are `ordinary` ones."""
    rows = np.flatnonzero(found.fails)
    rows = rows[np.argsort(wildness(found.points[rows]) + 100 * (rows >= ordinary), kind="stable")]
    failing = found[rows]
    plain = trial.plain_errors(failing.points, trial.expected(failing.points))[
        np.arange(len(rows)), failing.entry
    ]
    benign = failing[plain < np.minimum(failing.error, 1) / 1000]
    usual, agreeing = found[:ordinary], found[found.error <= trial.rtol]
    lost = benign[np.isnan(benign.value) & (np.sum(usual.fails & np.isnan(usual.value)) > 0.1 * ordinary)][:1]
    if len(lost) and not any(
        word in trial.subject.trouble(lost.points[0]).lower() for word in ("flow", "divi")
    ):
        return lost
    is_usual = np.sum(usual.fails & (usual.value != 0)) > 0.5 * ordinary
    half = MOST_TRIED // 2
    for row in dict.fromkeys(
        [*range(min(half, len(benign))), *range(0, len(benign), len(benign) // half + 1)]
    ):
        one = benign[row : row + 1]
        if np.isfinite(one.value[0]) and _differs(
            trial, one, agreeing[: 0 if is_usual and row < half else None]
        ):
            return one
    # A special case with the wrong value, where the formula has a limit or changes its case.
    on_edges = failing[
        np.isfinite(failing.value) & (failing.error > 1e-6) & (wildness(failing.points) < _TAME)
    ]
    for row in range(min(len(on_edges), 40 * MOST_TRIED)):
        if _is_special_case(trial, one := on_edges[row : row + 1]):
            return one
    return failing[:0]


def _differs(trial: Trial, one: Readings, agreeing: Readings) -> bool:
    level, entry = max(1e-6, 100 * trial.rtol), int(one.entry[0])
    if one.error[0] < 100 * level or not len(agreeing):
        return _is_smooth(trial, one)
    distances = abs(_spread(agreeing.points) - _spread(one.points)).sum(axis=1)
    bad, good, low, high, last = one.points[0], agreeing.points[np.argmin(distances)], 0.0, 1.0, one
    for _ in range(STEPS):
        share = (low + high) / 2
        point = np.where(good * bad > 0, good * abs(bad / good) ** share, good + (bad - good) * share)
        if not len(point := trial.points.inside(point[None])) or np.isnan(
            (here := trial(point, entry)).error[0]
        ):
            return False
        if not here.fails[0] or here.error[0] < level:
            low = share
        elif here.error[0] < 100 * level:
            return _is_smooth(trial, here)
        else:
            high, last = share, here
    is_calm = not trial.subject.trouble(last.points[0]) and np.isfinite(last.value[0])
    is_plain = last.value[0] != 0 or abs(last.expected[0]) > 1e-30
    return bool(is_calm and is_plain and not edge_at(tuple(good)) and _is_smooth(trial, one))


def _spread(points: np.ndarray) -> np.ndarray:
    return np.arcsinh(points * 1e20)


def _is_smooth(trial: Trial, one: Readings) -> bool:
    """Whether the difference keeps its size, and follows a parabola, along a short line through the point."""
    direction = 1e-3 * np.cos(1 + 2.4 * np.arange(one.points.shape[1])) * np.logical_not(trial.points.whole)
    line = one.points * (1 + _LINE[:, None] * direction)
    if not direction.any() and trial.points.whole:  # with whole arguments alone, there is no line
        return bool(one.error[0] > 1e-3 and one.value[0] != 0 and wildness(one.points)[0] < 1.5)
    if (inside := trial.points.contain(line)).sum() < 7:
        return False
    found = trial(line[inside], int(one.entry[0]))
    gaps = (found.value - found.expected) / (one.value[0] - one.expected[0])
    if not (found.fails.all() and (abs(gaps - 1) < 0.6).all()):
        return False
    parabola = np.polynomial.polynomial.polyfit(_LINE[inside], gaps, 2)
    return bool((abs(np.polynomial.polynomial.polyval(_LINE[inside], parabola) - gaps) < 0.02).all())


def _is_special_case(trial: Trial, one: Readings) -> bool:
    """Whether the function is wrong exactly on an edge, and right a little way off it."""
    point, entry = one.points[0], int(one.entry[0])
    is_round = all(x == float(f"{x:.6g}") for x in point)
    moving = list(edge_at(tuple(point))) or (list(range(len(point))) if is_round else [])
    if not moving or (one.value[0] == 0 and abs(one.expected[0]) < 1e-6):
        return False
    others = np.repeat(
        point[None], 3, axis=0
    )  # It must be wrong all along the edge, and not only beside a pole.
    tied = {k for place, (_, other) in edge_at(tuple(point)).items() for k in (place, other)} or set(moving)
    for place in set(range(len(point))) - tied:
        others[:, place] *= 1 + 0.01 * np.cos(place + np.arange(3))
    if (
        len(others := trial.points.inside(others)) == 0
        or not (trial(others, entry).error > min(one.error[0], 1) / 3).all()
    ):
        return False
    steps = np.zeros((2, len(point)))
    steps[:, moving] = [[1], [-1]] * np.cos(np.arange(len(moving))) * np.where(point == 0, 1, point)[moving]
    for step in steps:
        near = trial.points.inside(point + np.outer([1e-4, 1e-3], step))
        if len(near) == 2 and (trial(near, entry).error < 1e-4 * min(one.error[0], 1)).all():
            # Rounding on the edge would not stop just there, unless the formula is 0 on it.
            return bool(one.expected[0] != 0 or abs(one.value[0]) > 1e-6)
    return False
