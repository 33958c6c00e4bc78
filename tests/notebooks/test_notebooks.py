"""The stored notebooks are what `python notebooks/build.py` would write now."""

import runpy
from pathlib import Path

import pytest

import lemmata
from lemmata.audits.registry import papers
from lemmata.reports.output import write_report

NOTEBOOKS = Path(__file__).resolve().parents[2] / "notebooks"
STALE = "stale: run python notebooks/build.py"


@pytest.mark.parametrize("paper", sorted(papers()))
def test_the_notebook_of_a_paper_is_current(paper, audited, tmp_path):
    write_report(audited(paper), tmp_path / "fresh.ipynb")
    assert (NOTEBOOKS / f"{paper}.ipynb").read_bytes() == (tmp_path / "fresh.ipynb").read_bytes(), STALE


@pytest.mark.parametrize("name", ["tutorial", "gallery"])
def test_a_written_notebook_is_current(name):
    fresh = runpy.run_path(NOTEBOOKS / "build.py")["from_markdown"](name)
    assert (NOTEBOOKS / f"{name}.ipynb").read_text("utf-8") == fresh, STALE


def test_the_tutorial_finds_what_it_says(tmp_path):
    source = (NOTEBOOKS / "tutorial.md").read_text("utf-8").split("%%writefile growth.py")[1].split("```")[0]
    (tmp_path / "growth.py").write_text(source, "utf-8")
    findings = lemmata.audit(tmp_path / "growth.py").findings
    assert [f.label for f in findings if f.verdict == "proved"] == ["1", "2", "4"]
    assert [(f.label, f.root) for f in findings if f.verdict == "refuted"] == [("3", True), ("5", False)]
