"""A numerical value, without proof, for what has no closed form."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import mpmath
import sympy
from sympy import Expr, Symbol, oo

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import Ball, settle
from lemmata_numeric.evaluation.improper import estimate_integral
from lemmata_numeric.evaluation.precision import precision
from lemmata_numeric.evaluation.quadrature import constant_parts
from lemmata_symbolic.core.binders import substitute
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.theories.calculus.convergence import series_converges
from lemmata_symbolic.theories.calculus.evaluate import Diverges, evaluate
from lemmata_symbolic.theories.calculus.facts import Facts

DIGITS, BITS, GOOD_BITS = 30, 103, 50
MOST_TERMS = 20_000


def estimate(expr: Expr, point: Mapping[Symbol, Expr]) -> Any:
    """Return an mpmath value with about 15 good digits, or None if the methods do not settle."""
    try:
        expr = evaluate(substitute(expr, point), Domain()).expr
        with precision(BITS):
            return _number(settle(_numerical(expr), {}, DIGITS))
    except (OutOfReach, Diverges, ZeroDivisionError, mpmath.libmp.NoConvergence):
        return None


def _numerical(expr: Expr) -> Expr:
    if isinstance(expr, sympy.Integral):
        return sympy.Float(_number(estimate_integral(expr, {})), DIGITS)
    if isinstance(expr, sympy.Sum) and expr.limits[-1][2] is oo:
        return sympy.Float(_series(expr), DIGITS)
    if isinstance(expr, sympy.Limit | sympy.Sum) or not expr.has(sympy.Integral, sympy.Sum):
        return expr
    return expr.func(*map(_numerical, expr.args))


def _number(value: Ball) -> Any:
    if not value.is_finite() or not (value.is_exact() or value.rel_accuracy_bits() >= GOOD_BITS):
        raise OutOfReach("the estimate has too few digits")
    return mpmath.mpf(tuple(map(int, value.mid().man_exp())))


def _series(node: Expr) -> Any:
    """Add the terms up to well beyond the scale of every constant, and extrapolate from two starts there.

    Extrapolation gives a divergent series a value too, and sees no step or peak that is still to come.
    """
    (k, low, _), term = node.limits[0], node.function
    if (
        node.limits[1:]
        or not low.is_Integer
        or term.has(sympy.floor, sympy.ceiling)
        or not series_converges(term, k, Facts(Domain()))
    ):
        raise OutOfReach("the series is not known to converge smoothly")
    sizes = [abs(settle(part, {})) for part in constant_parts(term, k)]
    sizes += [
        1 / size for size in sizes if size > 0 and any(part.has(k) for part in term.atoms(sympy.Function))
    ]
    if (count := 3 * max((float(size) for size in sizes), default=0)) > MOST_TERMS:
        raise OutOfReach("the terms may change their course too far out")

    def at(index: Any) -> Any:
        value = settle(term, {k: int(index)}, mpmath.mp.dps)
        return mpmath.mpf(0) if value.contains(0) else _number(value)

    start = int(low) + int(count)
    beyond = [abs(settle(term, {k: start + int(1.1**j)}, 1)) for j in range(24, 200)]
    if any(later > earlier for earlier, later in pairwise(beyond)):
        raise OutOfReach("the terms grow again far out")
    head, more = (mpmath.fsum(map(at, span)) for span in (range(low, start), range(start, start + 7)))
    scale = abs(head + more) or abs(at(start + 7)) or 1  # mpmath's tolerance is absolute
    first, second = (
        scale * mpmath.nsum(lambda j: at(j) / scale, [start + more_terms, mpmath.inf])
        for more_terms in (0, 7)
    )
    if abs(first - more - second) > abs(head + first) / 2**GOOD_BITS:
        raise OutOfReach("two extrapolations disagree")
    return head + first
