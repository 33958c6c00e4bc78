"""The function under test, called on many points whether it takes arrays or only numbers."""

import math
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from lemmata.kernels.layout import Layout
from lemmata_numeric.errors import InputError

_TRIES = 12


def flattened(result: Any, layout: Layout, count: int) -> np.ndarray:
    """Return a result as a row of complex numbers for each point."""
    columns = []
    for part, value in zip(layout.parts, layout.scattered(result, "the function's result"), strict=True):
        if value is None or isinstance(value, str):
            raise InputError(f"the function's result must be a number, not {value!r}")
        array = np.ma.filled(np.ma.asarray(value).astype(complex), np.nan)
        if not part.is_complex:
            array = np.where(array.imag == 0, array, np.nan)
        if part.shape and array.shape[-len(part.shape) :] != part.shape:
            raise InputError(
                f"the function's result must end in the shape {part.shape}, but has {array.shape}"
            )
        if array.shape[: array.ndim - len(part.shape)] not in ((), (1,), (count,)):
            raise InputError(
                f"the function's result has the shape {array.shape}, where the formula has one value"
            )
        columns.append(np.broadcast_to(array, (count, *part.shape)).reshape(count, -1))
    return np.concatenate(columns, axis=1)


class Subject:
    """A point at which the function raises an error counts as NaN. `whole` says which arguments are integers.

    It is called on arrays if that works, and gives what calls on numbers give.
    """

    def __init__(
        self, function: Callable[..., Any], layout: Layout, whole: Sequence[bool], ordinary: np.ndarray
    ) -> None:
        self.function, self.layout, self.whole = function, layout, whole
        self.width, self.note = len(layout.entries), ""
        few = ordinary[:_TRIES]
        singly, together = [self._tried(point, True) for point in few], self._tried(few, False)
        takes_numbers = not all(isinstance(each, Exception) for each in singly)
        self.takes_arrays = not isinstance(together, Exception)
        if not (takes_numbers or self.takes_arrays):
            raise InputError(f"the function fails at every ordinary point: {described(singly[0])}")
        takes_both = takes_numbers and self.takes_arrays
        if takes_both and not np.allclose(self._stacked(singly), together, rtol=1e-6, atol=0, equal_nan=True):
            self.takes_arrays = False
            self.note = "On arrays it gives other values than on numbers, which were used."

    def __call__(self, points: np.ndarray) -> np.ndarray:
        if self.takes_arrays and not isinstance(found := self._tried(points, False), Exception):
            return found
        if self.takes_arrays and len(points) > 1:
            return np.concatenate([self(half) for half in np.array_split(points, 2)])
        return self._stacked(map(self._one, points))

    def _stacked(self, rows: Iterable[Any]) -> np.ndarray:
        nothing = np.full((1, self.width), math.nan, dtype=complex)
        return np.concatenate(
            [nothing[:0], *(nothing if isinstance(row, Exception) else row for row in rows)]
        )

    def trouble(self, point: np.ndarray) -> str:
        """Return the error that the function raises at a point, or what NumPy reports there, or ""."""
        reports: list[str] = []
        found = self._one(point, lambda kind, _: reports.append(kind))
        return described(found) if isinstance(found, Exception) else ", ".join(dict.fromkeys(reports))

    def _one(self, point: np.ndarray, report: Callable[..., None] | None = None) -> Any:
        return (
            self._tried(point[None], False, report) if self.takes_arrays else self._tried(point, True, report)
        )

    def _tried(self, points: np.ndarray, singly: bool, report: Callable[..., None] | None = None) -> Any:
        """Return the rows of values, or the error. The function gets copies, which it may change."""
        columns = [x.astype(int if whole else float) for x, whole in zip(points.T, self.whole, strict=True)]
        try:
            with (
                np.errstate(all="call", call=report) if report else np.errstate(all="ignore"),
                warnings.catch_warnings(action="ignore"),
            ):
                result = self.function(*(column.item() if singly else column for column in columns))
                return flattened(result, self.layout, 1 if singly else len(points))
        except Exception as error:
            return error


def described(error: Exception) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
