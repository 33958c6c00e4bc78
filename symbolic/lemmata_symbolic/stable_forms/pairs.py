"""Two terms of a sum that one library function computes without cancelling."""

from collections.abc import Iterator

import sympy
from sympy import Add, Expr, Mul, default_sort_key

from lemmata_numeric.kernels.functions import Best, Erfc, Expm1

LARGE_POWER = 8


def is_arithmetic(expr: Expr) -> bool:
    return bool(expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer))


def leaves(expr: Expr) -> Iterator[Expr]:
    """Yield the parts that a formula's outermost arithmetic works on."""
    if is_arithmetic(expr):
        for part in expr.args:
            yield from leaves(part)
    else:
        yield expr


def paired(expr: Expr, exponentials: bool = True) -> Expr:
    """Write c e^u - c with expm1, and c ± c erf u with erfc, outside the arguments of functions."""
    if isinstance(expr, sympy.erfc):
        return Erfc(*expr.args)
    if not (is_arithmetic(expr) or isinstance(expr, Best)):
        return expr
    inner = tuple(paired(part, exponentials) for part in expr.args)
    expr = expr if inner == expr.args else expr.func(*inner)
    if not expr.is_Add:
        return expr
    terms = sorted(expr.args, key=default_sort_key)
    for term in list(terms):
        for partner, merged in _merges(term, exponentials):
            if term in terms and partner in terms:
                terms = [other for other in terms if other not in (term, partner)] + [merged]
    return Add(*terms)


def _merges(term: Expr, exponentials: bool) -> list[tuple[Expr, Expr]]:
    """List each term that could pair with this one, and their sum."""
    factors, found = Mul.make_args(term), []

    def without(*gone: Expr) -> Expr:
        return Mul(*(factor for factor in factors if factor not in gone))

    for factor in factors:
        rest = without(factor)
        if isinstance(factor, sympy.erf):
            found += [(rest, rest * Erfc(-factor.args[0])), (-rest, -rest * Erfc(factor.args[0]))]
        elif isinstance(factor, Erfc):
            found += [(-2 * rest, -rest * Erfc(-factor.args[0])), (-rest, -rest * sympy.erf(factor.args[0]))]
        elif exponentials and factor.is_Pow and _acts_as_exponential(*factor.args):
            found.append((-rest, rest * Best(factor - 1, Expm1(factor.exp * sympy.log(factor.base)))))
    growing = [factor for factor in factors if isinstance(factor, sympy.exp)]
    if growing and exponentials:
        rest = without(*growing)
        found.append((-rest, rest * Expm1(Add(*(factor.exp for factor in growing)))))
    return found


def _acts_as_exponential(base: Expr, exponent: Expr) -> bool:
    return not (exponent.is_Integer and abs(exponent) < LARGE_POWER) and not (base.is_number and base < 0)
