"""Identities between inverse circular functions.

A continuous angle whose sine is zero throughout a convex domain is one multiple of π there, and an
enclosure at a single point shows which. An angle of less than a turn is zero if it points along the axis.
"""

from math import lcm
from typing import Any

import sympy
from sympy import Expr, S, acos, asin, atan, atan2, sqrt

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import certain_sign
from lemmata_symbolic.algebra.tidy import tidy
from lemmata_symbolic.algebra.zero import cases
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.search.samples import points
from lemmata_symbolic.theories.calculus.pieces import criticals, is_closed_edge
from lemmata_symbolic.theories.existence import proves_sign

MOST_TURNS = 12

# A vector that points along each angle.
_DIRECTIONS: dict[Any, Any] = {
    atan: lambda u: (S.One, u),
    asin: lambda u: (sqrt(1 - u**2), u),
    acos: lambda u: (u, sqrt(1 - u**2)),
    atan2: lambda y, x: (x, y),
}
_WIDEST = {atan: S.Half, asin: S.Half, acos: S.One, atan2: S.One}  # in multiples of π


def is_zero_angle(gap: Expr, domain: Domain) -> bool:
    """Return True if `gap`, a sum of rational multiples of angles, is proved to be zero on the domain."""
    terms = [term.as_coeff_Mul(rational=True) for term in sympy.Add.make_args(gap)]
    shares = [share for share, angle in terms if angle.func in _DIRECTIONS]
    scale = lcm(*(share.q for share in shares))
    if not shares or scale * sum(map(abs, shares)) > MOST_TURNS:
        return False
    rest = scale * sympy.Add(*(share * angle for share, angle in terms if angle.func not in _DIRECTIONS))
    across, up = sympy.cos(rest), sympy.sin(rest)
    for share, angle in terms:
        if angle.func in _DIRECTIONS:
            a, b = _DIRECTIONS[angle.func](*angle.args)
            b *= sympy.sign(share)
            for _ in range(abs(share * scale)):
                across, up = across * a - up * b, across * b + up * a
    near = domain.about(gap.free_symbols)
    width = scale * sum(abs(share) * _WIDEST[angle.func] for share, angle in terms if angle.func in _WIDEST)
    is_short = rest == 0 and (width < 2 or (width == 2 and gap.has(atan)))  # it is less than a turn
    is_level = is_short and all(case.vanishes for case in cases(up, near, proves_sign))
    if is_level and proves_sign(tidy(across, near), False, near):
        return True
    point = next(points(near, gap.free_symbols, 1), None)
    try:
        return (
            point is not None
            and _is_convex(near)
            and certain_sign(1 - (scale * gap) ** 2, point) == 1
            and all(case.vanishes for case in cases(up, near, proves_sign))
            and _is_continuous(gap, near)
        )
    except OutOfReach:
        return False


def _is_convex(domain: Domain) -> bool:
    """Each condition must cut out a half space, or a band such as |x| < 1."""

    def is_linear(expr: Expr) -> bool:
        return bool(expr.is_polynomial()) and all(expr.diff(name).is_number for name in expr.free_symbols)

    def is_concave(term: Expr) -> bool:
        scale, rest = term.as_coeff_Mul()
        return is_linear(term) or (isinstance(rest, sympy.Abs) and scale < 0 and is_linear(rest.args[0]))

    inequalities = sympy.Lt, sympy.Le, sympy.Gt, sympy.Ge
    return all(
        isinstance(c, inequalities) and all(map(is_concave, sympy.Add.make_args(c.gts - c.lts)))
        for c in domain.conditions
    )


def _is_continuous(expr: Expr, domain: Domain) -> bool:
    for critical in criticals(expr):
        node, gauge = critical.node, critical.expr
        if gauge is S.NaN:
            return False
        closed = is_closed_edge(node) or (node.is_Pow and node.exp.is_Rational and node.exp > 0)
        sides = (1,) if critical.positive else (1, -1)
        if not any(proves_sign(side * gauge, not closed, domain) for side in sides):
            return False
    return True
