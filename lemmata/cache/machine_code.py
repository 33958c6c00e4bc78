"""Kernels' machine code on disk, beside the answers of the same engine.

Unlike an answer, it is run when it is read, so it is kept only in a folder that no one else may write to.
"""

import hashlib
import os
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

from lemmata.cache.engine import PACKAGES, running_engine, sources_of
from lemmata.cache.store import folder_of, make_folder
from lemmata.files import write_whole
from lemmata_numeric.errors import InputError

MOST_FILES = 4000
_LOADED = time.time()


class MachineCode:
    """The code of one kernel, which `key` tells from all others. A file that is damaged is only compiled again."""

    def __init__(self, key: str) -> None:
        self.key = key
        is_on = os.environ.get("LEMMATA_KERNEL_CACHE", "1") != "0"
        engine = folder_of(running_engine()) if is_on else None
        self.folder = engine and engine / "kernels"

    def read(self, name: str) -> bytes | None:
        with suppress(OSError):
            if self.folder and _is_private(self.folder):
                stored = (self.folder / self._file(name)).read_bytes()
                if stored[:32] == self._checksum(name, stored[32:]):
                    return stored[32:]
        return None

    def write(self, name: str, code: bytes) -> None:
        if not self.folder or _was_edited():
            return
        with suppress(OSError, InputError):
            make_folder(self.folder.parent)
            self.folder.mkdir(mode=0o700, exist_ok=True)
            if _is_private(self.folder):
                write_whole(self.folder / self._file(name), self._checksum(name, code) + code)
                if self._file(name).startswith("00"):  # so that one write in 256 looks
                    _thin_out(self.folder)

    def _file(self, name: str) -> str:
        return f"{self._checksum(name, b'').hex()[:40]}.code"

    def _checksum(self, name: str, code: bytes) -> bytes:
        return hashlib.sha256(ascii((running_engine(), self.key, name)).encode() + code).digest()


def _is_private(folder: Path) -> bool:
    status = folder.stat()
    return not hasattr(os, "getuid") or (status.st_uid == os.getuid() and not status.st_mode & 0o022)


@cache
def _was_edited() -> bool:
    """Whether the engine's files may differ from what is running."""
    with suppress(OSError):
        return any(
            _LOADED < file.stat().st_mtime <= time.time() for name in PACKAGES for file in sources_of(name)
        )
    return True


def _thin_out(folder: Path) -> None:
    for file in sorted(folder.glob("*.code"), key=lambda each: each.stat().st_mtime)[:-MOST_FILES]:
        file.unlink(missing_ok=True)
