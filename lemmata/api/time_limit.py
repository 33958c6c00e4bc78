"""What the `timeout` of a public function means."""

from numbers import Real
from typing import Any

from lemmata_numeric.errors import InputError

NO_LIMIT = 1e6  # eleven days, which every timer can count to


def time_limit(timeout: Any) -> float:
    """Return a limit in seconds. None, 0 and infinity stand for no limit."""
    if timeout is None:
        return NO_LIMIT
    if not isinstance(timeout, Real) or not float(timeout) >= 0:
        raise InputError(f"timeout is a positive number of seconds, or None for no limit, not {timeout!r}")
    return min(float(timeout), NO_LIMIT) or NO_LIMIT
