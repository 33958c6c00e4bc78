"""Parse the notation of probability: events, what is given, laws, first passages and quadratic variations."""

from collections.abc import Sequence
from dataclasses import replace

from lemmata_symbolic.core.laws import BY_SPELLING, FAMILIES
from lemmata_symbolic.latex import vocabulary as known
from lemmata_symbolic.latex.parser.conditions import parse_conditions, sides_of
from lemmata_symbolic.latex.parser.cursor import Cursor, inside
from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.latex.parser.groups import BRACKETS, split
from lemmata_symbolic.latex.parser.layout import has_relation
from lemmata_symbolic.latex.parser.names import Name, read_name, starts_name
from lemmata_symbolic.latex.parser.parser_protocol import Parser
from lemmata_symbolic.latex.parser.tokens import Token, Tokens
from lemmata_symbolic.latex.parser.tree import Node

_PROBABILITIES = ("Pbb", "Pr", "Prob")
_JOINTS = {"either": ("cup", "vee", "or"), "both": ("cap", "wedge", "and", ","), "without": ("setminus",)}
_CORRELATIONS = ("Corr", "corr", "Cor", "cor")


def _parted(items: Sequence[Token], *marks: str) -> list[Tokens]:
    comma = Token("sign", "\\\\", 0, 0)
    is_mark = [item.text in marks and item.kind in ("command", "prose", "sign") for item in items]
    return split([comma if marked else item for item, marked in zip(items, is_mark, strict=True)], comma.text)


def _function(name: str, children: Sequence[Node], items: Sequence[Token]) -> Node:
    return Node("function", (items[0].start, items[-1].end), tuple(children), name)


def event(parser: Parser, items: Sequence[Token], at: int) -> Node:
    """Parse an event into its indicator."""
    if not items:
        raise ParseError("an event is missing here", at)
    for name, marks in _JOINTS.items():
        if len(parts := _parted(items, *marks)) > 1:
            return _function(name, [event(parser, part, items[0].start) for part in parts], items)
    span = (items[0].start, items[-1].end)
    if has_relation(items):
        values = tuple(Node("number", (span[0], span[0]), value=digit) for digit in "10")
        return Node("cases", span, values, [parse_conditions(parser, items, at), []])
    if len(items) > 2 and items[-2].is_sign("^") and [t.text for t in inside(items[-1])] in (["c"], ["C"]):
        return _function("not", [event(parser, items[:-2], at)], items)
    if len(items) == 2 and items[0].is_command("bar", "overline", "neg"):
        return _function("not", [event(parser, inside(items[1]), at)], items)
    if len(items) == 1 and items[0].is_group(*BRACKETS, "{"):
        return event(parser, items[0].items, at)
    cursor = Cursor(items)
    letter = read_name(cursor, ()) if starts_name(items[0]) else None
    if letter is None or letter.above or not cursor.done:
        raise ParseError("an event is a name, or a relation such as X > 0", span[0])
    return _function("occurs", [Node("name", span, (), letter.plain())], items)


def _given(parser: Parser, items: Tokens, at: int, of_events: bool) -> list[Node]:
    found = []
    for part in split(items, ","):
        cursor = Cursor(part, at)
        name = read_name(cursor, ()) if starts_name(cursor.peek()) else None
        is_named = name and (
            name.plain() in parser.scope.events or (of_events and name.plain() not in parser.scope)
        )
        if name and cursor.done and name.stem in ("Fcal", "Fscr") and name.below:
            found.append(_function("past", [parser.expression(name.below, at)], part))
        elif is_named or has_relation(part) or len(_parted(part, "cap", "cup")) > 1:
            found.append(_function("on", [event(parser, part, at)], part))
        else:
            found.append(parser.expression(part, at))
    return found


def conditional(parser: Parser, statistic: str, bracket: Token) -> tuple[str, tuple[Node, ...]] | None:
    """Return the name and the arguments of a moment whose bracket holds a bar."""
    own, *given = _parted(bracket.items, "mid")
    if not given:
        return None
    if given[1:] or statistic not in ("E", "Var", "Cov"):
        raise ParseError("a condition after a bar is not read here", bracket.start)
    arguments = parser.arguments(bracket._replace(items=own))
    if len(arguments) != 1 + (statistic == "Cov"):
        raise ParseError(f"{statistic} takes {1 + (statistic == 'Cov')} argument(s)", bracket.start)
    return f"conditional {statistic}", (*arguments, *_given(parser, given[0], bracket.end - 1, False))


def random_name(parser: Parser, name: Name, cursor: Cursor) -> Node | None:
    """Parse a probability or a correlation."""
    bracket = cursor.peek()
    if parser.scope.habits or not bracket.is_group(*BRACKETS) or name.below or name.primes or name.mark:
        return None
    if name.stem in _CORRELATIONS and name.stem not in parser.scope:
        node = Node("function", (name.start, bracket.end), parser.arguments(cursor.take()), "correlation")
    elif name.stem in _PROBABILITIES or (name.stem in ("P", "Pbold") and _holds_event(parser, bracket.items)):
        node = probability(parser, name.start, cursor)
    else:
        return None
    return parser.raised(node, name.above, cursor.end) if name.above else node


