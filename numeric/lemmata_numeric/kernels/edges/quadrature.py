"""mpmath's quadrature, with an error estimate that can be read as a relative one."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import mpmath

_RESCALINGS = 4


def scaled_quadrature(
    height: Callable[[Any], Any], span: Sequence[Any], method: str, degree: int
) -> tuple[Any, Any]:
    """Return the integral and its estimated error.

    mpmath aims at an absolute error and never reports one above 1, so its estimate means something
    only for an integral near 1. The integrand is scaled until it is.
    """
    known = cache(height)
    scale = abs(mpmath.quad(known, span, method=method, maxdegree=1)) or mpmath.mpf(1)
    for _ in range(_RESCALINGS):
        if not mpmath.isfinite(scale):
            break
        value, error = mpmath.quad(
            lambda x, by=scale: known(x) / by, span, method=method, error=True, maxdegree=degree
        )
        if value == 0 or 0.01 < abs(value) < 100:
            return value * scale, error * scale
        scale *= abs(value)
    return mpmath.nan, mpmath.inf
