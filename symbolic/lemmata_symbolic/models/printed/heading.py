"""What stands before an objective: the name of its value, and its suprema and infima with their controls."""

import re
from contextlib import suppress
from dataclasses import dataclass, field

from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.latex.parser.groups import nest, split
from lemmata_symbolic.latex.parser.model_letters import names_among, process_name
from lemmata_symbolic.latex.parser.model_names import untimed
from lemmata_symbolic.latex.parser.names import plain_name
from lemmata_symbolic.latex.parser.tokens import Tokens
from lemmata_symbolic.models.printed.spelling import EQUALS, GROUP, LETTER, SCRIPT, SPACE, is_name, plainly

_HEAD = re.compile(
    rf"[\s&]*({LETTER})(?:\s*[_^]\s*(?:{SCRIPT}|\*))*\s*(?:\((?:[^()]|\([^()]*\))*\))?[\s&]*{EQUALS}"
)
_WORD = (
    r"\\(?:text|mathrm|operatorname\*?)\s*\{\s*(?:ess(?:\s|\\,)*)?(sup|inf|[Mm]ax|[Mm]in)(?:imi[sz]e)?\s*\}"
)
_OPTIMUM = re.compile(rf"{SPACE}(?:\\(sup|inf|max|min)(?![a-z])|{_WORD})(?:\s*_\s*({SCRIPT}))?")
_UNDERSET = re.compile(rf"\\underset\s*({GROUP})\s*\{{\s*(\\(?:sup|inf|max|min)|{_WORD})\s*\}}")
_BOUND = re.compile(r"<|>|\\[lg]eq?(?:slant)?(?![a-z])|\\in\s*[(\[]")
_TIMES = ("t", "s", "n", "k", "0")


@dataclass
class Heading:
    """`levels` has the sense and the controls of each optimum, the outermost first. `bounds` are in LaTeX."""

    body: str
    name: str | None = None
    levels: list[tuple[int, list[str]]] = field(default_factory=list)
    bounds: list[str] = field(default_factory=list)

    @property
    def controls(self) -> list[str]:
        return [name for _, names in self.levels for name in names]


def heading_of(latex: str) -> Heading:
    text = _UNDERSET.sub(lambda found: f"{found[2]}_{found[1]}", plainly(latex)).strip().rstrip(",.; ")
    heading = Heading(text)
    while True:
        if (head := _HEAD.match(text)) and is_name(head[1]):
            heading.name, text = heading.name or plain_name(head[1]), text[head.end() :]
        elif found := _OPTIMUM.match(text):
            sense = 1 if (found[1] or found[2]).lower() in ("inf", "min") else -1
            heading.levels.append((sense, _controls(found[3] or "", heading.bounds)))
            text = text[found.end() :]
        elif (inner := re.fullmatch(r"\s*\\\{(.*)\\\}\s*", text, re.DOTALL)) and _OPTIMUM.match(inner[1]):
            text = inner[1]
        elif heading.levels and (named := re.match(r"[^=]*?\\equiv(?![a-z])", text)):
            text = text[named.end() :]
        else:
            heading.body = text.strip()
            return heading


def _controls(script: str, bounds: list[str]) -> list[str]:
    text = script[1:-1] if script.startswith("{") else script
    text = re.sub(r"\\in\s*\(([^(),]*),([^(),]*)\]", r"\\in (\1,\2)", text)
    try:
        parts = split(nest(text), ",")
    except ParseError:
        return []
    names = []
    for part in filter(None, parts):
        piece = text[part[0].start : part[-1].end]
        sides = re.split(_BOUND, piece)
        if len(sides) > 1 and not re.search(r"\\tau", piece):
            bounds.append(piece)
        subject = (
            sides[1]
            if len(sides) == 3 or (len(sides) == 2 and not re.search("[A-Za-z]", sides[0]))
            else sides[0]
        )
        with suppress(ParseError):
            names += _named(nest(re.split(r"\\in(?![a-z])", subject)[0]))
    return [*dict.fromkeys(names)]


def _named(items: Tokens) -> list[str]:
    """Return the first name, or those of a list in brackets, without their times."""
    if items and items[0].kind == "group":
        return [name for part in split(items[0].items, ",") for name in _named(part)]
    found = names_among(items)[:1]
    plain = [untimed(process_name(name), _TIMES)[0].plain() for name in found]
    return [re.sub(r"_\{.*-1\}$", "", name) for name in plain if "cal" not in name]
