"""Interval arithmetic on programs, in NumPy: the range of each part while the arguments stay within theirs.

Each range is widened by far more than the part's own rounding, so it holds the computed value as well as the
true one. Where a part has no value, nothing is claimed.
"""

from collections.abc import Callable, Mapping
from functools import cache, partial, reduce
from typing import Any

import numpy as np

from lemmata_numeric.functions.table import BY_NAME
from lemmata_numeric.kernels.graphs.interpreter import in_numpy
from lemmata_numeric.kernels.graphs.library import applied, code_of
from lemmata_numeric.kernels.graphs.node import TRUTHS, Node, argument, in_order, node
from lemmata_numeric.kernels.graphs.numbers import rounded

# The least and the greatest value. For a condition, whether it is surely true and whether it may be.
Range = tuple[Any, Any]

WHOLE: Range = (np.float64(-np.inf), np.float64(np.inf))
_LARGEST = float(np.finfo(np.float64).max)


class Ranges:
    """The range of any part of any program, from what is known of some."""

    def __init__(self, given: Mapping[Node, Range], slack: float) -> None:
        self.given, self.slack = given, slack
        self.known: dict[Node, Range] = {}

    def __call__(self, part: Node) -> Range:
        if part not in self.known:
            with np.errstate(all="ignore"):
                for each in in_order(part, stop=self.known):
                    if each not in self.known:
                        low, high = range_rule(self.slack, each)(*(self.known[used] for used in each.inputs))
                        if each in self.given:
                            low, high = np.fmax(low, self.given[each][0]), np.fmin(high, self.given[each][1])
                        self.known[each] = low, high
        return self.known[part]


def range_rule(slack: float, part: Node) -> Callable[..., Range]:
    """Return what gives a part's range from those of its inputs."""
    op = part.op
    if op in ("number", "const"):
        value = np.float64(part.detail if op == "const" else rounded(part.detail).high)
        exact = op == "const" or rounded(part.detail).exact
        return lambda: (value, value) if exact else _widened(slack, value, value)
    if op in TRUTHS or op in _EXACT:
        return _EXACT[op]
    if op == "mul" and part.inputs[0] is part.inputs[1]:
        return lambda a, _: _widened(slack, *_product(size := size_of(a), size))
    if op == "phi":
        return lambda a: _widened(slack, *_between(partial(_phi, part.detail), 0, np.inf, a))
    rule = _ROUNDED.get(op) or _of_function(op)
    return lambda *ranges: _widened(slack, *rule(*ranges))


def _widened(slack: float, low: Any, high: Any) -> Range:
    low, high = np.minimum(low, _LARGEST), np.maximum(high, -_LARGEST)
    return np.fmax(low - abs(low) * slack, -np.inf), np.fmin(high + abs(high) * slack, np.inf)


def size_of(a: Range) -> Range:
    return np.maximum(np.maximum(a[0], -a[1]), 0), np.maximum(-a[0], a[1])


def _product(a: Range, b: Range) -> Range:
    corners = [np.where((x == 0) | (y == 0), 0, x * y) for x in a for y in b]
    return reduce(np.minimum, corners), reduce(np.maximum, corners)


def _inverse(b: Range) -> Range:
    above, below = b[0] >= 0, b[1] <= 0
    low = np.where(above, 1 / abs(b[1]), np.where(b[1] < 0, 1 / b[1], -np.inf))
    high = np.where(below, -1 / abs(b[0]), np.where(b[0] > 0, 1 / b[0], np.inf))
    return np.where(above & below, -np.inf, low), np.where(above & below, np.inf, high)


def _between(function: Callable[[Any], Any], least: float, most: float, a: Range) -> Range:
    """For a rising function with these bounds."""
    return np.fmax(function(a[0]), least), np.fmin(function(a[1]), most)


def _phi(order: int, z: Any) -> Any:
    return np.where(abs(z) < 700, _of_node(node("phi", argument(0), detail=order))([z])[0], np.nan)


_of_node = cache(in_numpy)


