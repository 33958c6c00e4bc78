"""Scan one variable's interval for the places where a function is least."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Any

import sympy
from flint import fmpq_poly
from sympy import Expr, Rational, Symbol

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import midpoint, rational
from lemmata_numeric.evaluation.precision import precision
from lemmata_numeric.functions.table import derivative
from lemmata_symbolic.proof.certificate.algebra import factored
from lemmata_symbolic.proof.certificate.canonical import rewritten
from lemmata_symbolic.proof.certificate.goals import Rejected
from lemmata_symbolic.proof.certificate.regions import Interval, Region
from lemmata_symbolic.search.certificates.probe import nearly
from lemmata_symbolic.search.certificates.zeros import in_order, roots_of, size

_TEN = Fraction(10)
_NEAR = [
    Fraction(digit) * _TEN**power for power in range(-2, 4) for digit in ("1", "3/2", "2", "3", "5", "7")
]
_FAR = [
    _TEN ** (side * power) for power in (3, 4, 5, 6, 8, 10, 13, 16, 20, 30, 45, 70, 120) for side in (1, -1)
]
STEPS = sorted({*_NEAR, *_FAR})
MOST_REFINEMENTS = 260
LARGEST = 120  # nodes of an expression that is still worth factoring


def grid(span: Interval) -> list[Fraction]:
    """Return points throughout an interval, at every scale from each of its ends and from 0."""
    low, high = (nearly(end) if end.is_finite else None for end in (span.low, span.high))
    if low is not None and high is not None:
        shares = [Fraction(k, 40) for k in range(41)] + [step for step in STEPS if step < Fraction(1, 40)]
        found = {
            point for share in shares for point in (low + (high - low) * share, high - (high - low) * share)
        }
    else:
        found = {low + step for step in (Fraction(0), *STEPS)} if low is not None else set()
        found |= {high - step for step in (Fraction(0), *STEPS)} if high is not None else set()
    if span.surrounds(sympy.S.Zero):
        found |= {side * step for step in (Fraction(0), *STEPS) for side in (1, -1)}
    return sorted(x for x in found if (low is None or x >= low) and (high is None or x <= high))


def landmarks(expr: Expr, variable: Symbol, span: Interval) -> list[Expr]:
    """Return closed ends, and zeros of `expr`, of its derivative and of the sums inside it."""
    found = [span.low] * span.low_closed + [span.high] * span.high_closed
    region = Region().within(variable, span)
    sums = in_order(part for part in expr.atoms(sympy.Add) if part.has(variable) and part != expr)
    whole = (expr, None) if size(expr) <= LARGEST else ()
    for part in (*whole, *[part for part in sums if size(part) <= LARGEST // 4][:8]):
        try:
            form = derivative(rewritten(expr, region), variable) if part is None else rewritten(part, region)
            found += roots_of(form, variable, region)
            found += _real_roots(form, variable)
        except (OutOfReach, Rejected):
            continue
    return list(dict.fromkeys(found))


def _real_roots(expr: Expr, variable: Symbol) -> list[Expr]:
    """Return a rational near each real root of each polynomial factor."""
    found = []
    for factor in factored(expr)[1]:
        if factor.ring.used(factor.polynomial) == [variable] and 2 < factor.polynomial.total_degree() <= 40:
            shares = {int(sum(powers)): share for powers, share in factor.polynomial.terms()}
            with precision(160):
                roots = fmpq_poly([shares.get(k, 0) for k in range(max(shares) + 1)]).complex_roots()
                found += [rational(midpoint(root.real)) for root, _ in roots if root.imag.contains(0)]
    return found


def with_middles(points: list[Fraction]) -> list[Fraction]:
    return [*points, *((a + b) / 2 for a, b in pairwise(sorted(points)))]


def dips(values: dict[Fraction, Any], height: Callable[[Fraction], Any]) -> Iterator[Fraction]:
    """Refine the deepest local minima among `values`, and yield those that reach or near 0."""
    xs = sorted(values)
    hollows = [t for t in zip(xs, xs[1:], xs[2:], strict=False) if values[t[0]] > values[t[1]] < values[t[2]]]
    for left, middle, right in sorted(hollows, key=lambda t: values[t[1]] / (values[t[0]] + values[t[2]]))[
        :5
    ]:
        known = {x: values[x] for x in (left, middle, right)}
        for step in range(MOST_REFINEMENTS):
            if known[middle] <= 0 or (step > 5 and known[left] + known[right] < known[middle] * 2.05):
                break
            probe = (middle + (left if middle - left > right - middle else right)) / 2
            if (value := height(probe)) is None:
                middle = probe
                break
            known[probe] = value
            if value < known[middle]:
                left, middle, right = (left, probe, middle) if probe < middle else (middle, probe, right)
            else:
                left, right = (probe, right) if probe < middle else (left, probe)
        if middle not in known or known[middle] < values[min(xs, key=lambda x: abs(x - middle))] / 1e12:
            yield middle


def identified(x: Fraction) -> Iterator[Expr]:
    """Yield simple exact numbers that agree with `x` to twelve digits."""
    value = Rational(x)
    forms: list[tuple[Expr, Callable[[Expr], Expr]]] = [
        (value, lambda q: q),
        (value**2, lambda q: sympy.sign(value) * sympy.sqrt(q)),
        (value / sympy.pi, lambda q: q * sympy.pi),
    ]
    if 0 < abs(x) < 100:
        forms += [
            (sympy.exp(value), sympy.log),
            (sympy.log(abs(value)), lambda q: sympy.sign(value) * sympy.exp(q)),
        ]
    for image, back in forms if abs(x) < 10**9 else ():
        near = nearly(image)
        simple = near.limit_denominator(10_000)
        if abs(near - simple) < (1 + abs(near)) / 10**12 and (simple or back is not sympy.log):
            yield back(Rational(simple))
