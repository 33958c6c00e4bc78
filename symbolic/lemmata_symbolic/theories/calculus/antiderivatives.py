"""Propose antiderivatives. Nothing here is trusted: `integrals` differentiates each proposal.

A logarithm in a proposal stands for the logarithm of the absolute value.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache
from math import prod

import sympy
from sympy import Dummy, Expr, S, Symbol, cos, exp, log, pi, sin, sqrt
from sympy.core.function import AppliedUndef
from sympy.integrals.manualintegrate import manualintegrate
from sympy.simplify.fu import TR8

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.functions.table import rewritten
from lemmata_symbolic.core.budget import MOST_CALLS, within_budget
from lemmata_symbolic.theories.calculus.facts import Facts, linear

MOST_TERMS = 400
MOST_DEGREE = 60


def proposals(expr: Expr, x: Symbol, facts: Facts) -> Iterator[Expr]:
    """Yield candidates, the cheapest first. `facts` knows the range of `x`."""
    if any(call.has(x) for call in expr.atoms(AppliedUndef)) and not expr.has(sympy.Derivative):
        return
    if _towering(expr, x):
        yield from _exact_derivative(expr, x)
        return
    with suppress(OutOfReach):
        yield _own(elementary(expr), x, facts, depth=2)
    symbols = sorted(expr.free_symbols, key=lambda s: (s != x, sympy.default_sort_key(s)))
    names = {
        s: Symbol(f"p{k}", real=True, positive=facts.strict_sign(s) == 1 or None)
        for k, s in enumerate(symbols)
    }
    for search in (manualintegrate, _integrate):
        if (found := _searched(search, expr.xreplace(names), names.get(x, x))) is not None:
            yield found.xreplace({name: s for s, name in names.items()})


def _towering(expr: Expr, x: Symbol) -> bool:
    """Whether exponentials at several rates stand in an exponent, where a search is long and in vain."""
    exponents = (outer.args[0] for outer in expr.atoms(exp))
    return any(len({inner for inner in exponent.atoms(exp) if inner.has(x)}) > 1 for exponent in exponents)


def _exact_derivative(expr: Expr, x: Symbol) -> Iterator[Expr]:
    """Propose c exp(g), if the integrand is a constant times g' exp(g)."""
    _, exponent, rest = shape(expr, x)
    if rest.has(x) and (slope := exponent.diff(x)) != 0:
        scale = sympy.factor_terms(rest) / sympy.factor_terms(slope)
        if not scale.has(x):
            yield scale * exp(exponent)


@lru_cache(maxsize=256)
def _searched(search: Callable[[Expr, Symbol], Expr], expr: Expr, x: Symbol) -> Expr | None:
    found = within_budget(search, expr, x)
    if found is None or found.has(sympy.Integral, S.ImaginaryUnit):
        return None
    return found.replace(lambda e: isinstance(e, sympy.Piecewise), _generic_case)


def _integrate(expr: Expr, x: Symbol) -> Expr:
    return sympy.integrate(expr, x, meijerg=False, conds="none")


def _generic_case(cases: Expr) -> Expr:
    return next((value for value, when in cases.args if not when.has(sympy.Eq)), cases.args[-1].expr)


def elementary(expr: Expr) -> Expr:
    """Write tangents, hyperbolic functions and the like with sin, cos, exp and log."""
    return expr.replace(lambda e: len(e.args) == 1 and rewritten(e) is not None, rewritten)


def terms_of(expr: Expr, x: Symbol) -> dict[Expr, Expr]:
    """Multiply out what depends on `x` and no more: each such term, with its constant coefficient."""
    if x not in expr.free_symbols:
        return {S.One: expr}
    found: dict[Expr, Expr] = defaultdict(lambda: S.Zero)
    if expr.is_Add:
        for part in expr.args:
            for term, scale in terms_of(part, x).items():
                found[term] += scale
        return found
    if expr.is_Pow and expr.base.is_Add and expr.exp.is_Integer and 1 < expr.exp <= MOST_DEGREE:
        factors = [expr.base] * int(expr.exp)
    elif expr.is_Mul:
        factors = list(expr.args)
    elif isinstance(expr, exp) or (expr.is_Pow and not expr.base.has(x)):
        base, power = expr.as_base_exp()
        parts = terms_of(power, x)
        scale = base ** parts.pop(S.One, S.Zero)
        return {sympy.Mul(*(base ** (c * term) for term, c in parts.items())): scale}
    else:
        return {expr: S.One}
    found[S.One] = S.One
    for factor in factors:
        before, found = found, defaultdict(lambda: S.Zero)
        for term, scale in terms_of(factor, x).items():
            for other, weight in before.items():
                extra, product = (term * other).as_independent(x, as_Add=False)
                found[product] += scale * weight * extra
        if len(found) > MOST_TERMS:
            raise OutOfReach(f"the expression has more than {MOST_TERMS} terms")
    return found


