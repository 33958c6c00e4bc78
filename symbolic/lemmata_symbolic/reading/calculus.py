"""Parse differentials, derivatives, integrals, sums, limits and evaluation bars."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from lemmata_symbolic.reading import limits
from lemmata_symbolic.reading import vocabulary as known
from lemmata_symbolic.reading.cursor import Cursor, inside
from lemmata_symbolic.reading.errors import LimitError, ParseError
from lemmata_symbolic.reading.groups import BRACKETS, holds_sum, split, starts_factor
from lemmata_symbolic.reading.names import read_name, starts_name
from lemmata_symbolic.reading.tokens import THIN, Token, Tokens
from lemmata_symbolic.reading.tree import Node, one

if TYPE_CHECKING:
    from lemmata_symbolic.reading.parser import Parser


def _is_d(token: Token) -> bool:
    return token.is_command("d") or token[:2] == ("letter", "d")


def _can_follow_d(token: Token) -> bool:
    return starts_name(token) or token.is_group(*BRACKETS, "{") or token.is_command(*known.FUNCTIONS)


def starts_differential(parser: "Parser", cursor: Cursor) -> bool:
    """Whether the cursor is at the d of a differential. A d that is declared is a factor."""
    token, following = cursor.peek(), cursor.peek(1)
    if token.is_command("d") or (token.is_command("partial") and not following.is_sign("_")):
        return True
    if not _is_d(token) or "d" in parser.scope or "d" in parser.bound or not _can_follow_d(following):
        return False
    return (
        following.gap < THIN
        and len(split(following.items, ",")) == 1
        and read_name(Cursor(cursor.items[cursor.index :][:24]), parser.stems).stem == "d"
    )


def differential(parser: "Parser", cursor: Cursor) -> Node:
    """Parse dt, dW(t), dX^2(t) or d[...]."""
    d = cursor.take()
    operand = parser.factor(cursor)
    if operand.kind == "power" and operand.children[0].kind in ("name", "indexed"):
        raise ParseError("this may be the differential of a power or a power of one: add brackets", d.start)
    return Node("differential", (d.start, cursor.end), (operand,), d.text)


def quotient_of_differentials(numerator: Node, denominator: Node) -> Node:
    """Return the derivative that dy/dx stands for, times whatever precedes it."""
    *others, top = numerator.children
    derivative = Node(
        "derivative", (top.span[0], denominator.span[1]), top.children + denominator.children, (1,)
    )
    return Node("product", (numerator.span[0], denominator.span[1]), (*others, derivative))


def leibniz(parser: "Parser", command: Token, top: Token, bottom: Token, cursor: Cursor) -> Node | None:
    """Parse a fraction as a derivative, if it is written as one."""
    above, below = Cursor(inside(top)), _variables(parser, inside(bottom))
    if not below or not (_is_d(above.peek()) or above.peek().is_command("partial")):
        return None
    above.take()
    order = _order(above)
    if not (above.done or _can_follow_d(above.peek())) or (holds_sum(above.rest()) and "d" in parser.scope):
        return None
    if holds_sum(above.rest()):
        raise ParseError("put what is differentiated in brackets", top.start)
    if order != sum(count for _, count in below):
        raise ParseError("the orders above and below the line differ", command.start)
    if above.done:
        return _derivative(parser, command, _operand(parser, cursor), below, cursor)
    return _derivative(parser, command, parser.expression(above.rest()), below, cursor)


def _order(cursor: Cursor) -> int:
    if not cursor.skip("^"):
        return 1
    return _whole(inside(script := cursor.script()), script.start)


def _whole(items: Tokens, at: int) -> int:
    if len(items) != 1 or not items[0].text.isdigit():
        raise ParseError("the order of a derivative must be a whole number", at)
    if not 0 < int(items[0].text) <= limits.ORDER:
        raise LimitError(f"the order of a derivative must be from 1 to {limits.ORDER}", at)
    return int(items[0].text)


def _variables(parser: "Parser", items: Tokens) -> list[tuple[Node, int]]:
    """Return the variables and orders of a denominator such as ∂x ∂y², or nothing if it is not one."""
    opened = [part for item in items for part in (item.items if _hides_d(item) else (item,))]
    cursor, found = Cursor(opened), []
    while not cursor.done:
        d = cursor.take()
        if not (_is_d(d) or d.is_command("partial")) or not starts_name(cursor.peek()):
            return []
        index = cursor.index
        name = read_name(cursor, parser.stems)
        if not name.raised or name.plain(above=True) in parser.scope:
            cursor.index = index
            plain = name.plain(above=True)
            is_called = plain in parser.scope.functions and plain not in parser.scope.symbols
            whole = is_called or parser.scope.is_array(plain)
            found.append((parser.primary(cursor) if whole else variable(parser, cursor), 1))
        else:
            found.append(
                (Node("name", (name.start, name.end), (), name.plain()), _whole(name.above, name.end))
            )
    return found


def _hides_d(item: Token) -> bool:
    return (
        item.is_group("{")
        and bool(item.items)
        and (_is_d(item.items[0]) or item.items[0].is_command("partial"))
    )


def variable(parser: "Parser", cursor: Cursor) -> Node:
    """Take the name of an operator's variable."""
    if not starts_name(cursor.peek()):
        raise ParseError("a variable must stand here", cursor.peek().start)
    name = read_name(cursor, parser.stems)
    if name.above and name.plain(above=True) not in parser.scope:
        raise ParseError("a variable must stand here, with no exponent", name.start)
    return Node("name", (name.start, cursor.end), value=name.plain(above=True, ticks=True))


