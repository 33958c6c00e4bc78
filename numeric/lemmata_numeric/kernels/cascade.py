"""From the quickest attempt to the surest: each point goes down the stages until one vouches for it."""

import math
import warnings
from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from sympy import Expr, S

from lemmata_numeric.evaluation.precision import precision
from lemmata_numeric.kernels.arrays import Column, Doubles, Places, point_at, taken
from lemmata_numeric.kernels.backends import Backend
from lemmata_numeric.kernels.conditions import Conditions
from lemmata_numeric.kernels.exact import EXTREME_BITS, USUAL_BITS, Exact, NotReal, Singular
from lemmata_numeric.kernels.forms import Forms
from lemmata_numeric.kernels.formula import Formula, Limit, Point
from lemmata_numeric.kernels.graphs.bounds import Mode
from lemmata_numeric.kernels.graphs.interpreter import in_numpy
from lemmata_numeric.kernels.graphs.node import Node, constant, in_order
from lemmata_numeric.kernels.graphs.numbers import in_doubles
from lemmata_numeric.kernels.graphs.translation import lower
from lemmata_numeric.kernels.integrals.gauss import Quadrature
from lemmata_numeric.kernels.stages import Stage, Workshop

_PROBE = 16
# A limit gets a stage of its own when this many points have needed it, or may.
_MANY = 4
_NOT_FINITE = {S.Infinity: math.inf, S.NegativeInfinity: -math.inf, S.NaN: math.nan}


class Cascade:
    """The stages of one formula, and ball arithmetic behind them."""

    def __init__(self, formula: Formula, backend: Backend) -> None:
        self.formula = formula
        self.program = lower(formula.expr, formula.args)
        self.conditions = Conditions(formula.conditions, formula.args)
        self.forms = forms = Forms(
            formula.expr if formula.stable is None else formula.stable, self.conditions
        )
        self.lost_parts = [lower(part, formula.args) for part in formula.lost_parts]
        integrals = [part for part in in_order(forms.complete, *self.lost_parts) if part.op == "integral"]
        self.quadratures = [Quadrature(part.detail[0], formula.args, backend) for part in integrals]
        self.workshop = shop = Workshop(self.conditions, integrals, backend, self.lost_parts)

        def second() -> Node | None:
            return None if forms.second is forms.fast else forms.second

        def complete() -> Node | None:
            return None if forms.complete in (forms.fast, forms.second) else forms.complete

        self.stages = [
            Stage(shop, lambda: forms.fast, Mode.CAREFUL),
            Stage(shop, second, Mode.CAREFUL),
            Stage(shop, lambda: forms.fast, Mode.DOUBLED),
            Stage(shop, second, Mode.DOUBLED),
            Stage(shop, complete, Mode.CAREFUL),
        ]
        if backend.has_flags:
            self.stages.insert(0, Stage(shop, lambda: forms.fast, Mode.FLAGGED))
        self.limits: dict[Limit, Stage] = {}
        self.derived: Counter[Limit] = Counter()
        self.exact_limits: dict[Expr, Exact] = {}

    def extended(self, columns: list[Column]) -> list[Column]:
        """Add the value and the error of each integral."""
        return columns + [column for quadrature in self.quadratures for column in quadrature(columns)]

    def leader(self, columns: Sequence[Column], count: int) -> Stage:
        """Return the stage to start with: the first that accepts any of a few points spread over the columns."""
        few, out = taken(columns, np.arange(_PROBE) * count // _PROBE), np.empty(_PROBE)
        for stage in [*self.stages, *list(self.limits.values())]:
            if len(stage(few, out)) < _PROBE:
                return stage
        return self.stages[0]

    def finish(self, columns: list[Column], places: Places) -> Doubles:
        """Return the values at points that a first attempt rejected. `places` serves to report a bad one."""
        self.conditions.check(columns, places)
        values = np.full(len(places), np.nan)
        arguments = columns[: len(self.formula.args)]
        numbers = np.ones(len(places), dtype=bool)
        for column in arguments:
            numbers &= column == column
        left: Places = np.flatnonzero(numbers)
        for stage in [*self.stages, *list(self.limits.values())]:
            if len(left) and stage.mode is not Mode.FLAGGED:
                left = _attempt(stage, columns, left, values)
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
                    self.limits[limit] = self._stage_of(limit)
                    left = _attempt(self.limits[limit], columns, left, values) if len(left) else left

    def _stage_of(self, limit: Limit) -> Stage:
        args = self.formula.args
        given = [(lower(expr, args), sign) for expr, sign in limit.given or ()]
        program = constant(_NOT_FINITE[limit.expr]) if limit.expr in _NOT_FINITE else lower(limit.expr, args)
        return Stage(self.workshop, lambda: program, Mode.CAREFUL, given)

    def exactly(self, point: Point) -> tuple[float, Limit | None]:
        """Return the value at one point by ball arithmetic, and the limit if it took one."""
        if not all(_is_real(part, point) for part in self.lost_parts):
            return math.nan, None
        try:
            if all(map(math.isfinite, point)):
                if (value := self.original.value(point, USUAL_BITS)) is not None:
                    return value, None
                if (value := self._by_forms(point)) is not None:
                    return value, None
        except NotReal:
            return math.nan, None
        except Singular:
            if (value := self._by_forms(point)) is not None:
                return value, None
        if self.formula.limit_at is None:
            return math.nan, None
        limit = self.formula.limit_at(point)
        return self._value_of(limit.expr, point), limit

    @cached_property
    def original(self) -> Exact:
        return Exact(self.program)

    @cached_property
    def exact_forms(self) -> Exact:
        return Exact(self.forms.complete)

    def _by_forms(self, point: Point) -> float | None:
        try:
            return None if self.forms.complete is self.program else self.exact_forms.value(point, USUAL_BITS)
        except (Singular, NotReal):
            return None

    def _value_of(self, expr: Expr, point: Point) -> float:
        if expr in _NOT_FINITE:
            return _NOT_FINITE[expr]
        if expr not in self.exact_limits:
            self.exact_limits[expr] = Exact(lower(expr, self.formula.args))
        try:
            value = self.exact_limits[expr].value(point, USUAL_BITS + EXTREME_BITS)
        except (Singular, NotReal):
            return math.nan
        if value is None:
            warnings.warn(
                f"no precision within reach settles the value at {point}", RuntimeWarning, stacklevel=2
            )
            return self._if_overflowing(point)
        return value

    def _if_overflowing(self, point: Point) -> float:
        """Return the infinity that doubles give, as for a tower of exponentials, and otherwise NaN."""
        if any(part.op == "integral" for part in in_order(self.program)):
            return math.nan
        (plain,) = in_numpy(in_doubles(self.program))([np.float64(x) for x in point])
        return float(plain) if np.isinf(plain) else math.nan


def _is_real(program: Node, point: Point) -> bool:
    """An integral that does not settle is taken to diverge."""
    has_integral = any(part.op == "integral" for part in in_order(program))
    if not all(map(math.isfinite, point)):
        return has_integral or not np.isnan(in_numpy(in_doubles(program))([np.float64(x) for x in point])[0])
    try:
        return Exact(program).value(point, USUAL_BITS) is not None or not has_integral
    except (NotReal, Singular) as failure:
        return isinstance(failure, Singular)


def _attempt(stage: Stage, columns: list[Column], left: Places, values: Doubles) -> Places:
    if len(left) == len(values):
        return stage(columns, values)
    out = np.empty(len(left))
    rejected = stage(taken(columns, left), out)
    values[left] = out
    return left[rejected]
