"""A running bound on the rounding error of arithmetic, computed beside each value.

The error of a value v is at most unit * ((fixed + relative) * |v| + absolute). `fixed` is known when
the program is built, so products and sums of one sign cost nothing at run time. The rules are of
first order. Guards keep each perturbation below SMALL of the scale on which its function bends, so
that the terms left out are far below the margin that is kept within the promise.
"""

import math
from dataclasses import dataclass, replace
from enum import Enum

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.kernels.graphs import double_double
from lemmata_numeric.kernels.graphs.arithmetics import NEAR_UNDERFLOW
from lemmata_numeric.kernels.graphs.double_double import Pair, either, is_power_of_two
from lemmata_numeric.kernels.graphs.node import (
    Node,
    constant,
    equal,
    every,
    fma,
    in_order,
    larger,
    node,
    select,
)

SMALL = 2.0**-20
DOUBLE = 2.0**-53
_MARGIN = 0.97


class Mode(Enum):
    """FLAGGED leaves overflow and underflow to the processor's flags. The others bound them too."""

    FLAGGED = "flagged"
    CAREFUL = "careful"
    DOUBLED = "doubled"


@dataclass(frozen=True)
class Bounded:
    """A computed value and its error. `sign` is 1 for a value that is never negative, and -1 likewise."""

    pair: Pair
    fixed: float = 0
    relative: Node | None = None
    absolute: Node | None = None
    sign: int = 0

    @property
    def value(self) -> Node:
        return self.pair.high

    @property
    def size(self) -> Node:
        return self.value if self.sign > 0 else abs(self.value)

    @property
    def error(self) -> Node | None:
        """The whole bound, in units; None for an exact value."""
        return self.error_plus(None)

    def error_plus(self, more: Node | None) -> Node | None:
        more = plus(more, self.absolute)
        if self.relative is None and not self.fixed:
            return more
        share = plus(self.relative, constant(self.fixed))
        return times_plus(share, self.size, more)

    @property
    def is_zero(self) -> Node:
        """The condition under which the true value is certainly zero."""
        return every(equal(part, 0) for part in (self.value, self.absolute) if part is not None)

    def __neg__(self) -> "Bounded":
        return replace(self, pair=-self.pair, sign=-self.sign)


