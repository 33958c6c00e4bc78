"""Parse differentials and derivatives."""

from collections.abc import Sequence

from lemmata_symbolic.latex import vocabulary as known
from lemmata_symbolic.latex.parser import limits
from lemmata_symbolic.latex.parser.cursor import Cursor, inside
from lemmata_symbolic.latex.parser.errors import AmbiguityError, LimitError, ParseError
from lemmata_symbolic.latex.parser.groups import BRACKETS, holds_sum, split, starts_factor
from lemmata_symbolic.latex.parser.names import read_name, starts_name
from lemmata_symbolic.latex.parser.parser_protocol import Parser
from lemmata_symbolic.latex.parser.phrases import take_term, verbatim
from lemmata_symbolic.latex.parser.tokens import THIN, Token, Tokens
from lemmata_symbolic.latex.parser.tree import Node


def is_d(token: Token) -> bool:
    return token.is_command("d") or token[:2] == ("letter", "d")


def can_follow_d(token: Token) -> bool:
    return (
        starts_name(token)
        or token.is_group(*BRACKETS, "{", r"\langle")
        or token.is_command("sqrt", *known.FUNCTIONS)
    )


def starts_differential(parser: Parser, cursor: Cursor) -> bool:
    """Whether the cursor is at the d of a differential. A d that is declared is a factor."""
    token, following = cursor.peek(), cursor.peek(1)
    if token.is_command("d") or (token.is_command("partial") and not following.is_sign("_", "^")):
        return True
    if not is_d(token) or "d" in parser.scope or "d" in parser.bound or not can_follow_d(following):
        return False
    return (
        following.gap < THIN
        and (len(split(following.items, ",")) == 1 or (following.text != "(" and not parser.scope.habits))
        and read_name(Cursor(cursor.items[cursor.index :][:24]), parser.stems).stem == "d"
    )


def differential(parser: Parser, cursor: Cursor) -> Node:
    """Parse dt, dW(t), dX^2(t) or d[...]."""
    index, d = cursor.index, cursor.take()
    operand = parser.factor(cursor)
    if operand.kind == "power" and operand.children[0].kind in ("name", "indexed"):
        if parser.scope.habits:
            return verbatim(cursor.items[index : cursor.index]).node("differential", (d.start, cursor.end))
        raise ParseError("this may be the differential of a power or a power of one: add brackets", d.start)
    return Node("differential", (d.start, cursor.end), (operand,), d.text)


def quotient_of_differentials(numerator: Node, denominator: Node) -> Node:
    """Return the derivative that dy/dx stands for, times whatever precedes it."""
    *others, top = numerator.children
    if not (top.children and denominator.children):
        raise AmbiguityError("it is not clear what is differentiated", top.span[0])
    derivative = Node(
        "derivative", (top.span[0], denominator.span[1]), top.children + denominator.children, (1,)
    )
    return Node("product", (numerator.span[0], denominator.span[1]), (*others, derivative))


def leibniz(parser: Parser, command: Token, top: Token, bottom: Token, cursor: Cursor) -> Node | None:
    """Parse a fraction as a derivative, if it is written as one."""
    above, below = Cursor(inside(top)), leibniz_variables(parser, inside(bottom))
    if not below or not (is_d(above.peek()) or above.peek().is_command("partial")):
        return None
    above.take()
    order = _order(above)
    if not (above.done or can_follow_d(above.peek())) or (holds_sum(above.rest()) and "d" in parser.scope):
        return None
    if holds_sum(above.rest()):
        raise AmbiguityError("put what is differentiated in brackets", top.start)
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
        raise AmbiguityError("the order of a derivative must be a whole number", at)
    if not 0 < int(items[0].text) <= limits.ORDER:
        raise LimitError(f"the order of a derivative must be from 1 to {limits.ORDER}", at)
    return int(items[0].text)


def leibniz_variables(parser: Parser, items: Tokens) -> list[tuple[Node, int]]:
    """Return the variables and orders of a denominator such as ∂x ∂y², or nothing if it is not one."""
    opened = [part for item in items for part in (item.items if _hides_d(item) else (item,))]
    cursor, found = Cursor(opened), []
    while not cursor.done:
        d = cursor.take()
        if not (is_d(d) or d.is_command("partial")) or not starts_name(cursor.peek()):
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
        and (is_d(item.items[0]) or item.items[0].is_command("partial"))
    )


