"""The processor as this process finds it: the cores that it may use, and how it treats subnormal numbers."""

import ctypes
import ctypes.util
import math
import os
import struct
import sys
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import cache
from pathlib import Path

(_LEAST,) = struct.unpack("<d", b"\x01" + bytes(7))
_AS_IT_IS = nullcontext()
_DENORMAL_CONTROL = 0x03000000


def usable_cores() -> int:
    """Return the number of cores that this process may run on, within its container's quota."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, math.ceil(min(allowed, quota())))


@cache
def quota(root: Path = Path("/")) -> float:
    """Return the least quota of the control groups around this process, in cores. Either version of them is read."""
    found = [math.inf]
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, kinds, group = line.split(":", 2)
            if not kinds or "cpu" in kinds.split(","):
                own = Path(group.lstrip("/"))
                found += (_share(root / "sys/fs/cgroup" / kinds / each) for each in (own, *own.parents))
    return min(found)


def _share(folder: Path) -> float:
    for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        with suppress(OSError, ValueError, ZeroDivisionError):
            allowed, period = map(int, " ".join((folder / name).read_text() for name in names).split())
            return allowed / period if allowed > 0 else math.inf
    return math.inf


def flushes() -> bool:
    """Whether this thread takes subnormal numbers for zero, as a library built with -ffast-math may have made it."""
    return not _LEAST + _LEAST > 0


def gradual_underflow() -> AbstractContextManager[None]:
    """Keep subnormal numbers for a while, and then leave the thread as it was."""
    return _default_environment() if flushes() else _AS_IT_IS


@contextmanager
def _default_environment() -> Iterator[None]:
    saved, library = ctypes.create_string_buffer(256), _maths()
    library.fegetenv(saved)
    try:
        if sys.platform == "win32":
            library._controlfp(0, _DENORMAL_CONTROL)
        elif sys.platform == "darwin":
            library.fesetenv(ctypes.byref(ctypes.c_char.in_dll(library, "_FE_DFL_ENV")))
        elif sys.platform == "linux":
            library.fesetenv(ctypes.c_void_p(-1))
        if flushes():
            warnings.warn(
                "subnormal numbers are flushed to zero: tiny values may be wrong", RuntimeWarning, 3
            )
        yield
    finally:
        library.fesetenv(saved)


@cache
def _maths() -> ctypes.CDLL:
    return ctypes.CDLL("ucrtbase" if sys.platform == "win32" else ctypes.util.find_library("m"))
