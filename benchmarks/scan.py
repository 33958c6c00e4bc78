"""`lemmata scan`: what it finds in real documents, the slips that it catches, and its speed.

The corpus is in ../shared/documents/corpus. The other sets are those of `documents.tsv`, with each
repository at FOLDER/SET/OWNER+NAME, where --gathered names the folder.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

from slips import seeded_slips

from lemmata.findings.result import Result
from lemmata.scanner.scan import scan
from lemmata.workers.pool import run_tasks
from lemmata.workers.tasks import Task

HERE = Path(__file__).resolve().parent
SHARED = HERE.parents[1] / "shared"
CORPUS = SHARED / "documents" / "corpus"
ACCUSED = ("refuted", "suspect")
SECONDS_A_SLIP = 60


def documents(name: str, gathered: Path | None) -> list[Path]:
    if name == "corpus":
        return sorted(path for path in CORPUS.rglob("*") if path.suffix in (".tex", ".md", ".ipynb"))
    if gathered is None:
        sys.exit(f"the set {name} needs --gathered")
    with (HERE / "documents.tsv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["set"] == name]
    return [gathered / name / row["repository"].replace("/", "+") / row["main"] for row in rows]


def account(results: list[Result]) -> Iterator[tuple[str, str]]:
    findings = [finding for result in results for finding in result.findings]
    verdicts = Counter(finding.verdict for finding in findings)
    yield "links", str(len(findings))
    for verdict in ("unread", "proved", "supported", "definition", "undecided", *ACCUSED):
        yield verdict, f"{verdicts[verdict]} ({verdicts[verdict] / max(len(findings), 1):.1%})"
    yield "stopped at the time limit", str(sum("time limit" in finding.reason for finding in findings))
    yield "internal errors", str(sum("failed with" in finding.reason for finding in findings))
    for result in results:
        for finding in result.findings:
            if finding.verdict in ACCUSED:
                yield "flag", f"{result.title}:{finding.line}"


def caught(results: list[Result], count: int, seed: int) -> Iterator[tuple[str, str]]:
    """A slip that runs out of time is missed. One that changes no value, or leaves a solution one, is no slip."""
    slips = seeded_slips(results, count, seed)
    tasks = [
        Task("slips:planted", (path, at, slip), SECONDS_A_SLIP, group=path) for path, at, _, slip in slips
    ]
    judged = [(slip[2], found) for slip, found in zip(slips, run_tasks(tasks), strict=True) if found]
    for kind in (None, *sorted({kind for kind, _ in judged})):
        found = [verdict in ACCUSED for each, verdict in judged if kind in (None, each)]
        yield (
            f"slips flagged: {kind or 'all'}",
            f"{sum(found)} of {len(found)} ({sum(found) / len(found):.0%})",
        )
    yield "slips proved", str(sum(verdict == "proved" for _, verdict in judged))


def lecture(equations: int) -> str:
    """Return different definitions, chains, integrals, derivatives, solutions, steps and conditions."""
    blocks = []
    for n in range(3, 3 + equations // 10):
        blocks += [
            rf"\section{{Part}} Consider \[ \frac{{dy}}{{dt}} = {n} k y + b \]",
            rf"The solution is \[ y(t) = C e^{{{n} k t}} - \frac{{b}}{{{n} k}} \]",
            rf"Define \[ u = \frac{{a + {n}}}{{c}} \]",
            rf"Then \[ c^2 u^2 - a^2 = (a + {n})^2 - a^2 = {2 * n} a + {n * n} \]",
            rf"We have \[ \int_0^T e^{{-{n} r s}} \, ds = \frac{{1 - e^{{-{n} r T}}}}{{{n} r}} \]",
            rf"and \[ \frac{{d}}{{dx}} (x^{{{n}}} \sin x) = {n} x^{{{n - 1}}} \sin x + x^{{{n}}} \cos x \]",
            rf"Suppose that \[ p + {n} q = m \]",
            rf"and that \[ p = {n + 1} w q \]",
            rf"Hence \[ q = \frac{{m}}{{{n} + {n + 1} w}} \]",
            rf"Equilibrium requires \[ h^2 + {n} h = g \]",
        ]
    return "\n".join(blocks)


def seconds_for(equations: int) -> float:
    """Time the whole command, from a cold start."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "lecture.tex")
        path.write_text(lecture(equations))
        command = [
            sys.executable,
            "-c",
            "from lemmata.cli.main import run; run()",
            "scan",
            "--json",
            str(path),
        ]
        started = time.perf_counter()
        output = subprocess.run(command, capture_output=True, check=True).stdout
        seconds = time.perf_counter() - started
    verdicts = Counter(finding["verdict"] for finding in json.loads(output)["findings"])
    assert verdicts["proved"] == 6 * equations // 10 and not verdicts["suspect"], verdicts
    return seconds


def speed() -> Iterator[tuple[str, str]]:
    small, large = seconds_for(100), seconds_for(1000)
    yield "100 equations", f"{small:.1f} s"
    yield "1,000 equations", f"{large:.1f} s, {large / small:.1f} times as long"


def errata() -> Iterator[tuple[str, str]]:
    """Scan each of the shared errata as first printed, and as corrected."""
    pairs = json.loads((SHARED / "cases" / "real-errata.json").read_text(encoding="utf-8"))["pairs"]
    for version, name in (("wrong", "as first printed"), ("right", "as corrected")):
        with tempfile.TemporaryDirectory() as folder:
            paths = [Path(folder, f"{index}.md") for index in range(len(pairs))]
            for path, pair in zip(paths, pairs, strict=True):
                path.write_text(pair[version], encoding="utf-8")
            results = [result for result in scan(paths) if isinstance(result, Result)]
        flagged = sum(any(each.verdict in ACCUSED for each in result.findings) for result in results)
        yield f"flagged {name}", f"{flagged} of {len(pairs)}"


def measured(options: argparse.Namespace) -> Iterator[tuple[str, str]]:
    paths, started = documents(options.set, options.gathered), time.perf_counter()
    results = [result for result in scan(paths) if isinstance(result, Result)]
    yield "documents read", f"{len(results)} of {len(paths)}, in {time.perf_counter() - started:.0f} s"
    if options.json:
        options.json.write_text(json.dumps([asdict(f) for result in results for f in result.findings]))
    yield from account(results)
    yield from caught(results, options.slips, options.seed) if options.slips else ()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    own = {"speed": speed, "errata": errata}
    sets = (*own, "corpus", "tuning", "aside", "fresh", "control")
    parser.add_argument("set", choices=sets, nargs="?", default="speed")
    parser.add_argument("--gathered", type=Path, metavar="FOLDER")
    parser.add_argument("--slips", type=int, default=0, help="how many slips to plant")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--json", type=Path, metavar="FILE", help="keep the findings, to judge them by eye")
    options = parser.parse_args()
    print("| figure | measured |\n|---|---|")
    for row in own[options.set]() if options.set in own else measured(options):
        print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
