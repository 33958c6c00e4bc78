"""Claims that speak of one symmetric matrix only through its eigenvalues."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import sympy
from sympy import Basic, S

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.core.arrays import Array, Inverse, entry
from lemmata_symbolic.core.binders import rebuilt
from lemmata_symbolic.latex.parser.guards import guards_of
from lemmata_symbolic.notation import Determinant, Trace, Transposed, symbol
from lemmata_symbolic.proof.decision import Decide, Decision
from lemmata_symbolic.proof.rules import SPECTRAL
from lemmata_symbolic.proof.verdicts import by_rule
from lemmata_symbolic.theories.matrices.claim import MatrixClaim, definite_arrays
from lemmata_symbolic.theories.matrices.sums import prove_sums


def prove_by_eigenvalues(claim: MatrixClaim, decide: Decide) -> Decision | None:
    """A trace is then a sum over them, and a determinant a product."""
    arrays = {each for each in sympy.Tuple(claim.left, claim.right).atoms(Array) if each.form != "identity"}
    if len(arrays) != 1 or (matrix := arrays.pop()).form != "symmetric":
        return None
    k = symbol("k#")
    value, limits = entry("lambda#", k), (k, S.One, matrix.shape[0])

    def scalar(expr: Basic, is_inside: bool = False) -> Any:
        if isinstance(expr, Trace | Determinant) and not is_inside:
            return (sympy.Sum if isinstance(expr, Trace) else sympy.Product)(
                scalar(expr.args[0], True), limits
            )
        if not expr.has(Array):
            return expr
        if is_inside and isinstance(expr, Array):
            return value if expr == matrix else S.One
        if is_inside and isinstance(expr, Inverse | Transposed):
            return scalar(expr.args[0], True) ** (-1 if isinstance(expr, Inverse) else 1)
        if isinstance(expr, Array) or (is_inside and not (expr.is_Add or expr.is_Mul or expr.is_Pow)):
            raise OutOfReach("it speaks of more than the eigenvalues")
        return rebuilt(expr, [scalar(arg, is_inside) for arg in expr.args])

    with suppress(OutOfReach):
        left, right = scalar(claim.left), scalar(claim.right)
        definite = definite_arrays(claim.conditions)
        signs = (
            [sympy.Rel(value, 0, ">" if definite[matrix] else ">=", evaluate=False)]
            if matrix in definite
            else []
        )
        plain = [each for each in claim.conditions if not each.has(Array)]
        guards = tuple(guards_of(sympy.Tuple(left, right)))
        spectral = MatrixClaim(left, claim.relation, right, (*plain, *signs), guards)
        if (proof := prove_sums(spectral, decide)) and not any(
            each.has(value.base) for each in proof.excluded
        ):
            return replace(by_rule(SPECTRAL), excluded=proof.excluded)
    return None
