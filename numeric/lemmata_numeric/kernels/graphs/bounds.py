"""A running bound on the rounding error, computed beside each value.

The error of a value v is at most unit * ((fixed + relative) * |v| + absolute). `fixed` is known when
the program is built, so products and sums of one sign cost nothing at run time. The rules are of
first order. Guards keep each perturbation below SMALL of the scale on which its function bends, so
that the terms left out are far below the margin between TOLERANCE and the promise.
"""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.functions.table import BY_NAME
from lemmata_numeric.kernels.graphs import double_double
from lemmata_numeric.kernels.graphs.double_double import Pair, either
from lemmata_numeric.kernels.graphs.elementary import EXP_RANGE
from lemmata_numeric.kernels.graphs.library import LIBRARY, OWN_ERROR, PHI_ERROR, applied, code_of, computed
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
from lemmata_numeric.kernels.graphs.numbers import rounded

TOLERANCE = 0.97e-12
SMALL = 2.0**-20
DOUBLE = 2.0**-53
LEAST_NORMAL = 2.0**-1022
NEAR_UNDERFLOW = 2.0**-800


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
        more = _plus(more, self.absolute)
        if self.relative is None and not self.fixed:
            return more
        share = _plus(self.relative, constant(self.fixed))
        return _times_plus(share, self.size, more)

    @property
    def is_zero(self) -> Node:
        """The condition under which the true value is certainly zero."""
        return every(equal(part, 0) for part in (self.value, self.absolute) if part is not None)

    def __neg__(self) -> "Bounded":
        return replace(self, pair=-self.pair, sign=-self.sign)


