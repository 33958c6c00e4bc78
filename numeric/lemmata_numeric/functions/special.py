"""The records of the higher functions. The numbers beside them are those of the DLMF."""

from collections.abc import Callable
from typing import Any

import sympy
from flint import acb, arb
from sympy import Expr, S, besseli, besselj, besselk, bessely, default_sort_key, exp, gamma, pi, sqrt

from lemmata_numeric.functions.complex_balls import cut_outside, meromorphic, undefined
from lemmata_numeric.functions.record import Break, Condition, Function
from lemmata_numeric.functions.vector import gammas

MOST_SHIFTS = 12


class hyp1f1(sympy.Function):
    """Kummer's function M(a, b, z)."""

    nargs = 3
    is_real = True

    @classmethod
    def eval(cls, a: Expr, b: Expr, z: Expr) -> Expr | None:
        return S.One if z == 0 else None

    def fdiff(self, argindex: int = 3) -> Expr:
        a, b, z = self.args
        return a / b * hyp1f1(a + 1, b + 1, z) if argindex == 3 else super().fdiff(argindex)


class hyp2f1(sympy.Function):
    """Gauss's function F(a, b; c; z)."""

    nargs = 4
    is_real = True

    @classmethod
    def eval(cls, a: Expr, b: Expr, c: Expr, z: Expr) -> Expr | None:
        return S.One if z == 0 else None

    def fdiff(self, argindex: int = 4) -> Expr:
        a, b, c, z = self.args
        return a * b / c * hyp2f1(a + 1, b + 1, c + 1, z) if argindex == 4 else super().fdiff(argindex)


class lowerbeta(sympy.Function):
    """The integral of t^(a-1) (1-t)^(b-1) from 0 to x."""

    nargs = 3
    is_real = True

    def fdiff(self, argindex: int = 3) -> Expr:
        a, b, x = self.args
        return x ** (a - 1) * (1 - x) ** (b - 1) if argindex == 3 else super().fdiff(argindex)

    def _eval_evalf(self, prec: int) -> Expr:
        return sympy.betainc(*self.args[:2], 0, self.args[2])._eval_evalf(prec)


def offset(u: Expr) -> int:
    """Return the whole part of the number that is added in `u`, if it is small."""
    whole = int(sympy.floor(sympy.expand_mul(u).as_coeff_Add(rational=True)[0]))
    return whole if abs(whole) <= MOST_SHIFTS else 0


def _positive(*values: Expr) -> list[Condition]:
    return [Condition("positive", value) for value in values]


def _upper_gamma(a: Expr, x: Expr) -> Expr | None:  # 8.8.2
    if offset(a) > 0:
        return (a - 1) * sympy.uppergamma(a - 1, x) + x ** (a - 1) * exp(-x)
    return (sympy.uppergamma(a + 1, x) - x**a * exp(-x)) / a if offset(a) < 0 else None


def _polygamma(n: Expr, x: Expr) -> Expr | None:  # 5.15.5
    if not n.is_Integer or not (shift := offset(x)):
        return None
    step = (-1) ** n * sympy.factorial(n)
    if shift > 0:
        return sympy.polygamma(n, x - 1) + step / (x - 1) ** (n + 1)
    return sympy.polygamma(n, x + 1) - step / x ** (n + 1)


def _polygamma_ball(n: Any, x: Any) -> Any:
    if not (n.is_integer() and n >= 0):
        return arb.nan()
    return x.digamma() if n.is_zero() else acb(x).polygamma(acb(n)).real


def _lower_beta(a: Expr, b: Expr, x: Expr) -> Expr | None:  # 8.17.4, 8.17.20 and 8.17.21
    if a == 1 or b == 1:
        return x**a / a if b == 1 else (1 - (1 - x) ** b) / b
    if default_sort_key(sympy.expand(1 - x)) < default_sort_key(sympy.expand(x)):
        return gamma(a) * gamma(b) / gamma(a + b) - lowerbeta(b, a, sympy.expand(1 - x))
    if offset(a) > 0:
        return ((a - 1) * lowerbeta(a - 1, b, x) - x ** (a - 1) * (1 - x) ** b) / (a + b - 1)
    if offset(b) > 0:
        return ((b - 1) * lowerbeta(a, b - 1, x) + x**a * (1 - x) ** (b - 1)) / (a + b - 1)
    return None


