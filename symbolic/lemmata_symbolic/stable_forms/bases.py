"""The fewest exponentials in which a sum of exponentials is a polynomial."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from math import lcm

import sympy
from flint import fmpq_mat
from sympy import Expr, Rational

from lemmata_numeric.evaluation.balls import rational
from lemmata_symbolic.algebra.ratios import Polynomial
from lemmata_symbolic.stable_forms.layers import Layer, Vector

MOST_PAIRED = 8


@dataclass(frozen=True)
class Basis:
    """A sum is e^shift times the sum of coefficient * Π e^(power * exponent), over `terms`."""

    exponents: tuple[Expr, ...]
    terms: tuple[tuple[tuple[int, ...], Polynomial], ...]
    shift: tuple[Rational, ...]


def basis_of(polynomial: Polynomial, layer: Layer, denominators: Sequence[Polynomial]) -> Basis:
    """Prefer exponents that vanish with a denominator, then those that the formula was written in."""
    count, ring = len(layer.units), layer.ring
    groups: dict[Vector, Polynomial] = {}
    for powers, value in polynomial.terms():
        vector = tuple(map(int, powers[:count]))
        groups[vector] = groups.get(vector, 0) + value * ring.monomial((0,) * count + tuple(powers[count:]))
    origin, *others = groups
    gaps = [_minus(vector, origin) for vector in others]
    if not gaps:
        return Basis((), (((), groups[origin]),), tuple(map(Rational, origin)))
    rank = _rank(gaps)
    units = [tuple(int(i == j) for i in range(count)) for j in range(count)]
    differences = [_minus(a, b) for a, b in combinations(list(groups)[:MOST_PAIRED], 2)]
    candidates = [
        v for v in dict.fromkeys([*layer.written, *units, *differences, *gaps]) if _rank([*gaps, v]) == rank
    ]

    def preference(vector: Vector) -> tuple[bool, bool, int]:
        exponent = layer.exponent(vector)
        top = layer.convert(exponent, False).numerator
        singular = any((top % denominator).is_zero() for denominator in denominators)
        mixed = exponent.has(sympy.log) and sum(map(bool, vector)) > 1
        return not singular, vector not in layer.written or mixed, sympy.count_ops(exponent)

    chosen: list[Vector] = []
    for vector in sorted(candidates, key=preference):
        if _rank([*chosen, vector]) > len(chosen):
            chosen.append(vector)
    matrix = fmpq_mat(chosen)
    solved = (matrix * matrix.transpose()).solve(matrix * fmpq_mat([(0,) * count, *gaps]).transpose())
    rows = [[rational(entry) for entry in row] for row in solved.tolist()]
    scales = [lcm(*(entry.q for entry in row)) for row in rows]
    powers_of = zip(
        *([int((x - min(row)) * n) for x in row] for row, n in zip(rows, scales, strict=True)), strict=True
    )
    return Basis(
        exponents=tuple(layer.exponent(vector) / scale for vector, scale in zip(chosen, scales, strict=True)),
        terms=tuple(zip(powers_of, groups.values(), strict=True)),
        shift=tuple(
            origin[i] + sum(min(row) * vector[i] for row, vector in zip(rows, chosen, strict=True))
            for i in range(count)
        ),
    )


def _minus(a: Vector, b: Vector) -> Vector:
    return tuple(x - y for x, y in zip(a, b, strict=True))


def _rank(vectors: Sequence[Vector]) -> int:
    return fmpq_mat(list(vectors)).rank()
