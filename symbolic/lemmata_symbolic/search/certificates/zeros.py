"""Where an expression vanishes, as far as its factors show."""

from collections.abc import Iterable
from typing import TypeVar

import sympy
from sympy import Expr, Mul, S, Symbol, default_sort_key

from lemmata_numeric.evaluation.balls import enclose
from lemmata_symbolic.proof.certificate.algebra import (
    collected,
    factored,
    is_exponential,
    quotient,
    terms,
)
from lemmata_symbolic.proof.certificate.canonical import rewritten
from lemmata_symbolic.proof.certificate.goals import Rejected
from lemmata_symbolic.proof.certificate.regions import (
    POSITIVE,
    Region,
)
from lemmata_symbolic.proof.certificate.rules import coefficients, inverse
from lemmata_symbolic.proof.certificate.signs import evident
from lemmata_symbolic.search.certificates.probe import observed, samples

SIMPLE = (S.Zero, S.One, S.Half, S(2), S.NegativeOne, S.Exp1, 1 / S.Exp1)


_Sorted = TypeVar("_Sorted")


def in_order(exprs: Iterable[_Sorted]) -> list[_Sorted]:
    return sorted(exprs, key=default_sort_key)


def size(expr: Expr) -> int:
    return 1 + sum(map(size, expr.args))


def atoms_of(expr: Expr) -> list[Expr]:
    """Return the atoms that depend on a variable."""
    form = quotient(expr)
    return [atom for atom in form.ring.used(form.top * form.bottom) if atom.free_symbols]


def by_exponential(expr: Expr, *variables: Symbol) -> list[Expr]:
    """Group the terms by their exponentials in some variables."""
    groups: dict[Expr, Expr] = {}
    for share, term in terms(expr):
        key = Mul(*(part for part in Mul.make_args(term) if is_exponential(part) and part.has(*variables)))
        groups[key] = groups.get(key, S.Zero) + share * term
    return list(groups.values())


def solved(expr: Expr, variable: Symbol, region: Region) -> Expr | None:
    """Return where `expr` vanishes, if it or the logarithms of its two terms hold `variable` in one atom."""
    holders = [atom for atom in atoms_of(expr) if variable in atom.free_symbols]
    if not quotient(expr).bottom.is_one():
        return None
    if len(holders) != 1:
        sides = [side if 1 in observed(side, region) else -side for side in by_exponential(expr, variable)]
        if len(sides) != 2 or any(evident(side, region) != POSITIVE for side in sides):
            return None
        logarithms = collected(rewritten(sympy.log(sides[0]) - sympy.log(sides[1]), region))
        simple = sum(variable in atom.free_symbols for atom in atoms_of(logarithms)) == 1
        return (
            solved(Mul(*(f.expr for f in factored(logarithms)[1] if f.power > 0)), variable, region)
            if simple
            else None
        )
    constant, *middle, leading = coefficients(expr, holders[0])
    if any(share != 0 for share in middle):
        return None
    unknown = sympy.Dummy(real=True)
    try:
        value = inverse(holders[0] ** (len(middle) + 1), variable, unknown)[0]
    except Rejected:
        return None
    root = value.xreplace({unknown: -constant / leading})
    return None if root.has(sympy.I, sympy.zoo, sympy.nan) else rewritten(root, region)


def roots_of(expr: Expr, variable: Symbol, region: Region) -> list[Expr]:
    """Return the zeros in `variable` that the factors of `expr` show, but for those outside its interval."""
    found: list[Expr] = []
    for factor in factored(expr)[1]:
        if len(evident(factor.expr, region)) == 1:
            continue
        root = solved(factor.expr, variable, region)
        if root is not None:
            found.append(root)
        if atoms_of(factor.expr) == [variable] and len(shares := coefficients(factor.expr, variable)) == 3:
            c, b, a = shares
            if evident(b**2 - 4 * a * c, region) == POSITIVE:
                found += [(-b + side * sympy.sqrt(b**2 - 4 * a * c)) / (2 * a) for side in (1, -1)]
    return [root for root in dict.fromkeys(found) if root.free_symbols or region[variable].surrounds(root)]


def vanishes(expr: Expr, variable: Symbol, point: Expr, region: Region) -> bool:
    """Say whether `expr` is seen to be zero when `variable` is at `point`."""
    for sample in samples(region, frozenset(expr.free_symbols | point.free_symbols))[:5]:
        value = enclose(expr, {**sample, variable: enclose(point, sample)})
        if not (value.is_finite() and value.contains(0)):
            return False
    return True
