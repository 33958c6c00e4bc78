"""Parse a whole display into trees: its chains, and the conditions printed beside them."""

from dataclasses import dataclass, field
from itertools import pairwise

from lemmata_symbolic.core.statement import Span
from lemmata_symbolic.latex import vocabulary as known
from lemmata_symbolic.latex.parser.conditions import DEFINITE, Condition, definite, parse_conditions, sides_of
from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.latex.parser.events import named_law
from lemmata_symbolic.latex.parser.grammar import Parser
from lemmata_symbolic.latex.parser.habitual import tokens_of
from lemmata_symbolic.latex.parser.layout import Piece, has_relation, pieces
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.latex.parser.tokens import Token, Tokens
from lemmata_symbolic.latex.parser.tree import Node

_APART = "this stands apart from the rest, and has no relation sign"


@dataclass
class Draft:
    """A chain before it is built. A side that could not be parsed is held as its error."""

    sides: list[Node | ParseError]
    spans: list[Span]
    relations: list[str] = field(default_factory=list)
    when: list[Condition] = field(default_factory=list)
    doubt: ParseError | None = None  # prose or an implication beside it, which may qualify it
    is_apart: bool = False  # as of a `Piece`


def drafts(source: str, scope: Scope) -> list[Draft]:
    """Return the chains of a display. Only a fault of layout is raised."""
    parts = pieces(tokens_of(source, scope.habits), source, captions=bool(scope.habits))
    if parts and parts[0].role == "implication":
        parts = parts[1:]
    arrows = [place for place, part in enumerate(parts) if part.role == "implication"]
    if arrows and not scope.habits and (implied := _implications(parts, arrows, scope)):
        return implied
    return _drafts(parts, scope)


def _implications(parts: list[Piece], arrows: list[int], scope: Scope) -> list[Draft]:
    """Each statement is claimed wherever the one before it holds, and with ⇔, that one wherever it does."""
    blocks = [parts[start + 1 : end] for start, end in pairwise([-1, *arrows, len(parts)])]
    if not all(block and all(has_relation(part.items) or part.listed for part in block) for block in blocks):
        return []
    found = []
    for place, pair in zip(arrows, pairwise(blocks), strict=True):
        arrow = parts[place].items[0].text
        for premise, conclusion in [pair] * (arrow != "Leftarrow") + [pair[::-1]] * (arrow != "Rightarrow"):
            claimed = [_drafts([part._replace(role="formula")], scope)[0] for part in conclusion]
            _attach(claimed, premise, scope)
            found += claimed
    return found


def _drafts(parts: list[Piece], scope: Scope) -> list[Draft]:
    found: list[Draft] = []
    unconditioned, doubt = 0, None
    while parts:
        if parts[0].role in ("prose", "implication"):
            doubt = _doubt(parts.pop(0))
            for draft in found[-1:]:
                draft.doubt = draft.doubt or doubt
            doubt = doubt if not found or "implic" in doubt.reason else None
        elif found and (count := _conditions_ahead(parts, found[-1])):
            _attach(found[unconditioned:] or found[-1:], parts[:count], scope)
            parts, unconditioned = parts[count:], len(found)
        else:
            count = next((i for i, part in enumerate(parts) if not _is_subject(part)), 0) + 1
            sides, relations = sides_of(parts[count - 1].items)
            if parts[0].role == "condition" and not scope.habits:
                raise ParseError(
                    "a condition must follow the formula that it qualifies", parts[0].items[0].start
                )
            for first in (*(part.items for part in parts[: count - 1]), sides[0]):
                if not (scope.habits and relations and len(first) == 1 and first[0].is_command("dots")):
                    found.append(_draft([first, *sides[1:]], relations, scope))
                    found[-1].doubt, found[-1].is_apart = doubt, parts[0].is_apart
            parts, doubt = parts[count:], None
    if not found:
        raise doubt or ParseError("there is no formula here")
    if len(found) > 1 and (lone := [draft for draft in found if not draft.relations]):
        if scope.habits:
            return _without_lone(found)
        raise ParseError(_APART, lone[0].spans[0][0])
    return found


