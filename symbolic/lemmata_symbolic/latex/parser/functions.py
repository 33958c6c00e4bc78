"""Parse the known functions, whose arguments may be printed without brackets."""

from lemmata_symbolic.latex import vocabulary as known
from lemmata_symbolic.latex.parser import calculus, derivatives
from lemmata_symbolic.latex.parser.conditions import parse_conditions, sides_of
from lemmata_symbolic.latex.parser.cursor import Cursor, inside
from lemmata_symbolic.latex.parser.errors import AmbiguityError, ParseError, RangeError
from lemmata_symbolic.latex.parser.events import first_passage
from lemmata_symbolic.latex.parser.groups import BRACKETS, split, starts_factor
from lemmata_symbolic.latex.parser.model_letters import names_among, process_name
from lemmata_symbolic.latex.parser.names import read_name, starts_name
from lemmata_symbolic.latex.parser.parser_protocol import Parser
from lemmata_symbolic.latex.parser.phrases import bracketed, is_phrase, scripts, signs_of, take_all, verbatim
from lemmata_symbolic.latex.parser.tokens import THIN, Token
from lemmata_symbolic.latex.parser.tree import Node


def applied(parser: Parser, command: Token, cursor: Cursor) -> Node:
    """Parse what follows a function such as \\sin, \\log_2 or \\max."""
    name = command.text
    if name == "lim":
        raise ParseError(r"lim has no backslash: write \lim", command.start)
    below, above = cursor.scripts()
    if name in known.EXTREMES or name in ("argmax", "argmin"):
        if above:
            raise RangeError(f"{name} takes no superscript", above.start)
        return _extreme(parser, command, below, cursor)
    if below and name != "log":
        raise ParseError(f"{name} takes no subscript", below.start)
    exponent = inside(above) if above else ()
    if [item.text for item in exponent] == ["-", "1"] and name in known.INVERSES:
        name, exponent = known.INVERSES[name], ()
    elif above and (not exponent or exponent[0].is_sign("-") or exponent[0].kind == "group"):
        if parser.scope.habits and cursor.peek().is_group(*BRACKETS):
            whole = verbatim([command]) + scripts(below, above) + bracketed(parser, cursor.take())
            return whole.node("call", (command.start, cursor.end))
        raise ParseError("this superscript on a function is ambiguous", above.start)
    is_bracketed = cursor.peek().is_group(*BRACKETS, "{")
    operand = parser.bracket(cursor) if is_bracketed else _unbracketed(parser, command, cursor)
    span = (command.start, cursor.end)
    if name == "sqrt":
        node = Node("root", span, (operand,))
    else:
        node = Node("function", span, (operand, *([parser.argument(below)] if below else [])), name)
    return parser.raised(node, exponent, cursor.end) if exponent else node


def _unbracketed(parser: Parser, command: Token, cursor: Cursor) -> Node:
    """Parse the 2x of cos 2x. It runs to the next operator, function or differential."""
    start = cursor.peek().start
    factors = [parser.signed_factor(cursor)]
    closed = factors[0].kind in ("function", "call", "unsure")
    while starts_factor(token := cursor.peek()) and not _ends_argument(parser, cursor):
        index = cursor.index
        factor = parser.factor(cursor)
        base = factor.children[0] if factor.kind == "power" else factor
        simple = base.kind in ("name", "indexed") or (base.kind == "constant" and factor is base)
        simple = simple or (base.kind == "call" and not base.children)
        if token.gap >= THIN and (closed or not simple):
            cursor.index = index
            break
        numeric = base.kind in ("fraction", "root") and factors[-1].kind in ("number", "constant")
        if command.text in ("ln", "log") and any(node.kind == "name" for node in base.walk()):
            numeric = False  # ln 2 √x is as often a multiple of ln 2
        if closed or token.gap >= THIN or not (simple or numeric):
            raise _unclear(command, token)
        factors.append(factor)
    if cursor.peek().is_sign("/"):
        raise _unclear(command, cursor.peek())
    return Node("product", (start, cursor.end), tuple(factors))


def _unclear(command: Token, token: Token) -> ParseError:
    advice = r"put the argument in brackets, or \cdot after it"
    return AmbiguityError(
        f"it is not clear whether this belongs to the argument of {command.text}: {advice}", token.start
    )


def _ends_argument(parser: Parser, cursor: Cursor) -> bool:
    token = cursor.peek()
    is_function = token.is_command(*known.FUNCTIONS, *known.EXTREMES, *calculus.OPERATORS)
    return is_function or derivatives.starts_differential(parser, cursor)