def _power(a: Range, b: Range) -> Range:
    low, high = _product(b, _between(np.log, -np.inf, np.inf, a))
    low, high = _between(np.exp, 0, np.inf, _widened(2.0**-46, low, high))
    return np.where(a[0] >= 0, low, -np.inf), np.where(a[0] >= 0, high, np.inf)


def _cases(condition: Range, a: Range, b: Range) -> Range:
    surely, maybe = condition
    low = np.fmin(np.where(maybe, a[0], np.inf), np.where(surely, np.inf, b[0]))
    return low, np.fmax(np.where(maybe, a[1], -np.inf), np.where(surely, -np.inf, b[1]))


@cache
def _of_function(op: str) -> Callable[..., Range]:
    """Use the table's bounds, and the function's direction where its code vouches for the ends."""
    if op not in BY_NAME:
        return lambda *ranges: WHOLE
    record, code = BY_NAME[op], code_of(op)
    least, most = (np.float64(float(end)) for end in record.bounds)
    if not code.slope or record.arity != 1:
        return lambda *ranges: (least, most)
    function = _of_node(node(op, argument(0)))
    if not record.direction:
        return partial(
            _around, function, _of_node(*applied(code.slope, argument(0), argument(1))), least, most
        )

    def rule(a: Range) -> Range:
        low, high = (function([end])[0] for end in (a if record.direction > 0 else a[::-1]))
        high = np.where((high == 0) & (least == 0), 1e-300, high)  # it may have underflowed
        return np.fmax(low - abs(low) * 2.0**-40, least), np.fmin(high + abs(high) * 2.0**-40, most)

    return rule


def _around(
    function: Callable[..., Any], slope: Callable[..., Any], least: Any, most: Any, a: Range
) -> Range:
    """Over a short range, a function stays within its slope of its value in the middle."""
    middle, reach = a[0] / 2 + a[1] / 2, a[1] / 2 - a[0] / 2
    if not np.isfinite(reach).any():
        return least, most
    (value,) = function([middle])
    steepness, scale = slope([middle, value])
    room = np.where(reach <= scale * 2.0**-20, 1.01 * steepness * (reach + abs(middle) * 2.0**-52), np.nan)
    room += abs(value) * 2.0**-40
    return np.fmax(value - room, least), np.fmin(value + room, most)


_EXACT: dict[str, Callable[..., Range]] = {
    "arg": lambda: WHOLE,
    "neg": lambda a: (-a[1], -a[0]),
    "abs": size_of,
    "min": lambda a, b: (np.minimum(a[0], b[0]), np.minimum(a[1], b[1])),
    "max": lambda a, b: (np.maximum(a[0], b[0]), np.maximum(a[1], b[1])),
    "floor": lambda a: (np.floor(a[0]), np.floor(a[1])),
    "best": lambda a, b: (np.minimum(a[0], b[0]), np.maximum(a[1], b[1])),
    "given": lambda a, *conditions: a,
    "cases": _cases,
    "lt": lambda a, b: (a[1] < b[0], a[0] <= b[1]),
    "le": lambda a, b: (a[1] < b[0], a[0] <= b[1]),
    "equal": lambda a, b: (np.False_, (a[0] <= b[1]) & (b[0] <= a[1])),
    "and": lambda a, b: (a[0] & b[0], a[1] & b[1]),
    "or": lambda a, b: (a[0] | b[0], a[1] | b[1]),
    "not": lambda a: (~a[1], ~a[0]),
    "true": lambda: (np.True_, np.True_),
}
_ROUNDED: dict[str, Callable[..., Range]] = {
    "add": lambda a, b: (a[0] + b[0], a[1] + b[1]),
    "sub": lambda a, b: (a[0] - b[1], a[1] - b[0]),
    "mul": _product,
    "div": lambda a, b: _product(a, _inverse(b)),
    "pow": _power,
    "sqrt": partial(_between, np.sqrt, 0, np.inf),
    "exp": partial(_between, np.exp, 0, np.inf),
    "expm1": partial(_between, np.expm1, -1, np.inf),
    "log": partial(_between, np.log, -np.inf, np.inf),
    "log1p": partial(_between, np.log1p, -np.inf, np.inf),
}
