"""Put a whole report together from the result of an audit."""

from collections.abc import Iterator, Mapping
from typing import Any

from lemmata.findings.finding import Finding
from lemmata.findings.result import Derivation, Result
from lemmata.reports.content.blocks import (
    Aside,
    Block,
    Bullets,
    Card,
    Display,
    Math,
    Picture,
    Report,
    Section,
    Styled,
    Table,
    listed,
    paragraph,
    phrase,
    prose,
)
from lemmata.reports.content.conclusion import conclusion, counts_of
from lemmata.reports.content.evidence import card_of, named, steps_of
from lemmata.reports.content.numbers import number_cards

_VERDICTS = (
    "A claim is proved if it is true on the whole stated domain; a printed number, if ours rounds or truncates "
    "to it. It is supported if it agrees numerically, or within the error of a simulation or a grid. It is "
    "refuted if it fails at a point of the domain, the witness, by more than any error of ours."
)


def compose(result: Result, figures: Mapping[str, Any]) -> Report:
    findings = result.findings
    formulas = [finding for finding in findings if finding.cell is None]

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
        "Formulas that hold, with their proofs": cards("proved", "supported"),
        "Definitions": cards("definition"),
        "Kernels": list(_kernels(result)),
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
    trusted = dict.fromkeys(item for derivation in result.derivations for item in derivation.trusted)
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


def _kernels(result: Result) -> Iterator[Block]:
    from lemmata_symbolic.writing.latex import write

    if result.kernels:
        yield paragraph(
            "Each verified formula is compiled to a kernel, and tried where floating point is apt to fail. "
            "The tables count the digits that agree with mpmath, for the kernel and for the formula "
            "evaluated as it is written."
        )
    for name, kernel in result.kernels.items():
        label = getattr(result.kernels, "label", lambda _: "")(name)
        edges = kernel.edges()
        title = phrase(f"{name}({', '.join(edges.names)})", f", for {named(label)}" if label else "")
        summary = f"Accurate at {sum(edge.holds for edge in edges.rows)} of {len(edges.rows)} points"
        yield Card(title, (Display(Math(write(kernel.expr))), Aside(summary, tuple(_edge_table(edges)))))


def _edge_table(edges: Any) -> Iterator[Block]:
    for ordinary in [edge for edge in edges.rows if edge.kind == "ordinary"][:1]:
        yield paragraph(f"Each row says how it differs from the point {ordinary.where}.", minor=True)
    rows = (
        (
            edge.kind,
            "" if edge.kind == "ordinary" else edge.where,
            f"{edge.kernel:.13g}",
            f"{edge.digits:.0f}" if edge.holds else Styled("marked", f"{edge.digits:.0f}"),
            f"{edge.plain_digits:.0f}",
        )
        for edge in edges.rows
    )
    header = ("edge", "point", "kernel", "its digits", "digits as written")
    yield Table(tuple(map(phrase, header)), tuple(tuple(map(phrase, row)) for row in rows))
    if edges.skipped:
        yield paragraph(f"Not compared, since mpmath did not settle: {'; '.join(edges.skipped)}.", minor=True)
