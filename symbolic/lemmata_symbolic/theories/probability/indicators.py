"""Indicators of single relations, in which events and cases are polynomials."""

from collections.abc import Iterator, Sequence
from typing import Any, ClassVar

import sympy
from sympy import Add, Expr, Mul, S

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.algebra.signs import sign
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.notation import Occurs

MOST_ORDERED = 3
_POSSIBLE = {"+": {1}, "-": {-1}, "0": {0}, "0+": {0, 1}, "0-": {0, -1}, None: {-1, 0, 1}}


class Indicator(sympy.Function):
    """1 where its argument has one of `signs`, and else 0."""

    nargs = 1
    is_real = True
    signs: ClassVar[set[int]] = set()
    relation = ""

    @classmethod
    def eval(cls, gap: Expr) -> Expr | None:
        return S(int(int(sympy.sign(gap)) in cls.signs)) if gap.is_Number else None

    def _eval_power(self, exponent: Expr) -> Expr | None:
        return self if exponent.is_positive else None

    @property
    def condition(self) -> sympy.Basic:
        return sympy.Rel(self.args[0], 0, self.relation)


class Above(Indicator):
    signs, relation = {1}, ">"


class AtLeast(Indicator):
    signs, relation = {0, 1}, ">="


class Same(Indicator):
    signs, relation = {0}, "=="


def indicator(head: Any, gap: Expr, domain: Domain) -> Expr:
    """Return the indicator in its simplest form, which is a number where the domain settles it."""
    possible = _POSSIBLE[sign(gap, domain)]
    if possible <= head.signs or not possible & head.signs:
        return S(int(possible <= head.signs))
    for term in Add.make_args(gap) if head is not Same else ():
        scale, extreme = term.as_coeff_Mul()
        if isinstance(extreme, sympy.Max | sympy.Min | sympy.Abs):
            values = (extreme.args[0], -extreme.args[0]) if isinstance(extreme, sympy.Abs) else extreme.args
            parts = [indicator(head, gap - term + scale * each, domain) for each in values]
            is_all = isinstance(extreme, sympy.Min) == bool(scale > 0)
            return Mul(*parts) if is_all else 1 - Mul(*(1 - part for part in parts))
    gap = _in_logarithms(gap, domain)
    return head(-gap if head is Same and gap.could_extract_minus_sign() else gap)


def _in_logarithms(gap: Expr, domain: Domain) -> Expr:
    """a e^u - b e^v has the sign of ln a + u - ln b - v."""
    terms = Add.make_args(gap)
    if len(terms) != 2 or not gap.has(sympy.exp) or {sign(term, domain) for term in terms} != {"+", "-"}:
        return gap
    total = S.Zero
    for term in terms:
        side = 1 if sign(term, domain) == "+" else -1
        powers, others = sympy.sift(
            Mul.make_args(side * term), lambda f: isinstance(f, sympy.exp), binary=True
        )
        total += side * Add(*(power.exp for power in powers), sympy.log(Mul(*others)))
    return total


def of_condition(condition: Any, domain: Domain) -> Expr:
    if condition in (S.true, S.false):
        return S(int(bool(condition)))
    if isinstance(condition, sympy.And | sympy.Or):
        parts = [of_condition(each, domain) for each in condition.args]
        return Mul(*parts) if isinstance(condition, sympy.And) else 1 - Mul(*(1 - part for part in parts))
    if isinstance(condition, sympy.Eq | sympy.Ne):
        equal = indicator(Same, condition.lhs - condition.rhs, domain)
        return equal if isinstance(condition, sympy.Eq) else 1 - equal
    if not condition.is_Relational:
        raise OutOfReach(f"the event {condition} is not covered")
    head = AtLeast if "=" in condition.rel_op else Above
    if condition.gts is S.Infinity:
        return Finite(condition.lts) if head is Above else S.One
    return indicator(head, condition.gts - condition.lts, domain)


class Finite(sympy.Function):
    """1 where a time is finite."""

    nargs = 1
    is_real = True


def of_cases(cases: Expr, domain: Domain) -> Expr:
    total, rest = S.Zero, S.One
    for value, condition in cases.args:
        holds = of_condition(condition, domain)
        total, rest = total + rest * holds * value, rest * (1 - holds)
    return total


def as_cases(expr: Expr) -> Expr:
    """Return an expression in the terms that the rest of the engine knows."""
    return expr.replace(
        lambda e: isinstance(e, Indicator), lambda e: sympy.Piecewise((1, e.condition), (0, True))
    )


def idempotent(expr: Expr) -> Expr:
    return expr.replace(
        lambda e: e.is_Pow and isinstance(e.base, Occurs) and e.exp.is_positive, lambda e: e.base
    )


def in_order(times: Sequence[Expr], domain: Domain) -> Iterator[tuple[Expr, list[Expr], Domain]]:
    """Yield each order that some times may be in, with its indicator and its part of the domain."""
    if len(times) < 2:
        yield S.One, list(times), domain
        return
    for place, first in enumerate(times):
        others = [*times[:place], *times[place + 1 :]]
        if all(sign(other - first, domain) in ("+", "0+", "0") for other in others):
            yield from ((weight, [first, *rest], part) for weight, rest, part in in_order(others, domain))
            return
    if len(times) > MOST_ORDERED:
        raise OutOfReach("the order of the times is not known")
    for place, first in enumerate(times):
        others = [*times[:place], *times[place + 1 :]]
        heads = [Above if at < place else AtLeast for at in range(len(others))]
        weight = Mul(
            *(indicator(head, other - first, domain) for head, other in zip(heads, others, strict=True))
        )
        if weight != 0 and not (part := domain.also(*(other >= first for other in others))).is_empty:
            yield from ((weight * inner, [first, *rest], own) for inner, rest, own in in_order(others, part))
