"""Bounds on an integrand over ranges of its variable, however far out they lie.

Beside its range, each part carries bounds on the logarithm of its size, so that e^(-t²) cosh t is seen to be
small where one factor underflows and the other overflows.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from lemmata_numeric.kernels.graphs.domains import gauges_of
from lemmata_numeric.kernels.graphs.exponentials import as_exponential
from lemmata_numeric.kernels.graphs.interpreter import Interpreter
from lemmata_numeric.kernels.graphs.library import code_of, through_others, written_out
from lemmata_numeric.kernels.graphs.node import TRUTHS, Node, node, rebuilt
from lemmata_numeric.kernels.graphs.ranges import Range, range_rule, size_of

_SLACK = 2.0**-46
# Sizes that underflow are no smaller than this.
_TINY = 1e-300


class Sized(NamedTuple):
    """`least` and `most` bound the logarithm of the size. `most` is NaN where the part may have no value."""

    low: Any
    high: Any
    least: Any = 0
    most: Any = 0


def in_intervals(program: Node) -> Callable[[Sequence[Range]], Sized]:
    """Return the program as a function of arrays of ranges."""
    interpreter = Interpreter([rebuilt(rebuilt(program, through_others), _with_exponentials)], _operation)
    return np.errstate(all="ignore")(lambda ranges: interpreter([_sized(each) for each in ranges])[0])


def _with_exponentials(part: Node) -> Node:
    if part.op == "pow":
        return as_exponential(part)
    if part.op not in ("log", "atan2") and (gauges := gauges_of(part.op, True)):
        return node("given", part, *written_out(gauges, *part.inputs))
    if formula := code_of(part.op).scaled:
        mantissa, scale = written_out(formula, *part.inputs)
        return node("best", part, mantissa * node("exp", scale))
    return part


def _sized(ends: Range) -> Sized:
    least, most = size_of(ends)
    return Sized(*ends, np.log(least), np.log(np.maximum(most, _TINY)))


def _operation(part: Node) -> Callable[..., Sized]:
    ranged, op = range_rule(_SLACK, part), part.op

    def operation(*inputs: Sized) -> Sized:
        if op == "best":  # Both hold the same value.
            a, b = inputs
            low, high = np.maximum(a.low, b.low), np.minimum(a.high, b.high)
            return Sized(low, high, np.fmax(a.least, b.least), np.fmin(a.most, b.most))
        ends = ranged(*(each[:2] for each in inputs))
        if op == "cases":
            condition, a, b = inputs
            most = np.maximum(
                np.where(condition.high, a.most, -np.inf), np.where(condition.low, -np.inf, b.most)
            )
            return _sized(ends)._replace(most=most + condition.most)
        is_real = _is_real(op, inputs)
        if op in TRUTHS:
            return Sized(*ends, 0, np.where(is_real, 0, np.nan))
        found = _sized(ends)
        least, most = _logarithms(op, *inputs) if inputs else found[2:]
        most = np.where(is_real, most if op in _EXACTLY else np.fmin(most, found.most), np.nan)
        most = np.where(is_real & np.isnan(most), np.inf, most)
        size = np.maximum(np.exp(most) * (1 + 2.0**-30), _TINY)
        low, high = np.fmax(found.low, -size), np.fmin(found.high, size)
        if op == "mul":  # Its range takes 0 ∞ for 0, and the 0 may have underflowed.
            lost = (np.minimum(inputs[0].most, inputs[1].most) < -700) & (size > _TINY)
            low, high = np.where(lost, -size, low), np.where(lost, size, high)
        return Sized(low, high, np.fmax(least, found.least), most)

    return operation


_EXACTLY = ("mul", "div", "exp", "neg", "abs")


def _is_real(op: str, inputs: Sequence[Sized]) -> Any:
    real: Any = np.True_
    for each in inputs:
        real = real & (each.most == each.most)
    if op in ("sqrt", "log", "log1p"):
        return real & (inputs[0].low >= -(op == "log1p"))
    if op == "given":
        return real & np.logical_and.reduce(np.broadcast_arrays(True, *(each.low > 0 for each in inputs[1:])))
    return real & (op not in ("seam", "within"))


def _logarithms(op: str, a: Sized, *others: Sized) -> tuple[Any, Any]:
    b = others[0] if others else a
    match op:
        case "neg" | "abs" | "given":
            return a.least, a.most
        case "mul":
            return a.least + b.least, a.most + b.most
        case "div":
            return a.least - b.most, a.most - b.least
        case "sqrt":
            return a.least / 2, a.most / 2
        case "exp":
            return a.low, a.high
        case "expm1" | "phi":
            return np.where((a.low > 1) & (op == "expm1"), a.low - 1, -np.inf), np.maximum(a.high, 0)
        case "add" | "sub":
            gap = np.maximum(a.least - b.most, b.least - a.most)
            alike = (a.low >= 0) & (b.low >= 0 if op == "add" else b.high <= 0)
            least = np.where(alike | (gap > 1), np.maximum(a.least, b.least) - 1, -np.inf)
            return least, np.maximum(a.most, b.most) + math.log(2)
        case "min" | "max":
            return np.minimum(a.least, b.least), np.maximum(a.most, b.most)
        case "log":
            return -np.inf, np.log(np.maximum(a.most, -a.least))
        case "log1p":
            return -np.inf, np.where(
                a.low >= 0, np.minimum(a.most, np.log(np.maximum(a.most, 0) + 1)), np.inf
            )
    return -np.inf, np.inf
