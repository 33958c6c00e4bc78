"""From nested tokens to a tree: sums, products, powers and brackets.

The grammar depends on the scope, since r(T-t) is a product or a call as r is declared.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from lemmata_symbolic.latex import vocabulary as known
from lemmata_symbolic.latex.parser import (
    calculus,
    derivatives,
    events,
    functions,
    higher,
    limits,
    linear_algebra,
    name_roles,
    scripts,
    tables,
)
from lemmata_symbolic.latex.parser.cursor import Cursor, inside
from lemmata_symbolic.latex.parser.errors import (
    AmbiguityError,
    DecorationError,
    LimitError,
    ParseError,
    RangeError,
    UnknownCommandError,
)
from lemmata_symbolic.latex.parser.groups import ADDING, BRACKETS, closer_of, is_infix, split, starts_factor
from lemmata_symbolic.latex.parser.names import starts_name
from lemmata_symbolic.latex.parser.opaque_names import operated
from lemmata_symbolic.latex.parser.opaque_terms import (
    applied_bracket,
    left_scripted,
    opaque_command,
    opaque_environment,
    opaque_group,
    plus_minus,
    ranging,
)
from lemmata_symbolic.latex.parser.phrases import (
    Phrase,
    has_operation,
    is_phrase,
    phrase,
    take_term,
    verbatim,
)
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.latex.parser.tokens import WIDE, Token
from lemmata_symbolic.latex.parser.tree import Node

_TIMES = ("·", "*")
_CONSTANTS = {"infty": "infinity", "e": "e", "uppi": "pi"}
_FENCES = {"|": "abs", r"\lfloor": "floor", r"\lceil": "ceiling"}


class Parser:
    """Parses expressions under one scope. `bound` holds the variables of the operators around."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.stems, self.habits = scope.stems, scope.habits
        self.bound: dict[str, str] = {}
        self.depth = 0

    def expression(self, items: Sequence[Token], at: int = 0) -> Node:
        """Parse all of these tokens. `at` is the place to blame if there are none."""
        if len(bars := [i for i, item in enumerate(items) if item.is_command("over", "choose")]) == 1:
            bar, span = items[bars[0]], (items[0].start, items[-1].end)
            if self.habits and any(
                is_phrase(item.items) for item in (bar._replace(items=tuple(items)), items[-1])
            ):
                return (Phrase("{") + verbatim(items) + "}").node("call", span)
            parts = self.expression(items[: bars[0]], at), self.expression(items[bars[0] + 1 :], bar.end)
            return (
                Node("fraction", span, parts)
                if bar.text == "over"
                else Node("function", span, parts, "binomial")
            )
        if self.habits and has_operation(items):
            is_matrix = any(item.is_command("otimes", "odot") for item in items)
            whole = Phrase("(" * is_matrix) + phrase(self, items) + ")" * is_matrix
            return _as_sum(
                whole.node("matrix" if is_matrix else "operation", (items[0].start, items[-1].end))
            )
        cursor = Cursor(items, at)
        terms = [self.term(cursor)]
        while cursor.peek().is_sign(*ADDING):
            terms.append(self.term(cursor))
        if not cursor.done:
            raise unexpected(cursor.peek())
        return Node("sum", (terms[0].span[0], cursor.end), tuple(terms))

    def argument(self, token: Token) -> Node:
        """Parse the argument of a command or a script."""
        return self.expression(inside(token), token.end - 1)

    def arguments(self, group: Token) -> tuple[Node, ...]:
        """Parse what a bracket holds, split at commas."""
        _check_closer(group)
        return tuple(self.expression(part, group.end - 1) for part in split(group.items, ",", ";"))

    def term(self, cursor: Cursor) -> Node:
        start = cursor.peek().start
        if self.habits and cursor.peek().is_sign("±", "∓"):
            both, product = cursor.take(), self.product(cursor, signed=True)
            product = product._replace(children=(plus_minus(both), *product.children))
            return Node("term", (start, cursor.end), (product,), "+" if both.text == "±" else "-")
        sign = cursor.take().text if cursor.peek().is_sign("+", "-") else ""
        if sign == "+" and cursor.peek().is_sign("-"):
            sign = cursor.take().text
        product = self.product(cursor, signed=sign == "-")
        return Node("term", (start, cursor.end), (product,), sign)

    def product(self, cursor: Cursor, signed: bool = False) -> Node:
        """In a document, a product that can be grouped in two ways is held as it is printed."""
        items, index = cursor.items[:], cursor.index
        try:
            return self.factors(cursor, signed)
        except AmbiguityError:
            if not self.habits or any(item.is_command("int", *known.EXTREMES) for item in items[index:]):
                raise
        cursor.items, cursor.index = items, index
        term = verbatim(take_term(cursor)).node("ambiguity", (items[index].start, cursor.end))
        return Node("product", term.span, (term,))

    def factors(self, cursor: Cursor, signed: bool) -> Node:
        start = cursor.peek().start
        factors = [self.factor(cursor)]
        while True:
            token = cursor.peek()
            if cursor.skip(*_TIMES):
                factors.append(self.signed_factor(cursor))
            elif token.is_command("otimes") and not self.habits:
                left = Node("product", (start, cursor.take().start), tuple(factors))
                right = self.factors(cursor, False)
                factors = [Node("function", (start, cursor.end), (left, right), "Kronecker product")]
            elif token.is_sign("_") and (term := higher.hypergeometric(self, cursor)):
                factors.append(term)
            elif cursor.skip("/"):
                factors = [self.divided(Node("product", (start, token.start), tuple(factors)), cursor)]
            elif token.is_sign("|"):
                operand = Node("product", (start, cursor.end), tuple(factors))
                factors = [calculus.evaluated(self, operand, cursor)]
            elif starts_factor(token) and not token.is_command("mid"):
                if self.habits and token.kind == "number" and token.gap == WIDE:
                    raise ParseError("a number after a wide space may begin another formula", token.start)
                factors.append(self.factor(cursor))
                _check_neighbours(*factors[-2:])
                if self.habits and (term := applied_bracket(self, *factors[-2:])):
                    factors[-2:] = [term]
            else:
                break
        for factor in factors:
            if factor.kind == "bracket" and factor.value == "{" and (signed or len(factors) > 1):
                scripts.check_braces(factor)
        return Node("product", (start, cursor.end), tuple(factors))

    def signed_factor(self, cursor: Cursor) -> Node:
        if not cursor.peek().is_sign("-"):
            return self.factor(cursor)
        start = cursor.take().start
        factor = self.factor(cursor)
        return Node("term", (start, cursor.end), (factor,), "-")

    def divided(self, numerator: Node, cursor: Cursor) -> Node:
        slash = cursor.peek(-1)
        denominator = self.signed_factor(cursor)
        if starts_factor(cursor.peek()) and not derivatives.starts_differential(self, cursor):
            advice = r"write \frac{a}{bc} or \frac{a}{b}c"
            raise AmbiguityError(f"a/bc may mean a/(bc) or (a/b)c: {advice}", slash.start)
        if numerator.children[-1].kind == "differential" == denominator.kind:
            return derivatives.quotient_of_differentials(numerator, denominator)
        return Node("fraction", (numerator.span[0], cursor.end), (numerator, denominator))

    def factor(self, cursor: Cursor) -> Node:
        with self.deeper(cursor.peek()):
            return scripts.postfixed(self, self.primary(cursor), cursor)

    def raised(self, base: Node, above: Sequence[Token], end: int) -> Node:
        return scripts.raised(self, base, above, end)

    def primary(self, cursor: Cursor) -> Node:
        token = cursor.peek()
        if self.habits and token.kind in ("prose", "words"):
            return verbatim([cursor.take()]).node("words", (token.start, token.end))
        if term := higher.hypergeometric(self, cursor):
            return term
        if term := left_scripted(cursor) if self.habits else linear_algebra.operated(self, cursor):
            return term
        if token.is_command("Pr") and not self.habits:
            return events.probability(self, cursor.take().start, cursor)
        if token.text == "1" and cursor.peek(1).is_sign("_") and not self.habits:
            cursor.items[cursor.index] = token = token._replace(kind="word", text="1bb")
        if token.kind == "number":
            return Node("number", (token.start, cursor.take().end), value=token.text)
        if derivatives.starts_differential(self, cursor):
            return derivatives.differential(self, cursor)
        if starts_name(token):
            index = cursor.index
            try:
                return name_roles.named(self, cursor)
            except DecorationError as error:
                if not self.habits or error.position > token.end:
                    raise
            cursor.index = index
        if token.kind == "group":
            return self.bracket(cursor)
        if token.kind == "environment":
            return self.table(cursor.take(), token)
        if token.kind == "command":
            items, index = cursor.items[:], cursor.index
            try:
                return self.command(cursor)
            except RangeError:
                if not self.habits:
                    raise
            cursor.items, cursor.index = items, index
            return ranging(self, cursor)
        raise unexpected(token)

    def table(self, token: Token, around: Token) -> Node:
        """Parse an environment, which `around` may bracket."""
        try:
            return tables.environment(self, token, around)
        except ParseError as error:
            if not self.habits or isinstance(error, LimitError) or token.text not in known.TABLES:
                raise
        return opaque_environment(self, token, around)

    def bracket(self, cursor: Cursor) -> Node:
        group = cursor.take()
        span = (group.start, group.end)
        if group.text == ".":
            return calculus.evaluated(
                self, self.expression(group.items, group.start), cursor, start=group.start
            )
        if self.habits and (term := opaque_group(self, cursor, group)):
            return term
        if (
            not self.habits
            and group.text in ("[", r"\langle")
            and (term := events.variation(self, group, cursor))
        ):
            return term
        if not self.habits and (term := linear_algebra.fenced(self, group, cursor)):
            return term
        if group.text == r"\langle":
            raise ParseError("an inner product has two arguments", group.start)
        _check_closer(group)
        if len(group.items) == 1 and group.items[0].is_command("dots"):
            return Node("elided", span, value=True)
        if group.text in BRACKETS and len(group.items) == 1 and group.items[0].text in known.GRIDS:
            return self.table(group.items[0], group)
        if group.text in BRACKETS and (matrix := tables.row(self, group)):
            return matrix
        contents = self.expression(group.items, group.end - 1)
        if group.text in _FENCES:
            return Node("function", span, (contents,), _FENCES[group.text])
        return Node("bracket", span, (contents,), group.text)

    def command(self, cursor: Cursor) -> Node:
        token = cursor.peek()
        if token.text in calculus.OPERATORS:
            return calculus.OPERATORS[token.text](self, cursor)
        if (
            token.text in known.FUNCTIONS
            or token.text in known.EXTREMES
            or (token.text in ("argmax", "argmin") and not self.habits)
        ):
            return functions.applied(self, cursor.take(), cursor)
        if self.habits and token.text not in _CONSTANTS and (term := opaque_command(self, cursor)):
            return term
        cursor.take()
        if token.text == "frac":
            top, bottom = cursor.argument(digits=2), cursor.argument()
            if derivative := derivatives.leibniz(self, token, top, bottom, cursor):
                return derivative
            if (
                self.habits
                and any(item.is_command("partial") for item in inside(top)[:1])
                and not any(item.is_sign("_", "/") for item in inside(top)[1:2])
                and _is_partial(bottom)
            ):
                head = verbatim([token, top, bottom])
                return (
                    operated(self, head, "derivative", token.start, cursor)
                    if len(inside(top)) in (1, 3)
                    else head.node("derivative", (token.start, cursor.end))
                )
            return Node("fraction", (token.start, cursor.end), (self.argument(top), self.argument(bottom)))
        if token.text == "binom":
            pair = self.argument(cursor.argument(digits=2)), self.argument(cursor.argument())
            return Node("function", (token.start, cursor.end), pair, "binomial")
        if token.text == "sqrt":
            return self.root(token, cursor)
        if token.text == "underbrace":
            contents = self.argument(cursor.argument())
            cursor.scripts()  # a caption
            return Node("bracket", (token.start, cursor.end), (contents,), "{")
        if token.text in _CONSTANTS:
            return Node("constant", (token.start, token.end), value=_CONSTANTS[token.text])
        if token.text == "dots":
            return Node("elided", (token.start, token.end), value=False)
        raise unexpected(token)

    def root(self, command: Token, cursor: Cursor) -> Node:
        index = self.arguments(cursor.take())[:1] if cursor.peek().is_group("[") else ()
        if index and len(split(cursor.peek(-1).items, ",", ";")) > 1:
            raise ParseError("a root has one index", command.start)
        if cursor.peek().is_group("(") or cursor.peek().is_command("frac"):
            radicand = self.primary(cursor)
        else:
            radicand = self.argument(cursor.argument())
        return Node("root", (command.start, cursor.end), (radicand, *index))

    @contextmanager
    def deeper(self, token: Token) -> Iterator[None]:
        if self.depth > limits.DEPTH:
            raise LimitError(f"a formula may nest at most {limits.DEPTH} deep", token.start)
        self.depth += 1
        try:
            yield
        finally:
            self.depth -= 1

    @contextmanager
    def binding(self, name: str, operator: str) -> Iterator[None]:
        """Read `name` as the variable of an operator."""
        outer, self.bound = self.bound, {**self.bound, name: operator}
        try:
            yield
        finally:
            self.bound = outer