def shape(term: Expr, x: Symbol) -> tuple[Expr, Expr, Expr]:
    """Write a product as x^power exp(exponent) rest."""
    power, exponent, rest = S.Zero, S.Zero, S.One
    for factor in sympy.Mul.make_args(term):
        base, index = factor.as_base_exp()
        if base == x and not index.has(x):
            power += index
        elif index.has(x) and not base.has(x):
            exponent += index * log(base)
        else:
            rest *= factor
    return power, exponent, rest


def quadratic(expr: Expr, x: Symbol) -> tuple[Expr, Expr, Expr] | None:
    """Return the coefficients of x², x and 1, if there are no other terms."""
    terms = terms_of(expr, x)
    if set(terms) <= {x**2, x, S.One}:
        return terms.get(x**2, S.Zero), terms.get(x, S.Zero), terms.get(S.One, S.Zero)
    return None


def waves_of(product: Expr, x: Symbol) -> dict[Expr, Expr] | None:
    """Turn a product of sines and cosines of linear arguments into a sum of single ones."""
    powers = [factor.as_base_exp() for factor in sympy.Mul.make_args(product)]
    if not all(
        isinstance(b, sin | cos) and linear(b.args[0], x) and n.is_Integer and n > 0 for b, n in powers
    ):
        return None
    if sum(n for _, n in powers) > 16:
        return None
    found = {S.One: S.One}
    for wave in (base for base, n in powers for _ in range(n)):
        found = terms_of(sympy.Add(*(scale * TR8(term * wave) for term, scale in found.items())), x)
    return found


def _own(expr: Expr, x: Symbol, facts: Facts, depth: int) -> Expr:
    if expr.is_rational_function(x) and not expr.is_polynomial(x):
        return _rational(expr, x, facts)
    try:
        return sympy.Add(*(scale * _term(term, x, facts, depth) for term, scale in terms_of(expr, x).items()))
    except OutOfReach:
        if not expr.is_Mul:
            raise
        return _substituted(expr, x, facts, depth)


def _term(term: Expr, x: Symbol, facts: Facts, depth: int) -> Expr:
    power, exponent, rest = shape(term, x)
    exponents = quadratic(exponent, x)
    if exponent == 0 and rest == 1:
        return log(x) if facts.zero(power + 1) else x ** (power + 1) / (power + 1)
    if exponents and power.is_Integer and 0 <= power <= MOST_DEGREE:
        curve, rate, shift = map(facts.tidy, exponents)
        if curve != 0 and rest == 1:
            return exp(shift) * _gaussian(int(power), -curve, rate, x, facts)
        waves = {rest: S.One} if rest == 1 else waves_of(rest, x)
        if curve == 0 and waves:
            return exp(shift) * sum(
                scale * _wave(int(power), rate, wave, x, facts) for wave, scale in waves.items()
            )
    if term.is_rational_function(x):
        return _rational(term, x, facts)
    if isinstance(term, sympy.Derivative) and x in term.variables:
        others = list(term.variables)
        others.remove(x)
        return term.expr.diff(*others) if others else term.expr
    with suppress(OutOfReach):
        return _substituted(term, x, facts, depth)
    return _by_parts(term, x, facts, depth)


def _wave(n: int, rate: Expr, wave: Expr, x: Symbol, facts: Facts) -> Expr:
    """Integrate x^n exp(rate x) wave, by parts, where `wave` is 1, a sine or a cosine."""
    speed = S.Zero if wave == 1 else wave.args[0].diff(x)
    if rate == 0 and facts.zero(speed):
        return wave * x ** (n + 1) / (n + 1)
    total = S.Zero
    for k in range(n + 1):
        wave = wave / rate if speed == 0 else sympy.expand_mul(rate * wave - wave.diff(x), deep=False)
        total += (
            (-1) ** k * prod(range(n - k + 1, n + 1)) * x ** (n - k) * wave / _norm(rate, speed) ** (k + 1)
        )
    return total * exp(rate * x)


def _norm(rate: Expr, speed: Expr) -> Expr:
    return S.One if speed == 0 else rate**2 + speed**2


def _gaussian(n: int, p: Expr, q: Expr, x: Symbol, facts: Facts) -> Expr:
    """Integrate x^n exp(-p x² + q x), by 2p I(k+1) = q I(k) + k I(k-1) - x^k exp(-p x² + q x)."""
    # Each I(k) is held as (multiple of I(0), polynomial multiple of the exponential).
    before, now = (S.Zero, S.Zero), (S.One, S.Zero)
    for k in range(n):
        scale, polynomial = (q * a + k * b for a, b in zip(now, before, strict=True))
        before, now = now, (facts.tidy(scale / (2 * p)), facts.tidy((polynomial - x**k) / (2 * p)))
    root = facts.tidy(sqrt(p))
    first = sqrt(pi) / (2 * root) * exp(q**2 / (4 * p)) * sympy.erf(root * x - q / (2 * root))
    return now[0] * first + now[1] * exp(-p * x**2 + q * x)


