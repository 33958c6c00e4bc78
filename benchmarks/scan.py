"""`lemmata scan`: what it finds in six real documents, the slips that it catches, and its speed.

The documents are in ../shared/documents. Without them, only the speed is measured.
"""

import json
import random
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from lemmata.documents.loader import load
from lemmata.findings.finding import Finding
from lemmata.findings.result import Result
from lemmata.scanner.scan import scan
from lemmata.workers.pool import run_tasks
from lemmata.workers.tasks import Task

DOCUMENTS = Path(__file__).resolve().parents[2] / "shared" / "documents"
DISPLAYS = 224
SLIPS = 125
ACCUSED = ("refuted", "suspect")

_LETTER = (
    r"(?<![\\a-zA-Z_])(?<!_\{)[a-cf-zA-DF-Z](?![a-zA-Z_(']|\\left|\^\{?\*)"
    r"|\\(?:lambda|sigma|mu|tau|alpha|delta)(?![a-z_(])"
)
# Each kind of slip: what it looks for in the right side of a link, and what it leaves there.
KINDS = {
    "sign": (r"(?<!_\{.)[-+]", lambda found, _: "-" if found == "+" else "+"),
    "number": (r"(?<![_\d.])(?<!_\{)\d+(?![\d.])", lambda found, _: str(int(found) + 1)),
    "letter": (_LETTER, lambda _, letter: letter + " "),
    "exponent dropped": (r"\^(?:2|\{2\})", lambda *_: " "),
    "factor added": (rf"(?<![\^])(?:{_LETTER})", lambda found, _: f" 2 {found}"),
    "term dropped": (r"[-+]\s*(?:\d+|\\?[a-zA-Z]+|\s)+(?=[-+)}]|\\right|$)", lambda *_: " "),
}


def slips_in(finding: Finding, chance: random.Random) -> Iterator[tuple[str, str]]:
    """Yield a slip of each kind that a link allows: its kind, and the link as it then reads."""
    left, sign, right = finding.printed.partition(" = ")
    hidden = [
        found.span()
        for found in re.finditer(r"\}_\{.*?\}\}|\\frac\{\s*(?:d|\\partial).*?\}\{.*?\}|d\}?\s?[a-z]\b", right)
    ]
    letters = sorted(set(re.findall(_LETTER, finding.printed)))
    for kind, (pattern, change) in KINDS.items():
        sites = [
            found
            for found in re.finditer(pattern, right)
            if not any(a <= found.start() < b for a, b in hidden)
        ]
        if sites and letters:
            site = chance.choice(sites)
            other = chance.choice([letter for letter in letters if letter != site[0]] or ["q"])
            yield kind, left + sign + right[: site.start()] + change(site[0], other) + right[site.end() :]


def planted(path: str, place: int, slip: str) -> str | None:
    """Return the verdict on a link once the document prints it with a slip, or None if that is no slip."""
    from lemmata.inference.plan import plan
    from lemmata.inference.screen.floats import agreement
    from lemmata.scanner.policy.verdict import verdict_on

    contents, items = _planned(path)
    item = items[place]
    old, new = (text.partition(" = ")[2] for text in (item.finding.printed, slip))
    loose = r"(?:\s|&|\\\\)*".join(re.escape(character) for character in old if not character.isspace())
    text = item.equation.text
    sites = [
        found for found in re.finditer(loose, text.latex) if text.line_at(found.start()) == item.finding.line
    ]
    if not sites:
        return None
    equation = replace(item.equation, text=text.replaced(*sites[-1].span(), new))
    displays = [
        replace(
            display,
            equations=tuple(equation if each is item.equation else each for each in display.equations),
        )
        for display in contents.displays[: item.case.display + 2]
    ]
    changed = plan(replace(contents, displays=tuple(displays)), path)[place]
    if changed.case is None or agreement(changed.case.link.right.expr, item.case.link.right.expr) == "always":
        return None
    finding = verdict_on(changed.case, changed.finding)
    # A general solution with a constant's sign or size changed is still a solution.
    return None if finding.reason.startswith("It satisfies") else finding.verdict


_PLANS: dict[str, tuple] = {}


def _planned(path: str) -> tuple:
    from lemmata.inference.plan import plan

    if path not in _PLANS:
        contents = load(Path(path))
        _PLANS[path] = contents, plan(contents, path)
    return _PLANS[path]


def seeded_slips(results: list[Result], seed: int = 0) -> list[tuple[str, int, str, str]]:
    chance = random.Random(seed)
    slips = [
        (result.target, place, kind, slip)
        for result in results
        for place, finding in enumerate(result.findings)
        if finding.verdict == "proved" and " = " in finding.printed
        for kind, slip in slips_in(finding, chance)
    ]
    return sorted(chance.sample(slips, min(SLIPS, len(slips))))


def real_documents() -> Iterator[tuple[str, str]]:
    paths = [
        path for path in sorted(DOCUMENTS.iterdir()) if path.suffix != ".sty" and path.name != "SOURCES.md"
    ]
    results = [result for result in scan(paths) if isinstance(result, Result)]
    verdicts: dict[tuple[str, int], set[str]] = defaultdict(set)
    for result in results:
        starts = [display.line for display in load(Path(result.target)).displays]
        for finding in result.findings:
            verdicts[result.title, max(line for line in starts if line <= finding.line)].add(finding.verdict)
    count = Counter(verdict for found in verdicts.values() for verdict in found)
    yield "displays found", f"{len(verdicts)} of {DISPLAYS}"
    scalar = [found for key, found in verdicts.items() if not is_array(*key)]
    yield (
        "scalar displays read in full",
        f"{sum('unread' not in each for each in scalar)} of {len(scalar)}",
    )
    yield "displays with a link proved", str(count["proved"])
    yield "displays refuted", str(count["refuted"])
    suspects = ", ".join(f"{name}:{line}" for (name, line), found in verdicts.items() if "suspect" in found)
    yield "displays suspect", suspects or "none"
    tasks = [
        Task("scan:planted", (path, place, slip), group=path)
        for path, place, _, slip in seeded_slips(results)
    ]
    outcomes = [outcome for outcome in run_tasks(tasks) if outcome is not None]
    caught = sum(outcome in ACCUSED for outcome in outcomes)
    yield (
        "seeded slips caught",
        f"{caught} of {len(outcomes)} ({caught / len(outcomes):.0%})",
    )


def is_array(name: str, line: int) -> bool:
    """Whether a display holds a matrix, a vector, dots, a probability or a diagram, or has no relation."""
    (display,) = (each for each in load(DOCUMENTS / name).displays if each.line == line)
    marks = r"\\bm\b|\\vec\b|array|matrix|\\[cvl]?dots|\\mathbb ?\{?P|\\sim\b|tikz"
    return bool(
        re.search(marks, display.text.latex) or not re.search(r"[=<>]|approx|equiv", display.text.latex)
    )


def lecture(equations: int) -> str:
    """Return different definitions, chains, integrals, derivatives, solutions, steps and conditions."""
    blocks = []
    for n in range(2, 2 + equations // 10):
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


def main() -> None:
    print("| figure | measured |\n|---|---|")
    small, large = seconds_for(100), seconds_for(1000)
    print(f"| 100 equations | {small:.1f} s |")
    print(f"| 1,000 equations | {large:.1f} s, {large / small:.1f} times as long |")
    for row in real_documents() if DOCUMENTS.is_dir() else ():
        print("|", " | ".join(row), "|")


if __name__ == "__main__":
    main()
