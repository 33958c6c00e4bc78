"""Compact forms, as a person would want to read them."""

from collections import defaultdict
from functools import lru_cache

import sympy
from sympy import Add, Expr, Mul, S

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.algebra.elementary import Elementary
from lemmata_symbolic.algebra.factors import factored
from lemmata_symbolic.algebra.normal_form import normal_form
from lemmata_symbolic.algebra.ratios import Polynomial, Ratio
from lemmata_symbolic.algebra.zero import EVERYWHERE, where_real
from lemmata_symbolic.core.domain import Domain

MOST_TERMS = 400


def tidy(expr: Expr, domain: Domain = EVERYWHERE) -> Expr:
    """Return the shortest of a few cancelled forms that equal `expr` wherever it is real.

    `expr` itself is kept only where it is much shorter than all of them.
    """
    return _tidy(sympy.sympify(expr, strict=True), domain)


@lru_cache(maxsize=4096)
def _tidy(expr: Expr, domain: Domain) -> Expr:
    if expr.is_Atom:
        return expr
    try:
        form = normal_form(expr, where_real(expr, domain))
        if form.ratio.numerator.is_zero():
            return S.Zero
        if len(form.ratio.numerator) > MOST_TERMS:
            return expr
        writer = _Writer(form.algebra)
        best = min(writer.as_product(form.ratio), writer.as_sum(form.ratio), key=size)
    except OutOfReach:
        return expr
    return expr if 1.25 * size(expr) < size(best) else best


def size(expr: sympy.Basic) -> int:
    """Count the symbols, numbers and functions that it takes to write `expr`."""
    if expr.is_Pow and expr.exp == -1:
        return size(expr.base)
    own = 0 if expr.is_Mul or expr.is_Pow or expr is S.NegativeOne else 1
    return own + sum(map(size, expr.args))


def for_reading(expr: Expr, domain: Domain = EVERYWHERE) -> Expr:
    """Return `tidy`'s form, or a plain sum over the exponentials if there are several and it is not much longer."""
    short = tidy(expr, domain)
    try:
        form = normal_form(short, where_real(short, domain))
        spread = (
            _Writer(form.algebra).as_sum(form.ratio) if len(form.ratio.numerator) <= MOST_TERMS else short
        )
    except OutOfReach:
        return short
    return spread if len(short.atoms(sympy.exp)) > 2 and size(spread) <= 1.4 * size(short) else short


@lru_cache(maxsize=4096)
def as_product(expr: Expr, domain: Domain = EVERYWHERE) -> Expr:
    """Return `expr` as a product of powers of irreducible factors, or unchanged if that is out of reach."""
    if expr.has(sympy.binomial):  # its zeros would turn into poles of a denominator
        return expr
    try:
        form = normal_form(expr, where_real(expr, domain))
        return (
            _Writer(form.algebra).as_product(form.ratio) if len(form.ratio.numerator) <= MOST_TERMS else expr
        )
    except OutOfReach:
        return expr


def cancelled(expr: Expr, domain: Domain = EVERYWHERE) -> tuple[Expr, ...]:
    """Return the irreducible factors of the denominator that `expr` keeps once all is cancelled."""
    try:
        form = normal_form(expr, where_real(expr, domain))
        ring = form.algebra.ring
        return tuple(ring.expression(f) for f, _ in ring.factors(ring.whole(form.ratio.denominator))[1])
    except OutOfReach:
        return ()


class _Writer:
    """Writes a ratio with each term's exponentials merged into one."""

    def __init__(self, algebra: Elementary) -> None:
        self.algebra, self.ring = algebra, algebra.ring

    def as_product(self, ratio: Ratio) -> Expr:
        constant, factors = self.ring.factors(ratio)
        powers, parts = [0] * self.ring.size, []
        for factor, power in factors:
            if len(factor) == 1:
                powers = [a + power * b for a, b in zip(powers, factor.monomial(0), strict=True)]
                continue
            shift, written = min(self.shifted(factor), key=lambda pair: size(pair[1]))
            powers = [a + power * b for a, b in zip(powers, shift, strict=True)]
            parts.append(written**power)
        return Mul(constant, self.monomial(powers), *parts)

    def as_sum(self, ratio: Ratio) -> Expr:
        content = ratio.denominator.term_content()
        shift, _ = self.split(content.monomial(0))
        rest = ratio.denominator / self.ring.monomial(shift)
        terms = []
        for powers, coefficient in self.groups(ratio.numerator).items():
            exponential = self.monomial([a - b for a, b in zip(powers, shift, strict=True)])
            terms.append(self.coefficient(self.ring.ratio(coefficient, rest)) * exponential)
        return Add(*terms)

    def shifted(self, factor: Polynomial) -> list[tuple[tuple[int, ...], Expr]]:
        """Write a sum in each way that divides it by one of its own exponentials, or by none."""
        groups = self.groups(factor)
        coefficients = {powers: self.coefficient(self.ring.whole(value)) for powers, value in groups.items()}
        ways = []
        for shift in dict.fromkeys([(0,) * self.ring.size, *list(groups)[:6]]):
            terms = (
                value * self.monomial([a - b for a, b in zip(powers, shift, strict=True)])
                for powers, value in coefficients.items()
            )
            ways.append((shift, Add(*terms)))
        return ways

    def coefficient(self, ratio: Ratio) -> Expr:
        """Write a ratio factored, or gathered by the powers of one generator, whichever is shorter."""
        constant, factors = self.ring.factors(ratio)
        return Mul(constant, *(self.gathered(factor) ** power for factor, power in factors))

    def gathered(self, polynomial: Polynomial) -> Expr:
        ring = self.ring
        plain = ring.expression(polynomial)
        if len(polynomial) < 3:
            return plain
        monomials = polynomial.monoms()
        index = max(range(len(ring.parts)), key=lambda i: sum(1 for powers in monomials if powers[i]))
        quotient, remainder = divmod(polynomial, ring.context.gen(index))
        if len(quotient) < 2 or remainder.is_zero():
            return plain
        parts = (
            self.coefficient(ring.whole(quotient)) * ring.parts[index],
            self.coefficient(ring.whole(remainder)),
        )
        return min(plain, Add(*parts), key=size)

    def split(self, powers: tuple[int, ...]) -> tuple[tuple[int, ...], tuple[int, ...]]:
        exponential = tuple(int(p) if i in self.algebra.exponents else 0 for i, p in enumerate(powers))
        return exponential, tuple(int(a) - b for a, b in zip(powers, exponential, strict=True))

    def groups(self, polynomial: Polynomial) -> dict[tuple[int, ...], Polynomial]:
        groups: dict[tuple[int, ...], Polynomial] = defaultdict(int)
        for powers, value in polynomial.terms():
            exponential, rest = self.split(powers)
            groups[exponential] += value * self.ring.monomial(rest)
        return groups

    def monomial(self, powers: list[int]) -> Expr:
        ring, exponents = self.ring, self.algebra.exponents
        exponent = ring.number(0)
        for index, unit in exponents.items():
            if powers[index]:
                exponent = ring.add(exponent, ring.multiply(unit, ring.number(int(powers[index]))))
        product = ring.product(self.split(tuple(powers))[1])
        for index in self.algebra.logarithms:
            share, rest = divmod(exponent.numerator, ring.context.gen(index))
            if not share.is_zero():
                product *= ring.parts[index].args[0] ** factored(
                    ring, ring.ratio(share, exponent.denominator)
                )
                exponent = ring.ratio(rest, exponent.denominator)
        return product if exponent.numerator.is_zero() else product * sympy.exp(self.coefficient(exponent))
