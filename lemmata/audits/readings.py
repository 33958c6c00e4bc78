"""Tell a reading that repairs damaged print from one that stands in for it."""

import re
from contextlib import suppress
from dataclasses import replace
from difflib import SequenceMatcher
from typing import Any

from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.latex.parser.names import plain_name
from lemmata_symbolic.latex.parser.reader import read
from lemmata_symbolic.latex.parser.scope import Scope

_TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|\d+(?:[.,]\d+)?|\S")
_MARKUP = re.compile(
    r"[][(){}&~.,;]|\\[][{}\\,;:! ]|\\(?:left|right|[bB]igg?[lr]?|cdot|times|q?quad|operatorname|mathrm|text)"
)
_NAME = re.compile(r"[^\W\d_]|\\[a-zA-Z]+")
MOST_LETTERS = 2  # that one damaged letter may have been


def is_repair(printed: str, reading: str, scope: Scope) -> bool:
    """Whether `reading` says what `printed` does, as far as the print can be read.

    Print that parses must parse to the same thing. In print that does not, a repair may change brackets
    and layout. In either it may replace a letter that the paper never declared.
    """
    old, new = (
        [token for token in _TOKEN.findall(text) if not _MARKUP.fullmatch(token)]
        for text in (printed, reading)
    )
    edits = SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
    changes = [(old[i:j], new[k:l]) for kind, i, j, k, l in edits if kind != "equal"]
    said = _parsed(printed, scope)
    if said is not None:
        return said == _parsed(reading, scope)
    if changes:
        return all(_is_misprinted_letter(before, after, scope) for before, after in changes)
    loose = replace(scope, strict=False)  # the name that `equals` stands behind need not be declared
    return _parsed(printed, loose) in (None, _parsed(reading, loose))


def _parsed(text: str, scope: Scope) -> Any:
    with suppress(ParseError):
        chains = read(text, scope).chains
        return [
            (chain.relations, chain.when, [(side.expr, side.guards) for side in chain.sides])
            for chain in chains
        ]
    return None


def _is_misprinted_letter(before: list[str], after: list[str], scope: Scope) -> bool:
    if len(before) != 1 or not 0 < len(after) <= MOST_LETTERS:
        return False
    names = [_letter(token) for token in (*before, *after)]
    return all(names) and names[0] not in scope and all(name in scope for name in names[1:])


def _letter(token: str) -> str:
    with suppress(ParseError):
        return plain_name(token) if _NAME.fullmatch(token) else ""
    return ""
