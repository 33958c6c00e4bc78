"""One fused, vectorised loop over arrays."""

import ctypes
from collections.abc import Collection, Sequence
from functools import cache

import numpy as np
from llvmlite.binding import check_jit_execution

from lemmata_numeric.kernels.arrays import NOWHERE, Column, Doubles, Places
from lemmata_numeric.kernels.graphs.node import Node, argument
from lemmata_numeric.kernels.native.assembly import Assembly
from lemmata_numeric.kernels.native.blocks import BLOCK, Blocks
from lemmata_numeric.kernels.native.machine import Code, Machine, compiled, host

_OVERFLOW_OR_UNDERFLOW = 0x18
_WATCHED = 16 * BLOCK

_PLAIN = """
define i64 @run(i64 %count, ptr %table) nounwind {
  %any = call i64 @loop(i64 0, i64 %count, i64 %count, ptr %table)
  ret i64 %any
}
"""

# The flags are read after each stretch. If one is raised, the whole stretch is rejected, for every output.
_WATCHING = """
define i64 @run(i64 %count, ptr %table) nounwind {{
entry:
  %status = alloca i32
  %calm.status = alloca i32
  call void @llvm.x86.sse.stmxcsr(ptr %status)
  %before = load i32, ptr %status
  %cleared = and i32 %before, {cleared}
  store i32 %cleared, ptr %calm.status
  call void @llvm.x86.sse.ldmxcsr(ptr %calm.status)
  %words = load ptr, ptr %table
  %beyond = add i64 %count, {block_less}
  %blocks = udiv i64 %beyond, {block}
  %all = mul i64 %blocks, {outputs}
  br label %stretch
stretch:
  %begin = phi i64 [0, %entry], [%end, %onward]
  %earlier = phi i64 [0, %entry], [%total, %onward]
  %full = add i64 %begin, {watched}
  %inside = icmp slt i64 %full, %count
  %end = select i1 %inside, i64 %full, i64 %count
  %own = call i64 @loop(i64 %begin, i64 %end, i64 %count, ptr %table)
  %found = or i64 %own, %earlier
  call void @llvm.x86.sse.stmxcsr(ptr %status)
  %after = load i32, ptr %status
  %raised = and i32 %after, {raised}
  %calm = icmp eq i32 %raised, 0
  br i1 %calm, label %onward, label %reset
reset:
  call void @llvm.x86.sse.ldmxcsr(ptr %calm.status)
  br label %block
block:
  %first = phi i64 [%begin, %reset], [%first.next, %marked]
  %number = udiv i64 %first, {block}
  br label %mark
mark:
  %place = phi i64 [%number, %block], [%place.next, %mark]
  %word = getelementptr i64, ptr %words, i64 %place
  store i64 -1, ptr %word
  %place.next = add i64 %place, %blocks
  %others = icmp slt i64 %place.next, %all
  br i1 %others, label %mark, label %marked
marked:
  %first.next = add i64 %first, {block}
  %more = icmp slt i64 %first.next, %end
  br i1 %more, label %block, label %onward
onward:
  %total = phi i64 [%found, %stretch], [1, %marked]
  br i1 %inside, label %stretch, label %done
done:
  store i32 %before, ptr %status
  call void @llvm.x86.sse.ldmxcsr(ptr %status)
  ret i64 %total
}}
declare void @llvm.x86.sse.stmxcsr(ptr)
declare void @llvm.x86.sse.ldmxcsr(ptr)
"""

