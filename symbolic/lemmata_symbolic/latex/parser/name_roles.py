"""Decide what a printed name is: a symbol, a call, a derivative, an entry or a statistic."""

from collections.abc import Container
from dataclasses import replace

from lemmata_symbolic.latex import vocabulary as known
from lemmata_symbolic.latex.parser import functions
from lemmata_symbolic.latex.parser.cursor import Cursor
from lemmata_symbolic.latex.parser.errors import AmbiguityError, ParseError, UndeclaredError
from lemmata_symbolic.latex.parser.events import conditional, random_name
from lemmata_symbolic.latex.parser.groups import BRACKETS, holds_sum, split, starts_factor
from lemmata_symbolic.latex.parser.higher import higher_name
from lemmata_symbolic.latex.parser.model_names import model_name
from lemmata_symbolic.latex.parser.names import Name, read_name, spelled_word, starts_name
from lemmata_symbolic.latex.parser.opaque_names import labelled, opaque_name
from lemmata_symbolic.latex.parser.parser_protocol import Parser
from lemmata_symbolic.latex.parser.tokens import THIN, Token, Tokens
from lemmata_symbolic.latex.parser.tree import Node
from lemmata_symbolic.latex.plain_names import name_latex


def named(parser: Parser, cursor: Cursor) -> Node:
    """Parse a name with its scripts, and its arguments if it has any."""
    first, index = cursor.peek(), cursor.index
    word = spelled_word(cursor, parser.stems)
    has_vectors = parser.scope.model and parser.scope.model.vectors
    if word in ("Tr", "tr") and not (
        has_vectors or _mentions(cursor.peek(2).items, parser.scope.array_letters)
    ):
        word = ""  # the time and the rate
    if word:
        cursor.index += len(word) - 1
        cursor.items[cursor.index] = cursor.peek()._replace(kind="word", text=word, start=first.start)
        if word not in known.STATISTICS:
            return functions.applied(parser, cursor.take(), cursor)
    name = read_name(cursor, parser.stems)
    if (braces := cursor.peek()).is_group("{") and len(braces.items) == 1 and braces.items[0].is_group("("):
        cursor.items[cursor.index] = braces.items[0]._replace(start=braces.start, end=braces.end)  # f{(x)}
    if parser.scope.model:
        return model_name(parser, name, cursor)
    if node := higher_name(parser, name, cursor) or random_name(parser, name, cursor):
        return node
    if name.mark == "*" and parser.scope.is_complex(bare := replace(name, mark="").plain()):
        span = (name.start, name.end)
        return _raised(
            parser, Node("function", span, (Node("name", span, (), bare),), "conjugate"), name, cursor
        )
    if parser.scope.habits:
        name = labelled(parser, name, cursor.peek())
        if term := opaque_name(parser, name, tuple(cursor.items[index : cursor.index]), cursor):
            return term
    plain, name = _identified(parser, name)
    if plain not in parser.scope and plain not in parser.bound:
        if name.stem in known.STATISTICS and _is_statistic(parser, name, cursor):
            return _statistic(parser, name, cursor)
        if node := _derivative(parser, name, cursor) or _indexed(parser, name, cursor):
            return _raised(parser, node, name, cursor)
    return _raised(parser, _standing(parser, plain, name, cursor), name, cursor)


def _identified(parser: Parser, name: Name) -> tuple[str, Name]:
    """Return the longest declared name, and what is left of the scripts and primes."""
    is_label = (
        len(name.above) == 1 and name.above[0].kind == "word" and name.above[0].text not in parser.scope
    )
    for above in (True, False) if name.above else (False,):
        for ticks in (True, False) if name.primes or name.dots else (False,):
            plain = name.plain(above=above, ticks=ticks)
            if plain in parser.scope or plain in parser.bound or (above and is_label and not ticks):
                if above and name.raised:
                    name = replace(name, above=(), raised=None, end=max(name.end, name.raised.end))
                return plain, replace(name, primes=0, dots=0) if ticks else name
    return name.plain(), name


