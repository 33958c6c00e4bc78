"""A formula's outermost arithmetic, as a ratio of polynomials in symbols, exponentials and opaque parts.

Exponents are split into terms, each with one generator, so that e^(a+b) and e^a e^b are the same.
A power b^x is e^(x log b), and a base that is linear in a symbol becomes e^(log b) wherever it stands.
"""

from collections import defaultdict
from functools import reduce
from math import lcm

import sympy
from sympy import Add, Expr, Rational, S, default_sort_key

from lemmata_symbolic.algebra.factors import factor_plainly
from lemmata_symbolic.algebra.ratios import Ratio, Ring
from lemmata_symbolic.stable_forms.pairs import leaves

GENERATORS = 64
MOST_TERMS = 1500
MOST_EXPONENT_TERMS = 12
HIGHEST_POWER = 12

Terms = dict[Expr, Rational]
# An exponent, as whole multiples of the exponents of the layer's generators.
Vector = tuple[int, ...]


class Layer:
    """The first generators of `ring` are the exponentials of `units`."""

    def __init__(self, expr: Expr) -> None:
        found = list(dict.fromkeys(leaves(expr)))
        self.exponents = {leaf: _terms(z) for leaf in found if (z := _exponent_of(leaf)) is not None}
        self.bases = _linear_bases(found)
        scales: dict[Expr, int] = defaultdict(lambda: 1)
        for terms in [*self.exponents.values(), *({sympy.log(base): S.One} for base in self.bases.values())]:
            for term, value in terms.items():
                scales[term] = lcm(scales[term], value.q)
        self.scales = dict(sorted(scales.items(), key=lambda pair: default_sort_key(pair[0])))
        self.units = [term / scale for term, scale in self.scales.items()]
        self.ring = Ring(GENERATORS, MOST_TERMS)
        for unit in self.units:
            self.ring.opaque(sympy.exp(unit), ("exp", unit))
        self.written = {self.vector(terms): _exponent_of(leaf) for leaf, terms in self.exponents.items()}
        self.ratio = self.convert(expr, True)

    def vector(self, terms: Terms) -> Vector:
        return tuple(int(terms.get(term, 0) * scale) for term, scale in self.scales.items())

    def exponent(self, vector: tuple[Rational, ...] | Vector) -> Expr:
        """Write an exponent as the formula did, if it did."""
        for sign in (1, -1):
            if (known := self.written.get(tuple(sign * k for k in vector))) is not None:
                return sign * known
        total = Add(*(k * unit for k, unit in zip(vector, self.units, strict=True)))
        return total if total.has(sympy.exp) else factor_plainly(total)

    def leaf(self, expr: Expr) -> Ratio:
        """Return a part that is not arithmetic, over the exponentials if it is one or is the base of one."""
        ring = self.ring
        if expr in self.exponents:
            return self.monomial(self.exponents[expr])
        if expr in self.bases:
            base = self.bases[expr]
            shifted = ring.add(self.monomial({sympy.log(base): S.One}), ring.number(-base.subs(expr, 0)))
            return ring.multiply(shifted, ring.number(1 / base.diff(expr)))
        return self.opaque(expr)

    def opaque(self, expr: Expr) -> Ratio:
        if expr.is_Pow and expr.exp.is_Rational and expr.exp.q > 1 and abs(expr.exp.p) <= HIGHEST_POWER:
            return self.ring.power(self.ring.opaque(expr.base ** Rational(1, expr.exp.q)), expr.exp.p)
        return self.ring.opaque(expr)

    def convert(self, expr: Expr, exponentials: bool) -> Ratio:
        """Return `expr` in the ring. Without `exponentials`, they are opaque parts like any other."""
        return self.ring.convert(expr, self.leaf if exponentials else self.opaque, HIGHEST_POWER)

    def monomial(self, terms: Terms) -> Ratio:
        ring = self.ring
        powers = (ring.power(ring.variable(index), k) for index, k in enumerate(self.vector(terms)) if k)
        return reduce(ring.multiply, powers, ring.number(1))


def _exponent_of(leaf: Expr) -> Expr | None:
    if isinstance(leaf, sympy.exp):
        return leaf.exp
    if leaf.is_Pow and not leaf.exp.is_Rational and not (leaf.base.is_number and leaf.base <= 0):
        return leaf.exp * sympy.log(leaf.base)
    return None


def _linear_bases(parts: list[Expr]) -> dict[Expr, Expr]:
    """Map a symbol to the first base or argument of a logarithm that is linear in it alone."""
    found: dict[Expr, Expr] = {}
    for leaf in sorted(parts, key=default_sort_key):
        exponent = _exponent_of(leaf)
        for part in [leaf] if exponent is None else sorted(exponent.atoms(sympy.log), key=default_sort_key):
            if isinstance(part, sympy.log) and len(names := part.free_symbols) == 1:
                (name,), base = names, part.args[0]
                if name in parts and base.diff(name).is_Rational and base.subs(name, 0).is_Rational:
                    found.setdefault(name, base)
    return found


def _terms(exponent: Expr) -> Terms:
    """Expand an exponent, unless it is large. A coefficient such as 0.3 stays inside its term."""
    expanded = None if exponent.has(sympy.exp) else _expanded(exponent)
    if expanded is None:
        expanded = {rest: value for value, rest in (term.as_coeff_Mul() for term in Add.make_args(exponent))}
    terms: Terms = {}
    for term, value in expanded.items():
        plain = max(abs(value.p), value.q) <= HIGHEST_POWER
        terms[term if plain else term * abs(value)] = value if plain else sympy.sign(value)
    return terms


def _expanded(expr: Expr) -> Terms | None:
    if expr.is_Pow and expr.exp.is_Integer and 0 < expr.exp <= 4:
        parts = [expr.base] * int(expr.exp)
    elif expr.is_Add or expr.is_Mul:
        parts = list(expr.args)
    else:
        return {S.One: expr} if expr.is_Rational else {expr: S.One}
    total: Terms = {} if expr.is_Add else {S.One: S.One}
    for part in parts:
        if (own := _expanded(part)) is None:
            return None
        products = [(a * b, x * y) for a, x in total.items() for b, y in own.items()]
        merged: Terms = defaultdict(lambda: S.Zero)
        for term, value in [*total.items(), *own.items()] if expr.is_Add else products:
            scale, term = term.as_coeff_Mul()
            merged[term] += scale * value
        total = {term: value for term, value in merged.items() if value}
        if len(total) > MOST_EXPONENT_TERMS:
            return None
    return total
