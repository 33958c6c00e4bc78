"""The left side of a definition: a name, perhaps with its parameters."""

from typing import NamedTuple

from lemmata_symbolic.latex.parser.conditions import sides_of
from lemmata_symbolic.latex.parser.cursor import Cursor
from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.latex.parser.groups import nest, split
from lemmata_symbolic.latex.parser.layout import pieces
from lemmata_symbolic.latex.parser.names import read_name, starts_name
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.latex.parser.tokens import Tokens


class Head(NamedTuple):
    name: str
    parameters: tuple[str, ...]
    body: Tokens
    left: Tokens


class _Stems:
    """The stems of a scope, and any run of capitals, since a definition may coin one such as VI."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope

    def __contains__(self, stem: object) -> bool:
        coined = isinstance(stem, str) and stem.isupper() and not all(c in self.scope.stems for c in stem)
        return coined or stem in self.scope.stems


def head_of(source: str, scope: Scope) -> Head:
    """Split `A(t) = ...` or `\\delta := ...`."""
    parts = pieces(nest(source), source)
    sides, relations = sides_of(parts[0].items) if parts else ([], [])
    if len(parts) != 1 or len(relations) != 1 or relations[0].text not in ("=", ":="):
        raise ParseError(
            "a definition is one equation, as in f(x) = x^2", parts[-1].items[0].start if parts else 0
        )
    cursor = Cursor(sides[0])
    failure = ParseError(
        "the left side of a definition is a name, or a function of names", cursor.peek().start
    )
    if not starts_name(cursor.peek()):
        raise failure
    name = read_name(cursor, _Stems(scope))
    plain = name.plain(above=True, ticks=True)
    is_operation = name.primes or name.dots or any(item.kind == "number" for item in name.above)
    if is_operation and plain not in scope:
        raise failure
    parameters = []
    for part in split(cursor.take().items, ",", ";") if cursor.peek().is_group("(") else ():
        inner = Cursor(part)
        parameter = read_name(inner, scope.stems) if starts_name(inner.peek()) else None
        if parameter is None or parameter.above or not inner.done:
            raise failure
        parameters.append(parameter.plain(ticks=True))
    if not cursor.done or len(set(parameters)) < len(parameters):
        raise failure
    if not sides[1]:
        raise ParseError("an expression is missing here", relations[0].end)
    return Head(plain, tuple(parameters), sides[1], sides[0])
