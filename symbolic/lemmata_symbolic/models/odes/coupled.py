"""Linear systems with constant coefficients that are not triangular."""

from collections.abc import Mapping, Sequence

from sympy import Dummy, Expr, I, Matrix, Mul, Poly, Symbol, eye

from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.odes.exponentials import Exponentials, OutsideClass, Terms


def solve_coupled(
    slopes: Mapping[Symbol, Expr], s: Symbol, start: Mapping[Symbol, Expr], context: Context
) -> dict[Symbol, Expr] | None:
    """Solve y′ = My + f by Putzer's method, which needs eigenvalues but no eigenvectors.

    With P₀ = 1 and Pₖ = (M − λₖ)Pₖ₋₁, the vectors zₖ = Pₖy obey z′ₖ₋₁ = λₖzₖ₋₁ + zₖ + Pₖ₋₁f,
    and zₙ = 0 by Cayley–Hamilton: a triangular system, repeated eigenvalues included.
    """
    names = list(slopes)
    right = Matrix([slopes[y] for y in names])
    matrix = right.jacobian(names).applyfunc(context.cancel)
    eigenvalues = None if matrix.has(s, *names) else eigenvalues_of(matrix, context)
    if eigenvalues is None:
        return None
    forcing, first = right.xreplace(dict.fromkeys(names, 0)), Matrix([start[y] for y in names])
    chain = []
    for eigenvalue in eigenvalues:
        chain.append((eigenvalue, forcing, first))
        shifted = matrix - eigenvalue * eye(len(names))
        forcing, first = ((shifted * each).applyfunc(context.cancel) for each in (forcing, first))
    sums = Exponentials(s, context)
    z: list[Terms] = [[] for _ in names]
    try:
        for eigenvalue, forcing, first in reversed(chain):
            z = [sums.solve(eigenvalue, z[i] + sums.read(forcing[i]), first[i]) for i in range(len(names))]
    except OutsideClass:
        return None
    return {y: sums.write(terms) for y, terms in zip(names, z, strict=True)}


def eigenvalues_of(matrix: Matrix, context: Context) -> Sequence[Expr] | None:
    """Return them with multiplicity, if the characteristic polynomial's factors are at most quadratic."""
    z = Dummy("z", real=True)
    characteristic = context.cancel((z * eye(matrix.rows) - matrix).det(method="berkowitz"))
    found: list[Expr] = []
    for factor in Mul.make_args(characteristic):
        base, power = factor.as_base_exp()
        if not base.has(z):
            continue
        match Poly(base, z).all_coeffs():
            case [a, b]:
                roots = [-b / a]
            case [a, b, c]:
                square = context.cancel(b**2 - 4 * a * c)
                root = (
                    I * context.root(-square) if context.sign(square) in ("-", "0-") else context.root(square)
                )
                roots = [(-b + root) / (2 * a), (-b - root) / (2 * a)]
            case _:
                return None
        found += [context.cancel(each) for each in roots] * int(power)
    return found
