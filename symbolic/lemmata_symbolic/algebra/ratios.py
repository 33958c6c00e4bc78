"""Ratios of FLINT polynomials in named generators, some of which satisfy a relation g^n = p.

Every operation keeps one invariant: at each point where the expression that a ratio stands for
is defined, the denominator is not zero and the ratio has the expression's value.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from math import comb, inf
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx
from sympy import Add, Expr, Mul, Rational

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import rational

Polynomial = Any

MOST_TERMS = 200_000
MOST_PRODUCTS = 20_000_000
HIGHEST_DEGREE = 20_000


class RingFull(Exception):
    """The ring has no room for another generator."""


@dataclass(frozen=True)
class Ratio:
    numerator: Polynomial
    denominator: Polynomial

    @property
    def key(self) -> tuple[str, str]:
        return str(self.numerator), str(self.denominator)

    @property
    def constant(self) -> Rational | None:
        if self.numerator.is_constant() and self.denominator.is_constant():
            return rational(self.numerator.leading_coefficient())
        return None


class Parts(Sequence[Expr]):
    """What each generator stands for. Building a SymPy expression is slow, so it waits until it is needed."""

    def __init__(self) -> None:
        self._makers: list[Callable[[], Expr]] = []
        self._made: dict[int, Expr] = {}

    def append(self, maker: Callable[[], Expr]) -> None:
        self._makers.append(maker)

    def __len__(self) -> int:
        return len(self._makers)

    def __getitem__(self, index: Any) -> Any:
        if index not in self._made:
            self._made[index] = self._makers[index]()
        return self._made[index]


class Ring:
    """Generators are made on demand, up to `size`. `parts[i]` is what generator i stands for."""

    def __init__(self, size: int, most_terms: float = inf) -> None:
        self.context = fmpq_mpoly_ctx.get(("g", size), "degrevlex")
        self.size, self.most_terms = size, most_terms
        self.parts = Parts()
        self.indices: dict[Hashable, int] = {}
        self.relations: dict[int, tuple[int, Polynomial]] = {}
        self.unit = self.context.constant(1)

    def generator(self, key: Hashable, expr: Callable[[], Expr]) -> int:
        if key not in self.indices:
            if len(self.parts) == self.size:
                raise RingFull
            self.parts.append(expr)
            self.indices[key] = len(self.parts) - 1
        return self.indices[key]

    def variable(self, index: int) -> Ratio:
        return self.whole(self.context.gen(index))

    def whole(self, polynomial: Polynomial) -> Ratio:
        return Ratio(polynomial, self.unit)

    def number(self, value: Rational | int) -> Ratio:
        return self.whole(self.context.constant(fmpq(value.numerator, value.denominator)))

    def convert(self, expr: Expr, leaf: Callable[[Expr], Ratio], highest: float = inf) -> Ratio:
        """Return the ratio of the arithmetic in `expr`, up to powers of `highest`. `leaf` gives the rest."""
        if expr.is_Rational:
            return self.number(expr)
        if not expr.is_commutative:
            raise OutOfReach("matrices do not commute")
        if expr.is_Add or expr.is_Mul:
            parts = (self.convert(arg, leaf, highest) for arg in expr.args)
            found = reduce(self.add if expr.is_Add else self.multiply, parts)
        elif expr.is_Pow and expr.exp.is_Integer and abs(expr.exp.p) <= highest:
            found = self.power(self.convert(expr.base, leaf, highest), expr.exp.p)
        else:
            return leaf(expr)
        if len(found.numerator) + len(found.denominator) > self.most_terms:
            raise OutOfReach("the formula is too large to factor")
        return found

    def opaque(self, expr: Expr, key: Hashable = None) -> Ratio:
        """Return the generator that stands for `expr`, or for whatever else has this key."""
        return self.variable(self.generator(expr if key is None else key, lambda: expr))

    def monomial(self, powers: tuple[int, ...]) -> Polynomial:
        return self.context.from_dict({powers: 1})

    def add(self, a: Ratio, b: Ratio) -> Ratio:
        if a.denominator == b.denominator:
            return self.ratio(a.numerator + b.numerator, a.denominator)
        common = a.denominator.gcd(b.denominator)
        for_a, for_b = b.denominator / common, a.denominator / common
        return self.ratio(
            _times(a.numerator, for_a) + _times(b.numerator, for_b), _times(a.denominator, for_a)
        )

    def negate(self, a: Ratio) -> Ratio:
        return Ratio(-a.numerator, a.denominator)

    def multiply(self, *ratios: Ratio) -> Ratio:
        """Multiply first and cancel once, but apply any relations at each step, to keep degrees low."""
        if len(ratios) < 2:
            return ratios[0] if ratios else self.whole(self.unit)
        top, bottom = ratios[0].numerator, ratios[0].denominator
        for a in ratios[1:-1]:
            top, bottom = _times(top, a.numerator), _times(bottom, a.denominator)
            if self.relations or len(top) > 50:
                so_far = self.ratio(top, bottom)
                top, bottom = so_far.numerator, so_far.denominator
        return self.ratio(_times(top, ratios[-1].numerator), _times(bottom, ratios[-1].denominator))

    def power(self, a: Ratio, exponent: int) -> Ratio:
        if exponent == 1:
            return a
        top, bottom = (a.numerator, a.denominator) if exponent >= 0 else (a.denominator, a.numerator)
        size = abs(exponent)
        if (
            size > HIGHEST_DEGREE
            or max(_terms_of_power(top, size), _terms_of_power(bottom, size)) > MOST_TERMS
        ):
            raise OutOfReach(f"a power would have over {MOST_TERMS} terms, or a degree over {HIGHEST_DEGREE}")
        if exponent >= 0 and not self.relations:
            return Ratio(top**size, bottom**size)  # a power of a ratio in lowest terms is in lowest terms
        return self.ratio(top**size, bottom**size)

    def ratio(self, numerator: Polynomial, denominator: Polynomial) -> Ratio:
        """Return the quotient in lowest terms, with the relations applied."""
        for index in sorted(self.relations, reverse=True):
            order, value = self.relations[index]
            root = self.context.gen(index)
            numerator, denominator = (
                _reduce(part, index, root, order, value) for part in (numerator, denominator)
            )
            if not denominator.is_zero() and (held := denominator.term_content().degrees()[index]):
                clear = root ** (order - held)
                numerator, denominator = (
                    _reduce(part * clear, index, root, order, value) for part in (numerator, denominator)
                )
        if denominator.is_one():
            return Ratio(numerator, denominator)
        if denominator.is_zero():
            raise OutOfReach("a denominator is identically zero")
        if not denominator.is_constant():
            if max(numerator.total_degree(), denominator.total_degree()) > HIGHEST_DEGREE:
                raise OutOfReach(f"a polynomial has a degree over {HIGHEST_DEGREE}")
            common = numerator.gcd(denominator)
            if not common.is_one():
                numerator, denominator = numerator / common, denominator / common
        lead = denominator.leading_coefficient()
        return Ratio(numerator, denominator) if lead == 1 else Ratio(numerator / lead, denominator / lead)

    def expression(self, polynomial: Polynomial) -> Expr:
        """Return a polynomial as a SymPy sum in what its generators stand for."""
        return Add(*(rational(value) * self.product(powers) for powers, value in polynomial.terms()))

    def product(self, powers: tuple[int, ...]) -> Expr:
        return Mul(*(self.parts[i] ** int(power) for i, power in enumerate(powers) if power))

    def factors(self, a: Ratio) -> tuple[Rational, list[tuple[Polynomial, int]]]:
        """Return a constant and irreducible polynomials with their powers, whose product is `a`."""
        if max(len(a.numerator), len(a.denominator)) > 3000 or a.numerator.total_degree() > 500:
            raise OutOfReach("a polynomial is too large to factor")
        (above, top), (below, bottom) = (
            _factored(self.context, tuple(part.terms())) for part in (a.numerator, a.denominator)
        )
        return rational(above / below), [(f, int(k)) for f, k in top] + [(f, -int(k)) for f, k in bottom]


@lru_cache(maxsize=4096)
def _factored(context: Any, terms: tuple[Any, ...]) -> tuple[fmpq, list[tuple[Polynomial, int]]]:
    """The same polynomials come again and again. They have no hash, so one is given by its terms."""
    return context.from_dict(dict(terms)).factor()


def _times(a: Polynomial, b: Polynomial) -> Polynomial:
    if len(a) * len(b) > MOST_PRODUCTS or len(product := a * b) > MOST_TERMS:
        raise OutOfReach(f"a product has over {MOST_TERMS} terms")
    return product


def _terms_of_power(polynomial: Polynomial, exponent: int) -> int:
    if len(polynomial) < 2 or exponent < 2:
        return 1
    dense = 1
    for degree in polynomial.degrees():
        dense *= int(degree) * exponent + 1
    return min(dense, comb(len(polynomial) + exponent - 1, exponent)) * (1 + exponent // 500)


def _reduce(
    polynomial: Polynomial, index: int, root: Polynomial, order: int, value: Polynomial
) -> Polynomial:
    while polynomial.degrees()[index] >= order:
        quotient, remainder = divmod(polynomial, root**order)
        polynomial = remainder + _times(quotient, value)
    return polynomial
