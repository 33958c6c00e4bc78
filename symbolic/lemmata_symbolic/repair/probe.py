"""Give values to whatever a formula names, at a few points of its domain."""

import random
from collections.abc import Callable
from functools import lru_cache

import sympy
from sympy import Expr, Symbol
from sympy.core.function import AppliedUndef

from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_numeric.evaluation.balls import Ball, ball, enclose
from lemmata_symbolic.core.arrays import Array, Entry, Explicit, Inverse, Unit
from lemmata_symbolic.core.domain import Domain, Point
from lemmata_symbolic.notation import Differential, Elided, Infimum, Supremum, Trace, Transposed, symbol
from lemmata_symbolic.repair.search import BITS
from lemmata_symbolic.search.instances import frozen
from lemmata_symbolic.search.samples import points
from lemmata_symbolic.theories.calculus.evaluate import Diverges, evaluate, unresolved

POINTS = 3
_QUADRATURE_BITS = 53
_PATIENCE = 40
_OPERATORS = (sympy.Derivative, sympy.Integral, sympy.Sum, sympy.Product, sympy.Limit, sympy.Subs)


class Probe:
    """Measures expressions once `resolve` has put in what their names stand for.

    Unknown functions, their derivatives and differentials take arbitrary values, and matrices are taken
    to be 1×1. That can let a false candidate through, but a probe only screens.
    """

    def __init__(self, domain: Domain, resolve: Callable[[Expr], Expr]) -> None:
        self.domain, self.resolve = domain, resolve
        self.as_rates, self.patience = False, _PATIENCE
        found = _generic_points(domain)
        self.points: list[dict[Symbol, Ball]] = [dict(found[k % len(found)]) for k in range(POINTS)]

    def __call__(self, expr: Expr) -> list[Ball] | None:
        try:
            if isinstance(expr, sympy.Integral | sympy.Sum):
                return self._operator(expr)
            return self._values(self._plain(expr))
        except (OutOfReach, Diverges, InputError, ValueError, TypeError, NotImplementedError):
            return None

    def _operator(self, expr: Expr) -> list[Ball] | None:
        """Seeking a closed form is slow, most of all in vain, so a probe has only so much patience."""
        resolved = self.resolve(expr)
        is_known = not resolved.has(AppliedUndef)
        if self.patience <= 0:
            return None
        if isinstance(expr, sympy.Integral) and not expr.has(sympy.oo, -sympy.oo):
            try:
                return self._values(resolved, _QUADRATURE_BITS)  # far quicker than a closed form
            except OutOfReach:
                if not is_known:
                    raise
                self.patience -= _PATIENCE // 4
        self.patience -= is_known
        plain = self._plain(expr)
        if is_known and unresolved(plain):
            self.patience -= _PATIENCE // 2
        return self._values(plain)

    def satisfy(self, equation: sympy.Equality) -> bool:
        """Move one unknown so that an equation holds at every point. Return whether one could be."""
        self.as_rates = not equation.has(Differential)
        try:
            left, right = self._plain(equation.lhs), self._plain(equation.rhs)
            gap = left - right
            free = gap.free_symbols - self.domain.symbols or gap.free_symbols
            for name in sorted(free, key=lambda name: (not left.has(name), "(" not in name.name, name.name)):
                slope = gap.diff(name)
                if slope != 0 and not slope.has(name):
                    values = self._values(-gap.xreplace({name: sympy.S.Zero}) / slope)
                    self._pin(name, values)
                    return True
        except (OutOfReach, Diverges, InputError):
            pass
        return False

    def ignore_elided(self, expr: Expr) -> None:
        """Set to zero each differential whose coefficient is printed as dots."""
        for term in sympy.Add.make_args(expr):
            for name in self._plain(term / Elided()).free_symbols if term.has(Elided) else ():
                self._pin(name, [ball(0)] * POINTS)

    def _pin(self, name: Symbol, values: list[Ball]) -> None:
        for point, value in zip(self.points, values, strict=True):
            point[name] = value

    def _plain(self, expr: Expr) -> Expr:
        expr = _scalar(self.resolve(expr))
        if self.as_rates and expr.has(Differential):
            expr = expr.replace(Differential, _as_rate)
        if expr.has(*_OPERATORS):
            expr = evaluate(expr, self.domain).expr
        return frozen(expr).exprs[0]

    def _values(self, expr: Expr, bits: int = BITS) -> list[Ball]:
        for name in expr.free_symbols:
            for place, point in enumerate(self.points):
                if name not in point:
                    point[name] = sympy.Rational(random.Random(f"{name} {place}").randint(300, 1700), 1009)
        return [
            enclose(expr, {name: point[name] for name in expr.free_symbols}, bits) for point in self.points
        ]


@lru_cache(maxsize=64)
def _generic_points(domain: Domain) -> list[Point]:
    return [*points(domain, domain.symbols, POINTS, generic=True)] or [{}]


def _as_rate(operand: Expr) -> Expr:
    clocks = operand.free_symbols & {symbol("t")} or operand.free_symbols
    if operand.is_Symbol or len(clocks) != 1:
        return Differential(operand)
    return operand.diff(*clocks) * Differential(*clocks)


def _scalar(expr: Expr) -> Expr:
    if isinstance(expr, Array):
        return sympy.S.One if expr.form in ("identity", "ones") else symbol(expr.name)
    if isinstance(expr, Explicit | Unit | Entry | sympy.Indexed | sympy.MatrixBase):
        raise OutOfReach("a matrix that is written out has no one value")
    if isinstance(expr, Transposed | Trace | Infimum | Supremum):
        return _scalar(expr.args[0])
    if isinstance(expr, Inverse):
        return 1 / _scalar(expr.args[0])
    if isinstance(expr, Elided):
        return sympy.S.Zero
    args = tuple(map(_scalar, expr.args))
    return expr if args == expr.args else expr.func(*args)
