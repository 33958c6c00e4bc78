"""A kernel's assumptions, checked on arrays."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import sympy
from sympy import Basic, Symbol

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import certain_sign
from lemmata_numeric.kernels.arrays import Column, point_at
from lemmata_numeric.kernels.formula import Point
from lemmata_numeric.kernels.graphs.bounds import Bounds
from lemmata_numeric.kernels.graphs.interpreter import in_numpy
from lemmata_numeric.kernels.graphs.node import TRUTHS, Node, equal, every, in_order, node
from lemmata_numeric.kernels.graphs.numbers import in_doubles, rounded
from lemmata_numeric.kernels.graphs.ranges import Range, Ranges
from lemmata_numeric.kernels.graphs.rounding import Mode
from lemmata_numeric.kernels.graphs.translation import lower

_SIMPLE = ("arg", "number", "neg")
_PLAIN = {"arg", "const", "add", "sub", "mul", "div", "neg", "abs", "sqrt", "floor", *TRUTHS}


class Outside(Exception):
    """The point at this flat place of the result breaks this condition."""

    def __init__(self, place: int, condition: Basic, point: Point) -> None:
        self.place, self.condition, self.point = place, condition, point


def describe(condition: Basic) -> str:
    """Write a condition as plain text."""
    if isinstance(condition, sympy.Contains):
        return f"{condition.args[0]} is an integer"
    if isinstance(condition, sympy.And | sympy.Or):
        return (
            "("
            + (" and " if isinstance(condition, sympy.And) else " or ").join(map(describe, condition.args))
            + ")"
        )
    return f"{condition.lhs} {condition.rel_op} {condition.rhs}"


class Conditions:
    """A bound is rounded to the nearest double, so 0.1 meets x <= 1/10.

    A condition with arithmetic in it is met if it holds in floating point, or holds exactly.
    """

    def __init__(self, conditions: Sequence[Basic], args: Sequence[Symbol]) -> None:
        self.conditions, self.args = tuple(conditions), tuple(args)
        self.exact = [lower(condition, args) for condition in conditions]
        self.programs = [in_doubles(program) for program in self.exact]
        self.met = every(map(self._met, self.programs))
        self._ranges: dict[float, Ranges] = {}
        self.tests = [in_numpy(program) for program in self.programs]

    @staticmethod
    def _met(program: Node) -> Node:
        """A loop's own arithmetic may not hold far out, so a condition with a function is tested with its bound."""
        if all(part.op in _PLAIN for part in in_order(program)):
            return program
        try:
            found = Bounds(Mode.CAREFUL)(program)
        except OutOfReach:
            return ~node("true")
        return found.value & equal(found.absolute or 0, 0)

    def ranges(self, rtol: float) -> Ranges:
        """The ranges of all parts where the conditions are met, widened for the rounding at this tolerance."""
        if rtol not in self._ranges:
            self._ranges[rtol] = Ranges(self.given, max(rtol, 2.0**-30))
        return self._ranges[rtol]

    @cached_property
    def given(self) -> dict[Node, Range]:
        """The ranges of the arguments, and of the differences that are not negative."""
        ends: dict[Node, tuple[float, float]] = defaultdict(lambda: (-math.inf, math.inf))

        def narrow(part: Node, low: float = -math.inf, high: float = math.inf) -> None:
            ends[part] = max(ends[part][0], low), min(ends[part][1], high)

        for _ in range(1 + len(self.exact)):  # A bound passes along a chain such as 0 <= t <= T.
            for exact, program in zip(self.exact, self.programs, strict=True):
                if program.op in ("lt", "le") and all(part.op in _SIMPLE for part in exact.inputs):
                    (a, b), (low, high) = exact.inputs, (_unsigned(part) for part in program.inputs)
                    if low is None or high is None:
                        continue
                    if high.op == "arg":
                        narrow(high, low=ends[low][0] if low.op == "arg" else low.detail)
                    if low.op == "arg":
                        narrow(low, high=ends[high][1] if high.op == "arg" else high.detail)
                    if all(
                        part.op == "arg" or (part.op == "number" and rounded(part.detail).exact)
                        for part in (a, b)
                    ):
                        narrow(b - a, low=0)
                        narrow(a - b, high=0)
        return {part: (np.float64(low), np.float64(high)) for part, (low, high) in ends.items()}

    def check(self, columns: Sequence[Column], places: Sequence[int] | np.ndarray) -> None:
        """Raise `Outside` for the first point that is outside the domain and holds no NaN."""
        breaches = []
        for condition, program, test in zip(self.conditions, self.programs, self.tests, strict=True):
            (met,) = test(columns)
            if met.all():
                continue
            failing = ~met
            for column in columns:
                failing = failing & (column == column)
            plain = all(part.op in ("arg", "const") for part in in_order(*program.inputs))
            for place in map(int, np.flatnonzero(failing)):
                point = point_at(columns, place)
                if plain or not self._holds_exactly(condition, point):
                    breaches.append(Outside(int(places[place]), condition, point))
                    break
        if breaches:
            raise min(breaches, key=lambda breach: breach.place)

    def contain(self, point: Point) -> bool:
        return all(test([np.float64(x) for x in point])[0] for test in self.tests)

    def _holds_exactly(self, condition: Basic, point: Point) -> bool:
        if isinstance(condition, sympy.And | sympy.Or):
            combine = all if isinstance(condition, sympy.And) else any
            return combine(self._holds_exactly(part, point) for part in condition.args)
        if not (condition.is_Relational and all(map(math.isfinite, point))):
            return False
        sign = certain_sign(condition.lhs - condition.rhs, dict(zip(self.args, point, strict=True)))
        return sign is not None and bool(condition.func(sympy.Integer(sign), 0))


def _unsigned(part: Node) -> Node | None:
    """Return an argument or a constant, and None for an argument's negative."""
    return part if part.op != "neg" else -part.inputs[0] if part.inputs[0].op == "const" else None