def _extreme(parser: Parser, command: Token, below: Token | None, cursor: Cursor) -> Node:
    """Parse max(a, b), or an extreme over the variable that the subscript names."""
    kind = "min" if command.text in ("min", "inf", "argmin") else "max"
    group = cursor.peek()
    if not parser.scope.habits and (node := _over_interval(parser, command, below, cursor, kind)):
        return node
    if (
        parser.scope.habits
        and not below
        and (is_phrase(group.items, commas=False) or group.kind == "environment")
    ):
        raise RangeError("an extreme of a set is not read", command.start)
    if not below and group.is_group(*BRACKETS, "{") and len(split(group.items, ",", ";")) > 1:
        arguments = parser.arguments(cursor.take())
        return Node("function", (command.start, cursor.end), arguments, kind)
    if parser.scope.model:
        return _optimum(parser, command, below, cursor, kind)
    variables = []
    for part in split(inside(below), ",") if below else ():
        over = Cursor(part, command.end)
        if not starts_name(over.peek()):
            raise RangeError(f"the subscript of {command.text} must name its variable", over.peek().start)
        try:
            name = read_name(over, parser.stems)
            _check_range(over, parser.scope.strict)
            plain, span = name.plain(above=True), (name.start, name.end)
        except ParseError as error:
            raise RangeError(error.reason, error.position) from None
        is_function = plain in parser.scope.functions and plain not in parser.scope.symbols
        variables.append(
            Node("call", span, (), (plain, ())) if is_function else Node("name", span, (), plain)
        )
    if parser.scope.habits and not group.is_group(*BRACKETS, "{") and signs_of(cursor.rest()):
        raise RangeError("it is not clear how many terms this takes", command.start)
    operand = parser.product(cursor)
    return Node("extreme", (command.start, cursor.end), (operand, *variables), kind)


def _over_interval(
    parser: Parser, command: Token, below: Token | None, cursor: Cursor, kind: str
) -> Node | None:
    """Parse a first passage, an argmax, or an extreme whose subscript bounds its one variable."""
    if not below and kind == "min" and cursor.peek().is_group(r"\{"):
        node = first_passage(parser, command, cursor.peek())
        cursor.index += node is not None
        return node
    items, is_place = inside(below) if below else (), command.text.startswith("arg")
    relations = [item.text for item in items if item.kind == "relation"]
    is_bounded = relations and not (relations == ["in"] and not items[-1].is_group("(", "["))
    if not (is_bounded or is_place) or len(split(items, ",")) > 1:
        if is_place:
            raise RangeError(f"{command.text} is read in one variable", command.start)
        return None
    sides = sides_of(items)[0]
    name = derivatives.variable(parser, Cursor(sides[len(sides) == 3], command.end))
    conditions = parse_conditions(parser, items) if is_bounded else []
    with parser.binding(name.value, "limit"):
        operand = parser.product(cursor)
    return Node("optimum", (command.start, cursor.end), (operand, name), (command.text, conditions))


def _optimum(parser: Parser, command: Token, below: Token | None, cursor: Cursor, kind: str) -> Node:
    """Parse an optimum over a model's controls, whatever their range. With no bracket, it takes all that follows."""
    controls = parser.scope.model.controls if parser.scope.model else ()
    names = names_among(inside(below) if below else ())
    plains = {process_name(name).plain(above=True): name for name in names}
    variables = [
        Node("name", (name.start, name.end), (), each) for each, name in plains.items() if each in controls
    ]
    if cursor.peek().is_group(*BRACKETS, "{") and not starts_factor(cursor.peek(1)):
        operand = parser.product(cursor)
    else:
        operand = parser.expression(take_all(cursor), cursor.end)
    return Node("extreme", (command.start, cursor.end), (operand, *variables), kind)


def _check_range(cursor: Cursor, strict: bool) -> None:
    """Accept y(·) and y ∈ ℝⁿ. Any other range could change the value, and has no place to be kept.

    An audit's model says which controls are admissible, so a strict scope accepts any set by name.
    """
    if cursor.peek().is_group("(") and [item.text for item in cursor.peek().items] == ["·"]:
        cursor.take()
    start = cursor.peek().start
    if cursor.peek()[:2] == ("relation", "in") and starts_name(cursor.peek(1)):
        cursor.take()
        where = read_name(cursor, ())
        is_whole = where.plain() in ("R", "Rbb", "Rbold")
        if (is_whole or strict) and cursor.done and not any(item.is_sign("+", "-") for item in where.above):
            return
    elif cursor.done:
        return
    raise RangeError("an extreme over a restricted set is not read", start)
