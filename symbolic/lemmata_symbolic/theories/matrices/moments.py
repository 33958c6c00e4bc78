"""Means and covariances of random vectors: of any up to the second degree, and of normal ones beyond."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import sympy
from sympy import Basic, Expr, S

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.core import laws
from lemmata_symbolic.core.arrays import Array, ArrayCovariance, ArrayMean, transpose
from lemmata_symbolic.core.binders import rebuilt
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.core.premises import Premise
from lemmata_symbolic.core.shapes import NonConforming, conform
from lemmata_symbolic.notation import LeastEigenvalue, Trace, Transposed
from lemmata_symbolic.proof.decision import Decide, Decision
from lemmata_symbolic.theories.matrices.calculus import gradient, jacobian

MOST_DEGREE = 4


def has_random_vectors(obligation: Obligation) -> bool:
    return any(isinstance(each.terms[0], Array) for each in obligation.premises)


def decide_random_vectors(obligation: Obligation, decide: Decide) -> Decision:
    """Every mean and covariance belongs to some normal vector, so a witness among matrices is an instance."""
    vectors = _Vectors(obligation.premises)
    try:
        left, right = vectors.resolve(obligation.left), vectors.resolve(obligation.right)
        conditions = [*map(vectors.resolve, obligation.domain.conditions), *vectors.conditions]
        guards = tuple(replace(guard, expr=vectors.resolve(guard.expr)) for guard in obligation.guards)
    except NonConforming as error:
        raise OutOfReach(f"the shapes do not conform: {error}") from None
    if obligation.relation == "sim" or sympy.Tuple(left, right, *conditions).has(*vectors.moments):
        raise OutOfReach("of random vectors, only means and covariances are covered")
    guards = tuple(guard for guard in guards if not guard.expr.has(*vectors.moments))
    return decide(
        replace(
            obligation, left=left, right=right, domain=Domain(tuple(conditions)), guards=guards, premises=()
        )
    )


class _Vectors:
    def __init__(self, premises: Sequence[Premise]) -> None:
        self.moments: dict[Array, tuple[Expr, Expr]] = {}
        self.normal: set[Array] = set()
        for premise in sorted(premises, key=lambda each: each.kind == "law"):
            is_normal = premise.kind == "law" and laws.name_of(premise.terms[1]) == "normal"
            for x in premise.terms[: 1 if premise.kind == "law" else None]:
                if not (
                    isinstance(x, Array)
                    and x.shape[1] == 1
                    and (is_normal or premise.kind in ("random", "independent"))
                ):
                    raise OutOfReach("beside a random vector, only normal laws and independence are covered")
                square = (x.shape[0],) * 2
                own = Array(f"E[{x}]", x.shape), Array(f"Var[{x}]", square, "symmetric")
                self.moments[x] = premise.terms[1].args[1:] if is_normal else own
                self.normal |= {x} if is_normal else set()
        self.apart = [set(each.terms) for each in premises if each.kind == "independent"]
        spreads = (variance for _, variance in self.moments.values())
        self.conditions = [
            sympy.Ge(each if each.is_commutative else LeastEigenvalue(each), 0, evaluate=False)
            for each in spreads
        ]

    def resolve(self, expr: Basic) -> Any:
        if not expr.has(ArrayMean, ArrayCovariance):
            return expr
        args = [self.resolve(arg) for arg in expr.args]
        if isinstance(expr, ArrayMean):
            return self.mean(args[0])
        if isinstance(expr, ArrayCovariance):
            first, second = (conform(each).expr for each in (args[0], args[-1]))
            return self.mean(first * transpose(second)) - self.mean(first) * transpose(self.mean(second))
        return rebuilt(expr, args)

    def mean(self, expr: Expr) -> Expr:
        """The mean of a matrix M is read off that of the number a'Mb."""
        inner = conform(expr)
        if inner.shape is None:
            return self.of_number(inner.expr)
        rows, columns = inner.shape
        if rows == 1:
            return transpose(self.mean(Transposed(inner.expr)))
        a, b = Array("a#", (rows, S.One)), Array("b#", (columns, S.One))
        number = self.of_number(conform(Transposed(a) * inner.expr * (1 if columns == 1 else b)).expr)
        column = gradient(conform(number).expr, a)
        return column if columns == 1 or column == 0 else jacobian(column, b)

    def of_number(self, expr: Expr) -> Expr:
        """E f = Σ Δ^k f(mean) / (2^k k!) for a polynomial, where Δf is tr(variance · Hessian)."""
        present = [x for x in self.moments if expr.has(x)]
        if present[1:] and not any(set(present) <= group for group in self.apart):
            raise OutOfReach("the joint law of two random vectors is not given")
        for x in present:
            mean, variance = self.moments[x]
            if isinstance(expr, sympy.exp) and x in self.normal and _degree(expr.exp, x) == 1:
                slope = gradient(conform(expr.exp).expr, x)
                expr = sympy.exp(expr.exp + Trace(transpose(slope) * variance * slope) / 2)
            else:
                if (degree := _degree(expr, x)) > (MOST_DEGREE if x in self.normal else 2):
                    raise OutOfReach("the mean of a polynomial of this degree is not covered")
                term = expr
                for k in range(1, degree // 2 + 1):
                    slope = gradient(conform(term).expr, x)
                    bend = jacobian(slope, x) if slope != 0 else slope
                    term = Trace(variance * bend) / (2 * k) if bend != 0 else bend
                    expr += term
            zero = Array("0", x.shape, "zero")
            expr = conform(expr.xreplace({x: zero if mean == 0 else mean})).expr
        return expr


def _degree(expr: Basic, x: Array) -> int:
    if expr == x or not expr.has(x):
        return int(expr == x)
    if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
        return _degree(expr.base, x) * int(expr.exp)
    if not (expr.is_Add or expr.is_Mul or isinstance(expr, Trace | Transposed)):
        raise OutOfReach("of a random vector, only polynomials and the generating function are averaged")
    return (sum if expr.is_Mul else max)(_degree(arg, x) for arg in expr.args)
