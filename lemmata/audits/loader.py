"""Run an audit file, and find the `Audit` in it."""

import functools
import importlib
import importlib.util
import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

from lemmata.audits.audit import Audit
from lemmata.audits.registry import NO_AUDIT, installed, locate
from lemmata.cache.engine import PACKAGES, source_digest, sources_of
from lemmata_numeric.errors import InputError
from lemmata_symbolic.models.trust import ledger

_MODULE = "_lemmata_audit"


def load(target: str | os.PathLike[str]) -> Audit:
    """Return the audit of an installed paper, or of a file as it now stands."""
    return load_with_digest(locate(target), os.fspath(target))[0]


def load_with_digest(location: str, name: str) -> tuple[Audit, str]:
    """Return the audit at a place that `locate` gave, and the digest of its files. Errors call it `name`."""
    ledger.clear()
    if dotted := installed().get(location):
        digest = _as_imported(dotted.partition(".")[0])
        module = importlib.import_module(dotted)
    elif not os.path.isfile(location):
        raise InputError(f"a worker cannot see {location}: put the audit where the whole cluster can read it")
    else:
        with _blamed_on(Path(location), name):
            module, digest = _execute(Path(location))
    found = {id(value.whole): value.whole for value in vars(module).values() if isinstance(value, Audit)}
    if isinstance(getattr(module, "paper", None), Audit):
        return module.paper.whole, digest
    if len(found) != 1:
        raise InputError(
            f"{name} holds {'several audits: name the one to run `paper`' if found else NO_AUDIT}"
        )
    return found.popitem()[1], digest


@functools.cache
def _as_imported(package: str) -> str:
    """A process imports an installed package once, whatever happens to its files later."""
    return source_digest(sources_of(package))


def _execute(file: Path) -> tuple[ModuleType, str]:
    """Run the file afresh. It may import its neighbours, which are forgotten again afterwards."""
    spec = importlib.util.spec_from_file_location(_MODULE, file)
    assert spec is not None
    module = importlib.util.module_from_spec(spec)
    before, caching = set(sys.modules), sys.dont_write_bytecode
    sys.modules[_MODULE], sys.dont_write_bytecode = module, True
    sys.path.append(str(file.parent))
    importlib.invalidate_caches()
    files = {file}
    try:
        exec(compile(file.read_bytes(), str(file), "exec"), vars(module))
    finally:
        sys.path.remove(str(file.parent))
        sys.dont_write_bytecode = caching
        for name in set(sys.modules) - before:
            origin = Path(getattr(sys.modules[name], "__file__", None) or os.sep)
            own = file.parent / name.split(".")[0]
            if name.startswith(_MODULE) or (
                own.name not in PACKAGES and (origin == own.with_suffix(".py") or own in origin.parents)
            ):
                files.add(origin)
                del sys.modules[name]
    return module, source_digest(sorted(files))


@contextmanager
def _blamed_on(file: Path, shown: str) -> Iterator[None]:
    """Turn whatever the file raises into a short error that gives its line."""
    try:
        yield
    except SyntaxError as error:
        name = shown if error.filename in (str(file), None) else error.filename
        raise InputError(f"{name}, line {error.lineno}: {error.msg}") from None
    except (Exception, SystemExit) as error:
        frames = [
            frame
            for frame in traceback.extract_tb(error.__traceback__)
            if Path(frame.filename).parent == file.parent
        ]
        name = shown if not frames or frames[-1].filename == str(file) else frames[-1].filename
        place = f"{name}, line {frames[-1].lineno}" if frames else name
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        raise InputError(f"{place}: {cause}") from None
