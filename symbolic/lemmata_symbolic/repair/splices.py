"""Edits as changes to the author's own text."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from lemmata_symbolic.core.statement import Span
from lemmata_symbolic.latex.parser.tree import Node

_SIGNS = {"+": "-", "-": "+", "−": "+"}
_BREAK_BEFORE = re.compile(r"-(\s*\\\\(?:[\s&]|\\q?quad)*)$")
_BARE_ARGUMENT = re.compile(r"(?:[\^_]|\\[dt]?frac(?:\s*\w|\s*\{[^{}]*\})?|\\sqrt)\s*$")
_LAYOUT = re.compile(r"(?:[-+]\s*(?=\\\\[\s&]*(?:\\q?quad\s*)?[-+]))?\\\\|&|\\q?quad\b")
_READABLE = 48


class Splice(NamedTuple):
    """Put `text` in place of source[start:end]."""

    start: int
    end: int
    text: str


def spliced(source: str, splices: Iterable[Splice], span: Span | None = None) -> str:
    """Return the source, or one span of it, with the splices made."""
    at, end = span or (0, len(source))
    text = ""
    for splice in sorted(splices):
        text = _joined(_joined(text, source[at : splice.start]), splice.text)
        at = splice.end
    return _joined(text, source[at:end])


def _joined(before: str, after: str) -> str:
    """Keep a letter from running into a command, and a digit into a script."""
    runs_on = after[:1].isalpha() and re.search(r"\\[A-Za-z]+$", before[-24:])
    return (
        before + " " * bool(runs_on or (after[:1].isdigit() and re.search(r"[\^_].$", before[-2:]))) + after
    )


def replacing(source: str, node: Node, text: str) -> Splice:
    """Replace a node, in braces if it is an argument that had none."""
    start, end = node.span
    is_bare = _BARE_ARGUMENT.search(source, max(0, start - 40), start)
    return Splice(start, end, f"{{{text}}}" if is_bare and len(text) != 1 else text)


def flipping(source: str, term: Node, first: bool) -> Splice:
    """Change the sign of a term."""
    start = term.span[0]
    if not term.value:
        is_bare = _BARE_ARGUMENT.search(source, max(0, start - 40), start)
        return (
            replacing(source, term, "-" + source[start : term.span[1]])
            if is_bare
            else Splice(start, start, "-")
        )
    if first and term.value == "-":
        return Splice(start, term.children[0].span[0], "")
    if term.value == "-" and (repeated := _BREAK_BEFORE.search(source, max(0, start - 24), start)):
        return Splice(repeated.start(), start + 1, f"+{repeated[1]}+")
    return Splice(start, start + 1, _SIGNS.get(source[start], ""))


def number_text(number: Fraction, decimal: bool = False) -> str:
    """Write the size of a number, as a decimal if the one that it replaces was."""
    number = abs(number)
    if number.denominator == 1:
        return str(number)
    if decimal and 10**6 % number.denominator == 0:
        return f"{float(number):.6f}".rstrip("0")
    return rf"\frac{{{number.numerator}}}{{{number.denominator}}}"


def surroundings(source: str, root: Node, splices: Sequence[Splice]) -> Span:
    """Return a span around the splices that a reader can find in the formula, and take in at a glance."""
    start, end = min(splice.start for splice in splices), max(splice.end for splice in splices)
    spans = [(node.span, node.kind) for node in root.walk()]
    for node in root.walk():
        if node.kind in ("sum", "product"):
            spans += [
                ((a.span[0], b.span[1]), node.kind)
                for a, b in zip(node.children, node.children[1:], strict=False)
            ]
    around = sorted(
        (span[1] - span[0], span, kind) for span, kind in spans if span[0] <= start and end <= span[1]
    )
    if not around:
        return min(start, root.span[0]), max(end, root.span[1])
    chosen = around[0][1]
    for length, span, kind in around:
        if length > _READABLE:
            break
        chosen = span
        if kind == "sum" and length > end - start + 3:
            break
    return chosen


def shown(text: str) -> str:
    """Return a piece of a formula without the marks of its layout."""
    return " ".join(_LAYOUT.sub(" ", text).split())
