"""The formulas of one kernel. They start in one loop, which shares their work, and each is mended on its own."""

from collections.abc import Sequence
from functools import cached_property, reduce
from typing import Any

import numpy as np
import sympy

from lemmata_numeric.evaluation.precision import precision
from lemmata_numeric.kernels.arrays import NOWHERE, Column, Doubles, Places, taken
from lemmata_numeric.kernels.cascade import PROBE, WORTH_PROBING, Cascade, Measured, spread
from lemmata_numeric.kernels.forms import Forms
from lemmata_numeric.kernels.graphs.rounding import Mode
from lemmata_numeric.kernels.stages import Stage, Workshop


class Ensemble:
    """All its formulas have the same arguments, conditions and tolerance."""

    def __init__(self, cascades: Sequence[Cascade]) -> None:
        self.cascades, self.conditions, self.backend = (
            cascades,
            cascades[0].conditions,
            cascades[0].workshop.backend,
        )
        self.args, rtol, backend = self.conditions.args, cascades[0].formula.rtol, self.backend
        self.has_binders = any(cascade.binders for cascade in self.cascades)
        self.joint: list[Stage] = []
        if len(cascades) > 1 and not self.has_binders:
            forms = Forms(
                lambda: sympy.Tuple(*(each.forms.stable for each in self.cascades)), self.conditions, rtol
            )
            shop = Workshop(
                self.conditions, (), backend, [each.lost_parts for each in self.cascades], rtol, "all"
            )
            modes = [Mode.FLAGGED] * backend.has_flags + [Mode.CAREFUL]
            self.joint = [Stage(shop, "fast", lambda: forms.fast, mode) for mode in modes]

    def prepare(self) -> None:
        """Compile the first stage."""
        for stage in self.joint[:1] or [cascade.first[0] for cascade in self.cascades]:
            stage.compiled()

    def fill(self, columns: list[Column], rooms: Sequence[Doubles], start: int) -> None:
        """Write each formula's values. `start` is the place of the rooms in the whole result."""
        if self.joint and (stage := self._leader(columns, len(rooms[0]))):
            for cascade, room, rejected in zip(self.cascades, rooms, stage(columns, *rooms), strict=True):
                if 2 * len(rejected) > len(room) >= WORTH_PROBING:
                    cascade.fill(columns, room, start)
                else:
                    cascade.mend(columns, room, rejected, start, None)
        else:
            known: Measured = {}
            for cascade, room in zip(self.cascades, rooms, strict=True):
                cascade.fill(columns, room, start, known)

    def hard_places(self, columns: list[Column], count: int) -> Places:
        """Return the places at which an integral or a series is left to Arb."""
        known: Measured = {}
        hard = [NOWHERE]
        for cascade in (each for each in self.cascades if each.binders):
            whole = cascade.extended(columns, known)
            hard.append(
                reduce(np.intersect1d, (stage(whole, np.empty(count))[0] for stage in cascade.careful))
            )
        return np.unique(np.concatenate(hard))

    def _leader(self, columns: list[Column], count: int) -> Stage | None:
        """Return a joint stage that takes half the values at a few points, if any does."""
        for stage in self.joint:
            if stage.compiled() is None:
                return None
            if count < WORTH_PROBING:
                return stage
            outs = np.empty((len(self.cascades), PROBE))
            if 2 * sum(map(len, stage(taken(columns, spread(count)), *outs))) <= outs.size:
                return stage
        return None

    @cached_property
    def scalar(self) -> Any:
        """The first careful stage for single numbers, or None if there is no machine code for it."""
        if self.has_binders:
            return None
        stage = self.joint[-1] if self.joint else self.cascades[0].careful[0]
        with precision():
            return self.backend.scalar(stage.checked, stage.name, len(self.args), len(self.cascades))
