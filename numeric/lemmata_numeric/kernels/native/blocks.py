"""The assembly of the fused loop: for each block of elements, one short vector loop per phase.

Its table holds the output, the list of rejected places, then each column and its step (8 or 0).
The last block overlaps the one before it, so that none is partial.
"""

from lemmata_numeric.kernels.graphs.node import TRUTHS, Node
from lemmata_numeric.kernels.native.assembly import Assembly
from lemmata_numeric.kernels.native.phases import Phase, phases_of

# One bit of a word for each element says whether it is accepted.
BLOCK = 64

_FUNCTION = """
define internal i64 @loop(i64 %begin, i64 %count, i64 %earlier, ptr %table) noinline {{
entry:
  %kept = alloca [{room} x double], align 64
{setup}
  %last = sub i64 %count, {block}
  br label %block
block:
  %next = phi i64 [%begin, %entry], [%after, %onward]
  %found = phi i64 [%earlier, %entry], [%total, %onward]
  %inside = icmp slt i64 %next, %last
  %at = select i1 %inside, i64 %next, i64 %last
  %target = getelementptr double, ptr %out, i64 %at
{bases}
  br label %phase0
{phases}
phase{count}:
  %bad = xor i64 %good.next, -1
  %overlap = sub i64 %next, %at
  %fresh = lshr i64 %bad, %overlap
  %clean = icmp eq i64 %fresh, 0
  br i1 %clean, label %onward, label %reject
reject:
  %mask = phi i64 [%fresh, %phase{count}], [%rest, %reject]
  %listed = phi i64 [%found, %phase{count}], [%more, %reject]
  %lane = call i64 @llvm.cttz.i64(i64 %mask, i1 true)
  %place = add i64 %next, %lane
  %short = trunc i64 %place to i32
  %end = getelementptr i32, ptr %rejected, i64 %listed
  store i32 %short, ptr %end
  %more = add i64 %listed, 1
  %less = sub i64 %mask, 1
  %rest = and i64 %mask, %less
  %sifted = icmp eq i64 %rest, 0
  br i1 %sifted, label %onward, label %reject
onward:
  %total = phi i64 [%found, %phase{count}], [%more, %reject]
  %after = add i64 %next, {block}
  br i1 %inside, label %block, label %done
done:
  ret i64 %total
}}
declare i64 @llvm.cttz.i64(i64, i1)
"""

_PHASE = """
phase{k}:
  %offset{k} = phi i64 [0, %{before}], [%offset{k}.next, %phase{k}]
{body}
  %offset{k}.next = add i64 %offset{k}, {lanes}
  %again{k} = icmp ne i64 %offset{k}.next, {block}
  br i1 %again{k}, label %phase{k}, label %phase{after}
"""


def loop_text(value: Node, accepted: Node, arity: int, assembly: Assembly) -> str:
    """Return a module whose `loop` runs from `begin` to `count`, and returns the length of the list."""
    phases = phases_of(*assembly.expanded(value, accepted))
    slots = _slots(phases)
    entries = [("out", "ptr"), ("rejected", "ptr")]
    entries += [entry for k in range(arity) for entry in ((f"column{k}", "ptr"), (f"step{k}", "i64"))]
    setup = [
        f"  %{name}.at = getelementptr i64, ptr %table, i64 {place}\n  %{name} = load {kind}, ptr %{name}.at"
        for place, (name, kind) in enumerate(entries)
    ]
    bases = [
        f"  %skip{k} = mul i64 %at, %step{k}\n  %base{k} = getelementptr i8, ptr %column{k}, i64 %skip{k}"
        for k in range(arity)
    ]
    text = _FUNCTION.format(
        room=BLOCK * (1 + max(slots.values(), default=0)),
        setup="\n".join(setup),
        bases="\n".join(bases),
        block=BLOCK,
        count=len(phases),
        phases="".join(_phase_text(k, phases, slots, assembly) for k in range(len(phases))),
    )
    return "\n".join(assembly.declarations) + text


def _phase_text(k: int, phases: list[Phase], slots: dict[Node, int], assembly: Assembly) -> str:
    phase, emit, lines, lanes = phases[k], assembly.emit, assembly.lines, assembly.lanes
    real, whole, truth = assembly.real, assembly.whole, assembly.truth
    first_line, before, final = len(lines), f"phase{k - 1}" if k else "block", k == len(phases) - 1

    def at(base: str) -> str:
        return emit(f"getelementptr double, ptr {base}, i64 %offset{k}")

    def row(part: Node) -> str:
        return emit(f"getelementptr double, ptr {at('%kept')}, i64 {BLOCK * slots[part]}")

    def fetch(part: Node) -> str:
        if part.op in TRUTHS:
            return emit(
                f"icmp slt {whole} {emit(f'load {whole}, ptr {row(part)}, align 8')}, zeroinitializer"
            )
        return emit(
            f"load {real}, ptr {at(f'%base{part.detail}') if part.op == 'arg' else row(part)}, align 8"
        )

    if final:
        lines.append(f"  %good = phi i64 [0, %{before}], [%good.next, %phase{k}]")
    results = assembly.program(phase.gives, fetch, frozenset(phase.takes))
    if final:  # Store the values, and shift their bits in at the top of the word.
        lines.append(f"  store {real} {results[0]}, ptr {at('%target')}, align 8")
        bits = emit(f"zext i{lanes} {emit(f'bitcast {truth} {results[1]} to i{lanes}')} to i64")
        old, new = emit(f"lshr i64 %good, {lanes}"), emit(f"shl i64 {bits}, {BLOCK - lanes}")
        lines.append(f"  %good.next = or i64 {old}, {new}")
    else:
        for part, name in zip(phase.gives, results, strict=True):
            stored = (
                f"{whole} {emit(f'sext {truth} {name} to {whole}')}"
                if part.op in TRUTHS
                else f"{real} {name}"
            )
            lines.append(f"  store {stored}, ptr {row(part)}, align 8")
    return _PHASE.format(
        k=k, before=before, body="\n".join(lines[first_line:]), lanes=lanes, block=BLOCK, after=k + 1
    )


def _slots(phases: list[Phase]) -> dict[Node, int]:
    """Give each value that passes between phases a row of the buffer, which is reused after its last use."""
    last = {part: index for index, phase in enumerate(phases) for part in phase.takes}
    slots: dict[Node, int] = {}
    for index, phase in enumerate(phases[:-1]):
        busy = {slot for part, slot in slots.items() if last[part] > index}
        free = (slot for slot in range(len(last)) if slot not in busy)
        slots |= dict(zip(phase.gives, free, strict=False))
    return slots