def variable(parser: Parser, cursor: Cursor) -> Node:
    """Take the name of an operator's variable."""
    if not starts_name(cursor.peek()):
        raise ParseError("a variable must stand here", cursor.peek().start)
    name = read_name(cursor, parser.stems)
    if name.above and name.plain(above=True) not in parser.scope:
        raise AmbiguityError("a variable must stand here, with no exponent", name.start)
    return Node("name", (name.start, cursor.end), value=name.plain(above=True, ticks=True))


def _operand(parser: Parser, cursor: Cursor, variables: Sequence[Node] = ()) -> Node:
    """Parse what d/dx acts on: the rest of the term, up to a second derivative operator."""
    end = cursor.index + 1
    while end < len(cursor.items) and not _ends_operand(cursor.items[end], cursor.items[end - 1]):
        end += 1
    part = Cursor(cursor.items[cursor.index : end], cursor.end)
    if variables and parser.scope.habits and starts_factor(part.peek()):
        first = parser.factor(trial := Cursor(part.items))
        if _is_whole_operand(first, variables):
            cursor.items[cursor.index : end] = trial.items
            cursor.index += trial.index
            return Node("product", first.span, (first,))
    operand = parser.product(part)
    cursor.items[cursor.index : end] = part.items
    cursor.index += part.index
    # A factor after a leading bracket, or after a dot, may or may not be differentiated too.
    ends = [item.start for item in part.items[: part.index] if item.is_sign("·", "*")][:1]
    first = operand.children[0]
    ends += [first.span[1]] * (
        first.kind == "bracket" or bool(variables and _is_whole_operand(first, variables))
    )
    return operand._replace(value=min(ends, default=None))


def _is_whole_operand(factor: Node, variables: Sequence[Node]) -> bool:
    """Whether ∂_y acts on a factor alone, as by custom it does on the p of ∂_y p(s, y) y."""
    is_name = factor.kind == "name" and factor.value not in (each.value for each in variables)
    return is_name or factor.kind in ("call", "unsure", "indexed", "opaque")


def _ends_operand(token: Token, previous: Token) -> bool:
    return token.is_sign("|") or (token.is_command("partial") and not previous.is_sign("/"))


def _derivative(
    parser: Parser, command: Token, operand: Node, below: list[tuple[Node, int]], cursor: Cursor
) -> Node:
    variables, orders = zip(*below, strict=True)
    alone, bracket = operand.alone(), cursor.peek()
    if alone.kind == "name" and alone.value not in parser.scope and len(split(bracket.items, ",")) > 1:
        alone = alone._replace(kind="call", value=(alone.value, ()))
    if alone.kind == "call" and not alone.children and bracket.is_group("(") and bracket.gap < THIN:
        is_sum = holds_sum(bracket.items)
        if is_sum and len(parser.scope.parameters(alone.value[0]) or "") == 1:
            advice = r"write \cdot for a product, or use a prime"
            raise AmbiguityError(
                f"this may be a factor or the point of the derivative: {advice}", bracket.start
            )
        if not is_sum:
            marks = tuple(node.value for node, order in below for _ in range(order))
            arguments = parser.arguments(cursor.take())
            return Node(
                "call", (command.start, cursor.end), arguments, (alone.value[0], alone.value[1] + marks)
            )
    return Node("derivative", (command.start, cursor.end), (operand, *variables), orders)


def _slashed(parser: Parser, command: Token, cursor: Cursor) -> Node | None:
    """Parse ∂²f/∂x², where it ends its term."""
    term = take_term(Cursor(cursor.rest()))
    top, *bottom = split(term, "/")
    if (
        len(bottom) != 1
        or not leibniz_variables(parser, bottom[0])
        or any(each.is_sign("_") for each in top[2:3])
    ):
        return None
    cursor.index += len(term)
    above, below = (
        Token("group", "{", part[0].start, part[-1].end, items=part, closer="}")
        for part in ((command, *top), bottom[0])
    )
    return leibniz(parser, command, above, below, cursor)


def partial(parser: Parser, cursor: Cursor) -> Node:
    """Parse ∂_x f, ∂_{xy} f or ∂_x² f."""
    command = cursor.take()
    if cursor.peek().is_sign("^") and (node := _slashed(parser, command, cursor)):
        return node
    below, above = cursor.scripts()
    names, variables = Cursor(inside(below) if below else (), command.end), list[Node]()
    while not variables or not names.done:
        variables.append(variable(parser, names))
    order = _whole(inside(above), above.start) if above else len(variables)
    if len(variables) not in (1, order):
        raise AmbiguityError("the order does not match the variables", command.start)
    counted = [(node, order // len(variables)) for node in variables]
    return _derivative(parser, command, _operand(parser, cursor, variables), counted, cursor)