class Rounding:
    """The rules of arithmetic. In FLAGGED mode their guards gather in `fresh`, and otherwise they spoil the error."""

    def __init__(self, mode: Mode) -> None:
        self.mode, self.doubled = mode, mode is Mode.DOUBLED
        self.unit = double_double.UNIT if self.doubled else DOUBLE
        # What an underflow may lose, in units.
        self.tiny = 2.0**-986 if self.doubled else 2.0**-1021
        self.fresh: list[Node] = []

    def accurate(self, x: Bounded, rtol: float, beside: Bounded | None = None) -> Node:
        """Return the condition that `x` is finite and within `rtol` of its size, or of that of what is `beside` it."""
        room = (_MARGIN * rtol - DOUBLE) / self.unit - x.fixed
        if room <= 0:
            raise OutOfReach("the formula rounds too often for double precision")
        if x.absolute is None:
            return every([x.size < math.inf, *([] if x.relative is None else [x.relative <= room])])
        error = x.absolute if x.relative is None else fma(x.relative, x.size, x.absolute)
        size = (
            x.size
            if beside is None
            else larger(x.size, beside.size - (beside.error or constant(0)) * self.unit)
        )
        if self.mode is Mode.FLAGGED:
            return fma(error, -1 / room, size) >= 0
        allowed = size + 2.0**-1020 / room if self.mode is Mode.CAREFUL else size
        return (x.size < math.inf) & (error * (1 / room) <= allowed)

    def has_sign(self, x: Bounded, sign: int | None) -> Node:
        """Return the condition under which `x` certainly has this sign; None means either but zero."""
        if sign == 0:
            return x.is_zero
        margin = 0 if x.error is None else x.error * (2 * self.unit)
        return (x.size if sign is None else x.value if sign > 0 else -x.value) > margin

    def sum(self, a: Bounded, b: Bounded, subtract: bool) -> Bounded:
        value = Pair(a.value - b.value if subtract else a.value + b.value)
        b = -b if subtract else b
        pair = a.pair + b.pair if self.doubled else value
        if a.sign and a.sign == b.sign:
            fixed, relative = max(a.fixed, b.fixed) + 1, plus(a.relative, b.relative)
            return Bounded(pair, fixed, relative, plus(a.absolute, b.absolute), a.sign)
        return Bounded(pair, 1, None, b.error_plus(a.error))

    def product(self, a: Bounded, b: Bounded) -> Bounded:
        pair = a.pair * b.pair if self.doubled else Pair(a.value * b.value)
        exact = any(not x.fixed and is_power_of_two(x.value) for x in (a, b))
        reach = b.size if b.absolute is None else fma(b.absolute, self.unit, b.size)
        absolute = times_plus(b.absolute, a.size, times_plus(a.absolute, reach, None))
        sign = 1 if a.value is b.value else a.sign * b.sign
        result = Bounded(pair, a.fixed + b.fixed + (not exact), plus(a.relative, b.relative), absolute, sign)
        return self.underflowing(result, a, b)

    def quotient(self, a: Bounded, b: Bounded, may_vanish: bool = True) -> Bounded:
        pair = a.pair / b.pair if self.doubled else Pair(a.value / b.value)
        share, guards = self.as_relative(b)
        absolute = None if a.absolute is None else over(a.absolute, b.size)
        result = Bounded(pair, a.fixed + b.fixed + 1, plus(a.relative, share), absolute, a.sign * b.sign)
        if may_vanish and (
            result.sign or self.mode is not Mode.FLAGGED
        ):  # -0.0 would give an infinity of the wrong sign
            guards.append(b.size > 0)
        return self.guarded(self.underflowing(result, a), *guards, *self.finite(b))

    def root(self, a: Bounded) -> Bounded:
        pair = double_double.sqrt(a.pair) if self.doubled else Pair(node("sqrt", a.value))
        result = Bounded(pair, a.fixed / 2 + 1, a.relative, sign=1)
        if a.absolute is None:
            return result
        result = replace(result, absolute=over(a.absolute, larger(pair.high * 2, 2.0**-600)))
        return self.guarded(result, a.absolute * (self.unit / SMALL) <= a.value)

    def least(self, a: Bounded, b: Bounded) -> Bounded:
        """Where the two are further apart than their errors, only the lesser one's error counts."""
        gap = (a.pair - b.pair).high if self.doubled else a.value - b.value
        result = Bounded(either(gap < 0, a.pair, b.pair), sign=min(a.sign, b.sign))
        if (both := plus(a.error, b.error)) is not None:
            own = select(gap < 0, a.error or 0, b.error or 0)
            result = replace(result, absolute=select(abs(gap) > both * (2 * self.unit), own, both))
        return self.guarded(result, equal(gap, gap), *self.finite(a, b))

    def finite(self, *inputs: Bounded) -> list[Node]:
        """Guard the inputs of an operation that would hide an infinity. Any other passes it on to the result.

        Where the flags report overflow, only a division needs this. An infinite argument that a
        function hides gives that function's limit, which is right.
        """
        flagged = self.mode is Mode.FLAGGED
        return [
            x.size < math.inf for x in inputs if not flagged or any(p.op == "div" for p in in_order(x.value))
        ]

    def as_relative(self, a: Bounded) -> tuple[Node | None, list[Node]]:
        """Return the error but for its fixed part, as a share of the value, and the guard that it is small."""
        if a.absolute is None:
            return a.relative, []
        share = over(a.absolute, a.size)
        return plus(share, a.relative), [share <= SMALL / self.unit]

    def guarded(self, x: Bounded, *guards: Node) -> Bounded:
        if self.mode is Mode.FLAGGED:
            self.fresh += guards
            return x
        # NaN, since infinity would change its sign in a product with a value that is now nonsense.
        return replace(x, absolute=select(every(guards), x.absolute or 0, math.nan)) if guards else x

    def underflowing(self, x: Bounded, *factors: Bounded) -> Bounded:
        """Allow for underflow in a value, unless one of its factors is exactly zero."""
        if self.mode is Mode.FLAGGED:
            return x
        varying = [~factor.is_zero for factor in factors if factor.value.op != "const"]
        lost = select(every([x.size < NEAR_UNDERFLOW, *varying]), self.tiny, 0)
        return replace(x, absolute=plus(x.absolute, lost))


def plus(a: Node | None, b: Node | None) -> Node | None:
    if a is None or b is None:
        return a or b
    a, b = (a, b) if a.op == "mul" else (b, a)
    return node("fma", *a.inputs, b) if a.op == "mul" else a + b


def times_plus(a: Node | None, b: Node, c: Node | None) -> Node | None:
    if a is None:
        return c
    if a.op == "const" and a.detail == 1:
        return plus(b, c)
    return a * b if c is None else fma(a, b, c)


def over(error: Node, size: Node) -> Node:
    """An error needs only a few digits, and some processors have a quick reciprocal that gives four."""
    return error * node("inverse", size)