def _operand(parser: "Parser", cursor: Cursor) -> Node:
    """Parse what d/dx acts on: the rest of the term, up to a second derivative operator."""
    end = cursor.index + 1
    while end < len(cursor.items) and not _ends_operand(cursor.items[end], cursor.items[end - 1]):
        end += 1
    part = Cursor(cursor.items[cursor.index : end], cursor.end)
    operand = parser.product(part)
    cursor.items[cursor.index : end] = part.items
    cursor.index += part.index
    # A factor after a leading bracket, or after a dot, may or may not be differentiated too.
    ends = [item.start for item in part.items[: part.index] if item.is_sign("·", "*")][:1]
    ends += [first.span[1] for first in operand.children[:1] if first.kind == "bracket"]
    return operand._replace(value=min(ends, default=None))


def _ends_operand(token: Token, previous: Token) -> bool:
    return token.is_sign("|") or (token.is_command("partial") and not previous.is_sign("/"))


def _derivative(
    parser: "Parser", command: Token, operand: Node, below: list[tuple[Node, int]], cursor: Cursor
) -> Node:
    variables, orders = zip(*below, strict=True)
    alone, bracket = operand.alone(), cursor.peek()
    if alone.kind == "name" and alone.value not in parser.scope and len(split(bracket.items, ",")) > 1:
        alone = alone._replace(kind="call", value=(alone.value, ()))
    if alone.kind == "call" and not alone.children and bracket.is_group("(") and bracket.gap < THIN:
        is_sum = holds_sum(bracket.items)
        if is_sum and len(parser.scope.parameters(alone.value[0]) or "") == 1:
            advice = r"write \cdot for a product, or use a prime"
            raise ParseError(f"this may be a factor or the point of the derivative: {advice}", bracket.start)
        if not is_sum:
            marks = tuple(node.value for node, order in below for _ in range(order))
            arguments = parser.arguments(cursor.take())
            return Node(
                "call", (command.start, cursor.end), arguments, (alone.value[0], alone.value[1] + marks)
            )
    return Node("derivative", (command.start, cursor.end), (operand, *variables), orders)


