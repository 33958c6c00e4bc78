"""Exact constants as doubles."""

from dataclasses import dataclass
from functools import lru_cache

from sympy import Add, Expr, Mul, Pow, Rational, S, exp, log, preorder_traversal

from lemmata_numeric.evaluation.balls import enclose
from lemmata_numeric.evaluation.precision import precision
from lemmata_numeric.kernels.graphs.node import Node, constant, rebuilt

_BITS = 256
_CONSTANT = (Rational, type(S.Pi), type(S.Exp1), type(S.EulerGamma), Add, Mul, Pow, exp, log)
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


@lru_cache(maxsize=4096)
def is_plain_number(value: Expr) -> bool:
    """Whether this is a fraction, or a short real constant such as √(2π) that is of a usual size."""
    if value.is_Rational:
        return True
    if not value.is_number or any(not isinstance(part, _CONSTANT) for part in preorder_traversal(value)):
        return False
    ball = enclose(value, {}, _BITS) if all(abs(x) < 2**20 for x in value.atoms(Rational)) else None
    return (
        ball is not None and ball.is_finite() and ball.rel_accuracy_bits() > 160 and 1e-30 < abs(ball) < 1e30
    )
