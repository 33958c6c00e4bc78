"""One spelling for each expression: exponentials for powers, and logarithms of irreducible factors.

ln(uv) = ln u + ln v and (uv)^p = u^p v^p are used only where each factor has an evident sign.
The result is defined, and has the same value, at every point of the region where the input is.
"""

from functools import lru_cache

import sympy
from sympy import Abs, Add, Expr, Mul, S, exp, log

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.functions import table
from lemmata_symbolic.proof.certificate.algebra import collected, factored, is_exponential
from lemmata_symbolic.proof.certificate.regions import (
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    POSITIVE,
    Fact,
    Region,
)
from lemmata_symbolic.proof.certificate.signs import evident, factor_signs

MOST_BITS = 4000
# The prover's class: arithmetic, and each function that is analytic inside its domain, or is written in others.
FUNCTIONS = (
    *(Add, Mul, sympy.Pow, Abs),
    *(f.head for f in table.FUNCTIONS if f.rewrite or (f.derivative and not f.singular)),
)
_SIGNS = {"nonzero": NONZERO, "nonnegative": NONNEGATIVE, "positive": POSITIVE}


@lru_cache(maxsize=16384)
def rewritten(expr: Expr, region: Region) -> Expr:
    """Return the spelling of `expr` that the rules work on."""
    if expr.is_Atom:
        if not (expr.is_Symbol or expr.is_Rational or expr in (S.Pi, S.Exp1)):
            raise OutOfReach(f"{expr} is not an exact real number")
        if expr.is_Rational and max(abs(expr.p), expr.q).bit_length() > MOST_BITS:
            raise OutOfReach("a number has thousands of digits")
        return expr
    _check_class(expr)
    if (basic := table.rewritten(expr)) is not None:
        return rewritten(basic, region)
    args = [rewritten(arg, region) for arg in expr.args]
    if expr.is_Pow and not args[1].is_Integer:
        return _power(args[0], args[1], region)
    if expr.func is log:
        return _logarithm(args[0], region)
    if expr.func is Abs:
        signs = evident(args[0], region)
        return (
            args[0]
            if signs <= NONNEGATIVE
            else -args[0]
            if signs <= NONPOSITIVE
            else Abs(*args, evaluate=False)
        )
    return expr.func(*args)


def _check_class(expr: Expr, smooth: bool = False) -> None:
    known = expr.func in FUNCTIONS and (not expr.is_Function or table.record_of(expr))
    if not known or (smooth and expr.func is Abs):
        raise OutOfReach(f"{expr.func.__name__} is outside the prover's class")


def _positive_factors(expr: Expr, region: Region) -> list[tuple[Expr, int]]:
    """Split an expression into powers of positive factors. What does not split is the last of them."""
    constant, factors = factored(expr)
    parts, rest = [], sympy.sign(constant)
    for factor in factors:
        signs = factor_signs(factor, region)
        if signs in (POSITIVE, NEGATIVE):
            parts.append((factor.expr * min(signs), factor.power))
            rest *= min(signs) ** abs(factor.power)
        else:
            rest *= factor.expr**factor.power
    if constant != 0:
        parts += [
            (S(prime), int(power)) for prime, power in sympy.factorrat(abs(constant), limit=1000).items()
        ]
    return [*parts, (rest, 1)]


def _logarithm(argument: Expr, region: Region) -> Expr:
    def of(factor: Expr) -> Expr:
        if is_exponential(factor):
            return factor.as_base_exp()[1]
        if factor.is_Pow and evident(factor.base, region) == POSITIVE:
            return factor.exp * _logarithm(factor.base, region)
        return log(factor)

    return Add(*(power * of(factor) for factor, power in _positive_factors(argument, region)))


def _power(base: Expr, exponent: Expr, region: Region) -> Expr:
    if exponent.is_Rational:
        return Mul(*(_root(f, power * exponent, region) for f, power in _positive_factors(base, region)))
    if evident(base, region) == POSITIVE:
        return exp(exponent * _logarithm(base, region))
    return S.Zero if collected(base) == 0 and evident(exponent, region) == POSITIVE else base**exponent


def _root(base: Expr, exponent: Expr, region: Region) -> Expr:
    if is_exponential(base):
        return exp(base.as_base_exp()[1] * exponent)
    if base.is_Pow and evident(base.base, region) <= NONNEGATIVE:
        return base.base ** (base.exp * exponent)
    return base**exponent


def requirements(expr: Expr, region: Region, smooth: bool = False) -> list[Fact]:
    """Return the signs that make `expr` defined on `region`, or with `smooth`, infinitely differentiable."""
    if expr.args:
        _check_class(expr, smooth)
    needs = [fact for arg in expr.args for fact in requirements(arg, region, smooth)]
    if (basic := table.rewritten(expr)) is not None:
        needs += requirements(basic, region, smooth)
    elif record := table.record_of(expr):
        for kind, gauge in record.domain(*expr.args):
            needs.append((gauge, POSITIVE if smooth and kind == "nonnegative" else _SIGNS[kind]))
    elif expr.is_Pow and not expr.exp.is_Integer:
        may_vanish = not smooth and evident(rewritten(expr.exp, region), region) == POSITIVE
        needs.append((expr.base, NONNEGATIVE if may_vanish else POSITIVE))
    elif expr.is_Pow and expr.exp < 0:
        needs.append((expr.base, NONZERO))
    return list(dict.fromkeys(needs))
