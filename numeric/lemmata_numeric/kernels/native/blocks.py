"""The assembly of the fused loop: for each block of elements, one short vector loop per phase.

Its table holds the output, the list of rejected places, then each column and its step (8 or 0).
The last vector overlaps the one before it, so that none is partial.
"""

from lemmata_numeric.kernels.graphs.node import TRUTHS, Node
from lemmata_numeric.kernels.native.assembly import Assembly
from lemmata_numeric.kernels.native.phases import Phase, phases_of

BLOCK = 64
# How many blocks ahead the arguments are asked for.
AHEAD = 4

_FUNCTION = """
define internal i64 @loop(i64 %count, ptr %table) noinline {{
entry:
  %kept = alloca [{room} x double], align 64
{setup}
  %last = sub i64 %count, {lanes}
  br label %block
block:
  %start = phi i64 [0, %entry], [%stop, %finished]
  %earlier = phi i64 [0, %entry], [%total, %finished]
  %left = sub i64 %count, %start
  %length = call i64 @llvm.smin.i64(i64 %left, i64 {block})
  %stop = add i64 %start, %length
  br label %phase0
{phases}
finished:
  %unfinished = icmp slt i64 %stop, %count
  br i1 %unfinished, label %block, label %done
done:
  ret i64 %total
}}
declare i64 @llvm.smin.i64(i64, i64)
declare i64 @llvm.cttz.i64(i64, i1)
declare void @llvm.prefetch.p0(ptr, i32, i32, i32)
"""

_PHASE = """
phase{k}:
  %offset{k} = phi i64 [0, %{before}], [%offset{k}.next, %{latch}]
{found}
  %next{k} = add i64 %start, %offset{k}
  %at{k} = call i64 @llvm.smin.i64(i64 %next{k}, i64 %last)
  %slot{k} = getelementptr double, ptr %kept, i64 %offset{k}
{body}
  %offset{k}.next = add i64 %offset{k}, {lanes}
  %again{k} = icmp slt i64 %offset{k}.next, %length
  br i1 %again{k}, label %phase{k}, label %{after}
"""

# Store the values, and list the rejected places but for those that the overlap repeats.
_DELIVERY = """
  %target = getelementptr double, ptr %out, i64 %at{k}
  store {real} {value}, ptr %target, align 8
  %good = bitcast {truth} {accepted} to i{lanes}
  %bad = xor i{lanes} %good, -1
  %clean = icmp eq i{lanes} %bad, 0
  br i1 %clean, label %onward, label %sift
sift:
  %wide = zext i{lanes} %bad to i64
  %overlap = sub i64 %next{k}, %at{k}
  %fresh = lshr i64 %wide, %overlap
  %stale = icmp eq i64 %fresh, 0
  br i1 %stale, label %onward, label %reject
reject:
  %mask = phi i64 [%fresh, %sift], [%rest, %reject]
  %listed = phi i64 [%found, %sift], [%more, %reject]
  %lane = call i64 @llvm.cttz.i64(i64 %mask, i1 true)
  %place = add i64 %next{k}, %lane
  %end = getelementptr i64, ptr %rejected, i64 %listed
  store i64 %place, ptr %end
  %more = add i64 %listed, 1
  %less = sub i64 %mask, 1
  %rest = and i64 %mask, %less
  %sifted = icmp eq i64 %rest, 0
  br i1 %sifted, label %onward, label %reject
onward:
  %total = phi i64 [%found, %phase{k}], [%found, %sift], [%more, %reject]
"""


def loop_text(value: Node, accepted: Node, arity: int, assembly: Assembly) -> str:
    """Return a module that defines `loop`, which returns the number of rejected places."""
    phases = phases_of(*assembly.expanded(value, accepted))
    slots = _slots(phases)
    entries = [("out", "ptr"), ("rejected", "ptr")]
    entries += [entry for k in range(arity) for entry in ((f"column{k}", "ptr"), (f"step{k}", "i64"))]
    setup = [
        f"  %{name}.at = getelementptr i64, ptr %table, i64 {place}\n  %{name} = load {kind}, ptr %{name}.at"
        for place, (name, kind) in enumerate(entries)
    ]
    texts = [_phase_text(k, phases, slots, arity, assembly) for k in range(len(phases))]
    room = BLOCK * (1 + max(slots.values(), default=0))
    text = _FUNCTION.format(
        room=room, setup="\n".join(setup), lanes=assembly.lanes, block=BLOCK, phases="".join(texts)
    )
    return "\n".join(assembly.declarations) + text


def _slots(phases: list[Phase]) -> dict[Node, int]:
    """Give each value that passes between phases a row of the buffer, which is reused after its last use."""
    last = {part: index for index, phase in enumerate(phases) for part in phase.takes}
    slots: dict[Node, int] = {}
    for index, phase in enumerate(phases[:-1]):
        busy = {slot for part, slot in slots.items() if last[part] > index}
        free = (slot for slot in range(len(last)) if slot not in busy)
        slots |= dict(zip(phase.gives, free, strict=False))
    return slots


def _phase_text(k: int, phases: list[Phase], slots: dict[Node, int], arity: int, assembly: Assembly) -> str:
    phase, emit, first_line = phases[k], assembly.emit, len(assembly.lines)
    real, whole, truth, final = assembly.real, assembly.whole, assembly.truth, k == len(phases) - 1

    def column(place: int) -> str:
        return emit(f"getelementptr i8, ptr %column{place}, i64 {emit(f'mul i64 %at{k}, %step{place}')}")

    def row(part: Node) -> str:
        return emit(f"getelementptr double, ptr %slot{k}, i64 {BLOCK * slots[part]}")

    def fetch(part: Node) -> str:
        if part.op not in TRUTHS:
            return emit(f"load {real}, ptr {column(part.detail) if part.op == 'arg' else row(part)}, align 8")
        return emit(f"icmp slt {whole} {emit(f'load {whole}, ptr {row(part)}, align 8')}, zeroinitializer")

    # The phases share the work of asking for the next blocks' arguments, so that memory is never idle.
    for place in range(k, arity, len(phases)):
        for line in range(0, 8 * assembly.lanes, 64):
            ahead = emit(f"getelementptr i8, ptr {column(place)}, i64 {8 * BLOCK * AHEAD + line}")
            assembly.lines.append(f"  call void @llvm.prefetch.p0(ptr {ahead}, i32 0, i32 3, i32 1)")
    results = assembly.program(phase.gives, fetch, frozenset(phase.takes))
    for part, name in () if final else zip(phase.gives, results, strict=True):
        stored = (
            f"{whole} {emit(f'sext {truth} {name} to {whole}')}" if part.op in TRUTHS else f"{real} {name}"
        )
        assembly.lines.append(f"  store {stored}, ptr {row(part)}, align 8")
    body, before = "\n".join(assembly.lines[first_line:]), f"phase{k - 1}" if k else "block"
    if final:
        body += _DELIVERY.format(
            k=k, real=real, truth=truth, lanes=assembly.lanes, value=results[0], accepted=results[1]
        )
    return _PHASE.format(
        k=k,
        before=before,
        latch="onward" if final else f"phase{k}",
        found=f"  %found = phi i64 [%earlier, %{before}], [%total, %onward]" if final else "",
        body=body,
        lanes=assembly.lanes,
        after="finished" if final else f"phase{k + 1}",
    )
