import math

import pytest

import lemmata

OPENING = (
    "import sympy\nfrom lemmata import Audit\npaper = Audit('own')\nt, x, a, b = paper.symbols('t x a b')\n"
)


def audited(folder, text):
    (folder / "own.py").write_text(OPENING + text)
    return lemmata.audit(folder / "own.py")


@pytest.mark.parametrize(("sign", "verdict"), [("+", "proved"), ("-", "refuted")])
def test_an_equation_with_vectors_may_be_a_multiple_of_the_reference(tmp_path, sign, verdict):
    text = rf"""
(V,) = paper.functions("V", of=(t, x))
paper.matrix("u", 2, 1)
paper.let("u", r"\begin{{bmatrix}} a \\ b \end{{bmatrix}}")
paper.claim("1", r"0 = V_t {sign} V_x u^\top u", same_as=sympy.Eq(V.diff(t) + V.diff(x) * (a**2 + b**2), 0))
"""
    assert audited(tmp_path, text).findings[0].verdict == verdict


def test_a_kernel_keeps_the_guards_of_its_definitions(tmp_path):
    text = r"""
paper.define("1", r"y = e^{\ln x}")
paper.kernel("twice", "2 y", [x])
"""
    twice = audited(tmp_path, text).kernels["twice"]
    assert twice(3.0) == 6.0 and math.isnan(twice(-1.0))
