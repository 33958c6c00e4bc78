"""Exact constants as doubles."""

from dataclasses import dataclass
from functools import lru_cache

from sympy import Expr

from lemmata_numeric.evaluation.balls import enclose
from lemmata_numeric.evaluation.precision import precision
from lemmata_numeric.kernels.graphs.node import Node, constant, rebuilt

_BITS = 256
_SMALLEST, _LARGEST = 2.0**-900, 2.0**1023


@dataclass(frozen=True)
class Rounded:
    """A constant as the nearest double and what is left. Both are NaN where doubles cannot hold it."""

    high: float
    low: float
    exact: bool


@lru_cache(maxsize=4096)
def rounded(value: Expr) -> Rounded:
    with precision(_BITS):
        ball = enclose(value, {}, _BITS)
        high = float(ball)
        if (ball - high).is_zero():
            return Rounded(high, 0.0, True)
        if _SMALLEST < abs(high) < _LARGEST:
            return Rounded(high, float(ball - high), False)
    return Rounded(float("nan"), float("nan"), False)


def in_doubles(program: Node) -> Node:
    """Replace each exact constant by the nearest double."""
    return rebuilt(program, lambda part: constant(rounded(part.detail).high) if part.op == "number" else part)
