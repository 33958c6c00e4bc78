from pathlib import Path

import pytest

import lemmata
from lemmata_derivations import PAPERS, gallery

PASTING = r"""
from lemmata import Audit
paper = Audit("put", assume=["p > 0", "K > 0"])
S, K, p, A, L = paper.symbols("S K p A L")
paper.define("1", r"V(S) = A S^{-p}")
paper.determine("2", ["V(L) = K - L", "V'(L) = -1"], [A, L], assume=["L > 0"])
paper.claim("3", r"L = \frac{p K}{1 + p}")
paper.claim("4", r"L = \frac{K}{1 + p}")
"""


def test_every_file_is_listed_apart_from_the_papers():
    files = {each.stem.replace("_", "-") for each in Path(gallery.__file__).parent.glob("[a-z]*.py")}
    assert files == gallery.MODELS.keys() and len(PAPERS) == 5 and not files & PAPERS.keys()


@pytest.mark.parametrize("name", gallery.MODELS)
def test_the_known_formulas_follow_from_the_model(name):
    findings = lemmata.audit(name).findings
    assert "value" in {each.label for each in findings}
    assert [each.verdict for each in findings] == [
        "proved" if each.label == "known" else "definition" for each in findings
    ]


def test_a_formula_of_the_gallery_is_a_kernel():
    level = lemmata.audit("perpetual-put").kernels["L"]
    assert level(K=100, r=0.05, sigma=0.2) == pytest.approx(100 * 0.1 / 0.14)


def test_a_wrong_formula_is_refuted_by_a_solution(tmp_path):
    text = (Path(gallery.__file__).parent / "perpetual_put.py").read_text("utf-8")
    (tmp_path / "put.py").write_text(text.replace("2 r + ", "r + "), "utf-8")
    assert [each.verdict for each in lemmata.audit(tmp_path / "put.py").select("known").findings] == [
        "refuted"
    ]


def test_smooth_pasting_determines_unknowns_in_an_audit(tmp_path):
    (tmp_path / "put.py").write_text(PASTING, "utf-8")
    assert [each.verdict for each in lemmata.audit(tmp_path / "put.py").findings[-2:]] == [
        "proved",
        "refuted",
    ]