def _holds_event(parser: Parser, items: Tokens) -> bool:
    marks = (item.is_command("mid", "cap", "cup") or item.text in parser.scope.events for item in items)
    inner = (each for item in items if item.is_group(r"\{", "(", "{") for each in item.items)
    return (
        has_relation(items)
        or any(marks)
        or any(t.kind == "relation" or t.text in parser.scope.events for t in inner)
    )


def probability(parser: Parser, start: int, cursor: Cursor) -> Node:
    bracket = cursor.take()
    own, *given = _parted(bracket.items, "mid")
    if given[1:] or not bracket.is_group(*BRACKETS):
        raise ParseError("a probability takes a bracket, with at most one bar", start)
    children = [
        event(parser, own, bracket.start),
        *(_given(parser, given[0], bracket.end, True) if given else ()),
    ]
    return Node(
        "function", (start, bracket.end), tuple(children), "conditional E" if given else "probability"
    )


def named_law(parser: Parser, items: Tokens, at: int) -> Node:
    r"""Parse N(0, 1), U[a, b], \chi^2_k or t_\nu."""
    head, bracket = (items[:-1], items[-1]) if items and items[-1].is_group("(", "[") else (items, None)
    cut = next((place for place, item in enumerate(head) if item.is_sign("_")), len(head))
    below = inside(head[cut + 1]) if head[cut + 1 :] else ()
    word = _spelled((*head[:cut], *head[cut + 2 :]))
    name = BY_SPELLING.get(word if len(word) == 1 else word.lower())
    parts = [
        part for each in (below, bracket.items if bracket else ()) if each for part in split(each, ",", ";")
    ]
    parts = parts[-2:] if name == "normal" else parts  # N_d(μ, Σ)
    if name is None or len(parts) != FAMILIES[name].arity:
        raise ParseError("this is not a distribution that is known", items[0].start if items else at)
    return _function(f"law {name}", [parser.expression(part, at) for part in parts], items)


def _spelled(items: Sequence[Token]) -> str:
    kept = (item for item in items if not item.is_command(*known.FONTS) and not item.is_sign("^", "-"))
    return "".join(_spelled(item.items) if item.items else item.text.replace("-", "") for item in kept)


def first_passage(parser: Parser, command: Token, group: Token) -> Node | None:
    r"""Parse \inf\{t \geq 0 : W_t = a\}, where the level may also be reached from one side."""
    times, *rest = _parted(group.items, ":", "mid")
    is_from_zero = [item.text for item in times[1:]] in ([], [">=", "0"], [">", "0"])
    if len(rest) != 1 or not times or times[0].kind != "letter" or not is_from_zero:
        return None
    time = Node("name", (times[0].start, times[0].end), (), times[0].text)
    if band := _band(rest[0]):
        with parser.binding(times[0].text, "limit"):
            path, low, high = (parser.expression(part, group.end) for part in band[1:])
        return Node("passage", (command.start, group.end), (path, time, low, high), band[0])
    sides, relations = sides_of(rest[0])
    if len(relations) != 1 or relations[0].text not in ("=", ">=", "<=", ">", "<"):
        raise ParseError(r"a first passage is read as \inf\{t \geq 0 : W_t = a\}", group.start)
    with parser.binding(times[0].text, "limit"):
        left, right = (parser.expression(side, group.end) for side in sides)
    return Node("passage", (command.start, group.end), (left, time, right), relations[0].text)


def _band(items: Tokens) -> tuple[str, Sequence[Token], Sequence[Token], Sequence[Token]] | None:
    r"""Return the relation, the path and the levels in X \notin (a, b), X \in \{a, b\} or X = a \text{ or } X = b."""
    if len(items) > 2 and len(levels := split(items[-1].items, ",")) == 2:
        is_outside = items[-2].text == "notin" and items[-1].is_group("(", "[")
        if is_outside or (items[-2].text == "in" and items[-1].is_group(r"\{")):
            return "outside" if is_outside else "=", items[:-2], levels[0], levels[1]
    parts = [sides_of(part) for part in _parted(items, "or")]
    if [[each.text for each in relations] for _, relations in parts] == [["="], ["="]]:
        (path, low), (other, high) = (sides for sides, _ in parts)
        return ("=", path, low, high) if _spelled(path) == _spelled(other) else None
    return None


def variation(parser: Parser, group: Token, cursor: Cursor) -> Node | None:
    """Parse ⟨X, Y⟩_t or [X]_t, where the names are those of processes."""
    parts = split(group.items, ",")
    names = [
        replace(read_name(Cursor(part), ()), above=()) for part in parts if part and starts_name(part[0])
    ]
    is_of_processes = all(f"{name.plain()}_" in parser.scope.functions for name in names)
    if not (cursor.peek().is_sign("_") and len(names) == len(parts) <= 2 and is_of_processes):
        return None
    if any(part[-1].end != name.end for part, name in zip(parts, names, strict=True)):
        return None
    cursor.take()
    time = parser.argument(cursor.script())
    return Node("variation", (group.start, cursor.end), (time,), (names[0].plain(), names[-1].plain()))
