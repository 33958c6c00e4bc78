"""Notice when an audit's own code reads a file, which no fingerprint covers."""

import functools
import os
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from lemmata.cache.engine import PACKAGES, folders_of

_watches: list[list[str]] = []


@contextmanager
def noting_files(found: list[str]) -> Iterator[None]:
    """Add the files that are opened meanwhile, but for modules and Python's and the engine's own."""
    ours = _watch()
    _watches.append([])
    try:
        yield
    finally:
        found += (path for path in _watches.pop() if not path.startswith(ours))


@functools.cache
def _watch() -> tuple[str, ...]:
    """Install the hook, which cannot be removed again, and return the folders that hold no user's data."""
    sys.addaudithook(_note)
    folders = [sysconfig.get_path("stdlib"), *(folder for name in PACKAGES for folder in folders_of(name))]
    return tuple(os.path.join(os.path.abspath(folder), "") for folder in folders)


def _note(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open" and _watches and not isinstance(arguments[0], int):
        frame: Any = sys._getframe()
        while frame and "importlib._bootstrap" not in frame.f_code.co_filename:
            frame = frame.f_back
        if frame is None:
            _watches[-1].append(os.path.abspath(os.fsdecode(arguments[0])))
