"""A normal form for integrals of unknown functions, so that equal ones look alike."""

import sympy
from sympy import Dummy, Expr, Integral, S, Symbol
from sympy.core.function import AppliedUndef

from lemmata_symbolic.theories.calculus.antiderivatives import terms_of
from lemmata_symbolic.theories.calculus.pieces import smooth_integral

_VARIABLES = [Dummy(name, real=True) for name in ("s", "u", "v", "w", "z", "y")]


def normal_integral(expr: Expr, x: Symbol, low: Expr, high: Expr) -> Expr:
    """Take out constants and rename the variable. Unknown functions are taken to be continuous.

    A smooth integrand on a finite range is also split into terms, each integrated from zero.
    """
    depth = _depth(expr)
    if depth >= len(_VARIABLES) or any(part.has(_VARIABLES[depth]) for part in (expr, low, high)):
        return Integral(expr, (x, low, high))
    u = _VARIABLES[depth]
    if not (expr.has(AppliedUndef) and smooth_integral(Integral(expr, (x, low, high)))):
        scale, rest = expr.as_independent(x, as_Add=False)
        return scale * Integral(rest.xreplace({x: u}), (u, low, high))

    def from_zero(term: Expr, end: Expr) -> Expr:
        return S.Zero if end == 0 else end if term == 1 else Integral(term.xreplace({x: u}), (u, 0, end))

    return sympy.Add(
        *(c * (from_zero(term, high) - from_zero(term, low)) for term, c in terms_of(expr, x).items())
    )


def _depth(expr: Expr) -> int:
    return max((_VARIABLES.index(u) + 1 for u in expr.atoms(Dummy) if u in _VARIABLES), default=0)
