"""Factor an expression as a rational function of its parts, without looking inside the parts."""

from functools import lru_cache

from sympy import Expr, Mul

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.algebra.ratios import Ratio, Ring, RingFull

MOST_PARTS = 32


@lru_cache(maxsize=10_000)
def factor_plainly(expr: Expr) -> Expr:
    """Return `expr` as a product of powers of irreducible sums, or unchanged if it is too large."""
    ring = Ring(MOST_PARTS)
    try:
        return factored(ring, ring.convert(expr, ring.opaque))
    except (OutOfReach, RingFull):
        return expr


def factored(ring: Ring, ratio: Ratio) -> Expr:
    """Return a ratio as a SymPy product of powers of irreducible sums."""
    constant, factors = ring.factors(ratio)
    return Mul(constant, *(ring.expression(factor) ** power for factor, power in factors))
