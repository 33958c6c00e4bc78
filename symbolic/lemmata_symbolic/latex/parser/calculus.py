"""Parse sums, limits and evaluation bars, and list the commands that act on what follows them."""

from collections.abc import Callable, Sequence

from lemmata_symbolic.latex.parser.conditions import sides_of
from lemmata_symbolic.latex.parser.cursor import Cursor, inside
from lemmata_symbolic.latex.parser.derivatives import partial, variable
from lemmata_symbolic.latex.parser.errors import AmbiguityError, ParseError, RangeError
from lemmata_symbolic.latex.parser.groups import BRACKETS, split
from lemmata_symbolic.latex.parser.integrals import integral
from lemmata_symbolic.latex.parser.layout import has_relation
from lemmata_symbolic.latex.parser.names import starts_name
from lemmata_symbolic.latex.parser.parser_protocol import Parser
from lemmata_symbolic.latex.parser.phrases import Phrase, hole, is_phrase, scripts, take_term
from lemmata_symbolic.latex.parser.spelling import letters
from lemmata_symbolic.latex.parser.tokens import Token
from lemmata_symbolic.latex.parser.tree import Node, one


def _series(parser: Parser, cursor: Cursor) -> Node:
    command = cursor.take()
    below, above = cursor.scripts()
    printed, parity = _without_parity(inside(below) if below else ())
    start = Cursor(printed, command.end)
    sides, relations = sides_of(start.items)
    if not above and [relation.text for relation in relations] == ["<=", "<", "<="] and all(sides):
        return _over_pairs(parser, cursor, command, sides)
    if not above and [relation.text for relation in relations] == ["<=", "<="] and all(sides):  # 1 ≤ k ≤ n
        start = Cursor([*sides[1], relations[0]._replace(text="="), *sides[0]])
        above = Token("group", "{", sides[2][0].start, sides[2][-1].end, items=sides[2], closer="}")
    advice = rf"write its range as \{command.text}_{{k=0}}^n"
    if not starts_name(start.peek()) or len(split(start.items, ",")) > 1:
        raise RangeError(advice, command.start)
    index = _index(parser, start, command)
    relation = start.take()
    if relation.kind != "relation" or relation.text != ("=" if above else ">=") or has_relation(start.rest()):
        raise RangeError(advice, command.start)
    low = parser.expression(start.rest(), relation.end)
    if above and has_relation(inside(above)):
        raise RangeError(advice, command.start)
    high = parser.argument(above) if above else Node("constant", (cursor.end, cursor.end), (), "infinity")
    with parser.binding(index.value, "series"):
        is_product = command.text == "prod" and parser.scope.habits is not None
        term = _factors_under(parser, cursor, index.value) if is_product else parser.product(cursor)
    if parity and (command.text != "sum" or high.alone().value != "infinity"):
        raise RangeError(advice, command.start)
    return Node("series", (command.start, cursor.end), (term, index, low, high), parity or command.text)


def _over_pairs(parser: Parser, cursor: Cursor, command: Token, sides: Sequence[Sequence[Token]]) -> Node:
    """Parse the range a ≤ i < j ≤ b, as j from a to b, and i from a to j - 1."""
    low, inner, outer, high = (parser.expression(side, command.end) for side in sides)
    i, j = inner.alone(), outer.alone()
    if i.kind != "name" or j.kind != "name" or i.value == j.value or command.text != "sum":
        raise RangeError(rf"write its range as \{command.text}_{{k=0}}^n", command.start)
    with parser.binding(j.value, "series"), parser.binding(i.value, "series"):
        term = parser.product(cursor)
    parts = [
        Node("term", j.span, (Node("product", j.span, (part,)),), sign)
        for part, sign in ((j, ""), (one(j.span[1]), "-"))
    ]
    span = command.start, cursor.end
    earlier = Node("series", span, (term, i, low, Node("sum", j.span, tuple(parts))), "sum")
    return Node("series", span, (Node("product", span, (earlier,)), j, low, high), "sum")


def _without_parity(items: Sequence[Token]) -> tuple[Sequence[Token], str]:
    r"""Return the first row of \substack{k=1 \\ k \text{ odd}}, and its last word."""
    inner = items[1].items if len(items) == 2 and items[0].is_command("substack") else ()
    if len(inner) > 4 and inner[-1].kind == "prose" and inner[-2].text == inner[0].text:
        word = inner[-1].text.strip(" ~")
        return (inner[:-2], word) if word in ("odd", "even") else (items, "")
    return items, ""


def _index(parser: Parser, cursor: Cursor, command: Token) -> Node:
    try:
        return variable(parser, cursor)
    except ParseError as error:
        raise RangeError(error.reason, command.start if parser.scope.habits else error.position) from None


