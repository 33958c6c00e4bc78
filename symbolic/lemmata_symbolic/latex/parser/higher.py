"""Parse the higher functions that are more than a name and a bracket, indicators, and orders of magnitude."""

import sympy

from lemmata_symbolic.latex.parser.cursor import Cursor, inside
from lemmata_symbolic.latex.parser.events import event
from lemmata_symbolic.latex.parser.groups import BRACKETS
from lemmata_symbolic.latex.parser.names import Name
from lemmata_symbolic.latex.parser.parser_protocol import Parser
from lemmata_symbolic.latex.parser.phrases import is_phrase
from lemmata_symbolic.latex.parser.scope import NORMAL_CDF
from lemmata_symbolic.latex.parser.tokens import THIN, Token
from lemmata_symbolic.latex.parser.tree import Node

_HYPERGEOMETRIC = {("1", "1"): ("hyp1f1", 3), ("2", "1"): ("hyp2f1", 4)}
_INDICATORS = ("1bb", "1bold", "Ibb", "I", "Ibold", "chi")
_ORDERS = {"O": "big order", "Ocal": "big order", "o": "small order"}


def hypergeometric(parser: Parser, cursor: Cursor) -> Node | None:
    """Parse {}_2F_1(a, b; c; z) or {}_1F_1(a; b; z)."""
    blank = int(cursor.peek().is_group("{") and not cursor.peek().items)
    marks = [cursor.peek(blank + ahead) for ahead in range(6)]
    if not (
        marks[0].is_sign("_") and marks[2].text == "F" and marks[3].is_sign("_") and marks[5].is_group("(")
    ):
        return None
    kind = tuple("".join(item.text for item in inside(marks[at])) for at in (1, 4))
    if (
        kind not in _HYPERGEOMETRIC
        or len(arguments := parser.arguments(marks[5])) != _HYPERGEOMETRIC[kind][1]
    ):
        return None
    start = cursor.peek().start
    cursor.index += blank + 6
    return Node("function", (start, cursor.end), arguments, _HYPERGEOMETRIC[kind][0])


def higher_name(parser: Parser, name: Name, cursor: Cursor) -> Node | None:
    """Parse K_ν(x) where K is declared, Φ⁻¹(p), an indicator, or O(g)."""
    scope, bracket, plain = parser.scope, cursor.peek(), name.plain(below=False)
    is_called = bracket.is_group("(") and bracket.gap < THIN
    if is_called and name.below and isinstance(scope.functions.get(f"{plain}_"), sympy.Lambda):
        arguments = (parser.expression(name.below, name.end), *parser.arguments(cursor.take()))
        node = Node("call", (name.start, cursor.end), arguments, (f"{plain}_", ("x",) * name.primes))
        return parser.raised(node, name.above, cursor.end) if name.above else node
    is_normal = scope.functions.get(plain) is NORMAL_CDF or (plain == "Phi" and plain not in scope)
    is_inverse = not name.below and [item.text for item in name.above] == ["-", "1"]
    if is_called and is_normal and is_inverse and (not scope.habits or plain in scope):
        return Node("function", (name.start, bracket.end), parser.arguments(cursor.take()), "quantile")
    if scope.habits or name.above or name.primes:
        return None
    if name.stem in _INDICATORS and (indicator := _indicator(parser, name, cursor)):
        return indicator
    if is_called and plain in _ORDERS and plain not in scope and not name.below:
        return Node("function", (name.start, bracket.end), parser.arguments(cursor.take()), _ORDERS[plain])
    return None


def _indicator(parser: Parser, name: Name, cursor: Cursor) -> Node | None:
    if name.below:
        is_named = len(name.below) == 1 and name.below[0].text in parser.scope.events
        items = name.below if is_named or is_event(name.below) else ()
    else:
        items = cursor.take().items if is_event([cursor.peek()]) else ()
    return event(parser, items, name.start)._replace(span=(name.start, cursor.end)) if items else None


def is_event(items: "list[Token] | tuple[Token, ...]") -> bool:
    """Whether tokens hold a relation, perhaps in a bracket."""
    return is_phrase(items, commas=False) or (
        len(items) == 1 and items[0].is_group(*BRACKETS) and is_event(items[0].items)
    )
