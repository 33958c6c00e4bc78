"""Masked arrays, and those of pandas and xarray, which come back as what they were.

Neither library is imported: an argument can be one of theirs only if the caller has done so.
"""

import sys
import warnings
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np

from lemmata_numeric.errors import InputError
from lemmata_numeric.kernels.arrays import as_array

# Takes a result, and the number of its last axes that belong to a vector or a matrix.
Wrap = Callable[[np.ndarray, int], Any]
_PLAIN = (np.ndarray, float, int, np.float64, list, tuple)


def unwrapped(names: Sequence[str], values: Sequence[Any]) -> tuple[Sequence[Any], Wrap | None]:
    """Return plain arguments, and what puts a result back in their container, if they had one."""
    if all(type(value) in _PLAIN for value in values):
        return values, None
    xarray, pandas = sys.modules.get("xarray"), sys.modules.get("pandas")
    plain, wrap = _of_masked(names, values)
    if xarray and any(isinstance(value, xarray.DataArray) for value in values):
        return _of_xarray(xarray, names, plain)
    if pandas and any(isinstance(value, pandas.Series | pandas.DataFrame) for value in values):
        return _of_pandas(pandas, plain)
    return plain, wrap


def _of_masked(names: Sequence[str], values: Sequence[Any]) -> tuple[Sequence[Any], Wrap | None]:
    """A masked element counts as NaN, whatever lies under it, and masks the result."""
    masks = [np.ma.getmask(value) for value in values if np.ma.isMaskedArray(value)]
    filled = [
        np.where(np.ma.getmask(value), np.nan, as_array(name, value)) if np.ma.isMaskedArray(value) else value
        for name, value in zip(names, values, strict=True)
    ]

    def wrap(result: np.ndarray, rank: int) -> Any:
        mask = reduce(np.logical_or, masks, np.zeros(result.shape[: result.ndim - rank], dtype=bool))
        return np.ma.array(result, mask=np.broadcast_to(mask[(..., *[None] * rank)], result.shape).copy())[()]

    return filled, wrap if masks else None


def _of_xarray(xarray: Any, names: Sequence[str], values: Sequence[Any]) -> tuple[Sequence[Any], Wrap]:
    """Dimensions are matched by name, and their coordinates must agree."""
    labelled = {k: value for k, value in enumerate(values) if isinstance(value, xarray.DataArray)}
    try:
        spread = xarray.broadcast(*xarray.align(*labelled.values(), join="exact", copy=False))
    except ValueError as error:
        raise InputError(
            f"the coordinates of {', '.join(names[k] for k in labelled)} differ: {error}"
        ) from None
    first, coordinates = (
        spread[0],
        {name: each for array in spread[::-1] for name, each in array.coords.items()},
    )
    plain = dict(zip(labelled, (array.transpose(*first.dims).values for array in spread), strict=True))

    def wrap(result: np.ndarray, rank: int) -> Any:
        if result.shape[: result.ndim - rank] != first.shape:
            return result
        return xarray.DataArray(result, coordinates, (*first.dims, *(f"axis_{k}" for k in range(rank))))

    return [plain.get(k, value) for k, value in enumerate(values)], wrap


def _of_pandas(pandas: Any, values: Sequence[Any]) -> tuple[Sequence[Any], Wrap]:
    """Elements are matched by position, so the result has labels only if the arguments agree on theirs."""
    labelled = [value for value in values if isinstance(value, pandas.Series | pandas.DataFrame)]
    first = max(labelled, key=lambda value: value.ndim)
    agree = all(
        own.equals(axis)
        for each in labelled
        for own, axis in zip(each.axes[::-1], first.axes[::-1], strict=False)
    )
    if not agree:
        message = (
            "the arguments' indexes differ: they are matched by position, and the result is a plain array"
        )
        warnings.warn(message, RuntimeWarning, stacklevel=5)

    def plain(value: Any) -> Any:
        kinds = [value.dtype] if value.ndim == 1 else value.dtypes
        is_numeric = all(kind.kind in "fiub" for kind in kinds)
        return value.to_numpy(dtype=np.float64, na_value=np.nan) if is_numeric else value.to_numpy()

    def wrap(result: np.ndarray, rank: int) -> Any:
        if not agree or result.shape[: result.ndim - rank] != first.shape or result.ndim > 2:
            return result
        kind = pandas.Series if result.ndim == 1 else pandas.DataFrame
        return kind(result, *first.axes, copy=False)

    return [plain(value) if any(value is each for each in labelled) else value for value in values], wrap
