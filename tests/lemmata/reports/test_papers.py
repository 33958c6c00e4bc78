"""The reports of the built-in papers."""

import mpmath
import pytest

from lemmata.audits.registry import papers
from lemmata.reports.writing import write_report

pytestmark = pytest.mark.parametrize("paper", sorted(papers()))


def test_latex_compiles_with_its_figures_and_nothing_off_the_page(paper, audited, tmp_path, typeset):
    result = audited(paper)
    write_report(result, tmp_path / "report.tex")
    text = typeset(tmp_path / "report.tex")
    assert "U+" not in text
    assert "No file" not in text
    assert "\\frac" not in text
    assert len(list(tmp_path.glob("report-figure-*.pdf"))) == len(result.figures) > 0


def test_html_fits_a_phone(paper, audited, tmp_path, browser):
    write_report(audited(paper), tmp_path / "report.html")
    page = browser.new_page(viewport={"width": 375, "height": 700}, offline=True)
    page.goto((tmp_path / "report.html").as_uri())
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert page.locator("code").count() == 0
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    page.close()


def test_each_script_prints_the_values_of_its_witness(paper, audited, capsys):
    findings = audited(paper).findings
    witnesses = [f.witness for f in findings if f.verdict == "refuted" and f.witness and f.witness.script]
    assert witnesses or not any(f.basis == "enclosure" and f.verdict == "refuted" for f in findings)
    for witness in witnesses:
        with mpmath.workdps(15):
            exec(witness.script, {})
        shown = dict(line.split() for line in capsys.readouterr().out.splitlines())
        assert shown["printed"] != shown["expected"]
        for name in ("printed", "expected"):
            text = getattr(witness, name)
            value = float(text.rstrip("\\%"))
            assert float(shown[name]) in (
                pytest.approx(value, rel=1e-3, abs=1e-30),
                pytest.approx(value / 100, rel=1e-3),
            )
