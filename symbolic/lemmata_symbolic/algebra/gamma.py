"""Γ and ψ at arguments that are multiples of one another, by Gauss's and Euler's formulas (DLMF 5.5)."""

from collections import defaultdict
from functools import reduce

import sympy
from sympy import Expr, Rational, gamma, pi, polygamma

from lemmata_numeric.functions.table import rewritten
from lemmata_symbolic.core.domain import Domain

MOST_PARTS = 6
KIN = (gamma, polygamma, sympy.factorial, sympy.binomial, sympy.beta, sympy.loggamma)


def in_gammas(expr: Expr) -> Expr:
    """Write factorials, binomial coefficients and the like with Γ."""
    return expr.replace(lambda e: isinstance(e, KIN[2:]), rewritten)


def at_one_scale(expr: Expr, domain: Domain) -> Expr | None:
    """Return `expr` with each letter at one multiple in all its Γ and ψ, if it was at several.

    The formulas hold between meromorphic functions, so none is used where it could bring in a pole.
    """
    if not expr.has(*KIN) or expr.has(sympy.Sum, sympy.Integral, sympy.Product, sympy.Limit):
        return None
    expr = in_gammas(expr)
    groups: dict[Expr, dict[Expr, Rational]] = defaultdict(dict)
    for call in expr.atoms(gamma, polygamma):
        number, moving = sympy.expand_mul(call.args[-1]).as_coeff_Add(rational=True)
        if moving == 0 and isinstance(call, gamma) and 2 * (number % 1) > 1:
            groups[sympy.S.Zero] |= {call: sympy.S.NegativeOne, sympy.S.Zero: sympy.S.One}
        elif moving != 0 and (isinstance(call, gamma) or call.args[0].is_Integer):
            scale, direction = moving.as_content_primitive()
            side = -1 if direction.could_extract_minus_sign() else 1
            groups[side * direction][call] = side * scale
    changes = {}
    for direction, scales in groups.items():
        unit = reduce(sympy.gcd, scales.values())
        may_reflect = direction == 0 or (
            direction.free_symbols - domain.integers and not domain.about(direction.free_symbols).solved
        )
        reflects = bool(may_reflect) and min(scales.values()) < 0 < max(scales.values())
        for call, scale in scales.items():
            if call != 0 and (parts := int(abs(scale / unit))) <= MOST_PARTS:
                changes[call] = _changed(call, parts, reflects and scale < 0)
    changed = expr.xreplace(changes)
    return None if changed == expr else changed


def _changed(call: Expr, parts: int, reflected: bool) -> Expr:
    z = 1 - call.args[-1] if reflected else call.args[-1]
    places = [sympy.expand_mul((z + j) / parts) for j in range(parts)]
    if isinstance(call, gamma):
        scale = (2 * pi) ** Rational(1 - parts, 2) * sympy.S(parts) ** (z - Rational(1, 2))
        value = scale * sympy.Mul(*map(gamma, places))
        return pi / (sympy.sin(pi * z) * value) if reflected else value
    order, u = call.args[0], sympy.Dummy(real=True)
    value = sympy.Add(*(polygamma(order, at) for at in places)) / parts ** (order + 1)
    value += sympy.log(parts) if order == 0 else 0
    if reflected:
        wave = (pi * sympy.cos(pi * u) / sympy.sin(pi * u)).diff(u, order).subs(u, z)
        return (-1) ** order * (value + wave)
    return value
