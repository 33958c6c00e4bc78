"""A notebook whose cells run the audit again. It stores no output."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

import nbformat

from lemmata.audits.registry import installed
from lemmata.findings.result import Result
from lemmata.reports.content.blocks import Bullets, prose
from lemmata.reports.content.evidence import named
from lemmata.reports.forms.markdown import blocks_markdown, written

Cell = tuple[str, str]  # "markdown" or "code", and the source


def to_notebook(result: Result, figures: Iterable[str], folder: Path) -> str:
    """`figures` are titles. An audit file is named by its path from `folder`, where the notebook runs."""
    target = result.target or result.paper
    if target not in installed():
        target = Path(os.path.relpath(os.path.abspath(target), os.path.abspath(folder))).as_posix()
    return notebook_of(_cells(result, target, list(figures)))


def notebook_of(cells: Iterable[Cell]) -> str:
    """Number the cells in order, since nbformat would give them random names."""
    makers = {"markdown": nbformat.v4.new_markdown_cell, "code": nbformat.v4.new_code_cell}
    notebook = nbformat.v4.new_notebook(
        cells=[makers[kind](source, id=f"cell-{place}") for place, (kind, source) in enumerate(cells)],
        metadata={"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}},
    )
    nbformat.validate(notebook)
    return nbformat.writes(notebook) + "\n"


def _cells(result: Result, target: str, figures: list[str]) -> Iterator[Cell]:
    opening = [
        f"# {written(prose(result.title or result.paper))}",
        *(written(prose(t)) for t in (result.source, *result.notes)),
    ]
    yield "markdown", "\n\n".join(filter(None, opening))
    yield (
        "markdown",
        "## Conclusion\n\nThis cell derives everything from the model, and checks each printed claim against it.",
    )
    yield "code", f"import lemmata\n\nresult = lemmata.audit({target!r})\nresult"
    if result.derivations:
        yield "markdown", "## The derivation"
        yield from (("code", f"result.derivations[{place}]") for place in range(len(result.derivations)))
    yield from _slips(result)
    if numbers := dict.fromkeys(finding.label for finding in result.findings if finding.cell is not None):
        yield (
            "markdown",
            "## Tables and numbers\n\nA number that differs from ours is in bold, and ours follows it.",
        )
        yield from (("code", f"result.select({label!r})") for label in numbers)
    if figures:
        yield "markdown", "## Figures"
        yield from (("code", f"result.figures[{title!r}]") for title in figures)
    if result.kernels:
        yield (
            "markdown",
            "## Kernels\n\nEach takes numbers or arrays. Its table shows it where floating point is apt to fail.",
        )
        for name in result.kernels:
            yield "code", f"kernel = result.kernels[{name!r}]\nprint(kernel.edges())\nkernel"
    yield (
        "markdown",
        "## What was not checked\n\n"
        + (
            blocks_markdown([Bullets(tuple(map(prose, result.unchecked)))])
            or "Only the claims in the audit were checked."
        ),
    )
    yield (
        "code",
        '[(f.label, f.part, f.reason) for f in result.findings if f.verdict in ("undecided", "unread")]',
    )


def _slips(result: Result) -> Iterator[Cell]:
    wrong = [f for f in result.findings if f.verdict == "refuted" and f.cell is None]
    labels = dict.fromkeys(
        finding.label for finding in sorted(wrong, key=lambda finding: finding.root is not True)
    )
    if labels:
        yield "markdown", "## Formulas that fail\n\nThe root slips come first."
    for label in labels:
        yield "code", f"result.select({label!r})"
        for finding in wrong:
            if (
                finding.label == label
                and finding.root is not False
                and finding.witness
                and finding.witness.script
            ):
                yield "markdown", f"The two values of {written((named(label),))}, from mpmath alone:"
                yield "code", finding.witness.script.rstrip()
