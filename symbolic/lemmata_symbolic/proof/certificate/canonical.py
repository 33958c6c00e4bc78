"""One spelling for each expression: exponentials for powers, and logarithms of irreducible factors.

ln(uv) = ln u + ln v and (uv)^p = u^p v^p are used only where each factor has an evident sign.
The result is defined, and has the same value, at every point of the region where the input is.
"""

from collections.abc import Callable
from functools import lru_cache

import sympy
from sympy import Abs, Add, Expr, Mul, S, exp, log

from lemmata_numeric.errors import OutOfReach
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

_SPELLED_OUT: dict[type, Callable[..., Expr]] = {
    sympy.sinh: lambda x: (exp(x) - exp(-x)) / 2,
    sympy.cosh: lambda x: (exp(x) + exp(-x)) / 2,
    sympy.tanh: lambda x: 1 - 2 / (exp(2 * x) + 1),
    sympy.coth: lambda x: 1 + 2 / (exp(2 * x) - 1),
    sympy.sech: lambda x: 2 / (exp(x) + exp(-x)),
    sympy.csch: lambda x: 2 / (exp(x) - exp(-x)),
    sympy.asinh: lambda x: log(x + sympy.sqrt(x**2 + 1)),
    sympy.atanh: lambda x: (log(1 + x) - log(1 - x)) / 2,
    sympy.tan: lambda x: sympy.sin(x) / sympy.cos(x),
    sympy.erfc: lambda x: 1 - sympy.erf(x),
    sympy.Max: lambda x, *rest: (x + (y := sympy.Max(*rest)) + Abs(x - y, evaluate=False)) / 2,
    sympy.Min: lambda x, *rest: (x + (y := sympy.Min(*rest)) - Abs(x - y, evaluate=False)) / 2,
}
_SMOOTH = (Add, Mul, exp, sympy.sin, sympy.cos, sympy.atan, sympy.erf)
MOST_BITS = 4000
FUNCTIONS = (*_SMOOTH, *_SPELLED_OUT, sympy.Pow, log, Abs)


@lru_cache(maxsize=16384)
def rewritten(expr: Expr, region: Region) -> Expr:
    """Return the spelling of `expr` that the rules work on."""
    if expr.is_Atom:
        if not (expr.is_Symbol or expr.is_Rational or expr in (S.Pi, S.Exp1)):
            raise OutOfReach(f"{expr} is not an exact real number")
        if expr.is_Rational and max(abs(expr.p), expr.q).bit_length() > MOST_BITS:
            raise OutOfReach("a number has thousands of digits")
        return expr
    if expr.func not in FUNCTIONS:
        raise OutOfReach(f"{expr.func.__name__} is outside the prover's class")
    if expr.func in _SPELLED_OUT:
        return rewritten(_SPELLED_OUT[expr.func](*expr.args), region)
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
    if expr.func in _SPELLED_OUT:
        inner = [fact for arg in expr.args for fact in requirements(arg, region, smooth)]
        return inner + requirements(_SPELLED_OUT[expr.func](*expr.args), region, smooth)
    if expr.args and (expr.func not in FUNCTIONS or (smooth and expr.func is Abs)):
        raise OutOfReach(f"{expr.func.__name__} is outside the prover's class")
    needs = [fact for arg in expr.args for fact in requirements(arg, region, smooth)]
    if expr.func is log:
        needs.append((expr.args[0], POSITIVE))
    elif expr.is_Pow and not expr.exp.is_Integer:
        may_vanish = not smooth and evident(rewritten(expr.exp, region), region) == POSITIVE
        needs.append((expr.base, NONNEGATIVE if may_vanish else POSITIVE))
    elif expr.is_Pow and expr.exp < 0:
        needs.append((expr.base, NONZERO))
    return list(dict.fromkeys(needs))
