"""The labels of a display, and the separate equations in it."""

import re
from collections.abc import Iterator, Sequence

from lemmata.documents.displays import Equation, Text

NUMBER = r"(?:[A-Z]\.?)?\d+(?:\s?[.\-]\s?\d+)*[a-z]?'?"
RELATION = (
    r":\s*=|=:?|<|>"
    r"|\\(?:[lg]eq?(?:slant)?|neq?|approx|simeq|equiv|coloneqq|triangleq|sim|propto|in|to)(?![a-zA-Z])"
)
_SPACE = r"(?:\s|&|~|\\[,;:! ]|\\q?quad(?![a-zA-Z]))"
_OPERATOR = r"[-+*/]|\\(?:times|cdot|pm|mp)(?![a-zA-Z])"
_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_STACKED = rf"\\(?:overset|underset|stackrel)\s?{_GROUP}\s?\{{?\s?"
_CONTINUES = re.compile(
    rf"(?:{_SPACE}|\{{\}}|\\[hv]?phantom\{{[^{{}}]*\}})*(?:(?:{_STACKED})?({RELATION})|{_OPERATOR})"
)
_UNFINISHED = re.compile(rf"(?:{RELATION}|{_OPERATOR})$")
_FINISHED = re.compile(r"(?:[,;]|(?<!\\right)(?<!\.)\.|=[\s&]*0)$")
_LABEL = re.compile(  # a scan may turn the \t of \tag into a tab
    r"(?:\\label|\\tag\*?|(?<= )a[a-z](?=\{[\d.]+\}$))\s*\{((?:[^{}]|\{[^{}]*\})*)\}"
    r"|\\l?eqno\s*\{?\(([^()]*)\)\}?"
)
_BRACED = re.compile(
    r"\\left\s*(?:\\\{|\\lbrace|\.)(?:\s|\\[,; ])*(\\begin\{(\w+)\}.*\\end\{\2\})\s*"
    r"\\right\s*(?:\\\}|\\rbrace|\.)[\s.,]*"
)
_PRINTED = re.compile(  # a number set apart from the formula, perhaps with a bracket lost in scanning
    rf"(?:\\q?quad|\\hfill|(?<=[,.;])|\\[,; ]|(?<=\\end\{{aligned\}})|(?<=\\end\{{cases\}})|^)[\s&]*"
    rf"(?:\\(?:text|mathrm)\s*\{{\s*)?(?:\(\s*({NUMBER})\s*\)|(?<=quad )\(({NUMBER})|(?<=quad )({NUMBER})\))"
    r"(?(1)(?:\s*\}(?<=\)\}))?)[\s.]*$"
)
_AFTER_THE_END = re.compile(r"(?<=[^.][.]) \\(?![a-z]?dots)[a-zA-Z]{4,}$")  # a command after the full stop
_WRAPPER = re.compile(
    r"\\begin\{(equation|align|aligned|alignat|alignedat|flalign|gather|gathered|split|eqnarray|multline"
    r"|multlined|cases|dcases|array|subequations)(\*?)\}(?:\s?\[[tbc]\])?"
    r"(?:\{\d+\}|(?:(?<=\{array\})|(?<=\{array\}\[.\]))\s?" + _GROUP + r")?(.*)\\end\{\1\2\}[\s.,;]*",
    re.DOTALL,
)
_PIECE = re.compile(
    r"\\(?:begin|end)\{[^{}]*\}|\\\\\*?(?:\[-?[\d.]+ ?[a-z]{2}\])?|\\[a-zA-Z]+|\\.|.", re.DOTALL
)


def outermost(latex: str, brackets: bool = False) -> Iterator[re.Match[str]]:
    """Yield the commands and characters that stand in no group or environment (nor bracket, if asked)."""
    opening = ("{", "\\begin{", *(("(", "[", "\\{") if brackets else ()))
    closing = ("}", "\\end{", *((")", "]", "\\}") if brackets else ()))
    depth = 0
    for piece in _PIECE.finditer(latex):
        if piece[0].startswith(opening):
            depth += 1
        elif piece[0].startswith(closing):
            depth -= 1
        elif depth == 0:
            yield piece


def split_display(
    text: Text, *, by_row: bool, labels: Sequence[str] = ()
) -> tuple[Text, tuple[Equation, ...]]:
    """Return a display without its labels, and its equations.

    With `by_row`, as in `align`, a label names only its own row's equation. `labels` name them all.
    """
    text = text.stripped()
    if layout := _AFTER_THE_END.search(text.latex, max(0, len(text.latex) - 40)):
        text = text.cut(0, layout.start())
    text, printed = _without_number(text)
    if mangled := re.search(r" a[a-z]\{([\d.]+)\}$", text.latex[-20:]):
        text = text.numbered(mangled[1])
    text = text.numbered(printed[0]) if printed else text
    shared, inner = [*labels, *printed], text
    if system := _BRACED.fullmatch(_without_labels(text)[0].latex):
        shared += _without_labels(text)[1]
        inner = _without_labels(text)[0].cut(*system.span(1))
    while True:
        bare, found = _without_labels(inner)
        wrapper = _WRAPPER.fullmatch(bare.latex)
        if not wrapper or any(
            not piece[0].isspace() and piece[0] not in ".,;" for piece in outermost(bare.latex)
        ):
            break
        inside = _WRAPPER.search(inner.latex)
        if inside is None or (wrapper[1] == "array" and _is_table(wrapper[3])):
            break
        inner = inner.cut(*inside.span(3))
        shared += [label for label in found if label not in _without_labels(inner)[1]]
        by_row = wrapper[1] in ("align", "alignat", "flalign", "gather", "eqnarray")
    if not by_row:
        shared += _without_labels(inner)[1]
    inner, equations = _column_by_column(inner), []
    for start, ends in _chains(inner):
        own = []
        for first, last in zip([start, *ends], ends, strict=False):
            row, number = _without_number(inner.cut(first, last).stripped())
            inner = inner.numbered(number[0], first, last) if number else inner
            own += [(name, inner.line_at(last - 1)) for name in number + _without_labels(row)[1] * by_row]
        body = _without_number(_without_labels(inner.cut(start, ends[-1]))[0])[0]
        named = (*own, *((label, max(text.lines, default=0)) for label in shared))
        if body.latex.strip("& "):
            equations.append(Equation(body, named))
    return _without_labels(text)[0], tuple(equations)


