"""The records, and the ways to look one up. A new function is one more record in `FUNCTIONS`."""

import math
from functools import lru_cache
from itertools import combinations
from typing import Any

import sympy
from flint import acb, arb
from sympy import (
    Abs,
    Add,
    Basic,
    E,
    Expr,
    Max,
    Min,
    Mul,
    Rational,
    S,
    Symbol,
    cos,
    cosh,
    exp,
    log,
    oo,
    pi,
    sin,
    sinh,
    sqrt,
)
from sympy.codegen import cfunctions

from lemmata_numeric.functions.complex_balls import cut_from_i, cut_outside, meromorphic, piecewise
from lemmata_numeric.functions.record import Break, Code, Condition, Formula, Function, Tail
from lemmata_numeric.functions.special import SPECIAL
from lemmata_numeric.functions.vector import circular, gammas, gaussian, hyperbolic, product_log


def _ties(*args: Expr) -> list[Break]:
    return [Break("kink", a - b) for a, b in combinations(args, 2)]


def _extreme(head: Any, side: int) -> Formula:
    return lambda a, *rest: (a + (b := head(*rest)) + side * Abs(a - b, evaluate=False)) / 2


FUNCTIONS = (
    Function(
        exp, ("exp",), derivative=exp, sign_of=lambda u: S.One, direction=1, bounds=(0, oo),
        complex_ball=meromorphic(acb.exp), code=Code(),
    ),
    Function(
        log, ("ln", "log"), domain=lambda u: [Condition("positive", u)], derivative=lambda u: 1 / u,
        sign_of=lambda u: u - 1, direction=1,
        complex_ball=cut_outside(acb.log, 0), code=Code(difference=lambda a, b, h: log(1 + h / b)),
    ),
    # The circular functions
    Function(
        sin, ("sin",), "arcsin", derivative=cos, parity=-1, period=2 * pi, bounds=(-1, 1), lipschitz=True,
        complex_ball=meromorphic(acb.sin), code=circular.SIN,
    ),
    Function(
        cos, ("cos",), "arccos", derivative=lambda u: -sin(u),
        parity=1, period=2 * pi, bounds=(-1, 1), lipschitz=True,
        complex_ball=meromorphic(acb.cos), code=circular.COS,
    ),
    Function(
        sympy.tan, ("tan",), "arctan", domain=lambda u: [Condition("nonzero", cos(u))],
        derivative=lambda u: 1 / cos(u) ** 2, rewrite=lambda u: sin(u) / cos(u), parity=-1, period=pi,
        complex_ball=meromorphic(acb.tan), code=circular.TAN,
    ),
    Function(
        sympy.cot, ("cot",), domain=lambda u: [Condition("nonzero", sin(u))],
        derivative=lambda u: -1 / sin(u) ** 2, rewrite=lambda u: cos(u) / sin(u), parity=-1, period=pi,
        complex_ball=meromorphic(acb.cot), code=Code(via=lambda u: cos(u) / sin(u)),
    ),
    Function(
        sympy.sec, ("sec",), domain=lambda u: [Condition("nonzero", cos(u))],
        derivative=lambda u: sin(u) / cos(u) ** 2, rewrite=lambda u: 1 / cos(u), parity=1, period=2 * pi,
        complex_ball=meromorphic(acb.sec), code=Code(via=lambda u: 1 / cos(u)),
    ),
    Function(
        sympy.csc, ("csc",), domain=lambda u: [Condition("nonzero", sin(u))],
        derivative=lambda u: -cos(u) / sin(u) ** 2, rewrite=lambda u: 1 / sin(u), parity=-1, period=2 * pi,
        complex_ball=meromorphic(acb.csc), code=Code(via=lambda u: 1 / sin(u)),
    ),
    Function(
        sympy.asin, ("arcsin",), domain=lambda u: [Condition("nonnegative", 1 - u**2)],
        derivative=lambda u: 1 / sqrt(1 - u**2),
        sign_of=lambda u: u, direction=1, parity=-1, bounds=(-pi / 2, pi / 2),
        complex_ball=cut_outside(acb.asin, -1, 1), code=circular.ASIN,
    ),
    Function(
        sympy.acos, ("arccos",), domain=lambda u: [Condition("nonnegative", 1 - u**2)],
        derivative=lambda u: -1 / sqrt(1 - u**2), rewrite=lambda u: pi / 2 - sympy.asin(u),
        sign_of=lambda u: 1 - u, direction=-1, bounds=(0, pi),
        complex_ball=cut_outside(acb.acos, -1, 1), code=circular.ACOS,
    ),
    Function(
        sympy.atan, ("arctan",), derivative=lambda u: 1 / (1 + u**2),
        sign_of=lambda u: u, direction=1, parity=-1, bounds=(-pi / 2, pi / 2), lipschitz=True,
        tail=Tail(lambda u: -1 / u, lambda k: Rational((-1) ** k, 2 * k + 1)),
        complex_ball=cut_from_i(acb.atan), code=circular.ATAN,
    ),
    Function(
        sympy.atan2, arity=2, domain=lambda y, x: [Condition("nonzero", x**2 + y**2)],
        singular=lambda y, x: [Break("jump", y)], bounds=(-pi, pi), code=circular.ATAN2,
    ),
    # The hyperbolic functions
    Function(
        sinh, ("sinh",), "arsinh", derivative=cosh, rewrite=lambda u: (exp(u) - exp(-u)) / 2,
        sign_of=lambda u: u, direction=1, parity=-1, complex_ball=meromorphic(acb.sinh), code=hyperbolic.SINH,
    ),
    Function(
        cosh, ("cosh",), "arcosh", derivative=sinh, rewrite=lambda u: (exp(u) + exp(-u)) / 2,
        sign_of=lambda u: S.One, parity=1, bounds=(1, oo), complex_ball=meromorphic(acb.cosh), code=hyperbolic.COSH,
    ),
    Function(
        sympy.tanh, ("tanh",), "artanh", derivative=lambda u: 1 / cosh(u) ** 2,
        rewrite=lambda u: 1 - 2 / (exp(2 * u) + 1),
        sign_of=lambda u: u, direction=1, parity=-1, bounds=(-1, 1), lipschitz=True,
        complex_ball=meromorphic(acb.tanh), code=hyperbolic.TANH,
    ),
    Function(
        sympy.coth, ("coth",), domain=lambda u: [Condition("nonzero", u)],
        derivative=lambda u: -1 / sinh(u) ** 2, rewrite=lambda u: 1 + 2 / (exp(2 * u) - 1),
        sign_of=lambda u: u, parity=-1,
        complex_ball=meromorphic(acb.coth), code=Code(via=lambda u: 1 / sympy.tanh(u)),
    ),
    Function(
        sympy.sech, ("sech",), derivative=lambda u: -sinh(u) / cosh(u) ** 2,
        rewrite=lambda u: 2 / (exp(u) + exp(-u)),
        sign_of=lambda u: S.One, parity=1, bounds=(0, 1), lipschitz=True,
        complex_ball=meromorphic(acb.sech), code=Code(via=lambda u: 1 / cosh(u)),
    ),
    Function(
        sympy.csch, ("csch",), domain=lambda u: [Condition("nonzero", u)],
        derivative=lambda u: -cosh(u) / sinh(u) ** 2, rewrite=lambda u: 2 / (exp(u) - exp(-u)),
        sign_of=lambda u: u, parity=-1,
        complex_ball=meromorphic(acb.csch), code=Code(via=lambda u: 1 / sinh(u)),
    ),
    Function(
        sympy.asinh, ("arsinh", "arcsinh"), derivative=lambda u: 1 / sqrt(u**2 + 1),
        rewrite=lambda u: log(u + sqrt(u**2 + 1)), sign_of=lambda u: u, direction=1, parity=-1, lipschitz=True,
        complex_ball=cut_from_i(acb.asinh), code=hyperbolic.ASINH,
    ),
    Function(
        sympy.acosh, ("arcosh", "arccosh"), domain=lambda u: [Condition("nonnegative", u - 1)],
        derivative=lambda u: 1 / sqrt(u**2 - 1), rewrite=lambda u: log(u + sqrt(u**2 - 1)),
        sign_of=lambda u: u - 1, direction=1, bounds=(0, oo), complex_ball=cut_outside(acb.acosh, 1),
        code=hyperbolic.ACOSH,
    ),
    Function(
        sympy.atanh, ("artanh", "arctanh"), domain=lambda u: [Condition("positive", 1 - u**2)],
        derivative=lambda u: 1 / (1 - u**2), rewrite=lambda u: (log(1 + u) - log(1 - u)) / 2,
        sign_of=lambda u: u, direction=1, parity=-1, complex_ball=cut_outside(acb.atanh, -1, 1),
        code=hyperbolic.ATANH,
    ),
    # The special functions
    Function(
        sympy.erf, ("erf",), "erfinv", derivative=lambda u: 2 * exp(-(u**2)) / sqrt(pi),
        sign_of=lambda u: u, direction=1, parity=-1, bounds=(-1, 1), lipschitz=True,
        tail=Tail(  # DLMF 7.12.1
            lambda u: -exp(-(u**2)) / (u * sqrt(pi)),
            lambda k: sympy.factorial2(2 * k - 1) * Rational(-1, 2) ** k,
        ),
        complex_ball=meromorphic(acb.erf), code=gaussian.ERF,
    ),
    Function(
        sympy.erfc, ("erfc",), "erfcinv", derivative=lambda u: -2 * exp(-(u**2)) / sqrt(pi),
        rewrite=lambda u: 1 - sympy.erf(u), sign_of=lambda u: S.One, direction=-1, bounds=(0, 2), lipschitz=True,
        complex_ball=meromorphic(acb.erfc), code=gaussian.ERFC,
    ),
    Function(
        gaussian.erfcx, ("erfcx",), derivative=lambda u: 2 * u * gaussian.erfcx(u) - 2 / sqrt(pi),
        rewrite=lambda u: exp(u**2) * sympy.erfc(u), sign_of=lambda u: S.One, direction=-1, bounds=(0, oo),
        ball=gaussian.erfcx_ball, complex_ball=meromorphic(lambda z: (z * z).exp() * z.erfc()), code=gaussian.ERFCX,
    ),
    Function(
        sympy.erfinv, ("erfinv",), domain=lambda u: [Condition("positive", 1 - u**2)],
        derivative=lambda u: sqrt(pi) * exp(sympy.erfinv(u) ** 2) / 2,
        sign_of=lambda u: u, direction=1, parity=-1, code=gaussian.ERFINV,
    ),
    Function(
        sympy.erfcinv, ("erfcinv",), domain=lambda u: [Condition("positive", u * (2 - u))],
        rewrite=lambda u: sympy.erfinv(1 - u), sign_of=lambda u: 1 - u, direction=-1, code=gaussian.ERFCINV,
    ),
    Function(  # The gamma function and the factorial are read on the positive half-line only.
        sympy.gamma, domain=lambda u: [Condition("positive", u)], positive_where=lambda u: u,
        complex_ball=meromorphic(acb.gamma), code=gammas.GAMMA,
    ),
    Function(
        sympy.factorial, domain=lambda u: [Condition("nonnegative", u)],
        singular=lambda u: [Break("edge", u + 1)], rewrite=lambda u: sympy.gamma(u + 1),
        complex_ball=meromorphic(lambda z: (z + 1).gamma()), code=gammas.FACTORIAL,
        positive_where=lambda u: u + 1, ball=lambda x: (x + 1).gamma(), double=lambda x: math.gamma(x + 1),
    ),
    Function(  # Authors differ at a negative whole n, where identities of Γ fail, unless it is a polynomial.
        sympy.binomial, arity=2, singular=lambda n, k: [Break("edge", n + 1)],
        domain=lambda n, k: (
            [] if (k.is_Integer and k >= 0) or n.is_integer is False else [Condition("positive", n + 1)]
        ),
        rewrite=lambda n, k: sympy.gamma(n + 1) / (sympy.gamma(k + 1) * sympy.gamma(n - k + 1)),
        positive_where=lambda n, k: Min(n + 1, k + 1, n - k + 1, evaluate=False),
        ball=lambda n, k: (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma(), code=gammas.BINOMIAL,
    ),
    Function(  # The principal branch
        sympy.LambertW, ("LambertW",), domain=lambda u: [Condition("nonnegative", 1 + E * u)],
        derivative=lambda u: exp(-sympy.LambertW(u)) / (1 + sympy.LambertW(u)), inverse=lambda w: w * exp(w),
        sign_of=lambda u: u, direction=1, bounds=(-1, oo), complex_ball=cut_outside(acb.lambertw, -0.36787944),
        code=product_log.CODE,
    ),
    *SPECIAL,
    # Kinks and jumps
    Function(
        Abs, singular=lambda u: [Break("kink", u)], derivative=sympy.sign,
        sign_of=lambda u: sympy.Pow(u, 2, evaluate=False), parity=1, bounds=(0, oo), lipschitz=True,
        ball=abs, double=abs, complex_ball=piecewise(acb.real_abs), code=Code(),
    ),
    Function(
        Max, arity=None, singular=_ties, rewrite=_extreme(Max, 1),
        double=max, complex_ball=piecewise(acb.real_max), code=Code(),
    ),
    Function(
        Min, arity=None, singular=_ties, rewrite=_extreme(Min, -1),
        double=min, complex_ball=piecewise(acb.real_min), code=Code(),
    ),
    Function(
        sympy.sign, ("sgn", "sign"), singular=lambda u: [Break("jump", u)], derivative=lambda u: S.Zero,
        sign_of=lambda u: u, parity=-1, bounds=(-1, 1),
        ball=arb.sgn, double=lambda x: (x > 0) - (x < 0), complex_ball=piecewise(acb.real_sgn),
        code=Code(through=lambda u: sympy.Piecewise((1, u > 0), (-1, u < 0), (0, True))),
    ),
    Function(
        sympy.floor, singular=lambda u: [Break("jump", sin(pi * u))], derivative=lambda u: S.Zero,
        complex_ball=piecewise(acb.real_floor), code=Code(),
    ),
    Function(
        sympy.ceiling, singular=lambda u: [Break("jump", sin(pi * u))], derivative=lambda u: S.Zero,
        library="ceil", complex_ball=piecewise(acb.real_ceil),
        code=Code(through=lambda u: -sympy.floor(-u, evaluate=False)),
    ),
)  # fmt: skip

# SymPy's other names for these functions, which a kernel's formula may hold.
ALIASES: dict[Any, Formula] = {
    sympy.sinc: lambda u: sin(u) / u,
    sympy.acot: lambda u: sympy.atan(1 / u),
    sympy.asec: lambda u: sympy.acos(1 / u),
    sympy.acsc: lambda u: sympy.asin(1 / u),
    sympy.acoth: lambda u: sympy.atanh(1 / u),
    sympy.asech: lambda u: sympy.acosh(1 / u),
    sympy.acsch: lambda u: sympy.asinh(1 / u),
    sympy.UnevaluatedExpr: lambda u: u,
    cfunctions.expm1: lambda u: exp(u) - 1,
    cfunctions.log1p: lambda u: log(1 + u),
    sympy.Heaviside: lambda u, middle: sympy.Piecewise((0, u < 0), (1, u > 0), (middle, True)),
    sympy.digamma: lambda u: sympy.polygamma(0, u),
    sympy.trigamma: lambda u: sympy.polygamma(1, u),
}

BY_HEAD = {function.head: function for function in FUNCTIONS}
BY_NAME = {function.name: function for function in FUNCTIONS}
BY_SPELLING = {word: function for function in FUNCTIONS for word in function.spellings}


def record_of(expr: Basic) -> Function | None:
    """Return the record of the function that `expr` applies, if the table has it."""
    found = BY_HEAD.get(type(expr))
    return found if found is not None and found.arity in (None, len(expr.args)) else None


def rewritten(expr: Basic) -> Expr | None:
    """Return an application in more basic functions, or None if it is basic itself, or unknown."""
    found = record_of(expr)
    return found.rewrite(*expr.args) if found and found.rewrite else None


def relations(expr: Basic) -> list[Expr]:
    """Return expressions that are zero wherever `expr` is real, from the inverses of its functions."""
    calls = sorted(expr.atoms(*(f.head for f in FUNCTIONS if f.inverse)), key=sympy.default_sort_key)
    return [f.inverse(call) - call.args[0] for call in calls if (f := record_of(call)) and f.inverse]


@lru_cache(maxsize=8192)
def derivative(expr: Expr, x: Symbol) -> Expr:
    """Differentiate by the sum, product and chain rules. The result is valid away from the breaks of `expr`."""
    if x not in expr.free_symbols:
        return S.Zero
    if (found := record_of(expr)) and found.derivative:
        return found.derivative(*expr.args) * derivative(expr.args[0], x)
    if not (expr.is_Add or expr.is_Mul or expr.is_Pow):
        return S.One if expr == x else expr.diff(x)
    args, slopes = expr.args, [derivative(arg, x) for arg in expr.args]
    if expr.is_Add:
        return Add(*slopes)
    if expr.is_Mul:
        return Add(*(Mul(*args[:i], slope, *args[i + 1 :]) for i, slope in enumerate(slopes) if slope != 0))
    by_base = expr.exp * expr.base ** (expr.exp - 1) * slopes[0]
    return by_base if slopes[1] == 0 else by_base + expr * log(expr.base) * slopes[1]
