"""Search for where a function parts from a formula."""

import math
import numbers
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from lemmata.kernels.builder import kernel
from lemmata.kernels.comparison.diagnosis import shows_a_slip, wrong_points
from lemmata.kernels.comparison.points import DECADES, Points, wildness
from lemmata.kernels.comparison.result import Comparison
from lemmata.kernels.comparison.slices import slice_through
from lemmata.kernels.comparison.subject import Subject
from lemmata.kernels.comparison.trial import Readings, Trial
from lemmata.kernels.kernel import Kernel
from lemmata_numeric.errors import InputError
from lemmata_numeric.kernels.formula import PROMISE
from lemmata_numeric.processor import gradual_underflow

CLIMBS = 4
# An integral, a series, or a function that only Arb has, is tried at fewer points and not so far out.
SLOW_EFFORT, SLOW_DECADES = 0.03, 3


def compare(
    function: Callable[..., Any],
    formula: Any,
    args: Sequence[Any] | None = None,
    assume: Sequence[Any] = (),
    *,
    where: Any = (),
    rtol: float = 1e-9,
) -> Comparison:
    r"""Search the domain and its edges for where a function, of arrays or of numbers, parts from a formula.

    `formula`, `args`, `assume` and `where` are as for `kernel`, or `formula` is a kernel. The result tells a wrong
    formula from lost digits, and is true only if they agree to `rtol` wherever they were tried.

    >>> import math
    >>> compare(lambda x: math.exp(x) - 1, "e^x - 1", ["x"]).verdict
    'lost digits'
    >>> compare(math.expm1, "e^x - 1", ["x"]).holds
    True
    """
    if not callable(function):
        raise InputError(
            f"compare takes a function first, and then its formula, not {type(function).__name__}"
        )
    if isinstance(rtol, bool) or not isinstance(rtol, numbers.Real) or not PROMISE <= rtol <= 0.01:
        raise InputError(f"rtol must be a number from {PROMISE:g} to 0.01, not {rtol!r}")
    if isinstance(formula, Kernel) == (args is not None) or (
        isinstance(formula, Kernel) and (assume or where)
    ):
        raise InputError("compare takes a formula with its args, or a kernel alone")
    reference = formula if isinstance(formula, Kernel) else kernel(formula, args or (), assume, where=where)
    return compared(function, reference, float(rtol))


def compared(function: Callable[..., Any], reference: Kernel, rtol: float, effort: float = 1) -> Comparison:
    """`effort` scales the number of points."""
    ensemble = reference._ensemble
    is_slow = (
        ensemble.has_binders or (ensemble.joint or [ensemble.cascades[0].first[0]])[0].compiled() is None
    )
    with np.errstate(all="ignore"), gradual_underflow():
        reach = (SLOW_EFFORT, SLOW_DECADES) if is_slow else (effort, DECADES)
        points = Points(ensemble.conditions, [cascade.program for cascade in ensemble.cascades], *reach)
        trial = Trial(
            Subject(function, reference._layout, points.whole, points.ordinary), reference, points, rtol
        )
        found = trial(points.ordinary) + trial(np.unique(points.others(), axis=0))
        if np.isnan(found.error).all():
            raise InputError("the formula has no value of a usable size at any point that was tried")
        for _ in range(CLIMBS):
            if not found.fails.any():
                close = np.nan_to_num(found.error) * (found.error <= rtol)
                found += trial(points.around(found.points[np.argsort(-close)[:12]]))
        return _concluded(trial, found)


def _concluded(trial: Trial, found: Readings) -> Comparison:
    wrong = wrong_points(trial, found, len(trial.points.ordinary)) if found.fails.any() else found[:0]
    usable = found[~np.isnan(found.error)]
    failing = usable[usable.fails]
    close = usable[usable.error <= trial.rtol + trial.kernel.rtol]
    worst = _worst(trial, wrong, found) if len(wrong) else _ranked(failing or close or usable)[:1]
    worst = _simplified(trial, worst, bool(len(wrong))) if len(failing) else worst
    point, entry, names = worst.points[0], int(worst.entry[0]), trial.kernel._names
    layout = trial.kernel._layout
    number: Any = complex if len(layout.entries[entry]) == 2 else lambda z: float(z.real)
    trouble = trial.subject.trouble(point) if len(failing) and not len(wrong) else ""
    safe = math.ceil(wildness(failing.points).min()) - 1 if len(failing) else int(trial.points.decades)
    return Comparison(
        "wrong formula" if len(wrong) else "lost digits" if len(failing) else "agrees",
        {
            name: int(x) if whole else float(x)
            for name, x, whole in zip(names, point, trial.points.whole, strict=True)
        },
        number(worst.value[0]),
        number(worst.expected[0]),
        float(worst.error[0]),
        layout.entry_titles()[entry],
        len(usable),
        len(failing),
        safe if safe > 0 else None,
        trial.rtol,
        tuple(filter(None, [trouble and f"There the function meets: {trouble}.", trial.subject.note])),
        slice_through(trial, worst, bool(len(wrong))),
    )


def _ranked(readings: Readings) -> Readings:
    """Keep the errors within a decade of the largest, up to 1, and put first those of the most ordinary size."""
    errors = np.minimum(readings.error, 1)
    alike = readings[errors >= errors.max() / 10]
    return alike[
        np.argsort(wildness(alike.points) + wildness(abs(alike.expected)[:, None]) / 2, kind="stable")
    ]


def _worst(trial: Trial, shown: Readings, found: Readings) -> Readings:
    """Of a wrong formula, show no point at which rounding may be the cause."""
    usual = found[: len(trial.points.ordinary)]
    usual = usual[
        usual.fails & (usual.entry == shown.entry[0]) & (wildness(abs(usual.expected)[:, None]) < 6)
    ]
    candidates = _ranked(usual)[:4] if len(usual) else usual
    return next(
        (candidates[[k]] for k in range(len(candidates)) if shows_a_slip(trial, candidates[[k]])), shown
    )


def _simplified(trial: Trial, worst: Readings, is_wrong: bool) -> Readings:
    """Give each argument as few digits as leave the failure as it is."""
    arity = worst.points.shape[1]
    for places, digits in (
        (places, digits) for digits in (6, 2) for places in (range(arity), *zip(range(arity)))
    ):
        point = worst.points.copy()
        point[0, list(places)] = [float(f"{point[0, place]:.{digits}g}") for place in places]
        if len(trial.points.inside(point)) and (point != worst.points).any():
            other = trial(point, int(worst.entry[0]))
            ratio = min(other.error[0], 1) / min(worst.error[0], 1)
            worst = other if other.fails[0] and ratio > 0.5 and (ratio < 2 or not is_wrong) else worst
    return worst