def _without_lone(found: list[Draft]) -> list[Draft]:
    """What has no relation may qualify its neighbours. Unless punctuation parts them, it may be part of a side."""
    for place, draft in enumerate(found):
        error = ParseError(_APART, draft.spans[0][0])
        for other in found[max(0, place - 1) : place + 2] if not draft.relations else ():
            other.doubt = other.doubt or error
            is_before = other.spans[0] < draft.spans[0]
            if other is not draft and not (draft if is_before else other).is_apart:
                other.sides[-is_before] = error
    return [draft for draft in found if draft.relations] or found[:1]


def _doubt(piece: Piece) -> ParseError:
    if piece.role == "implication":
        return ParseError(
            "an implication is not read: state its premise as an assumption", piece.items[0].start
        )
    return ParseError("these words may qualify the formula, and are not read", piece.items[0].start)


def _is_subject(piece: Piece) -> bool:
    """Whether a piece is the a of `a, b > 0`."""
    return piece.listed and not has_relation(piece.items) and piece.items[0].kind != "number"


def _conditions_ahead(parts: list[Piece], previous: Draft) -> int:
    """Count the pieces that are conditions: by a word before them, or as bounds that follow a formula."""
    count = 0
    for index, part in enumerate(parts):
        if part.role in ("prose", "implication"):
            break
        texts = [item.text for item in part.items if item.kind == "relation"]
        ranges = any(
            item.is_command("dots") for later in parts[index : index + 4] for item in later.items[:1]
        )
        bounds = (
            texts
            and "=" not in texts
            and ":=" not in texts
            and not known.STATEMENTS.keys() & texts
            and _is_bound(part.items)
            and not _is_simple(previous)
        )
        if (
            part.role == "condition"
            or ("in" in texts and "=" not in texts[:1])
            or bounds
            or (ranges and len(part.items) <= 3)
            or (count and not texts and parts[index - 1].items[0].is_command("dots"))
        ):
            count = index + 1
        elif not _is_subject(part):
            break
    return count


def _is_bound(items: Tokens) -> bool:
    """Whether a chain only compares names and numbers, as 0 < t < T does."""
    return all(item.kind != "group" or item.text == "{" for item in items) and all(
        sum(item.kind in ("letter", "number") for item in side) <= 3
        and not any(i.is_sign("^", "'") for i in side)
        for side in sides_of(items)[0]
    )


def _is_simple(draft: Draft) -> bool:
    leaves = (isinstance(side, Node) and side.alone().kind in ("name", "number") for side in draft.sides)
    return all(leaves) and "=" not in draft.relations


def _attach(targets: list[Draft], parts: list[Piece], scope: Scope) -> None:
    comma = Token("sign", ",", 0, 0)
    stated = [part for part in parts if has_relation(part.items)]
    try:  # A bare "for all x" narrows nothing.
        items = [item for part in parts for item in (*part.items, comma)]
        bare = not stated and all(len(part.items) == 1 and part.items[0].kind == "letter" for part in parts)
        conditions = [] if bare else parse_conditions(Parser(scope), items)
    except ParseError as error:
        for draft in targets:
            draft.doubt = draft.doubt or error
    else:
        for draft in targets:
            draft.when += conditions


def _draft(sides: list[Tokens], relations: list[Token], scope: Scope) -> Draft:
    places = [relations[0].start if relations else 0, *(relation.end for relation in relations)]
    draft = Draft([], [], [relation.text for relation in relations])
    for side, at in zip(sides, places, strict=True):
        draft.spans.append((side[0].start, side[-1].end) if side else (at, at))
        try:
            is_law = not scope.habits and draft.sides and relations[len(draft.sides) - 1].text == "sim"
            draft.sides.append(
                named_law(Parser(scope), side, at) if is_law else Parser(scope).expression(side, at)
            )
        except ParseError as error:
            draft.sides.append(error)
    for place, relation in enumerate(relations):
        if relation.text == "in" and not scope.habits:
            draft.sides[place + 1] = ParseError(
                "membership of a set is read only as a condition", relation.start
            )
        elif relation.text in DEFINITE and not scope.habits:
            left, right = draft.sides[place : place + 2]
            if relations[1:]:
                draft.sides[place + 1] = ParseError(
                    "an order between matrices is read only by itself", relation.start
                )
            elif isinstance(left, Node) and isinstance(right, Node):
                order = definite(left, relation.text, right)
                draft.sides, draft.relations = [order.left, order.right], [order.relation]
    return draft
