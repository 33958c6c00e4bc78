"""A time limit for work in the caller's own process."""

import ctypes
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_watched: set[int] = set()


class Overdue(BaseException):
    """The time limit passed. Like an interrupt, it is not an `Exception`, so no library swallows it."""


@contextmanager
def deadline(seconds: float) -> Iterator[None]:
    """Raise `Overdue` after `seconds` of CPU time, or by the clock where there is no timer: on Windows, or in a thread.

    Inside another deadline, only the outer one counts.
    """
    has_timer = hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
    if signal.getitimer(signal.ITIMER_VIRTUAL)[0] if has_timer else threading.get_ident() in _watched:
        yield
        return
    with _by_timer(seconds) if has_timer else _by_clock(seconds):
        yield


@contextmanager
def _by_timer(seconds: float) -> Iterator[None]:
    def expire(*_: Any) -> None:
        raise Overdue

    before = signal.signal(signal.SIGVTALRM, expire)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds, 1.0)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


@contextmanager
def _by_clock(seconds: float) -> Iterator[None]:
    """Another thread asks CPython to raise the error in this one, which it does between two instructions."""
    own, ended, turn = ctypes.c_ulong(threading.get_ident()), threading.Event(), threading.Lock()

    def watch() -> None:
        wait = seconds
        while not ended.wait(wait):
            with turn:
                if not ended.is_set():
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(own, ctypes.py_object(Overdue))
            wait = 1.0

    watcher = threading.Thread(target=watch, daemon=True)
    try:
        _watched.add(own.value)
        watcher.start()
        yield
    finally:
        try:
            with turn:
                ended.set()
        finally:  # An error that was asked for a moment ago is raised by now, and must not leave the watcher on.
            ended.set()
            _watched.discard(own.value)
