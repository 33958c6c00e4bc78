"""The reports of the built-in papers."""

import functools

import mpmath
import pytest

from lemmata.audits.registry import papers
from lemmata.reports.content.outline import compose
from lemmata.reports.forms.html import to_html
from lemmata.reports.forms.latex import to_latex

pytestmark = pytest.mark.parametrize("paper", sorted(papers()))


@pytest.fixture(scope="module")
def composed(audited):
    """Compose each report once for both forms, since the kernels' tables take a while."""
    return functools.cache(lambda paper: compose(audited(paper), audited(paper).figures))


def test_latex_compiles_with_its_figures_and_nothing_off_the_page(
    paper, audited, composed, tmp_path, typeset
):
    figures = audited(paper).figures
    files = {title: f"figure-{number}.pdf" for number, title in enumerate(figures)}
    for title, name in files.items():
        (tmp_path / name).write_bytes(figures[title].render("pdf"))
    (tmp_path / "report.tex").write_text(to_latex(composed(paper), files), "ascii")
    text = typeset(tmp_path / "report.tex")
    assert figures
    assert "Accurate at" in text
    assert not [fault for fault in ("U+", "No file", "\\frac", "did not finish") if fault in text]


def test_html_fits_a_phone(paper, composed, tmp_path, browser):
    (tmp_path / "report.html").write_text(to_html(composed(paper)), "utf-8")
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
        assert (shown["printed"] == shown["expected"]) == (witness.printed == witness.expected)
        for name in ("printed", "expected"):
            text = getattr(witness, name)
            value = float(text.rstrip("\\%"))
            assert float(shown[name]) in (
                pytest.approx(value, rel=1e-3, abs=1e-30),
                pytest.approx(value / 100, rel=1e-3),
            )
