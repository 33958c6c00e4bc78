"""One fused, vectorised loop over arrays."""

import ctypes
from collections.abc import Sequence
from functools import cache

import numpy as np
from llvmlite.binding import check_jit_execution

from lemmata_numeric.kernels.arrays import Column, Doubles, Places
from lemmata_numeric.kernels.graphs.node import Node, argument
from lemmata_numeric.kernels.native.assembly import Assembly
from lemmata_numeric.kernels.native.blocks import loop_text
from lemmata_numeric.kernels.native.machine import Machine, compiled, host

_OVERFLOW_OR_UNDERFLOW = 0x18

_PLAIN = """
define i64 @run(i64 %count, ptr %table) {
  %total = call i64 @loop(i64 %count, ptr %table)
  ret i64 %total
}
"""

_WATCHING = f"""
define i64 @run(i64 %count, ptr %table) {{
  %status = alloca i32
  call void @llvm.x86.sse.stmxcsr(ptr %status)
  %before = load i32, ptr %status
  %cleared = and i32 %before, {~_OVERFLOW_OR_UNDERFLOW}
  store i32 %cleared, ptr %status
  call void @llvm.x86.sse.ldmxcsr(ptr %status)
  %total = call i64 @loop(i64 %count, ptr %table)
  call void @llvm.x86.sse.stmxcsr(ptr %status)
  %after = load i32, ptr %status
  store i32 %before, ptr %status
  call void @llvm.x86.sse.ldmxcsr(ptr %status)
  %raised = and i32 %after, {_OVERFLOW_OR_UNDERFLOW}
  %calm = icmp eq i32 %raised, 0
  %result = select i1 %calm, i64 %total, i64 -1
  ret i64 %result
}}
declare void @llvm.x86.sse.stmxcsr(ptr)
declare void @llvm.x86.sse.ldmxcsr(ptr)
"""


class Loop:
    """Writes `value` to every place of the output, and returns the places where `accepted` is false.

    With `watch`, it returns None if any operation overflowed or underflowed. It releases the GIL.
    """

    def __init__(self, value: Node, accepted: Node, arity: int, machine: Machine, watch: bool) -> None:
        self.lanes = machine.lanes
        text = loop_text(value, accepted, arity, Assembly(machine, machine.lanes)) + (
            _WATCHING if watch else _PLAIN
        )
        self.code = compiled(text, "run", machine)
        self.run = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, ctypes.c_void_p)(self.code.address)
        self.table = ctypes.c_int64 * (2 + 2 * arity)

    def __call__(self, columns: Sequence[Column], out: Doubles) -> Places | None:
        count = len(out)
        if count < self.lanes:
            return self.padded(columns, out)
        rejected = np.empty(count, dtype=np.int64)
        arrays = [column if column.ndim else np.full(self.lanes, column) for column in columns]
        table = [_address(out), _address(rejected)]
        for column, array in zip(columns, arrays, strict=True):
            table += (_address(array), 8 * column.ndim)
        found = self.run(count, self.table(*table))
        return None if found < 0 else rejected[:found]

    def padded(self, columns: Sequence[Column], out: Doubles) -> Places | None:
        count, whole = len(out), np.empty(self.lanes)
        again = np.arange(self.lanes) % count
        rejected = self([column[again] if column.ndim else column for column in columns], whole)
        out[:] = whole[:count]
        return None if rejected is None else rejected[rejected < count]


def _address(array: np.ndarray) -> int:
    if array.flags.writeable:
        return ctypes.addressof(ctypes.c_char.from_buffer(array))
    return array.ctypes.data


@cache
def check_compiler() -> None:
    """Raise OSError or RuntimeError where code cannot be compiled, or may not be run."""
    check_jit_execution()
    Loop(argument(0), argument(0) > 0, 1, host(), watch=host().has_flags)
