"""The two ways to run a program on arrays: compiled for the processor, or one NumPy call at a time."""

import os
import sys
import warnings
from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np

from lemmata_numeric.kernels.arrays import Column, Doubles, Places, taken
from lemmata_numeric.kernels.graphs.interpreter import in_numpy
from lemmata_numeric.kernels.graphs.node import Node

# Writes every place of its output, and returns those that it does not vouch for.
Runner = Callable[[Sequence[Column], Doubles], Places]

_BLOCK = 8192


class Backend(Protocol):
    name: str
    has_flags: bool

    def runner(self, value: Node, accepted: Node, arity: int, watch: bool = False) -> Runner: ...

    def scalar(self, value: Node, accepted: Node, arity: int, general: Callable[..., Any]) -> Any: ...


class Portable:
    """Needs only NumPy. It works in blocks that stay in the cache."""

    name = "portable"
    has_flags = False

    def runner(self, value: Node, accepted: Node, arity: int, watch: bool = False) -> Runner:
        program = in_numpy(value, accepted)

        def run(columns: Sequence[Column], out: Doubles) -> Places:
            good = np.empty(len(out), dtype=bool)
            for start in range(0, len(out), _BLOCK):
                block = slice(start, start + _BLOCK)
                out[block], good[block] = program(taken(columns, block))
            return np.flatnonzero(~good)

        return run

    def scalar(self, value: Node, accepted: Node, arity: int, general: Callable[..., Any]) -> Any:
        return general


class Tuned:
    """Compiles with LLVM, which is imported only here."""

    name = "tuned"

    def __init__(self, machine: Any = None) -> None:
        from lemmata_numeric.kernels.native.machine import host

        self.machine = machine or host()
        self.has_flags = self.machine.has_flags

    def runner(self, value: Node, accepted: Node, arity: int, watch: bool = False) -> Runner:
        from lemmata_numeric.kernels.native.loop import Loop

        return Loop(value, accepted, arity, self.machine, watch)

    def scalar(self, value: Node, accepted: Node, arity: int, general: Callable[..., Any]) -> Any:
        from lemmata_numeric.kernels.native.scalar import builtin

        if sys.implementation.name != "cpython" or sys.maxsize < 2**32:
            return general
        return builtin(value, accepted, arity, self.machine, general)


def default_backend() -> Backend:
    """Return the tuned path, unless LEMMATA_PORTABLE is set or LLVM cannot compile and run a loop here."""
    if os.environ.get("LEMMATA_PORTABLE", "0") not in ("", "0"):
        return Portable()
    try:
        from lemmata_numeric.kernels.native.loop import check_compiler

        check_compiler()
    except (ImportError, OSError, RuntimeError) as error:
        warnings.warn(f"kernels take the slower, portable path: {error}", RuntimeWarning, stacklevel=4)
        return Portable()
    return Tuned()
