"""The matrix Riccati equation P′ = Q + AᵀP + PA − PSP with constant coefficients, by Radon's lemma."""

from collections.abc import Mapping

from sympy import Dummy, Expr, I, Matrix, Pow, S, Symbol, eye, zeros

from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.odes.coupled import eigenvalues_of, solve_coupled

LARGEST = 3


def solve_matrix_riccati(
    slopes: Mapping[Symbol, Expr], layout: Matrix, s: Symbol, start: Mapping[Symbol, Expr], context: Context
) -> tuple[dict[Symbol, Expr], Expr] | None:
    """Propose the unknowns, each a multiple of an entry of `layout`, and the determinant at whose zero they blow up.

    P = YX⁻¹, where X′ = SY − AX and Y′ = QX + AᵀY. Eigenvalues with roots in them make the forms too long.
    """
    rows = [i for i in range(layout.rows) if layout[i, i].has(*slopes)]
    square, size = layout.extract(rows, rows), len(rows)
    if not 1 < size <= LARGEST or square.free_symbols != slopes.keys():
        return None
    right = square.xreplace(slopes)
    places = {
        y: next((i, j) for i in range(size) for j in range(size) if square[i, j].has(y)) for y in slopes
    }

    def entries(matrix: Matrix) -> dict[Symbol, Expr]:
        return {y: matrix[place] * y / square[place] for y, place in places.items()}

    def odd_part(i: int) -> Matrix:
        unit = zeros(size)
        unit[i, i] = 1
        return (right.xreplace(entries(unit)) - right.xreplace(entries(-unit))) / 2

    cost = right.xreplace(entries(zeros(size)))
    drift = Matrix(size, size, lambda i, j: odd_part(i)[i, j] / (2 if i == j else 1))
    gain = cost - (right.xreplace(entries(eye(size))) + right.xreplace(entries(-eye(size)))) / 2
    gap = cost + drift.T * square + square * drift - square * gain * square - right
    whole = Matrix([[-drift, gain], [cost, drift.T]]).applyfunc(context.cancel)
    if whole.has(s, S.NaN, S.ComplexInfinity) or not all(map(context.is_zero, gap)):
        return None
    eigenvalues = eigenvalues_of(whole, context)
    if eigenvalues is None or any(
        e.has(I) or any(not p.exp.is_Integer for p in e.atoms(Pow)) for e in eigenvalues
    ):
        return None
    names = [Dummy() for _ in range(2 * size)]
    linear = dict(zip(names, whole * Matrix(names), strict=True))
    first, columns = eye(size).col_join(square.xreplace(start)), []
    for j in range(size):
        found = solve_coupled(linear, s, dict(zip(names, first[:, j], strict=True)), context)
        if found is None:
            return None
        columns.append([found[name] for name in names])
    both = Matrix(columns).T
    below = context.cancel(both[:size, :].det(method="berkowitz"))
    solved = both[size:, :] * both[:size, :].adjugate() / below
    return {y: context.cancel(each) for y, each in entries(solved).items()}, below
