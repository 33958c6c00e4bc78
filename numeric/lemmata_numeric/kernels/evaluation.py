"""Run a cascade over whole arrays: a chunk at a time, on every core."""

import itertools
import math
import os
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import reduce
from typing import Any

import numpy as np

from lemmata_numeric.errors import InputError
from lemmata_numeric.evaluation.precision import has_turn
from lemmata_numeric.kernels.arrays import Shape, Sink, Source, as_array, common_shape, taken
from lemmata_numeric.kernels.cascade import Cascade
from lemmata_numeric.kernels.conditions import Outside, describe

# Chunks that must be copied are short enough to stay in the cache. The others are long, since the
# Python between two chunks runs on a cold cache.
CHUNK, LONGEST_CHUNK = 2**16, 2**20
# Rejected points are redone this many at a time.
BATCH = 2**14
_WORTH_PROBING = 2**12


def evaluate(cascade: Cascade, values: Sequence[Any], out: Any = None) -> Any:
    """Return the formula's values: in `out`, in a new array, or as a float if every argument is a scalar."""
    if any(hasattr(value, "mask") and np.ma.isMaskedArray(value) for value in (*values, out)):
        return _masked(cascade, values, out)
    names = [name.name for name in cascade.formula.args]
    arrays = [as_array(name, value) for name, value in zip(names, values, strict=True)]
    shape = common_shape(names, arrays, out)
    result = np.empty(shape) if out is None else out
    if result.size:
        sources = [Source(array, shape, out) for array in arrays]
        try:
            if out is not None and cascade.conditions.conditions:
                _check_first(cascade, sources, result.size)
            _share_out(cascade, sources, Sink(result), result.size)
        except Outside as breach:
            raise InputError(_complaint(breach, names, arrays, shape)) from None
    return float(result) if out is None and not shape else result


def _masked(cascade: Cascade, values: Sequence[Any], out: Any) -> Any:
    """A masked element counts as NaN, whatever lies under it, and masks the result."""
    masks = [np.ma.getmask(value) for value in values]
    filled = [
        np.where(mask, np.nan, as_array(name.name, value)) if np.ma.isMaskedArray(value) else value
        for name, value, mask in zip(cascade.formula.args, values, masks, strict=True)
    ]
    result = evaluate(cascade, filled, out.data if np.ma.isMaskedArray(out) else out)
    mask = reduce(np.logical_or, masks, np.zeros(np.shape(result), dtype=bool))
    if out is None:
        return np.ma.array(result, mask=mask)[()]
    if np.ma.isMaskedArray(out):
        out.mask = mask
    return out


def threads() -> int:
    """Return LEMMATA_THREADS, or else OMP_NUM_THREADS, or else the number of cores that this process may use."""
    own, common = (os.environ.get(name, "") for name in ("LEMMATA_THREADS", "OMP_NUM_THREADS"))
    if own and not (own.isdecimal() and int(own)):
        raise InputError(f"LEMMATA_THREADS must be a positive whole number, not {own!r}")
    if own or (common.isdecimal() and int(common)):
        return int(own or common)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _check_first(cascade: Cascade, sources: list[Source], size: int) -> None:
    """Check the domain before anything is written to the caller's own array."""
    for start in range(0, size, CHUNK):
        stop = min(start + CHUNK, size)
        cascade.conditions.check([source.read(start, stop) for source in sources], range(start, stop))


def _share_out(cascade: Cascade, sources: list[Source], sink: Sink, size: int) -> None:
    """Each thread takes every nth chunk. They end with the call, so a later fork is safe."""
    count = min(threads(), size // CHUNK) if size >= 2 * CHUNK and not has_turn() else 1
    copied = cascade.quadratures or sink.flat is None or any(source.flat is None for source in sources)
    pieces = count * math.ceil(size / count / (CHUNK if copied else LONGEST_CHUNK))
    chunks = [(size * k // pieces, size * (k + 1) // pieces) for k in range(pieces)]
    if count == 1:
        return _work(cascade, sources, sink, chunks)
    stopping: list[bool] = []

    def share(index: int) -> Outside | None:
        try:
            _work(cascade, sources, sink, itertools.takewhile(lambda _: not stopping, chunks[index::count]))
        except Outside as breach:
            return breach
        return None

    with ThreadPoolExecutor(count - 1) as pool:
        others = [pool.submit(share, index) for index in range(1, count)]
        try:
            breaches = [share(0), *(other.result() for other in others)]
        finally:
            stopping.append(True)
    if any(breaches):
        raise min(filter(None, breaches), key=lambda breach: breach.place)


def _work(cascade: Cascade, sources: list[Source], sink: Sink, chunks: Iterable[tuple[int, int]]) -> None:
    for start, stop in chunks:
        columns = cascade.extended([source.read(start, stop) for source in sources])
        stage = cascade.leader(columns, stop - start) if stop - start >= _WORTH_PROBING else cascade.stages[0]
        room = sink.room(start, stop)
        rejected = stage(columns, room)
        for first in range(0, len(rejected), BATCH):
            batch = rejected[first : first + BATCH].astype(np.intp)
            room[batch] = cascade.finish(taken(columns, batch), batch + start)
        sink.write(start, room)


def _complaint(breach: Outside, names: list[str], arrays: list[np.ndarray], shape: Shape) -> str:
    """Name each argument of the broken condition, with its index in its own array."""
    index = np.unravel_index(breach.place, shape)
    involved = {name.name for name in breach.condition.free_symbols}
    parts = []
    for name, array, value in zip(names, arrays, breach.point, strict=False):
        if name in involved:
            own = [
                str(0 if n == 1 else i)
                for i, n in zip(index[len(shape) - array.ndim :], array.shape, strict=True)
            ]
            parts.append(f"{name}[{', '.join(own)}] = {value!r}" if own else f"{name} = {value!r}")
    place = f" (at index {index[0] if len(shape) == 1 else tuple(map(int, index))})" if shape else ""
    return f"{' with '.join(parts)} is outside the assumption {describe(breach.condition)}{place}"