def _kummer(a: Expr, b: Expr, z: Expr) -> Expr | None:  # 13.6.1 and 13.2.39
    if a == 0 or a == b:
        return exp(z) if a == b else S.One
    return exp(z) * hyp1f1(b - a, b, -z) if z.could_extract_minus_sign() else None


def _gauss(a: Expr, b: Expr, c: Expr, z: Expr) -> Expr | None:  # 15.4.20, 15.4.6 and 15.8.1
    if z == 1:
        return gamma(c) * gamma(c - a - b) / (gamma(c - a) * gamma(c - b))
    w = sympy.cancel(z / (z - 1)) if z.is_rational_function() else z / (z - 1)
    z = sympy.cancel(z) if z.is_rational_function() else z
    forms = [(a, b, z, S.Zero), (c - a, c - b, z, c - a - b), (a, c - b, w, -a), (c - a, b, w, -b)]
    if plain := [power for first, second, _, power in forms if 0 in (first, second)]:
        return (1 - z) ** plain[0]
    calls = {hyp2f1(*sorted(pair, key=default_sort_key), c, at): power for *pair, at, power in forms}
    least = min(calls, key=lambda call: default_sort_key(sympy.Tuple(call.args[3], *call.args)))
    return None if least.args[:2] == (a, b) and least.args[3] == z else (1 - z) ** calls[least] * least


def _bessel(head: Any, below: int, middle: int, halves: Callable[[Expr], tuple[Expr, Expr]]) -> Function:
    """f(ν + 1) = below f(ν - 1) + middle (2ν/x) f(ν) (10.6.1, 10.29.1). `halves` are x^½ f at ν = ∓½."""
    library = f"bessel_{head.__name__[-1]}"

    def simpler(order: Expr, x: Expr) -> Expr | None:
        if order in (-S.Half, S.Half):
            return halves(x)[order == S.Half] / sqrt(x)
        if head is besselk and (order.as_coeff_Add()[1] or order).could_extract_minus_sign():
            return head(-order, x)
        shift = offset(order) + (order.is_Rational and order.q == 2)
        if shift > 1:
            return below * head(order - 2, x) + middle * 2 * (order - 1) / x * head(order - 1, x)
        if shift < 0:
            return below * (head(order + 2, x) - middle * 2 * (order + 1) / x * head(order + 1, x))
        if shift == 1 and head is besselk:  # the Wronskians, 10.28.2 and 10.5.2
            return (1 / x - besseli(order, x) * head(order - 1, x)) / besseli(order - 1, x)
        if shift == 1 and head is bessely:
            return (besselj(order, x) * head(order - 1, x) - 2 / (pi * x)) / besselj(order - 1, x)
        return None

    def in_complex_balls(analytic: bool, order: Any, z: Any) -> Any:
        is_entire = head in (besseli, besselj) and order.imag.is_zero() and order.real.is_integer()
        return getattr(z, library)(order) if is_entire or z.real > 0 else undefined()

    return Function(
        head, arity=2, simpler=simpler, ball=lambda order, x: getattr(x, library)(order),
        domain=lambda order, x: [] if order.is_Integer and head in (besseli, besselj) else _positive(x),
        positive_where={besselk: lambda order, x: x, besseli: _beyond_minus_one}.get(head),
        complex_ball=in_complex_balls,
    )  # fmt: skip


def _beyond_minus_one(order: Expr, x: Expr) -> Expr:
    return sympy.Min(order + 1, x, evaluate=False)


def _on_the_right(function: Callable[..., Any]) -> Callable[..., Any]:
    """For a function that is analytic where its last argument has a positive real part."""
    return lambda analytic, *args: function(*args) if args[-1].real > 0 else undefined()


_WAVE = sqrt(2 / pi)

