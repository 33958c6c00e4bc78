"""From the quickest attempt to the surest: each point goes down the stages until one vouches for it."""

import math
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence

import numpy as np
from sympy import Expr, S

from lemmata_numeric.evaluation.precision import precision
from lemmata_numeric.kernels.arrays import Column, Doubles, Places, point_at, taken
from lemmata_numeric.kernels.backends import Backend
from lemmata_numeric.kernels.conditions import Conditions
from lemmata_numeric.kernels.formula import Formula, Limit, Point, edge_at
from lemmata_numeric.kernels.graphs.node import binders_in, in_order
from lemmata_numeric.kernels.graphs.rounding import Mode
from lemmata_numeric.kernels.graphs.translation import lower
from lemmata_numeric.kernels.integrals.quadrature import Quadrature
from lemmata_numeric.kernels.integrals.series import Series
from lemmata_numeric.kernels.last_resort import LastResort
from lemmata_numeric.kernels.special_stages import forms_of, overflowing, stages_of, unreal
from lemmata_numeric.kernels.stages import Stage, Workshop

PROBE, WORTH_PROBING = 64, 2**12
# Rejected points are redone this many at a time.
BATCH = 2**15
# A limit gets stages of its own when this many points have needed it, or may.
_MANY = 4
# Arb takes so few points in less time than it takes to call the later stages, let alone to compile them.
_FEW = 2

Measured = dict[Expr, tuple[Column, Column]]


