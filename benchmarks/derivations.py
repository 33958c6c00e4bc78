"""`lemmata scan` on derivations: the audited papers, our own short papers, slips planted in those, and speed.

In our own papers, a line that ends with "% derived" holds a formula that follows from the model.
"""

import argparse
import json
import random
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from slips import slipped

import lemmata
from lemmata.findings.finding import Finding
from lemmata.scanner.scan import scan

ROOT = Path(__file__).resolve().parents[1]
OWN = ROOT / "tests" / "lemmata" / "derivation" / "papers"
AUDITED = ROOT.parent / "shared" / "papers"
ACCUSED = ("refuted", "suspect")
Row = tuple[str, str]


def derived_lines(path: Path) -> list[int]:
    return [n for n, line in enumerate(path.read_text().split("\n"), 1) if line.endswith("% derived")]


def on_line(findings: Iterable[Finding], line: int) -> list[Finding]:
    """A finding is placed where its right side starts, which may be a row below the mark."""
    for near in (line, line + 1, line - 1):
        if found := [finding for finding in findings if finding.line == near]:
            return found
    return []


def own(paths: list[Path]) -> Iterator[Row]:
    for path, result in zip(paths, scan(paths), strict=True):
        lines = derived_lines(path)
        verdicts = [{finding.verdict for finding in on_line(result.findings, line)} for line in lines]
        proved = sum("proved" in each and each <= {"proved", "definition"} for each in verdicts)
        flagged = sum(finding.verdict in ACCUSED for finding in result.findings)
        yield path.name, f"{proved} of {len(lines)} derived lines proved, {flagged} flagged"


def by_label(findings: Iterable[Finding]) -> dict[str, list[Finding]]:
    """Group the findings of the numbered equations. A scan labels the rows above a number by what they follow."""
    groups = defaultdict(list)
    for finding in findings:
        if re.fullmatch(r"(?:[A-Z]\.)?[\d.]+", finding.label or ""):
            groups[finding.label].append(finding)
    return groups


def audited() -> Iterator[Row]:
    paths, totals = sorted(AUDITED.glob("*.md")), Counter()
    for path, result in zip(paths, scan(paths), strict=True):
        truth, seen = by_label(lemmata.audit(path.stem, numerical=False).findings), by_label(result.findings)
        roots = [label for label, own in truth.items() if any(finding.root for finding in own)]
        true = [
            label for label, own in truth.items() if {f.verdict for f in own} - {"definition"} == {"proved"}
        ]
        flagged = [label for label, own in seen.items() if any(f.verdict in ACCUSED for f in own)]
        proved = [
            label for label, own in seen.items() if {f.verdict for f in own} - {"definition"} == {"proved"}
        ]
        false = [label for label in proved if any(f.verdict == "refuted" for f in truth.get(label, ()))]
        counts = {
            "roots flagged": [label for label in roots if label in flagged],
            "roots missed": [label for label in roots if label not in flagged],
            "proved": [label for label in true if label in proved],
            "not proved": [label for label in true if label not in proved],
            "true but flagged": [label for label in true if label in flagged],
            "false but proved": false,
            "flagged, with no number": [
                str(f.line) for f in result.findings if f.verdict in ACCUSED and f.label not in seen
            ],
            "refuted": [f.label for f in result.findings if f.verdict == "refuted"],
        }
        totals.update({name: len(labels) for name, labels in counts.items()})
        yield from ((f"{path.stem}: {name}", " ".join(labels)) for name, labels in counts.items() if labels)
    yield from ((name, str(count)) for name, count in totals.items())


