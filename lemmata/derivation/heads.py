"""The names that a formula defines, told from its text before it is read."""

import re
from functools import lru_cache

from lemmata_symbolic.latex.parser.model_letters import uses
from lemmata_symbolic.latex.parser.model_names import untimed
from lemmata_symbolic.latex.vocabulary import STATISTICS

_BEFORE_A_HEAD = re.compile(r"(?:^|[,;&]|\\q?quad|\\\\|\\text\w*\s*\{[^{}]*\}|\\begin\{\w+\})[\s&]*$")
_AFTER_A_HEAD = re.compile(r"\s*(?:\^\{?2\}?)?[\s&]*(?::\s*=|=|\\equiv|\\coloneqq|\\triangleq)")


@lru_cache(maxsize=4096)
def heads_of(latex: str) -> set[str]:
    """Return the names that the equations of a formula may define."""
    found = set()
    for use in uses(latex):
        end = use.following.end if use.arguments else use.name.end
        is_general = not any(item.text in ("T", "0") for part in use.arguments[:1] for item in part)
        if (
            use.name.stem in STATISTICS
            or use.name.primes
            or use.name.dots
            or (len(use.arguments) == 1 and len(use.arguments[0]) > 3)
        ):
            continue
        if is_general and _AFTER_A_HEAD.match(latex, end) and _BEFORE_A_HEAD.search(latex[: use.name.start]):
            found |= {use.name.plain(), untimed(use.name, "t")[0].plain()}
    return found
