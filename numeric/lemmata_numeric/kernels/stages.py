"""The attempts that a kernel makes on arrays, each of which vouches only for what its bound accepts."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.precision import precision
from lemmata_numeric.kernels.arrays import Column, Doubles, Places
from lemmata_numeric.kernels.backends import Backend, Runner
from lemmata_numeric.kernels.conditions import Conditions
from lemmata_numeric.kernels.graphs.bounds import Bounds, Mode
from lemmata_numeric.kernels.graphs.node import Node, argument, equal, every, in_order, node, rebuilt

Signs = Sequence[tuple[Node, int | None]]


class Workshop:
    """What all the stages of one kernel share.

    The value and the error of each integral come in as two further columns, after the arguments.
    """

    def __init__(
        self,
        conditions: Conditions,
        integrals: Sequence[Node],
        backend: Backend,
        lost_parts: Sequence[Node] = (),
    ) -> None:
        self.conditions, self.backend, self.lost_parts = conditions, backend, lost_parts
        self.arity = len(conditions.args) + 2 * len(integrals)
        places = range(len(conditions.args), self.arity, 2)
        self.measured = {
            integral: node("measured", argument(place), argument(place + 1))
            for integral, place in zip(integrals, places, strict=True)
        }

    def checked(self, program: Node, mode: Mode, given: Signs = ()) -> tuple[Node, Node]:
        """Return the value, and the condition that it keeps the promise at a point of the domain."""
        bounds = Bounds(mode, self.conditions.nonnegative)
        program, *lost = (
            rebuilt(x, lambda part: self.measured.get(part, part)) for x in (program, *self.lost_parts)
        )
        result = bounds(program)
        signs = [bounds.has_sign(bounds(part), sign) for part, sign in given]
        signs += [x.size + (x.error or 0) < math.inf for x in map(bounds, lost)]
        # A NaN need not reach the result from an argument that is unused, or that a choice may drop.
        parts = in_order(program)
        spreads = set() if any(part.op in ("best", "measured") for part in parts) else set(parts)
        numbers = [equal(x, x) for x in map(argument, range(len(self.conditions.args))) if x not in spreads]
        accurate = [] if program.op == "const" else [bounds.accurate(result)]  # an infinite limit, or none
        return result.value, every([self.conditions.met, *numbers, *signs, *accurate, *bounds.guards])


class Stage:
    """One form in one arithmetic, compiled when it is first needed. A form of None rejects everything."""

    def __init__(
        self,
        workshop: Workshop,
        form: Callable[[], Node | None],
        mode: Mode,
        given: Signs = (),
    ) -> None:
        self.workshop, self.form, self.mode, self.given = workshop, form, mode, given
        self.runner: Runner | None = None

    def __call__(self, columns: Sequence[Column], out: Doubles) -> Places:
        """Write to `out`, and return the places of the points that remain."""
        return (self.runner or self.compiled())(columns, out)

    def compiled(self) -> Runner:
        with precision():
            if self.runner is None:
                self.runner = self._compile()
            return self.runner

    def _compile(self) -> Runner:
        shop, program = self.workshop, self.form()
        if program is not None:
            try:
                value, accepted = shop.checked(program, self.mode, self.given)
                return shop.backend.runner(value, accepted, shop.arity, self.mode is Mode.FLAGGED)
            except OutOfReach:
                pass
        return lambda columns, out: np.arange(len(out))
