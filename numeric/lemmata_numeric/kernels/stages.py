"""The attempts that a kernel makes on arrays, each of which vouches only for what its bound accepts."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.precision import precision
from lemmata_numeric.kernels.arrays import Column, Doubles, Places
from lemmata_numeric.kernels.backends import Backend, Runner
from lemmata_numeric.kernels.conditions import Conditions
from lemmata_numeric.kernels.graphs.bounds import Bounds
from lemmata_numeric.kernels.graphs.elementary import FULL_BITS
from lemmata_numeric.kernels.graphs.node import (
    TRUTHS,
    Node,
    argument,
    constant,
    equal,
    every,
    in_order,
    node,
    outputs_of,
    rebuilt,
)
from lemmata_numeric.kernels.graphs.rounding import Mode

# Gives parts and the signs that they must have, as in `Limit`. A part may also be a plain condition.
Signs = Callable[[], Sequence[tuple[Node, int | None]]]

# From this length on, it pays to compile a loop for the arguments that are scalars.
WORTH_HOISTING = 2**17
# A function's approximation is this much finer than the tolerance, which leaves room for cancellation.
_SPARE_BITS = 13
_MAY_DROP = ("best", "measured", "cases", "beside", "free", "given", "within", "floor")


def bits_for(rtol: float) -> int:
    return min(FULL_BITS, math.ceil(-math.log2(rtol)) + _SPARE_BITS)


class Workshop:
    """What all the stages of a formula share, or those of several that run together.

    The value and the error of each integral or series come in as two further columns, after the arguments.
    `lost_parts` has, for each formula, the programs that must be real for it to have a value.
    """

    def __init__(
        self,
        conditions: Conditions,
        binders: Sequence[Node],
        backend: Backend,
        lost_parts: Sequence[Sequence[Node]],
        rtol: float,
        name: str,
    ) -> None:
        self.conditions, self.backend, self.lost_parts = conditions, backend, lost_parts
        self.rtol, self.name = rtol, name
        self.measured = {
            binder: node("measured", argument(place := len(conditions.args) + 2 * k), argument(place + 1))
            for k, binder in enumerate(binders)
        }

    def checked(
        self, program: Node | None, mode: Mode, given: Signs = tuple
    ) -> tuple[list[Node], list[Node]]:
        """Return the values, and for each the condition that it keeps the promise at a point of the domain."""
        if program is None:
            raise OutOfReach("there is no such form")
        bounds = Bounds(mode, self.conditions.ranges(self.rtol), bits_for(self.rtol))
        common = [self.conditions.met]
        for part, sign in given():
            part = self._with_columns(part)
            common += (
                [part] if part.op in TRUTHS else [bounds.has_sign(bounds(part), sign), *bounds.guards[part]]
            )
        outputs = outputs_of(self._with_columns(program))
        tests = [
            every([*common, *self._tests(bounds, output, lost)])
            for output, lost in zip(outputs, self.lost_parts, strict=True)
        ]
        return [bounds(output).value for output in outputs], tests

    def _tests(self, bounds: Bounds, output: Node, lost_parts: Sequence[Node]) -> list[Node]:
        tests = (
            [] if output.op == "const" else [bounds.vouched(output, self.rtol)]
        )  # an infinite limit, or none
        for part in map(self._with_columns, () if output is constant(math.nan) else lost_parts):
            tests += [bounds(part).size + (bounds(part).error or 0) < math.inf, *bounds.guards[part]]
        # A NaN need not reach the result from an argument that is unused, or that a choice may drop.
        parts = in_order(output)
        spreads = set() if any(part.op in _MAY_DROP for part in parts) else set(parts)
        return tests + [
            equal(x, x) for x in map(argument, range(len(self.conditions.args))) if x not in spreads
        ]

    def _with_columns(self, program: Node) -> Node:
        return rebuilt(program, lambda part: self.measured.get(part, part)) if self.measured else program


class Stage:
    """One form in one arithmetic, compiled when it is first needed. A form of None rejects everything."""

    def __init__(
        self,
        workshop: Workshop,
        title: str,
        form: Callable[[], Node | None],
        mode: Mode,
        given: Signs = tuple,
    ) -> None:
        self.workshop, self.form, self.mode, self.given = workshop, form, mode, given
        self.name = title and f"{workshop.name} {title} {mode.value}"
        self.runners: dict[tuple[int, ...], Runner | None] = {}

    def __call__(self, columns: Sequence[Column], *outs: Doubles) -> list[Places]:
        """Write to each of `outs`, and return for each the places of the points that remain."""
        is_long = len(outs[0]) >= WORTH_HOISTING and self.workshop.backend.hoists
        uniform = tuple(k for k, column in enumerate(columns) if not column.ndim) if is_long else ()
        runner = self.runners.get(uniform) or self.compiled(uniform)
        return runner(columns, outs) if runner else [np.arange(len(outs[0]))] * len(outs)

    def compiled(self, uniform: tuple[int, ...] = ()) -> Runner | None:
        if uniform not in self.runners:
            with precision():
                if uniform not in self.runners:
                    watch = self.mode is Mode.FLAGGED
                    self.runners[uniform] = self.workshop.backend.runner(
                        self.checked, self.name, watch, uniform
                    )
        return self.runners[uniform]

    def checked(self) -> tuple[list[Node], list[Node]]:
        return self.workshop.checked(self.form(), self.mode, self.given)
