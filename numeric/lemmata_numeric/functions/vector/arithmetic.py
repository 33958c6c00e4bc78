"""What vector code is written in."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from sympy import Expr

# It has the operators of arithmetic and of order, and mixes with floats.
Number = Any


@dataclass(frozen=True)
class Fit:
    """A function of balls with no zero from `low` to `high`, to be approximated there at any precision.

    With `fall`, the approximation is a ratio whose denominator has so many more terms than its numerator.
    Without, it is a polynomial. Half the points of the fit lie within `scale` of `low`, if that is given.
    It may be `spare` bits less accurate than the arithmetic, and needs no more than `most_bits`.
    """

    function: Callable[[Any], Any]
    low: float
    high: float
    fall: int | None = None
    scale: float | None = None
    spare: int = 0
    most_bits: int = 1000


class Arithmetic(Protocol):
    """Both sides of a `select` are computed, so each side's argument must be kept within its range."""

    @property
    def bits(self) -> int: ...
    @property
    def largest_exponent(self) -> float:
        """e^x is a normal number if |x| is less."""

    def constant(self, value: Expr) -> Number: ...
    def select(self, condition: Any, then: Number, otherwise: Number) -> Number: ...
    def sqrt(self, x: Number) -> Number: ...
    def exp(self, x: Number) -> Number: ...
    def expm1(self, x: Number) -> Number: ...
    def log(self, x: Number) -> Number: ...
    def log1p(self, x: Number) -> Number: ...

    def bell(self, x: Number) -> Number:
        """Return e^(-x²), without the error that rounding x² would bring."""

    def fitted(self, fit: Fit, x: Number) -> tuple[Number, Number]:
        """Return the numerator and the denominator of the approximation."""

    def turns(self, x: Number, period: Expr, offset: float = 0) -> tuple[Number, Any]:
        """Return the r nearest to 0 with x = (n + offset) period + r, and whether the whole number n is odd."""

    def whole(self, x: Number) -> int:
        """Return a small whole constant, or raise OutOfReach."""

    def require(self, condition: Any) -> None:
        """State where the code is right."""

    def lose(self, units: Number) -> None:
        """State a relative error beyond the record's constant one, in units of the last place."""

    def allow(self, units: Number = None, *, underflow: Any = None) -> None:
        """State an absolute error in those units, or the condition under which 0 stands for a tiny value."""


def least(m: Arithmetic, x: Number, bound: float) -> Number:
    """Return the minimum, which is NaN if x is."""
    return m.select(x > bound, bound, x)


def most(m: Arithmetic, x: Number, bound: float) -> Number:
    return m.select(x < bound, bound, x)


def signed(m: Arithmetic, size: Number, like: Number) -> Number:
    return m.select(like < 0, -size, size)


def approximated(m: Arithmetic, fit: Fit, x: Number) -> Number:
    above, below = m.fitted(fit, x)
    return above if fit.fall is None else above / below
