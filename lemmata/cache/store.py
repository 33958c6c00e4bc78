"""The cache's folder. Each answer is one file of JSON behind a checksum, so reading it runs no code."""

import functools
import hashlib
import json
import os
import re
import shutil
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, is_dataclass
from pathlib import Path
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints

from lemmata.cache.engine import engine_digest
from lemmata.files import write_whole
from lemmata_numeric.errors import InputError

DAYS_KEPT = 30
_DAMAGE = (OSError, ValueError, TypeError, LookupError, AttributeError, RecursionError)


class Cache:
    """The answers of this engine. Whatever goes wrong with a file, the answer is only computed again."""

    def __init__(self, enabled: bool = True) -> None:
        self.engine = engine_digest() if enabled else ""
        self._folder = folder_of(self.engine) if enabled else None

    def read(self, key: str, kind: Any) -> Any:
        """Return the value of type `kind` that is stored under `key`, or None."""
        with suppress(*_DAMAGE):
            if self._folder and (file := self._folder / self._name(key)).is_file():
                checksum, _, text = file.read_text("ascii").partition("\n")
                if checksum == self._checksum(key, text):
                    return _decoded(json.loads(text), kind)
        return None

    def write(self, values: Mapping[str, Any], kind: Any) -> None:
        """Store each value that JSON gives back unchanged, unless the engine was edited meanwhile."""
        if not self._folder or not values or engine_digest() != self.engine:
            return
        make_folder(self._folder)
        for key, value in values.items():
            with suppress(InputError, *_DAMAGE):
                text = json.dumps(value, default=asdict)
                if _decoded(json.loads(text), kind) == value:
                    file = self._folder / self._name(key)
                    if file.is_symlink():
                        file.unlink()
                    write_whole(file, f"{self._checksum(key, text)}\n{text}")

    def _name(self, key: str) -> str:
        return f"{self._checksum(key, '')[:40]}.answer"

    def _checksum(self, key: str, text: str) -> str:
        """It covers the key, so a file that is moved to another's name is damaged too."""
        return hashlib.sha256(ascii((self.engine, key, text)).encode()).hexdigest()


def folder_of(engine: str) -> Path | None:
    root = _root()
    return root and root / f"engine-{engine[:16]}"


def make_folder(folder: Path) -> None:
    """Make an engine's folder, if it is new and that can be done."""
    with suppress(OSError):
        folder.mkdir(parents=True)
        _prune(folder.parent)


def _root() -> Path | None:
    if own := os.environ.get("LEMMATA_CACHE_DIR"):
        return Path(own)
    usual = {"darwin": "~/Library/Caches", "win32": os.environ.get("LOCALAPPDATA", "")}
    for folder in os.environ.get("XDG_CACHE_HOME", ""), usual.get(sys.platform, "~/.cache"):
        if os.path.isabs(os.path.expanduser(folder)):
            return Path(os.path.expanduser(folder), "lemmata")
    return None


def _prune(root: Path) -> None:
    """Remove the answers of engines that have stored nothing for a long time."""
    for folder in root.iterdir():
        is_old = time.time() - folder.stat().st_mtime > DAYS_KEPT * 86400
        if is_old and re.fullmatch(r"engine-[0-9a-f]{16}", folder.name):
            shutil.rmtree(folder, ignore_errors=True)


_fields = functools.cache(get_type_hints)


def _decoded(data: Any, kind: Any) -> Any:
    """Build the dataclasses and tuples that `kind` names. The file never chooses a type."""
    if data is None:
        return None
    if isinstance(kind, UnionType):
        return _decoded(data, get_args(kind)[0])
    if get_origin(kind) is tuple:
        return tuple(_decoded(item, get_args(kind)[0]) for item in data)
    if isinstance(kind, type) and is_dataclass(kind):
        return kind(**{name: _decoded(item, _fields(kind)[name]) for name, item in data.items()})
    return data
