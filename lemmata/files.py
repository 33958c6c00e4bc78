"""Write a file whole or not at all."""

import os
import secrets
from collections.abc import Sequence
from pathlib import Path

from lemmata_numeric.errors import InputError


def write_whole(path: str | os.PathLike[str], text: str | bytes) -> None:
    """Write beside `path` and rename, so that a failure leaves what was there. Text is UTF-8."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{secrets.token_hex(4)}.part")
    try:
        with draft.open("xb") as stream:
            stream.write(text.encode() if isinstance(text, str) else text)
        if target.is_file():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        if draft.exists():
            draft.unlink()


def require_writable(path: str | os.PathLike[str], suffixes: Sequence[str]) -> str:
    """Return the path's suffix, or refuse it before any long work is done for it."""
    target = Path(path)
    if target.suffix.lower() not in suffixes:
        raise InputError(f"cannot write {path}: the name must end in {' or '.join(suffixes)}")
    if not os.path.isdir(target.parent):
        raise InputError(f"cannot write {path}: there is no folder {target.parent}")
    if os.path.isdir(target):
        raise InputError(f"cannot write {path}: it is a folder")
    return target.suffix.lower()
