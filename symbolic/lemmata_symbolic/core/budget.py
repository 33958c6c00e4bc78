"""Run one of SymPy's open-ended searches for a bounded number of steps."""

import sys
from collections.abc import Callable
from inspect import CO_GENERATOR
from typing import Any

MOST_CALLS = 120_000


class _Spent(BaseException):
    """Not an `Exception`, so that the search cannot catch it."""


def within_budget(search: Callable[..., Any], *args: Any, calls: int = MOST_CALLS) -> Any:
    """Return what `search` finds, or None if it fails or makes more than `calls` Python calls."""
    left = calls

    def count(frame: Any, *_: Any) -> None:
        nonlocal left
        left -= 1
        # Python ignores an exception in a finalizer, and a generator may be running as one.
        if left < 0 and not frame.f_code.co_flags & CO_GENERATOR and "sympy" in frame.f_code.co_filename:
            raise _Spent

    before = sys.gettrace()
    try:
        sys.settrace(count)
        return search(*args)
    except (_Spent, Exception):  # a search only proposes, so any failure means no proposal
        return None
    finally:
        sys.settrace(before)
