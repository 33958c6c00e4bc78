"""Run audit files under pytest. Pytest loads this in every run, so it imports nothing until it meets one."""

import ast
from collections.abc import Generator, Iterator
from fnmatch import fnmatch
from pathlib import Path

import pytest


def pytest_addoption(parser: pytest.Parser) -> None:
    patterns = ["audit.py", "audit_*.py", "*_audit.py"]
    parser.addini("lemmata_files", "the names of Lemmata's audit files", "args", patterns)
    parser.addini("lemmata_known_slips", "claims that are expected to be refuted, as FILE::NAME", "linelist")
    parser.addini("lemmata_strict", "fail undecided and unread claims, and do not skip them", "bool", False)
    parser.addini("lemmata_cache", "use and store answers in Lemmata's cache", "bool", True)


@pytest.hookimpl(wrapper=True)
def pytest_collect_file(
    file_path: Path, parent: pytest.Collector
) -> Generator[None, list[pytest.Collector], list[pytest.Collector]]:
    """Collect a file that is named as an audit or given by name, if it may make one. Running it tells."""
    others = yield

    def matches(option: str) -> bool:
        return any(fnmatch(file_path.name, pattern) for pattern in parent.config.getini(option))

    is_candidate = matches("lemmata_files") or parent.session.isinitpath(file_path)
    if file_path.suffix != ".py" or not is_candidate or matches("python_files"):
        return others
    tree = _parsed(file_path)
    assigned = (
        node for top in tree.body if isinstance(top, ast.Assign | ast.AnnAssign) for node in ast.walk(top)
    )
    names = {getattr(node, "id", None) or getattr(node, "attr", None) for node in assigned}
    has_tests = any(getattr(node, "name", "").lower().startswith("test") for node in tree.body)
    if has_tests and not names & {"paper", "Audit"}:
        return others
    if "paper" not in names and not _uses_lemmata(file_path, set()):
        return others
    from lemmata.pytest_items import AuditFile

    kept = [each for each in others if has_tests or not isinstance(each, pytest.Module)]
    return [AuditFile.from_parent(parent, path=file_path), *kept]


def _parsed(file: Path) -> ast.Module:
    try:
        return ast.parse(file.read_bytes())
    except (OSError, SyntaxError, ValueError):
        return ast.Module([], [])


def _uses_lemmata(file: Path, seen: set[Path]) -> bool:
    """Whether a file names Lemmata, itself or through its neighbours, or imports a `paper`."""
    if file in seen or not file.is_file():
        return False
    seen.add(file)
    return b"lemmata" in file.read_bytes() or any(
        name.endswith(".paper") or _uses_lemmata(path, seen)
        for name in _imports(_parsed(file))
        for stem in [file.parent.joinpath(*name.split("."))]
        for path in (Path(f"{stem}.py"), stem / "__init__.py")
    )


def _imports(tree: ast.Module) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (node.module or "", *(f"{node.module or ''}.{alias.name}" for alias in node.names))
