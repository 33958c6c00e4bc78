"""The last touches that make a tidied closed form read like a printed one.

Each rewrite only regroups a sum. `tidy` is passed in, so that it works under the caller's assumptions.
"""

from collections import defaultdict
from collections.abc import Callable
from itertools import combinations

from sympy import Add, Expr, Mul, S, exp

from lemmata_symbolic.algebra.tidy import size

Tidy = Callable[[Expr], Expr]

LARGEST = 150
MOST_MERGED = 8
WORTH_A_PRODUCT = 0.8  # a product that hides the terms of a sum must be this much shorter


def shorten(expr: Expr, tidy: Tidy) -> Expr:
    whole = tidy(expr)
    if size(whole) > 4 * LARGEST:
        return whole
    if not whole.has(exp):
        return _by_denominator(whole, tidy)
    forms = [whole]
    if (terms := _by_exponential(whole)) is not None and len(terms) > 1:
        forms.append(Add(*(_coefficient(weight, tidy) * exp(power) for power, weight in terms.items())))
    product, *sums = (
        form.xreplace({each: exp(_coefficient(each.exp, tidy)) for each in form.atoms(exp)}) for form in forms
    )
    return sums[0] if sums and size(product) > WORTH_A_PRODUCT * size(sums[0]) else product


def _coefficient(expr: Expr, tidy: Tidy) -> Expr:
    return _by_denominator(tidy(expr), tidy) if size(expr) > 4 else expr


def _by_denominator(expr: Expr, tidy: Tidy) -> Expr:
    """Try one fraction for each denominator: 2r − (λ − r)²/σ², not (2rσ² − λ² + 2λr − r²)/σ²."""
    sums = [factor for factor in Mul.make_args(expr) if factor.is_Add and size(factor) > 6]
    below = Mul(*(f for f in Mul.make_args(expr) if f.is_Pow and f.exp.is_negative and f.base.is_Symbol))
    if len(sums) != 1 or below == 1 or size(expr) > LARGEST:
        return expr
    below *= expr.as_coeff_Mul()[0]
    like = defaultdict(list)
    for term in Add.make_args(sums[0].expand(power_exp=False, power_base=False, log=False)):
        fraction = term * below
        like[fraction.as_coeff_Mul()[1].as_numer_denom()[1]].append(fraction)
    split = Add(*(tidy(Add(*terms)) for terms in like.values())) * (expr / sums[0] / below)
    return split if size(split) < size(expr) else expr


def _by_exponential(expr: Expr) -> dict[Expr, Expr] | None:
    """Return {exponent: weight} if `expr` is a sum of exponentials, or such a sum times a common factor."""
    sums = [factor for factor in Mul.make_args(expr) if factor.has(exp) and not isinstance(factor, exp)]
    if len(sums) != 1 or not sums[0].is_Add:
        return None
    common = expr / sums[0]
    like: dict[Expr, Expr] = defaultdict(lambda: S.Zero)
    for term in sums[0].args:
        factors = (*Mul.make_args(common), *Mul.make_args(term))
        weight = Mul(*(factor for factor in factors if not isinstance(factor, exp)))
        if weight.has(exp):
            return None
        like[Add(*(factor.exp for factor in factors if isinstance(factor, exp))).expand()] += weight
    return like


def merged_terms(expr: Expr, cancel: Tidy) -> Expr:
    """Join the terms of a sum in pairs, while that makes it shorter."""
    terms = [*Add.make_args(expr)]
    while 1 < len(terms) <= MOST_MERGED:
        sums = {(a, b): cancel(a + b) for a, b in combinations(terms, 2)}
        a, b = min(sums, key=lambda pair: size(sums[pair]) - sum(map(size, pair)))
        if sums[a, b].is_Add or size(sums[a, b]) > size(a) + size(b) - 2:
            break
        terms = [*(term for term in terms if term not in (a, b)), sums[a, b]]
    return Add(*terms)


def with_a_square(expr: Expr, cancel: Tidy) -> Expr:
    """Complete a square in one letter, if that makes a sum shorter: (a − b)² + 4c."""
    forms = [expr]
    for x in sorted(expr.free_symbols, key=str) if expr.is_Add and size(expr) <= LARGEST else ():
        if expr.is_polynomial(x) and (bend := cancel(expr.diff(x, 2) / 2)) != 0 and not bend.has(x):
            square = cancel(expr.diff(x) ** 2 / (4 * bend))
            forms.append(square + cancel(expr - square))
    return min(forms, key=size)
