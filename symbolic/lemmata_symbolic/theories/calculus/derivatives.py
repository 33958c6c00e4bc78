"""Derivatives, with the kinks of absolute values set aside."""

import sympy
from sympy import Dummy, Expr, Symbol

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.theories.calculus.facts import Facts
from lemmata_symbolic.theories.calculus.pieces import smooth_integral

_ROUGH = (sympy.Piecewise, sympy.floor, sympy.ceiling, sympy.Limit, sympy.Product)


def differentiate(expr: Expr, x: Symbol, facts: Facts) -> Expr:
    """Return the derivative where it exists: the zeros under each absolute value are excluded."""
    if x not in expr.free_symbols:
        return sympy.S.Zero
    signs: dict[Expr, Expr] = {}

    def sign_of(gauge: Expr) -> Expr:
        if sign := facts.strict_sign(gauge):
            return sympy.S(sign)
        if not gauge.free_symbols <= expr.free_symbols:
            raise OutOfReach("a kink moves inside an integral or a sum")
        facts.require_nonzero(gauge)
        dummy = Dummy("sign", real=True)
        signs[dummy] = sympy.Abs(gauge.xreplace(signs)) / gauge.xreplace(signs)
        return dummy

    def smoothed(node: Expr) -> Expr:
        first, *others = node.args
        if isinstance(node, sympy.Max | sympy.Min):
            gap = first - node.func(*others)
            if len(others) > 1:
                raise OutOfReach("a maximum of more than two terms")
            return first - gap / 2 + (1 if isinstance(node, sympy.Max) else -1) * sign_of(gap) * gap / 2
        return sign_of(first) * (first if isinstance(node, sympy.Abs) else 1)

    for node in expr.atoms(*_ROUGH, sympy.Sum, sympy.Integral):
        if x in node.free_symbols and not _passes_under(node, x):
            raise OutOfReach(f"the derivative of a {type(node).__name__} is out of reach")
    kinks = (sympy.Abs, sympy.sign, sympy.Max, sympy.Min)
    return (
        expr.replace(lambda e: isinstance(e, kinks) and x in e.free_symbols, smoothed).diff(x).xreplace(signs)
    )


def _passes_under(node: Expr, x: Symbol) -> bool:
    """Leibniz's rule holds for a finite sum, and for a smooth integrand on a finite range."""
    if isinstance(node, _ROUGH):
        return False
    if isinstance(node, sympy.Sum):
        return not any(end.is_infinite or end.has(x) for limits in node.limits for end in limits[1:])
    if node.limits == ((x,),):
        return True
    return smooth_integral(node) or (len(node.limits) == 1 and _only_in_limits(node, x))


def _only_in_limits(integral: Expr, x: Symbol) -> bool:
    """The fundamental theorem needs only an integrand that is continuous at the moving end."""
    fixed = x in integral.variables or x not in integral.function.free_symbols
    return len(integral.limits[0]) == 3 and fixed and not integral.function.has(*_ROUGH, sympy.sign)
