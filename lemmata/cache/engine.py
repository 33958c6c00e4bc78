"""The digest of all that an answer depends on besides its question."""

import functools
import hashlib
import os
import platform
import sys
from collections.abc import Iterable
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from importlib.util import find_spec
from pathlib import Path

PACKAGES = ("lemmata", "lemmata_symbolic", "lemmata_numeric")
_LIBRARIES = ("sympy", "mpmath", "python-flint", "gmpy2", "numpy", "scipy", "numba", "llvmlite")


def engine_digest() -> str:
    """Return the digest of the engine's source as it is now, and of the versions of what it runs on."""
    parts = [sys.version, platform.machine(), *(source_digest(sources_of(name)) for name in PACKAGES)]
    for library in _LIBRARIES:
        with suppress(PackageNotFoundError):
            parts.append(f"{library} {version(library)}")
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()


running_engine = functools.cache(
    engine_digest
)  # a worker asks as it starts, since the files may change later


def folders_of(package: str) -> list[str]:
    spec = find_spec(package)
    return list(spec.submodule_search_locations or ()) if spec else []


def sources_of(package: str) -> list[Path]:
    """Return the Python files of a top-level package, without importing it."""
    return sorted(
        Path(folder, name)
        for root in folders_of(package)
        for folder, _, names in os.walk(root)
        for name in names
        if name.endswith(".py")
    )


def source_digest(files: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for file in files:
        with suppress(OSError):  # an editor's dangling link is no module
            digest.update(
                hashlib.sha256(file.read_bytes()).digest() + os.fsencode(Path(file.parent.name, file.name))
            )
    return digest.hexdigest()
