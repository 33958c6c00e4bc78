"""Parse what is printed in rows: matrices, and definitions by cases."""

from lemmata_symbolic.latex import vocabulary as known
from lemmata_symbolic.latex.parser.conditions import parse_conditions
from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.latex.parser.groups import split
from lemmata_symbolic.latex.parser.parser_protocol import Parser
from lemmata_symbolic.latex.parser.tokens import Token, Tokens
from lemmata_symbolic.latex.parser.tree import Node


def environment(parser: Parser, token: Token, around: Token) -> Node:
    """Parse an environment that stands inside an expression. `around` is its bracket, or else itself."""
    if token.text in known.MATRICES or around is not token:
        return _matrix(parser, around, _cells(token))
    if token.text == "vmatrix" and not parser.scope.habits:
        matrix = _matrix(parser, token, _cells(token))
        return Node("function", matrix.span, (matrix,), "determinant")
    if token.text in known.CASES:
        return _cases(parser, token)
    raise ParseError(f"the environment {token.text} is not read inside an expression", token.start)


def row(parser: Parser, group: Token) -> Node | None:
    """Parse a row vector (a, b). Return None for a bracket with no commas."""
    cells = split(group.items, ",")
    if len(cells) == 1:
        return None
    if group.text != "(" or not any(map(parser.scope.is_array, parser.scope.symbols)):
        raise ParseError(
            "a list in brackets is read only after a function, or as a row of a matrix", group.start
        )
    return _matrix(parser, group, [cells])


def _cells(token: Token) -> list[list[Tokens]]:
    return [split(row, "&") for row in split(token.items, "\\\\") if row]


def _matrix(parser: Parser, token: Token, rows: list[list[Tokens]]) -> Node:
    if not rows or any(len(row) != len(rows[0]) for row in rows):
        raise ParseError("the rows of this matrix differ in length", token.start)
    entries = tuple(parser.expression(cell, token.start) for row in rows for cell in row)
    is_cut = any(item.is_command("vdots", "ddots") for item in token.items + token.items[0].items)
    if is_cut or any(node.kind == "elided" for entry in entries for node in entry.walk()):
        raise ParseError("a matrix with dots in it is not read", token.start)
    return Node("matrix", (token.start, token.end), entries, len(rows[0]))


def _cases(parser: Parser, token: Token) -> Node:
    values, conditions = [], []
    for row in _cells(token):
        if len(row) != 2 or not row[1]:
            raise ParseError("each case needs a value, an & and a condition", token.start)
        value, condition = (_unpunctuated(cell) for cell in row)
        values.append(parser.expression(value, row[1][0].start))
        otherwise = len(condition) == 1 and condition[0].text in known.OTHERWISE
        conditions.append([] if otherwise else parse_conditions(parser, condition, row[1][0].start))
    if not values:
        raise ParseError("there are no cases here", token.start)
    return Node("cases", (token.start, token.end), tuple(values), conditions)


def _unpunctuated(cell: Tokens) -> Tokens:
    return cell[:-1] if cell and cell[-1].is_sign(",", ";", ".") else cell
