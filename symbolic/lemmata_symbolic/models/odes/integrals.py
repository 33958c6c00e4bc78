"""Integrals from zero, in closed form where a quick method finds one, and left standing otherwise."""

from contextlib import suppress
from math import gcd

from sympy import Add, Dummy, Expr, Integral, Mul, Pow, S, Symbol, apart, exp, log

from lemmata_symbolic.algebra.polynomials import degree
from lemmata_symbolic.core.budget import within_budget
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.odes.exponentials import Exponentials, OutsideClass

LARGEST_FRACTION = 400  # operations; partial fractions over symbolic coefficients grow quickly
MOST_CALLS = 1_500_000  # for one decomposition, after which the integral is left standing


def integral(integrand: Expr, s: Symbol, context: Context) -> Expr:
    """Propose the integral of `integrand` from 0 to `s`."""
    sums = Exponentials(s, context)
    for form in (lambda: integrand, lambda: context.tidy(integrand)):
        with suppress(OutsideClass):
            return sums.write(sums.solve(S.Zero, sums.read(form()), S.Zero))
    closed = _of_fraction(integrand, s, context)
    if closed is not None:
        return closed
    inner = Dummy("s", real=True)
    constant, varying = context.compact(integrand).as_independent(s, as_Add=True)
    weight, varying = varying.as_independent(s, as_Add=False)
    return constant * s + weight * Integral(varying.xreplace({s: inner}), (inner, 0, s))


def exponential(exponent: Expr, context: Context) -> Expr:
    """Return e^exponent, with each multiple of a logarithm as a power."""
    logs = [each for each in exponent.atoms(log) if exponent.has_free(each)]
    powers = []
    for each in logs:
        mark = Dummy(real=True)
        power = context.cancel(exponent.xreplace({each: mark}).diff(mark))
        if not power.has(mark):
            powers.append(each.args[0] ** power)
            exponent = exponent.xreplace({each: S.Zero})
    return Mul(*powers) * exp(context.cancel(exponent))


def _of_fraction(integrand: Expr, s: Symbol, context: Context) -> Expr | None:
    """Integrate a rational function of s, or of one exponential of s, whose poles are rational."""
    u, first = Dummy("u", positive=True), S.Zero
    integrand = context.cancel(integrand)
    growing = sorted((each for each in integrand.atoms(exp) if each.has(s)), key=str)
    rate = None
    if growing:
        rates = [context.cancel(each.exp.diff(s)) for each in growing]
        ratios = [context.cancel(each / rates[0]) for each in rates]
        if any(each.has(s) for each in rates) or not all(each.is_Rational for each in ratios):
            return None
        unit = S.One / Mul(*{ratio.q for ratio in ratios})
        rate, first = rates[0] * unit, S.One
        powers = {
            e: exp(e.exp.xreplace({s: S.Zero})) * u ** (k / unit)
            for e, k in zip(growing, ratios, strict=True)
        }
        fraction, step = _in_steps(integrand.xreplace(powers), u, context)
        rate *= step
        fraction /= rate * u
    else:
        fraction = integrand.xreplace({s: u})
    if fraction.has(s) or not fraction.is_rational_function(u) or fraction.count_ops() > LARGEST_FRACTION:
        return None
    value = _by_partial_fractions(context.cancel(fraction), u, first, context)
    if value is None:
        return None
    return value.xreplace({u: s} if rate is None else {log(u): rate * s, u: exp(rate * s)})


def _in_steps(fraction: Expr, u: Symbol, context: Context) -> tuple[Expr, int]:
    """Write a rational function of uᵏ as one of u, for the greatest such k, and return k too."""
    halves = [context.polynomial(half, [u]) for half in context.cancel(fraction).as_numer_denom()]
    if halves[0] is None or halves[1] is None:
        return fraction, 1
    step = gcd(*(degree(monomial) for half in halves if half for monomial in half)) or 1
    top, bottom = (Add(*(c * u ** (degree(m) // step) for m, c in (half or {}).items())) for half in halves)
    return top / bottom, step


def _by_partial_fractions(fraction: Expr, u: Symbol, first: Expr, context: Context) -> Expr | None:
    """Integrate from `first` to u. Each logarithm is of a ratio that is 1 at the lower end."""
    top, bottom = fraction.as_numer_denom()
    for factor in Mul.make_args(bottom):
        base = factor.as_base_exp()[0]
        if base.diff(u).has(u):  # its poles are not rational, so only the rate of its logarithm is covered
            weight = context.cancel(top * base / (bottom * base.diff(u)))
            return None if weight.has(u) else weight * log(base / context.cancel(base.xreplace({u: first})))
    roots = {each: Dummy() for each in fraction.atoms(Pow) if not each.exp.is_Integer}
    parts = within_budget(apart, fraction.xreplace(roots), u, calls=MOST_CALLS)
    if parts is None:
        return None
    parts = parts.xreplace({mark: root for root, mark in roots.items()})
    total = []
    for part in Add.make_args(parts):
        weight, rest = part.as_independent(u, as_Add=False)
        base, power = rest.as_base_exp() if rest.has(u) else (u, S.Zero)
        slope = base.diff(u)
        if slope.has(u) or not power.is_Integer:
            return None
        weight, at_first = context.cancel(weight / slope), base.xreplace({u: first})
        if power == -1:
            total.append(weight * log(base / context.cancel(at_first)))
        else:
            total.append(weight * (base ** (power + 1) - at_first ** (power + 1)) / (power + 1))
    value = Add(*total)
    return None if value.has(S.NaN, S.ComplexInfinity) else value
