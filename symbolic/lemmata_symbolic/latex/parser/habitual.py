"""Read a document's tokens by its habits: decimal commas, words as names, and relations that are not checked."""

from collections.abc import Sequence
from dataclasses import replace

from lemmata_symbolic.core.sorts import is_counter
from lemmata_symbolic.latex import vocabulary as known
from lemmata_symbolic.latex.parser.groups import INFIX, is_infix, nest
from lemmata_symbolic.latex.parser.scope import Habits
from lemmata_symbolic.latex.parser.tokens import THIN, TIGHT, Token, Tokens

_JOINING = known.CONNECTIVES | known.CONDITIONALS | known.OTHERWISE | {"or"}
_DECIDED = ("sim", "propto", "succ", "succeq", "prec", "preceq")


def tokens_of(source: str, habits: Habits | None) -> Tokens:
    """Return the nested tokens of a formula."""
    if habits is None:
        return tuple(
            item._replace(kind="relation") if item.is_command(*_DECIDED) else item for item in nest(source)
        )
    items = nest(source, habits.decimal_comma)
    if len(items) == 2 and is_undefined(items[0]) and items[1].is_group("{") and _holds_equations(items[1]):
        items = items[1].items  # a command round a whole equation can only frame it
    return _read(items, habits, outermost=True)


def is_undefined(token: Token) -> bool:
    """Whether a command has no definition at hand. One that has, and could not be expanded, is marked so."""
    is_marked = token.text.endswith(("Unread", "Redefined"))
    return token.kind == "command" and token.text.isalpha() and not (known.is_known(token.text) or is_marked)


def _holds_equations(group: Token) -> bool:
    return any(
        item.text == "=" or (item.text in known.LAYOUTS and _holds_equations(item)) for item in group.items
    )


def _read(items: Tokens, habits: Habits, outermost: bool = False, listing: bool = False) -> Tokens:
    found: list[Token] = []
    items = _without_blanks(items)
    for place, item in enumerate(items):
        before, after = items[place - 1] if place else None, items[place + 1 : place + 2]
        is_script = before is not None and before.is_sign("_", "^")
        if item.items:
            is_list = before is not None and (
                before.is_sign("_") or before.kind in ("letter", "word", "relation")
            )
            is_list = item.kind == "group" and (is_list or item.text not in "({") and not _has_semicolon(item)
            own = replace(habits, decimal_comma=False) if before and before.is_sign("_") else habits
            inner = _read(item.items, own, outermost and item.kind == "environment", is_list)
            item = item._replace(items=inner)
        elif habits.thousands_point and item.kind == "number" and _are_thousands(item.text.split(".")):
            item = item._replace(text=item.text.replace(".", ""))
        elif outermost and item.is_command(*known.STATEMENTS) and not is_script:
            item = item._replace(kind="relation")
        elif (
            item.kind == "prose"
            and item.text not in _JOINING
            and not is_script
            and _is_operand(before, after)
        ):
            item = item._replace(kind="words")
        found.append(item)
    return _with_decimals(found, habits.decimal_comma, listing)


def _without_blanks(items: Tokens) -> Tokens:
    """Drop empty scripts and the braces round a function's name, and join thousands that a space parts."""
    kept: list[Token] = []
    for item in items:
        if item.is_group("{") and not item.items and kept and kept[-1].is_sign("_", "^"):
            kept.pop()
        elif (
            item.is_group("{")
            and len(item.items) == 1
            and item.items[0].is_command(*known.FUNCTIONS, *known.EXTREMES)
            and not (kept and kept[-1].is_sign("_", "^"))
        ):
            kept.append(item.items[0]._replace(start=item.start, end=item.end, gap=item.gap))
        elif (step := _braced_differential(item)) and not _awaits_argument(kept):
            kept += step
        elif item.is_sign("_", "^") and _ends_in_braced_letter(kept):
            kept[-1:] = *kept[-1].items, item
        elif item.is_sign("_") and kept and kept[-1].is_command("mid"):  # the bar of a restriction
            kept[-1:] = kept[-1]._replace(kind="sign", text="|"), item
        elif item.is_sign("_", "^") and _stands_on_nothing(item, kept):
            kept += Token("group", "{", item.start, item.start, closer="}"), item
        elif item.kind == "number" and item.gap == THIN and _ends_in_thousands(kept, item):
            kept[-1] = kept[-1]._replace(text=kept[-1].text + item.text, end=item.end)
        else:
            kept.append(item)
    return tuple(kept)


