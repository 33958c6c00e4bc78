"""The papers that installed packages offer, found through an entry point."""

import difflib
import os
from importlib.metadata import entry_points
from pathlib import Path

from lemmata.cache.engine import source_digest, sources_of
from lemmata_numeric.errors import InputError

GROUP = "lemmata.audits"
GALLERY = "lemmata.gallery"
NO_AUDIT = "no audit: write paper = Audit(...)"


def _offered(group: str) -> dict[str, str]:
    return {name: module for point in entry_points(group=group) for name, module in point.load().items()}


def papers() -> dict[str, str]:
    """Return the module of each installed paper, by the paper's name."""
    return _offered(GROUP)


def gallery() -> dict[str, str]:
    """Return the module of each standard model. These are audits too, but no bare `lemmata audit` runs them."""
    return _offered(GALLERY)


def installed() -> dict[str, str]:
    return gallery() | papers()


def built_in_digest(location: str) -> str | None:
    """Return the digest of a paper that ships with Lemmata. Such a paper reads nothing but its own source."""
    for point in (*entry_points(group=GROUP), *entry_points(group=GALLERY)):
        if point.dist and point.dist.name == "lemmata" and location in point.load():
            return source_digest(sources_of(point.module.partition(".")[0]))
    return None


def locate(target: str | os.PathLike[str]) -> str:
    """Return the name of an installed paper, or the absolute path of an audit file."""
    known = installed()
    if isinstance(target, str) and target in known:
        return target
    path = Path(target)
    file = path / "__init__.py" if os.path.isdir(path) else path
    if os.path.isfile(file) and file.suffix == ".py":
        return str(file.resolve())
    if os.path.isdir(path):
        raise InputError(f"{target} is a folder with no __init__.py, so it is not an audit")
    if os.path.exists(path):
        raise InputError(
            f"{target} is not an audit file, which ends in .py; for a document, use `lemmata scan`"
        )
    if path.suffix or len(path.parts) > 1:
        raise InputError(f"there is no file {target}")
    close = difflib.get_close_matches(str(target), known, n=1)
    close = [f"{target}.py"] if os.path.isfile(f"{target}.py") else close
    hint = f"did you mean {close[0]}? " if close else ""
    raise InputError(f"unknown paper {str(target)!r}: {hint}the installed papers are {', '.join(papers())}")
