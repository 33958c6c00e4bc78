"""The normal form of a random expression has the value that the expression has, entry by entry."""

import random

import pytest
import sympy

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.core.arrays import Array, Entry, Inverse, array
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.shapes import conform
from lemmata_symbolic.notation import Trace, Transposed, symbol
from lemmata_symbolic.theories.calculus.facts import whole
from lemmata_symbolic.theories.matrices import words
from lemmata_symbolic.theories.matrices.entries import Entries, Undefined
from lemmata_symbolic.theories.matrices.normal_form import NormalForm

COUNT = 25
n, m = symbol("n"), symbol("m")
SIZES = {n: sympy.Integer(3), m: sympy.Integer(2)}
ARRAYS = [
    *(array(name, n, n) for name in "AB"),
    array("S", n, n, "symmetric"),
    array("I", n, n, "identity"),
    array("C", m, m),
    array("X", n, m),
    array("u", n, 1),
    array("1", n, 1, "ones"),
    array("w", m, 1),
]


def matrix(draw, rows, columns, depth, bound):
    fitting = [a for a in ARRAYS if a.shape == (rows, columns)]
    fitting += [Transposed(a) for a in ARRAYS if a.shape == (columns, rows)]
    if depth <= 0:
        return draw.choice(fitting)
    inner, way = draw.choice([n, n, m, 1] if 1 not in (rows, columns) else [n, m]), draw.randrange(5)
    first = matrix(draw, rows, columns, depth - 1, bound)
    if way == 0:
        return first + draw.choice([1, 2]) * draw.choice(fitting)
    if way == 1:
        return Transposed(matrix(draw, columns, rows, depth - 1, bound))
    if way == 2 and rows == columns:
        return draw.choice([first, draw.choice(fitting)]) * Inverse(first)
    if way == 3:
        return scalar(draw, depth - 2, bound) * first
    return matrix(draw, rows, inner, depth - 1, bound) * matrix(draw, inner, columns, depth - 1, bound)


def scalar(draw, depth, bound):
    way = draw.randrange(5)
    if way < 2 and depth > 0 and len(bound) < 2:
        index = symbol("ij"[len(bound)])
        factors = [scalar(draw, depth - 1, (*bound, index)) for _ in range(draw.randint(1, 3))]
        return sympy.Sum(sympy.Mul(*factors), (index, 1, n))
    if bound and way < 3:
        return Entry(matrix(draw, n, n, depth - 1, bound), draw.choice(bound), draw.choice(bound))
    if bound:
        return Entry(matrix(draw, n, 1, depth - 1, bound), draw.choice(bound))
    size = draw.choice([n, m])
    if way == 2:
        return Transposed(matrix(draw, size, 1, depth, bound)) * matrix(draw, size, 1, depth - 1, bound)
    return Trace(matrix(draw, size, size, depth, bound))


def value(expr):
    return Entries(SIZES, expr.atoms(Array), draw=1)(conform(expr).expr)


@pytest.mark.parametrize("seed", range(4))
def test_the_normal_form_keeps_the_value(seed):
    draw, compared = random.Random(seed), 0
    for _ in range(COUNT):
        expr, form = scalar(draw, 3, ()), NormalForm(Domain.of([whole(n), whole(m), n >= 1, m >= 1]))
        try:
            expected = value(expr)
            normal = form.scalar(conform(expr).expr)
            for _ in range(3):
                normal = normal.xreplace(form.meanings)
            found = value(normal)
        except (Undefined, OutOfReach):
            continue
        assert found == expected, expr
        compared += 1
    assert compared > COUNT / 2


def test_only_a_word_that_mirrors_itself_is_a_sum_of_squares():
    A, u = (words.Letter(a, a.shape) for a in (ARRAYS[0], ARRAYS[6]))
    assert words.half_of((u.transpose(), A, A.transpose(), u))
    assert not words.half_of((u.transpose(), A, A, u))
    assert not words.half_of((u.transpose(), A, u))
