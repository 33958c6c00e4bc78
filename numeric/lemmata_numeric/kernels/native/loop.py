"""One fused, vectorised loop over arrays."""

import ctypes
from collections.abc import Sequence
from functools import cache

import numpy as np
from llvmlite.binding import check_jit_execution

from lemmata_numeric.kernels.arrays import Column, Doubles, Places
from lemmata_numeric.kernels.graphs.node import Node, argument
from lemmata_numeric.kernels.native.assembly import Assembly
from lemmata_numeric.kernels.native.blocks import BLOCK, loop_text
from lemmata_numeric.kernels.native.machine import Machine, compiled, host

_OVERFLOW_OR_UNDERFLOW = 0x18
_WATCHED = 16 * BLOCK

_PLAIN = """
define i64 @run(i64 %count, ptr %table) {
  %total = call i64 @loop(i64 0, i64 %count, i64 0, ptr %table)
  ret i64 %total
}
"""

# The flags are read after each stretch. If one is raised, the whole stretch is rejected.
_WATCHING = f"""
define i64 @run(i64 %count, ptr %table) {{
entry:
  %status = alloca i32
  %calm.status = alloca i32
  call void @llvm.x86.sse.stmxcsr(ptr %status)
  %before = load i32, ptr %status
  %cleared = and i32 %before, {~_OVERFLOW_OR_UNDERFLOW}
  store i32 %cleared, ptr %calm.status
  call void @llvm.x86.sse.ldmxcsr(ptr %calm.status)
  %rejected.at = getelementptr ptr, ptr %table, i64 1
  %rejected = load ptr, ptr %rejected.at
  br label %stretch
stretch:
  %begin = phi i64 [0, %entry], [%end, %onward]
  %earlier = phi i64 [0, %entry], [%total, %onward]
  %full = add i64 %begin, {_WATCHED}
  %inside = icmp slt i64 %full, %count
  %end = select i1 %inside, i64 %full, i64 %count
  %found = call i64 @loop(i64 %begin, i64 %end, i64 %earlier, ptr %table)
  call void @llvm.x86.sse.stmxcsr(ptr %status)
  %after = load i32, ptr %status
  %raised = and i32 %after, {_OVERFLOW_OR_UNDERFLOW}
  %calm = icmp eq i32 %raised, 0
  br i1 %calm, label %onward, label %reset
reset:
  call void @llvm.x86.sse.ldmxcsr(ptr %calm.status)
  br label %reject
reject:
  %place = phi i64 [%begin, %reset], [%place.next, %reject]
  %listed = phi i64 [%earlier, %reset], [%more, %reject]
  %short = trunc i64 %place to i32
  %slot = getelementptr i32, ptr %rejected, i64 %listed
  store i32 %short, ptr %slot
  %more = add i64 %listed, 1
  %place.next = add i64 %place, 1
  %all = icmp eq i64 %place.next, %end
  br i1 %all, label %onward, label %reject
onward:
  %total = phi i64 [%found, %stretch], [%more, %reject]
  br i1 %inside, label %stretch, label %done
done:
  store i32 %before, ptr %status
  call void @llvm.x86.sse.ldmxcsr(ptr %status)
  ret i64 %total
}}
declare void @llvm.x86.sse.stmxcsr(ptr)
declare void @llvm.x86.sse.ldmxcsr(ptr)
"""


class Loop:
    """Writes `value` to every place of the output, and returns the places where `accepted` is false.

    With `watch`, it also returns those near an overflow or underflow. It releases the GIL.
    """

    def __init__(self, value: Node, accepted: Node, arity: int, machine: Machine, watch: bool) -> None:
        text = loop_text(value, accepted, arity, Assembly(machine, machine.lanes)) + (
            _WATCHING if watch else _PLAIN
        )
        self.code = compiled(text, "run", machine)
        self.run = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, ctypes.c_void_p)(self.code.address)
        self.table = ctypes.c_int64 * (2 + 2 * arity)

    def __call__(self, columns: Sequence[Column], out: Doubles) -> Places:
        count = len(out)
        if count < BLOCK:
            return self.padded(columns, out)
        rejected = np.empty(count, dtype=np.int32)
        arrays = [column if column.ndim else np.full(BLOCK, column) for column in columns]
        table = [_address(out), _address(rejected)]
        for column, array in zip(columns, arrays, strict=True):
            table += (_address(array), 8 * column.ndim)
        found = self.run(count, self.table(*table))
        return rejected[:found]

    def padded(self, columns: Sequence[Column], out: Doubles) -> Places:
        count, whole = len(out), np.empty(BLOCK)
        again = np.arange(BLOCK) % count
        rejected = self([column[again] if column.ndim else column for column in columns], whole)
        out[:] = whole[:count]
        return rejected[rejected < count]


def _address(array: np.ndarray) -> int:
    if array.flags.writeable:
        return ctypes.addressof(ctypes.c_char.from_buffer(array.data))
    return array.ctypes.data


@cache
def check_compiler() -> None:
    """Raise OSError or RuntimeError where code cannot be compiled, or may not be run."""
    check_jit_execution()
    Loop(argument(0), argument(0) > 0, 1, host(), watch=host().has_flags)
