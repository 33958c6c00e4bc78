"""Matrices of numbers that meet the premises which authors commonly state, and the exponential of one."""

import random
from collections.abc import Callable

import sympy
from sympy import Matrix

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.algebra.zero import is_zero
from lemmata_symbolic.core.budget import MOST_CALLS, within_budget

Family = Callable[[Matrix, int], Matrix]  # from a square matrix of random digits, and the number of the draw


def definite(digits: Matrix, draw: int) -> Matrix:
    """A Gram matrix. In every other draw it is small, so that its inverse is large."""
    return (digits.T * digits + sympy.eye(digits.rows)) / (1000 if draw % 2 else 1)


def triangular(digits: Matrix, draw: int) -> Matrix:
    """Nilpotent in every other draw. Either way, the eigenvalues of a sum of these are whole numbers."""
    return digits.upper_triangular(draw % 2).applyfunc(lambda digit: sympy.sign(digit) * (abs(digit) % 3))


def _commuting(digits: Matrix, draw: int) -> Matrix:
    """A polynomial in a matrix that is the same for all of one draw."""
    draws = random.Random(draw)
    base = Matrix(*digits.shape, lambda i, j: draws.randint(1, 2) * bool(i <= j or draw % 2))
    base = sympy.ones(digits.rows) if draw % 2 else base
    return digits[0] * sympy.eye(digits.rows) + (digits[-1] % 3 + 1) * base


def _orthogonal(digits: Matrix, draw: int) -> Matrix:
    """Cayley's transform, and in every other draw a reflection too."""
    skew, one = digits - digits.T, sympy.eye(digits.rows)
    return (one - skew) * (one + skew).inv() * sympy.diag((-1) ** draw, *[1] * (digits.rows - 1))


def _projection(digits: Matrix, draw: int) -> Matrix:
    u = digits[:, 0].applyfunc(abs)
    v = u if draw % 2 else digits[0, :].T.applyfunc(abs)
    return u * v.T / u.dot(v)


def _stochastic(digits: Matrix, draw: int) -> Matrix:
    rows = Matrix([[abs(digit) / sum(map(abs, row)) for digit in row] for row in digits.tolist()])
    return rows.T if draw % 2 else rows


# The families that are tried where an equation between matrices is assumed
FAMILIES: tuple[Family, ...] = (
    _commuting,
    _orthogonal,
    _projection,
    _stochastic,
    lambda digits, draw: digits.upper_triangular(digits.rows - 1) if draw % 2 else digits - digits.T,
)


def exponential(matrix: Matrix) -> Matrix:
    """SymPy proposes exp(tA), which must start from the identity and solve Y' = AY."""
    t = sympy.Dummy("t", real=True)
    if matrix.is_upper and all(entry.is_Rational for entry in matrix):
        return _of_triangular(matrix)
    found = within_budget(
        lambda: (
            (t * matrix).exp().applyfunc(lambda e: e.rewrite(sympy.cos).expand() if e.has(sympy.I) else e)
        ),
        calls=10 * MOST_CALLS,
    )
    if found is not None and not found.has(sympy.I):
        gaps = (*(found.diff(t) - matrix * found), *(found.subs(t, 0) - sympy.eye(matrix.rows)))
        if all(map(is_zero, gaps)):
            return found.subs(t, 1)
    raise OutOfReach("the exponential of this matrix has no closed form within reach")


def _of_triangular(matrix: Matrix) -> Matrix:
    """Newton's polynomial that agrees with exp at the eigenvalues, as often as each is repeated."""
    nodes, one = sorted(matrix.diagonal()), sympy.eye(matrix.rows)

    def divided(i: int, j: int) -> sympy.Expr:
        if nodes[i] == nodes[j]:
            return sympy.exp(nodes[i]) / sympy.factorial(j - i)
        return (divided(i + 1, j) - divided(i, j - 1)) / (nodes[j] - nodes[i])

    total, basis = 0 * one, one
    for k, node in enumerate(nodes):
        total, basis = total + divided(0, k) * basis, basis * (matrix - node * one)
    return total
