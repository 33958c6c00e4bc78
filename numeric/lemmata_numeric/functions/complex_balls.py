"""Arb's complex functions, made to say when they may not be analytic, as its quadrature needs."""

import math
from collections.abc import Callable
from typing import Any

from flint import acb, arb

Complex = Callable[..., Any]


def undefined() -> Any:
    return acb(arb.nan(), arb.nan())


def meromorphic(function: Complex) -> Complex:
    """A pole gives a ball that is not finite, so these need no further care."""
    return lambda analytic, z: function(z)


def cut_outside(function: Complex, low: float, high: float = math.inf) -> Complex:
    """For a function whose cuts lie on the real axis, outside (low, high)."""
    return lambda analytic, z: function(z) if low < z.real < high else undefined()


def cut_from_i(function: Complex) -> Complex:
    """For a function whose cuts run along the imaginary axis, from ±i outwards."""
    return lambda analytic, z: function(z) if abs(z.imag) < 1 or not z.real.contains(0) else undefined()


def piecewise(function: Complex) -> Complex:
    """For Arb's own extensions of real functions with kinks or jumps."""
    return lambda analytic, *args: function(*args, analytic=analytic)
