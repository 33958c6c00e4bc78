"""The smallest edit with which a link would hold on some grounds."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import sympy
from sympy import Expr

from lemmata.inference.grounds import Grounds, Identity, Sides, Step
from lemmata.inference.restatements import Restated
from lemmata.inference.screen.floats import Point, sample, value
from lemmata_symbolic.core.statement import Side
from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.latex.parser.reader import read
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.latex.parser.tree import Node
from lemmata_symbolic.repair.search import Budget, Candidate, repair, rewordings

MOST_TRIES = 60
_NAMED = ("name", "constant", "call", "indexed", "opaque")
QUICK = Budget(proofs=12, atoms=40, characters=0)
THOROUGH = Budget(proofs=12, atoms=60, characters=4000)


@dataclass(frozen=True)
class Edited:
    """An edit, the sides that it gives, and how many names and numbers the link prints before and after it."""

    edit: Candidate
    sides: Sides
    size: int
    new_size: int
    is_swap: bool  # it keeps every name a name and every number a number
    replaces: bool  # it takes some names or numbers out, and puts others in


class EditSearch:
    """Searches for edits of a link on some grounds. `accept` has the last word on each candidate."""

    def __init__(self, grounds: Grounds | Restated, accept: Callable[[Edited], bool]) -> None:
        self.grounds, self.accept = grounds, accept
        setting = grounds.setting
        self.source, self.scope = setting.case.printed, setting.case.paper.scope
        # An edit may bring in the letters of the grounds, if declaring them does not change the reading.
        facts = grounds.facts(setting.printed)
        spoken = sympy.Tuple(*setting.printed, *(fact.gap for fact in facts))
        letters = spoken.free_symbols | {name for name, call in setting.functions.items() if spoken.has(call)}
        known = {name.name: name for name in sorted(letters, key=str) if name.name not in self.scope}
        wider = self.scope.also({name: each for name, each in known.items() if name != "d"})
        self.printed = _read(self.source, wider)
        if self.printed and tuple(side.expr for side in self.printed) == setting.printed:
            self.scope = wider
        else:
            self.printed = _read(self.source, self.scope)

    def find(self, budget: Budget, several: bool = False) -> Edited | None:
        """Return the cheapest edit. With `several`, two are tried if one will not do."""
        if self.printed is None:
            return None
        alone = self.printed[0].expr, self.printed[1].expr
        if alone != self.grounds.setting.printed and self.grounds.agreement(alone) == "always":
            return None  # apart from its chain it is read otherwise, and holds
        if isinstance(self.grounds, Identity | Step):
            edit = self._aimed(self.grounds, self.printed, budget, several)
            return self._fitting(edit) if edit else None
        # A solution has no values to aim at, so its signs, numbers and letters are tried in turn.
        edits = islice(rewordings(self.source, self.printed[1].tree, self.scope), MOST_TRIES)
        return next(filter(None, map(self._fitting, edits)), None)

    def _fitting(self, edit: Candidate) -> Edited | None:
        found = _read(edit.text, self.scope)
        if found is None or self.printed is None:
            return None
        size, new_size = (sum(_size(side.tree) for side in sides) for sides in (self.printed, found))
        old, new = (
            Counter(leaf for side in sides for leaf in _leaves(side.tree)) for sides in (self.printed, found)
        )
        out, put = (sorted(is_name for is_name, _ in each.elements()) for each in (old - new, new - old))
        sides = found[0].expr, found[1].expr
        edited = Edited(edit, sides, size, new_size, out == put and size == new_size, bool(out and put))
        return edited if self.grounds.agreement(edited.sides) == "always" and self.accept(edited) else None

    def _aimed(
        self, grounds: Identity | Step, printed: tuple[Side, Side], budget: Budget, several: bool
    ) -> Candidate | None:
        """Edit one side so that it takes the other's values."""
        points = _points(grounds)
        whole = sympy.Add(*grounds.setting.printed, evaluate=False)
        lifts = isinstance(grounds, Step) or bool(grounds.put.definitions)

        def measure(atom: Expr) -> list[float] | None:
            put = grounds.put(grounds.setting.lift((atom, whole))[0] if lifts else atom)
            values = [float(value(put, point)) for point in points]
            return values if all(map(math.isfinite, values)) else None

        sides = [
            (side, target) for side, other in (printed[::-1], printed) if (target := measure(other.expr))
        ]
        return repair(
            self.source, self.scope, sides, measure, lambda new: bool(self._fitting(new)), budget, several
        )


def _read(text: str, scope: Scope) -> tuple[Side, Side] | None:
    with suppress(ParseError, ValueError):
        (chain,) = read(text, scope).chains
        left, right = chain.sides
        return left, right
    return None


def _leaves(tree: Node) -> Iterator[tuple[bool, str]]:
    """Yield the names and numbers that are printed, and whether each is a name."""
    for node in tree.walk():
        if node.kind in (*_NAMED, "number") and node.span[0] < node.span[1]:
            yield node.kind != "number", str(node.value)


def _size(node: Node) -> int:
    if node.kind in ("name", "number", "constant", "call", "indexed"):
        return int(node.span[0] < node.span[1])
    parts = node.children[:1] if node.kind == "derivative" else node.children
    return (node.kind in ("function", "root", "derivative", "opaque")) + sum(map(_size, parts))


def _points(grounds: Identity | Step) -> list[Point]:
    if isinstance(grounds, Step):
        return [point for point in (grounds.first, grounds.second) if point is not None]
    sides = grounds.values(grounds.setting.printed)
    points = list(sample(grounds.setting.conditions))
    return sorted(points, key=lambda point: sum(math.isnan(value(side, point)) for side in sides))[:3]
