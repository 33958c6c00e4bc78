"""The values and the error bounds of a whole program: its arithmetic, its functions and its cases."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from sympy import Dummy

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.functions.record import Code
from lemmata_numeric.functions.table import BY_NAME
from lemmata_numeric.kernels.graphs import double_double
from lemmata_numeric.kernels.graphs.arithmetics import LEAST_NORMAL, NEAR_UNDERFLOW, Doubles, Pairs
from lemmata_numeric.kernels.graphs.domains import any_power
from lemmata_numeric.kernels.graphs.double_double import Pair, either
from lemmata_numeric.kernels.graphs.elementary import (
    EXP_RANGE,
    FULL_BITS,
    LOG_RANGE,
    OWN_ERROR,
    PHI_ERROR,
    elementary,
)
from lemmata_numeric.kernels.graphs.exponentials import as_exponential
from lemmata_numeric.kernels.graphs.library import applied, code_of, through_others
from lemmata_numeric.kernels.graphs.node import TRUTHS, Node, constant, equal, every, in_order, node, select
from lemmata_numeric.kernels.graphs.numbers import rounded
from lemmata_numeric.kernels.graphs.ranges import Ranges
from lemmata_numeric.kernels.graphs.rounding import SMALL, Bounded, Mode, Rounding, over, plus, times_plus

_U = Dummy(real=True)
# An exponent that is known to be no larger has its error counted once for all, and not at run time.
_MODEST = 8


class Bounds(Rounding):
    """`ranges` spares the guards that cannot fail. With fewer `bits`, doubles use shorter approximations."""

    def __init__(self, mode: Mode, ranges: Ranges | None = None, bits: int = FULL_BITS) -> None:
        super().__init__(mode)
        self.ranges = ranges or Ranges({}, 2.0**-30)
        self.bits = FULL_BITS if self.doubled else bits
        self.coarseness = 2.0 ** (FULL_BITS - self.bits)
        self.known: dict[Node, Bounded] = {}
        self.guards: dict[Node, dict[Node, None]] = {}  # what must hold as well, for each value to be right

    def __call__(self, program: Node) -> Bounded:
        for part in () if program in self.known else in_order(program, stop=self.known):
            if part in self.known:
                continue
            if (other := self.written_out(part)) is not part:
                self.known[part], self.guards[part] = self(other), self.guards[other]
                continue
            self.fresh = []
            found = self.evaluate(part, *(self.known[used] for used in part.inputs))
            if not found.sign and part.op not in TRUTHS:
                low, high = self.ranges(part)
                found = replace(found, sign=1 if low >= 0 else -1 if high <= 0 else 0)
            inherited = part.inputs[: 1 if part.op in ("cases", "beside") else None]
            self.guards[part] = dict.fromkeys(
                [*(g for used in inherited for g in self.guards[used]), *self.fresh]
            )
            self.known[part] = found
        return self.known[program]

    def written_out(self, part: Node) -> Node:
        if part.op == "pow" and not self.ranges(part.inputs[0])[0] > 0:
            return any_power(*part.inputs)
        if part.op == "pow":
            return as_exponential(part)
        return through_others(part)

    def vouched(self, program: Node, rtol: float) -> Node:
        """Return the condition under which the program's value is within `rtol` of the true one."""
        result, beside = self(program), None
        if program.op == "beside":
            beside = self(other := program.inputs[1])
            beside = replace(
                beside, absolute=select(every(self.guards[other]), beside.absolute or 0, math.nan)
            )
        return every([self.accurate(result, rtol, beside), *self.guards[program]])

    def evaluate(self, part: Node, *inputs: Bounded) -> Bounded:
        match part.op, inputs:
            case "arg", _:
                exact = Bounded(Pair(part))
                return self.underflowing(exact, exact) if self.doubled else exact
            case "number", _:
                near = rounded(part.detail)
                low = constant(near.low) if self.doubled and not near.exact else None
                return Bounded(Pair(constant(near.high), low), 0 if near.exact else 1, sign=1)
            case "const" | "true", _:
                return Bounded(Pair(part))
            case "seam", _:
                return Bounded(Pair(constant(math.nan)))
            case "measured", (a, b):  # a value and its absolute error
                return Bounded(Pair(a.value), absolute=b.value * (1 / self.unit))
            case "within", (a, b):
                return Bounded(a.pair, absolute=a.error_plus(b.error_plus(b.size * (1.01 / self.unit))))
            case "free", (a,):  # any number will do, so the computed one is exact
                return Bounded(Pair(a.value))
            case "beside", (a, _):
                return a
            case "given", (a, *others):
                return self.guarded(a, *(self.has_sign(each, 1) for each in others))
            case "neg", (a,):
                return -a
            case "abs", (a,):
                return replace(a, pair=abs(a.pair), sign=1)
            case (("add" | "sub"), (a, b)):
                return self.sum(a, b, part.op == "sub")
            case "mul", (a, b):
                return self.product(a, b)
            case "div", (a, b):
                return self.quotient(a, b, may_vanish=not self.least_size(part.inputs[1]) > 1e-100)
            case "sqrt", (a,):
                return self.root(a)
            case (("min" | "max"), (a, b)):
                return self.least(a, b) if part.op == "min" else -self.least(-a, -b)
            case "floor", (a,):
                return self.floor(a)
            case "best", (a, b):
                return self.best(a, b)
            case "cases", (condition, a, b):
                return self.cases(part, condition, a, b)
            case op, _ if op in TRUTHS:
                return self.truth(op, *inputs)
            case (("exp" | "expm1" | "phi"), (a,)):
                return self.exponential(part, a)
            case (("log" | "log1p"), (a,)):
                return self.logarithm(part, a)
        if (code := code_of(part.op)).vector is None:
            raise OutOfReach(f"{part.op} has no running error bound")
        return self.function(part.op, code, inputs)

    def least_size(self, part: Node) -> float:
        low, high = self.ranges(part)
        return float(max(low, -high))

    def best(self, a: Bounded, b: Bounded) -> Bounded:
        if self.mode is Mode.FLAGGED:
            raise OutOfReach("a choice between forms needs each form's own guards")
        first, second = (x.size * 0 if x.error is None else x.error + x.size * 0 for x in (a, b))
        take = (second < first) | ~equal(first, first)
        return Bounded(either(take, b.pair, a.pair), absolute=select(take, second, first))

    def truth(self, op: str, *inputs: Bounded) -> Bounded:
        """A condition has no error, but a guard that it is certain."""
        if op in ("and", "or", "not"):
            doubts = [x.absolute for x in inputs]
            return Bounded(Pair(node(op, *(x.value for x in inputs))), absolute=plus(doubts[0], doubts[-1]))
        a, b = inputs
        if (both := plus(a.error, b.error)) is None:
            result = Bounded(Pair(node(op, a.value, b.value)))
            return self.guarded(result, *(equal(x.value, x.value) for x in inputs if x.value.op != "const"))
        gap = (a.pair - b.pair).high if self.doubled else a.value - b.value
        certain = (abs(gap) > both * (2 * self.unit)) | (equal(both, 0) & equal(gap, 0))
        return self.guarded(Bounded(Pair(node(op, gap, 0))), certain, *self.finite(a, b))

    def cases(self, part: Node, condition: Bounded, a: Bounded, b: Bounded) -> Bounded:
        """Only the case that applies counts, with its error and its guards."""

        def chosen(first: Node | None, second: Node | None) -> Node | None:
            return first if first is second else select(condition.value, first or 0, second or 0)

        own, others = (self.guards[used] for used in part.inputs[1:])
        if own or others:
            self.fresh += [guard for guard in own if guard in others]
            first, second = (every(g for g in x if g not in y) for x, y in ((own, others), (others, own)))
            self.fresh.append((condition.value & first) | (~condition.value & second))
        return Bounded(
            either(condition.value, a.pair, b.pair),
            max(a.fixed, b.fixed),
            chosen(a.relative, b.relative),
            plus(chosen(a.absolute, b.absolute), condition.absolute),
            a.sign if a.sign == b.sign else 0,
        )

    def floor(self, a: Bounded) -> Bounded:
        result = Bounded(Pair(whole := node("floor", a.value)))
        if a.error is None:
            return result
        margin = a.error * (2 * self.unit) + (abs(a.pair.low) * 2 if a.pair.low else 0)
        clear = (a.value - whole > margin) & (whole + 1 - a.value > margin)
        return self.guarded(result, clear | equal(margin, 0))

    def exponential(self, part: Node, a: Bounded) -> Bounded:
        """Far below zero the argument is clamped, which changes e^x by less than e^-EXP_RANGE."""
        name, order, (low, high) = part.op, part.detail, self.ranges(part.inputs[0])
        clamped = self.mode is not Mode.FLAGGED and name != "phi" and not low > -500
        inside = either(a.value < -EXP_RANGE, Pair(constant(-EXP_RANGE)), a.pair) if clamped else a.pair
        if self.doubled:
            pair = double_double.phi(order, inside) if order else getattr(double_double, name)(inside)
            own = 3**order * math.factorial(order) if order else 1
        elif order:
            pair, own = Pair(node(name, inside.high, detail=order)), PHI_ERROR[order]
        else:
            pair, own = Pair(elementary(name, inside.high, self.bits)), OWN_ERROR[name] * self.coarseness
        is_static = a.absolute is None and a.relative is None
        if is_static and name != "expm1" and (reach := float(max(-low, high))) <= _MODEST:
            return Bounded(pair, own + a.fixed * reach, sign=1)
        guards = [] if low > -500 and high < 500 else [a.value < EXP_RANGE if clamped else a.size < EXP_RANGE]
        if a.error is not None and (clamped or not is_static):
            # Where the value is gone, the error need only leave it so.
            small = a.error <= SMALL / self.unit
            guards.append(small | (a.error * self.unit + a.value < -800) if clamped else small)
        if name == "expm1":
            return self.guarded(self.less_one(a, pair, own), *guards)
        result = Bounded(pair, own, a.error, sign=1)
        if clamped:
            gone = a.value < -EXP_RANGE
            lost = select(a.value < -750, self.tiny, 2 * LEAST_NORMAL / self.unit)
            kept = select(pair.high < NEAR_UNDERFLOW, self.tiny, 0)
            relative = a.error and select(gone, 0, a.error)
            result = Bounded(
                either(gone, Pair(constant(0)), pair), own, relative, select(gone, lost, kept), 1
            )
        return self.guarded(result, *guards)

    def less_one(self, a: Bounded, pair: Pair, own: float) -> Bounded:
        if a.sign < 0:  # Then it changes by no more than its argument does, in proportion or not.
            return replace(a, pair=pair, fixed=a.fixed + own)
        if a.absolute is None and a.relative is None:  # x e^x / (e^x - 1) is at most 1 + |x|
            return Bounded(pair, a.fixed + own, a.error, None, a.sign)
        return Bounded(pair, own, None, times_plus(a.error, pair.high + 1, None), a.sign)

    def logarithm(self, part: Node, a: Bounded) -> Bounded:
        name, (low, high) = part.op, self.ranges(part.inputs[0])
        pair = (
            getattr(double_double, name)(a.pair)
            if self.doubled
            else Pair(elementary(name, a.value, self.bits))
        )
        own = 1 if self.doubled else OWN_ERROR[name] * self.coarseness
        if name == "log":
            share, guards = self.as_relative(a)
            whole, result = (
                a.value,
                Bounded(pair, own, None, plus(share, constant(a.fixed) if a.fixed else None)),
            )
        elif low >= -0.5:  # Then it magnifies a relative error by less than 1.5.
            whole, gain = a.value + 1, 1 if low >= 0 else 1.5
            absolute = a.absolute and over(a.absolute, whole)
            guards = [] if absolute is None else [absolute <= SMALL / self.unit]
            result = Bounded(pair, own + a.fixed * gain, a.relative and a.relative * gain, absolute, a.sign)
        else:
            whole = (a.pair + 1).high if self.doubled else a.value + 1
            absolute = a.error and over(a.error, whole)
            guards = [] if absolute is None else [absolute <= SMALL / self.unit]
            result = Bounded(pair, own, None, absolute, a.sign)
        least, most = (NEAR_UNDERFLOW, 1 / NEAR_UNDERFLOW) if self.doubled else (LEAST_NORMAL, LOG_RANGE)
        above, below = low + (name == "log1p") > 1e-10, high < 1e100
        ends = [whole < most] if above else [whole >= least] if below else [whole >= least, whole < most]
        return self.guarded(result, *ends, *guards)  # One end is always kept, since it catches NaN too.

    def function(self, name: str, code: Code, inputs: Sequence[Bounded]) -> Bounded:
        """Write out a function's vector code, and pass on the errors of its arguments by its slope."""
        assert code.vector and code.slope
        record, m = BY_NAME[name], Pairs() if self.doubled else Doubles(self.bits)
        value: Any = code.vector(m, *(x.pair if self.doubled else x.value for x in inputs))
        pair = value if self.doubled else Pair(value)
        keeps_sign = record.sign_of is not None and record.sign_of(_U) == _U
        sign = 1 if record.bounds[0] >= 0 else inputs[0].sign * keeps_sign
        fixed, guards = code.error * self.coarseness, [*m.guards, *self.finite(*inputs)]
        relative, absolute = (x and x * self.coarseness for x in (m.relative, m.absolute))
        slopes = applied(code.slope, *(x.value for x in inputs), pair.high)
        for x, steepness, scale in zip(inputs, slopes[::2], slopes[1::2], strict=True):
            if code.gentle:
                fixed, relative = fixed + x.fixed, plus(relative, x.relative)
            if (error := x.absolute if code.gentle else x.error) is None:
                continue
            if steepness.op == "mul" and pair.high in steepness.inputs and sign > 0:
                (rate,) = (factor for factor in steepness.inputs if factor is not pair.high)
                relative = times_plus(rate, error, relative)
            else:
                absolute = times_plus(steepness, error, absolute)
            if not (scale.op == "const" and scale.detail == math.inf):
                guards.append(error * (self.unit / SMALL) <= scale)
        if m.underflow is not None:
            absolute = plus(absolute, select(m.underflow, 1e-300 / self.unit, 0))
        return self.underflowing(
            self.guarded(Bounded(pair, fixed, relative, absolute, sign), *guards), inputs[0]
        )
