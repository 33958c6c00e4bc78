r"""Read the names of a stochastic model, where one quantity is printed in many ways.

X, X_t, X(t), \hat X_t and X^*(t) are one symbol, and X_T is its value at T. A star, a bar or a hat stays in
the tree, as the mark of an optimum. Any other name with a time after it is a function of time.
"""

import re
from collections.abc import Container, Iterator
from dataclasses import replace

from lemmata_symbolic.latex import vocabulary as known
from lemmata_symbolic.latex.parser.cursor import Cursor
from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.latex.parser.groups import BRACKETS, holds_sum, split, starts_factor
from lemmata_symbolic.latex.parser.names import Name, read_name, starts_name
from lemmata_symbolic.latex.parser.opaque_names import is_transposing
from lemmata_symbolic.latex.parser.parser_protocol import Parser
from lemmata_symbolic.latex.parser.scope import ModelNames
from lemmata_symbolic.latex.parser.spelling import letters
from lemmata_symbolic.latex.parser.tokens import THIN, Token, Tokens
from lemmata_symbolic.latex.parser.tree import Node
from lemmata_symbolic.latex.plain_names import script_text

GENERATOR = "generator"
CONDITIONAL = "E_t"  # an expectation given the present
PRICING = "E^Q"  # one under another measure, given the present or not

_OPTIMAL = re.compile(r"(.+?)(bar|hat|)")
_GENERATORS = re.compile(r"[ADGL](?:cal|scr)")
_DEVIATIONS = ("sigma", "Std", "std", "SD", "sd")


def model_name(parser: Parser, name: Name, cursor: Cursor) -> Node:
    """Parse a name whose scripts have been taken, with its arguments."""
    model = parser.scope.model
    assert model is not None
    for read in (_moment, _generator, _process, _field):
        if node := read(parser, model, name, cursor):
            return node
    return _other(parser, model, name, cursor)


def untimed(name: Name, times: Container[str]) -> tuple[Name, Tokens]:
    """Part a name from the time in its subscript, as in X_t, W_{1,t} or W_{1t}."""
    below = name.below
    if not below or below[-1].text not in times:
        return name, ()
    if len(below) == 1 or below[-2].is_sign(","):
        return replace(name, below=below[:-2]), below[-1:]
    is_numbered = len(below) == 2 and below[0].kind == "number"
    return (replace(name, below=below[:1]), below[-1:]) if is_numbered else (name, ())


def unmarked(name: Name) -> tuple[Name, str]:
    """Part a name from the star, bar or hat that may mark an optimum."""
    stem, accent = _OPTIMAL.fullmatch(name.stem).groups()  # type: ignore[union-attr]
    return replace(name, stem=stem, mark=""), accent + name.mark


def _times(parser: Parser, model: ModelNames) -> set[str]:
    running = (name for name, operator in parser.bound.items() if operator == "integral" or model.steps)
    return {*model.now, *model.ends, *running}


def _when(parser: Parser, model: ModelNames, items: Tokens) -> tuple[Node, ...] | None:
    """Return the time that these tokens are, or nothing for the present, or None if they are no time."""
    if len(items) == 3 and items[0].text in model.now and items[1].text == "=":
        items = items[2:]
    if (
        model.steps
        and len(items) == 3
        and items[0].text in model.now
        and (items[1].text, items[2].text) == ("+", "1")
    ):
        return (parser.expression(items),)
    if len(items) != 1 or not (items[0].text in (*_times(parser, model), "0") or items[0].is_sign("·")):
        return None
    (item,) = items
    if item.is_sign("·") or (item.text in model.now and item.text not in parser.bound):
        return ()
    return (Node("number" if item.text == "0" else "name", (item.start, item.end), (), item.text),)


def _is_call(bracket: Token) -> bool:
    return bracket.is_group("(") and bracket.gap < THIN


