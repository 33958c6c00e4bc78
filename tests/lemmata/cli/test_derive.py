import json
from pathlib import Path

import nbformat
import pytest
import sympy

import lemmata
from lemmata.cli.main import main

PAPER = r"""Wealth follows
$$dw = (w (r + y (\mu - r)) - c) dt + w y \sigma dW$$
with $\sigma > 0$, $\gamma > 1$ and $w > 0$. The investor solves
$$\sup_{y, c} E[\int_t^T e^{-\beta (s - t)} \frac{c^{1-\gamma}}{1-\gamma} ds
+ e^{-\beta (T - t)} \frac{w_T^{1-\gamma}}{1-\gamma}].$$
"""


@pytest.fixture(autouse=True)
def paper(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("paper.md").write_text(PAPER, "utf-8")


def test_the_terminal_shows_each_stage_within_the_width(capsys):
    assert main(["derive", "paper.md"]) == 0
    text = capsys.readouterr().out
    places = [text.index(word) for word in ("HJB", "first-order", "power", "optimal policy", "on trust")]
    assert places == sorted(places) and max(map(len, text.splitlines())) <= 120


def test_json_has_the_policy_and_its_numbers(capsys):
    assert (
        main(["derive", "paper.md", "--json", "--at", "r=0.03,mu=0.08,sigma=0.2,gamma=4,beta=0.05,T=10,w=2"])
        == 0
    )
    found = json.loads(capsys.readouterr().out)
    assert (found["family"], found["policy"].keys()) == ("power", {"y", "c"})
    assert found["numbers"]["y"]["value"] == pytest.approx(0.3125)


@pytest.mark.parametrize("name", ["out.tex", "out.md"])
def test_what_is_written_scans_as_proved(name):
    assert main(["derive", "paper.md", "-o", name]) == 0
    verdicts = [each.verdict for each in lemmata.scan(name).findings]
    assert verdicts.count("proved") >= 6 and not {"suspect", "refuted", "unread"} & {*verdicts}


def test_a_page_and_a_notebook_are_written():
    assert (
        main(["derive", "paper.md", "-o", "out.html"]) == main(["derive", "paper.md", "-o", "out.ipynb"]) == 0
    )
    assert "<math" in Path("out.html").read_text("utf-8")
    notebook = nbformat.read("out.ipynb", 4)
    nbformat.validate(notebook)
    *lines, call = next(cell.source for cell in notebook.cells if cell.cell_type == "code").splitlines()
    exec("\n".join(lines), names := {})
    assert eval(call, names).family == "power"


@pytest.mark.parametrize(
    ("text", "arguments", "cause"),
    [
        ("$$a = b$$", [], "states no dynamics"),
        (PAPER.partition("The investor")[0], [], "states no objective"),
        (PAPER, ["--ansatz", "A(t) w"], "line 4"),
        (PAPER, ["--problem", "2"], "from 1 to 1"),
        (PAPER, ["--at", "r"], "--at"),
        (PAPER, ["-o", "paper.md"], "the document itself"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(text, arguments, cause, capsys):
    Path("paper.md").write_text(text, "utf-8")
    assert main(["derive", "paper.md", "-o", "out.tex", *arguments]) == 2
    assert cause in capsys.readouterr().err
    assert [each.name for each in Path().glob("*.*")] == ["paper.md"] and Path("paper.md").read_text(
        "utf-8"
    ) == text


def test_latex_names_recurring_groups_and_reads_back():
    answer = lemmata.derive(Path("paper.md"))
    rule = answer.policy[next(u for u in answer.policy if u.name == "c")]
    text = lemmata.latex(rule)
    assert len(text) < 0.6 * len(lemmata.latex(rule, one_line=True)) and "Dict" not in lemmata.latex(
        answer.policy
    )
    point = {each: sympy.Rational(k + 3, 7) for k, each in enumerate(sorted(rule.free_symbols, key=str))}
    assert float(lemmata.parse(text, rule.free_symbols).subs(point)) == pytest.approx(float(rule.subs(point)))


def test_latex_writes_the_normal_law_as_it_was_read():
    assert lemmata.latex(lemmata.parse(r"\Phi(d)")).replace(" ", "") == r"\Phi(d)"


@pytest.mark.parametrize("name", ["hojgaard-vigna-2007", "vigna-2011"])
def test_a_published_paper_is_derived_from_its_text(shared, name):
    answer = lemmata.derive(shared / "papers" / f"{name}.md")
    assert answer.problem.criterion.commits and [u.name for u in answer.policy] == ["y"]
