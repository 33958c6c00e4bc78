"""Run audit files under pytest. Pytest loads this in every run, so it imports nothing until it meets one."""

import re
from fnmatch import fnmatch
from pathlib import Path

import pytest

_MAKES_AUDIT = re.compile(rb"^\w+(?:: *[\w.]+)? *= *(?:\w+\.)?Audit\(", re.MULTILINE)


def pytest_addoption(parser: pytest.Parser) -> None:
    patterns = ["audit.py", "audit_*.py", "*_audit.py"]
    parser.addini("lemmata_files", "the names of Lemmata's audit files", "args", patterns)
    parser.addini("lemmata_known_slips", "claims that are expected to be refuted, as FILE::NAME", "linelist")
    parser.addini("lemmata_strict", "fail undecided and unread claims, and do not skip them", "bool", False)


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    """Collect a file that is named as an audit or given by name, if it makes an `Audit` at its top level."""
    if file_path.suffix != ".py":
        return None

    def matches(option: str) -> bool:
        return any(fnmatch(file_path.name, pattern) for pattern in parent.config.getini(option))

    if not (matches("lemmata_files") or parent.session.isinitpath(file_path)) or matches("python_files"):
        return None
    source = file_path.read_bytes()
    if b"lemmata" not in source or not _MAKES_AUDIT.search(source):
        return None
    from lemmata.pytest_items import AuditFile

    return AuditFile.from_parent(parent, path=file_path)
