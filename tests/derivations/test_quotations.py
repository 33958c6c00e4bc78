"""The built-in audits against the text of their papers."""

import re

import pytest

from lemmata.audits.loader import load

SOURCES = {
    "hojgaard-vigna-2007": "hojgaard-vigna-2007.md",
    "vigna-2011": "vigna-2011.md",
    "nkeki": "nkeki.md",
    "wang-forsyth-2011": "wang-forsyth-2011.md",
}
NUMBER = r"(?:\\q?quad\s*\(|\\tag\{|\\eqno\s*\()(\d+(?:\.\d+)?)[)}]"
# Scanning has left a number bare at the end of its line, or taken the backslash and a letter from its \tag.
SECTIONED = r"(?m)[({]([0-9A]\.\d+)[)}]\$*$"
COUNTS = {
    "hojgaard-vigna-2007": 79,
    "vigna-2011": 72,
    "nkeki": 45,
    "menoncin-vigna": 55,
    "wang-forsyth-2011": 64,
}


def bare(text):
    """Drop the white space, the numbers and the delimiters of displays, which may split one formula."""
    return re.sub(rf"{NUMBER}|\$|\s", "", text)


@pytest.mark.parametrize("name", SOURCES)
def test_each_quoted_formula_is_in_the_paper(shared, name):
    text = bare((shared / "papers" / SOURCES[name]).read_text(encoding="utf-8"))
    quoted = [entry for entry in load(name).record.entries if getattr(entry, "quoted", False)]
    assert len(quoted) > 20
    assert [(entry.label, entry.printed) for entry in quoted if bare(entry.printed) not in text] == []


@pytest.mark.parametrize("name", SOURCES)
def test_each_cell_of_a_table_is_in_the_paper(shared, name):
    text = bare((shared / "papers" / SOURCES[name]).read_text(encoding="utf-8")).replace("\\%", "%")
    tables = [entry.table for entry in load(name).record.entries if getattr(entry, "table", None)]
    cells = [(table.label, cell) for table in tables for row in table.rows for cell in row[1:]]
    assert cells
    assert [
        (label, cell) for label, cell in cells if re.fullmatch(r"[-\d.,%]+", cell) and cell not in text
    ] == []


@pytest.mark.parametrize("name", [*SOURCES, "menoncin-vigna"])
def test_each_numbered_equation_and_table_has_a_finding(shared, audited, name):
    if name in SOURCES:
        text = (shared / "papers" / SOURCES[name]).read_text(encoding="utf-8")
        numbered = {*re.findall(NUMBER, text), *re.findall(SECTIONED, text)}
    else:
        text = (shared / "papers" / "menoncin-vigna.txt").read_text(encoding="utf-8")
        numbered = {str(number) for number in range(1, 56)}
    tables = {f"Table {number}" for number in re.findall(r"Table (\d+)\b", text)}
    assert len(numbered) == COUNTS[name]
    assert (numbered | tables) - {finding.label for finding in audited(name).findings} == set()


@pytest.mark.parametrize("name", [*SOURCES, "menoncin-vigna"])
def test_findings_are_told_apart_and_each_refutation_has_its_evidence(audited, name):
    findings = audited(name).findings
    assert len({(finding.label, finding.part) for finding in findings}) == len(findings)
    assert [f.label for f in findings if f.verdict == "unread"] == []
    slips = [finding for finding in findings if finding.verdict == "refuted"]
    assert [f.label for f in slips if f.witness is None and f.basis != "exact"] == []
    roots = {slip.label for slip in slips if slip.root is not False}
    assert [
        f.label for f in slips if f.root is False and not (f.inherits and roots.issuperset(f.inherits))
    ] == []


@pytest.mark.parametrize("file", ["verdicts-closed-form.json", "verdicts-rates-pde.json"])
def test_the_reference_verdicts_agree(cases, audited, file):
    for case in cases(file):
        findings = audited(case["paper"]).select(case["label"]).findings
        slips = [finding for finding in findings if finding.verdict == "refuted"]
        if case["expect"] == "holds":
            assert {finding.verdict for finding in findings} - {"definition"} <= {"proved", "supported"}, case
            assert any(finding.verdict != "definition" for finding in findings), case
        else:
            assert slips, case
            if case.get("root") is not None:
                assert any(slip.root for slip in slips) == case["root"], case
                assert all(slip.root is not None for slip in slips), case
