"""Run a kernel's formulas over whole arrays: a chunk at a time, on every core."""

import math
import os
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from lemmata_numeric.errors import InputError
from lemmata_numeric.evaluation.precision import has_turn
from lemmata_numeric.kernels.arrays import Shape, Sink, Source, as_array, common_shape
from lemmata_numeric.kernels.conditions import Conditions, Outside, describe
from lemmata_numeric.kernels.ensemble import Ensemble
from lemmata_numeric.kernels.memory import empty
from lemmata_numeric.processor import gradual_underflow, usable_cores

# Chunks that must be copied are short enough to stay in the cache. The others are long, since the
# Python between two chunks runs on a cold cache.
CHUNK, LONGEST_CHUNK = 2**17, 2**20
# An integral or a series costs so much that this many points are worth a thread.
_SLOW_CHUNK = 2**10


def evaluate(ensemble: Ensemble, values: Sequence[Any], outs: Any = None) -> Any:
    """Return one array for each formula: those of `outs`, or those that it gives for the shape, or new ones."""
    names = [name.name for name in ensemble.args]
    with gradual_underflow():
        arrays = [as_array(name, value) for name, value in zip(names, values, strict=True)]
        given = outs if isinstance(outs, list) else ()
        shape = common_shape(names, arrays, given)
        results = given or (outs(shape) if outs else [empty(shape) for _ in ensemble.cascades])
        if size := math.prod(shape):
            sources = [Source(array, shape, given) for array in arrays]
            try:
                if given and ensemble.conditions.conditions:
                    _check_first(ensemble.conditions, sources, size)
                _share_out(ensemble, sources, list(map(Sink, results)), size)
            except Outside as breach:
                raise InputError(_complaint(breach, names, arrays, shape)) from None
    return results


def threads() -> int:
    """Return LEMMATA_THREADS, or else OMP_NUM_THREADS, or else the number of cores that this process may use."""
    own, common = (os.environ.get(name, "") for name in ("LEMMATA_THREADS", "OMP_NUM_THREADS"))
    if own and not (own.isdecimal() and int(own)):
        raise InputError(f"LEMMATA_THREADS must be a positive whole number, not {own!r}")
    if own or (common.isdecimal() and int(common)):
        return int(own or common)
    return usable_cores()


def _check_first(conditions: Conditions, sources: list[Source], size: int) -> None:
    """Check the domain before anything is written to the caller's own array."""
    for start in range(0, size, CHUNK):
        stop = min(start + CHUNK, size)
        conditions.check([source.read(start, stop) for source in sources], range(start, stop))


def _share_out(ensemble: Ensemble, sources: list[Source], sinks: list[Sink], size: int) -> None:
    """Each thread takes the next chunk that is free. They end with the call, so a later fork is safe."""
    if size <= _SLOW_CHUNK:
        return _work(ensemble, sources, sinks, [(0, size)])
    shortest = _SLOW_CHUNK if ensemble.has_binders else CHUNK
    count = min(threads(), size // shortest) if size >= 2 * shortest and not has_turn() else 1
    copied = ensemble.has_binders or any(
        flat is None for flat in (*(x.flat for x in sources), *(x.flat for x in sinks))
    )
    pieces = count * math.ceil(size / count / (CHUNK if copied else LONGEST_CHUNK))
    chunks = iter([(size * k // pieces, size * (k + 1) // pieces) for k in range(pieces)])
    if count == 1:
        return _work(ensemble, sources, sinks, chunks)

    def share() -> Outside | None:
        try:
            with gradual_underflow():
                _work(ensemble, sources, sinks, chunks)
        except Outside as breach:
            return breach
        finally:
            list(chunks)  # so that the others stop too
        return None

    with ThreadPoolExecutor(count - 1) as pool:
        others = [pool.submit(share) for _ in range(1, count)]
        breaches = [share(), *(other.result() for other in others)]
    if any(breaches):
        raise min(filter(None, breaches), key=lambda breach: breach.place)


def _work(
    ensemble: Ensemble, sources: list[Source], sinks: list[Sink], chunks: Iterable[tuple[int, int]]
) -> None:
    for start, stop in chunks:
        rooms = [sink.room(start, stop) for sink in sinks]
        ensemble.fill([source.read(start, stop) for source in sources], rooms, start)
        for sink, room in zip(sinks, rooms, strict=True):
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
