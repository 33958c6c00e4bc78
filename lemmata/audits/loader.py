"""Run an audit file, and find the `Audit` in it."""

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
from lemmata.audits.registry import locate, papers
from lemmata_numeric.errors import InputError

_MODULE = "_lemmata_audit"


def load(target: str | os.PathLike[str]) -> Audit:
    """Return the audit of an installed paper, or of a file as it now stands."""
    location = locate(target)
    if location in papers():
        module = importlib.import_module(papers()[location])
    else:
        with _blamed_on(Path(location), os.fspath(target)):
            module = _execute(Path(location))
    found = {id(value.whole): value.whole for value in vars(module).values() if isinstance(value, Audit)}
    if isinstance(getattr(module, "paper", None), Audit):
        return module.paper.whole
    if len(found) != 1:
        amount = (
            "several audits: name the one to run `paper`" if found else "no audit: write paper = Audit(...)"
        )
        raise InputError(f"{target} holds {amount}")
    return found.popitem()[1]


def _execute(file: Path) -> ModuleType:
    """Run the file afresh. It may import its neighbours, which are forgotten again afterwards."""
    spec = importlib.util.spec_from_file_location(_MODULE, file)
    assert spec is not None
    module = importlib.util.module_from_spec(spec)
    before, caching = set(sys.modules), sys.dont_write_bytecode
    sys.modules[_MODULE], sys.dont_write_bytecode = module, True
    sys.path.append(str(file.parent))
    importlib.invalidate_caches()
    try:
        exec(compile(file.read_bytes(), str(file), "exec"), vars(module))
    finally:
        sys.path.remove(str(file.parent))
        sys.dont_write_bytecode = caching
        for name in set(sys.modules) - before:
            origin = Path(getattr(sys.modules[name], "__file__", None) or os.sep)
            own = file.parent / name.split(".")[0]
            if name.startswith(_MODULE) or (
                own.name not in _OURS and (origin == own.with_suffix(".py") or own in origin.parents)
            ):
                del sys.modules[name]
    return module


_OURS = ("lemmata",)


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
