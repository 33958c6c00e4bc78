"""The working precision. Arb and mpmath each keep one for the whole process, so threads take turns with it."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flint import ctx
from mpmath import mp

_turn = threading.RLock()
_own = threading.local()


@contextmanager
def precision(bits: int | None = None) -> Iterator[None]:
    """Work at `bits` in Arb and in mpmath, with no other thread doing so, and then restore both.

    With no `bits`, only take the turn. Long symbolic work needs that, since SymPy sets mpmath's precision.
    """
    with _turn:
        before = ctx.prec, mp.prec, has_turn()
        try:
            _own.has_turn = True
            if bits is not None:
                ctx.prec = mp.prec = bits
            yield
        finally:
            ctx.prec, mp.prec, _own.has_turn = before


def has_turn() -> bool:
    """Whether this thread is inside `precision`. It must then not wait for another that may need it."""
    return getattr(_own, "has_turn", False)


def _forget_other_threads() -> None:
    global _turn
    _turn = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_other_threads)
