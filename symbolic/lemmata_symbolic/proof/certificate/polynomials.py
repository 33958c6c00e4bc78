"""The signs that a polynomial over the rationals can take on a box with rational ends."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from flint import fmpq, fmpq_poly
from sympy import S, oo

from lemmata_symbolic.proof.certificate.algebra import Polynomial
from lemmata_symbolic.proof.certificate.regions import ANY, NONZERO, ZERO, Interval, Signs

MOST_CELLS = 3000
MOST_GROWTH = 200_000


def polynomial_signs(polynomial: Polynomial, box: Sequence[Interval]) -> Signs:
    """Return a set that holds every sign of `polynomial` on `box`.

    The box is cut into open cells and faces. Each is mapped onto the positive orthant, where
    coefficients of one sign settle the matter. In one variable, Sturm's theorem settles it anyway.
    """
    used = [index for index, degree in enumerate(polynomial.degrees()) if degree > 0]
    found: set[int] = set()
    if len(polynomial) > 8 and _is_seen_to_change(polynomial, box):
        return ANY
    for count, cell in enumerate(_cells(polynomial, [(index, box[index]) for index in used])):
        signs = ANY if cell is None else {_sign(c) for c in cell.coeffs()} or ZERO
        if len(signs) > 1 and len(used) == 1 and cell is not None:
            signs = _on_half_line(cell, used[0])
        found |= signs
        if found >= NONZERO or count > MOST_CELLS:
            return ANY
    return frozenset(found)


def _is_seen_to_change(polynomial: Polynomial, box: Sequence[Interval]) -> bool:
    """Look at a few points first: an expansion in many variables is far dearer."""

    def inside(span: Interval, step: Any) -> Any:
        low, high = (fmpq(end.p, end.q) if end.is_Rational else None for end in (span.low, span.high))
        if low is None:
            return step - 1 if high is None else high - step
        return low + step if high is None else low + (high - low) * step / (1 + step)

    steps = (fmpq(1, 64), fmpq(64), fmpq(1, 2), fmpq(3))
    points = ([inside(span, steps[(i * turn + turn) % 4]) for i, span in enumerate(box)] for turn in range(4))
    return {_sign(polynomial(*point)) for point in points} >= NONZERO


def _sign(number: Any) -> int:
    return 1 if number > 0 else -1 if number < 0 else 0


def _cells(polynomial: Polynomial, sides: Sequence[tuple[int, Interval]]) -> Iterator[Polynomial | None]:
    if not sides:
        yield polynomial
        return
    index, span = sides[0]
    degree = polynomial.degrees()[index]
    if degree <= 0:
        yield from _cells(polynomial, sides[1:])
    elif len(polynomial) * degree > MOST_GROWTH:
        yield None
    else:
        for piece in _pieces(polynomial, index, span):
            yield from _cells(piece, sides[1:])


def _pieces(polynomial: Polynomial, index: int, span: Interval) -> Iterator[Polynomial]:
    """Yield polynomials whose signs for a positive variable are those of `polynomial` on `span`."""
    context = polynomial.context()
    generators = context.gens()
    x = generators[index]

    def at(source: Polynomial, value: Any) -> Polynomial:
        return source.compose(*generators[:index], value, *generators[index + 1 :])

    inner = [S.Zero] if span.surrounds(S.Zero) else []
    for low, high in pairwise([span.low, *inner, span.high]):
        if high is oo:
            yield at(polynomial, fmpq(low.p, low.q) + x) if low else polynomial
        elif low is -oo:
            yield at(polynomial, fmpq(high.p, high.q) - x)
        elif low != high:
            unit = at(polynomial, fmpq(low.p, low.q) + (fmpq(high.p, high.q) - fmpq(low.p, low.q)) * x)
            top = unit.degrees()[index]
            turned = {(*p[:index], top - p[index], *p[index + 1 :]): c for p, c in unit.terms()}
            yield at(context.from_dict(turned), 1 + x)
    for point in inner + [span.low] * span.low_closed + [span.high] * span.high_closed:
        yield polynomial.subs({index: fmpq(point.p, point.q)})


def _on_half_line(polynomial: Polynomial, index: int) -> Signs:
    """Return the one sign of a polynomial in one variable on (0, oo), if it has no root there."""
    shares = {int(powers[index]): share for powers, share in polynomial.terms()}
    dense = fmpq_poly([shares.get(power, 0) for power in range(min(shares), max(shares) + 1)])
    if dense.degree() > 120:
        return ANY
    chain = [dense, dense.derivative()]
    while not (rest := chain[-2] % chain[-1]).is_zero():
        chain.append(-rest / abs(rest.leading_coefficient()))
    roots = _changes([p[0] for p in chain]) - _changes([p.leading_coefficient() for p in chain])
    return ANY if roots else frozenset({_sign(dense[0])})


def _changes(values: Sequence[Any]) -> int:
    return sum(a != b for a, b in pairwise(_sign(value) for value in values if value != 0))