# Lists the places of the bits that are set, as far as `count`, and returns how many there are.
_LISTING = f"""
define i64 @listed(i64 %count, ptr %words, ptr %places) nounwind {{
entry:
  br label %word
word:
  %first = phi i64 [0, %entry], [%first.next, %onward]
  %found = phi i64 [0, %entry], [%total, %onward]
  %number = udiv i64 %first, {BLOCK}
  %at = getelementptr i64, ptr %words, i64 %number
  %bits = load i64, ptr %at
  %clean = icmp eq i64 %bits, 0
  br i1 %clean, label %onward, label %bit
bit:
  %mask = phi i64 [%bits, %word], [%rest, %bit]
  %listed = phi i64 [%found, %word], [%more, %bit]
  %lane = call i64 @llvm.cttz.i64(i64 %mask, i1 true)
  %place = add i64 %first, %lane
  %end = getelementptr i64, ptr %places, i64 %listed
  store i64 %place, ptr %end
  %real = icmp slt i64 %place, %count
  %step = zext i1 %real to i64
  %more = add i64 %listed, %step
  %less = sub i64 %mask, 1
  %rest = and i64 %mask, %less
  %sifted = icmp eq i64 %rest, 0
  br i1 %sifted, label %onward, label %bit
onward:
  %total = phi i64 [%found, %word], [%more, %bit]
  %first.next = add i64 %first, {BLOCK}
  %again = icmp slt i64 %first.next, %count
  br i1 %again, label %word, label %done
done:
  ret i64 %total
}}
declare i64 @llvm.cttz.i64(i64, i1)
"""

_RUN = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, ctypes.c_void_p)
_LIST = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, ctypes.c_void_p, ctypes.c_void_p)


def loop_code(
    values: Sequence[Node],
    accepted: Sequence[Node],
    machine: Machine,
    watch: bool,
    uniform: Collection[int] = (),
) -> bytes:
    """Compile a loop. With `watch`, it also rejects the elements near an overflow or underflow."""
    text = Blocks(values, accepted, Assembly(machine, machine.lanes), uniform).text()
    flags = {"raised": _OVERFLOW_OR_UNDERFLOW, "cleared": ~_OVERFLOW_OR_UNDERFLOW}
    sizes = {"block": BLOCK, "block_less": BLOCK - 1, "watched": _WATCHED, "outputs": len(values)}
    return compiled(text + _LISTING + (_WATCHING.format(**flags, **sizes) if watch else _PLAIN), machine)


class Loop:
    """Writes to every place of its outputs, and returns for each the places that it rejects. It releases the GIL."""

    def __init__(self, code: bytes, machine: Machine) -> None:
        self.code = Code(code, machine)
        self.run, self.listed = _RUN(self.code.address("run")), _LIST(self.code.address("listed"))

    def __call__(self, columns: Sequence[Column], outs: Sequence[Doubles]) -> list[Places]:
        count = len(outs[0])
        if count < BLOCK:
            return self.padded(columns, outs)
        words = np.empty((len(outs), -(-count // BLOCK)), dtype=np.uint64)
        arrays = [column if column.ndim else np.full(BLOCK, column) for column in columns]
        table = [_address(words), *map(_address, outs)]
        for column, array in zip(columns, arrays, strict=True):
            table += (_address(array), 8 * column.ndim)
        if not self.run(count, (ctypes.c_int64 * len(table))(*table)):
            return [NOWHERE] * len(outs)
        return [self.places(count, row) for row in words]

    def places(self, count: int, words: np.ndarray) -> Places:
        places = np.empty(int(np.bitwise_count(words).sum()) + 1, dtype=np.int64)
        return places[: self.listed(count, _address(words), _address(places))]

    def padded(self, columns: Sequence[Column], outs: Sequence[Doubles]) -> list[Places]:
        count, whole = len(outs[0]), np.empty((len(outs), BLOCK))
        again = np.arange(BLOCK) % count
        found = self([column[again] if column.ndim else column for column in columns], list(whole))
        for out, row in zip(outs, whole, strict=True):
            out[:] = row[:count]
        return [rejected[rejected < count] for rejected in found]


def _address(array: np.ndarray) -> int:
    if array.flags.writeable:
        return ctypes.addressof(ctypes.c_char.from_buffer(array.data))
    return array.ctypes.data


@cache
def check_compiler() -> None:
    """Raise OSError or RuntimeError where code cannot be compiled, may not be run, or goes wrong."""
    check_jit_execution()
    loop, out = (
        Loop(loop_code([argument(0) * 0.5], [argument(0) > 0], host(), host().has_flags), host()),
        np.empty(2),
    )
    if loop([np.array([3.0, -1.0])], [out])[0].tolist() != [1] or out[0] != 1.5:
        raise RuntimeError("a compiled loop gave a wrong answer")
