"""Run a cascade over whole arrays: a chunk at a time, on every core."""

import itertools
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from lemmata_numeric.errors import InputError
from lemmata_numeric.kernels.arrays import Column, Places, Shape, Sink, Source, as_array, common_shape, taken
from lemmata_numeric.kernels.cascade import Cascade
from lemmata_numeric.kernels.conditions import Outside, describe

CHUNK = 2**17
# Rejected points are gathered from several chunks and redone together, about this many at a time.
BATCH = 2**14
_WORTH_PROBING = 2**12


def evaluate(cascade: Cascade, values: Sequence[Any], out: Any = None) -> Any:
    """Return the formula's values: in `out`, in a new array, or as a float if every argument is a scalar."""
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
    starts = range(0, size, CHUNK)
    count = min(threads(), len(starts)) if size > CHUNK else 1
    if count == 1:
        return _work(cascade, sources, sink, size, iter(starts))
    stopping: list[bool] = []

    def share(index: int) -> Outside | None:
        try:
            _work(
                cascade,
                sources,
                sink,
                size,
                itertools.takewhile(lambda _: not stopping, starts[index::count]),
            )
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


def _work(cascade: Cascade, sources: list[Source], sink: Sink, size: int, starts: Iterator[int]) -> None:
    usual = stage = cascade.stages[0]
    waiting: list[tuple[Places, list[Column]]] = []
    doubtful = True

    def redo() -> None:
        if waiting:
            places = np.concatenate([places for places, _ in waiting])
            parts = zip(*(columns for _, columns in waiting), strict=True)
            gathered = [np.concatenate(part) if part[0].ndim else part[0] for part in parts]
            waiting.clear()
            sink.put(places, cascade.finish(gathered, places))

    for start in starts:
        stop = min(start + CHUNK, size)
        columns = cascade.extended([source.read(start, stop) for source in sources])
        stage = (
            cascade.leader(columns, stop - start) if doubtful and stop - start >= _WORTH_PROBING else usual
        )
        room = sink.room(start, stop)
        rejected = stage(columns, room)
        sink.write(start, room)
        doubtful = stage is not usual or 2 * len(rejected) > stop - start
        for first in range(0, len(rejected), BATCH):
            batch = rejected[first : first + BATCH]
            waiting.append((batch + start, taken(columns, batch)))
            if sum(len(places) for places, _ in waiting) >= BATCH:
                redo()
    redo()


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
