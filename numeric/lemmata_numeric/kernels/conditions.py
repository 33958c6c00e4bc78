"""A kernel's assumptions, checked on arrays."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import sympy
from sympy import Basic, Symbol

from lemmata_numeric.evaluation.balls import certain_sign
from lemmata_numeric.kernels.arrays import Column, point_at
from lemmata_numeric.kernels.formula import Point
from lemmata_numeric.kernels.graphs.interpreter import in_numpy
from lemmata_numeric.kernels.graphs.node import Node, every, in_order
from lemmata_numeric.kernels.graphs.numbers import in_doubles, rounded
from lemmata_numeric.kernels.graphs.translation import lower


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
        self.met = every(self.programs)
        self.tests = [in_numpy(program) for program in self.programs]

    @cached_property
    def nonnegative(self) -> frozenset[Node]:
        """The arguments, and differences of two, that are not negative where the conditions are met."""
        found = set()
        for program in self.exact:
            if program.op in ("lt", "le"):
                low, high = program.inputs
                if high.op == "arg" and low.op == "number":
                    found |= {high, high - low} if rounded(low.detail).exact else {high}
                elif high.op == low.op == "arg":
                    found.add(high - low)
        for _ in self.exact:
            found |= {p.inputs[0] for p in found if p.op == "sub" and p.inputs[1] in found}
        return frozenset(found)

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
