"""Write a polynomial in nested, factored form, which has fewer operations and less cancellation."""

from itertools import combinations

from sympy import Add, Expr, Mul

from lemmata_numeric.evaluation.balls import rational
from lemmata_symbolic.algebra.ratios import Polynomial, Ring


def nested(polynomial: Polynomial, ring: Ring, first: frozenset[int] = frozenset()) -> Expr:
    """Apply Horner's rule in the commonest generator, those in `first` before others, factoring each part."""
    return _product(polynomial, ring, first, {})


def _product(polynomial: Polynomial, ring: Ring, first: frozenset[int], meant: dict[int, Expr]) -> Expr:
    if len(polynomial) <= 1:
        return _plain(polynomial, ring, meant)
    constant, factors = polynomial.factor()
    return Mul(rational(constant), *(_sum(factor, ring, first, meant) ** int(k) for factor, k in factors))


def _sum(polynomial: Polynomial, ring: Ring, first: frozenset[int], meant: dict[int, Expr]) -> Expr:
    if len(polynomial) <= 2:
        return _plain(polynomial, ring, meant)
    present = [index for index, degree in enumerate(polynomial.degrees()) if degree]
    slopes = {i: polynomial.derivative(i) for i in present if ring.parts[i].is_Symbol and i not in meant}
    for i, j in combinations(slopes, 2):
        # A polynomial in T - t alone keeps that difference, which is exact in floating point.
        if (slopes[i] + slopes[j]).is_zero():
            difference = {**meant, i: ring.parts[i] - ring.parts[j]}
            return _sum(polynomial.subs({j: 0}), ring, first, difference)
    monomials = polynomial.monoms()
    index = max(present, key=lambda i: (i in first, sum(1 for powers in monomials if powers[i])))
    generator = ring.context.gen(index)
    quotient, remainder = divmod(polynomial, generator)
    return _product(quotient * generator, ring, first, meant) + _product(remainder, ring, first, meant)


def _plain(polynomial: Polynomial, ring: Ring, meant: dict[int, Expr]) -> Expr:
    return Add(
        *(
            Mul(
                rational(value),
                *(meant.get(i, ring.parts[i]) ** int(k) for i, k in enumerate(powers) if k),
            )
            for powers, value in polynomial.terms()
        )
    )
