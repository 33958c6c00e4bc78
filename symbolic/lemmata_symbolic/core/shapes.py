"""Check that the shapes in an expression conform, and make every 1×1 product a scalar.

After this pass a scalar is a commutative expression, in which each 1×1 product stands inside a
`Trace`, and a matrix is a sum of products whose neighbours conform.
"""

from dataclasses import dataclass
from itertools import pairwise

import sympy
from sympy import Add, Expr, Indexed, Mul, S

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.core.arrays import (
    Array,
    ArrayCovariance,
    ArrayMean,
    Block,
    Entry,
    Explicit,
    Inverse,
    MatrixExp,
    Shape,
    Unit,
    describe,
    differential,
    explicit,
    has_matrices,
    transpose,
)
from lemmata_symbolic.notation import (
    Determinant,
    Differential,
    Gradient,
    Kronecker,
    Norm,
    OfMatrix,
    Trace,
    Transposed,
)


class NonConforming(Exception):
    """Shapes that no reading reconciles. The message says which."""


@dataclass(frozen=True)
class Shaped:
    """An expression and its shape, which is None for a scalar."""

    expr: Expr
    shape: Shape | None = None


def conform(expr: Expr) -> Shaped:
    """Return `expr` with its 1×1 products as scalars, or raise `NonConforming`."""
    if isinstance(expr, sympy.MatrixBase):
        expr = explicit(expr.tolist())
    if isinstance(expr, Indexed) or not has_matrices(expr):
        if expr.is_commutative is False:
            raise OutOfReach(f"the shape of {expr} is not declared")
        return Shaped(expr)
    if isinstance(expr, Array):
        return _shaped(expr, expr.shape)
    if isinstance(expr, Unit):
        return _shaped(expr, (expr.args[1], S.One))
    if isinstance(expr, Explicit):
        cells = [[conform(cell) for cell in row] for row in expr.args]
        if any(cell.shape for row in cells for cell in row):
            return _blocks(cells)
        return _shaped(
            explicit([[cell.expr for cell in row] for row in cells]), (S(len(cells)), S(len(cells[0])))
        )
    if isinstance(expr, Block):
        return Shaped(expr, (Add(*expr.args[1:]), expr.args[1 + expr.args[0]]))
    if isinstance(expr, OfMatrix):
        return Shaped(_of_matrix(expr, conform(expr.args[0])))
    if isinstance(expr, sympy.exp | MatrixExp) and (inner := conform(expr.args[0])).shape:
        return Shaped(MatrixExp(_square(inner, "the exponential").expr), inner.shape)
    if isinstance(expr, Kronecker):
        first, second = map(conform, expr.args)
        if not (first.shape and second.shape):
            return conform(first.expr * second.expr)
        return Shaped(
            Kronecker(first.expr, second.expr),
            (first.shape[0] * second.shape[0], first.shape[1] * second.shape[1]),
        )
    if isinstance(expr, Transposed):
        inner = conform(expr.args[0])
        return Shaped(Transposed(inner.expr), (inner.shape[1], inner.shape[0])) if inner.shape else inner
    if isinstance(expr, Inverse):
        return _power(conform(expr.args[0]), S.NegativeOne)
    if isinstance(expr, Trace):
        return _trace(expr.args[0])
    if isinstance(expr, Entry):
        return _entry(conform(expr.args[0]), expr.args[1:])
    if isinstance(expr, Differential):
        return _differential(expr.args[0])
    if isinstance(expr, sympy.Sum):
        term = conform(expr.function)
        return Shaped(sympy.Sum(term.expr, *expr.limits), term.shape)
    if expr.is_Add:
        terms = alike([conform(term) for term in expr.args], "added to")
        return Shaped(Add(*(term.expr for term in terms)), terms[0].shape)
    if expr.is_Mul:
        return _product(expr)
    if expr.is_Pow:
        return _power(conform(expr.base), scalar(expr.exp))
    if isinstance(
        expr, sympy.Derivative | Gradient | sympy.Integral | sympy.Limit | ArrayMean | ArrayCovariance
    ):
        raise OutOfReach(f"the {type(expr).__name__.lower()} of a vector or a matrix is not covered here")
    return Shaped(expr.func(*map(scalar, expr.args)))


