"""The picture of a comparison."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lemmata_numeric.errors import InputError

_FORMULA, _FUNCTION, _GUIDE = "#1f5fa8", "#c8501e", "#777777"


@dataclass(frozen=True)
class Slice:
    """The values along one argument, through the worst point."""

    name: str
    at: tuple[float, ...]
    values: tuple[complex, ...]
    expected: tuple[complex, ...]
    errors: tuple[float, ...]
    centre: float = 0  # what the argument is measured from


def drawn(comparison: Any, line: Slice | None) -> Any:
    """Return the figure of a `Comparison`."""
    from matplotlib.figure import Figure  # slow to import

    if line is None:
        raise InputError("there is no argument along which to plot")
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    values, errors = figure.subplots(1, 2)
    at = abs(np.array(line.at) - line.centre)
    found, expected = np.real(line.values), np.real(line.expected)
    values.plot(at, expected, color=_FORMULA, linewidth=2, label="formula")
    values.plot(at, found, ".", color=_FUNCTION, markersize=3.5, label="function")
    _fit(values, expected, found, comparison.verdict == "wrong formula")
    values.set_title(
        _plain(comparison.output or "value") + ", real part" * isinstance(comparison.expected, complex)
    )
    shown = np.clip(line.errors, 1e-17, 1)
    errors.plot(at[np.isfinite(found)], shown[np.isfinite(found)], ".", color=_FUNCTION, markersize=3.5)
    if not np.isfinite(found).all():
        errors.plot(
            at[~np.isfinite(found)], shown[~np.isfinite(found)], "x", color="black", label="no finite value"
        )
    errors.axhline(comparison.rtol, color=_GUIDE, linestyle="--", linewidth=1, label="tolerance")
    errors.set(yscale="log", ylim=(3e-18, 5), title="relative error, up to 1")
    side = "-" if np.mean(line.at) < line.centre else ""
    moved = f"{line.name} {'-' if line.centre > 0 else '+'} {abs(line.centre):.6g}"
    label = f"{side}({moved})" if line.centre and side else moved if line.centre else side + line.name
    for axes in (values, errors):
        axes.set(xscale="log", xlabel=_plain(label))
        if worst := abs(comparison.worst[line.name] - line.centre):
            axes.axvline(worst, color=_GUIDE, linewidth=0.8, label="worst input" if axes is values else None)
        axes.legend(frameon=False, fontsize="small")
    others = ", ".join(f"{name} = {x:.6g}" for name, x in comparison.worst.items() if name != line.name)
    figure.suptitle(
        _plain(comparison.verdict.capitalize() + f", at {others}" * bool(others)), fontsize="medium"
    )
    return figure


def _fit(axes: Any, expected: np.ndarray, found: np.ndarray, both: bool) -> None:
    """Keep the formula in view, however far rounding throws the function."""
    shown = np.concatenate([expected, found]) if both else expected
    if not len(shown := shown[np.isfinite(shown)]):
        return
    low, high = shown.min(), shown.max()
    if low > 0 and high > 1000 * low:
        axes.set(yscale="log", ylim=(low / 3, high * 3))
    elif margin := max(high - low, abs(high) / 2) * 0.3:
        axes.set_ylim(low - margin, high + margin)


def _plain(text: str) -> str:
    return text.replace("$", r"\$")
