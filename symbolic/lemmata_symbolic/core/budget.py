"""Run one of SymPy's open-ended searches for a bounded number of steps."""

import sys
from collections.abc import Callable
from inspect import CO_GENERATOR
from typing import Any

from sympy.core.cache import clear_cache

MOST_CALLS = 120_000


class _Spent(BaseException):
    """Not an `Exception`, so that the search cannot catch it."""


def within_budget(search: Callable[..., Any], *args: Any, calls: int = MOST_CALLS) -> Any:
    """Return what `search` finds, or None if it fails or makes more than `calls` Python calls.

    The count must not depend on what ran before, so SymPy's caches are emptied first, and imports are free.
    """
    left, importing = calls, 0

    def imported(frame: Any, event: str, _: Any) -> Any:
        nonlocal importing
        importing -= event == "return"
        return imported

    def count(frame: Any, *_: Any) -> Any:
        nonlocal left, importing
        code = frame.f_code
        if code.co_name == "_find_and_load":
            importing += 1
            return imported
        left -= not importing
        # Python ignores an exception in a finalizer, and a generator may be running as one.
        if left < 0 and not importing and not code.co_flags & CO_GENERATOR and "sympy" in code.co_filename:
            raise _Spent
        return None

    before = sys.gettrace()
    clear_cache()
    try:
        sys.settrace(count)
        return search(*args)
    except (_Spent, Exception):  # a search only proposes, so any failure means no proposal
        return None
    finally:
        sys.settrace(before)
        _forget_marks()


def _forget_marks() -> None:
    """A stopped `manualintegrate` leaves integrands marked as hopeless, which would spoil the user's own calls."""
    if module := sys.modules.get("sympy.integrals.manualintegrate"):
        for name in ("_integral_cache", "_parts_u_cache"):
            getattr(module, name).clear()
