"""Parse conditions, such as `0 ≤ t ≤ T`, `a, b > 0`, `n ∈ ℕ`, `x ∈ (0, 1]` and `i = 1, ..., n`."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from lemmata_symbolic.latex import vocabulary as known
from lemmata_symbolic.latex.parser.cursor import Cursor
from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.latex.parser.groups import split
from lemmata_symbolic.latex.parser.layout import has_relation
from lemmata_symbolic.latex.parser.names import read_name, starts_name
from lemmata_symbolic.latex.parser.parser_protocol import Parser
from lemmata_symbolic.latex.parser.tokens import Token, Tokens
from lemmata_symbolic.latex.parser.tree import Node

_LEAST = {"": None, "+": (">", "0"), "++": (">", "0"), ">0": (">", "0"), ">=0": (">=", "0"), "-": ("<", "0")}
DEFINITE = {"succ": ">", "prec": ">", "succeq": ">=", "preceq": ">="}


class Condition(NamedTuple):
    """`left relation right`. The relations "integer" and "real" have the same node on both sides."""

    left: Node
    relation: str
    right: Node


def definite(left: Node, relation: str, right: Node) -> Condition:
    """A ≻ B says that the least eigenvalue of A - B is positive."""
    pair = (left, right) if "succ" in relation else (right, left)
    end = right.span[1]
    difference = Node("function", (left.span[0], end), pair, "definite")
    return Condition(difference, DEFINITE[relation], Node("number", (end, end), value="0"))


def sides_of(items: Sequence[Token]) -> tuple[list[Tokens], list[Token]]:
    """Split a chain at its relations."""
    places = [index for index, item in enumerate(items) if item.kind == "relation"]
    sides = [tuple(items[start + 1 : end]) for start, end in pairwise([-1, *places, len(items)])]
    return sides, [items[place] for place in places]


def parse_conditions(parser: Parser, items: Sequence[Token], at: int = 0) -> list[Condition]:
    """Parse conditions that commas or 'and' join."""
    joining = known.CONDITIONALS | {"and"}
    comma = [
        t._replace(kind="sign", text=",") if t.kind == "prose" and t.text in joining else t for t in items
    ]
    parts = [part for part in split(comma, ",", ";") if part]
    if not parts:
        raise ParseError("a condition is missing here", at)
    found: list[Condition] = []
    subjects: list[Tokens] = []
    opened = False
    while parts:
        part = parts.pop(0)
        if not has_relation(part):
            subjects.append(part)
            continue
        sides, relations = sides_of(part)
        if [relation.text for relation in relations] == ["="] and _is_range(parts):
            found += _range(parser, sides, parts)
        elif (
            opened
            and [r.text[0] for r in relations] == [found[-1].relation[0]]
            and len(sides[0]) == 1
            and sides[0][0].kind == "letter"
        ):
            advice = "give each name its own chain, as in 0 < a < 1, 0 < b < 1"
            raise ParseError(f"it is not clear which bounds hold for which names: {advice}", part[0].start)
        else:
            for first in (*subjects, sides[0]):
                found += _chain(parser, [first, *sides[1:]], relations)
            subjects, opened = [], len(relations) == 1 and bool(found) and _opens(found[-1])
    if subjects and not opened:
        raise ParseError("a condition needs a relation, as in x > 0", subjects[0][0].start)
    return found + [found[-1]._replace(right=parser.expression(subject)) for subject in subjects]


def _opens(condition: Condition) -> bool:
    """Whether a condition is like the 0 < a of `0 < a, b`."""
    return condition.left.alone().kind == "number" and condition.right.alone().kind == "name"


def _chain(parser: Parser, sides: list[Tokens], relations: list[Token]) -> list[Condition]:
    found = []
    for (left, right), relation in zip(pairwise(sides), relations, strict=True):
        subject = parser.expression(left, relation.start)
        if relation.text == "in":
            found += _membership(parser, subject, right, relation.end)
        elif relation.text == "approx":
            raise ParseError("a condition cannot be approximate", relation.start)
        elif relation.text in DEFINITE and not parser.scope.habits:
            found.append(definite(subject, relation.text, parser.expression(right, relation.end)))
        elif relation.text in known.STATEMENTS:
            raise ParseError("this is not read as a condition", relation.start)
        else:
            found.append(
                Condition(subject, relation.text.lstrip(":"), parser.expression(right, relation.end))
            )
    return found


def _is_range(parts: list[Tokens]) -> bool:
    return any(len(part) == 1 and part[0].is_command("dots") for part in parts[:3])


def _range(parser: Parser, sides: list[Tokens], parts: list[Tokens]) -> list[Condition]:
    """Parse i = 1, 2, ..., n, and take its parts off the list."""
    subject, first = parser.expression(sides[0]), parser.expression(sides[1])
    listed = [sides[1]]
    while not parts[0][0].is_command("dots"):
        listed.append(parts.pop(0))
    dots = parts.pop(0)[0]
    texts = ["".join(item.text for item in part) for part in listed]
    if listed[1:] and not all(a.isdigit() and b == str(int(a) + 1) for a, b in pairwise(texts)):
        raise ParseError("a range is read only in steps of 1", dots.start)
    found = [Condition(subject, "integer", subject), Condition(subject, ">=", first)]
    if parts and not has_relation(parts[0]):
        found.append(Condition(subject, "<=", parser.expression(parts.pop(0))))
    return found


def _membership(parser: Parser, subject: Node, items: Tokens, at: int) -> list[Condition]:
    cursor = Cursor(items, at)
    first = cursor.peek()
    if len(items) == 1 and first.is_group("(", "[") and len(ends := split(first.items, ",", ";")) == 2:
        low, high = (parser.expression(end, first.start) for end in ends)
        return [
            Condition(subject, ">" if first.text == "(" else ">=", low),
            Condition(subject, "<" if first.closer == ")" else "<=", high),
        ]
    if (
        len(items) == 1
        and first.is_group(r"\{")
        and _is_range((parts := split(first.items, ","))[1:])
        and all(parts)
    ):
        rest = parts[1:]
        found = _range(parser, [parts[0], parts[0]], rest)
        if not rest:
            return [
                Condition(subject, c.relation, subject if c.relation == "integer" else c.right) for c in found
            ]
    if starts_name(first):
        name = read_name(cursor, ())
        scripts = name.mark + "".join(item.text for item in (*name.below, *name.above))
        letter = name.stem.removesuffix("bb").removesuffix("bold")
        bounds = {"": (">=", "1"), "0": (">=", "0"), "*": (">=", "1")} if letter == "N" else {}
        if cursor.done and letter in ("R", "Z", "N") and scripts in _LEAST | bounds:
            found = [Condition(subject, "real" if letter == "R" else "integer", subject)]
            if bound := (_LEAST | bounds)[scripts]:
                found.append(Condition(subject, bound[0], Node("number", (at, at), (), bound[1])))
            return found
    raise ParseError(
        r"this set is not read: use an interval, \mathbb{R}, \mathbb{Z} or \mathbb{N}", first.start
    )
