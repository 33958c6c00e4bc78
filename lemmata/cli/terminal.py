"""Findings as plain text that a referee can act on."""

import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence

from lemmata.cli.main import printable
from lemmata.findings.finding import Finding, cited, tally
from lemmata.findings.result import Result

_COLOURS = {"proved": 32, "supported": 36, "refuted": 31, "suspect": 35, "undecided": 33, "unread": 33}


def describe_results(results: Sequence[Result], everything: bool = False) -> str:
    """Return each paper's summary, its slips, and what was left open."""
    return "\n\n\n".join("\n\n".join(_sections(result, everything)) for result in results)


def describe_claim(finding: Finding) -> str:
    """Return the answer to `lemmata check`, with how the claim was read."""
    head = (
        _outcome(finding)
        + printable(f" ({finding.part})" if finding.part else "")
        + f": {printable(finding.reason)}"
    )
    rows = [("via", finding.via), ("read as", finding.read_as), ("assuming", ", ".join(finding.assumptions))]
    rows += _evidence(finding)
    rows += [
        ("proof" if not k else "", f"{line.text}  {line.latex}".strip())
        for k, line in enumerate(finding.proof)
    ]
    return "\n".join([head, *_rows(rows)])


def against_baseline(new: Sequence[Finding], failing: int) -> str:
    names = "".join(f"\n  {finding.paper}: {title(finding)} is {finding.verdict}" for finding in new)
    return printable(f"\nAgainst the baseline: {failing - len(new)} known, {len(new)} new.{names}")


def summary(result: Result) -> str:
    """Stand-ins are counted apart, since their verdicts are not about what was printed."""
    stand_ins = [finding for finding in result.findings if finding.via]
    counts = [_counted(finding for finding in result.findings if not finding.via)]
    if stand_ins:
        counts.append(f"{_many(len(stand_ins), 'stand-in')} ({_counted(stand_ins)})")
    head = printable(f"{result.paper}: {_many(len(result.findings), 'finding')}")
    return ": ".join(filter(None, (head, "; ".join(filter(None, counts)))))


def _counted(findings: Iterable[Finding]) -> str:
    nouns = ("definition", "internal error")
    return ", ".join(
        _many(n, name) if name in nouns else f"{n} {name}" for name, n in tally(findings).items()
    )


