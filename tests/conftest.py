"""Fixtures for the papers and reference cases, which live outside the project."""

import functools
import gc
import json
import os
import pickle
from pathlib import Path

import pytest
from filelock import FileLock

import lemmata

SHARED = Path(__file__).resolve().parents[2] / "shared"

# The workers' settings: a larger SymPy cache, and rarer garbage collection.
os.environ.setdefault("SYMPY_CACHE_SIZE", "30000")
gc.set_threshold(50_000, 20, 100)


@pytest.fixture(scope="session", autouse=True)
def temporary_cache(tmp_path_factory):
    """No test reads or writes the user's cache. The processes of one run share a folder."""
    base = tmp_path_factory.getbasetemp()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(
            "LEMMATA_CACHE_DIR",
            str((base.parent if os.environ.get("PYTEST_XDIST_WORKER") else base) / "cache"),
        )
        yield


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("the folder of papers and reference cases is not beside the project")
    return SHARED


@pytest.fixture(scope="session")
def cases(shared):
    return lambda name: json.loads((shared / "cases" / name).read_text(encoding="utf-8"))


@pytest.fixture(scope="session")
def audited(tmp_path_factory):
    """The result of a built-in audit, run once for all test processes. Its long time limit allows for load."""
    base = tmp_path_factory.getbasetemp()
    folder = base.parent if os.environ.get("PYTEST_XDIST_WORKER") else base

    @functools.cache
    def result(name):
        stored = folder / f"{name}.pickle"
        with FileLock(folder / f"{name}.lock"):
            if not stored.exists():
                stored.write_bytes(pickle.dumps(lemmata.audit(name, timeout=600)))
            return pickle.loads(stored.read_bytes())

    return result
