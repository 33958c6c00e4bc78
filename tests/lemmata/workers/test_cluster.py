import pytest

from lemmata.audits.entry import Options
from lemmata.audits.runner import run_audits
from lemmata.workers.pool import run_tasks
from lemmata.workers.tasks import Task

distributed = pytest.importorskip("distributed")

AUDIT = """
from lemmata import Audit
paper = Audit("toy")
a, b = paper.symbols("a b")
paper.claim("1", "(a+b)^2 = a^2 + 2ab + b^2")
paper.claim("2", "(a-b)^2 = a^2 + 2ab + b^2")
"""


@pytest.fixture(scope="module")
def scheduler():
    options = {"n_workers": 1, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster:
        yield cluster.scheduler_address


def test_a_cluster_gives_the_same_findings(scheduler, tmp_path):
    (tmp_path / "toy.py").write_text(AUDIT)
    (here,), (there,) = (
        run_audits([tmp_path / "toy.py"], Options(), scheduler=s, cache=False) for s in (None, scheduler)
    )
    assert [finding.verdict for finding in there.findings] == ["proved", "refuted"]
    assert there.findings == here.findings


def test_on_a_cluster_too_a_hang_or_a_crash_costs_only_its_own_result(scheduler):
    tasks = [Task("time:sleep", (600,), seconds=2), Task("os:abort"), Task("math:sqrt", (4,))]
    hung, crashed, answer = run_tasks(tasks, scheduler=scheduler)
    assert (hung.kind, crashed.kind, answer) == ("timeout", "crash", 2)


def test_a_relative_path_is_the_callers_and_not_the_workers(scheduler, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "claim.txt").write_text("a = a")
    (tmp_path / "audit.py").write_text(AUDIT + 'paper.claim("3", open("claim.txt").read())')
    (result,) = run_audits(["audit.py"], Options(), scheduler=scheduler, cache=False)
    assert [finding.verdict for finding in result.findings] == ["proved", "refuted", "proved"]


def test_a_worker_that_sees_another_file_judges_nothing(tmp_path):
    (tmp_path / "toy.py").write_text(AUDIT)
    task = Task(
        "lemmata.audits.tasks:answer", (str(tmp_path / "toy.py"), "toy.py", "run", "other", 0, Options())
    )
    assert "a worker has another file" in run_tasks([task])[0].message
