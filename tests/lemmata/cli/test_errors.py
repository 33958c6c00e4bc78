"""Nothing that breaks may pass for success, or for a refutation."""

import json
import os
import subprocess
import sys

import pytest

import lemmata
from lemmata.cli.main import main
from lemmata.workers.tasks import Task

AUDIT = """
import os
from lemmata import Audit
paper = Audit("toy")
(a,) = paper.symbols("a")
paper.claim("1", "a = a")
"""


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def command(*words, **options):
    return subprocess.run([sys.executable, "-m", *words], stderr=subprocess.PIPE, text=True, **options)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a full device")
@pytest.mark.parametrize("words", [["check", "x = x"], ["--help"], ["--version"]])
def test_a_failed_write_gets_one_line_and_status_2(words):
    with open("/dev/full", "w") as full:
        done = command("lemmata", *words, stdout=full)
    assert (done.returncode, done.stderr) == (
        2,
        "lemmata: cannot write the output: No space left on device\n",
    )


def test_a_file_in_the_working_folder_shadows_no_module(tmp_path):
    for name in ("signal", "pickle", "random", "sympy"):
        (tmp_path / f"{name}.py").write_text("raise RuntimeError")
    done = command("lemmata", "check", "x + x = 3x", "--no-cache", stdout=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (1, "")
    assert done.stdout.startswith("refuted")


@pytest.mark.parametrize(
    "words", [["audit", "toy.py"], ["latex", "toy.py", "1"], ["report", "toy.py", "-o", "toy.md"]]
)
def test_a_check_that_raises_is_an_internal_error(words, tmp_path, capsys):
    (tmp_path / "toy.py").write_text(AUDIT + "paper.claim('1', 'm = a', equals=lambda: 1 / 0)")
    assert main(words) == 2
    err = capsys.readouterr().err
    assert "Internal error" in err and "ZeroDivisionError: division by zero (toy.py, line 7)" in err


def test_no_baseline_hides_a_crash_or_a_derivation_that_raises(tmp_path, capsys):
    broken = "paper.claim('2', 'm = a', equals=os.abort); paper.derivation('d', lambda: 1 / 0)"
    (tmp_path / "toy.py").write_text(AUDIT + broken)
    assert main(["audit", "toy.py", "--json"]) == 2
    (tmp_path / "known.json").write_text(out := capsys.readouterr().out)
    assert len(json.loads(out)["errors"]) == 2
    assert main(["audit", "toy.py", "--baseline", "known.json"]) == 2
    assert "1 proved, 2 internal errors" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("fault", "status"), [(Task("math:sqrt", (-1,)), 2), (Task("time:sleep", (9,), seconds=0.1), 0)]
)
def test_check_tells_an_error_from_a_time_out(fault, status, monkeypatch, capsys):
    monkeypatch.setattr("lemmata.cli.check.Task", lambda *_: fault)
    assert main(["check", "a = a", "--no-cache"]) == status
    assert capsys.readouterr().out.startswith("internal error" if status else "undecided")


def test_an_exception_in_the_command_itself_is_one_line(monkeypatch, capsys):
    monkeypatch.setattr("lemmata.cli.check.run", lambda options: [][0])
    assert main(["check", "a = a"]) == 2
    assert capsys.readouterr().err.startswith("lemmata: internal error: it failed with IndexError")


@pytest.mark.parametrize("seconds", ["0", "-1", "inf", "nan", "soon"])
def test_a_bad_time_limit_is_refused(seconds, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["check", "a = a", f"--timeout={seconds}"])
    assert "a positive number of seconds" in capsys.readouterr().err
    with pytest.raises(lemmata.InputError, match="a positive number of seconds"):
        lemmata.audit("nkeki", timeout=None if seconds == "soon" else float(seconds))


def test_pytest_collects_an_audit_however_it_is_built_and_runs_it_once(tmp_path):
    build = "def build():\n    paper.claim('2', 'a = 2a')\n    return paper\n"
    (tmp_path / "audit_parts.py").write_text(AUDIT.replace("paper", "it") + "del it\n")
    (tmp_path / "parts.py").write_text(AUDIT + build + "open('runs', 'a').write('x')")
    (tmp_path / "audit_built.py").write_text("from parts import build\nmine = build()")
    (tmp_path / "audit_log.py").write_text("raise RuntimeError('not ours')")
    (tmp_path / "audit_broken.py").write_text(AUDIT + "paper.claim('2', 'm = a', equals=lambda: 1 / 0)")
    out = command("pytest", "-q", ".", stdout=subprocess.PIPE).stdout
    assert "2 failed, 2 passed" in out and "audit_built.py::2" in out and "Internal error" in out
    (tmp_path / "runs").unlink()
    assert "1 failed, 1 passed" in command("pytest", "-q", "audit_built.py", stdout=subprocess.PIPE).stdout
    assert (tmp_path / "runs").read_text() == "x"


def test_a_scan_whose_check_raises_does_not_pass(tmp_path, monkeypatch, capsys):
    def task(function, *more):
        return Task("math:sqrt", (-1,)) if function.endswith(":check") else Task(function, *more)

    monkeypatch.setattr("lemmata.scanner.scan.Task", task)
    (tmp_path / "a.tex").write_text(r"\[ (a + b)^2 = a^2 + 2ab + b^2 \]")
    assert main(["scan", "a.tex"]) == 2
    assert "1 internal error" in capsys.readouterr().out