def _many(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def broken(findings: Iterable[Finding]) -> list[str]:
    """Return an error for each check that broke."""
    return [
        ": ".join(filter(None, (finding.paper, title(finding), finding.reason)))
        for finding in findings
        if finding.outcome == "internal error"
    ]


def title(finding: Finding) -> str:
    """Return a name such as "(22) [dW]", "Table 4 [T = 5]" or "(2.3) eq:mean at line 41"."""
    name, place = _bracketed(cited(finding)), "" if finding.line is None else f"at line {finding.line}"
    if place and re.fullmatch(r"line \d+", name):
        name, place = f"line {finding.line}", ""
    return " ".join(filter(None, (name, finding.part and f"[{finding.part}]", place)))


def _bracketed(label: str) -> str:
    before, _, last = label.rpartition(" ")
    return f"{before} ({last})".strip() if last[:1].isdigit() and before in ("", "after", "before") else label


def _sections(result: Result, everything: bool) -> Iterator[str]:
    yield summary(result)
    formulas = [finding for finding in result.findings if finding.cell is None or finding.cell.row is None]
    if tree := _tree(result.findings):
        yield "\n".join(["Root slips, and what inherits them:", *tree])
    slips = [finding for finding in formulas if finding.verdict in ("refuted", "suspect")]
    slips.sort(key=lambda finding: (finding.verdict == "suspect", finding.root is False))
    for before, finding in zip([None, *slips], slips, strict=False):
        yield _slip(finding, before)
    for table in result.tables:
        cells = [f for f in result.findings if f.label == table.label and f.cell and f.cell.row is not None]
        if cells and (everything or any(cell.verdict == "refuted" for cell in cells)):
            yield _table(table.label, table.header, table.rows, cells)
    sound = [finding for finding in formulas if finding.verdict in ("proved", "supported", "definition")]
    lines = [line for finding in sound if everything for line in _sound(finding)]
    lines += _left_open(result.findings)
    if lines:
        yield "\n".join(lines)
    trusted = dict.fromkeys(item for finding in result.findings for item in finding.trusted)
    if remarks := [*(f"Taken on trust: {item}" for item in trusted), *(f"Note: {n}" for n in result.notes)]:
        yield printable("\n".join(remarks))


def _sound(finding: Finding) -> list[str]:
    rows = [*_stated(finding)] if finding.via or finding.reading else []
    rows.append(("taking", " ".join(finding.sorts)))
    return [_line(_outcome(finding), title(finding), finding.reason), *_rows(rows)]


def _stated(finding: Finding) -> Iterator[tuple[str, str | None]]:
    yield "our words" if finding.via == finding.printed else "printed", finding.printed
    yield "read as", finding.reading
    yield "via", None if finding.via == finding.printed else finding.via


def _left_open(findings: Sequence[Finding]) -> Iterator[str]:
    """Findings that are open for one reason share a line."""
    groups: dict[tuple[str, str], list[Finding]] = {}
    for finding in findings:
        if finding.verdict in ("undecided", "unread"):
            groups.setdefault((_outcome(finding), finding.reason), []).append(finding)
    for (verdict, reason), group in groups.items():
        labels = ", ".join(dict.fromkeys(_bracketed(cited(finding)) for finding in group))
        yield _line(verdict, title(group[0]) if len(group) == 1 else f"{len(group)} in {labels}", reason)


def _line(verdict: str, name: str, reason: str) -> str:
    return f"{verdict} {printable(name)}: {printable(reason)}"


def _tree(findings: Sequence[Finding]) -> list[str]:
    lines = []
    for root in dict.fromkeys(finding.label for finding in findings if finding.root):
        heirs = dict.fromkeys(
            f.label for f in findings if f.root is False and root in f.inherits and f.label != root
        )
        spoils = " -> " + ", ".join(_bracketed(heir or "") for heir in heirs) if heirs else ""
        lines.append(printable(f"  {_bracketed(root or '')}{spoils}"))
    return lines


def _slip(finding: Finding, before: Finding | None) -> str:
    """A second slip in one formula does not repeat what the first has shown."""
    origin = ", a root slip" if finding.root else ""
    if finding.root is False:
        origin = (
            ", inherited" + " from " * bool(finding.inherits) + ", ".join(map(_bracketed, finding.inherits))
        )
    head = f"{printable(title(finding))}: {_outcome(finding)}{printable(origin)}"
    plain = finding.witness is not None and finding.reason.startswith("An enclosure of the difference")
    rows = [
        ("role", finding.role),
        *_stated(finding),
        *_evidence(finding),
        ("why", None if plain else finding.reason),
    ]
    if before is not None and (before.label, before.printed) == (finding.label, finding.printed):
        shown = {before.printed, before.reading, before.via, before.correction, before.note} - {None}
        rows = [(name, "as above" if text in shown else text) for name, text in rows]
    return "\n".join([head, *_rows(rows)])


def _evidence(finding: Finding) -> Iterator[tuple[str, str | None]]:
    yield "should be", finding.correction
    if repair := finding.repair:
        yield "change", f"`{repair.before}` should be `{repair.after}`"
    if witness := finding.witness:
        place = (
            "at " + ", ".join(f"{name} = {value}" for name, value in witness.at.items()) + ": "
            if witness.at
            else ""
        )
        yield "witness", f"{place}{witness.printed} against {witness.expected}"
    yield "provided", ", ".join(finding.excluded)
    yield "we add", ", ".join(finding.added)
    yield "taking", " ".join(finding.sorts)
    yield "scan?", finding.scan_doubt
    yield "note", finding.note


def _table(label: str, header: Sequence[str], rows: Sequence[Sequence[str]], cells: Sequence[Finding]) -> str:
    """Show a table as printed, with our value after each cell that differs."""
    grid = [[*row, *[""] * (len(header) - len(row))] for row in (header, *rows)]
    wrong = [finding for finding in cells if finding.verdict == "refuted"]
    for cell in (finding.cell for finding in wrong):
        if cell is not None and cell.row is not None and cell.column is not None:
            grid[cell.row + 1][cell.column] += f" -> {cell.computed}"
    widths = [max(map(len, column)) for column in zip(*grid, strict=False)]
    lines = [
        "  " + "   ".join(text.ljust(width) for text, width in zip(row, widths, strict=False)).rstrip()
        for row in grid
    ]
    roots = ", ".join(map(_bracketed, dict.fromkeys(root for finding in wrong for root in finding.inherits)))
    head = f"{label}: {len(wrong)} of {len(cells)} cells differ (printed -> true)" + (
        f", inherited from {roots}" if roots else ""
    )
    remarks = dict.fromkeys(text for finding in wrong for text in (finding.scan_doubt, finding.note) if text)
    return printable("\n".join([head, *lines, *(f"  {remark}" for remark in remarks)]))


def _rows(rows: Iterable[tuple[str, str | None]]) -> list[str]:
    return [printable(f"  {name:<10} {' '.join(text.split())}") for name, text in rows if text]


def _outcome(finding: Finding) -> str:
    word = finding.outcome
    if sys.stdout and sys.stdout.isatty() and not os.environ.get("NO_COLOR") and word in _COLOURS:
        word = f"\x1b[{_COLOURS[word]}m{word}\x1b[0m"
    return f"stand-in {word}" if finding.via else word
