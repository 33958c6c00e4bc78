"""Linear inequalities over the rationals, by Fourier-Motzkin elimination.

Anything that is not linear (a product, an exponential) counts as an unknown of its own. That
forgets facts and never invents them, so "infeasible" is always sound.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from sympy import Add, Expr, S, default_sort_key

MOST_ROWS = 400


@dataclass(frozen=True)
class Row:
    """The fact `sum(coefficient * term) > 0`, or `>= 0`. The term 1 carries the constant."""

    terms: Mapping[Expr, Fraction]
    strict: bool

    @classmethod
    def of(cls, expr: Expr, strict: bool) -> "Row":
        terms: dict[Expr, Fraction] = {}
        for addend in Add.make_args(expr):
            coefficient, term = addend.as_coeff_Mul(rational=True)
            terms[term] = terms.get(term, Fraction(0)) + Fraction(coefficient.p, coefficient.q)
        return cls({term: value for term, value in terms.items() if value}, strict)

    @property
    def unknowns(self) -> set[Expr]:
        return set(self.terms) - {S.One}

    @property
    def constant(self) -> Fraction:
        return self.terms.get(S.One, Fraction(0))


def connected(rows: Iterable[Row], unknowns: set[Expr]) -> list[Row]:
    """Return the rows that share an unknown with `unknowns`, directly or through other rows."""
    rest, found, reached = list(rows), [], set(unknowns)
    while near := [row for row in rest if row.unknowns & reached]:
        rest = [row for row in rest if not row.unknowns & reached]
        found += near
        reached.update(*(row.unknowns for row in near))
    return found


def project(rows: Iterable[Row], keep: Expr | None = None) -> list[Row]:
    """Return consequences of `rows` that mention no unknown but `keep`."""
    rows = list(rows)
    unknowns = set().union(*(row.unknowns for row in rows)) - {keep}
    for unknown in sorted(unknowns, key=default_sort_key):
        above = [row for row in rows if row.terms.get(unknown, 0) > 0]
        below = [row for row in rows if row.terms.get(unknown, 0) < 0]
        rows = [row for row in rows if unknown not in row.terms]
        rows += [_cancel(a, b, unknown) for a in above for b in below]
        del rows[MOST_ROWS:]
    return rows


def infeasible(rows: Iterable[Row]) -> bool:
    """Return whether no real values satisfy all of `rows`."""
    return any(row.constant < 0 or (row.constant == 0 and row.strict) for row in project(rows))


def _cancel(above: Row, below: Row, unknown: Expr) -> Row:
    scale = -above.terms[unknown] / below.terms[unknown]
    terms = dict(above.terms)
    for term, value in below.terms.items():
        terms[term] = terms.get(term, Fraction(0)) + scale * value
    return Row({term: value for term, value in terms.items() if value}, above.strict or below.strict)
