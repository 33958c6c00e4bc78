"""Bring the many spellings of a model's equations to one, and cut a formula into its statements."""

import re
from collections.abc import Iterable, Iterator

from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.latex.parser.habitual import tokens_of
from lemmata_symbolic.latex.parser.layout import pieces
from lemmata_symbolic.latex.parser.names import plain_name
from lemmata_symbolic.latex.parser.scope import Habits

GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
LETTER = (
    r"(?:\\(?:tilde|widetilde|hat|bar|mathrm)\s*(?:\{\s*\\?[A-Za-z]+\s*\}|\\?[A-Za-z])|\\[A-Za-z]+|[A-Za-z])"
)
SCRIPT = rf"(?:{GROUP}|\\[A-Za-z]+|[A-Za-z0-9])"
NAME = rf"{LETTER}(?:\s*_\s*{SCRIPT})?"
D = r"(?:(?<![A-Za-z\\])d|\\mathrm\s*\{\s*d\s*\}|\{\\rm\s+d\})"
SPACE = r"(?:\s|\\[,;:! ])*"
CHANCE = r"(?:\\(?:mathbb|mathrm|mathbf|operatorname)\s*\{\s*Pr?\s*\}|\\mathbb\s+P|\\Pr|(?<![A-Za-z\\])P)"
EQUALS = r"(?::=|=|\\coloneqq|\\equiv|\\triangleq)"

_LEFT_LIMIT = re.compile(r"(?<=[{(])\s*([tsu])\s*(?:-|\^\s*-|\^\s*\{\s*-\s*\}|_\s*-|\{-\})\s*(?=[})])")
_SIZES = re.compile(
    r"\\(?:left|right|[Bb]igg?[lr]?)(?![A-Za-z])\s*(?=[(\[\])]|\\[{}])|\\(?:displaystyle|limits|nonumber)(?![A-Za-z])"
)
_TIME = r"(?:\s*_\s*\{?[ts]\}?|\s*\(\s*[ts]\s*\))?"
_RATES = [
    rf"\\dot\s*(?:\{{\s*({LETTER})\s*\}}|({LETTER}))(\s*_\s*(?![ts](?![a-z])|\{{[ts]\}}){SCRIPT})?{_TIME}",
    rf"\\frac\s*\{{\s*{D}\s*({NAME})()(){_TIME}\s*\}}\s*\{{\s*{D}\s*t\s*\}}",
    rf"({NAME})()()\s*'\s*\(\s*t\s*\)",
]
_COMPOUND = (
    rf"\\sum\s*_\s*\{{\s*([a-z])\s*=\s*1\s*\}}\s*\^\s*\{{\s*(N(?:\s*_\s*(?![ts]|\{{[ts]\}}){SCRIPT})?){_TIME}\s*\}}"
    rf"\s*({NAME}|\((?:[^()]|\([^()]*\))*\))"
)
_SUBSET = re.compile(
    rf"(?<![A-Za-z\\_{{])({LETTER}){_TIME}\s*(?:\\in\s*\\\{{|=)\s*"
    r"([-+]?\d+\s*,(?:\s*(?:[-+]?\d+|\\[lc]?dots|\.\.\.)\s*,)*\s*[-+]?\d+)(?![\d.]*\s*[<>\\A-Za-z^](?<!\\))\s*(?:\\\})?"
)
MOST_LABELS = 41


def plainly(latex: str) -> str:
    """Drop left limits, the sizes of brackets, and a space that opens a group."""
    return _LEFT_LIMIT.sub(r"\1", _SIZES.sub("", re.sub(r"\{\s*\\[,!]", "{", latex)))


def as_differential(latex: str) -> str:
    """Write an ODE, or a compound Poisson process, as an equation in differentials."""
    for rate in _RATES:
        if found := re.match(rf"[\s&]*{rate}[\s&]*=(.*)", latex, re.DOTALL):
            return f"d{found[1] or found[2]}{found[3] or ''} = ({found[4].rstrip(' ,.')}) dt"

    def jump(found: re.Match[str]) -> str:
        index, counter, size = found.groups()[-3:]
        return re.sub(rf"\s*_\s*(?:{index}|\{{{index}\}})", "", size) + f" d{counter}"

    if found := re.fullmatch(rf"[\s&]*({LETTER}){_TIME}[\s&]*{EQUALS}\s*{_COMPOUND}[\s,.]*", latex):
        return f"d{found[1]} = {jump(found)}"
    latex = re.sub(rf"{D}{SPACE}[(\[]\s*{_COMPOUND}\s*[)\]]", jump, latex)
    return re.sub(rf"{D}{SPACE}{_COMPOUND}", jump, latex)


def finite_sets(latex: str) -> tuple[str, dict[str, tuple[str, tuple[int, ...]]]]:
    """Take out each i ∈ {1, 2} and i = 1, 2. Return the rest, and each letter's LaTeX and values by plain name."""
    found = {}
    for each in _SUBSET.finditer(latex):
        numbers = [int(n) for n in re.findall(r"[-+]?\d+", each[2])]
        is_range = "dots" in each[2] or "..." in each[2]
        labels = range(numbers[0], min(numbers[-1], numbers[0] + MOST_LABELS) + 1) if is_range else numbers
        found[plain_name(each[1])] = each[1], tuple(labels)
    return _SUBSET.sub("", latex), found


def statements(formulas: Iterable[str]) -> Iterator[str]:
    """Yield the statements of some formulas, which commas, wide spaces and new rows part."""
    for formula in formulas:
        try:
            found = [each.items for each in pieces(tokens_of(formula, Habits()), formula) if each.items]
        except ParseError:
            found = []
        texts = [formula[items[0].start : items[-1].end] for items in found] or [formula]
        joined: list[str] = []
        for text in texts:
            is_listed = bool(joined) and re.fullmatch(rf"{NAME}(?:, {NAME})*", joined[-1])
            joined[-1:] = [f"{joined[-1]}, {text}"] if is_listed else [*joined[-1:], text]
        yield from (text.strip() for text in joined if re.search(r"\w", text))


_TURNED = r"\s*(?:\^\s*(?:T|\\top|\\intercal|\{\s*(?:T|\\top|\\intercal|\\math(?:sf|rm)\s*\{?T\}?)\s*\})|')"
_WHEN = rf"(?:\s*_\s*{SCRIPT}|\s*\(\s*[A-Za-z]\s*\))"
_FORM = re.compile(
    rf"({LETTER})({_WHEN}?){_TURNED}({_WHEN}?){SPACE}((?:{NAME}{SPACE})??(?:\1|[a-z]){_WHEN}?)(?![A-Za-z])"
)


def without_transposes(latex: str) -> str | None:
    """Write each quadratic form xᵀQx as if it were 1×1. Return None if there is none."""
    plain = re.sub(r"\\(?:mathbf|boldsymbol|bm)\s*\{\s*(\\?[A-Za-z]+)\s*\}", r" \1 ", latex)
    found = [
        each
        for each in _FORM.finditer(plain)
        if re.search(rf"(?<![A-Za-z\\]){re.escape(each[1])}(?![a-z])", each[4])
    ]
    return _FORM.sub(lambda each: f"{each[1]}{each[2]}{each[3]} {each[4]}", plain) if found else None


def is_name(latex: str) -> bool:
    """Whether it is a letter with its scripts, and no other command."""
    try:
        return bool(plain_name(latex))
    except ParseError:
        return False