def _is_state(parser: Parser, model: ModelNames, items: Tokens) -> bool:
    """Whether tokens are one state, in any of its spellings."""
    try:
        node = parser.expression(items).alone()
    except ParseError:
        return False
    meant = parser.scope.symbols.get(node.value) if node.kind == "name" else None
    return node.kind == "process" or str(meant) in model.processes


def _time_argument(parser: Parser, model: ModelNames, cursor: Cursor) -> tuple[Node, ...] | None:
    """Take a bracket that holds a time, and perhaps the states or the horizon beside it."""
    if not _is_call(cursor.peek()):
        return None
    parts = split(cursor.peek().items, ",")
    times = [when for part in parts if (when := _when(parser, model, part)) is not None]
    states = sum(_when(parser, model, part) is None and _is_state(parser, model, part) for part in parts)
    has_horizon = len(times) == 2 and parts[-1][0].text == "T"
    if len(times) + states < len(parts) or len(times) != 1 + has_horizon:
        return None
    if states and times[0] and times[0][0].value not in parser.bound:
        return None
    cursor.take()
    return times[0]


def _finished(parser: Parser, model: ModelNames, node: Node, name: Name, cursor: Cursor) -> Node:
    """Apply what is left of a name's superscript and primes."""
    is_turned = model.vectors and [item.text for item in name.above] == ["T"] and node.kind != "constant"
    if name.primes or is_turned or is_transposing(name.above):
        node = Node("transpose", (node.span[0], cursor.end), (node,))
    if name.above and not (is_turned or is_transposing(name.above)):
        node = parser.raised(node, name.above, cursor.end)
    return node


def _moment(parser: Parser, model: ModelNames, name: Name, cursor: Cursor) -> Node | None:
    kind, bracket = known.STATISTICS.get(name.stem), cursor.peek()
    if name.stem in _DEVIATIONS and not name.below and bracket.is_group(*BRACKETS):
        if not (_is_state(parser, model, bracket.items) and parser.argument(_bare(bracket)).alone().children):
            return None
        operand = parser.argument(_bare(cursor.take()))
        node = Node("function", (name.start, cursor.end), (operand,), "Std")
        return _finished(parser, model, node, name, cursor)
    if kind == "Tr" and bracket.is_group(*BRACKETS):  # of a 1×1 matrix
        return Node("transpose", (name.start, bracket.end), (parser.bracket(cursor),))
    if kind not in ("E", "Var") or name.plain() in (*parser.scope.symbols, *model.processes):
        return None
    if not starts_factor(bracket):
        return None
    given: Tokens = name.below
    if bracket.is_group(*BRACKETS, "{"):
        items = cursor.take().items
        bar = next((at for at, item in enumerate(items) if item.is_command("mid")), len(items))
        operand, given = parser.expression(items[:bar], bracket.end - 1), (*given, *items[bar + 1 :])
    else:
        operand = parser.factor(cursor)
    is_power = bool(name.above) and all(item.kind == "number" for item in name.above)
    labels = set() if is_power else set(letters(name.above))
    texts = [item.text for item in _flat((*given, *(() if is_power else name.above)))]
    if name.mark or {"Q"} & labels:
        kind = PRICING
    elif set(texts) & model.now and "0" not in texts:
        kind = CONDITIONAL if kind == "E" else "Var_t"
    node = Node("function", (name.start, cursor.end), (operand,), kind)
    return parser.raised(node, name.above, cursor.end) if is_power else node


def _bare(bracket: Token) -> Token:
    return bracket._replace(text="{", closer="}")


def _flat(items: Tokens) -> Iterator[Token]:
    for item in items:
        yield item
        yield from _flat(item.items)


def _generator(parser: Parser, model: ModelNames, name: Name, cursor: Cursor) -> Node | None:
    is_plain = name.stem in ("L", "A") and bool(set(letters((*name.above, *name.below))) & model.controls)
    if not (_GENERATORS.fullmatch(name.stem) or is_plain) or not starts_factor(cursor.peek()):
        return None
    operand = parser.factor(cursor)
    return Node("function", (name.start, cursor.end), (operand,), GENERATOR)