def planted(paths: list[Path], count: int, seed: int) -> Iterator[Row]:
    """Plant one slip in a copy of a paper. It is caught if it is the one root, on its own line."""
    chance, slips = random.Random(seed), []
    for path, result in zip(paths, scan(paths), strict=True):
        rows = path.read_text().split("\n")
        for line in derived_lines(path):
            formula, tail = re.fullmatch(
                r"(.*?)((?:\\label|\\tag|\\\\|% derived).*)", rows[line - 1]
            ).groups()
            start = 0 if re.search(r"= 0\W*(?:$|\\qquad|&)", formula) else formula.find("=") + 1
            clean = on_line(result.findings, line)
            role = (clean[0].role or "") if clean else ""
            role = re.split(r" (?:of|for|with|in|at|that|E\[|\()", role)[0] or "no role"
            for kind, text in slipped(formula[start:], formula, chance):
                changed = [*rows[: line - 1], formula[:start] + text + tail, *rows[line:]]
                slips.append((path, clean[0].line if clean else line, kind, role, changed, changed[line - 1]))
    slips = chance.sample(slips, min(count, len(slips)))
    with tempfile.TemporaryDirectory() as folder:
        copies = [Path(folder, f"{n}{path.suffix}") for n, (path, *_) in enumerate(slips)]
        for copy, slip in zip(copies, slips, strict=True):
            copy.write_text("\n".join(slip[4]))
        results = scan(copies)
    tally = defaultdict(Counter)
    for (path, line, kind, role, _, text), result in zip(slips, results, strict=True):
        roots = [f for f in result.findings if f.verdict in ACCUSED and f.root is not False]
        is_caught = {f.line for f in roots} == {line}
        for name in ("all", kind, role):
            tally[name].update(
                planted=1, caught=int(is_caught), mended=int(is_caught and all(f.repair for f in roots))
            )
        if not is_caught:
            verdicts = [f.verdict for f in on_line(result.findings, line)]
            yield (
                f"missed: {path.name}:{line}",
                f"`{text.strip()}` {verdicts}, roots at {[f.line for f in roots]}",
            )
    for name, counts in sorted(tally.items()):
        yield name, f"{counts['caught']} of {counts['planted']} caught, {counts['mended']} with a repair"


def long_paper(equations: int) -> str:
    """Join our own papers until they have this many equations. Each copy has other letters for its constants."""
    bodies = []
    for path in sorted(OWN.glob("*.tex")):
        preamble, body = re.split(r"\\begin\{document\}", path.read_text().replace(r"\end{document}", ""))
        macros = re.findall(r"(?m)^\\(?:newcommand|def|DeclareMathOperator).*", preamble)
        bodies.append("\n".join(macros).replace(r"\newcommand", r"\renewcommand") + body)
    parts, total = [], 0
    while total < equations:
        copy, body = divmod(len(parts), len(bodies))
        text = re.sub(r"\\(label|eqref|ref)\{", rf"\\\1{{{len(parts)}:", bodies[body])
        parts.append(
            re.sub(r"\\(sigma|theta|kappa|xi)(?![a-z])", rf"\\\1_{{{copy}}}", text) if copy else text
        )
        total += len(re.findall(r"\\begin\{(?:equation|align)\}|\\\[|\\\\ ?(?:%|\n)", text))
    return "\n".join(parts)


def timed(equations: int) -> tuple[float, int, int]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "paper.tex")
        path.write_text(long_paper(equations))
        started = time.perf_counter()
        output = subprocess.run(
            [sys.executable, "-m", "lemmata", "scan", "--json", path], capture_output=True
        ).stdout
        seconds = time.perf_counter() - started
    findings = json.loads(output)["findings"]
    return (
        seconds,
        len({each["line"] for each in findings}),
        sum(each["verdict"] == "proved" for each in findings),
    )


def speed() -> Iterator[Row]:
    for seconds, equations, proved in (small := timed(80), timed(10 * small[1])):
        yield (
            f"{equations} equations",
            f"{seconds:.1f} s, {seconds / small[0]:.1f} times the first; {proved} links proved",
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=("own", "audited", "slips", "speed"))
    parser.add_argument("papers", nargs="*", type=Path, help="for `own` and `slips`, in place of our own")
    parser.add_argument("--count", type=int, default=240, help="how many slips to plant")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    paths = options.papers or sorted(OWN.iterdir())
    rows = {
        "own": lambda: own(paths),
        "audited": audited,
        "slips": lambda: planted(paths, options.count, options.seed),
        "speed": speed,
    }[options.what]()
    print("| figure | measured |\n|---|---|")
    for row in rows:
        print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
