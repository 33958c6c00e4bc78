"""What follows a factor: its exponent or transpose, a subscript, primes, and the factorial and per cent signs."""

from collections.abc import Sequence

from lemmata_symbolic.core.opaque import BASE
from lemmata_symbolic.latex import vocabulary as known
from lemmata_symbolic.latex.parser import calculus, limits
from lemmata_symbolic.latex.parser.cursor import Cursor, inside
from lemmata_symbolic.latex.parser.errors import AmbiguityError, ParseError
from lemmata_symbolic.latex.parser.opaque_names import is_transposing, transposed
from lemmata_symbolic.latex.parser.opaque_terms import subscripted
from lemmata_symbolic.latex.parser.parser_protocol import Parser
from lemmata_symbolic.latex.parser.phrases import hole, verbatim
from lemmata_symbolic.latex.parser.tokens import Token
from lemmata_symbolic.latex.parser.tree import Node


def postfixed(parser: Parser, node: Node, cursor: Cursor) -> Node:
    """Take the exponent, primes and factorial sign that follow a node."""
    start = node.span[0]
    for _ in range(limits.ORDER):
        token = cursor.peek()
        if cursor.skip("!"):
            if cursor.peek().is_sign("!"):
                raise ParseError("double factorials are not read", token.start)
            node = Node("function", (start, cursor.end), (node,), "factorial")
        elif token.is_command("%"):
            node = Node(
                "fraction", (start, cursor.take().end), (node, Node("number", (start, start), (), "100"))
            )
        elif token.is_sign("'") and parser.scope.model and parser.scope.model.vectors:
            node = Node("transpose", (start, cursor.take().end), (node,))
        elif token.is_sign("'") and node.kind in ("bracket", "call", "unsure", "prime", "matrix"):
            node = Node("prime", (start, cursor.take().end), (node,))
        elif token.is_sign("'") and parser.scope.habits:
            node = (hole(node, BASE) + "'").node("matrix", (start, cursor.take().end))
        elif token.is_sign("^", "_"):
            node = _scripted(parser, node, cursor)
        else:
            break
    return node


def _scripted(parser: Parser, node: Node, cursor: Cursor) -> Node:
    mark = cursor.peek()
    if node.kind == "power" and not (
        parser.scope.habits and node.span[1] < mark.start + 1 and mark.text == "_"
    ):
        raise ParseError("a second superscript is ambiguous: add braces", mark.start)
    below, above = cursor.scripts()
    names_point = below and any(item.kind == "relation" for item in inside(below))
    is_bracket = node.kind == "bracket" and not (parser.scope.habits and node.value == r"\{")
    if below and is_bracket and (names_point or (node.value == "[" and above)):
        return calculus.between(parser, node, below, above)
    if below and not above and node.kind == "bracket" and [item.text for item in inside(below)] == ["+"]:
        return raised(parser, node, inside(below), cursor.end)
    if below and parser.scope.habits:
        return subscripted(parser, node, below, above, cursor.end)
    if below or not above:
        raise ParseError("a subscript is read only on a name", mark.start)
    if node.kind == "bracket" and node.value == "{":
        check_braces(node, raised=True)
    if node.kind == "function" and node.value in known.FUNCTIONS and _may_take_power(node):
        advice = rf"write (\{node.value}(x))^2 or \{node.value}(x^2)"
        raise AmbiguityError(f"this may be a power of the function or of its argument: {advice}", mark.start)
    return raised(parser, node, inside(above), cursor.end)


def raised(parser: Parser, base: Node, above: Sequence[Token], end: int) -> Node:
    """Return a power, a transpose or a positive part."""
    span = (base.span[0], end)
    if _turns(parser, base, above):
        return Node("transpose", span, (base,))
    if parser.scope.habits and (term := _marked(parser, base, above, end)):
        return term
    if parser.scope.array_letters and [item.text for item in above] in (["-", "T"], ["-", "top"]):
        names = (node.value for node in base.walk() if node.kind == "name")
        if any(map(parser.scope.is_array, names)):
            one = Token("number", "1", above[1].start, above[1].end)
            return Node("transpose", span, (raised(parser, base, (above[0], one), end),))
    if len(above) == 1 and above[0].is_command("top", "prime"):
        return Node("transpose" if above[0].text == "top" else "prime", span, (base,))
    if len(above) == 1 and above[0].is_sign("+") and base.kind == "bracket":
        return Node("function", span, (base, Node("number", (end, end), (), "0")), "max")
    if len(above) == 1 and above[0][:2] == ("letter", "T") and "T" not in parser.scope:
        return Node("power", span, (base, Node("name", (above[0].start, above[0].end), (), "T")))
    return Node("power", span, (base, parser.expression(above, end - 1)))


def _turns(parser: Parser, base: Node, above: Sequence[Token]) -> bool:
    """Whether a superscript transposes, in a model with vectors."""
    is_mark = is_transposing(tuple(above)) or [item.text for item in above] in (["T"], ["prime"])
    return bool(parser.scope.model and parser.scope.model.vectors) and is_mark and base.kind == "bracket"


def _marked(parser: Parser, base: Node, above: Sequence[Token], end: int) -> Node | None:
    """Return the opaque term that a document's superscript makes, if it is no exponent."""
    habits = parser.scope.habits
    assert habits is not None
    has_shapes = any(node.kind == "name" and parser.scope.is_array(node.value) for node in base.walk())
    if is_transposing(tuple(above)) and not has_shapes:
        return transposed(base, end)
    if len(above) == 1 and above[0].text == "T" and habits.transposes and not has_shapes:
        is_number = any(node.kind in ("number", "constant") for node in base.alone().walk())
        if not (is_number and base.kind != "opaque" and not _has_inverse(base)):
            names = {node.value for node in base.walk() if node.kind == "name"}
            is_sure = "T" not in (habits.quantities or "T") or names & habits.matrices
            return transposed(base, end, r"\top" if is_sure else "T")
    last = above[-1] if above else None
    is_positive_part = len(above) == 1 and above[0].is_sign("+") and base.kind == "bracket"
    if last is None or is_positive_part or (last.is_sign("!", "'") and len(above) > 1):
        return None
    is_root = len(above) > 1 and is_transposing(tuple(above[:1]))  # as in Σ^{⊤/2}
    if is_root or last.kind == "sign" or last.is_command(*known.BETWEEN, "perp", "dagger"):
        return (hole(base, BASE) + "^{" + verbatim(above) + "}").node("operation", (base.span[0], end))
    return None


def _has_inverse(node: Node) -> bool:
    """Whether a tree has a negative exponent, which shows no number to be its base."""
    return any(part.kind == "power" and part.children[1].children[0].value == "-" for part in node.walk())


def _may_take_power(function: Node) -> bool:
    """Whether an exponent could be the argument's own, as in ln(1+x)^2, or in sin{x}^2, whose braces do not show."""
    argument = function.children[0]
    if argument.value == "{":
        shown = [node for node in argument.walk() if node.kind not in ("sum", "term", "product")][1]
        return shown.kind != "bracket" or shown.span != argument.children[0].span
    return function.value in ("ln", "log") and sum(not part.children for part in argument.walk()) > 1


def check_braces(node: Node, raised: bool = False) -> None:
    """Braces group for TeX but print nothing, so {a+b}c looks like a + bc."""
    contents = node.children[0]
    if contents.kind != "sum":
        return
    term = contents.children[0]
    if len(contents.children) > 1 or term.value or (raised and len(term.children[0].children) > 1):
        raise AmbiguityError("braces group this but do not show in print: use brackets", node.span[0])