SPECIAL = (
    Function(
        sympy.loggamma, domain=_positive, rewrite=lambda u: sympy.log(gamma(u)), library="lgamma",
        mpmath="loggamma", complex_ball=cut_outside(acb.lgamma, 0), code=gammas.LOGGAMMA,
    ),
    Function(
        gammas.binet, domain=_positive, rewrite=gammas.without_binet, bounds=(0, sympy.oo),
        ball=gammas.binet_ball, code=gammas.BINET,
    ),
    Function(
        sympy.beta, arity=2, domain=_positive, rewrite=lambda a, b: gamma(a) * gamma(b) / gamma(a + b),
        positive_where=lambda a, b: sympy.Min(a, b, evaluate=False),
        ball=lambda a, b: a.gamma() * b.gamma() * (a + b).rgamma(), code=gammas.BETA,
    ),
    Function(
        sympy.uppergamma, arity=2, domain=lambda a, x: _positive(x), simpler=_upper_gamma,
        positive_where=lambda a, x: x, ball=lambda a, x: x.gamma_upper(a), mpmath="gammainc",
        complex_ball=_on_the_right(lambda a, z: z.gamma_upper(a)),
    ),
    Function(
        sympy.lowergamma, arity=2, domain=_positive, rewrite=lambda a, x: gamma(a) - sympy.uppergamma(a, x),
        positive_where=lambda a, x: sympy.Min(a, x, evaluate=False), ball=lambda a, x: x.gamma_lower(a),
        complex_ball=_on_the_right(lambda a, z: z.gamma_lower(a)),
    ),
    Function(
        lowerbeta, arity=3, domain=lambda a, b, x: _positive(a, b, x, 1 - x), simpler=_lower_beta,
        ball=lambda a, b, x: x.beta_lower(a, b),
    ),
    Function(
        sympy.polygamma, arity=2, domain=lambda n, x: _positive(x), simpler=_polygamma, ball=_polygamma_ball,
        complex_ball=_on_the_right(lambda n, z: z.digamma() if n.is_zero() else z.polygamma(n)),
        code=gammas.POLYGAMMA,
    ),
    Function(sympy.zeta, domain=lambda s: [Condition("nonzero", s - 1)], complex_ball=meromorphic(acb.zeta)),
    Function(  # SymPy writes Γ(0, x) as -Ei(-x) or as E₁(x).
        sympy.expint, arity=2, domain=lambda n, x: _positive(x), positive_where=lambda n, x: x,
        simpler=lambda n, x: (
            None if n == 1 else (exp(-x) - x * sympy.expint(n - 1, x)) / (n - 1) if offset(n) > 1 else None
        ),
        ball=lambda n, x: x.expint(n), complex_ball=_on_the_right(lambda n, z: z.expint(n)),
    ),
    Function(
        sympy.Ei, ("Ei",), domain=lambda u: [Condition("nonzero", u)], singular=lambda u: [Break("pole", u)],
        derivative=lambda u: exp(u) / u,
    ),
    _bessel(besselj, -1, 1, lambda x: (_WAVE * sympy.cos(x), _WAVE * sympy.sin(x))),
    _bessel(bessely, -1, 1, lambda x: (_WAVE * sympy.sin(x), -_WAVE * sympy.cos(x))),
    _bessel(besseli, 1, -1, lambda x: (_WAVE * sympy.cosh(x), _WAVE * sympy.sinh(x))),
    _bessel(besselk, 1, 1, lambda x: (exp(-x) / _WAVE, exp(-x) / _WAVE)),
    Function(
        hyp1f1, arity=3, domain=lambda a, b, z: _positive(b), simpler=_kummer,
        ball=lambda a, b, z: z.hypgeom_1f1(a, b), complex_ball=lambda analytic, a, b, z: z.hypgeom_1f1(a, b),
    ),
    Function(
        hyp2f1, arity=4, domain=lambda a, b, c, z: _positive(c, c - a - b if z == 1 else 1 - z), simpler=_gauss,
        ball=lambda a, b, c, z: z.hypgeom_2f1(a, b, c),
    ),
)  # fmt: skip