def _rational(expr: Expr, x: Symbol, facts: Facts) -> Expr:
    """Integrate partial fractions with linear or quadratic denominators."""
    parts = within_budget(sympy.apart, sympy.together(expr), x, calls=8 * MOST_CALLS)
    if parts is None:
        raise OutOfReach("no partial fractions were found")
    total = S.Zero
    for part in sympy.Add.make_args(parts):
        if part.is_polynomial(x):
            total += sympy.Poly(part, x).integrate().as_expr()
            continue
        top, bottom = part.as_numer_denom()
        scale, bottom = sympy.factor(bottom).as_independent(x, as_Add=False)
        base, n = bottom.as_base_exp()
        line, curve = linear(top / scale, x), quadratic(base, x)
        if not (line and curve):
            raise OutOfReach("a denominator has a factor of degree three or more")
        a, b, _ = curve
        outer = log(base) if n == 1 else base ** (1 - n) / (1 - n)
        if a == 0:
            total += top / (scale * b) * outer
        else:
            rest = facts.tidy(line[1] - line[0] * b / (2 * a))
            total += line[0] / (2 * a) * outer + (
                rest * _reciprocal(curve, int(n), x, facts) if rest != 0 else 0
            )
    return total


def _reciprocal(curve: tuple[Expr, Expr, Expr], n: int, x: Symbol, facts: Facts) -> Expr:
    """Integrate (a x² + b x + c)^-n."""
    a, b, c = curve
    gap, slope = sympy.expand(4 * a * c - b**2), 2 * a * x + b
    if n > 1:
        lower = 2 * a * (2 * n - 3) * _reciprocal(curve, n - 1, x, facts)
        return (slope / (a * x**2 + b * x + c) ** (n - 1) + lower) / ((n - 1) * gap)
    if facts.strict_sign(gap) == -1:
        root = sqrt(sympy.factor_terms(-gap))
        return (log(slope - root) - log(slope + root)) / root
    root = sqrt(sympy.factor_terms(gap))
    return 2 * sympy.atan(slope / root) / root


def _substituted(expr: Expr, x: Symbol, facts: Facts, depth: int) -> Expr:
    """Try u = an inner function whose inverse is known, or whose derivative is a factor."""
    if depth:
        u = Dummy("u", real=True)
        for inner, integrand, positive in _changes(expr, x, u):
            if not integrand.has(x):
                with suppress(OutOfReach):
                    found = _own(integrand, u, facts.also(u > 0) if positive else facts, depth - 1)
                    return found.subs(u, inner)
    raise OutOfReach("no substitution helps")


def _changes(expr: Expr, x: Symbol, u: Symbol) -> Iterator[tuple[Expr, Expr, bool]]:
    parts = sorted((p for p in expr.atoms(sympy.Function, sympy.Pow) if p.has(x)), key=sympy.default_sort_key)
    for part in parts:
        line = linear(part.args[0], x)
        if line and part.is_Pow and part.base != x and not part.exp.has(x):
            yield part.base, expr.xreplace({part.base: u}).subs(x, (u - line[1]) / line[0]) / line[0], False
        if line and isinstance(part, log):
            back = (exp(u) - line[1]) / line[0]
            yield part, sympy.powdenest(expr.xreplace({part: u}).subs(x, back) * back.diff(u)), False
        if line and isinstance(part, exp):
            yield (
                part,
                expr.subs(x, (log(u) - line[1]) / line[0]).replace(exp, _expanded) / (line[0] * u),
                True,
            )
    for inner in dict.fromkeys(p for part in parts for p in (part.args[0], part) if p.has(x) and p != x):
        if (slope := inner.diff(x)) != 0:
            yield inner, sympy.factor_terms(expr / slope).subs(inner, u), False
    angles = {wave.args[0] for wave in parts if isinstance(wave, sin | cos)}
    if len(angles) == 1 and (line := linear(angle := angles.pop(), x)):
        squared = expr.subs({sin(angle) ** 2: u**2 / (1 + u**2), cos(angle) ** 2: 1 / (1 + u**2)})
        yield sympy.tan(angle), squared / (line[0] * (1 + u**2)), False
        halved = expr.xreplace({sin(angle): 2 * u / (1 + u**2), cos(angle): (1 - u**2) / (1 + u**2)})
        yield sympy.tan(angle / 2), halved * 2 / (line[0] * (1 + u**2)), False


def _expanded(exponent: Expr) -> Expr:
    return exp(sympy.expand(exponent))


def _by_parts(term: Expr, x: Symbol, facts: Facts, depth: int) -> Expr:
    """Differentiate the one factor that gets simpler, and integrate the rest."""
    for factor in sympy.Mul.make_args(term):
        if depth and isinstance(factor, log | sympy.atan | sympy.erf | sympy.asin | sympy.acos):
            rest = _own(term / factor, x, facts, depth - 1)
            return rest * factor - _own(rest * factor.diff(x), x, facts, depth - 1)
    raise OutOfReach("no rule gives an antiderivative")
