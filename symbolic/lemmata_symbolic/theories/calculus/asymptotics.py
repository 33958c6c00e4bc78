"""Asymptotic series in one variable w that tends to infinity, with remainders that are kept.

A monomial is exp(c1 b1 + c2 b2 + ...), with constant ci. Each bi tends to infinity: it is an
iterated logarithm of w (the number k stands for the k-th) or a larger monomial. So w is {1: 1},
log w is {2: 1} and exp(-a w) is {w: -a}. A monomial grows or decays with the sign of the constant
beside its dominant bi. Signs come from the domain, so the order is partial, and a series whose
leading term is not proved to lead has none.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy
from sympy import Expr, S

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.theories.calculus.facts import Facts

Monomial = tuple[tuple[Any, Expr], ...]
ONE: Monomial = ()
W: Monomial = ((1, S.One),)
MOST_PRODUCTS = 20_000


class Imprecise(OutOfReach):
    """The terms that were kept cancel: a longer series may tell."""


@dataclass(frozen=True)
class Series:
    """The sum of `terms`, plus a remainder that is O(the sum of `errors`)."""

    terms: Mapping[Monomial, Expr]
    errors: tuple[Monomial, ...] = ()

    @property
    def monomials(self) -> tuple[Monomial, ...]:
        return (*self.terms, *self.errors)


def constant(value: Any) -> Series:
    return Series({ONE: S(value)} if value != 0 else {})


def as_monomial(basis: Any) -> Monomial:
    return ((basis + 1, S.One),) if isinstance(basis, int) else basis


def as_basis(monomial: Monomial) -> Any:
    if len(monomial) == 1:
        ((basis, power),) = monomial
        if isinstance(basis, int) and basis > 1 and power == 1:
            return basis - 1
    return monomial


class Algebra:
    """The arithmetic of series, keeping `order` terms of each power series."""

    def __init__(self, facts: Facts, order: int) -> None:
        self.facts = facts
        self.order = order
        self._growth: dict[Monomial, int | None] = {ONE: 0}
        self._products = 0

    def monomial(self, parts: Iterable[tuple[Any, Expr]]) -> Monomial:
        powers: dict[Any, Expr] = defaultdict(lambda: S.Zero)
        for basis, power in parts:
            powers[basis] += power
        tidied = ((basis, self.facts.tidy(power)) for basis, power in powers.items())
        return tuple(sorted((pair for pair in tidied if pair[1] != 0), key=_position))

    def raised(self, monomial: Monomial, exponent: Any) -> Monomial:
        return self.monomial((basis, power * exponent) for basis, power in monomial)

    def growth(self, monomial: Monomial) -> int | None:
        """Return 1 if it tends to infinity, -1 if to zero, 0 if it is one, and None if unknown."""
        if monomial not in self._growth:
            signs = {basis: self.facts.strict_sign(power) for basis, power in monomial}
            first_logarithm = sorted(basis for basis in signs if isinstance(basis, int))[:1]
            rivals = [*first_logarithm, *(basis for basis in signs if not isinstance(basis, int))]
            found = {signs[as_basis(top)] for top in self.greatest(map(as_monomial, rivals))}
            self._growth[monomial] = found.pop() if len(found) == 1 else None
        return self._growth[monomial]

    def compare(self, first: Monomial, second: Monomial) -> int | None:
        if first == second:
            return 0
        return self.growth(self.monomial((*first, *((basis, -power) for basis, power in second))))

    def greatest(self, monomials: Iterable[Monomial]) -> tuple[Monomial, ...]:
        """Return those that no other is proved to outgrow."""
        kept: list[Monomial] = []
        for monomial in dict.fromkeys(monomials):
            if not any(self.compare(monomial, other) == -1 for other in kept):
                kept = [other for other in kept if self.compare(other, monomial) != -1] + [monomial]
        return tuple(kept)

    def collect(self, terms: Iterable[tuple[Monomial, Expr]], errors: Iterable[Monomial]) -> Series:
        bounds = self.greatest(errors)
        sums = defaultdict(list)
        for monomial, coefficient in terms:
            sums[monomial].append(coefficient)
        kept = {
            monomial: self.facts.tidy(sympy.Add(*parts))
            for monomial, parts in sums.items()
            if not any(self.compare(monomial, bound) in (0, -1) for bound in bounds)
        }
        return Series({monomial: value for monomial, value in kept.items() if value != 0}, bounds)

    def add(self, *parts: Series) -> Series:
        terms = (term for part in parts for term in part.terms.items())
        return self.collect(terms, (error for part in parts for error in part.errors))

    def times(self, first: Series, second: Series) -> Series:
        self._products += len(first.monomials) * len(second.monomials)
        if self._products > MOST_PRODUCTS:
            raise OutOfReach("the asymptotic series is too long")
        terms = (
            (self.monomial(m + n), a * b) for m, a in first.terms.items() for n, b in second.terms.items()
        )
        errors = (
            self.monomial(error + monomial)
            for one, other in ((first, second), (second, first))
            for error in one.errors
            for monomial in self.greatest(other.monomials)
        )
        return self.collect(terms, errors)

    def scaled(self, series: Series, factor: Any, monomial: Monomial = ONE) -> Series:
        return self.times(series, Series({monomial: S(factor)}))

    def compose(self, coefficients: Sequence[Any], small: Series) -> Series:
        """Return f(small), where f is its Taylor polynomial plus O(the next power) near zero."""
        result = Series({}, (ONE,))
        for coefficient in reversed(coefficients):
            result = self.add(constant(coefficient), self.times(small, result))
        return result

    def purged(self, series: Series) -> Series:
        terms = {m: value for m, value in series.terms.items() if not self.facts.zero(value)}
        return Series(terms, series.errors)

    def leading(self, series: Series) -> tuple[Expr, Monomial, Series]:
        """Write the series as c m (1 + small), with c not zero."""
        terms = dict(series.terms)
        while True:
            tops = self.greatest((*terms, *series.errors))
            vanishing = [top for top in tops if top in terms and self.facts.zero(terms[top])]
            if not vanishing:
                break
            del terms[vanishing[0]]
        if len(tops) != 1 or tops[0] not in terms:
            raise Imprecise("no term is proved to lead")
        (top,) = tops
        value = terms.pop(top)
        self.facts.require_nonzero(value)
        return value, top, self.scaled(Series(terms, series.errors), 1 / value, self.raised(top, -1))

    def sign(self, series: Series) -> int:
        """Return the sign that the series has eventually."""
        value, _, _ = self.leading(series)
        sign = self.facts.strict_sign(value)
        if sign is None:
            raise OutOfReach(f"the sign of {value} is not known")
        return sign

    def split(self, series: Series) -> tuple[Series, Expr, Series]:
        """Return the terms that grow, the constant, and what tends to zero."""
        series = self.purged(series)
        if any(self.growth(error) != -1 for error in series.errors):
            raise Imprecise("the remainder does not tend to zero")
        parts: dict[int | None, dict[Monomial, Expr]] = defaultdict(dict)
        for monomial, value in series.terms.items():
            parts[self.growth(monomial)][monomial] = value
        if parts[None]:
            raise OutOfReach("the domain does not say whether a term grows or decays")
        return Series(parts[1]), parts[0].get(ONE, S.Zero), Series(parts[-1], series.errors)

    def infinite(self, series: Series) -> bool:
        """Whether a leading term is proved to grow."""
        tops = self.greatest(self.purged(series).monomials)
        return len(tops) == 1 and tops[0] in series.terms and self.growth(tops[0]) == 1


def _position(pair: tuple[Any, Expr]) -> tuple[int, str]:
    return (pair[0], "") if isinstance(pair[0], int) else (0, repr(pair[0]))