def _process(parser: Parser, model: ModelNames, name: Name, cursor: Cursor) -> Node | None:
    if name.dots or (name.primes and not model.vectors):
        return None
    times = _times(parser, model)
    for bare, time in (untimed(name, times), untimed(name, ("0",))):
        if found := _known_process(parser, model, bare, cursor.peek()):
            plain, mark, rest = found
            if plain in model.controls and [item.text for item in time] == ["0"]:
                return None  # c_0 is a constant
            when = _when(parser, model, time) if time else _time_argument(parser, model, cursor)
            end = cursor.end if rest.above == () or (when is not None and not time) else name.end
            node = Node("process", (name.start, end), when or (), (plain, mark))
            return _finished(parser, model, node, rest, cursor)
    return None


def _known_process(
    parser: Parser, model: ModelNames, name: Name, following: Token
) -> tuple[str, str, Name] | None:
    """Return the process that a name stands for, its mark, and the name with what superscript is left."""
    plain, (bare, mark) = name.plain(), unmarked(name)
    if name.above and name.plain(above=True) in model.processes:
        return name.plain(above=True), "", replace(name, above=())
    if name.above and mark and bare.plain(above=True) in model.steered:
        return bare.plain(above=True), mark, replace(name, above=())
    if plain in model.processes:
        mark = ""
    elif plain in parser.scope.symbols:
        return None
    elif bare.plain() in model.steered:
        plain = bare.plain()
    elif bare.stem in model.steered and _is_named_policy(name, mark, following):
        plain, mark = bare.stem, mark + script_text(name.below)
    else:
        return None
    if not _is_label(model, name.above):
        is_component = (
            plain in model.controls and len(name.above) == 1 and name.above[0].text in model.processes
        )
        return None if is_component else (plain, mark, name)
    is_optimal = name.above[0].kind in ("word", "prose") or any(
        item.is_sign("*") or item.is_command(*known.MARKS, *known.ACCENTS) for item in _flat(name.above)
    )
    return plain, mark or "*" * is_optimal, replace(name, above=())


def _is_named_policy(name: Name, mark: str, following: Token) -> bool:
    """Whether a subscript names a strategy, as in y_{tb}(t, x) or X_U^*(T), and is no index."""
    is_word = all(item.kind in ("letter", "word", "prose") for item in name.below)
    is_word &= name.below[0].text not in tuple("ijk") if name.below else False
    return is_word and _is_call(following) and bool(mark or len(split(following.items, ",")) > 1)


def _is_label(model: ModelNames, above: Tokens) -> bool:
    """Whether a superscript is a word, or names the control or the start that a process has."""
    if not above or is_transposing(above):
        return False
    if above[0].kind in ("word", "prose") or any(item.is_sign(",") for item in _flat(above)):
        return True
    named = set(letters(above))
    return bool(named) and named <= model.controls and not any(item.kind == "number" for item in above)


def _field(parser: Parser, model: ModelNames, name: Name, cursor: Cursor) -> Node | None:
    """Parse a function of the states, with its derivatives: V, V_{xx}(t, x), U'(x) or J(t, x; u)."""
    for plain, below in ((name.plain(), ()), (name.plain(below=False), name.below)):
        parameters = [str(each) for each in parser.scope.parameters(plain) or ()]
        variables = _variables(parser, below)
        if parameters not in ([], ["t"], ["tau"]) and variables is not None and {*variables} <= {*parameters}:
            break
    else:
        return None
    bracket = cursor.peek()
    parts = split(split(bracket.items, ";")[0], ",")[: len(parameters)] if _is_call(bracket) else []
    is_constant = plain in parser.scope.symbols or not set(parameters) & model.processes
    is_factor = (
        len(parameters) == 1 and holds_sum(bracket.items) and bool(variables or plain in parser.scope.symbols)
    )
    if is_constant and (is_factor or not parts) and not (variables or name.primes):
        return None
    arguments: tuple[Node, ...] = ()
    if len(parts) == len(parameters) and not is_factor:
        unnamed = (part[: next((i for i, x in enumerate(part) if x.text == "="), None)] for part in parts)
        arguments = tuple(parser.expression(part, bracket.end) for part in unnamed)
        cursor.take()
    marks = (*variables, *("'",) * name.primes, *(".",) * name.dots)
    is_label = _is_label(model, name.above)
    node = Node(
        "call", (name.start, cursor.end if arguments or is_label else name.end), arguments, (plain, marks)
    )
    return _finished(
        parser, model, node, replace(name, primes=0, above=() if is_label else name.above), cursor
    )