class Cascade:
    """The stages of one formula, and ball arithmetic behind them. `name` tells it from a kernel's others."""

    def __init__(
        self, formula: Formula, backend: Backend, conditions: Conditions | None = None, name: str = "0"
    ) -> None:
        self.formula = formula
        self.program = lower(formula.expr, formula.args)  # refuses what kernels lack, before any other work
        self.conditions = conditions or Conditions(formula.conditions, formula.args)
        self.forms = forms = forms_of(formula.expr, formula, self.conditions)
        self.lost_parts = [lower(part, formula.args) for part in formula.lost_parts]
        binders = binders_in(self.program, *self.lost_parts) and binders_in(forms.complete, *self.lost_parts)
        self.binders = [
            (Quadrature if part.op == "integral" else Series)(part.detail[0], formula.args, backend)
            for part in binders
        ]
        self.workshop = shop = Workshop(
            self.conditions, binders, backend, [self.lost_parts], formula.rtol, name
        )
        self.exactly = LastResort(formula, self.program, self.lost_parts, lambda: forms.complete)
        has_powers = any(part.op == "pow" for part in in_order(self.program))  # whose base may be negative
        titled = {
            "fast": lambda: forms.fast,
            "second": lambda: None if forms.second is forms.fast else forms.second,
            "complete": lambda: None if forms.complete in (forms.fast, forms.second) else forms.complete,
            "powers": lambda: self.program if has_powers and not binders else None,
            "far": lambda: forms.far,
        }

        def stages(mode: Mode, *titles: str) -> list[Stage]:
            return [Stage(shop, title, titled[title], mode) for title in titles]

        self.first = stages(Mode.FLAGGED if backend.has_flags else Mode.CAREFUL, "fast", "second")
        self.careful = stages(Mode.CAREFUL, "fast", "second") if backend.has_flags else self.first
        self.later = [unreal(shop, [self.program, *self.lost_parts]), *stages(Mode.CAREFUL, "powers")]
        self.later += stages(Mode.DOUBLED, "fast", "second") + stages(Mode.CAREFUL, "complete", "far")
        self.later += [overflowing(shop, forms, sign) for sign in (1, -1)]
        self.later += stages(Mode.DOUBLED, "far", "complete")
        self.limits: dict[Limit, list[Stage]] = {}
        self.derived: Counter[Limit] = Counter()
        self.asked: Counter[Hashable] = Counter()

    @property
    def stages(self) -> list[Stage]:
        return list(dict.fromkeys([*self.first, *self.careful, *self.later, *self._of_limits()]))

    def extended(self, columns: list[Column], known: Measured | None = None) -> list[Column]:
        """Add the value and the error of each integral or series. `known` keeps them for other formulas."""
        known = {} if known is None else known
        for binder in self.binders:
            known[binder.expr] = known.get(binder.expr) or binder(columns)
        return columns + [column for binder in self.binders for column in known[binder.expr]]

    def fill(self, columns: list[Column], room: Doubles, start: int, known: Measured | None = None) -> None:
        """Write the values to `room`. `start` is its place in the whole result, and serves to report a bad point."""
        columns = self.extended(columns, known) if self.binders else columns
        stage = self.leader(columns, len(room)) if len(room) >= WORTH_PROBING else self.first[0]
        self.mend(columns, room, stage(columns, room)[0], start, stage)

    def leader(self, columns: Sequence[Column], count: int) -> Stage:
        """Return the stage to start with, from a few points that are spread over the columns."""
        few, out = taken(columns, spread(count)), np.empty(PROBE)
        best = self.first[0]
        left: Places = np.arange(PROBE)

        def candidates() -> Iterator[tuple[Stage, int]]:
            """Yield each stage, with the number of rejected points that makes it worth a try."""
            yield from zip(self.first, (0, PROBE // 8), strict=True)
            yield from ((stage, PROBE // 2) for stage in self.careful)
            if len(left) > PROBE // 2:
                self._find_edges(taken(few, left), len(left))
            yield from ((stage, PROBE // 2) for stage in self._of_limits())
            yield from ((stage, PROBE * 4 // 5) for stage in self.later)

        for stage, worth in candidates():
            if len(left) <= worth:
                break
            if len(own := stage(few, out)[0]) < len(left):
                best, left = stage, own
        return best

    def _find_edges(self, columns: list[Column], count: int) -> None:
        """Give stages of their own to the edges on which many of these points lie, such as r = 0 or x = y."""
        values = np.empty(count)
        left: Places = np.arange(count)
        for stages in list(self.limits.values()):
            left = _attempt(stages[1], columns, left, values) if len(left) else left
        while self.formula.limit_at and not self.binders and len(left) >= _MANY:
            points = [point_at(columns[: len(self.formula.args)], place) for place in left[:PROBE]]
            edges = [tuple(edge_at(point).items()) for point in points]
            edge, times = Counter(edges).most_common(1)[0]
            point = points[edges.index(edge)]
            if not edge or times < _MANY or self.asked[edge] >= _MANY or not self.conditions.contain(point):
                return
            self.asked[edge] += 1
            with precision():
                limit = self.formula.limit_at(point)
                if limit.given is None or limit in self.limits or limit.expr is S.NaN:
                    self.asked[edge] = _MANY
                    return
                self.limits[limit] = stages_of(limit, self.formula, self.workshop, self.first[0].mode)
            left = _attempt(self.limits[limit][1], columns, left, values)

    def mend(
        self, columns: list[Column], room: Doubles, rejected: Places, start: int, tried: Stage | None
    ) -> None:
        """Redo the points that a first attempt rejected."""
        for first in range(0, len(rejected), BATCH):
            batch = rejected[first : first + BATCH]
            room[batch] = self._finish(taken(columns, batch), batch + start, tried)

    def _finish(self, columns: list[Column], places: Places, tried: Stage | None) -> Doubles:
        self.conditions.check(columns, places)
        values, numbers = np.full(len(places), np.nan), np.ones(len(places), dtype=bool)
        for column in columns[: len(self.formula.args)]:
            numbers &= column == column
        left: Places = np.flatnonzero(numbers)
        waiting = [stage for stage in (*self.careful, *self._of_limits(1), *self.later) if stage is not tried]
        put_off: list[Stage] = []
        for stage in waiting:
            if len(left) > _FEW or (len(left) and (stage not in self.later or self.binders)):
                if _is_idle(stage, columns, left):
                    put_off.append(stage)
                else:
                    left = _attempt(stage, columns, left, values)
        for stage in put_off:
            left = _attempt(stage, columns, left, values) if len(left) else left
        if len(left) >= PROBE:
            known = len(self.limits)
            self._find_edges(taken(columns, left[spread(len(left))]), PROBE)
            for stage in (stage for stages in list(self.limits.values())[known:] for stage in stages[1:]):
                left = _attempt(stage, columns, left, values) if len(left) else left
        if len(left):
            with precision():
                self._one_by_one(columns, left, values)
        return values

    def _one_by_one(self, columns: list[Column], left: Places, values: Doubles) -> None:
        known: dict[Point, float] = {}
        while len(left):
            point = point_at(columns[: len(self.formula.args)], left[0])
            limit = None
            if point not in known:
                known[point], limit = self.exactly(point)
            values[left[0]], left = known[point], left[1:]
            if limit is not None and limit.given is not None and limit not in self.limits:
                self.derived[limit] += 1
                if self.derived[limit] + len(left) >= _MANY:
                    self.limits[limit] = stages_of(limit, self.formula, self.workshop, self.first[0].mode)
                    for stage in self.limits[limit][1:]:
                        left = _attempt(stage, columns, left, values) if len(left) else left

    def _of_limits(self, start: int = 0) -> list[Stage]:
        """The first stage of a limit serves only as a leader."""
        return [
            stage for alike in list(zip(*list(self.limits.values()), strict=True))[start:] for stage in alike
        ]


def spread(count: int) -> Places:
    """Return PROBE places, at uneven steps so that they do not keep to one column of a grid."""
    return (_SHARES * count).astype(np.int64)


_SHARES = (np.arange(PROBE) + np.arange(PROBE) * (math.sqrt(5) - 1) / 2 % 1) / PROBE


def _is_idle(stage: Stage, columns: list[Column], left: Places) -> bool:
    """Whether a stage would take too few of many points to be worth its time, while others are yet to be tried."""
    if len(left) < WORTH_PROBING // 2:
        return False
    return len(stage(taken(columns, left[spread(len(left))]), np.empty(PROBE))[0]) > PROBE * 3 // 4


def _attempt(stage: Stage, columns: list[Column], left: Places, values: Doubles) -> Places:
    if stage.compiled() is None:
        return left
    if len(left) == len(values):
        return stage(columns, values)[0]
    out = np.empty(len(left))
    (rejected,) = stage(taken(columns, left), out)
    values[left] = out
    return left[rejected]
