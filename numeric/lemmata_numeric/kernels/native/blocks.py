"""The assembly of the fused loop: for each block of elements, one short vector loop per phase.

Its table holds the words that mark rejected elements, each output, and each column with its step (8 or 0).
Output k's words begin at k times the number of blocks. The last block overlaps the one before it, so that none
is partial.
"""

from collections.abc import Collection, Sequence

from lemmata_numeric.kernels.graphs.node import TRUTHS, Node, in_order
from lemmata_numeric.kernels.native.assembly import Assembly
from lemmata_numeric.kernels.native.phases import Phase, phases_of

# One bit of a word for each element says whether it is rejected.
BLOCK = 64
# How many elements ahead the memory is asked for, so that it arrives while the arithmetic runs.
AHEAD = 256

_FUNCTION = """
define internal i64 @loop(i64 %begin, i64 %stop, i64 %count, ptr %table) noinline nounwind {{
entry:
  %kept = alloca [{room} x double], align 64
{setup}
  %last = sub i64 %count, {block}
  %beyond = add i64 %count, {block_less}
  %blocks = udiv i64 %beyond, {block}
  br label %block
block:
  %next = phi i64 [%begin, %entry], [%after, %phase{count}]
  %any = phi i64 [0, %entry], [{any}, %phase{count}]
  %inside = icmp slt i64 %next, %last
  %at = select i1 %inside, i64 %next, i64 %last
{bases}
  br label %phase0
{phases}
phase{count}:
  %overlap = sub i64 %next, %at
  %number = udiv i64 %next, {block}
{marks}
  %after = add i64 %next, {block}
  %more = icmp slt i64 %after, %stop
  br i1 %more, label %block, label %done
done:
  ret i64 {any}
}}
declare void @llvm.prefetch.p0(ptr, i32, i32, i32)
"""

_PHASE = """
phase{k}:
  %offset{k} = phi i64 [0, %{before}], [%offset{k}.next, %phase{k}]
{body}
  %offset{k}.next = add i64 %offset{k}, {lanes}
  %again{k} = icmp ne i64 %offset{k}.next, {block}
  br i1 %again{k}, label %phase{k}, label %phase{after}
"""

_MARK = """
  %bad{k} = xor i64 %good{k}.next, -1
  %fresh{k} = lshr i64 %bad{k}, %overlap
  %row{k} = mul i64 %blocks, {k}
  %place{k} = add i64 %row{k}, %number
  %word{k} = getelementptr i64, ptr %words, i64 %place{k}
  store i64 %fresh{k}, ptr %word{k}
  %any{k} = or i64 %any{earlier}, %fresh{k}"""


