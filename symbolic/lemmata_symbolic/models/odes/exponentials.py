"""Sums of terms c·sⁿ·e^(μs + ν): the class in which linear ODEs with constant coefficients stay."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from math import perm
from typing import NamedTuple

from sympy import Add, Expr, I, S, Symbol, cos, cosh, exp, log, sin, sinh

from lemmata_symbolic.core.binders import diff
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.unknowns import value_at


class Term(NamedTuple):
    """coefficient · s^degree · exp(rate·s + offset)."""

    coefficient: Expr
    degree: int = 0
    rate: Expr = S.Zero
    offset: Expr = S.Zero


Terms = list[Term]


class OutsideClass(Exception):
    """The expression is not such a sum."""


@dataclass(frozen=True)
class Exponentials:
    """Arithmetic on such sums in the variable `s`. Coefficients are cancelled only by `reduced`."""

    s: Symbol
    context: Context

    def read(self, expr: Expr) -> Terms:
        if expr == self.s:
            return [Term(S.One, 1)]
        if not expr.has(self.s, exp):
            return [Term(expr)]
        try:
            return self._read_compound(expr)
        except OutsideClass:
            if expr.has(self.s):
                raise
            return [Term(expr)]

    def _read_compound(self, expr: Expr) -> Terms:
        if expr.is_Add:
            return self.merged(term for part in expr.args for term in self.read(part))
        if expr.is_Mul:
            return self.product(self.read(part) for part in expr.args)
        if isinstance(expr, exp):
            rate = self.context.cancel(diff(expr.exp, self.s))
            if rate.has(self.s):
                raise OutsideClass
            return [Term(S.One, 0, rate, self.context.cancel(value_at(expr.exp, self.s, S.Zero)))]
        if isinstance(expr, sin | cos | sinh | cosh):
            return self.read(expr.rewrite(exp))
        if expr.is_Pow:
            return self._power(expr.base, expr.exp)
        raise OutsideClass

    def _power(self, base: Expr, power: Expr) -> Terms:
        if power.has(self.s):
            return self.read(exp(power * log(base), evaluate=False))
        terms = self.read(base)
        if power.is_Integer and power > 0:
            return self.product([terms] * int(power))
        if len(terms) > 1:
            terms = self.reduced(terms)
        if len(terms) != 1 or terms[0].degree:
            raise OutsideClass
        return [Term(terms[0].coefficient ** power, 0, terms[0].rate * power, terms[0].offset * power)]

    def product(self, factors: Iterable[Terms]) -> Terms:
        result = [Term(S.One)]
        for factor in factors:
            result = self.merged(
                Term(a.coefficient * b.coefficient, a.degree + b.degree, a.rate + b.rate, a.offset + b.offset)
                for a in result
                for b in factor
            )
        return result

    def merged(self, terms: Iterable[Term]) -> Terms:
        like: dict[tuple[int, Expr, Expr], list[Expr]] = defaultdict(list)
        cancel = self.context.cancel
        for term in terms:
            like[term.degree, cancel(term.rate), cancel(term.offset)].append(term.coefficient)
        return [Term(Add(*coefficients), *key) for key, coefficients in like.items()]

    def reduced(self, terms: Iterable[Term]) -> Terms:
        cancelled = (
            term._replace(coefficient=self.context.cancel(term.coefficient)) for term in self.merged(terms)
        )
        return [term for term in cancelled if term.coefficient != 0]

    def solve(self, rate: Expr, forcing: Terms, start: Expr) -> Terms:
        """Return the y with y′ = rate·y + forcing and y(0) = start.

        With g = μ − rate, a term c·sⁿ·e^(μs) contributes c·e^(μs)·Σⱼ (−1)ʲ n!/(n−j)! s^(n−j)/g^(j+1),
        or c·s^(n+1)·e^(μs)/(n+1) where g is identically zero.
        """
        particular = []
        for coefficient, degree, own, offset in forcing:
            gap = self.context.cancel(own - rate)
            if gap == 0:
                particular.append(Term(coefficient / (degree + 1), degree + 1, own, offset))
                continue
            for j in range(degree + 1):
                weight = (-1) ** j * perm(degree, j) / gap ** (j + 1)
                particular.append(Term(coefficient * weight, degree - j, own, offset))
        missing = self.read(start) + [
            t._replace(coefficient=-t.coefficient) for t in particular if not t.degree
        ]
        return self.reduced(particular + [term._replace(rate=rate) for term in missing])

    def write(self, terms: Terms) -> Expr:
        """Return the sum's real part, which is all of it: complex rates come in conjugate pairs."""
        return Add(*(self._real_part(term) * self.s**term.degree for term in terms))

    def _real_part(self, term: Term) -> Expr:
        exponent = term.rate * self.s + term.offset
        if not (exponent.has(I) or term.coefficient.has(I)):
            return term.coefficient * exp(exponent)
        (growth, angle), (real, imaginary) = _parts(exponent), _parts(term.coefficient)
        return exp(growth) * (real * cos(angle) - imaginary * sin(angle))


def _parts(value: Expr) -> tuple[Expr, Expr]:
    """Real and imaginary parts, where everything but i itself is real."""
    conjugate = value.xreplace({I: -I})
    (top, bottom), (_, other) = value.as_numer_denom(), conjugate.as_numer_denom()
    if bottom.has(I):
        top, bottom = top * other, (bottom * other).expand()
    top = top.expand()
    return top.coeff(I, 0) / bottom, top.coeff(I, 1) / bottom
