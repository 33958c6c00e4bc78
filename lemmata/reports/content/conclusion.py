"""The opening of a report: how many claims hold, the root slips, and what they change."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from lemmata.findings.finding import VERDICTS, Finding, tally
from lemmata.reports.content.blocks import (
    Block,
    Inline,
    Phrase,
    Styled,
    Table,
    listed,
    paragraph,
    phrase,
)
from lemmata.reports.content.evidence import change_of, heirs_of, kind_of, links, part_of

_PREDICATES = {
    "proved": "proved",
    "supported": "supported numerically but not proved",
    "refuted": "refuted",
    "suspect": "suspect",
    "undecided": "undecided",
    "unread": "not read",
    "not run": "not run",
    "internal error": "lost to an internal error",
}


def counts_of(findings: Sequence[Finding]) -> tuple[tuple[str, int], ...]:
    counts = Counter(map(kind_of, findings))
    return tuple(sorted(counts.items(), key=lambda item: (*VERDICTS, item[0]).index(item[0])))


def conclusion(findings: Sequence[Finding]) -> Iterator[Block]:
    counts = tally(finding for finding in findings if not finding.via and finding.verdict != "definition")
    stand_ins = tally(finding for finding in findings if finding.via and finding.verdict != "definition")
    total, holding = sum(counts.values()), counts.get("proved", 0) + counts.get("supported", 0)
    if total:
        headline = f"{holding} of {_many(total, 'claim')} {'holds' if holding == 1 else 'hold'}. "
        numbers = sum(finding.cell is not None for finding in findings)
        mix = f" The claims include {_many(numbers, 'printed number')}." if numbers else ""
        yield paragraph(Styled("strong", headline), "In all, ", _counted(counts), ".", mix)
    if stand_ins:
        lead = f"The audit checks {_many(sum(stand_ins.values()), 'stand-in')}"
        yield paragraph(
            Styled("strong", lead), " in place of what was printed, counted apart: ", _counted(stand_ins), "."
        )
    elif not total:
        yield paragraph("The audit makes no claim to check.")
    wrong = [finding for finding in findings if finding.verdict == "refuted"]
    roots = [finding for finding in wrong if finding.root]
    if roots:
        rows = tuple(_rows(roots, findings))
        inherited = sum(finding.root is False for finding in wrong)
        spread = f"; {_many(inherited, 'other claim')} {'fails' if inherited == 1 else 'fail'} only by inheriting one"
        yield paragraph(
            "Root slips are those that do not follow from the printed formulas they were obtained from. ",
            Styled("strong", f"They occur in {_many(len(rows), 'place')}"),
            spread if inherited else "",
            ".",
        )
        yield Table((("root slip",), ("what is wrong",), ("results that it changes",)), rows, (3, 6, 5))
    if untraced := [finding for finding in wrong if finding.root is None]:
        yield paragraph(
            "Refuted, with no source named to trace it to: ", links(f.label for f in untraced), "."
        )


def _counted(counts: Mapping[str, int]) -> Phrase:
    parts: list[Inline] = [f"{n} {'is' if n == 1 else 'are'} {_PREDICATES[v]}" for v, n in counts.items()]
    return listed(parts)


def _rows(roots: list[Finding], findings: Sequence[Finding]) -> Iterator[tuple[Phrase, ...]]:
    """Yield one row for each label, since a slip is inherited by label and not by part."""
    for label in dict.fromkeys(root.label for root in roots):
        group = [root for root in roots if root.label == label]
        numbers = [root for root in group if root.cell is not None]
        shown = group if len(numbers) < 2 else [root for root in group if root.cell is None]
        changes = [
            phrase(part_of(root)[1:], ": " if root.part else "", change_of(root))
            if len(group) > 1
            else change_of(root)
            for root in shown
        ]
        changes += [(f"{len(numbers)} numbers differ",)] if len(numbers) > 1 else []
        doubt = " (may be the scan's)" if any(root.scan_doubt for root in group) else ""
        what = phrase(*(phrase("; " if place else "", change) for place, change in enumerate(changes)), doubt)
        heirs = links(heirs_of(group[0], findings)) or ("none found",)
        yield phrase(links([label]), part_of(group[0]) if len(group) == 1 else ()), what, heirs


def _many(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
