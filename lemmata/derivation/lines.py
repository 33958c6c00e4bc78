"""A document as the follower takes it: its formulas in order, each with what the words around it suggest."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from lemmata.documents.displays import INLINE, Display, Part, Prose
from lemmata.documents.rows import RELATION
from lemmata.inference import cues
from lemmata.inference.cues import Cues
from lemmata.inference.formulas import Formulas
from lemmata.inference.given import Given
from lemmata.inference.items import source_of

GIVEN_ROLES = (
    "dynamics",
    "start value",
    "correlation",
    "objective",
    "minimize",
    "maximize",
    "definition",
    "ansatz",
)
_STEP = re.compile(r"(?<![a-zA-Z\\])(?:d|\\(?:math|text)[a-z]*\s*\{\s*d\s*\}|\{\\rm d\})\s*\{?[tsuWBZz]")
_OTHER_STEP = re.compile(r"\\dot|'\s*\(t\)\s*&?=|[_(]\{?\s*[a-z]\s*\+\s*1\s*[})]\s*&?=")
_AIM = re.compile(r"\\(?:sup|inf|max|min)(?![a-z])\s*(?:\\limits\s*)?_|(?:max|min)imi[sz]e")
_CORRELATION = re.compile(r"\s*(\\(?:var)?rho(?:_\w|_\{[^{}]*\})?)\s*(?:$|\\in)")


@dataclass(frozen=True)
class Line:
    """A formula. `label` is how it is cited, and `display` counts the displays before it.

    `sense` is 1 where the words ask for a minimum, and -1 for a maximum. An audit says what each line is
    `stated` as, and may give its `role`; a scan infers both.
    """

    latex: str
    label: str
    display: int = 0
    place: int | None = None  # among the formulas of a scanned document
    is_inline: bool = False
    cues: Cues = field(default_factory=Cues)
    explains: bool = False  # it stands in the "where" of the display above
    is_case: bool = False  # it stands in prose as one case among others
    sense: int = 0
    has_jumps: bool = False  # the words near it speak of jumps, beside a Brownian motion
    has_arrays: bool = False  # its own sentence speaks of vectors or matrices
    section: tuple[int, ...] = ()
    stated: Literal["given", "claim", None] = None
    role: str | None = None
    words: str = field(default="", compare=False)  # the prose before it, with its formulas in dollar signs


def lines_of(displays: Sequence[Display], given: Given) -> list[Line]:
    """Return the formulas that may bear on a model, or none if the document prints no dynamics."""
    texts = [text for each in displays for text in (each.text.latex, *each.before.formulas)]
    has_aim = any(_AIM.search(text) for text in (*texts, *(each.before.words for each in displays)))
    if not any(_STEP.search(text) or (has_aim and _OTHER_STEP.search(text)) for text in texts):
        return []
    formulas = Formulas(displays, given)
    lines = [Line(text, f"${text}$", -1, is_inline=True, stated="given") for text in given.texts]
    explains = False
    for index, prose in enumerate(formulas.proses):
        words, spoken = prose.words, spelled(prose)
        explains = bool(index) and (cues.explains(words) or (explains and cues.goes_on(words)))
        lines += _inline(formulas, index, explains)
        explains &= "." not in words
        for display in displays[index : index + 1]:
            for place, equation in zip(formulas.places(index), display.equations, strict=True):
                around = f"{words[-400:]} {display.after.words[:400]}"
                own = replace(formulas.cues[index], rough=cues.is_rough(around))
                if not display.problem:
                    text, sense = formulas.texts[place], cues.sense_of(words)
                    lines.append(
                        Line(
                            text,
                            source_of(equation),
                            index,
                            place,
                            False,
                            own,
                            explains,
                            sense=sense,
                            section=_section(display.within),
                            has_arrays=cues.has_arrays(display),
                            has_jumps=cues.has_jumps(around),
                            words=spoken,
                        )
                    )
    return lines


def spelled(prose: Prose) -> str:
    """Return prose with its formulas back in it."""
    return INLINE.sub(lambda mark: f"${''.join(prose.formulas[int(mark[1]) :][:1])}$", prose.words)


def _inline(formulas: Formulas, index: int, explains: bool) -> Iterator[Line]:
    prose = formulas.proses[index]
    for mark in INLINE.finditer(prose.words):
        for latex in prose.formulas[int(mark[1]) :][:1]:
            before = prose.words[max(0, mark.start() - 200) : mark.start()]
            section = _section(prose.within[int(mark[1])])
            line = Line(
                latex,
                f"${latex}$",
                index,
                is_inline=True,
                cues=Cues(
                    posed=cues.introduces(before),
                    rough=cues.has_jumps(prose.words[max(0, mark.start() - 400) : mark.end() + 400]),
                ),
                explains=explains and not re.search(r"\.\s", prose.words[: mark.start()]),
                section=section,
                is_case=cues.is_hypothetical(before),
                sense=cues.sense_of(before.rpartition("$")[2][-60:]),
            )
            if (letter := _CORRELATION.match(latex)) and cues.correlates(
                before + prose.words[mark.end() :][:40]
            ):
                yield Line(letter[1], line.label, index, is_inline=True, section=section, role="correlation")
            elif line.sense or re.search(rf"{RELATION}|\\(?:sup|inf|max|min)", latex):
                yield line


def _section(within: Sequence[Part]) -> tuple[int, ...]:
    return tuple(part.serial for part in within if part.kind in ("chapter", "section", "subsection"))
