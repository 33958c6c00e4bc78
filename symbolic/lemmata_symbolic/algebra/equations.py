"""Solve an equation that is linear in one symbol."""

from typing import Any

import sympy
from sympy import Expr, Symbol

from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.algebra.normal_form import normal_form
from lemmata_symbolic.algebra.tidy import tidy
from lemmata_symbolic.algebra.zero import is_zero
from lemmata_symbolic.core.conversion import adopt
from lemmata_symbolic.core.domain import Domain


class NotLinear(InputError):
    """An equation that is not linear in its unknown, even with denominators cleared."""


def solve_linear(equation: Any, unknown: Symbol) -> Expr:
    """Return the one value of `unknown` that makes an expression zero, or an `Eq` true, in a compact form.

    Once denominators are cleared, exactly one factor may hold the unknown, and linearly. That makes
    the solution unique wherever the other factors do not vanish.
    """
    gap = equation.lhs - equation.rhs if isinstance(equation, sympy.Equality) else equation
    (plain, flags), (name, _) = adopt(gap), adopt(unknown)
    domain = Domain().also(*flags)
    try:
        form = normal_form(plain, domain)
        ring = form.algebra.ring
        factors = [ring.expression(factor) for factor, _ in ring.factors(ring.whole(form.ratio.numerator))[1]]
    except OutOfReach as error:
        raise InputError(f"cannot solve for {unknown}: {error}") from None
    holding = [factor for factor in factors if factor.has(name)]
    if len(holding) != 1 or (slope := holding[0].diff(name)).has(name) or slope == 0:
        raise NotLinear(
            f"cannot solve for {unknown}: with denominators cleared, the equation must be linear in it"
        )
    value = tidy(-holding[0].xreplace({name: 0}) / slope, domain)
    if not is_zero(plain.xreplace({name: value}), domain):
        raise InputError(f"cannot solve for {unknown}: {value} does not satisfy the equation")
    return value.xreplace({adopt(own)[0]: own for own in gap.free_symbols})