def _square(matrix: Shaped, what: str) -> Shaped:
    if matrix.shape and matrix.shape[0] != matrix.shape[1]:
        raise NonConforming(f"{what} is taken of {_noun(matrix.shape)}")
    return matrix


def _of_matrix(expr: Expr, inner: Shaped) -> Expr:
    if not isinstance(expr, Norm):
        what = "the determinant" if isinstance(expr, Determinant) else "an eigenvalue"
        return expr.func(_square(inner, what).expr) if inner.shape else inner.expr
    if inner.shape is None:
        return abs(inner.expr)
    if 1 not in inner.shape and not expr.args[1:]:
        raise OutOfReach(r"of the norms of a matrix only Frobenius's, \|A\|_F, is covered")
    turned = Transposed(inner.expr)
    return sympy.sqrt(Trace(inner.expr * turned if inner.shape[0] == 1 else turned * inner.expr))


def _blocks(cells: list[list[Shaped]]) -> Shaped:
    """A number among blocks is a multiple of the identity, but where its row and its column are single."""
    sizes: list[list[Expr | None]] = []
    for axis, lines in enumerate((cells, [list(column) for column in zip(*cells, strict=True)])):
        found = [{cell.shape[axis] for cell in line if cell.shape} for line in lines]
        if any(len(each) > 1 for each in found):
            raise NonConforming("the blocks of a matrix do not fit together")
        sizes.append([min(each, default=None) for each in found])
    heights, widths = (
        [own or (other[j : j + 1] or [None])[0] for j, own in enumerate(each)]
        for each, other in (sizes, sizes[::-1])
    )
    if None in (*heights, *widths):
        raise OutOfReach("the size of a block is not known")
    terms = []
    for i, row in enumerate(cells):
        for j, cell in enumerate(row):
            if not cell.shape and cell.expr != 0 and heights[i] != widths[j]:
                raise NonConforming(
                    f"a scalar stands where a block of shape {heights[i]}×{widths[j]} belongs"
                )
            before, after = (
                Block(S(at), *each) if each[1:] else S.One for at, each in ((i, heights), (j, widths))
            )
            terms.append(before * cell.expr * transpose(after))
    return Shaped(Add(*terms), (Add(*heights), Add(*widths)))


def scalar(expr: Expr) -> Expr:
    """Conform an expression in a place where only a scalar is covered."""
    found = conform(expr)
    if found.shape:
        raise OutOfReach(f"a function of {expr}, which is {describe(found.shape)}, is not covered")
    return found.expr


def is_one_by_one(expr: Expr) -> bool:
    """Whether an expression in vectors and matrices is a scalar, as u'v is."""
    try:
        return conform(expr).shape is None
    except (NonConforming, OutOfReach):
        return False


def alike(terms: list[Shaped], verb: str) -> list[Shaped]:
    """Bring the terms of a sum, or the sides of an equation, to one shape.

    Zero has any shape, and beside a square matrix a plain number stands for that multiple of the
    identity. A 1×1 product does not: that is how a misplaced factor shows.
    """
    shape = next((term.shape for term in terms if term.shape), None)
    if shape is None:
        return terms
    result = []
    for term in terms:
        if term.shape == shape or (term.shape is None and term.expr == 0):
            result.append(Shaped(term.expr, shape))
        elif term.shape is None and shape[0] == shape[1] and not term.expr.has(Trace):
            result.append(Shaped(term.expr * Array("I", shape, "identity"), shape))
        else:
            raise NonConforming(f"{_noun(shape)} is {verb} {_noun(term.shape)}")
    return result


def _noun(shape: Shape | None) -> str:
    return "a scalar" if shape is None else f"a matrix of shape {describe(shape)}"


def _shaped(expr: Expr, shape: Shape) -> Shaped:
    return Shaped(Trace(expr)) if shape == (1, 1) else Shaped(expr, shape)


