import pytest
import sympy

import lemmata

DECLARED = [r"A, B, S \in \mathbb{R}^{n \times n}", r"u, v \in \mathbb{R}^n"]


@pytest.mark.parametrize(
    ("claim", "assume", "verdict"),
    [
        (r"(AB)^T = B^T A^T", [], "proved"),
        (r"(A + B)^2 = A^2 + 2AB + B^2", [], "refuted"),
        (r"(A + B)^2 = A^2 + 2AB + B^2", ["AB = BA"], "proved"),
        (r"A A^{-1} = I", [], "proved"),
        (r"\operatorname{tr}(I) = n", [], "proved"),
        (r"u' S v = v' S u", ["S = S'"], "proved"),
        (r"u' S v = v' S u", [], "refuted"),
        (r"\sum_{i=1}^n \sum_{j=1}^n A_{ij} u_i v_j = u^T A v", [], "proved"),
        (r"(u^T v)^2 \leq (u^T u)(v^T v)", [], "proved"),
        (r"(AB)^{-1} = B^{-1} A^{-1}", ["n > 20"], "proved"),
        (r"\operatorname{tr}(ABAB) = \operatorname{tr}(A^2 B^2)", ["AB = BA"], "proved"),
        (r"AB = BA", ["n > 20"], "undecided"),
        (r"AB = BA", ["n = 1"], "supported"),
        (r"a \geq 0", ["a = u^T u"], "proved"),
        (r"a \geq 0", ["a = u^T v"], "refuted"),
        (r"\sqrt{u^T u}^2 = u^T u", [], "proved"),
        (r"\sqrt{u^T v}^2 = u^T v", [], "undecided"),
        (r"v^T \frac{S^{-1} u}{v^T S^{-1} u} = 1", [], "proved"),
        (r"(A + uv^T)^{-1} = A^{-1} + \frac{A^{-1}uv^TA^{-1}}{1 + v^TA^{-1}u}", [], "refuted"),
        (r"(A + uv^T) (A^{-1} - \frac{A^{-1}uv^TA^{-1}}{1 + v^TA^{-1}u}) = I", [], "proved"),
    ],
)
def test_assumptions_declare_vectors_and_matrices(claim, assume, verdict):
    assert lemmata.verify(claim, DECLARED + assume).verdict == verdict


def test_a_large_fixed_size_is_proved_without_being_written_out():
    large = [r"A, B \in \mathbb{R}^{500 \times 500}"]
    assert lemmata.verify(r"(AB)^{-1} = B^{-1} A^{-1}", large).verdict == "proved"
    assert "only up to size 12" in lemmata.verify("AB = BA", large).reason


def test_sympy_s_own_matrix_expressions_are_decided():
    n = sympy.Symbol("n", integer=True, positive=True)
    A, B = (sympy.MatrixSymbol(name, n, n) for name in "AB")

    def verdict(left, right):
        return lemmata.verify(sympy.Eq(left, right, evaluate=False)).verdict

    assert verdict(sympy.Trace(A * B), sympy.Trace(B * A)) == "proved"
    assert verdict(sympy.Inverse(A * B), A.I * B.I) == "refuted"
    assert verdict(A.T[0, 1], A[0, 1]) == "refuted"
    with pytest.raises(lemmata.InputError, match="Determinant"):
        verdict(sympy.Determinant(A), 1)
