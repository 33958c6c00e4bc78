"""An audit that states its model in LaTeX, and the one that `init` writes."""

import shutil
from pathlib import Path

import pytest

import lemmata
from lemmata.cli.main import main

AUDIT = r"""
from lemmata import Audit

paper = Audit("cara")
model = paper.model(controls=r"\pi")
model.assume(r"\sigma > 0", "k > 0")
model.given("1", r"dX_t = (r X_t + (\mu - r) \pi_t) dt + \sigma \pi_t dW_t", "dynamics")
model.given("2", r"E[-e^{-k X_T}]", "maximize")
model.claim("3", r"\pi^* = \frac{\mu - r}{k \sigma^2} e^{-r(T - t)}", "policy")
model.claim("4", r"\pi^* = \frac{\mu - r}{k \sigma} e^{-r(T - t)}")
model.claim("5", r"\pi^* = \frac{\mu - r}{k \sigma^2} e^{-r(T - t)}", "HJB equation")
"""


def test_a_stated_model_refutes_and_holds_a_claim_to_its_role(tmp_path):
    (tmp_path / "cara.py").write_text(AUDIT, "utf-8")
    findings = lemmata.audit(tmp_path / "cara.py").findings
    assert [f.verdict for f in findings] == ["definition", "definition", "proved", "refuted", "undecided"]
    assert r"\sigma^2" in findings[3].correction.replace("{2}", "2")
    assert "reads as the policy" in findings[4].reason


def test_an_unknown_role_is_refused_with_the_known_ones():
    with pytest.raises(lemmata.InputError, match=r"no role.*HJB equation"):
        lemmata.Audit("x").model().claim("1", "x = 1", "lemma")


def test_init_writes_a_short_audit_that_finds_what_the_scan_found(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    paper = Path(shutil.copy(Path(__file__).parent / "papers" / "merton-power.tex", "paper.tex"))
    paper.write_text(paper.read_text("utf-8").replace(r"/\gamma^2} - 1", r"/\gamma^2} + 1"), "utf-8")
    assert main(["init", "paper.tex"]) == 0
    scan, audit = (result.findings for result in (lemmata.scan(paper), lemmata.audit("audit_paper.py")))
    assert len(Path("audit_paper.py").read_text("utf-8").splitlines()) <= len(scan) + 20
    assert [f.label for f in audit if f.verdict == "refuted"] == ["eq:var"]
    assert sum(f.verdict == "proved" for f in audit) == sum(f.verdict == "proved" for f in scan) > 15