def _product(expr: Expr) -> Shaped:
    """Multiply in order. Brackets are not kept, so any run from a row to a column is a scalar."""
    scalars: list[Expr] = []
    chain: list[tuple[Expr, Shape]] = []
    for factor in map(conform, factors_of(expr)):
        if factor.shape is None:
            scalars.append(factor.expr)
            continue
        chain.append((factor.expr, factor.shape))
        rows = [place for place, (_, shape) in enumerate(chain) if shape[0] == 1]
        if factor.shape[1] == 1 and rows:
            scalars.append(Trace(_chained(chain[rows[-1] :])))
            del chain[rows[-1] :]
    if not chain:
        return Shaped(Mul(*scalars))
    return Shaped(Mul(*scalars) * _chained(chain), (chain[0][1][0], chain[-1][1][1]))


def factors_of(product: Expr) -> list[Expr]:
    """List the factors, undoing SymPy's merging of equal neighbours, as in (u'v)v = u'v²."""
    factors = []
    for factor in product.args:
        base, exponent = factor.as_base_exp()
        merged = not factor.is_commutative and exponent.is_Integer and 1 < exponent < 10
        factors += [base] * int(exponent) if merged else [factor]
    return factors


def _chained(chain: list[tuple[Expr, Shape]]) -> Expr:
    for (_, first), (_, second) in pairwise(chain):
        if first[1] != second[0]:
            raise NonConforming(f"{_noun(first)} is multiplied by {_noun(second)}")
    return Mul(*(factor for factor, _ in chain))


def _power(base: Shaped, exponent: Expr) -> Shaped:
    if base.shape is None:
        return Shaped(base.expr**exponent)
    if base.shape[0] != base.shape[1]:
        if exponent == -1:
            raise NonConforming(f"{_noun(base.shape)} is inverted")
        raise OutOfReach(f"a power of {_noun(base.shape)} may mean a norm, or a power of each entry")
    if not exponent.is_Integer:
        raise OutOfReach("only whole powers of a matrix are covered")
    return Shaped((Inverse(base.expr) if exponent < 0 else base.expr) ** abs(exponent), base.shape)


def _trace(argument: Expr) -> Shaped:
    inner = conform(argument)
    if inner.shape is None:
        if not has_matrices(argument):
            raise OutOfReach(f"the size of the matrix in the trace of {argument} is not known")
        return inner
    if inner.shape[0] != inner.shape[1]:
        raise NonConforming(f"the trace is taken of {_noun(inner.shape)}")
    return Shaped(Trace(inner.expr))


def _entry(of: Shaped, indices: tuple[Expr, ...]) -> Shaped:
    """Write entry (i, j) of A as e_i' A e_j, so that one rule serves sums and products alike."""
    if of.shape is None:
        return of
    long = [size != 1 for size in of.shape]
    if len(indices) == 2:
        long = [True, True]
    elif len(indices) != sum(long):
        raise OutOfReach(f"{_noun(of.shape)} is given {len(indices)} of its indices")
    before = Transposed(Unit(indices[0], of.shape[0])) if long[0] and of.shape[0] != 1 else S.One
    after = Unit(indices[-1], of.shape[1]) if long[1] and of.shape[1] != 1 else S.One
    return Shaped(Trace(before * of.expr * after))


def _differential(of: Expr) -> Shaped:
    if isinstance(of, Array):
        return conform(differential(of))
    if isinstance(of, Entry) and isinstance(of.args[0], Array):
        return conform(differential(of.args[0]).entry(*of.args[1:]))
    if isinstance(of, Indexed):
        return Shaped(sympy.IndexedBase(f"d{of.base}", real=True)[of.indices])
    raise OutOfReach(f"the differential of {of} is not covered")


def is_square(expr: Expr) -> bool:
    """Whether an expression is a square matrix, between whose bars authors mean a determinant."""
    try:
        shape = conform(expr).shape if expr.is_commutative is False else None
    except (NonConforming, OutOfReach):
        return False
    return shape is not None and shape[0] == shape[1]
