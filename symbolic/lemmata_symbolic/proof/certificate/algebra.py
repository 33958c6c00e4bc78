"""Expressions as quotients of polynomials over the rationals, in variables and in atoms.

An atom is an exponential of one term, a root, or any other function. Atoms are treated as
independent, which can hide an identity but never invents one. Wherever an expression is defined,
its quotient has the same value and a denominator that is not zero.

This conversion to FLINT is independent of the zero test's on purpose: a certificate is replayed without the
zero test, and in an order of atoms that is the same in every process.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import lcm
from typing import Any

import sympy
from flint import fmpq, fmpq_mpoly_ctx
from sympy import Add, Expr, Mul, Rational, S, exp, log

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import rational

Polynomial = Any
MOST_DEGREE = 400
MOST_TERMS = 4000


def is_exponential(expr: Expr) -> bool:
    return expr is S.Exp1 or isinstance(expr, exp)


def is_root(expr: Expr) -> bool:
    return bool(expr.is_Pow and expr.exp.is_Rational and not expr.exp.is_Integer)


class Ring:
    """The polynomials in the variables and atoms of some expressions."""

    def __init__(self, exprs: Iterable[Expr]) -> None:
        self._powers: dict[Expr, list[tuple[Any, Rational]]] = {}
        self._wholes: dict[Expr, list[tuple[Expr, int]]] = {}
        self._seen: set[Expr] = set()
        for expr in exprs:
            self._collect(expr)
        shares: dict[Any, list[Rational]] = {}
        for family, power in (pair for pairs in self._powers.values() for pair in pairs):
            shares.setdefault(family, []).append(power)
        self._units = {family: _unit(family[0], powers) for family, powers in shares.items()}
        atoms = {self._atom(*pair)[0] for pairs in self._powers.values() for pair in pairs}
        self.atoms: tuple[Expr, ...] = tuple(sorted(atoms, key=_order))
        self.context = fmpq_mpoly_ctx.get(("g", max(1, len(atoms))), "lex")
        self._generators = dict(zip(self.atoms, self.context.gens(), strict=False))
        self._known: dict[Expr, tuple[Polynomial, Polynomial]] = {}

    def _collect(self, expr: Expr) -> None:
        if expr in self._seen or expr.is_Rational:
            return
        self._seen.add(expr)
        if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
            for arg in expr.args:
                self._collect(arg)
        elif is_exponential(expr):
            parts = [pair for part in Add.make_args(expr.as_base_exp()[1]) for pair in terms(part)]
            self._powers[expr] = [(("exp", term), share) for share, term in parts if term.func is not log]
            self._wholes[expr] = [(term.args[0] ** share, 1) for share, term in parts if term.func is log]
        elif is_root(expr):
            whole = expr.exp.p // expr.exp.q
            self._powers[expr] = [(("root", expr.base), expr.exp - whole)]
            self._wholes[expr] = [(expr.base, whole)] if whole else []
        elif expr.is_Atom and not (expr.is_Symbol or expr is S.Pi):
            raise OutOfReach(f"{expr} is not an exact real number")
        else:
            self._powers[expr] = [(("plain", expr), S.One)]
        for part, _ in self._wholes.get(expr, ()):
            self._collect(part)

    def _atom(self, family: Any, power: Rational) -> tuple[Expr, int]:
        """Return the atom of which this member of a family is a whole power, and that power."""
        kind, core = family
        unit = self._units[family] or abs(power)
        return exp(core * unit) if kind == "exp" else core**unit, int(power / unit)

    def quotient(self, expr: Expr) -> tuple[Polynomial, Polynomial]:
        """Return the numerator and the denominator, in lowest terms."""
        if expr not in self._known:
            top, bottom = self._quotient(expr)
            if bottom.is_zero():
                raise OutOfReach("a denominator is identically zero")
            common = top.gcd(bottom) * bottom.leading_coefficient()
            self._known[expr] = top / common, bottom / common
        return self._known[expr]

    def _quotient(self, expr: Expr) -> tuple[Polynomial, Polynomial]:
        top = bottom = self.context.constant(1)
        if expr.is_Rational:
            return top * fmpq(expr.p, expr.q), bottom
        if expr.is_Add:
            top = top * 0
            for above, below in map(self.quotient, expr.args):
                common = bottom.gcd(below)
                top = _product(top, below / common) + _product(above, bottom / common)
                bottom = _product(bottom, below / common)
            return top, bottom
        if expr in self._powers:
            atoms = [self._atom(*pair) for pair in self._powers[expr]]
            parts = [((self._generators[atom], bottom), power) for atom, power in atoms]
            parts += [(self.quotient(part), power) for part, power in self._wholes.get(expr, ())]
        elif expr.is_Mul:
            parts = [(self.quotient(arg), 1) for arg in expr.args]
        else:
            parts = [(self.quotient(expr.base), int(expr.exp))]
        for pair, power in parts:
            if abs(power) > MOST_DEGREE:
                raise OutOfReach(f"a power is above {MOST_DEGREE}")
            above, below = pair if power > 0 else pair[::-1]
            for _ in range(abs(power)):
                top, bottom = _product(top, above), _product(bottom, below)
        return top, bottom

    def expression(self, polynomial: Polynomial) -> Expr:
        """Write a polynomial as a sum of coefficients times exponentials."""
        groups: dict[tuple[tuple[Expr, int], ...], list[Expr]] = {}
        for powers, coefficient in polynomial.terms():
            used = [(atom, int(power)) for atom, power in zip(self.atoms, powers, strict=False) if power]
            plain = (atom**power for atom, power in used if not is_exponential(atom))
            key = tuple(pair for pair in used if is_exponential(pair[0]))
            groups.setdefault(key, []).append(Mul(rational(coefficient), *plain))
        return Add(*(Add(*group) * _exponential(key) for key, group in groups.items()))

    def used(self, polynomial: Polynomial) -> list[Expr]:
        return [atom for atom, degree in zip(self.atoms, polynomial.degrees(), strict=False) if degree > 0]


@lru_cache(maxsize=8192)
def _order(atom: Expr) -> tuple[bool, str]:
    """An order that is the same in every process, with exponentials first."""
    return not is_exponential(atom), _spelled(atom)


def _spelled(expr: Expr) -> str:
    return f"{type(expr).__name__}({','.join(map(_spelled, expr.args))})" if expr.args else str(expr)


@lru_cache(maxsize=4096)
def _exponential(powers: tuple[tuple[Expr, int], ...]) -> Expr:
    return exp(Add(*(atom.as_base_exp()[1] * power for atom, power in powers)))


def _unit(kind: str, powers: Sequence[Rational]) -> Rational | None:
    unit = Rational(1, lcm(*(power.q for power in powers)))
    if kind == "exp":
        unit *= sympy.igcd(0, *(int(power / unit) for power in powers))
    return unit if max(map(abs, powers)) <= 60 * unit else None


def _product(first: Polynomial, second: Polynomial) -> Polynomial:
    if len(first) * len(second) > 100 * MOST_TERMS or len(product := first * second) > MOST_TERMS:
        raise OutOfReach(f"an expansion has more than {MOST_TERMS} terms")
    return product


@dataclass(frozen=True)
class Quotient:
    ring: Ring
    top: Polynomial
    bottom: Polynomial


@lru_cache(maxsize=4096)
def quotient(expr: Expr) -> Quotient:
    """Put `expr` over one denominator. A whole power of a root gives way to its radicand."""
    ring = Ring([expr])
    top, bottom = ring.quotient(expr)
    for atom, degree in zip(ring.atoms, top.degrees(), strict=False):
        if is_root(atom) and degree >= atom.exp.q:
            return quotient(ring.expression(top) / ring.expression(bottom))
    return Quotient(ring, top, bottom)


@lru_cache(maxsize=4096)
def terms(expr: Expr) -> tuple[tuple[Rational, Expr], ...]:
    """Return pairs (rational, term) whose products add up to `expr`. x/(x - 1) counts as 1 + 1/(x - 1)."""
    form = quotient(expr)
    ring, (constant, below) = form.ring, form.bottom.factor()
    parts = [(form.top / constant, S.One)]
    for factor, power in below:
        divided, base = [], ring.expression(factor)
        for top, weight in parts:
            for depth in range(int(power), 0, -1):
                top, rest = divmod(top, factor)
                divided.append((rest, weight / base**depth))
            divided.append((top, weight))
        parts = divided
    return tuple(
        (rational(share), ring.expression(ring.context.term(exp_vec=powers)) * weight)
        for top, weight in parts
        for powers, share in top.terms()
    )


@lru_cache(maxsize=4096)
def collected(expr: Expr) -> Expr:
    """Return `expr` expanded and cancelled. It is 0 if the atoms alone show that."""
    form = quotient(expr)
    return form.ring.expression(form.top) / form.ring.expression(form.bottom)


@dataclass(frozen=True)
class Factor:
    expr: Expr
    power: int
    polynomial: Polynomial
    ring: Ring


@lru_cache(maxsize=4096)
def factored(expr: Expr) -> tuple[Rational, tuple[Factor, ...]]:
    """Return a constant and irreducible factors. Those of the denominator have negative powers."""
    form = quotient(expr)
    (above, tops), (below, bottoms) = form.top.factor(), form.bottom.factor()
    pairs = [*tops, *((factor, -power) for factor, power in bottoms)]
    pairs.sort(key=lambda pair: (len(pair[0]), str(pair[0])))
    factors = (Factor(form.ring.expression(factor), int(power), factor, form.ring) for factor, power in pairs)
    return rational(above / below), tuple(factors)
