"""A numerical value, without proof, for what has no closed form."""

from collections.abc import Callable, Mapping
from typing import Any

import mpmath
import sympy
from sympy import Dummy, Expr, Symbol, oo

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import settle
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.theories.calculus.asymptotics import Algebra, Series, W
from lemmata_symbolic.theories.calculus.evaluate import Diverges, evaluate
from lemmata_symbolic.theories.calculus.facts import Facts
from lemmata_symbolic.theories.calculus.limits import near

DIGITS = 30
TOLERANCE = 1e-15


def estimate(expr: Expr, point: Mapping[Symbol, Expr]) -> Any:
    """Return an mpmath value with about 15 good digits, or None if the methods do not settle."""
    try:
        expr = evaluate(expr.subs(point), Domain.of(())).expr
        with mpmath.workdps(DIGITS):
            value = settle(_numerical(expr), {}, DIGITS)
            return mpmath.mpf(value.mid().str(DIGITS, radius=False)) if value.is_finite() else None
    except (
        OutOfReach,
        Diverges,
        ArithmeticError,
        NameError,
        TypeError,
        ValueError,
        mpmath.libmp.NoConvergence,
    ):
        return None


def _numerical(expr: Expr) -> Expr:
    if isinstance(expr, sympy.Integral):
        return _agreed(*_quadratures(expr))
    if isinstance(expr, sympy.Sum) and expr.limits[-1][2] is oo:
        return _agreed(*_extrapolations(expr))
    if isinstance(expr, sympy.Limit | sympy.Sum) or not expr.has(sympy.Integral, sympy.Sum):
        return expr
    return expr.func(*map(_numerical, expr.args))


def _agreed(first: Any, second: Any) -> Expr:
    if not (isinstance(first, mpmath.mpf) and abs(first - second) <= TOLERANCE * max(abs(first), 1e-8)):
        raise OutOfReach("two numerical methods disagree")
    return sympy.Float(first, DIGITS)


def _opened(node: Expr) -> tuple[Callable[[Any], Any], Any, Any]:
    if len(node.limits) != 1 or len(node.limits[0]) != 3 or node.free_symbols:
        raise OutOfReach("only a single definite integral or sum is estimated")
    for part in sympy.preorder_traversal(
        node.function
    ):  # so that no name of a user's reaches lambdify's source
        plain = part.is_number if part.is_Atom else part.is_Add or part.is_Mul or part.is_Pow
        if not (
            plain or part == node.limits[0][0] or str(type(part).__module__).startswith("sympy.functions.")
        ):
            raise OutOfReach("the body has no numerical value")
    (name, low, high), x = node.limits[0], Dummy()
    ends = [
        mpmath.inf * int(sympy.sign(end)) if end.is_infinite else mpmath.mpf(end.evalf(DIGITS))
        for end in (low, high)
    ]
    return sympy.lambdify(x, node.function.xreplace({name: x}), "mpmath"), *ends


def _quadratures(node: Expr) -> tuple[Any, Any]:
    """Integrate twice, with different nodes."""
    body, low, high = _opened(node)
    if mpmath.isinf(low) and mpmath.isinf(high):
        cuts = [mpmath.sign(low) / 3, mpmath.sign(high) * 2]
    elif mpmath.isinf(low) or mpmath.isinf(high):
        cuts = [low + mpmath.sign(high) if mpmath.isinf(high) else high + mpmath.sign(low)]
    else:
        cuts = [low + (high - low) / mpmath.e]
    value, error = mpmath.quad(body, [low, high], error=True)
    return value, mpmath.quad(body, [low, *cuts, high]) + error


def _extrapolations(node: Expr) -> tuple[Any, Any]:
    """Sum from two starting points. Extrapolation gives a divergent series a value too, so refuse those."""
    body, low, high = _opened(node)

    def summable(series: Series, algebra: Algebra) -> bool:
        bound = algebra.raised(W, sympy.Rational(-11, 10))
        return all(algebra.compare(monomial, bound) == -1 for monomial in series.monomials)

    if not near(node.function, node.limits[0][0], oo, "-", Facts(Domain.of(())), summable):
        raise OutOfReach("the series is not known to converge")
    head = mpmath.fsum(body(low + j) for j in range(7))
    return mpmath.nsum(body, [low, high]), head + mpmath.nsum(body, [low + 7, high])
