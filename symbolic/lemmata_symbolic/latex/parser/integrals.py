"""Parse an integral: find its own differential first, and then read what stands before that."""

import re
from collections.abc import Sequence
from itertools import takewhile

from lemmata_symbolic.latex.parser.cursor import Cursor, inside
from lemmata_symbolic.latex.parser.derivatives import (
    can_follow_d,
    is_d,
    leibniz_variables,
    starts_differential,
    variable,
)
from lemmata_symbolic.latex.parser.errors import RangeError
from lemmata_symbolic.latex.parser.groups import holds_sum, starts_factor
from lemmata_symbolic.latex.parser.names import read_name, starts_name
from lemmata_symbolic.latex.parser.opaque_terms import over_set
from lemmata_symbolic.latex.parser.parser_protocol import Parser
from lemmata_symbolic.latex.parser.phrases import verbatim
from lemmata_symbolic.latex.parser.spelling import spell
from lemmata_symbolic.latex.parser.tokens import Token
from lemmata_symbolic.latex.parser.tree import Node, one


def integral(parser: Parser, cursor: Cursor) -> Node:
    command = cursor.take()
    below, above = cursor.scripts()
    named = None
    if (
        below
        and above
        and len(below.items) > 2
        and below.items[0].kind == "letter"
        and below.items[1].text == "="
    ):
        named, below = below.items[0].text, below._replace(items=below.items[2:])
    ends = _ends(parser, below, above)
    if (below or above) and not ends and not (below and parser.scope.habits):
        raise RangeError("an integral needs both limits or neither", command.start)
    if ends and not parser.scope.habits and (time := _time_of_square(cursor.rest()[:3])):
        clock = Node("name", (time.start, time.end), (), time.text)
        with parser.binding(time.text, "integral"):
            square = parser.factor(cursor)
        rate = Node("fraction", square.span, (square, Node("differential", clock.span, (clock,), "d")))
        return Node("integral", (command.start, cursor.end), (rate, clock, *ends))
    start, place = cursor.index, _differential_of(parser, cursor, command)
    if cursor.items[place].is_command("frac"):
        numerator = cursor.items[place + 1]
        inner = Cursor(numerator.items)
        before = inner.items[: (at := _last_d(parser, inner.items) or 0)]
        inner.index = at + 1
        measure = _measure(parser, inner)
        left = (*before, *inner.rest()) or (Token("number", "1", numerator.start, numerator.start),)
        cursor.items[place + 1] = numerator._replace(items=left)
        with parser.binding(_name_of(measure), "integral"):
            integrand = parser.product(cursor)
        if cursor.index <= place:
            raise RangeError("put the integrand in brackets", command.start)
    else:
        body = cursor.items[start:place]
        cursor.index = place + 1
        measure = _measure(parser, cursor)
        with parser.binding(_name_of(measure), "integral"):
            integrand = _integrand(parser, body, cursor)
    if named and named != _name_of(measure):
        raise RangeError("the limits name another variable than the differential does", command.start)
    node = Node("integral", (command.start, cursor.end), (integrand, measure, *ends))
    return over_set(node, below) if below and not ends else node


def _time_of_square(items: Sequence[Token]) -> Token | None:
    """Return the s of (f dX_s)^2, which is its own differential."""
    if len(items) < 3 or not (
        items[0].is_group("(") and items[1].is_sign("^") and spell(inside(items[2])) == "2"
    ):
        return None
    last = items[0].items[-4:]
    is_step = len(last) == 4 and is_d(last[0]) and last[1].kind == "letter" and last[2].is_sign("_")
    time = inside(last[3]) if is_step else ()
    return time[0] if [each.kind for each in time] == ["letter"] else None


def _ends(parser: Parser, below: Token | None, above: Token | None) -> tuple[Node, ...]:
    """Return the limits of an integral, which ℝ and its positive half give too."""
    if below and above:
        return parser.argument(below), parser.argument(above)
    where = spell(inside(below)).replace(" ", "") if below else ""
    if not (below and (half := re.fullmatch(r"\\math(?:bb|bf)\{R\}([_^](?:\+|\{\+\}))?", where))):
        return ()
    span = (below.start, below.start)
    far = Node("constant", span, (), "infinity")
    return Node("number", span, (), "0") if half[1] else Node("term", span, (far,), "-"), far


def _integrand(parser: Parser, body: list[Token], cursor: Cursor) -> Node:
    if body:
        if cursor.peek().is_sign("/", "^"):
            raise RangeError("put the differential last, or the integral in brackets", cursor.peek().start)
        return parser.expression(body[:-1] if body[-1].is_sign("·") else body, body[0].start)
    if cursor.peek().is_sign("/"):
        cursor.items.insert(cursor.index, Token("number", "1", cursor.end, cursor.end))
    follows = starts_factor(cursor.peek()) and not starts_differential(parser, cursor)
    return parser.product(cursor) if follows else one(cursor.end)


def _name_of(measure: Node) -> str:
    return measure.value if measure.kind == "name" else ""


def _measure(parser: Parser, cursor: Cursor) -> Node:
    """Parse what follows an integral's d: its variable, or a process."""
    index = cursor.index
    if starts_name(cursor.peek()):
        name = read_name(cursor, parser.stems)
        plain, bracket, scope = name.plain(), cursor.peek(), parser.scope
        called = (
            plain not in scope and bracket.is_group("(") and not bracket.gap and not holds_sum(bracket.items)
        )
        is_process = scope.is_array(plain) or (plain in scope.functions and plain not in scope.symbols)
        cursor.index = index
        if scope.habits and name.above:  # the superscript of a process is a label
            end = max(name.end, name.raised.end if name.raised else 0)
            printed = list(takewhile(lambda token: token.start < end, cursor.rest()))
            cursor.index += len(printed)
            printed += (cursor.take(),) if called else ()
            return verbatim(printed).node("name", (name.start, cursor.end))
        if not (called or is_process or f"{name.plain(below=False)}_" in scope):
            return variable(parser, cursor)
    return parser.factor(cursor)


def _differential_of(parser: Parser, cursor: Cursor, command: Token) -> int:
    """Return the place of an integral's own differential, or of the fraction that has it above the line."""
    items, waiting = cursor.items, 1
    for place in range(cursor.index, len(items)):
        token, pair = items[place], items[place + 1 : place + 3]
        if token.is_command("int"):
            waiting += 1
        elif token.is_command("frac") and len(pair) == 2 and pair[0].is_group("{"):
            is_derivative = leibniz_variables(parser, inside(pair[1]))
            waiting -= not is_derivative and _last_d(parser, pair[0].items) is not None
        elif not items[place - 1].is_sign("^", "_"):
            waiting -= _closes_integral(parser, items, place)
        if not waiting:
            return place
    raise RangeError("this integral has no differential, such as dx", command.start)


def _last_d(parser: Parser, items: Sequence[Token]) -> int | None:
    if holds_sum(items) or any(item.is_command("int") for item in items):
        return None
    return next((i for i in reversed(range(len(items))) if _closes_integral(parser, items, i)), None)


def _closes_integral(parser: Parser, items: Sequence[Token], place: int) -> bool:
    if not is_d(items[place]) or place + 1 == len(items) or not can_follow_d(items[place + 1]):
        return False
    if items[place].kind == "command" or "d" not in parser.scope:
        return True
    after = items[place + 2 : place + 3]
    return starts_name(items[place + 1]) and not any(starts_factor(t) or t.is_sign("^") for t in after)
