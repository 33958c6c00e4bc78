"""A verdict is about the printed formula, and says so when it is not."""

import json

import pytest

import lemmata
from lemmata.audits.entry import Options
from lemmata.cli.main import main

AUDIT = r"""
from lemmata import Audit
paper = Audit("toy")
a, b = paper.symbols("a b")
paper.claim("1", "2 + 2 = 5", via="1 = 1")
paper.claim("2", r"a^2 \geq 0", quoted=False)
paper.claim("3", "a = a")
paper.claim("4", r"a \to b", via="a + b = a - b")
paper.number("5", "1.0", lambda: a / a, numerical=True)
"""


def judged(printed, **options):
    paper = lemmata.Audit("toy")
    paper.symbols(r"a b \eta")
    paper.claim("1", printed, **options)
    return paper.record.statements[-1].judge(Options())[0]


@pytest.mark.parametrize(
    ("printed", "reading"),
    [
        ("2 + 2 = 5", "1 = 1"),
        ("2 + 2 = 5", "2 + 2 = 4"),
        ("2 + 2 = 5)", "2 + 2 = 4"),
        ("(a - b = b - a", "a - b = -b + a"),
        ("a + b^2 = a^2 + 2ab + b^2", "(a + b)^2 = a^2 + 2ab + b^2"),
        ("a = b)", "a = a"),
        ("a < a)", r"a \leq a"),
        (r"a \iff b", "a = a"),
        (r"\sqrt{a}^2 = a", "a = a"),
    ],
)
def test_a_reading_that_changes_the_print_is_a_stand_in(printed, reading):
    finding = judged(printed, reading=reading)
    assert (finding.verdict, finding.printed, finding.via) == ("proved", printed, reading)
    assert finding.verified is finding.reading is None


def test_so_is_one_that_regroups_the_side_of_an_undeclared_name():
    a, b = lemmata.Audit("toy").symbols("a b")
    assert judged("m = a + b^2", reading="m = (a + b)^2", equals=(a + b) ** 2).via


@pytest.mark.parametrize(
    ("printed", "reading"),
    [
        (r"1/2a = \frac{a}{2}", r"(1/2)a = \frac{a}{2}"),
        ("2(a + b = 2a + 2b", "2(a + b) = 2a + 2b"),
        (r"a + m = a + b \eta", r"a + b \eta = a + b \eta"),
        ("2a = a+a", r"2 \cdot a = a + a"),
    ],
)
def test_a_small_repair_is_no_stand_in(printed, reading):
    finding = judged(printed, reading=reading)
    assert (finding.verdict, finding.reading, finding.via) == ("proved", reading, None)
    assert finding.verified


@pytest.mark.parametrize("options", [{"via": 1}, {"via": " "}, {"via": "a = a", "reading": "a = a"}])
def test_a_bad_stand_in_is_refused(options):
    with pytest.raises(lemmata.InputError, match="via"):
        judged("a = a", **options)


@pytest.fixture
def cli(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "toy.py").write_text(AUDIT)
    return lambda command, *more: (main([command, "toy.py", *more]), *capsys.readouterr())


def test_the_summary_counts_stand_ins_and_skipped_simulations_apart(cli):
    out = cli("audit", "--symbolic", "--all")[1]
    assert out.startswith("toy: 5 findings: 1 proved, 1 not run; 3 stand-ins (2 proved, 1 refuted)\n")
    assert "  printed    2 + 2 = 5\n  via        1 = 1\n" in out
    assert "undecided" not in out
    assert cli("audit", "--symbolic", "--strict", "--only", "5")[0] == 0
    first = json.loads(cli("audit", "--json")[1])["findings"][0]
    assert (first["printed"], first["via"], first["verified"]) == ("2 + 2 = 5", "1 = 1", None)


@pytest.mark.parametrize("label", "14")
def test_latex_never_gives_a_stand_in(cli, label):
    status, out, err = cli("latex", label)
    assert (status, out) == (2, "")
    assert "through a stand-in" in err


def test_a_report_keeps_stand_ins_from_the_formulas_that_hold(cli, tmp_path):
    assert cli("report", "-o", "toy.md")[0] == 0
    text = (tmp_path / "toy.md").read_text("utf-8")
    assert "2 of 2 claims hold" in text and "checks 3 stand-ins" in text
    holding, stand_ins = text.split("Formulas that hold")[1].split("Stand-ins that hold")
    assert "2 + 2" not in holding and "2 + 2" in stand_ins and "Checked in its place" in stand_ins
