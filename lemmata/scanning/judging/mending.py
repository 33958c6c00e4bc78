"""The smallest edit with which a link would hold on some grounds."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import sympy
from sympy import Expr

from lemmata.scanning.judging.worlds import Context, Identity, Sides, Solution, Step
from lemmata.scanning.screening.floats import Point, sample, value
from lemmata_symbolic.reading.errors import ParseError
from lemmata_symbolic.reading.reader import read
from lemmata_symbolic.reading.scope import Scope
from lemmata_symbolic.reading.statement import Side
from lemmata_symbolic.repair.rewording import within
from lemmata_symbolic.repair.search import Budget, Mended, repair
from lemmata_symbolic.repair.splicing import shown, spliced, surroundings

MOST_TRIES = 60
QUICK = Budget(proofs=12, atoms=40, characters=0)
THOROUGH = Budget(proofs=12, atoms=60, characters=4000)


@dataclass(frozen=True)
class Mend:
    edit: Mended
    sides: Sides


class Mender:
    """Searches for edits of one link. `accept` has the last word on each candidate."""

    def __init__(self, context: Context, accept: Callable[[Sides], bool]) -> None:
        self.context, self.accept = context, accept
        case = context.case
        facts = (*context.premises, *context.definitions)
        letters = sympy.Tuple(*context.printed, *(fact.gap for fact in facts)).free_symbols
        known = {name.name: name for name in sorted(letters, key=str) if name.is_Symbol}
        known = {name: each for name, each in known.items() if name not in case.scope and name != "d"}
        self.scope, self.printed = case.scope, self._read(case.printed, case.scope)
        wider = self._read(case.printed, case.scope.also(known))
        if wider and tuple(side.expr for side in wider) == context.printed:
            self.scope, self.printed = case.scope.also(known), wider

    @staticmethod
    def _read(text: str, scope: Scope) -> tuple[Side, Side] | None:
        with suppress(ParseError, ValueError):
            (chain,) = read(text, scope).chains
            left, right = chain.sides
            return left, right
        return None

    def _fitting(self, text: str, world: Identity | Step | Solution) -> Sides | None:
        found = self._read(text, self.scope)
        sides = found and (found[0].expr, found[1].expr)
        return sides if sides and self.accept(sides) and world.agreement(sides) == "always" else None

    def mend(self, world: Identity | Step, budget: Budget, several: bool = False) -> Mend | None:
        """Edit one side so that it takes the other's values."""
        points = self._points(world)
        if self.printed is None or len(points) < 2:
            return None

        def measure(atom: Expr) -> list[float] | None:
            put = world.put(self.context.lift((atom, sympy.Add(*self.context.printed)))[0] if lifts else atom)
            values = [float(value(put, point)) for point in points]
            return values if all(map(math.isfinite, values)) else None

        lifts = isinstance(world, Step) or bool(world.put.definitions)
        left, right = self.printed
        sides = [
            (side, target)
            for side, other in ((right, left), (left, right))
            if (target := measure(other.expr))
        ]
        text = self.context.case.printed
        edit = repair(
            text, self.scope, sides, measure, lambda new: bool(self._fitting(new, world)), budget, several
        )
        fitting = edit and self._fitting(edit.text, world)
        return Mend(edit, fitting) if edit and fitting else None

    def _points(self, world: Identity | Step) -> list[Point]:
        if isinstance(world, Step):
            return [point for point in (world.first, world.second) if point is not None]
        sides = world.values(self.context.printed)
        conditions = self.context.conditions
        defined = (
            point for point in sample(conditions) if all(math.isfinite(value(side, point)) for side in sides)
        )
        return list(islice(defined, 3))

    def mend_solution(self, world: Solution) -> Mend | None:
        """A solution has no values to aim at, so its signs, numbers and letters are tried in turn."""
        for edit in islice(self._rewordings(), MOST_TRIES):
            if sides := self._fitting(edit.text, world):
                return Mend(edit, sides)
        return None

    def _rewordings(self) -> Iterator[Mended]:
        if self.printed is None:
            return
        source, root = self.context.case.printed, self.printed[1].tree
        for cost, splices in sorted(within(source, root, self.scope), key=lambda rewording: rewording[0]):
            start, end = surroundings(source, root, splices)
            text = spliced(source, splices)
            moved = (start, len(text) - (len(source) - end))
            yield Mended(
                text, shown(source[start:end]), shown(text[slice(*moved)]), (start, end), moved, cost
            )