def _factors_under(parser: Parser, cursor: Cursor, index: str) -> Node:
    """Parse what a document's product acts on. Unlike a sum's, its reach over constants changes its value.

    It ends at another product in the same index, or where a dot or a bracket parts the constants from it.
    """
    rest = take_term(Cursor(cursor.rest()))
    again = (
        at
        for at, item in enumerate(rest)
        if item.is_command("prod") and index in letters(rest[at + 2 : at + 3])
    )
    end = next(again, len(rest))
    held = [at for at in range(end) if index in letters(rest[at : at + 1]) and not _is_bound(rest[at], index)]
    dots = (at for at in range(max(held, default=0) + 1, end) if rest[at].is_sign("·", "*"))
    is_bracketed = (
        bool(rest)
        and rest[0].is_group(*BRACKETS)
        and held == [0]
        and not any(t.is_sign("^") for t in rest[1:2])
    )
    end = 1 if is_bracketed else next(dots, end)
    end -= end > 1 and rest[end - 1].is_sign("·", "*")
    part = Cursor(rest[:end], cursor.end)
    term = parser.product(part)
    cursor.items[cursor.index : cursor.index + end] = part.items
    cursor.index += part.index
    return term


def _is_bound(item: Token, index: str) -> bool:
    """Whether a group holds a sum or a product that binds the index anew."""
    pairs = zip(item.items, item.items[2:], strict=False)
    binds = any(first.is_command("sum", "prod") and index in letters([script]) for first, script in pairs)
    return binds or any(_is_bound(each, index) for each in item.items)


def _limit(parser: Parser, cursor: Cursor) -> Node:
    command = cursor.take()
    below, above = cursor.scripts()
    approach = Cursor(inside(below) if below else (), command.end)
    name = _index(parser, approach, command) if starts_name(approach.peek()) and not above else None
    arrow = approach.take()
    if name is None or not arrow.is_command("to", "downarrow", "uparrow") or is_phrase(approach.rest()):
        raise RangeError(r"write a limit as \lim_{x \to a}", command.start)
    point, side = list(approach.rest()), {"downarrow": "+", "uparrow": "-"}.get(arrow.text, "+-")
    if len(point) > 1 and len(last := inside(point[-1])) == 1 and last[0].is_sign("+", "-"):
        side, point = last[0].text, point[: -2 if point[-2].is_sign("^") else -1]
    elif len(point) > 1 and point[-1].text == "0" and point[-2].is_sign("+", "-"):  # x → +0, x → 1 - 0
        side, point = point[-2].text, point[:-2] or point[-1:]
    target = parser.expression(point, arrow.end)
    with parser.binding(name.value, "limit"):
        operand = parser.term(cursor) if cursor.peek().is_sign("-") else parser.product(cursor)
    return Node("limit", (command.start, cursor.end), (operand, name, target), side)


def evaluated(parser: Parser, operand: Node, cursor: Cursor, start: int | None = None) -> Node:
    """Parse the limits of an evaluation bar."""
    cursor.skip("|")
    below, above = cursor.scripts()
    if not below:
        raise ParseError("an evaluation bar needs a subscript", cursor.end)
    if parser.scope.habits and not above and not has_relation(inside(below)):
        whole = Phrase(r"\left.") + hole(operand) + r" \right|" + scripts(below, None)
        return whole.node("limit", (operand.span[0] if start is None else start, cursor.end))
    node = between(parser, operand, below, above)
    return node._replace(span=(node.span[0] if start is None else start, cursor.end), value=start is None)


def between(parser: Parser, operand: Node, below: Token, above: Token | None) -> Node:
    """Return F at a point, or F(b) - F(a). The variable is an unprinted 1 where no limit names it."""
    name, ends = one(below.start), []
    for script in filter(None, (below, above)):
        cursor = Cursor(inside(script), script.end)
        if any(item.kind == "relation" for item in cursor.items) and len(split(cursor.items, ",")) == 1:
            found = variable(parser, cursor)
            if cursor.take().text != "=" or (name.kind == "name" and found.value != name.value):
                raise AmbiguityError("write a limit as x = a", script.start)
            name = found
        ends.append(parser.expression(cursor.rest(), script.end))
    end = max(script.end for script in filter(None, (below, above)))
    return Node("evaluated", (operand.span[0], end), (operand, name, *ends))


OPERATORS: dict[str, Callable[[Parser, Cursor], Node]] = {
    "int": integral,
    "sum": _series,
    "prod": _series,
    "lim": _limit,
    "partial": partial,
}