def _column_by_column(text: Text) -> Text:
    """Put calculations that run down side by side one below the other."""
    rows: list[list[Text]] = [[]]
    start = 0
    for piece in outermost(text.latex):
        if piece[0] == "&" or piece[0].startswith("\\\\"):
            rows[-1].append(text.cut(start, piece.start()))
            rows += [[]] * (piece[0] != "&")
            start = piece.end()
    rows[-1].append(text.cut(start))
    cells = ([cell.latex.strip() for cell in row] for row in rows if len(row) > 3)
    if not any(not (a or c) and re.match(RELATION, b) and re.match(RELATION, d) for a, b, c, d, *_ in cells):
        return text
    whole = text.replaced(0, len(text.latex), " ")
    for column in range(0, max(map(len, rows)), 2):
        for pair in (row[column : column + 2] for row in rows):
            for cell, mark in zip(pair, ("&", "\\\\")[-len(pair) :], strict=False):
                whole = whole.then(cell)
                whole = whole.replaced(len(whole.latex), len(whole.latex), mark)
    return whole


def _is_table(latex: str) -> bool:
    """Whether an array holds entries and not equations: its first row then has no relation, nor its second."""
    return not re.search(RELATION, "".join(latex.split("\\\\")[:2]))


def _without_number(text: Text) -> tuple[Text, list[str]]:
    number = _PRINTED.search(text.latex, max(0, len(text.latex) - 60))
    if not number:
        return text, []
    rest = text.cut(0, number.start())
    return rest.cut(0, _content_end(rest.latex)), [(number[1] or number[2] or number[3]).replace(" ", "")]


def _content_end(latex: str) -> int:
    """Where the spacing at the end of `latex` begins."""
    end = len(latex)
    while space := re.search(rf"{_SPACE}$", latex[max(0, end - 6) : end]):
        end -= len(space[0])
    return end


def _without_labels(text: Text) -> tuple[Text, list[str]]:
    """A tag is what the page shows, so it comes before a label of the same row."""
    found = list(_LABEL.finditer(text.latex))
    for label in reversed(found):
        text = text.replaced(*label.span(), "")
    found.sort(key=lambda label: label[0].startswith(r"\label"))
    names = [(label[1] or label[2] or "").strip().removeprefix("(").removesuffix(")") for label in found]
    return text.stripped(), [name for name in names if name]


def _chains(text: Text) -> list[tuple[int, list[int]]]:
    """Group the rows: each group's start, and the end of each of its rows."""
    breaks = [piece.span() for piece in outermost(text.latex) if piece[0].startswith("\\\\")]
    chains: list[tuple[int, list[int]]] = []
    previous = ""
    starts, ends = [0, *(end for _, end in breaks)], [*(start for start, _ in breaks), len(text.latex)]
    for start, end in zip(starts, ends, strict=True):
        row = _LABEL.sub("", text.latex[start:end])
        if not _content_end(row):
            continue
        if chains and _continues(previous, row):
            chains[-1][1].append(end)
            previous += row
        else:
            chains.append((start, [end]))
            previous = row
    return chains


def runs_on(previous: str, latex: str) -> bool:
    """Whether a display is the rest of the formula in the one just above it, as scans often have it."""
    if previous.endswith((",", ".", ";")) or not re.search(RELATION, previous):
        return False
    is_objective = re.match(r"\s*\\(?:sup|inf|max|min)\s*_", latex) and not _UNFINISHED.search(previous[-12:])
    return not is_objective and _continues(previous, latex)


def _continues(previous: str, row: str) -> bool:
    if _UNFINISHED.search(previous[: _content_end(previous)][-12:]):
        return True
    opening = _CONTINUES.match(row)
    if opening and (opening[1] or "-" not in opening[0] or "&" in opening[0]):
        return True
    if re.match(rf"{_SPACE}*\\(?:text|mbox|vdots)", row):
        return False
    if not _relates(previous) or (opening and _is_open(previous)):
        return True
    if _relates(row):
        return False
    # A row with no relation is more of a right side, unless it begins a left side that fills its line.
    is_at_margin = "&" in previous and not re.match(r"\s*(?:&|~|\\[,;: ]|\\q?quad|\\[hv]?phantom)", row)
    return bool(opening) or not (is_at_margin or _FINISHED.search(previous[: _content_end(previous)][-12:]))


def _relates(latex: str) -> bool:
    """Whether there is a relation sign, other than in a script such as the range of a sum."""
    return bool(re.search(RELATION, re.sub(rf"[_^]\s?{_GROUP}", "", latex)))


def _is_open(latex: str) -> bool:
    pieces = _PIECE.findall(latex)
    return sum(map(pieces.count, ("(", "[", "\\{"))) > sum(map(pieces.count, (")", "]", "\\}")))
