"""Parse determinants, norms, inner products and gradients, and the parts of a complex number."""

from lemmata_symbolic.latex.parser import functions
from lemmata_symbolic.latex.parser.cursor import Cursor, inside
from lemmata_symbolic.latex.parser.derivatives import variable
from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.latex.parser.groups import BRACKETS, split
from lemmata_symbolic.latex.parser.parser_protocol import Parser
from lemmata_symbolic.latex.parser.tokens import Token
from lemmata_symbolic.latex.parser.tree import Node

WORDS = {
    "det": "determinant",
    "Re": "real part",
    "Im": "imaginary part",
    "arg": "argument",
    "Arg": "argument",
}


def operated(parser: Parser, cursor: Cursor) -> Node | None:
    r"""Parse \det, \operatorname{Re}, \arg, \nabla_x or the bar of a conjugate, with what it acts on."""
    token = cursor.peek()
    if token.kind in ("command", "word") and token.text in WORDS and token.text not in parser.scope:
        cursor.take()
        if cursor.peek().kind == "environment":
            operand = parser.factor(cursor)
            return Node("function", (token.start, cursor.end), (operand,), WORDS[token.text])
        return functions.applied(parser, token._replace(text=WORDS[token.text]), cursor)
    if token.is_command("overline", "bar") and parser.scope.has_complex:
        index = cursor.index
        cursor.take()
        operand = parser.argument(cursor.argument())
        if any(parser.scope.is_complex(node.value) for node in operand.walk() if node.kind == "name"):
            return Node("function", (token.start, cursor.end), (operand,), "conjugate")
        cursor.index = index
    return _gradient(parser, cursor) if token.is_command("nabla") else None


def _gradient(parser: Parser, cursor: Cursor) -> Node:
    command = cursor.take()
    below, above = cursor.scripts()
    name = variable(parser, Cursor(inside(below))) if below else None
    if name is None or not parser.scope.is_array(name.value) or (above and inside(above)[0].text != "2"):
        raise ParseError(
            r"write \nabla_x or \nabla_x^2, where x is a declared vector or matrix", command.start
        )
    operand = parser.factor(cursor) if cursor.peek().is_group(*BRACKETS) else parser.product(cursor)
    return Node("derivative", (command.start, cursor.end), (operand, name), (2 if above else 1,))


def fenced(parser: Parser, group: Token, cursor: Cursor) -> Node | None:
    """Parse ‖x‖, ‖x‖₂, ‖A‖_F or ⟨x, y⟩."""
    is_doubled = group.text == "|" and len(group.items) == 1 and group.items[0].is_group("|")
    if group.text == r"\langle" and len(parts := split(group.items, ",")) == 2:
        pair = tuple(parser.expression(part, group.end - 1) for part in parts)
        return Node("function", (group.start, group.end), pair, "inner product")
    if group.text != r"\|" and not (is_doubled and parser.scope.array_letters):
        return None
    operand = parser.expression(group.items[0].items if is_doubled else group.items, group.end - 1)
    below, above = cursor.scripts()
    kind = "".join(item.text for item in inside(below)) if below else "2"
    if kind not in ("2", "F"):
        raise ParseError("only the Euclidean norm and Frobenius's are read", group.start)
    node = Node(
        "function", (group.start, cursor.end), (operand,), "norm" if kind == "2" else "Frobenius norm"
    )
    return parser.raised(node, inside(above), cursor.end) if above else node