class Blocks:
    """The function `loop`, which runs from `begin` to `stop` of `count` elements, and is not 0 if it rejects any.

    What depends only on the `uniform` arguments is computed once, before the loop.
    """

    def __init__(
        self,
        values: Sequence[Node],
        accepted: Sequence[Node],
        assembly: Assembly,
        uniform: Collection[int] = (),
    ) -> None:
        self.assembly, self.count = assembly, len(values)
        results = assembly.expanded(*values, *accepted)
        parts = in_order(*results)
        self.columns = sorted({part.detail for part in parts if part.op == "arg"})
        self.varying = [place for place in self.columns if place not in uniform]
        self.fixed = dict.fromkeys(_invariant(parts, results, uniform), "")
        self.phases = phases_of(results[: self.count], results[self.count :], self.fixed)
        self.slots = _slots(self.phases)

    def text(self) -> str:
        assembly, outputs = self.assembly, range(self.count)
        entries = {"words": (0, "ptr"), **{f"out{k}": (1 + k, "ptr") for k in outputs}}
        for k in self.columns:
            entries |= {
                f"column{k}": (1 + self.count + 2 * k, "ptr"),
                f"step{k}": (2 + self.count + 2 * k, "i64"),
            }
        setup = [
            f"  %{name}.at = getelementptr i64, ptr %table, i64 {place}\n  %{name} = load {kind}, ptr %{name}.at"
            for name, (place, kind) in entries.items()
        ]
        names = assembly.program(
            list(self.fixed),
            lambda part: assembly.emit(f"load {assembly.real}, ptr %column{part.detail}, align 8"),
        )
        self.fixed = dict(zip(self.fixed, names, strict=True))
        setup += assembly.lines
        bases = [f"  %target{k} = getelementptr double, ptr %out{k}, i64 %at" for k in outputs] + [
            f"  %skip{k} = mul i64 %at, %step{k}\n  %base{k} = getelementptr i8, ptr %column{k}, i64 %skip{k}"
            for k in self.varying
        ]
        text = _FUNCTION.format(
            room=BLOCK * (1 + max(self.slots.values(), default=0)),
            setup="\n".join(setup),
            bases="\n".join(bases),
            block=BLOCK,
            block_less=BLOCK - 1,
            count=len(self.phases),
            phases="".join(map(self._phase_text, range(len(self.phases)))),
            marks="".join(_MARK.format(k=k, earlier=k - 1 if k else "") for k in outputs),
            any=f"%any{self.count - 1}",
        )
        return assembly.header + text

    def _phase_text(self, k: int) -> str:
        phase, assembly = self.phases[k], self.assembly
        emit, lines, lanes = assembly.emit, assembly.lines, assembly.lanes
        real, whole, truth = assembly.real, assembly.whole, assembly.truth
        first_line, before = len(lines), f"phase{k - 1}" if k else "block"

        def at(base: str, ahead: int = 0) -> str:
            here = emit(f"getelementptr double, ptr {base}, i64 %offset{k}")
            return emit(f"getelementptr double, ptr {here}, i64 {ahead}") if ahead else here

        def fetch(part: Node) -> str:
            if part in self.fixed:
                return self.fixed[part]
            place = at(f"%base{part.detail}") if part.op == "arg" else at("%kept", BLOCK * self.slots[part])
            if part.op in TRUTHS and assembly.machine.has_masks:
                return emit(f"load {truth}, ptr {place}, align 8")
            if part.op in TRUTHS:
                return emit(
                    f"icmp slt {whole} {emit(f'load {whole}, ptr {place}, align 8')}, zeroinitializer"
                )
            return emit(f"load {real}, ptr {place}, align 8")

        for place in (place - self.count for place, _ in phase.ends if place >= self.count):
            lines.append(f"  %good{place} = phi i64 [0, %{before}], [%good{place}.next, %phase{k}]")
        streams = [*(f"%base{place}" for place in self.varying), *(f"%target{n}" for n in range(self.count))]
        for base in streams[k :: len(self.phases)] if AHEAD else ():
            lines.append(f"  call void @llvm.prefetch.p0(ptr {at(base, AHEAD)}, i32 0, i32 3, i32 1)")
        wanted = [*phase.gives, *(part for _, part in phase.ends)]
        names = dict(zip(wanted, assembly.program(wanted, fetch, {*phase.takes, *self.fixed}), strict=True))
        for part in phase.gives:
            name = names[part]
            stored = f"{truth if part.op in TRUTHS else real} {name}"
            if part.op in TRUTHS and not assembly.machine.has_masks:
                stored = f"{whole} {emit(f'sext {stored} to {whole}')}"
            lines.append(f"  store {stored}, ptr {at('%kept', BLOCK * self.slots[part])}, align 8")
        for place, part in phase.ends:
            if place < self.count:
                lines.append(f"  store {real} {names[part]}, ptr {at(f'%target{place}')}, align 8")
            else:  # Shift the bits in at the top of the word.
                word = f"%good{place - self.count}"
                bits = emit(f"zext i{lanes} {emit(f'bitcast {truth} {names[part]} to i{lanes}')} to i64")
                old, new = emit(f"lshr i64 {word}, {lanes}"), emit(f"shl i64 {bits}, {BLOCK - lanes}")
                lines.append(f"  {word}.next = or i64 {old}, {new}")
        return _PHASE.format(
            k=k, before=before, body="\n".join(lines[first_line:]), lanes=lanes, block=BLOCK, after=k + 1
        )


def _invariant(parts: list[Node], results: list[Node], uniform: Collection[int]) -> list[Node]:
    """Return the last parts that depend on some uniform argument and on no other."""
    steady: dict[Node, bool] = {}  # whether it holds an argument at all
    for part in parts:
        if (part.detail in uniform) if part.op == "arg" else all(used in steady for used in part.inputs):
            steady[part] = part.op == "arg" or any(steady[used] for used in part.inputs)
    needed = [*results, *(used for part in parts if part not in steady for used in part.inputs)]
    return [part for part in dict.fromkeys(needed) if steady.get(part)]


def _slots(phases: list[Phase]) -> dict[Node, int]:
    """Give each value that passes between phases a row of the buffer, which is reused after its last use."""
    last = {part: index for index, phase in enumerate(phases) for part in phase.takes}
    slots: dict[Node, int] = {}
    live: dict[Node, int] = {}
    for index, phase in enumerate(phases):
        live = {part: slot for part, slot in live.items() if last[part] > index}
        busy = set(live.values())
        live |= dict(zip(phase.gives, (slot for slot in range(len(last)) if slot not in busy), strict=False))
        slots |= live
    return slots
