"""The exact zero test."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import sympy
from sympy import Add, Basic, Eq, Expr, Mul, exp

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.functions.table import relations
from lemmata_symbolic.algebra.factors import factor_plainly
from lemmata_symbolic.algebra.gamma import at_one_scale
from lemmata_symbolic.algebra.normal_form import NormalForm, normal_form
from lemmata_symbolic.algebra.signs import sign
from lemmata_symbolic.core.binders import substitute
from lemmata_symbolic.core.domain import Domain

MOST_CASES = 64
EVERYWHERE = Domain()

SignProver = Callable[[Expr, bool, Domain], bool]


@dataclass(frozen=True)
class Case:
    """A part of the domain, and whether the expression is proved to vanish on it."""

    domain: Domain
    vanishes: bool


def is_zero(expr: Expr, domain: Domain = EVERYWHERE) -> bool:
    """Return True if `expr` is proved to be zero wherever it is real in the domain.

    False means only that there is no proof: it refutes nothing.
    """
    return all(case.vanishes for case in cases(sympy.sympify(expr, strict=True), domain))


def cases(expr: Expr, domain: Domain, prover: SignProver | None = None) -> Iterator[Case]:
    """Cover the domain with cases, by the signs that absolute values and roots need.

    `prover(g, strict, domain)` may show that g > 0, or g >= 0, and so spare a case.
    """
    pending, expr = [domain], _over_tower(expr)
    for _ in range(MOST_CASES):
        if not pending:
            return
        here = pending.pop()
        if here is not domain and here.is_empty:
            continue
        try:
            form = _form(expr, here)
        except OutOfReach:
            yield Case(here, False)
            continue
        if form.ratio.numerator.is_zero():
            yield Case(here, True)
        elif split := _split(form, here, prover):
            pending += [here.also(condition) for condition in split]
        else:
            yield Case(here, False)
    yield from (Case(here, False) for here in pending)


def _over_tower(expr: Expr) -> Expr:
    """Divide a e^u + b e^v by e^v if v holds exponentials itself, so that what u and v share can cancel."""
    if not expr.is_Add or len(expr.args) != 2 or not expr.is_commutative:
        return expr
    terms = [sympy.sift(Mul.make_args(term), lambda f: isinstance(f, exp), binary=True) for term in expr.args]
    if not all(any(power.exp.has(exp) for power in powers) for powers, _ in terms):
        return expr
    (u, a), (v, b) = ((Add(*(f.exp for f in powers)), Mul(*rest)) for powers, rest in terms)
    return a * exp(u - v) + b


def where_real(expr: Expr, domain: Domain) -> Domain:
    """Add to the domain what must hold for the roots and logarithms in `expr` to be real."""
    found = [*_needs(expr, set())]
    needs = [c for c in found if c.is_Relational and sign(c.lhs, domain) is None]
    sums = (c.lhs for c in found if isinstance(c, sympy.Ge) and c.lhs.has(Add))
    return domain.also(*needs, *(each for base in sums for each in _multiplied_out(base, domain)))


def _multiplied_out(base: Expr, domain: Domain) -> Iterator[Basic]:
    """The normal form meets a radicand as a product, so give the sign of its one factor that has none."""
    signs = {factor: sign(factor, domain) for factor in Mul.make_args(factor_plainly(base))}
    unsigned = [factor for factor, known in signs.items() if known not in ("+", "-")]
    if len(unsigned) == 1 and unsigned[0].is_Add and unsigned[0] != base and signs[unsigned[0]] is None:
        yield sympy.Ge((-1) ** [*signs.values()].count("-") * unsigned[0], 0, evaluate=False)


def _needs(expr: Basic, seen: set[Basic]) -> Iterator[Basic]:
    if expr in seen or isinstance(
        expr, sympy.Piecewise | sympy.Integral | sympy.Sum | sympy.Limit | sympy.Subs
    ):
        return
    seen.add(expr)
    if expr.is_Pow and expr.exp.is_Rational and not expr.exp.is_Integer and expr.is_commutative:
        yield sympy.Ge(expr.base, 0, evaluate=False)
    elif isinstance(expr, sympy.log):
        yield sympy.Gt(expr.args[0], 0, evaluate=False)
    for arg in expr.args:
        yield from _needs(arg, seen)


def _form(expr: Expr, domain: Domain) -> NormalForm:
    """Equalities are solved for a symbol where they are linear, and otherwise divided out."""
    solved = domain.solved
    zeros = [substitute(c.lhs - c.rhs, solved) for c in domain.conditions if isinstance(c, Eq)]
    if solved:
        expr = substitute(expr, solved)
        domain = Domain().also(*(substitute(c, solved) for c in domain.conditions if not isinstance(c, Eq)))
    zeros = [zero for zero in (*zeros, *relations(expr)) if zero.is_commutative]
    form = normal_form(expr, domain, zeros)
    if (
        not form.ratio.numerator.is_zero()
        and not any(zeros)
        and (scaled := at_one_scale(expr, domain)) is not None
    ):
        with suppress(OutOfReach):
            if (other := normal_form(scaled, domain)).ratio.numerator.is_zero():
                return other
    if form.ratio.numerator.is_zero() or (real := where_real(expr, domain)) == domain:
        return form
    return normal_form(expr, real, zeros)


def _split(form: NormalForm, domain: Domain, prover: SignProver | None) -> list[Basic]:
    for gap in form.jumps:
        split = [sympy.Rel(gap, 0, relation, evaluate=False) for relation in ("==", "<", ">")]
        if not any(condition in domain.conditions for condition in split):
            return split
    for gap in form.unsigned:
        split = [sympy.Le(gap, 0, evaluate=False), sympy.Ge(gap, 0, evaluate=False)]
        if any(condition in domain.conditions for condition in split):
            continue
        if prover is not None and not gap.is_Symbol:
            for side, condition in zip((-gap, gap), split, strict=True):
                if prover(side, False, domain):
                    return [condition]
        return split
    return []
