"""A time limit for work in the caller's own process."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class Overdue(BaseException):
    """The time limit passed. Like an interrupt, it is not an `Exception`, so no library swallows it."""


@contextmanager
def deadline(seconds: float) -> Iterator[None]:
    """Raise `Overdue` after `seconds` of CPU time, where the main thread has that timer to spare."""
    usable = hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
    if not usable or signal.getitimer(signal.ITIMER_VIRTUAL)[0]:
        yield
        return

    def expire(*_: Any) -> None:
        raise Overdue

    before = signal.signal(signal.SIGVTALRM, expire)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds, 1.0)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
