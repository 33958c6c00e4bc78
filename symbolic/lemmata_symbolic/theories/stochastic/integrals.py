"""Itô's integral as a term."""

from sympy import Expr, S, Symbol

from lemmata_symbolic.core.binders import Bound
from lemmata_symbolic.notation import Ranging, function


class Ito(Ranging):
    """The integral of its first argument against the process in its third, between its last two."""

    nargs = 5
    is_real = True


def ito_integral(body: Expr, time: Symbol, noise: str, low: Expr, high: Expr) -> Expr:
    """Equal integrals look alike. That of a constant is an increment."""
    if body == 0 or low == high:
        return S.Zero
    if not body.has(time):
        return body * (function(noise)(high) - (function(noise)(low) if low != 0 else 0))
    own = Bound("u", real=True, dummy_index=100 + len(body.atoms(Ito)))
    return Ito(body.xreplace({time: own}), own, function(noise)(own), low, high)
