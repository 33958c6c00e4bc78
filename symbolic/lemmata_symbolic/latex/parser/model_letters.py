"""Find the processes of a model in its LaTeX. They must be known before a formula can be parsed."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from lemmata_symbolic.latex import vocabulary as known
from lemmata_symbolic.latex.parser.cursor import Cursor, inside
from lemmata_symbolic.latex.parser.derivatives import is_d
from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.latex.parser.groups import nest, split
from lemmata_symbolic.latex.parser.model_names import unmarked, untimed
from lemmata_symbolic.latex.parser.names import Name, read_name, starts_name
from lemmata_symbolic.latex.parser.tokens import THIN, Token, Tokens

CLOCKS = ("t", "s", "u")
STEMS = ("Delta",)  # a name of its own, and no increment
_BROWNIAN = re.compile(r"[WBZzw](?:bold|tilde|hat|bar)*(?![a-z])")
_VECTORS = re.compile(
    r"\\(?:top|intercal|boldsymbol|bm|sum)(?![a-z])|\\mathbf\s*\{?[^E{ ]|[)\]]'|\^\{?T\}?\s*[\\(a-zA-Z]"
)


class Use(NamedTuple):
    """A name where it is printed. `under` is "d" in a differential, and "partial" in any derivative."""

    name: Name
    under: str
    following: Token

    @property
    def arguments(self) -> list[Tokens]:
        """What a bracket straight after it holds, up to a semicolon."""
        is_call = self.following.is_group("(") and self.following.gap < THIN
        return split(split(self.following.items, ";")[0], ",") if is_call else []


@dataclass(frozen=True)
class Differentials:
    """Those of an SDE, by plain name: of the process that it moves, of its clock, and of what drives it."""

    state: str
    unmarked: str
    clock: str
    drivers: tuple[str, ...]


@lru_cache(maxsize=4096)
def uses(latex: str) -> tuple[Use, ...]:
    """Return the names of a formula in order, but for those in the subscript of another."""
    try:
        return tuple(_uses(nest(latex)))
    except ParseError:
        return ()


def names_among(items: Tokens) -> list[Name]:
    return [use.name for use in _uses(items)]


def _uses(items: Tokens, in_derivative: bool = False) -> Iterator[Use]:
    cursor, under = Cursor(items), ""
    while not cursor.done:
        token, index = cursor.peek(), cursor.index
        if token.is_command("partial"):
            cursor.take()
            with suppress(ParseError):
                below, _ = cursor.scripts()
                yield from (use._replace(under="partial") for use in _uses(inside(below) if below else ()))
            under = "partial"
        elif is_d(token) and starts_name(cursor.peek(1)) and cursor.peek(1).gap < THIN:
            is_rate = in_derivative or (cursor.peek(-1).is_sign("/") and _began_with_d(items[: index - 1]))
            under = "partial" if is_rate and _is_rate(cursor, in_derivative) else "d"
            cursor.take()
        elif starts_name(token) and token.kind != "group":
            try:
                name = read_name(cursor, STEMS)
                name.plain()
            except ParseError:
                cursor.index = index + 1
                continue
            yield Use(name, under, cursor.peek())
            yield from _uses(name.above)
            under = ""
        else:
            cursor.take()
            parts = [inside(cursor.peek(ahead)) for ahead in (0, 1)] if token.is_command("frac") else []
            if parts and all(part and is_d(part[0]) for part in parts):
                cursor.index += 2
                yield from (use for part in parts for use in _uses(part, in_derivative=True))
            yield from _uses(token.items, in_derivative)
            under = ""


def _began_with_d(items: Tokens) -> bool:
    return any(map(is_d, items[-6:]))


def _is_rate(cursor: Cursor, in_derivative: bool) -> bool:
    return in_derivative or cursor.peek(1).text in CLOCKS


def process_name(name: Name) -> Name:
    """Return a process as it is named without its time, and without an exponent."""
    bare, _ = untimed(name, (*CLOCKS, "T"))
    texts = [item.text for item in bare.above]
    is_power = (
        bool(texts) and all(item.kind == "number" for item in bare.above) and texts[0] not in ("0", "1")
    )
    return replace(bare, above=()) if is_power or not texts else bare


def differentials(latex: str, processes: Collection[str] = ()) -> Differentials | None:
    """Return the differentials of a formula, if it is an SDE. `processes` tell S^2 from a square."""
    sign = latex.find("=")
    found = [use for use in uses(latex) if use.under == "d"]
    if sign < 0 or re.search(r"\\int(?![a-z])", latex) or any(_is_quotient(latex, use) for use in found):
        return None
    left = [use.name for use in found if use.name.start < sign]
    right = [use for use in found if use.name.start > sign]
    clock = next((clock for clock in CLOCKS if any(use.name.plain() == clock for use in right)), None)
    is_timed = any(untimed(use.name, CLOCKS)[1] or use.arguments for use in found)
    if len(left) != 1 or left[0].stem in known.STATISTICS or not (clock or is_timed):
        return None
    names = [left[0], *(use.name for use in right if use.name.plain() != clock)]
    numbered = [process_name(name).plain(above=True) for name in names]
    state, *drivers = (_with_number(name, [*processes, *numbered]) for name in names)
    plains = dict.fromkeys(name.plain(above=True) for name in drivers)
    return Differentials(
        state.plain(above=True), unmarked(state)[0].plain(above=True), clock or "t", (*plains,)
    )


def _is_quotient(latex: str, use: Use) -> bool:
    return bool(re.match(r"\s*(\([^()]*\))?\s*/\s*(d|\\mathrm)", latex[use.name.end :]))


def _with_number(name: Name, others: Collection[str]) -> Name:
    """A raised number is a label where the same letter has a raised 0 or 1."""
    bare = process_name(name)
    is_numbered = any(f"{bare.plain()}^{digit}" in others for digit in "01")
    return replace(bare, above=name.above) if is_numbered else bare


def optimised(latex: str) -> list[str]:
    """Return what the suprema and infima of a formula run over, if it has a mean, an integral or a derivative."""
    if not re.search(r"E|\\(?:int|partial|mathcal)|_\{?\w\w|''|[JV]", latex) or not re.search(
        "sup|inf|max|min", latex
    ):
        return []
    try:
        return [*_optimised(nest(latex))]
    except ParseError:
        return []


def _optimised(items: Tokens) -> Iterator[str]:
    for place, item in enumerate(items):
        if item.is_command(*known.EXTREMES):
            below, _ = Cursor(items[place + 1 :]).scripts()
            yield from _variables(inside(below) if below else ())
        yield from _optimised(item.items)


def _variables(items: Tokens) -> Iterator[str]:
    """Yield the first name of each part of a subscript, as in c > 0, (c, π) ∈ A or y(·)."""
    for part in split(items, ","):
        if part and part[0].kind == "group" and not starts_name(part[0]):
            yield from _variables(part[0].items)
        elif (names := names_among(part)) and len(names[0].stem.removesuffix("bold")) < 8:
            name = process_name(names[0]).plain()
            yield from [name] * (name not in (*CLOCKS[:2], "tau") and "cal" not in name)


def is_brownian(plain: str) -> bool:
    """Whether a noise has one of the letters that a Brownian motion is given."""
    return bool(_BROWNIAN.match(plain))


def has_vectors(latex: str) -> bool:
    """Whether an SDE prints a transpose, a bold letter or a sum over its noises."""
    return bool(_VECTORS.search(latex))
