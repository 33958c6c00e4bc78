"""Tell a wrong formula from lost digits.

Rounding errors jump about from one point to the next, or come with an overflow. A wrong formula differs smoothly,
or from one point on. Where all the digits are lost, rounding may look smooth too, so the test is made where the
difference begins. Lost digits are the verdict unless some point shows otherwise.
"""

import numpy as np

from lemmata.kernels.comparison.points import is_round, wildness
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
    benign = failing[_is_benign(trial, failing)]
    usual, agreeing = found[:ordinary], found[(found.error <= trial.rtol) & found.points.all(axis=1)]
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


def shows_a_slip(trial: Trial, one: Readings) -> bool:
    """Whether rounding is unlikely to be the cause at this point, once the formula is known to be wrong."""
    return bool(_is_benign(trial, one)[0]) and _is_smooth(trial, one, must_move=False)


def _is_benign(trial: Trial, failing: Readings) -> np.ndarray:
    """Return where the formula as it is written keeps far more digits in doubles than the function does."""
    plain = trial.plain_errors(failing.points, trial.expected(failing.points))
    return plain[np.arange(len(failing)), failing.entry] < np.minimum(failing.error, 1) / 1000


def _differs(trial: Trial, one: Readings, agreeing: Readings) -> bool:
    """Go from the nearest point that agrees towards this one, until the difference is small but clear."""
    if not len(agreeing):
        return _is_smooth(trial, one, must_move=one.error[0] < 1e-3)
    level, entry, bad = max(1e-6, 100 * trial.rtol), int(one.entry[0]), one.points[0]
    good = agreeing.points[np.argmin(abs(_spread(agreeing.points) - _spread(bad)).sum(axis=1))]
    is_alike = good * bad > 0

    def at(*shares: float) -> Readings | None:
        steps = np.array(shares)[:, None]
        points = np.where(is_alike, good * abs(bad / good) ** steps, good + (bad - good) * steps)
        points = trial.points.rounded(points)
        return trial(points, entry) if trial.points.contain(points).all() else None

    low, high, last = 0.0, 1.0, one
    for _ in range(STEPS if one.error[0] > 100 * level else 0):
        if (here := at(share := (low + high) / 2)) is None:
            return False
        if not here.fails[0] or here.error[0] < level:
            low = share
            continue
        high, last = share, here
        if here.error[0] < 100 * level:
            break
    if last.error[0] < 100 * level and _is_smooth(trial, last):
        return True
    # Otherwise it must begin all at once, as at a wrong case or a clamp, and not with an overflow or an underflow.
    step = 1e-3 / max(1, abs(np.log(abs(bad / good)))[is_alike].max(initial=0))
    around = at(*(high + step * k for k in (-3.1, -2.3, -1.4, 1, 2, 3)))
    if around is None or not (around.error[:3] <= trial.rtol).all() or not around.fails[3:].all():
        return False
    is_calm = not trial.subject.trouble(around.points[3]) and np.isfinite(around.value).all()
    return bool(is_calm and (around.value[3] != 0 or abs(around.expected[3]) > 1e-30))


def _spread(points: np.ndarray) -> np.ndarray:
    return np.arcsinh(points * 1e20)


def _is_smooth(trial: Trial, one: Readings, must_move: bool = True) -> bool:
    """Whether the difference keeps its size, and follows a parabola, along a short line through the point.

    A function that stands still there may be on one step of a staircase of roundings.
    """
    direction = 1e-3 * np.cos(1 + 2.4 * np.arange(one.points.shape[1])) * np.logical_not(trial.points.whole)
    line = one.points * (1 + _LINE[:, None] * direction)
    if not direction.any() and trial.points.whole:  # with whole arguments alone, there is no line
        return bool(one.error[0] > 1e-3 and one.value[0] != 0 and wildness(one.points)[0] < 1.5)
    if (inside := trial.points.contain(line)).sum() < 7:
        return False
    found = trial(line[inside], int(one.entry[0]))
    gaps = (found.value - found.expected) / (one.value[0] - one.expected[0])
    if not (found.fails.all() and (abs(gaps - 1) < 0.6).all()) or (
        must_move and len(set(found.value)) < len(gaps)
    ):
        return False
    parabola = np.polynomial.polynomial.polyfit(_LINE[inside], gaps, 2)
    return bool((abs(np.polynomial.polynomial.polyval(_LINE[inside], parabola) - gaps) < 0.02).all())


def _is_special_case(trial: Trial, one: Readings) -> bool:
    """Whether the function is wrong exactly on an edge, and right a little way off it."""
    point, entry = one.points[0], int(one.entry[0])
    edge = edge_at(tuple(point))
    moving = list(edge) or (list(range(len(point))) if is_round(point) else [])
    if not moving or (one.value[0] == 0 and abs(one.expected[0]) < 1e-6):
        return False
    if trial.plain_errors(one.points, trial.expected(one.points))[0, entry] == one.error[0]:
        return False  # It is what doubles make of the formula itself, as with 1 to the power of infinity.
    # It must be wrong all along the edge, and not only beside a pole.
    others = point * (1 + 0.01 * np.cos(np.arange(len(point)) + np.arange(3)[:, None]))
    for place in moving:
        factor, other = edge.get(place, (point[place], None))
        others[:, place] = factor * (1 if other is None else others[:, other])
    others = trial.points.inside(others)
    if not len(others) or not (trial(others, entry).error > min(one.error[0], 1) / 3).all():
        return False
    steps = np.zeros((2, len(point)))
    steps[:, moving] = [[1], [-1]] * np.cos(np.arange(len(moving))) * np.where(point == 0, 1, point)[moving]
    for step in steps:
        near = trial.points.inside(point + np.outer([1e-4, 1e-3], step))
        if len(near) == 2 and (trial(near, entry).error < 1e-4 * min(one.error[0], 1)).all():
            # Rounding on the edge would not stop just there, unless the formula is 0 on it.
            return bool(one.expected[0] != 0 or abs(one.value[0]) > 1e-6)
    return False
