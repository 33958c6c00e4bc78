"""Cut a program into phases, each with only a short chain of dependent operations.

A processor overlaps successive turns of a loop only as far as its scheduler can see, which is less
than one turn of a long formula. Run one after another over a block that stays in the cache, the
phases keep its units busy.
"""

from bisect import bisect_left
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import accumulate

from lemmata_numeric.kernels.graphs.node import Node, every, in_order

# The latency of a phase, in cycles.
DEPTH = 44
# How far a cut may move, as a share of a phase.
PLAY = 0.3
_LATENCIES = {
    "div": 13,
    "sqrt": 20,
    "inverse": 5,
    "fma": 4,
    "product_error": 4,
    "add": 3,
    "sub": 3,
    "mul": 3,
    "exponent": 6,
}
# Cheaper to do again than to keep.
_REPEATED = ("arg", "const", "true", "abs", "neg")


@dataclass(frozen=True)
class Phase:
    """It reads `takes` from earlier phases, and computes `gives` for later ones.

    `ends` are results, each with its place among the values and then their conditions.
    """

    takes: tuple[Node, ...]
    gives: tuple[Node, ...]
    ends: tuple[tuple[int, Node], ...]


def phases_of(values: Sequence[Node], accepted: Sequence[Node], given: Collection[Node]) -> list[Phase]:
    """Each result is stored in the phase that finds it. Conditions are joined as soon as they are known.

    What is `given` was computed before the loop.
    """
    ready = _times(in_order(*values, *accepted, stop=given), given)
    conjuncts = [dict.fromkeys(_conjuncts(test, given)) for test in accepted]
    users: dict[Node, tuple[int, ...]] = {}
    for place, own in enumerate(conjuncts):
        users |= {part: (*users.get(part, ()), place) for part in own}
    groups: dict[tuple[int, ...], list[Node]] = {}  # Those that the same results need are joined once.
    for part in sorted(users, key=ready.__getitem__):
        groups.setdefault(users[part], []).append(part)
    joined = sorted(groups.items(), key=lambda group: ready[group[1][-1]])
    tests = [
        every(every(parts) for places, parts in joined if place in places) for place in range(len(accepted))
    ]
    results = [*values, *tests]
    parts = in_order(*results, stop=given)
    ready = _times(parts, given)
    cuts = _cuts(parts, ready, given)
    count, home = len(cuts) + 1, {part: bisect_left(cuts, ready[part]) for part in parts}
    phases: list[Phase] = []
    wanted: dict[Node, None] = {}
    for index in reversed(range(count)):
        gives = [part for part in wanted if home[part] == index]
        ends = [(place, part) for place, part in enumerate(results) if home[part] == index]
        takes, pending, seen = dict[Node, None](), [*gives, *(part for _, part in ends)], set()
        while pending:
            if (part := pending.pop()) not in seen and part not in given:
                seen.add(part)
                if home[part] < index and part.op not in _REPEATED:
                    takes[part] = None
                else:
                    pending += part.inputs
        wanted |= takes
        phases.append(Phase(tuple(takes), tuple(gives), tuple(ends)))
    return [phase for phase in reversed(phases) if phase.gives or phase.ends]


def _cuts(parts: list[Node], ready: dict[Node, int], given: Collection[Node]) -> list[int]:
    """Return times that are about evenly spaced, each where few values would have to be kept."""
    total = max(ready.values())
    count = max(1, round(total / DEPTH))
    last = {
        used: 0 for part in parts if part not in given for used in part.inputs if used.op not in _REPEATED
    }
    for part in parts:
        for used in part.inputs:
            if used in last:
                last[used] = max(last[used], ready[part])
    changes = [0] * (total + 2)
    for part, until in last.items():
        changes[ready[part]] += 1
        changes[until] -= 1
    live, step = list(accumulate(changes)), total / count
    return [
        min(
            range(int((k - PLAY) * step), int((k + PLAY) * step) + 1),
            key=lambda t: (live[t], abs(t - k * step)),
        )
        for k in range(1, count)
    ]


def _conjuncts(condition: Node, given: Collection[Node]) -> list[Node]:
    found, pending = [], [condition]
    while pending:
        if (part := pending.pop()).op == "and" and part not in given:
            pending += part.inputs
        else:
            found.append(part)
    return found


def _times(parts: list[Node], given: Collection[Node]) -> dict[Node, int]:
    """Return the cycle at which each part is ready."""
    ready: dict[Node, int] = {}
    for part in parts:
        inputs = () if part in given else part.inputs
        ready[part] = max((ready[used] + _LATENCIES.get(part.op, 1) for used in inputs), default=0)
    return ready
