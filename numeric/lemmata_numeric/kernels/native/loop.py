"""One fused, vectorised loop over arrays."""

import ctypes
from collections.abc import Sequence
from functools import cache

import numpy as np
from llvmlite.binding import check_jit_execution

from lemmata_numeric.kernels.arrays import Column, Doubles, Places
from lemmata_numeric.kernels.graphs.node import Node, argument
from lemmata_numeric.kernels.native.assembly import Assembly
from lemmata_numeric.kernels.native.machine import Machine, compiled, host

_OVERFLOW_OR_UNDERFLOW = 0x18

# The table holds the output, the list of rejected places, then each column and its step (8 or 0).
# The last vector overlaps the one before it, so that none is partial; the mask `fresh` hides the overlap.
_LOOP = """
define internal i64 @loop(i64 %count, ptr %table) noinline {{
entry:
{setup}
  %last = sub i64 %count, {lanes}
  br label %body
body:
  %next = phi i64 [0, %entry], [%after, %onward]
  %found = phi i64 [0, %entry], [%total, %onward]
  %inside = icmp slt i64 %next, %last
  %at = select i1 %inside, i64 %next, i64 %last
{body}
  %target = getelementptr double, ptr %out, i64 %at
  store {real} {value}, ptr %target, align 8
  %good = bitcast {truth} {accepted} to i{lanes}
  %bad = xor i{lanes} %good, -1
  %clean = icmp eq i{lanes} %bad, 0
  br i1 %clean, label %onward, label %sift
sift:
  %wide = zext i{lanes} %bad to i64
  %overlap = sub i64 %next, %at
  %fresh = lshr i64 %wide, %overlap
  %stale = icmp eq i64 %fresh, 0
  br i1 %stale, label %onward, label %reject
reject:
  %mask = phi i64 [%fresh, %sift], [%rest, %reject]
  %slot = phi i64 [%found, %sift], [%more, %reject]
  %lane = call i64 @llvm.cttz.i64(i64 %mask, i1 true)
  %place = add i64 %next, %lane
  %entry.place = getelementptr i64, ptr %rejected, i64 %slot
  store i64 %place, ptr %entry.place
  %more = add i64 %slot, 1
  %less = sub i64 %mask, 1
  %rest = and i64 %mask, %less
  %sifted = icmp eq i64 %rest, 0
  br i1 %sifted, label %onward, label %reject
onward:
  %total = phi i64 [%found, %body], [%found, %sift], [%more, %reject]
  %after = add i64 %next, {lanes}
  br i1 %inside, label %body, label %done
done:
  ret i64 %total
}}
declare i64 @llvm.cttz.i64(i64, i1)
"""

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

    def __init__(
        self, value: Node, accepted: Node, arity: int, machine: Machine, lanes: int, watch: bool
    ) -> None:
        self.lanes = lanes
        text = _text(value, accepted, arity, Assembly(machine, lanes)) + (_WATCHING if watch else _PLAIN)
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


def _text(value: Node, accepted: Node, arity: int, assembly: Assembly) -> str:
    entries = [("out", "ptr"), ("rejected", "ptr")]
    arguments = []
    for place in range(arity):
        entries += [(f"column{place}", "ptr"), (f"step{place}", "i64")]
        offset = assembly.emit(f"mul i64 %at, %step{place}")
        source = assembly.emit(f"getelementptr i8, ptr %column{place}, i64 {offset}")
        arguments.append(assembly.emit(f"load {assembly.real}, ptr {source}, align 8"))
    results = assembly.program([value, accepted], arguments)
    setup = [
        f"  %{name}.at = getelementptr i64, ptr %table, i64 {place}\n  %{name} = load {kind}, ptr %{name}.at"
        for place, (name, kind) in enumerate(entries)
    ]
    return "\n".join(assembly.declarations) + _LOOP.format(
        setup="\n".join(setup),
        body="\n".join(assembly.lines),
        lanes=assembly.lanes,
        real=assembly.real,
        truth=assembly.truth,
        value=results[0],
        accepted=results[1],
    )


@cache
def check_compiler() -> None:
    """Raise OSError or RuntimeError where code cannot be compiled, or may not be run."""
    check_jit_execution()
    Loop(argument(0), argument(0) > 0, 1, host(), 2, watch=host().has_flags)
