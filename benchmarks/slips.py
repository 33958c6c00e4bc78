"""Plant slips in the links that a scan proves, and judge each link again as the document would then print it."""

import random
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from lemmata.documents.loader import load
from lemmata.findings.finding import Finding
from lemmata.findings.result import Result

_LETTER = (
    r"(?<![\\a-zA-Z_])(?<!_\{)[a-cf-zA-DF-Z](?![a-zA-Z_(']|\\left|\^\{?\*)"
    r"|\\(?:lambda|sigma|mu|tau|alpha|delta)(?![a-z_(])"
)
# A letter under an accent or in a font is part of a name, and a raised T transposes.
_NAMING = re.compile(
    r"\\(?:bar|hat|tilde|math[a-z]+|text[a-z]*|operatorname)\s*\{[^{}]*\}|\^\{?T\}?|\\(?:begin|end)\{\w+\}"
)
# Each kind of slip: what it looks for in the right side of a link, and what it leaves there.
KINDS = {
    "sign": (r"(?<!_\{.)[-+]", lambda found, _: "-" if found == "+" else "+"),
    "number": (r"(?<![_\d.])(?<!_\{)\d+(?![\d.])", lambda found, _: str(int(found) + 1)),
    "letter": (_LETTER, lambda _, letter: letter + " "),
    "exponent dropped": (r"\^(?:2|\{2\})", lambda *_: " "),
    "factor added": (rf"(?<![\^])(?:{_LETTER})", lambda found, _: f" 2 {found}"),
    "term dropped": (r"[-+]\s*(?:\d+|\\?[a-zA-Z]+|\s)+(?=[-+)}]|\\right|$)", lambda *_: " "),
}


def slips_in(finding: Finding, chance: random.Random) -> Iterator[tuple[str, str]]:
    """Yield a slip of each kind that a link allows: its kind, and the link as it then reads."""
    left, sign, right = finding.printed.partition(" = ")
    return ((kind, left + sign + text) for kind, text in slipped(right, finding.printed, chance))


def slipped(right: str, whole: str, chance: random.Random) -> Iterator[tuple[str, str]]:
    """Yield a part of a formula with a slip of each kind. A letter is changed for another of the whole."""
    hidden = [
        found.span()
        for found in re.finditer(r"\}_\{.*?\}\}|\\frac\{\s*(?:d|\\partial).*?\}\{.*?\}|d\}?\s?[a-z]\b", right)
    ]
    hidden += [found.span() for found in _NAMING.finditer(right)]
    letters = sorted(set(re.findall(_LETTER, _NAMING.sub(" ", whole))))
    for kind, (pattern, change) in KINDS.items():
        sites = [
            found
            for found in re.finditer(pattern, right)
            if not any(a <= found.start() < b for a, b in hidden)
        ]
        if sites and letters:
            site = chance.choice(sites)
            other = chance.choice([letter for letter in letters if letter != site[0]] or ["q"])
            text = right[: site.start()] + change(site[0], other) + right[site.end() :]
            if not re.search(r"\^\{\s*\}", text):
                yield kind, text


def planted(path: str, place: int, slip: str) -> str | None:
    """Return the verdict on a link once the document prints it with a slip, or None if that is no slip."""
    from lemmata.inference.plan import each_item
    from lemmata.inference.screen.floats import agreement
    from lemmata.inference.screen.substitution import Substitution
    from lemmata.scanner.policy.verdict import verdict_on

    contents, items = _planned(path)
    item = items[place]
    old, new = (text.partition(" = ")[2] for text in (item.finding.printed, slip))
    loose = r"(?:\s|&|\\\\)*".join(re.escape(character) for character in old if not character.isspace())
    text = item.equation.text
    sites = [
        found for found in re.finditer(loose, text.latex) if text.line_at(found.start()) == item.finding.line
    ]
    if not sites:
        return None
    equation = replace(item.equation, text=text.replaced(*sites[-1].span(), new))
    displays = [
        replace(
            display,
            equations=tuple(equation if each is item.equation else each for each in display.equations),
        )
        for display in contents.displays
    ]
    found = islice(each_item(replace(contents, displays=tuple(displays)), path), place, None)
    if (changed := next(found, None)) is None:
        return None
    if changed.case is None:
        return None
    sides = map(Substitution(), (changed.case.link.right.expr, item.case.link.right.expr))
    if agreement(*sides) == "always":
        return None
    finding = verdict_on(changed.case, changed.finding)
    # A general solution with a constant's sign or size changed is still a solution.
    return None if finding.reason.startswith("It satisfies") else finding.verdict


_PLANS: dict[str, tuple] = {}


def _planned(path: str) -> tuple:
    from lemmata.inference.plan import plan

    if path not in _PLANS:
        contents = load(Path(path))
        _PLANS[path] = contents, plan(contents, path)
    return _PLANS[path]


def seeded_slips(results: list[Result], count: int, seed: int = 0) -> list[tuple[str, int, str, str]]:
    chance = random.Random(seed)
    slips = [
        (result.target, place, kind, slip)
        for result in results
        for place, finding in enumerate(result.findings)
        if finding.verdict == "proved" and " = " in finding.printed
        for kind, slip in slips_in(finding, chance)
    ]
    return sorted(chance.sample(slips, min(count, len(slips))))