def _standing(parser: Parser, plain: str, name: Name, cursor: Cursor) -> Node:
    scope, span = parser.scope, (name.start, name.end)
    if scope.is_array(plain) and plain not in scope.functions and not name.dots:
        if _are_arguments(parser, cursor.peek()):
            span = (name.start, cursor.take().end)
        node = Node("name", span, value=plain)
        for _ in range(name.primes):
            node = Node("transpose", span, (node,))
        return node
    marks = ("'",) * name.primes + (".",) * name.dots
    if len(name.above) == 1 and name.above[0].is_group("(") and plain in scope.functions:
        marks += ("'",) * _order(name.above[0])
    if plain in scope.functions and plain not in parser.bound:
        arguments = _arguments_of(parser, plain, cursor)
        if arguments or marks or plain not in scope.symbols:
            return Node(
                "call", (name.start, cursor.end if arguments else name.end), arguments, (plain, marks)
            )
    declared = plain in scope or plain in parser.bound
    bracket = cursor.peek()
    takes_letter = (
        bracket.is_group("(")
        and not bracket.gap
        and all(len(part) == 1 and part[0].kind == "letter" for part in split(bracket.items, ",")[:1])
    )
    if not declared and plain in ("e", "pi") and not marks and not (scope.habits and takes_letter):
        return Node("constant", span, value=plain)
    if not declared and scope.strict:
        raise undeclared(name.plain(ticks=True), name.start)
    if scope.strict and bracket.is_group("(") and bracket.gap < THIN and _is_one_argument(bracket.items):
        advice = rf"declare {name_latex(plain)} as a function, give it a meaning with `let`, or write \cdot"
        raise ParseError(f"this may be an argument or a factor: {advice}", bracket.start)
    may_call = not declared and bracket.is_group(*BRACKETS) and bracket.gap < THIN and _is_small(name.above)
    may_call = may_call and not (name.above and cursor.peek(1).is_sign("^"))
    arguments = _values(parser, cursor.take()) if may_call else ()
    if marks:
        return Node("call", (name.start, cursor.end), arguments, (plain, marks))
    return (
        Node("unsure", (name.start, cursor.end), arguments, plain)
        if may_call
        else Node("name", span, (), plain)
    )


def undeclared(plain: str, position: int) -> UndeclaredError:
    return UndeclaredError(f"{name_latex(plain)} is not declared as a symbol or a function", position)


def _is_one_argument(items: Tokens) -> bool:
    """Whether a bracket holds one letter or a zero, as in S(t) and S(0), which nobody prints for a product."""
    return len(items) == 1 and (starts_name(items[0]) or items[0].text == "0")


def _is_small(above: Tokens) -> bool:
    """Whether a superscript is absent, or one that a function may carry, as in f^2(x) or f^{-1}(x)."""
    return all(item.kind == "number" or item.is_sign("-") or item.is_group("(") for item in above)


def _order(group: Token) -> int:
    if len(group.items) != 1 or not group.items[0].text.isdigit() or len(group.items[0].text) > 2:
        raise ParseError("the order of a derivative must be a small whole number", group.start)
    return int(group.items[0].text)


def _raised(parser: Parser, node: Node, name: Name, cursor: Cursor) -> Node:
    if not name.raised:
        return node
    first = name.above[0]
    if len(name.above) == 1 and first.is_group("(") and node.kind == "call":
        return node._replace(span=(node.span[0], cursor.end))
    lone = len(name.above) == 1 and (
        first.is_sign("+", "-") or (first.is_group("(") and len(first.items) == 1)
    )
    if first.is_sign("-") and name.raised.kind == "sign" and starts_factor(cursor.peek()):
        raise ParseError("TeX raises only the minus here: put the exponent in braces", first.start)
    if lone and node.kind != "constant":
        advice = f"declare {name_latex(name.plain(above=True))} if it is a name"
        raise ParseError(f"this superscript may be a label or an operation: {advice}", first.start)
    inverse = [item.text for item in name.above] == ["-", "1"]
    if inverse and node.kind == "call" and node.children and not parser.scope.is_array(node.value[0]):
        raise AmbiguityError("this may be an inverse function or a reciprocal: write a fraction", first.start)
    return parser.raised(node, name.above, cursor.end)


def _arguments_of(parser: Parser, plain: str, cursor: Cursor) -> tuple[Node, ...]:
    """Take the bracket after a declared function, unless it can only be a factor."""
    bracket = cursor.peek()
    if not bracket.is_group(*BRACKETS):
        return ()
    parameters = parser.scope.parameters(plain)
    if holds_sum(bracket.items):
        if plain in parser.scope.symbols or bracket.gap >= THIN or len(parameters or "x") > 1:
            return ()
        if bracket.text != "(" and parameters:
            advice = r"use round brackets for an argument, or \cdot for a product"
            raise AmbiguityError(
                f"this may be the argument of {name_latex(plain)} or a factor: {advice}", bracket.start
            )
    arguments = _values(parser, cursor.take())
    for node in (node for argument in arguments for node in argument.walk()):
        if node.kind == "call" and node.value[0] == plain and not node.children:
            advice = r"write \cdot for a product"
            if parser.scope.habits:  # as in p(p), the density of p
                return tuple(_with_letter(argument, plain) for argument in arguments)
            raise ParseError(
                f"{name_latex(plain)} is a function, and stands in its own argument: {advice}", bracket.start
            )
    return arguments


