"""Fixtures for the papers and reference cases, which live outside the project."""

import functools
import json
from pathlib import Path

import pytest

import lemmata

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("the folder of papers and reference cases is not beside the project")
    return SHARED


@pytest.fixture(scope="session")
def cases(shared):
    return lambda name: json.loads((shared / "cases" / name).read_text(encoding="utf-8"))


@pytest.fixture(scope="session")
def audited():
    """The result of a built-in audit, run once. The time limit is long, so that load changes no verdict."""
    return functools.cache(lambda name: lemmata.audit(name, timeout=600))
