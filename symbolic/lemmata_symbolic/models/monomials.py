"""An expression as a sum of weights times real powers and exponentials of some variables."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

from sympy import Add, Expr, Mul, S, default_sort_key, exp, log, sift

from lemmata_symbolic.algebra.polynomials import MOST_TERMS, spread
from lemmata_symbolic.core.errors import NotClosed
from lemmata_symbolic.models.context import Context

Monomial = tuple[tuple[Expr, Expr], ...]  # bases and exponents: e^(ax) has the base e^x


def monomials(expr: Expr, variables: Collection[Expr], context: Context) -> dict[Monomial, Expr]:
    """Return the weight of each monomial, with no zeros. Weights and exponents are free of `variables`.

    The base of a real power stays whole, so the sum equals `expr` wherever that is real.
    """
    terms = _walk(expr, tuple(variables), context)
    return {key: short for key, weight in terms.items() if (short := context.cancel(weight)) != 0}


def written(monomial: Monomial) -> Expr:
    powers = (base**power for base, power in monomial if not isinstance(base, exp))
    return Mul(*powers, exp(Add(*(base.exp * power for base, power in monomial if isinstance(base, exp)))))


def total(terms: Mapping[Monomial, Expr]) -> Expr:
    return Add(*(weight * written(key) for key, weight in terms.items()))


def times(first: Monomial, second: Monomial, context: Context, power: int = 1) -> Monomial:
    """Return first · second^power."""
    return _merged([*first, *((base, power * index) for base, index in second)], context)


def collected(expr: Expr, variables: Collection[Expr], context: Context) -> Expr:
    """Return `expr` with one term for each monomial, and short weights."""
    return total({key: context.compact(each) for key, each in monomials(expr, variables, context).items()})


def _merged(powers: Iterable[tuple[Expr, Expr]], context: Context) -> Monomial:
    like = defaultdict(list)
    for base, power in powers:
        like[base].append(power)
    summed = ((base, context.cancel(Add(*each))) for base, each in like.items())
    return tuple(
        sorted((pair for pair in summed if pair[1] != 0), key=lambda pair: default_sort_key(pair[0]))
    )


def _summed(terms: Iterable[tuple[Monomial, Expr]]) -> dict[Monomial, Expr]:
    like = defaultdict(list)
    for key, weight in terms:
        like[key].append(weight)
    return {key: Add(*weights) for key, weights in like.items()}


def _walk(expr: Expr, variables: tuple[Expr, ...], context: Context) -> dict[Monomial, Expr]:
    if not (variables and expr.has_free(*variables)):
        return {(): expr}
    if expr.is_Add:
        return _summed(item for term in expr.args for item in _walk(term, variables, context).items())
    if expr.is_Mul:
        return _product([_walk(factor, variables, context) for factor in expr.args], context)
    if isinstance(expr, exp) or (expr.is_Pow and expr.exp.has_free(*variables)):
        exponent = expr.exp if isinstance(expr, exp) else expr.exp * log(expr.base)
        terms = spread(exponent, variables)
        constant = terms.pop(S.One, S.Zero)
        bases = ((shape.args[0] if isinstance(shape, log) else exp(shape), w) for shape, w in terms.items())
        return {_merged(bases, context): exp(constant)}
    if not expr.is_Pow:
        return {((expr, S.One),): S.One}
    if expr.exp.is_Integer:
        inner = _walk(expr.base, variables, context)
        if expr.exp > 0:
            return _product([inner] * int(expr.exp), context)
        if len(inner) == 1:
            ((key, weight),) = inner.items()
            return {times((), key, context, expr.exp): weight**expr.exp}
    return {_merged([expr.args], context): S.One}


def _product(factors: list[dict[Monomial, Expr]], context: Context) -> dict[Monomial, Expr]:
    terms: dict[Monomial, Expr] = {(): S.One}
    for factor in factors:
        if len(terms) * len(factor) > 10 * MOST_TERMS:
            raise NotClosed(f"multiplying it out would take over {10 * MOST_TERMS} products")
        terms = _summed(
            (times(a, b, context) if a and b else a or b, u * v)
            for a, u in terms.items()
            for b, v in factor.items()
        )
    return terms


def merged(product: Expr) -> Expr:
    """Write the exponentials of a product as one."""
    powers, others = sift(Mul.make_args(product), lambda each: isinstance(each, exp), binary=True)
    return Mul(*others) * exp(Add(*(each.exp for each in powers)))
