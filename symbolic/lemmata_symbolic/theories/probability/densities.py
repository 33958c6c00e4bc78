"""Means under a named law, as the integral or the sum against its density."""

from collections.abc import Set

import sympy
from sympy import Dummy, Expr, Mul, S, oo

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.algebra.signs import sign
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.laws import Distribution, distribution_of
from lemmata_symbolic.theories.calculus.facts import linear
from lemmata_symbolic.theories.probability.averager import Averager
from lemmata_symbolic.theories.probability.indicators import (
    Above,
    AtLeast,
    Indicator,
    Same,
    as_cases,
    indicator,
)
from lemmata_symbolic.theories.probability.terms import split


def against(product: Expr, leaf: Expr, law: Distribution, means: Averager, domain: Domain) -> Expr:
    """Return the mean of a function of one variable. An indicator that only moves an end does just that."""
    x = Dummy("k" if law.is_discrete else "x", real=True)
    ends, factors, weight = [law.low, law.high], [], S.One
    for factor in Mul.make_args(product.xreplace({leaf: x})):
        line = linear(factor.args[0], x) if isinstance(factor, Indicator) else None
        side = {"+": 1, "-": -1}.get(sign(line[0], domain) or "") if line else None
        if line is None or side is None:
            factors.append(factor)
            continue
        root = -line[1] / line[0]
        if isinstance(factor, Same) and not law.is_discrete:
            return S.Zero
        if law.is_discrete and not domain.is_integer(root):
            raise OutOfReach(f"{root} is not known to be a whole number")
        if isinstance(factor, Same):
            inside = (
                indicator(AtLeast, gap, domain)
                for gap in (root - law.low, law.high - root)
                if not gap.has(oo)
            )
            return Mul(*inside) * (product.xreplace({leaf: x}) / factor * law.density(x)).xreplace({x: root})
        cut = root + side * (law.is_discrete and isinstance(factor, Above))
        ends[side < 0] = _inner(ends[side < 0], cut, side < 0, domain)
    low, high = ends
    if low != law.low or high != law.high:
        room = high - low + int(law.is_discrete)
        if not room.has(S.Infinity, S.NegativeInfinity) and sign(room, domain) not in ("+", "0+", "0"):
            weight = indicator(Above, room, domain)
            domain = domain.also(room > 0)
    if weight == 0 or domain.is_empty:
        return S.Zero
    body = as_cases(Mul(*factors)) * law.density(x)
    total = (sympy.Sum if law.is_discrete else sympy.Integral)(body, (x, low, high))
    return weight * means.closed(total, domain)


def _inner(end: Expr, cut: Expr, upper: int, domain: Domain) -> Expr:
    if end.is_infinite or (order := sign((end - cut) * (1 if upper else -1), domain)) in ("+", "0+", "0"):
        return cut
    return end if order else (sympy.Min if upper else sympy.Max)(end, cut)


def greatest(
    term: Expr, leaf: Expr, count: Expr, named: Expr, means: Averager, domain: Domain
) -> tuple[Expr, Distribution]:
    """Return the side, 1 or -1, and the law of the greatest or the least of `count` independent terms."""
    law, side = distribution_of(named), term / leaf
    if side not in (1, -1) or law.is_discrete or sign(count, domain) != "+":
        raise OutOfReach("only the extreme of a sample from a density is covered")
    x, y = Dummy("x", real=True), Dummy("y", real=True)
    ends = (law.low, y) if side == 1 else (y, law.high)
    share = means.closed(sympy.Integral(law.density(x), (x, *ends)), domain.also(y > law.low, y < law.high))
    density = count * share ** (count - 1) * law.density(y)
    return side, law._replace(density=lambda at: density.subs(y, at))


def of_independent_terms(product: Expr, name: str, means: Averager, domain: Domain) -> Expr:
    """Average over terms of a sequence, by cases on which of their indices are equal."""
    space = means.space

    def by_cases(expr: Expr, distinct: list[Expr], rest: list[Expr]) -> Expr:
        if not rest:
            return _of_distinct(expr, distinct, means, domain)
        term, *later = rest
        total, apart = S.Zero, S.One
        for other in distinct:
            if (same := indicator(Same, term.args[0] - other.args[0], domain)) != 0:
                total += same * by_cases(expr.xreplace({term: other}), distinct, later)
                apart -= same
        return total + (apart * by_cases(expr, [*distinct, term], later) if apart != 0 else 0)

    terms = space.leaves(product, {name})
    if len(terms) > 4 and not all(term.args[0].is_Integer for term in terms):
        raise OutOfReach("a product of more than four terms of a sequence")
    return by_cases(product, [], terms)


def _of_distinct(expr: Expr, terms: list[Expr], means: Averager, domain: Domain) -> Expr:
    space = means.space
    if space.law_of(terms[0]) is not None:
        parts = {term: space.part(term.name, space.law_of(term)) for term in terms}
        within = domain.also(*space.supports(parts.values()))
        return means.mean(expr.xreplace(parts), {part.name for part in parts.values()}, within)
    total, names = S.Zero, {terms[0].name}
    for shape, weight in split(expr, lambda part: bool(space.sources(part) & names), domain).items():
        total += weight * _factor_by_factor(shape, names, means, domain)
    return total


def _factor_by_factor(product: Expr, names: Set[str], means: Averager, domain: Domain) -> Expr:
    groups: dict[tuple[Expr, ...], Expr] = {}
    for factor in Mul.make_args(product):
        terms = tuple(means.space.leaves(factor, names))
        groups[terms] = groups.get(terms, S.One) * factor
    if any(len(terms) > 1 for terms in groups) or means.space.sources(product) - names:
        raise OutOfReach("a function of several terms of a sequence, whose law is not known")
    return Mul(*(means.unknown(each, domain) if terms else each for terms, each in groups.items()))
