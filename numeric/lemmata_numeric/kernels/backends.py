"""The two ways to run a program on arrays: compiled for the processor, or one NumPy call at a time."""

import os
import warnings
from collections.abc import Callable, Collection, Sequence
from typing import Any, Protocol

import numpy as np

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.kernels.arrays import Column, Doubles, Places, taken
from lemmata_numeric.kernels.graphs.interpreter import in_numpy
from lemmata_numeric.kernels.graphs.node import Node

# Writes every place of its outputs, and returns for each the places that it does not vouch for.
Runner = Callable[[Sequence[Column], Sequence[Doubles]], list[Places]]
# Gives the values, and for each the condition under which it is right, or raises OutOfReach.
Checked = Callable[[], tuple[Sequence[Node], Sequence[Node]]]

_BLOCK = 8192


class Store(Protocol):
    """The machine code of one kernel, kept between processes."""

    def read(self, name: str) -> bytes | None: ...
    def write(self, name: str, code: bytes) -> None: ...


class Backend(Protocol):
    """A `name` tells one program of a kernel from all its others. None stands for a program that is out of reach."""

    name: str
    has_flags: bool
    hoists: bool

    def runner(
        self, checked: Checked, name: str = "", watch: bool = False, uniform: Collection[int] = ()
    ) -> Runner | None: ...

    def scalar(self, checked: Checked, name: str, arity: int, outputs: int) -> Any: ...


class Portable:
    """Needs only NumPy. It works in blocks that stay in the cache."""

    name = "portable"
    has_flags = hoists = False

    def runner(
        self, checked: Checked, name: str = "", watch: bool = False, uniform: Collection[int] = ()
    ) -> Runner | None:
        try:
            values, accepted = checked()
        except OutOfReach:
            return None
        program = in_numpy(*values, *accepted)

        def run(columns: Sequence[Column], outs: Sequence[Doubles]) -> list[Places]:
            good = np.empty((len(outs), len(outs[0])), dtype=bool)
            for start in range(0, len(outs[0]), _BLOCK):
                block = slice(start, start + _BLOCK)
                for row, found in zip([*outs, *good], program(taken(columns, block)), strict=True):
                    row[block] = found
            return [np.flatnonzero(~row) for row in good]

        return run

    def scalar(self, checked: Checked, name: str, arity: int, outputs: int) -> Any:
        return None


class Tuned:
    """Compiles with LLVM, which is imported only here."""

    name = "tuned"
    hoists = True

    def __init__(self, machine: Any = None, store: Store | None = None) -> None:
        from lemmata_numeric.kernels.native.machine import host

        self.machine, self.store = machine or host(), store
        self.has_flags = self.machine.has_flags

    def runner(
        self, checked: Checked, name: str = "", watch: bool = False, uniform: Collection[int] = ()
    ) -> Runner | None:
        from lemmata_numeric.kernels.native.loop import Loop, loop_code

        code = self._code(name, lambda: loop_code(*checked(), self.machine, watch, uniform), sorted(uniform))
        return Loop(code, self.machine) if code else None

    def scalar(self, checked: Checked, name: str, arity: int, outputs: int) -> Any:
        from lemmata_numeric.kernels.native.scalar import Scalar, scalar_code

        code = self._code(name, lambda: scalar_code(*checked(), self.machine), "scalar")
        return Scalar(code, self.machine, arity, outputs) if code else None

    def _code(self, name: str, build: Callable[[], bytes], variant: object) -> bytes:
        store, key = self.store if name else None, f"{self.machine.key} {name} {variant}"
        if store is None or (code := store.read(key)) is None:
            try:
                code = build()
            except OutOfReach:
                code = b""
            if store is not None:
                store.write(key, code)
        return code


def default_backend(store: Store | None = None) -> Backend:
    """Return the tuned path, unless LEMMATA_PORTABLE is set or LLVM cannot compile and run a loop here."""
    if os.environ.get("LEMMATA_PORTABLE", "0") not in ("", "0"):
        return Portable()
    try:
        from lemmata_numeric.kernels.native.loop import check_compiler

        check_compiler()
    except (ImportError, OSError, RuntimeError) as error:
        warnings.warn(f"kernels take the slower, portable path: {error}", RuntimeWarning, stacklevel=4)
        return Portable()
    return Tuned(store=store)
