"""A stale answer is a false verdict, so each test edits something and expects the verdict to turn."""

import os
import pickle
import re
import textwrap
from concurrent.futures import ThreadPoolExecutor

import pytest
import sympy

import lemmata
from lemmata.audits import jobs
from lemmata.cache import engine, store
from lemmata.cache.fingerprint import KNOWN, Fingerprints
from lemmata.cli.main import main
from lemmata.findings.finding import Finding
from lemmata.workers.pool import stop_workers

HEAD = """
import functools, os, numpy, sympy
from dataclasses import dataclass
from lemmata import SDE, Audit
paper = Audit("toy")
a, b, t, x = paper.symbols("a b t x")
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("LEMMATA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)
    return tmp_path / "cache"


@pytest.fixture
def judged(monkeypatch):
    """The places of the entries that were sent to a worker."""
    places, real = [], jobs.run_tasks

    def run_tasks(tasks, **options):
        places.extend(task.args[4] for task in tasks if task.first and task.args[4] is not None)
        return real(tasks, **options)

    monkeypatch.setattr(jobs, "run_tasks", run_tasks)
    return places


def run(text, **options):
    with open("toy.py", "w", encoding="utf-8") as file:
        file.write(HEAD + textwrap.dedent(text))
    return lemmata.audit("toy.py", **options).findings


CLAIM = "\npaper.claim('1', 'm = 2a', equals={})"
SEEN = {
    "statement": "paper.claim('1', 'a + a = @ a')",
    "reference": CLAIM.format("@ * a"),
    "definition": "paper.define('0', 'k = @'); paper.claim('1', 'k a = 2a')",
    "meant": "paper.define('0', 'k = 2', meant='k = @'); paper.claim('1', 'k a = 2a')",
    "let": "paper.let(b, @ * a); paper.claim('1', 'b = 2a')",
    "deferred let": "paper.let(b, lambda: @ * a); paper.claim('1', 'b = 2a')",
    "assumption": "paper.assume('a < @'); paper.claim('1', 'a < 2')",
    "where": "paper.claim('1', 'k = 2', where=['k = @'])",
    "stand-in": "paper.claim('1', 'a = a', via='2 = @')",
    "model": "m = SDE({x: @ * a}, {}, t)" + CLAIM.format("lambda: m.moment(x, {x: 0}) / t"),
    "constant": CLAIM.format("lambda: @ * a"),
    "global set later": CLAIM.format("lambda: K * a") + "\nK = @",
    "closure": "def make(k): return lambda: k * a" + CLAIM.format("make(@)"),
    "default": CLAIM.format("lambda k=@: k * a"),
    "keyword": CLAIM.format("lambda *, k=@: k * a"),
    "callee": "def k(): return [@ for _ in 'x'][0]" + CLAIM.format("lambda: k() * a"),
    "recursion": "def f(n): return g(n - 1) if n else @\ndef g(n): return f(n)"
    + CLAIM.format("lambda: g(2) * a"),
    "memoised": "k = functools.cache(lambda: @)" + CLAIM.format("lambda: k() * a"),
    "partial": CLAIM.format("functools.partial(lambda k: k * a, @)"),
    "attribute": "def f(): return f.k * a\nf.k = @" + CLAIM.format("f"),
    "class": "class K:\n k = @\n def f(self): return self.k * a" + CLAIM.format("K().f"),
    "slots": "class K: __slots__ = ['k']\nk = K(); k.k = @" + CLAIM.format("lambda: k.k * a"),
    "dataclass": "@dataclass\nclass K:\n k: int".replace("@", "%")
    + "\nk = K(@)"
    + CLAIM.format("lambda: k.k * a"),
    "set property": "class K:\n k = functools.cached_property(lambda _: 0)\nk = K(); k.k = @"
    + CLAIM.format("lambda: k.k * a"),
    "array": "k = numpy.array([0] * 2000); k[1000] = @" + CLAIM.format("lambda: int(k.sum()) * a"),
    "matrix": "k = sympy.Matrix([1]); k[0] = @" + CLAIM.format("lambda: k[0] * a"),
    "lambdified": "k = sympy.lambdify(x, x + @)" + CLAIM.format("lambda: k(0) * a"),
    "own function": "class F(sympy.Function):\n def doit(self, **_): return @ * a\nk = F(a)"
    + CLAIM.format("lambda: k.doit()"),
    "number": "paper.number('1', '2.0', a, at={a: @})",
    "table": "paper.table('1', 'a | m\\n@ | 2.0', given=[a], columns=[a])",
}
UNSEEN = {
    "library state": "numpy.random.seed(@ - 2)"
    + CLAIM.format("lambda: (2 + (numpy.random.rand() < 0.5)) * a"),
    "environment": "os.environ['TOY'] = '@'" + CLAIM.format("lambda: int(os.environ['TOY']) * a"),
    "globals": "K = @" + CLAIM.format("lambda: globals()['K'] * a"),
    "eval": "K = @" + CLAIM.format("lambda: eval('K') * a"),
    "primed memo": "K = @\nk = functools.cache(lambda: K)\nk(); K = 0" + CLAIM.format("lambda: k() * a"),
}


@pytest.mark.parametrize("name", SEEN | UNSEEN)
def test_an_edit_to_whatever_a_finding_rests_on_turns_its_verdict(name, judged):
    true, false = ((SEEN | UNSEEN)[name].replace("@", digit).replace("%", "@") for digit in "23")
    assert run(true)[-1].verdict == "proved"
    assert run(false)[-1].verdict == "refuted"
    assert judged.count(max(judged)) == 2
    judged.clear()
    assert run("\n\n" + true)[-1].verdict == "proved"
    assert bool(judged) == (name in UNSEEN) or name == "own function"  # SymPy writes into such a class


@pytest.mark.parametrize(
    ("file", "text"),
    [
        ("k.py", "from k import K" + CLAIM.format("K * a")),
        ("k.py", "import k" + CLAIM.format("lambda: k.K * a")),
        ("k.txt", CLAIM.format("int(open('k.txt').read()[4:]) * a")),
        ("k.txt", CLAIM.format("lambda: int(open('k.txt').read()[4:]) * a")),
        ("k.txt", CLAIM.format("lambda: int(numpy.loadtxt('k.txt', usecols=2)) * a")),
        (
            "k.txt",
            "k = functools.cache(lambda: int(numpy.loadtxt('k.txt', usecols=2)))"
            + CLAIM.format("lambda: k() * a") * 6,
        ),
    ],
)
def test_so_does_an_edit_to_a_file_beside_the_audit(file, text, tmp_path):
    for digit, verdict in (("2", "proved"), ("3", "refuted")):
        (tmp_path / file).write_text(f"K = {digit}")
        assert {finding.verdict for finding in run(text)} == {verdict}


@pytest.mark.parametrize("link", ["using=['1']", "using=['0'], step=lambda printed: 2 * printed['1'].rhs"])
def test_a_slip_stops_being_inherited_when_its_source_changes(link):
    text = f"""
        paper.let(b, x)
        paper.claim("0", "b = -a")
        paper.claim("1", "b = a + @t")
        paper.claim("2", "2b = 2a + 4t", {link})
    """
    assert [run(text.replace("@", digit))[-1].root for digit in "232"] == [False, True, False]


def test_an_edit_costs_only_the_claim_and_those_that_name_it(judged):
    text = """
        paper.claim("1", "a = a + @ - @")
        paper.claim("2", "2a = a + a", using=["1"])
        paper.claim("3", "m = 2a", equals=lambda: 2 * a, using=["2"])
    """
    first = run(text.replace("@", "1"))
    judged.clear()
    assert run(text.replace("@", "1")) == first
    assert judged == []
    run(text.replace("@", "2"))
    assert judged == [0, 1]


def test_a_number_that_was_not_run_is_no_answer_to_a_full_run():
    text = "paper.number('1', '2.0', lambda place: sympy.Integer(2 + place.fine), numerical=True)"
    outcomes = [run(text, **options)[0].outcome for options in ({"numerical": False}, {}, {"fine": True})]
    assert outcomes == ["not run", "proved", "refuted"]


def test_neither_a_time_out_nor_an_error_is_stored(judged):
    text = CLAIM.format("lambda: 1 / 0") + CLAIM.format("lambda: sum(range(10**12))")
    for _ in range(2):
        assert [f.outcome for f in run(text, timeout=0.5)] == ["internal error", "undecided"]
    assert judged == [0, 1, 0, 1]


def test_no_cache_neither_reads_nor_writes(folder, judged):
    run(SEEN["statement"].replace("@", "2"), cache=False)
    assert main(["check", "a = a", "--no-cache"]) == 0
    assert not folder.exists()
    assert main(["audit", "toy.py"]) == main(["audit", "toy.py", "--no-cache"]) == 0
    assert judged == [0, 0, 0]


def test_check_tells_assumptions_and_definitions_apart():
    asked = (["--assume", "a > 0"], ["--assume", "a < 0"], [], ["--where", "a = 1"], ["--where", "a = -1"])
    assert [main(["check", "|a| = a", *more]) for more in asked * 2] == [0, 1, 1, 0, 1] * 2


class _Trap:
    def __reduce__(self):
        return os.mkdir, ("sprung",)


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[: len(data) // 2],
        lambda data: data.replace(b"refuted", b"proved"),
        lambda data: b"[" * 100_000,
        lambda data: pickle.dumps(_Trap()),
    ],
)
def test_a_damaged_file_costs_only_time(damage, folder, judged):
    before = run("paper.claim('1', 'a = 2a')")
    for file in folder.glob("*/*"):
        file.write_bytes(damage(file.read_bytes()))
    assert run("paper.claim('1', 'a = 2a')") == run("paper.claim('1', 'a = 2a')") == before
    assert judged == [0, 0]
    assert not os.path.exists("sprung")


def test_an_answer_under_the_name_of_another_is_not_believed(folder):
    text = "paper.claim('1', 'a = 2a'); paper.claim('2', 'a = a')"
    before = run(text)
    files = sorted(folder.glob("*/*"))
    contents = [file.read_bytes() for file in files]
    for file, data in zip(files, [*contents[1:], contents[0]], strict=True):
        file.write_bytes(data)
    assert run(text) == before


def test_a_cache_that_cannot_be_written_costs_only_time(folder):
    folder.write_text("a file is in the way")
    assert run("paper.claim('1', 'a = 2a')")[0].verdict == "refuted"


def test_two_runs_share_one_folder():
    answers = {str(k): (Finding(None, str(k), "proved", "x" * 5000),) for k in range(40)}

    def use(_):
        cache = store.Cache()
        cache.write(answers, tuple[Finding, ...])
        return {key: cache.read(key, tuple[Finding, ...]) for key in answers}

    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(use, range(4))) == [answers] * 4


def test_an_edit_to_the_engine_or_a_new_library_empties_the_cache(tmp_path, monkeypatch):
    (tmp_path / "toy_engine").mkdir()
    (tmp_path / "toy_engine" / "__init__.py").write_text("RULE = 1")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(engine, "PACKAGES", ("toy_engine",))
    store.Cache().write({"question": "answer"}, str)
    assert store.Cache().read("question", str) == "answer"
    with monkeypatch.context() as patch:
        patch.setattr(engine, "version", lambda library: "0")
        assert store.Cache().read("question", str) is None
    (tmp_path / "toy_engine" / "__init__.py").write_text("RULE = 2")
    assert store.Cache().read("question", str) is None


def test_a_fingerprint_tells_which_dummies_are_one_but_not_their_serial_numbers():
    p, q, r = (sympy.Dummy("s") for _ in range(3))
    key = Fingerprints()
    assert key((p + 1, p)) == key((r + 1, r)) != key((p + 1, q))
    assert key(sympy.Symbol("s")) != key(sympy.Symbol("s", positive=True))
    assert len({key(each) for each in (1, 1.0, True, "1", sympy.S.One, sympy.Float(1), [1], (1,))}) == 8


def test_an_assumption_of_another_claim_is_not_stored_with_this_one():
    other = (
        "m = functools.cache(lambda: SDE({x: 0}, {x: [x**2]}, t).moment(x, {x: 2 * a}))"
        + CLAIM.format("m") * 4
    )
    run(other + CLAIM.format("lambda: 2 * a") * 4)
    assert {f.verdict for f in run(CLAIM.format("lambda: 2 * a"))} == {"proved"}


def test_a_built_in_audit_is_answered_without_a_worker(monkeypatch):
    """It can be known by its source, because it imports nothing that could read anything else."""
    sources = engine.sources_of("lemmata_derivations")
    imported = {
        name
        for file in sources
        for name in re.findall(r"(?m)^\s*(?:from|import) (\w+)", file.read_text("utf-8"))
    }
    assert imported - KNOWN == {"lemmata_derivations", "statistics"}
    stop_workers()
    first = lemmata.audit("wang-forsyth-2011", numerical=False)
    monkeypatch.setattr(jobs, "run_tasks", lambda tasks, **_: [pytest.fail(str(task)) for task in tasks])
    assert lemmata.audit("wang-forsyth-2011", numerical=False) == first
