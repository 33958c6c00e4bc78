"""What a worker does for an audit: load it once, describe it, and judge its entries one by one."""

from collections.abc import Sequence
from functools import lru_cache

from lemmata.audits.audit import Audit
from lemmata.audits.definitions import Definition
from lemmata.audits.entry import Entry, Heading, Options, Outline
from lemmata.audits.loader import load
from lemmata.findings.finding import Finding
from lemmata.findings.result import Derivation, Result
from lemmata.judge.to_finding import lines_of


def outline(target: str, run: str) -> Outline:
    """Return what is known of an audit before any claim is judged."""
    paper = _loaded(target, run)
    record = paper.record
    headings = [_heading(entry, record.entries[:place]) for place, entry in enumerate(record.entries)]
    tables = tuple(table for entry in record.entries if (table := getattr(entry, "table", None)) is not None)
    blank = Result(
        paper.name,
        (),
        paper.title,
        paper.source,
        target,
        tuple(record.notes),
        tuple(record.unchecked),
        tables,
    )
    return Outline(blank, tuple(headings), tuple(record.kernels))


def judge(target: str, run: str, index: int, options: Options) -> Sequence[Finding]:
    """Return the findings of one entry."""
    return _loaded(target, run).record.entries[index].judge(options)


def derivations(target: str, run: str) -> tuple[Derivation, ...]:
    """Return the steps of each derivation that the audit shows."""
    shown = [
        (title, work() if callable(work) else work) for title, work in _loaded(target, run).record.derivations
    ]
    return tuple(
        Derivation(title, lines_of(work.steps), tuple(getattr(work, "trusted", ()))) for title, work in shown
    )


def _heading(entry: Entry, earlier: Sequence[Entry]) -> Heading:
    """A claim names its inputs to the part, and a table by label."""
    named = {id(source) for source in getattr(entry, "sources", ())}
    labels = () if named else getattr(entry, "using", ())
    sources = tuple(
        place for place, other in enumerate(earlier) if id(other) in named or other.label in labels
    )
    is_mended = getattr(entry, "is_mended", False)
    is_checked = is_mended or not isinstance(entry, Definition)
    return Heading(entry.label, entry.part, entry.printed, entry.numerical, is_mended, sources, is_checked)


@lru_cache(maxsize=8)
def _loaded(target: str, run: str) -> Audit:
    """`run` differs from one run to the next, so that a file is read again after an edit."""
    return load(target)
