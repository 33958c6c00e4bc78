"""NumPy's conventions for arguments and `out`, served a stretch at a time so that memory stays constant."""

import math
import numbers
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lemmata_numeric.errors import InputError

Doubles = NDArray[np.float64]
Places = NDArray[np.integer]
# A contiguous stretch of one argument, or a 0-d array for a value that is the same throughout.
Column = Doubles
Shape = tuple[int, ...]

_MOST_COMPARED = 16
NOWHERE: Places = np.empty(0, dtype=np.int64)


def as_array(name: str, value: Any) -> np.ndarray:
    """Return an argument as an array of real numbers, without copying one that already is."""
    try:
        array = np.asarray(value)
        if array.dtype.kind == "O" and all(map(_is_real, array.flat)):
            array = array.astype(np.float64)
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(f"the argument {name} is not an array of real numbers: {error}") from None
    if array.dtype.kind not in "fiub":
        found = type(value).__name__ if array.ndim == 0 else f"an array of {array.dtype}"
        raise InputError(f"the argument {name} must hold real numbers, not {found}")
    return array


def _is_real(value: Any) -> bool:
    return isinstance(value, numbers.Real | Decimal) or bool(getattr(value, "is_comparable", False))


def common_shape(names: Sequence[str], arrays: Sequence[np.ndarray], outs: Sequence[Any]) -> Shape:
    """Return the shape of the result. As in NumPy, the arguments are broadcast to the shape of `outs`."""
    shapes = {array.shape for array in arrays} - {()}
    try:
        shape = shapes.pop() if len(shapes) == 1 else np.broadcast_shapes(*shapes)
    except ValueError:
        listed = ", ".join(f"{name} {a.shape}" for name, a in zip(names, arrays, strict=True) if a.ndim)
        raise InputError(f"the shapes of the arguments do not broadcast: {listed}") from None
    for out in outs:
        _check_out(out, shape)
    if len({out.shape for out in outs}) > 1:
        raise InputError("the arrays of out must have one shape")
    if any(np.shares_memory(first, second) for first, second in combinations(outs[:_MOST_COMPARED], 2)):
        raise InputError("the arrays of out overlap")
    return outs[0].shape if outs else shape


def _check_out(out: Any, shape: Shape) -> None:
    if not isinstance(out, np.ndarray) or not np.can_cast(np.float64, out.dtype, "safe"):
        found = f"an array of {out.dtype}" if isinstance(out, np.ndarray) else type(out).__name__
        raise InputError(f"out must be an array of float64, not {found}")
    if not out.flags.writeable:
        raise InputError("out is read-only")
    if len(shape) > out.ndim or any(
        n not in (1, m) for n, m in zip(shape[::-1], out.shape[::-1], strict=False)
    ):
        raise InputError(f"out has the shape {out.shape}, to which the arguments' {shape} does not broadcast")


class Source:
    """One argument, read in the C order of the result.

    An argument that is `out` itself is copied a stretch at a time; one that merely overlaps it, whole.
    """

    __slots__ = ("array", "flat")

    def __init__(self, array: np.ndarray, shape: Shape, outs: Sequence[np.ndarray]) -> None:
        self.flat: Doubles | None
        shared = [out for out in outs if np.may_share_memory(array, out)]
        if array.size == 1:
            self.array = self.flat = array.reshape(()).astype(np.float64)
            return
        if any(_layout(array) != _layout(out) for out in shared):
            array, shared = array.copy(), []
        self.array = array if array.shape == shape else np.broadcast_to(array, shape)
        self.flat = self.array.reshape(-1) if _is_plain(self.array) and not shared else None

    def read(self, start: int, stop: int) -> Column:
        if self.flat is not None:
            return self.flat[start:stop] if self.flat.ndim else self.flat
        stretch = np.empty(stop - start)
        for part, piece in _pieces(self.array, start, stretch):
            piece[...] = part
        return stretch


class Sink:
    """The result, written in its C order."""

    __slots__ = ("array", "flat")

    def __init__(self, array: np.ndarray) -> None:
        self.array = np.asarray(array)
        self.flat = self.array.reshape(-1) if _is_plain(array) else None

    def room(self, start: int, stop: int) -> Doubles:
        return np.empty(stop - start) if self.flat is None else self.flat[start:stop]

    def write(self, start: int, stretch: Doubles) -> None:
        """Store a stretch that `room` gave."""
        if self.flat is None:
            for part, piece in _pieces(np.atleast_1d(self.array), start, stretch):
                part[...] = piece


def taken(columns: Sequence[Column], places: Any) -> list[Column]:
    return [column[places] if column.ndim else column for column in columns]


def point_at(columns: Sequence[Column], place: int) -> tuple[float, ...]:
    return tuple(float(column[place] if column.ndim else column) for column in columns)


def _is_plain(array: np.ndarray) -> bool:
    return array.dtype == np.float64 and array.flags.c_contiguous and array.flags.aligned


def _layout(array: np.ndarray) -> tuple[Any, ...]:
    return array.ctypes.data, array.shape, array.strides, array.dtype


def _pieces(array: np.ndarray, start: int, stretch: Doubles) -> Iterator[tuple[np.ndarray, Doubles]]:
    """Pair the blocks that cover a flat range of `array` with the matching views of `stretch`."""
    row = math.prod(array.shape[1:])
    while len(stretch):
        first, offset = divmod(start, row)
        if offset or len(stretch) < row:
            length = min(row - offset, len(stretch))
            yield from _pieces(array[first], offset, stretch[:length])
        else:
            block = array[first : first + len(stretch) // row]
            length = block.size
            yield block, stretch[:length].reshape(block.shape)
        start, stretch = start + length, stretch[length:]
