"""Cut a program into phases, each with only a short chain of dependent operations.

A processor overlaps successive turns of a loop only as far as its scheduler can see, which is less
than one turn of a long formula. Run one after another over a block that stays in the cache, the
phases keep its units busy.
"""

from dataclasses import dataclass

from lemmata_numeric.kernels.graphs.node import Node, every, in_order

# The latency of a phase, in cycles.
DEPTH = 30
_LATENCIES = {
    "div": 13,
    "sqrt": 20,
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
    """It reads `takes` from earlier phases, and computes `gives` for later ones."""

    takes: tuple[Node, ...]
    gives: tuple[Node, ...]


def phases_of(value: Node, accepted: Node) -> list[Phase]:
    """The last phase gives the value and the condition. Conditions are joined as soon as they are known."""
    conditions = _conjuncts(accepted)
    ready = _times(in_order(value, *conditions))
    accepted = every(sorted(conditions, key=ready.__getitem__))
    parts = in_order(value, accepted)
    ready = _times(parts)
    total = max(ready.values())
    count = max(1, round(total / DEPTH))
    home = {part: min(count - 1, max(0, ready[part] - 1) * count // max(total, 1)) for part in parts}
    phases: list[Phase] = []
    wanted: dict[Node, None] = {}
    for index in reversed(range(count)):
        gives = [part for part in wanted if home[part] == index] if phases else [value, accepted]
        takes, pending, seen = dict[Node, None](), list(gives), set()
        while pending:
            if (part := pending.pop()) not in seen:
                seen.add(part)
                if home[part] < index and part.op not in _REPEATED:
                    takes[part] = None
                else:
                    pending += part.inputs
        wanted |= takes
        phases.append(Phase(tuple(takes), tuple(gives)))
    return [phase for phase in reversed(phases) if phase.gives]


def _conjuncts(condition: Node) -> list[Node]:
    found, pending = [], [condition]
    while pending:
        if (part := pending.pop()).op == "and":
            pending += part.inputs
        else:
            found.append(part)
    return found


def _times(parts: list[Node]) -> dict[Node, int]:
    """Return the cycle at which each part is ready."""
    ready: dict[Node, int] = {}
    for part in parts:
        ready[part] = max((ready[used] + _LATENCIES.get(part.op, 1) for used in part.inputs), default=0)
    return ready
