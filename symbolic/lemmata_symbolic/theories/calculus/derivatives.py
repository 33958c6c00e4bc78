"""Derivatives, with the kinks of absolute values set aside."""

import sympy
from sympy import Dummy, Expr, Symbol
from sympy.core.relational import Relational

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.core.binders import OPERATORS, diff, is_analytic
from lemmata_symbolic.theories.calculus.facts import Facts
from lemmata_symbolic.theories.calculus.pieces import criticals, smooth_integral

_STEPS = (sympy.Piecewise, sympy.sign)
_ROUNDED = (sympy.floor, sympy.ceiling)
_KINKS = (sympy.Abs, sympy.Max, sympy.Min, *_STEPS)


def differentiate(expr: Expr, x: Symbol, facts: Facts) -> Expr:
    """Return the derivative where it exists: each kink, jump and end of a root is excluded."""
    if x not in expr.free_symbols:
        return sympy.S.Zero
    signs: dict[Expr, Expr] = {}

    def sign_of(gauge: Expr) -> Expr:
        if sign := facts.strict_sign(gauge):
            return sympy.S(sign)
        if not gauge.xreplace(signs).free_symbols <= expr.free_symbols:
            raise OutOfReach("a kink moves inside an integral or a sum")
        facts.require_nonzero(gauge.xreplace(signs))
        dummy = Dummy("sign", real=True)
        signs[dummy] = sympy.Abs(gauge.xreplace(signs)) / gauge.xreplace(signs)
        return dummy

    def smoothed(node: Expr) -> Expr:
        if isinstance(node, sympy.Piecewise):
            for relation in sorted(node.atoms(Relational), key=sympy.default_sort_key):
                if relation.has(x):
                    sign_of(relation.lhs - relation.rhs)
            return node
        first, *others = node.args
        if isinstance(node, sympy.Max | sympy.Min):
            gap = first - node.func(*others)
            if len(others) > 1:
                raise OutOfReach("a maximum of more than two terms")
            return first - gap / 2 + (1 if isinstance(node, sympy.Max) else -1) * sign_of(gap) * gap / 2
        return sign_of(first) * (first if isinstance(node, sympy.Abs) else 1)

    for node in expr.atoms(*OPERATORS, *_ROUNDED):
        if x in node.free_symbols and not _passes_under(node, x):
            raise OutOfReach(f"the derivative of a {type(node).__name__} is out of reach")
    smooth = expr.replace(lambda e: isinstance(e, _KINKS) and x in e.free_symbols, smoothed)
    slope = diff(smooth, x).xreplace(signs)
    facts.excluded += [
        pole for pole in _poles(slope, x) if pole not in _poles(expr, x) and not facts.strict_sign(pole)
    ]
    return slope


def _poles(expr: Expr, x: Symbol) -> list[Expr]:
    """Return what depends on x, and stands in a denominator or under a logarithm."""
    return [
        critical.expr
        for critical in criticals(expr)
        if critical.expr.has(x)
        and (isinstance(critical.node, sympy.log) or (critical.node.is_Pow and critical.node.exp.is_negative))
    ]


def _passes_under(node: Expr, x: Symbol) -> bool:
    """Leibniz's rule holds for a finite sum, and for a smooth integrand on a finite range."""
    if isinstance(node, sympy.Derivative | sympy.Subs):
        return is_analytic(node)
    if isinstance(node, (sympy.Limit, sympy.Product, *_ROUNDED)):
        return False
    if isinstance(node, sympy.Sum):
        return not any(end.is_infinite or end.has(x) for limits in node.limits for end in limits[1:])
    if node.limits == ((x,),):
        return True
    return smooth_integral(node) or (len(node.limits) == 1 and _only_in_limits(node, x))


def _only_in_limits(integral: Expr, x: Symbol) -> bool:
    """The fundamental theorem needs only an integrand that is continuous at the moving end."""
    fixed = x in integral.variables or x not in integral.function.free_symbols
    return (
        len(integral.limits[0]) == 3
        and fixed
        and not integral.function.has(*_STEPS, *_ROUNDED, sympy.Limit, sympy.Product)
    )
