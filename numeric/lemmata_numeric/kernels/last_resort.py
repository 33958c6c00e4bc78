"""One point by ball arithmetic, or else by the limit that the symbolic engine derives."""

import math
import warnings
from collections.abc import Callable, Sequence

import numpy as np
from sympy import Expr, S

from lemmata_numeric.kernels.exact import EXTREME_BITS, USUAL_BITS, Exact, NotReal, Singular
from lemmata_numeric.kernels.formula import Formula, Limit, Point
from lemmata_numeric.kernels.graphs.interpreter import in_numpy
from lemmata_numeric.kernels.graphs.node import Node, binders_in
from lemmata_numeric.kernels.graphs.numbers import in_doubles
from lemmata_numeric.kernels.graphs.translation import lower

NOT_FINITE = {S.Infinity: math.inf, S.NegativeInfinity: -math.inf, S.NaN: math.nan}


class LastResort:
    """`complete` gives the program that holds every form of the formula."""

    def __init__(
        self, formula: Formula, program: Node, lost_parts: Sequence[Node], complete: Callable[[], Node]
    ) -> None:
        self.formula, self.program, self.lost_parts, self.complete = formula, program, lost_parts, complete
        self.exact: dict[Node, Exact] = {}

    def __call__(self, point: Point) -> tuple[float, Limit | None]:
        """Return the value, and the limit if it took one."""
        if not all(self._is_real(part, point) for part in self.lost_parts):
            return math.nan, None
        try:
            if all(map(math.isfinite, point)):
                if (value := self._exact(self.program).value(point, USUAL_BITS)) is not None:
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

    def _exact(self, program: Node) -> Exact:
        if program not in self.exact:
            self.exact[program] = Exact(program)
        return self.exact[program]

    def _by_forms(self, point: Point) -> float | None:
        try:
            return (
                None
                if self.complete() is self.program
                else self._exact(self.complete()).value(point, USUAL_BITS)
            )
        except (Singular, NotReal):
            return None

    def _value_of(self, expr: Expr, point: Point) -> float:
        if expr in NOT_FINITE:
            return NOT_FINITE[expr]
        try:
            value = self._exact(lower(expr, self.formula.args)).value(point, USUAL_BITS + EXTREME_BITS)
        except (Singular, NotReal):
            return math.nan
        if value is None:
            warnings.warn(
                f"no precision within reach settles the value at {point}", RuntimeWarning, stacklevel=2
            )
            # Doubles may give an infinity, as for a tower of exponentials.
            plain = math.nan if binders_in(self.program) else _in_doubles(self.program, point)
            return plain if math.isinf(plain) else math.nan
        return value

    def _is_real(self, program: Node, point: Point) -> bool:
        """An integral that does not settle is taken to diverge."""
        if not all(map(math.isfinite, point)):
            return bool(binders_in(program)) or not math.isnan(_in_doubles(program, point))
        try:
            return self._exact(program).value(point, USUAL_BITS) is not None or not binders_in(program)
        except (NotReal, Singular) as failure:
            return isinstance(failure, Singular)


def _in_doubles(program: Node, point: Point) -> float:
    return float(in_numpy(in_doubles(program))([np.float64(x) for x in point])[0])
