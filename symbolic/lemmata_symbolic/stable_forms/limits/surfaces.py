"""The smooth surfaces through a point on which a part of a formula may break down."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations

import sympy
from sympy import Expr, Mul, Symbol, default_sort_key

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import enclose
from lemmata_numeric.functions.table import record_of
from lemmata_symbolic.algebra.factors import factor_plainly
from lemmata_symbolic.algebra.zero import is_zero
from lemmata_symbolic.notation import function
from lemmata_symbolic.theories.calculus.facts import linear

MOST_SURFACES = 12
LARGEST_POWER = 1000
_GROWING = (sympy.exp, sympy.sinh, sympy.cosh)


@dataclass(frozen=True)
class Surface:
    """Where `name` equals `level`, a ratio of polynomials in the other symbols."""

    name: Symbol
    level: Expr

    @property
    def gap(self) -> Expr:
        return self.name - self.level

    def lies_in(self, expr: Expr) -> bool:
        """Whether `expr` is zero all over it."""
        on = substituted(expr, {self.name: self.level})
        return not on.has(sympy.nan, sympy.zoo) and is_zero(on)


def substituted(expr: Expr, values: Mapping[Symbol, Expr]) -> Expr:
    """Put in exact values, but leave opaque what SymPy would never finish with, such as 1.05^10.37."""
    if expr.is_Atom or isinstance(expr, sympy.Integral):
        return expr.xreplace(values)
    parts = [substituted(part, values) for part in expr.args]
    if expr.is_Pow or (isinstance(expr, sympy.exp) and parts[0].has(sympy.log)):
        unwieldy = any(max(abs(x.p), x.q) > LARGEST_POWER for x in parts[-1].atoms(sympy.Rational))
        if unwieldy and parts[0] not in (0, 1):
            return function(f"unevaluated {expr.func.__name__}")(*parts)
    numbers = [x for part in parts if part.is_number for x in part.atoms(sympy.Rational)]
    if isinstance(expr, _GROWING) and (
        any(abs(x) > LARGEST_POWER for x in numbers) or parts[0].has(*_GROWING)
    ):
        return (
            function(f"unevaluated {expr.func.__name__}")(*parts) if parts[0].is_number else expr.func(*parts)
        )
    return expr.func(*parts)


def surfaces_of(expr: Expr, point: Mapping[Symbol, Expr]) -> list[Surface]:
    """Propose distinct surfaces through the point, from the sums in `expr` and from its symbols alone."""
    names = sorted(expr.free_symbols & point.keys(), key=default_sort_key)
    gaps: list[Expr] = [name for name in names if point[name] == 0]
    gaps += [
        factor for part in _critical(expr) for factor in _factors(part) if factor.free_symbols <= set(names)
    ]
    gaps += [name - point[name] for name in names]
    gaps += [a - side * b for side in (1, -1) for a, b in combinations(names, 2)]
    found: list[Surface] = []
    for gap in dict.fromkeys(gaps):
        if len(found) == MOST_SURFACES or not gap.is_polynomial() or gap.xreplace(point) != 0:
            continue
        for name in sorted(gap.free_symbols, key=default_sort_key):
            if (line := linear(gap, name)) and line[0].xreplace(point) != 0:
                surface = Surface(name, factor_plainly(-line[1] / line[0]))
                if not any(known.lies_in(surface.gap) for known in found):
                    found.append(surface)
                break
    return found


def may_vanish(expr: Expr, point: Mapping[Symbol, Expr]) -> bool:
    try:
        ball = enclose(expr, point, 2048)
    except OutOfReach:
        return True
    return not (ball > 0 or ball < 0)


def hazards(expr: Expr) -> Iterator[Expr]:
    """Yield the parts at whose zeros `expr` may fail to be analytic."""
    for part in sympy.preorder_traversal(expr):
        if part.is_Pow and not (part.exp.is_Integer and part.exp > 0):
            yield part.base
        elif record := record_of(part):
            yield from (gauge for _, gauge in record.breaks(*part.args))


def _critical(expr: Expr) -> Iterator[Expr]:
    for part in sympy.preorder_traversal(expr):
        if part.is_Add and part.is_rational_function():
            yield part
        elif isinstance(part, sympy.log) or (part.is_Pow and not part.exp.is_Integer):
            yield part.args[0] - 1
    exponents = sorted((part.exp for part in expr.atoms(sympy.exp)), key=default_sort_key)
    yield from (a - b for a, b in combinations(exponents[:6], 2))


def _factors(expr: Expr) -> list[Expr]:
    powers = (factor.as_base_exp() for factor in Mul.make_args(factor_plainly(expr)))
    return [base for base, power in powers if base.free_symbols and power.is_positive]