def _variables(parser: Parser, below: Tokens) -> list[str] | None:
    cursor, found = Cursor([item for item in below if not item.is_sign(",")]), []
    while starts_name(cursor.peek()):
        plain = read_name(cursor, ()).plain()
        found.append(str(parser.scope.symbols.get(plain, plain)))
    return found if cursor.done else None


def _other(parser: Parser, model: ModelNames, name: Name, cursor: Cursor) -> Node:
    """Parse a constant, a function of time, or a function that nothing is known of."""
    if name.plain() == "e" and "e" not in parser.bound:
        return _finished(parser, model, Node("constant", (name.start, name.end), (), "e"), name, cursor)
    bare, time = untimed(name, _times(parser, model))
    is_numbered = [item.kind for item in bare.above] == ["number"] and not bare.below
    declared = parser.scope.symbols
    if is_numbered and f"{bare.stem}_{bare.above[0].text}" in declared and bare.stem not in declared:
        name = bare = replace(bare, below=bare.above, above=(), end=cursor.end)  # μ^1 for μ_1
    if _is_own_label(model, bare):
        bare = replace(bare, mark=bare.mark + script_text(bare.above), above=(), end=cursor.end)
    plain = replace(bare, below=name.below[:-1] if time and bare.below else bare.below).plain()
    is_factor = plain in parser.scope.symbols and [item.text for item in cursor.peek().items] == ["T"]
    when = _when(parser, model, time) if time else None
    if not (time or is_factor or plain in model.now):
        when = _time_argument(parser, model, cursor)
    parameters = parser.scope.parameters(plain) or ()
    is_function = when is not None or bool(bare.dots) or [*map(str, parameters)] in (["t"], ["tau"])
    if is_function and plain not in parser.bound:
        if when is None and _is_call(cursor.peek()) and len(cursor.peek().items) == 1:
            when = parser.arguments(cursor.take())
        order = bare.dots + bare.primes * (not (model.vectors and re.search("bold|[Ss]igma", plain)))
        span = (name.start, cursor.end if when is not None and not time else bare.end)
        node = Node("applied", span, when or (), (plain, order))
        return _finished(parser, model, node, replace(bare, primes=bare.primes + bare.dots - order), cursor)
    if not model.vectors:
        plain, bare = bare.plain(ticks=True), replace(bare, primes=0)
    bracket = cursor.peek()
    parts = split(bracket.items, ",", ";") if _is_call(bracket) else []
    is_applied = bool(parts) and all(len(part) == 1 or _is_state(parser, model, part) for part in parts)
    if (is_applied and plain not in parser.scope.symbols and not bare.above) or len(parts) > 1:
        arguments = parser.arguments(cursor.take())
        node = Node("applied", (name.start, cursor.end), arguments, (plain, 0))
    else:
        node = Node("name", (name.start, bare.end), (), plain)
    return _finished(parser, model, node, bare, cursor)


def _is_own_label(model: ModelNames, name: Name) -> bool:
    r"""Whether a superscript is part of a constant's name, as in \theta^I or \mu_w^p."""
    above = name.above
    if len(above) != 1 or is_transposing(above) or above[0].text == "T":
        return False
    is_letter = above[0].kind == "letter" and (above[0].text in model.processes or above[0].text.isupper())
    return above[0].kind in ("word", "prose") or (is_letter and name.stem != "e" and len(above[0].text) == 1)