def _ends_in_braced_letter(before: Sequence[Token]) -> bool:
    r"""Whether the last token is as {\mathbb{E}} is, and nothing's argument."""
    items = before[-1].items if before and before[-1].is_group("{") else ()
    return len(items) == 2 and items[0].is_command("mathbb") and not _awaits_argument(before[:-1])


def _awaits_argument(before: Sequence[Token]) -> bool:
    """Whether braces that come next may be a script, or an argument of a command."""
    commands = (each for each in before[-2:] if each.kind == "command" and each.text != "d")
    is_taken = any(each.text not in known.FUNCTIONS for each in commands)
    return is_taken or any(each.is_sign("_", "^") for each in before[-1:])


def _braced_differential(item: Token) -> Tokens:
    r"""Return the tokens of {\mathrm{d}t}, without its braces."""
    while item.is_group("{") and len(item.items) == 1 and item.items[0].is_group("{"):
        item = item.items[0]
    is_step = item.is_group("{") and 0 < len(item.items) < 3 and item.items[0].is_command("d")
    return item.items if is_step else ()


def _stands_on_nothing(mark: Token, before: Sequence[Token]) -> bool:
    """Whether a script follows a space or an operator, and so belongs to the name after it."""
    if before and before[-1].kind == "relation" and before[-1].end == mark.start:
        return False  # as in ≤_{st}
    if not before or is_infix(before[-1]):
        return not (before and before[-1].is_sign("*")) and not (
            len(before) > 1 and before[-2].is_sign("^", "_")
        )
    return (
        mark.text == "_" and mark.gap >= THIN and before[-1].kind != "command" and not before[-1].is_sign("|")
    )


def _ends_in_thousands(before: Sequence[Token], number: Token) -> bool:
    """Whether a number is the next three digits of the one before it, which is no script."""
    is_script = len(before) > 1 and (before[-2].is_sign("^", "_") or before[-2].is_command("frac"))
    return bool(before) and before[-1].text.isdigit() and _are_thousands(["1", number.text]) and not is_script


def _has_semicolon(group: Token) -> bool:
    return any(item.is_sign(";") for item in group.items)


def _is_operand(before: Token | None, after: Sequence[Token]) -> bool:
    r"""Whether words stand where a name would, as in \text{net profit} = a - b."""
    return (before is not None and is_infix(before)) or (
        (before is None or before.is_sign("&", "\\\\"))
        and any(item.kind == "relation" or item.is_sign(*INFIX, "_", "^", "&") for item in after)
    )


def _with_decimals(items: list[Token], decimal_comma: bool, listing: bool) -> Tokens:
    """Join the digits round a comma, unless they may be two items of a list."""
    found: list[Token] = []
    place = 0
    while place < len(items):
        end = place + 1
        while items[place].text.isdigit() and _continues(items[end : end + 2]):
            end += 2
        parts = [item.text for item in items[place:end:2]]
        goes_on = any(item.is_command("dots") for item in items[end : end + 2])
        counts = place > 1 and is_counter(items[place - 2].text) and items[place - 1].text == "="
        is_listed = goes_on or ((listing or counts) and not _is_computed(items, place, end))
        if (
            len(parts) == 2
            and decimal_comma
            and "." not in parts[1]
            and (parts[1][:1] == "0" != parts[1] or not is_listed)
        ):
            found.append(items[place]._replace(text=".".join(parts), end=items[end - 1].end))
        elif len(parts) > 1 and not is_listed and _are_thousands(parts):
            found.append(items[place]._replace(text="".join(parts), end=items[end - 1].end))
        else:
            found += items[place:end]
        place = end
    return tuple(found)


def _is_computed(items: Sequence[Token], start: int, end: int) -> bool:
    """Whether an operator stands beside a number, as in (1 + 0,5), where in (-1,1) it is only a sign."""
    return (start > 1 and items[start - 1].is_sign(*INFIX)) or any(
        item.is_sign(*INFIX) or item.is_command("%") for item in items[end : end + 1]
    )


def _continues(pair: Sequence[Token]) -> bool:
    return (
        len(pair) == 2
        and (pair[0].is_sign(",") or [item.text for item in pair[0].items] == [","])
        and pair[1].kind == "number"
        and pair[1].gap == TIGHT
        and pair[0].gap < THIN
    )


def _are_thousands(parts: Sequence[str]) -> bool:
    first, *others = parts
    return (
        len(first) <= 3 and first[:1] not in "0" and all(len(part.partition(".")[0]) == 3 for part in others)
    )