def _is_partial(token: Token) -> bool:
    """Whether an argument begins with ∂, in brackets or not."""
    return token.is_command("partial") or (bool(token.items) and _is_partial(token.items[0]))


def _as_sum(node: Node) -> Node:
    for kind, value in (("product", None), ("term", ""), ("sum", None)):
        node = Node(kind, node.span, (node,), value)
    return node


def unexpected(token: Token) -> ParseError:
    """Return the error for a token that cannot stand where it does."""
    if token.kind == "nothing":
        reason = "an expression is missing here"
    elif token.is_sign("±", "∓"):
        reason = "± states two formulas: write each by itself"
    elif token.is_command("mid", "parallel") or token.is_sign("|"):
        reason = "a condition after a bar is not read"
    elif token.is_command("to", "sim"):
        reason = rf"\{token.text} is not read as a relation"
    elif token.kind == "command":
        error = ParseError if known.is_standard(token.text) else UnknownCommandError
        return error(rf"the command \{token.text} is not known here", token.start)
    elif token.kind == "prose":
        reason = "words are not read inside an expression"
    elif token.kind == "relation":
        reason = "a relation cannot stand inside an expression"
    elif is_infix(token):
        reason = "an expression is missing before this operator"
    else:
        reason = f"'{token.text}' cannot stand here"
    return ParseError(reason, token.start)


def _check_closer(group: Token) -> None:
    if group.closer != closer_of(group):
        raise ParseError("these brackets do not match", group.start)


def _check_neighbours(first: Node, second: Node) -> None:
    if first.kind == "number" == (second.children[0] if second.kind == "power" else second).kind:
        raise ParseError(r"two numbers stand side by side: join them, or write \cdot", second.span[0])
    if first.kind == "number" and second.kind == "fraction" and first.value.isdigit():
        leaves = [node for node in second.walk() if not node.children]
        if len(leaves) == 2 and all(leaf.kind == "number" and leaf.value.isdigit() for leaf in leaves):
            advice = r"write + or \cdot between them"
            raise AmbiguityError(f"this may be a mixed number or a product: {advice}", first.span[0])