def _with_letter(node: Node, plain: str) -> Node:
    if node.kind == "call" and node.value == (plain, ()) and not node.children:
        return Node("name", node.span, (), plain)
    return node._replace(children=tuple(_with_letter(child, plain) for child in node.children))


def _values(parser: Parser, bracket: Token) -> tuple[Node, ...]:
    """Parse arguments, each of which may be named, as in W(t = 0)."""
    items: list[Token] = []
    for part in split(bracket.items, ",", ";"):
        is_named = len(part) > 2 and part[0].kind == "letter" and part[1][:2] == ("relation", "=")
        items += [*part[2 * is_named :], Token("sign", ",", bracket.end, bracket.end)]
    return parser.arguments(bracket._replace(items=tuple(items[:-1])))


def _are_arguments(parser: Parser, bracket: Token) -> bool:
    """Whether a bracket after a vector or a matrix holds only scalar variables, as in y(t, x)."""
    return bracket.is_group("(") and all(
        len(part) == 1 and part[0].kind in ("letter", "number") and not parser.scope.is_array(part[0].text)
        for part in split(bracket.items, ",")
    )


def _is_statistic(parser: Parser, name: Name, cursor: Cursor) -> bool:
    if cursor.peek().is_group(*BRACKETS):
        return name.stem not in parser.scope and not (name.primes or name.dots or name.mark)
    if name.stem in ("Ebb", "Var", "Cov", "Tr", "tr") and name.stem not in parser.scope:
        raise ParseError("put the argument of this operator in brackets", cursor.end)
    return False


def _statistic(parser: Parser, name: Name, cursor: Cursor) -> Node:
    """Parse E, Var, Cov or a trace. A condition or a measure in its scripts makes a function of its own."""
    is_power = all(item.kind == "number" for item in name.above)
    plain = replace(name, stem=known.STATISTICS[name.stem]).plain(above=not is_power)
    bracket = cursor.take()
    plain, arguments = conditional(parser, plain, bracket) or (plain, parser.arguments(bracket))
    node = Node("function", (name.start, cursor.end), arguments, plain)
    return parser.raised(node, name.above, cursor.end) if name.above and is_power else node


def subscript_names(parser: Parser, below: Tokens) -> list[str] | None:
    """Return the names that a subscript lists, or None if it holds anything else."""
    cursor, found = Cursor([item for item in below if not item.is_sign(",")]), []
    while starts_name(cursor.peek()):
        name = read_name(cursor, parser.stems)
        found.append(name.plain(above=True, ticks=True))
    return found if cursor.done else None


def _derivative(parser: Parser, name: Name, cursor: Cursor) -> Node | None:
    """Parse V_{zz}, where V is declared as a function of z."""
    plain = name.plain(below=False)
    parameters = [str(parameter) for parameter in parser.scope.parameters(plain) or ()]
    variables = subscript_names(parser, name.below) if parameters and name.below else None
    if not variables or not set(variables) <= set(parameters) or f"{plain}_" in parser.scope:
        return None
    marks = (*variables, *("'",) * name.primes, *(".",) * name.dots)
    arguments = _arguments_of(parser, plain, cursor)
    return Node("call", (name.start, cursor.end if arguments else name.end), arguments, (plain, marks))


def _indexed(parser: Parser, name: Name, cursor: Cursor) -> Node | None:
    """Parse a name whose subscript is an index: of a declared family, or bound by an operator around it."""
    plain, scope = name.plain(below=False), parser.scope
    if not name.below or name.primes or name.dots:
        return None
    shapes = [value.shape for value in scope.symbols.values() if getattr(value, "entries", None) == plain]
    if not (shapes or f"{plain}_" in scope or _mentions(name.below, parser.bound)):
        return None
    parts = split(name.below, ",")
    is_process = f"{plain}_" in scope.functions and f"{plain}__" not in scope.functions
    is_one = is_process or name.below[0].text == "2"  # B_{2t} and x_{2k}, but a_{ij}
    if len(parts) == 1 and all(item.kind in ("letter", "number") for item in name.below):
        parts = parts if is_one else [(item,) for item in name.below]
    first = name.below[0]
    has_two = f"{plain}__" in scope or any(1 not in shape for shape in shapes)
    if has_two and len(name.below) == 1 and first.text.isdigit() and len(first.text) == 2:  # a_{12}
        parts = [(first._replace(text=digit),) for digit in first.text]
    indices = tuple(parser.expression(part, name.end) for part in parts)
    arguments = parser.arguments(cursor.take()) if _are_arguments(parser, cursor.peek()) else ()
    span = (name.start, cursor.end if arguments else name.end)
    return Node("indexed", span, indices + arguments, (plain, len(indices)))


def _mentions(items: Tokens, names: Container[str]) -> bool:
    return any(
        (item.text in names and item.kind == "letter") or _mentions(item.items, names) for item in items
    )
