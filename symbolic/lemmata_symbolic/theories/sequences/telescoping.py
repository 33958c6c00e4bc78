"""A recurrence for a hypergeometric sum, from a certificate that Zeilberger's algorithm proposes."""

from contextlib import suppress
from typing import NamedTuple

import sympy
from sympy import Expr, Poly, S, Symbol
from sympy.concrete.gosper import gosper_normal
from sympy.polys.matrices import DomainMatrix

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.algebra.gamma import in_gammas
from lemmata_symbolic.algebra.zero import is_zero
from lemmata_symbolic.core.budget import MOST_CALLS, within_budget
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.theories.calculus.claims import is_in_order
from lemmata_symbolic.theories.calculus.facts import Facts, whole
from lemmata_symbolic.theories.calculus.hypergeometric import is_regular, term_ratio
from lemmata_symbolic.theories.calculus.sums import defined
from lemmata_symbolic.theories.sequences.ranges import opened

MOST_ORDER = 2


class Certificate(NamedTuple):
    """Σ weights[i] F(n + i, k) = G(n, k + 1) - G(n, k), where G is `factor` times F."""

    weights: tuple[Expr, ...]
    factor: Expr


def certificate_of(total: Expr, n: Symbol) -> Certificate:
    """Return a certificate that has been checked as an identity of rational functions."""
    term, k, _, _ = opened(total)
    along, across = term_ratio(term, k), term_ratio(term, n)
    shifts = [S.One]
    for order in range(1, MOST_ORDER + 1):
        shifts.append(shifts[-1] * across.subs(n, n + order - 1))
        if found := within_budget(_proposal, shifts, along, k, calls=12 * MOST_CALLS):
            left = sympy.Add(*(weight * shift for weight, shift in zip(found.weights, shifts, strict=True)))
            if is_zero(left - found.factor.subs(k, k + 1) * along + found.factor):
                return found
    raise OutOfReach("no certificate was found")


def remainder(total: Expr, n: Symbol, certificate: Certificate, domain: Domain) -> Expr:
    """Return Σ weights[i] total(n + i). The terms near each end, where G may have poles, are written out."""
    term, k, low, high = opened(total)
    term = in_gammas(term)
    ranges = [(low.subs(n, n + i), high.subs(n, n + i)) for i in range(len(certificate.weights))]
    if not all(
        (end - first).is_Integer for ends in ranges for end, first in zip(ends, ranges[0], strict=True)
    ):
        raise OutOfReach("the limits of the sum do not move by whole steps")
    for before, after in ((0, 1), (1, 1), (0, 2), (1, 2)):
        first = low + max(start - low for start, _ in ranges) + before
        last = high + min(end - high for _, end in ranges) - after
        with suppress(OutOfReach):
            inside = Facts(domain).also(whole(k), k >= first, k <= last + 1)
            terms = [certificate.factor, *(term.subs(n, n + i) for i in range(len(ranges)))]
            if is_in_order(first, last, domain) and all(is_regular(each, inside) for each in terms):
                value = (certificate.factor * term).subs(k, last + 1) - (certificate.factor * term).subs(
                    k, first
                )
                for weight, shifted, (start, end) in zip(certificate.weights, terms[1:], ranges, strict=True):
                    places = [
                        *(start + j for j in range(first - start)),
                        *(end - j for j in range(end - last)),
                    ]
                    value += weight * sympy.Add(*(shifted.subs(k, place) for place in places))
                return defined(value)
    raise OutOfReach("the certificate may have a pole among the terms")


def _proposal(shifts: list[Expr], along: Expr, k: Symbol) -> Certificate | None:
    """Solve Gosper's equation a(k) x(k + 1) - b(k - 1) x(k) = c(k) p(k), with unknown weights in p."""
    parts = [sympy.cancel(shift).as_numer_denom() for shift in shifts]
    common = sympy.lcm_list([bottom for _, bottom in parts])
    tops = [sympy.cancel(top * common / bottom) for top, bottom in parts]
    a, b, c = gosper_normal(
        *sympy.cancel(along * common / common.subs(k, k + 1)).as_numer_denom(), k, polys=False
    )
    b = b.subs(k, k - 1)
    degree = max(sympy.degree(c * top, k) for top in tops) - max(sympy.degree(a, k), sympy.degree(b, k)) + 1
    powers = [k**j for j in range(max(degree, 0) + 1)]
    columns = [
        *(Poly(a * power.subs(k, k + 1) - b * power, k) for power in powers),
        *(Poly(-c * top, k) for top in tops),
    ]
    rows = range(max(column.degree() for column in columns) + 1)
    matrix = sympy.Matrix([[column.coeff_monomial(k**j) for column in columns] for j in rows])
    for solution in DomainMatrix.from_Matrix(matrix).to_field().nullspace().to_Matrix().tolist():
        if solution[-1] != 0:
            scale = sympy.lcm_list(
                [sympy.denom(sympy.cancel(w / solution[-1])) for w in solution[len(powers) :]]
            )
            values = [sympy.factor(value * scale / solution[-1]) for value in solution]
            x = sympy.Add(*(value * power for value, power in zip(values, powers, strict=False)))
            return Certificate(tuple(values[len(powers) :]), sympy.factor(b * x / (c * common)))
    return None
