"""Rigorous enclosures of definite integrals."""

from collections.abc import Mapping
from typing import Any

from sympy import Expr

from lemmata_numeric.errors import OutOfReach


def enclose_integral(integral: Expr, at: Mapping[Expr, Any]) -> Any:
    """Return a ball that contains `integral`, at Arb's working precision."""
    raise OutOfReach("an integral has no enclosure")
