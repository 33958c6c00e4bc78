"""Short papers of our own. A line that ends with "% derived" holds a formula that follows from the model."""

from pathlib import Path

import pytest

import lemmata

PAPERS = sorted((Path(__file__).parent / "papers").iterdir())


@pytest.mark.parametrize("path", PAPERS, ids=lambda path: path.stem)
def test_nine_in_ten_derived_formulas_are_proved_and_none_is_flagged(path):
    findings = lemmata.scan(path).findings
    rows = path.read_text("utf-8").split("\n")
    derived = [number for number, row in enumerate(rows, 1) if row.endswith("% derived")]
    proved = {finding.line for finding in findings if finding.verdict == "proved"}
    assert sum(bool({line - 1, line, line + 1} & proved) for line in derived) >= 0.9 * len(derived) > 5
    assert [
        f.label for f in findings if f.verdict in ("suspect", "refuted") or f.outcome == "internal error"
    ] == []


def test_the_audited_paper_s_roots_are_found_from_its_text_alone(shared, tmp_path):
    rows = (shared / "papers" / "hojgaard-vigna-2007.md").read_text("utf-8").split("\n")
    (tmp_path / "paper.md").write_text("\n".join(rows[:212]), "utf-8")
    findings = lemmata.scan(tmp_path / "paper.md").findings
    assert [f.label for f in findings if f.verdict in ("suspect", "refuted")] == ["22"]
    assert {"13", "15", "17", "19", "20", "21", "24", "27"} <= {
        f.label for f in findings if f.verdict == "proved"
    }