class Bounds:
    """The values and errors of one program. `guards` must hold as well for them to be right."""

    def __init__(self, mode: Mode, nonnegative: Collection[Node] = ()) -> None:
        self.mode, self.nonnegative = mode, nonnegative
        self.doubled = mode is Mode.DOUBLED
        self.unit = double_double.UNIT if self.doubled else DOUBLE
        # What an underflow may lose, in units.
        self.tiny = (2.0**-1066 if self.doubled else 2.0**-1074) / self.unit
        self.guards: list[Node] = []
        self.known: dict[Node, Bounded] = {}

    def __call__(self, part: Node) -> Bounded:
        if part not in self.known:
            found = self.evaluate(part, *map(self, part.inputs))
            self.known[part] = replace(found, sign=1) if part in self.nonnegative else found
        return self.known[part]

    def accurate(self, x: Bounded) -> Node:
        """Return the condition under which `x` is finite and keeps the promise."""
        room = TOLERANCE / self.unit - x.fixed
        if room <= 0:
            raise OutOfReach("the formula rounds too often for double precision")
        if x.absolute is None:
            return every([x.size < math.inf, *([] if x.relative is None else [x.relative <= room])])
        error = x.absolute if x.relative is None else fma(x.relative, x.size, x.absolute)
        if self.mode is Mode.FLAGGED:
            return fma(error, -1 / room, x.size) >= 0
        allowed = x.size + 2 * self.tiny / room if self.mode is Mode.CAREFUL else x.size
        return (x.size < math.inf) & (error * (1 / room) <= allowed)

    def has_sign(self, x: Bounded, sign: int | None) -> Node:
        """Return the condition under which `x` certainly has this sign; None means either but zero."""
        if sign == 0:
            return x.is_zero
        margin = 0 if x.error is None else x.error * (2 * self.unit)
        return (x.size if sign is None else x.value if sign > 0 else -x.value) > margin

    def evaluate(self, part: Node, *inputs: Bounded) -> Bounded:
        match part.op, inputs:
            case "arg", _:
                exact = Bounded(Pair(part))
                return self.underflowing(exact, exact) if self.doubled else exact
            case "number", _:
                near = rounded(part.detail)
                low = constant(near.low) if self.doubled and not near.exact else None
                return Bounded(Pair(constant(near.high), low), 0 if near.exact else 1, sign=1)
            case "const", _:
                return Bounded(Pair(part))
            case "measured", (a, b):  # a value and its absolute error
                return Bounded(Pair(a.value), absolute=b.value * (1 / self.unit))
            case "neg", (a,):
                return -a
            case "abs", (a,):
                return replace(a, pair=either(a.value < 0, -a.pair, a.pair), sign=1)
            case (("add" | "sub"), (a, b)):
                return self.sum(a, b, part.op == "sub")
            case "mul", (a, b):
                return self.product(a, b)
            case "div", (a, b):
                return self.quotient(a, b)
            case "sqrt", (a,):
                return self.root(a)
            case (("min" | "max"), (a, b)):
                return self.least(a, b) if part.op == "min" else -self.least(-a, -b)
            case "best", (a, b):
                return self.best(a, b)
            case "pow", (a, b):
                return self.exponential("exp", self.product(b, self.logarithm("log", a)))
            case (("exp" | "expm1" | "phi"), (a,)):
                return self.exponential(part.op, a, part.detail)
            case (("log" | "log1p"), (a,)):
                return self.logarithm(part.op, a)
            case name, (a,) if slope := code_of(name).slope:
                return self.library(name, a, slope)
        raise OutOfReach(f"{part.op} has no running error bound")

    def sum(self, a: Bounded, b: Bounded, subtract: bool) -> Bounded:
        value = Pair(a.value - b.value if subtract else a.value + b.value)
        b = -b if subtract else b
        pair = a.pair + b.pair if self.doubled else value
        if a.sign and a.sign == b.sign:
            fixed, relative = max(a.fixed, b.fixed) + 1, _plus(a.relative, b.relative)
            return Bounded(pair, fixed, relative, _plus(a.absolute, b.absolute), a.sign)
        return Bounded(pair, 1, None, b.error_plus(a.error))

    def product(self, a: Bounded, b: Bounded) -> Bounded:
        pair = a.pair * b.pair if self.doubled else Pair(a.value * b.value)
        exact = any(
            x.value.op == "const" and not x.fixed and abs(math.frexp(x.value.detail)[0]) == 0.5
            for x in (a, b)
        )
        reach = b.size if b.absolute is None else fma(b.absolute, self.unit, b.size)
        absolute = _times_plus(b.absolute, a.size, _times_plus(a.absolute, reach, None))
        sign = 1 if a.value is b.value else a.sign * b.sign
        result = Bounded(pair, a.fixed + b.fixed + (not exact), _plus(a.relative, b.relative), absolute, sign)
        return self.underflowing(result, a, b)

    def quotient(self, a: Bounded, b: Bounded) -> Bounded:
        pair = a.pair / b.pair if self.doubled else Pair(a.value / b.value)
        share, guards = self.as_relative(b)
        absolute = None if a.absolute is None else a.absolute / b.size
        result = Bounded(pair, a.fixed + b.fixed + 1, _plus(a.relative, share), absolute, a.sign * b.sign)
        if result.sign or self.mode is not Mode.FLAGGED:  # -0.0 would give an infinity of the wrong sign
            guards.append(b.size > 0)
        return self.guarded(self.underflowing(result, a), *guards, *self.finite(b))

    def root(self, a: Bounded) -> Bounded:
        pair = double_double.sqrt(a.pair) if self.doubled else Pair(node("sqrt", a.value))
        result = Bounded(pair, a.fixed / 2 + 1, a.relative, sign=1)
        if a.absolute is None:
            return result
        result = replace(result, absolute=a.absolute / larger(pair.high * 2, 2.0**-600))
        return self.guarded(result, a.absolute * (self.unit / SMALL) <= a.value)

    def least(self, a: Bounded, b: Bounded) -> Bounded:
        """Where the two are further apart than their errors, only the lesser one's error counts."""
        gap = (a.pair - b.pair).high if self.doubled else a.value - b.value
        result = Bounded(either(gap < 0, a.pair, b.pair), sign=min(a.sign, b.sign))
        if (both := _plus(a.error, b.error)) is not None:
            own = select(gap < 0, a.error or 0, b.error or 0)
            result = replace(result, absolute=select(abs(gap) > both * (2 * self.unit), own, both))
        return self.guarded(result, equal(gap, gap), *self.finite(a, b))

    def best(self, a: Bounded, b: Bounded) -> Bounded:
        if self.mode is Mode.FLAGGED:
            raise OutOfReach("a choice between forms needs each form's own guards")
        first, second = (x.size * 0 if x.error is None else x.error + x.size * 0 for x in (a, b))
        take = (second < first) | ~equal(first, first)
        return Bounded(either(take, b.pair, a.pair), absolute=select(take, second, first))

    def exponential(self, name: str, a: Bounded, order: int | None = None) -> Bounded:
        """Far below zero the argument is clamped, which changes e^x by less than e^-EXP_RANGE."""
        clamped = self.mode is not Mode.FLAGGED and name != "phi"
        inside = either(a.value < -EXP_RANGE, Pair(constant(-EXP_RANGE)), a.pair) if clamped else a.pair
        if not self.doubled:
            pair, own = (
                Pair(node(name, inside.high, detail=order)),
                PHI_ERROR[order] if order else OWN_ERROR[name],
            )
        elif order:
            pair, own = double_double.phi(order, inside), 3**order * math.factorial(order)
        else:
            pair, own = getattr(double_double, name)(inside), 1
        guards = [a.value < EXP_RANGE if clamped else a.size < EXP_RANGE]
        if a.error is not None and (clamped or a.absolute is not None or a.relative is not None):
            guards.append(a.error <= SMALL / self.unit)
        if name == "expm1":
            if a.sign < 0:  # Then it changes by no more than its argument does, in proportion or not.
                result = replace(a, pair=pair, fixed=a.fixed + own)
            elif a.absolute is None and a.relative is None:  # x e^x / (e^x - 1) is at most 1 + |x|
                result = Bounded(pair, a.fixed + own, a.error, None, a.sign)
            else:
                result = Bounded(pair, own, None, _times_plus(a.error, pair.high + 1, None), a.sign)
            return self.guarded(result, *guards)
        result = Bounded(pair, own, a.error, sign=1)
        if clamped:
            gone = a.value < -EXP_RANGE
            lost = select(a.value < -750, self.tiny, 2 * LEAST_NORMAL / self.unit)
            kept = select(pair.high < NEAR_UNDERFLOW, self.tiny, 0)
            result = replace(
                result, pair=either(gone, Pair(constant(0)), pair), absolute=select(gone, lost, kept)
            )
        return self.guarded(result, *guards)

    def logarithm(self, name: str, a: Bounded) -> Bounded:
        pair = getattr(double_double, name)(a.pair) if self.doubled else Pair(node(name, a.value))
        own = 1 if self.doubled else OWN_ERROR[name]
        if name == "log":
            share, guards = self.as_relative(a)
            absolute = _plus(share, constant(a.fixed) if a.fixed else None)
            whole = a.value
        else:
            whole = (a.pair + Pair(constant(1))).high if self.doubled else a.value + 1
            absolute = None if a.error is None else a.error / whole
            guards = [] if absolute is None else [absolute <= SMALL / self.unit]
        low, high = (NEAR_UNDERFLOW, 1 / NEAR_UNDERFLOW) if self.doubled else (LEAST_NORMAL, math.inf)
        result = Bounded(pair, own, None, absolute, a.sign if name == "log1p" else 0)
        return self.guarded(result, whole >= low, whole < high, *guards)

    def library(self, name: str, a: Bounded, slope: Callable[..., Any]) -> Bounded:
        a = self.as_double(a)
        value = computed(node(name, a.value))
        result = Bounded(
            Pair(value), LIBRARY * DOUBLE / self.unit, sign=int(bool(BY_NAME[name].bounds[0] >= 0))
        )
        if a.error is not None:
            steepness, scale = applied(slope, a.value, value)
            result = replace(result, absolute=a.error * steepness)
            result = self.guarded(result, a.error * (self.unit / SMALL) <= scale)
        if iteration := code_of(name).iteration:
            result = self.guarded(result, a.value > iteration.ends[0], a.value < iteration.ends[1])
        return self.underflowing(self.guarded(result, *self.finite(a)), a)

    def finite(self, *inputs: Bounded) -> list[Node]:
        """Guard the inputs of an operation that would hide an infinity. Any other passes it on to the result.

        Where the flags report overflow, only a division needs this. An infinite argument that a
        function hides gives that function's limit, which is right.
        """
        flagged = self.mode is Mode.FLAGGED
        return [
            x.size < math.inf for x in inputs if not flagged or any(p.op == "div" for p in in_order(x.value))
        ]

    def as_double(self, a: Bounded) -> Bounded:
        """Count the low part as error, for a function that sees only the high part."""
        return a if a.pair.low is None else replace(a, pair=Pair(a.value), fixed=a.fixed + DOUBLE / self.unit)

    def as_relative(self, a: Bounded) -> tuple[Node | None, list[Node]]:
        """Return the error but for its fixed part, as a share of the value, and the guard that it is small."""
        if a.absolute is None:
            return a.relative, []
        share = a.absolute / a.size
        return _plus(share, a.relative), [share <= SMALL / self.unit]

    def guarded(self, x: Bounded, *guards: Node) -> Bounded:
        if self.mode is Mode.FLAGGED:
            self.guards += guards
            return x
        # NaN, since infinity would change its sign in a product with a value that is now nonsense.
        return replace(x, absolute=select(every(guards), x.absolute or 0, math.nan)) if guards else x

    def underflowing(self, x: Bounded, *factors: Bounded) -> Bounded:
        """Allow for underflow in a value, unless one of its factors is exactly zero."""
        if self.mode is Mode.FLAGGED:
            return x
        varying = [~factor.is_zero for factor in factors if factor.value.op != "const"]
        lost = select(every([x.size < NEAR_UNDERFLOW, *varying]), self.tiny, 0)
        return replace(x, absolute=_plus(x.absolute, lost))


def _plus(a: Node | None, b: Node | None) -> Node | None:
    if a is None or b is None:
        return a or b
    a, b = (a, b) if a.op == "mul" else (b, a)
    return node("fma", *a.inputs, b) if a.op == "mul" else a + b


def _times_plus(a: Node | None, b: Node, c: Node | None) -> Node | None:
    if a is None:
        return c
    if a.op == "const" and a.detail == 1:
        return _plus(b, c)
    return a * b if c is None else fma(a, b, c)
