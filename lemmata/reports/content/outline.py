"""Put a whole report together from the result of an audit."""

from collections.abc import Iterator, Mapping
from typing import Any

from lemmata.findings.finding import Finding
from lemmata.findings.result import Derivation, Result
from lemmata.reports.content.blocks import (
    Block,
    Bullets,
    Card,
    Math,
    Picture,
    Report,
    Section,
    listed,
    paragraph,
    prose,
)
from lemmata.reports.content.conclusion import conclusion, counts_of
from lemmata.reports.content.evidence import card_of, merged, steps_of
from lemmata.reports.content.kernels import kernel_blocks
from lemmata.reports.content.numbers import number_cards

_VERDICTS = (
    "A claim is proved if it is true on the whole stated domain; a printed number, if ours rounds or truncates "
    "to it. It is supported if it agrees numerically, or within the error of a simulation or a grid. It is "
    "refuted if it fails at a point of the domain, the witness, by more than any error of ours."
)


def compose(result: Result, figures: Mapping[str, Any]) -> Report:
    findings = result.findings
    formulas = [finding for finding in findings if finding.cell is None]
    holding = [finding for finding in formulas if finding.verdict in ("proved", "supported")]

    def cards(*verdicts: str, root: bool | None = None) -> list[Block]:
        chosen = (f for f in formulas if f.verdict in verdicts and root in (None, _is_root(f)))
        return [card_of(finding, findings) for finding in chosen]

    numbers: list[Block] = [*number_cards(findings, result.tables)]
    if any(finding.cell and finding.verdict == "refuted" for finding in findings):
        numbers.insert(0, paragraph("A number that differs from ours is marked, and ours follows it."))
    sections: dict[str, list[Block]] = {
        "Conclusion": [
            *conclusion(findings),
            *(paragraph(prose(note)) for note in result.notes),
            paragraph(_VERDICTS, minor=True),
        ],
        "Root slips": cards("refuted", root=True),
        "Other formulas that fail": cards("refuted", "suspect", root=False),
        "Tables and numbers": numbers,
        "Figures": [Picture(figure) for figure in figures.values()],
        "The derivation": [derivation_card(derivation) for derivation in result.derivations],
        "Formulas that hold, with their proofs": [card_of(f) for f in merged(holding) if not f.via],
        "Stand-ins that hold": [card_of(f) for f in merged(holding) if f.via],
        "Definitions": cards("definition"),
        "Kernels": list(kernel_blocks(result.kernels)),
        "What was not checked": [*_limits(result), *cards("undecided", "unread")],
    }
    kept = tuple(Section(title, tuple(blocks)) for title, blocks in sections.items() if blocks)
    return Report(result.title or result.paper, result.source, kept, counts_of(findings))


def _is_root(finding: Finding) -> bool:
    return finding.verdict == "refuted" and finding.root is True


def derivation_card(derivation: Derivation) -> Card:
    trust = [paragraph("Taken on trust:", minor=True), Bullets(tuple(map(prose, derivation.trusted)))]
    return Card(
        prose(derivation.title), (*steps_of(derivation.steps), *(trust if derivation.trusted else ()))
    )


def _limits(result: Result) -> Iterator[Block]:
    lists = [each.trusted for each in result.derivations] + [each.trusted for each in result.findings]
    trusted = dict.fromkeys(item for items in lists for item in items)
    added = dict.fromkeys(condition for finding in result.findings for condition in finding.added)
    yield paragraph("Only the claims listed in this report were checked.")
    if result.unchecked:
        yield Bullets(tuple(map(prose, result.unchecked)))
    if trusted:
        yield paragraph("The derivations take these on trust:")
        yield Bullets(tuple(map(prose, trusted)))
    if added:
        conditions = listed([Math(condition) for condition in added])
        yield paragraph(
            "Where a finding says so, the audit assumes more than the paper does: ", conditions, "."
        )