def _partial(parser: "Parser", cursor: Cursor) -> Node:
    """Parse ∂_x f, ∂_{xy} f or ∂_x² f."""
    command = cursor.take()
    below, above = cursor.scripts()
    names, variables = Cursor(inside(below) if below else (), command.end), []
    while not variables or not names.done:
        variables.append(variable(parser, names))
    order = _whole(inside(above), above.start) if above else len(variables)
    if len(variables) not in (1, order):
        raise ParseError("the order does not match the variables", command.start)
    counted = [(node, order // len(variables)) for node in variables]
    return _derivative(parser, command, _operand(parser, cursor), counted, cursor)


def _integral(parser: "Parser", cursor: Cursor) -> Node:
    command = cursor.take()
    below, above = cursor.scripts()
    if bool(below) != bool(above):
        raise ParseError("an integral needs both limits or neither", command.start)
    ends = (parser.argument(below), parser.argument(above)) if below and above else ()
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
            raise ParseError("put the integrand in brackets", command.start)
    else:
        body = cursor.items[start:place]
        cursor.index = place + 1
        measure = _measure(parser, cursor)
        with parser.binding(_name_of(measure), "integral"):
            integrand = _integrand(parser, body, cursor)
    return Node("integral", (command.start, cursor.end), (integrand, measure, *ends))


def _integrand(parser: "Parser", body: list[Token], cursor: Cursor) -> Node:
    if body:
        if cursor.peek().is_sign("/", "^"):
            raise ParseError("put the differential last, or the integral in brackets", cursor.peek().start)
        return parser.expression(body[:-1] if body[-1].is_sign("·") else body, body[0].start)
    if cursor.peek().is_sign("/"):
        cursor.items.insert(cursor.index, Token("number", "1", cursor.end, cursor.end))
    follows = starts_factor(cursor.peek()) and not starts_differential(parser, cursor)
    return parser.product(cursor) if follows else one(cursor.end)


def _name_of(measure: Node) -> str:
    return measure.value if measure.kind == "name" else ""


def _measure(parser: "Parser", cursor: Cursor) -> Node:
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
        if not (called or is_process or f"{name.plain(below=False)}_" in scope):
            return variable(parser, cursor)
    return parser.factor(cursor)


def _differential_of(parser: "Parser", cursor: Cursor, command: Token) -> int:
    """Return the place of an integral's own differential, or of the fraction that has it above the line."""
    items, waiting = cursor.items, 1
    for place in range(cursor.index, len(items)):
        token, pair = items[place], items[place + 1 : place + 3]
        if token.is_command("int"):
            waiting += 1
        elif token.is_command("frac") and len(pair) == 2 and pair[0].is_group("{"):
            is_derivative = _variables(parser, inside(pair[1]))
            waiting -= not is_derivative and _last_d(parser, pair[0].items) is not None
        elif not items[place - 1].is_sign("^", "_"):
            waiting -= _closes_integral(parser, items, place)
        if not waiting:
            return place
    raise ParseError("this integral has no differential, such as dx", command.start)


def _last_d(parser: "Parser", items: Sequence[Token]) -> int | None:
    if holds_sum(items) or any(item.is_command("int") for item in items):
        return None
    return next((i for i in reversed(range(len(items))) if _closes_integral(parser, items, i)), None)


def _closes_integral(parser: "Parser", items: Sequence[Token], place: int) -> bool:
    if not _is_d(items[place]) or place + 1 == len(items) or not _can_follow_d(items[place + 1]):
        return False
    if items[place].kind == "command" or "d" not in parser.scope:
        return True
    after = items[place + 2 : place + 3]
    return starts_name(items[place + 1]) and not any(starts_factor(t) or t.is_sign("^") for t in after)


def _series(parser: "Parser", cursor: Cursor) -> Node:
    command = cursor.take()
    below, above = cursor.scripts()
    start = Cursor(inside(below) if below else (), command.end)
    advice = rf"write its range as \{command.text}_{{k=0}}^n"
    if not starts_name(start.peek()):
        raise ParseError(advice, command.start)
    index = variable(parser, start)
    relation = start.take()
    if relation.kind != "relation" or relation.text != ("=" if above else ">="):
        raise ParseError(advice, command.start)
    low = parser.expression(start.rest(), relation.end)
    high = parser.argument(above) if above else Node("constant", (cursor.end, cursor.end), (), "infinity")
    with parser.binding(index.value, "series"):
        term = parser.product(cursor)
    return Node("series", (command.start, cursor.end), (term, index, low, high), command.text)


def _limit(parser: "Parser", cursor: Cursor) -> Node:
    command = cursor.take()
    below, above = cursor.scripts()
    approach = Cursor(inside(below) if below else (), command.end)
    name = variable(parser, approach) if below and not above else None
    arrow = approach.take()
    if name is None or not arrow.is_command("to", "downarrow", "uparrow"):
        raise ParseError(r"write a limit as \lim_{x \to a}", command.start)
    point, side = list(approach.rest()), {"downarrow": "+", "uparrow": "-"}.get(arrow.text, "+-")
    if len(point) > 1 and len(last := inside(point[-1])) == 1 and last[0].is_sign("+", "-"):
        side, point = last[0].text, point[: -2 if point[-2].is_sign("^") else -1]
    target = parser.expression(point, arrow.end)
    with parser.binding(name.value, "limit"):
        operand = parser.term(cursor) if cursor.peek().is_sign("-") else parser.product(cursor)
    return Node("limit", (command.start, cursor.end), (operand, name, target), side)


def evaluated(parser: "Parser", operand: Node, cursor: Cursor, start: int | None = None) -> Node:
    """Parse the limits of an evaluation bar."""
    cursor.skip("|")
    below, above = cursor.scripts()
    if not below:
        raise ParseError("an evaluation bar needs a subscript", cursor.end)
    node = between(parser, operand, below, above)
    return node._replace(span=(node.span[0] if start is None else start, cursor.end), value=start is None)


def between(parser: "Parser", operand: Node, below: Token, above: Token | None) -> Node:
    """Return F at a point, or F(b) - F(a). The variable is an unprinted 1 where no limit names it."""
    name, ends = one(below.start), []
    for script in filter(None, (below, above)):
        cursor = Cursor(inside(script), script.end)
        if any(item.kind == "relation" for item in cursor.items) and len(split(cursor.items, ",")) == 1:
            found = variable(parser, cursor)
            if cursor.take().text != "=" or (name.kind == "name" and found.value != name.value):
                raise ParseError("write a limit as x = a", script.start)
            name = found
        ends.append(parser.expression(cursor.rest(), script.end))
    end = max(script.end for script in filter(None, (below, above)))
    return Node("evaluated", (operand.span[0], end), (operand, name, *ends))


OPERATORS: dict[str, Callable[["Parser", Cursor], Node]] = {
    "int": _integral,
    "sum": _series,
    "prod": _series,
    "lim": _limit,
    "partial": _partial,
}
