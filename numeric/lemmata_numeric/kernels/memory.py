"""Memory for large results.

The system gives a large array new pages each time, and clearing them takes as long as a kernel's arithmetic.
So the pages of a result that was freed are kept for the next. Beyond MOST_HELD, which is what the C library
may hold too, they are marked so that the system may take them back.
"""

import math
import mmap
import os
import weakref
from collections import deque
from contextlib import suppress

import numpy as np

from lemmata_numeric.kernels.arrays import Doubles, Shape

SMALLEST, MOST_HELD, MOST_KEPT = 2**22, 2**26, 2**29  # in bytes
_PAGE = 2**21
_CAN_KEEP = hasattr(mmap, "MADV_FREE")

# Another thread, or the garbage collector, may come between any two steps, so each takes or puts one whole map.
_kept: deque[mmap.mmap] = deque()


def empty(shape: Shape) -> Doubles:
    """Return an array of doubles as `np.empty` does, though a large one does not own its memory."""
    count = math.prod(shape)
    if 8 * count < SMALLEST or 8 * count > MOST_KEPT or not _CAN_KEEP:
        return np.empty(shape)
    size = -(-8 * count // _PAGE) * _PAGE
    try:
        pages = _reused(size) or _new(size)
    except OSError:
        return np.empty(shape)
    flat = np.frombuffer(pages, count=count)
    weakref.finalize(flat, _keep, pages).atexit = False
    return flat.reshape(shape)


def _reused(size: int) -> mmap.mmap | None:
    with suppress(IndexError):
        for _ in range(len(_kept)):
            if len(pages := _kept.pop()) == size:
                return pages
            _kept.appendleft(pages)
    return None


def _new(size: int) -> mmap.mmap:
    pages = mmap.mmap(-1, size, flags=mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS)
    with suppress(OSError, AttributeError):
        pages.madvise(mmap.MADV_HUGEPAGE)
    return pages


def _keep(pages: mmap.mmap) -> None:
    with suppress(OSError, IndexError):
        if len(pages) + sum(map(len, _kept.copy())) > MOST_HELD:
            pages.madvise(mmap.MADV_FREE)
        _kept.append(pages)
        while sum(map(len, _kept.copy())) > MOST_KEPT:
            _kept.popleft()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_kept.clear)
