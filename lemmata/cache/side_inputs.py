"""Notice when an audit's own code reads a file or draws from NumPy's global stream, which no fingerprint covers."""

import functools
import os
import pickle
import re
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from lemmata.cache.engine import PACKAGES, folders_of

_MACHINERY = re.compile(r"(_frozen_importlib|importlib\.(_bootstrap|metadata)|numba\.core\.caching)")
_watches: list[list[str]] = []


@contextmanager
def noting_inputs(found: list[str]) -> Iterator[None]:
    """Add what is read meanwhile, but for the files of modules, of Python and of the engine."""
    ours, before = _watch(), _random_state()
    _watches.append([])
    try:
        yield
    finally:
        found += (path for path in _watches.pop() if not path.startswith(ours))
        if before is not None and _random_state() != before:
            found.append("numpy.random")


def _random_state() -> Any:
    """If the module is not loaded yet, then nobody has seeded it."""
    if (random := sys.modules.get("numpy.random")) is None:
        return None
    return pickle.dumps(random.get_state(legacy=False))


@functools.cache
def _watch() -> tuple[str, ...]:
    """Install the hook, which cannot be removed again, and return the folders that hold no user's data."""
    sys.addaudithook(_note)
    folders = [sysconfig.get_path("stdlib"), *(folder for name in PACKAGES for folder in folders_of(name))]
    return tuple(os.path.join(os.path.abspath(folder), "") for folder in folders)


def _note(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open" and _watches and not isinstance(arguments[0], int):
        frame: Any = sys._getframe()
        while frame and not _MACHINERY.match(str(frame.f_globals.get("__name__"))):
            frame = frame.f_back
        if frame is None:
            _watches[-1].append(os.path.abspath(os.fsdecode(arguments[0])))
