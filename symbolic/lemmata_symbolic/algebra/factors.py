"""Factor an expression as a rational function of its parts, without looking inside the parts."""

from functools import lru_cache, reduce

from sympy import Expr, Mul

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.algebra.ratios import Ratio, Ring, RingFull

MOST_PARTS = 32


@lru_cache(maxsize=10_000)
def factor_plainly(expr: Expr) -> Expr:
    """Return `expr` as a product of powers of irreducible sums, or unchanged if it is too large."""
    ring = Ring(MOST_PARTS)
    try:
        return factored(ring, _convert(expr, ring))
    except (OutOfReach, RingFull):
        return expr


def factored(ring: Ring, ratio: Ratio) -> Expr:
    """Return a ratio as a SymPy product of powers of irreducible sums."""
    constant, factors = ring.factors(ratio)
    return Mul(constant, *(ring.expression(factor) ** power for factor, power in factors))


def _convert(expr: Expr, ring: Ring) -> Ratio:
    if expr.is_Rational:
        return ring.number(expr)
    if not expr.is_commutative:
        raise OutOfReach("matrices do not commute")
    if expr.is_Add or expr.is_Mul:
        return reduce(ring.add if expr.is_Add else ring.multiply, (_convert(arg, ring) for arg in expr.args))
    if expr.is_Pow and expr.exp.is_Integer:
        return ring.power(_convert(expr.base, ring), int(expr.exp))
    return ring.variable(ring.generator(expr, lambda: expr))
