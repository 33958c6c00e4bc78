"""Find the problems that a document states: each objective, with the dynamics and the facts that go with it."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from sympy import Tuple

from lemmata.derivation.heads import heads_of
from lemmata.derivation.lines import Line, lines_of
from lemmata.derivation.outcomes import cite
from lemmata.derivation.solved import wording
from lemmata.documents.document import plain
from lemmata.documents.loader import load
from lemmata.documents.rows import outermost
from lemmata.inference.given import Given
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.latex.parser.model_letters import is_brownian, process_name, uses
from lemmata_symbolic.latex.parser.model_names import untimed
from lemmata_symbolic.models.hjb import HJB
from lemmata_symbolic.models.printed.dynamics import Printed, motion_in, recursion_in
from lemmata_symbolic.models.printed.facts import first_time_in, is_condition, is_fact, shock_names, stem
from lemmata_symbolic.models.printed.heading import Heading, heading_of
from lemmata_symbolic.models.printed.problem import read_stated
from lemmata_symbolic.models.printed.spelling import CHANCE, as_differential, finite_sets, plainly, statements
from lemmata_symbolic.models.regulator import MatrixProblem

NEAR = 4  # displays after an objective that may still state its model
_MEAN = re.compile(rf"(?<![A-Za-z\\])E(?![a-z])|{CHANCE}\s*(?:_\S+?)?[(\[]")
_AIM = re.compile(r"(\\text\s*\{\s*[Mm](?:ax|in)imi[sz]e\s*\})(?:[\s&]|\\q?quad)+")
_SUBJECT = re.compile(
    r"\\(?:text|mathrm|mbox|textrm)\s*\{\s*(?:s\.\s?t\.|subject to|where|with|and)\s*:?\s*\}"
)


@dataclass(frozen=True)
class Piece:
    """One statement of a line, which is the `index`-th of the document."""

    latex: str
    line: Line
    index: int


@dataclass(frozen=True)
class Stated:
    """A problem, read from `pieces`. Its results may stand in the lines from `first` on, and before `last`.

    It `is_whole` if every display of its statement was understood, and the words add nothing to it. A `doubt`
    says why it may be another problem than the author's. Where the words leave open whether a mean-variance
    choice commits, `other` is the problem under the other notion.
    """

    problem: HJB
    printed: Printed
    objective: Piece
    pieces: tuple[Piece, ...]
    first: int
    last: int
    is_whole: bool
    doubt: str
    has_a_ban: bool = False
    other: HJB | None = None

    @property
    def labels(self) -> tuple[str, ...]:
        lines = [piece.line for piece in (*self.pieces, self.objective) if not piece.line.is_inline]
        return tuple(dict.fromkeys(line.label for line in sorted(lines, key=lambda line: line.display)))


class Statements:
    """`failures` say why an objective gave no problem."""

    def __init__(
        self, lines: Sequence[Line], assume: Sequence[Any] = (), controls: Sequence[str] = ()
    ) -> None:
        self.lines, self.assume, self.controls = lines, assume, controls
        self.pieces = [
            Piece(text, line, k) for k, line in enumerate(lines) if not line.is_case for text in _parts(line)
        ]
        self.motions = {piece: state for piece in self.pieces if (state := _state_of(piece.latex))}
        self.failures: list[str] = []

    def __iter__(self) -> Iterator[Stated]:
        objectives = [*self._objectives()] if self.motions else []
        found: list[Stated] = []
        for piece in objectives:
            try:
                stated = self._stated(piece, [each.index for each in objectives])
            except (InputError, OutOfReach) as error:
                self.failures.append(f"{cite(piece.line.label)}: {getattr(error, 'reason', None) or error}")
                continue
            chosen = {u.name for each in found for u in each.problem.criterion.controls}
            if not stated.problem.sense and any(chosen & _letters(each.latex) for each in stated.pieces):
                continue  # a moment under a policy, which is a result of the problem before it
            if not (
                found
                and found[-1].problem.parts == stated.problem.parts
                and found[-1].problem.constraints == stated.problem.constraints
            ):
                found.append(stated)
        for place, stated in enumerate(found):
            ends = (
                each.objective.index
                for each in found[place + 1 :]
                if each.problem.sense or not stated.problem.sense
            )
            moved = (
                each.index
                for each, _ in self.motions.items()
                if each.index > stated.first and self._is_new(each, stated)
            )
            yield replace(stated, last=min([*ends, *moved, len(self.lines)]))

    def _is_new(self, motion: Piece, stated: Stated) -> bool:
        """Whether it gives a state other dynamics, with a control in them, so that another model begins."""
        controls = {u.name for u in stated.problem.criterion.controls}
        is_own = self.motions[motion] in {x.name for x in stated.problem.sde.states}
        return (
            is_own
            and (not controls or bool(controls & _letters(motion.latex)))
            and all(motion.latex != each.latex for each in stated.pieces)
        )

    def _objectives(self) -> Iterator[Piece]:
        """A function that is defined as a mean, and then optimised, is put in its place."""
        means: dict[str, Piece] = {}
        found: list[Piece] = []
        for piece in self.pieces:
            heading = heading_of(piece.latex)
            if not heading.body:
                continue
            body = next(iter(_sides(heading.body)))
            call = re.fullmatch(r"(\\?[A-Za-z]+)(?:\s*[_^]\s*(?:\{[^{}]*\}|\\?\w+))*\s*(?:\(.*\))?", body)
            lead = plainly(piece.latex).partition(heading.body)[0]
            if call and heading.levels and (mean := means.get(call[1].lstrip("\\"))):
                found = [each for each in found if each.index != mean.index]
                found.append(replace(piece, latex=lead + heading_of(mean.latex).body))
            elif _is_objective(heading, body, piece.line.sense) and not (
                is_fact(piece.latex) or piece in self.motions
            ):
                found.append(replace(piece, latex=lead + body))
                means |= {heading.name: found[-1]} if heading.name and not heading.levels else {}
        return iter(found)

    def _stated(self, objective: Piece, starts: Sequence[int]) -> Stated:
        heading, line = heading_of(objective.latex), objective.line
        first = self._first_result(
            objective, heading, min((k for k in starts if k > objective.index), default=len(self.lines))
        )
        motions, before = self._dynamics(heading, first), self._before(objective, first)
        since = min(each.line.display for each in (*motions.values(), objective))
        words = " ".join(
            dict.fromkeys(each.words for each in self.lines[: first + 1] if each.display >= since)
        )
        kept = self._model(objective, heading, motions, before, words)
        reserved = {
            name for each in before if not _bounds_a_state(each, motions) for name in _letters(each.latex)
        }
        texts, commits = [each.latex for each in kept], wording.commits(words)
        read = partial(
            read_stated,
            texts,
            objective.latex,
            self.assume,
            self.controls,
            sense=line.sense,
            reserved=reserved,
        )
        problem, printed = read(commits=commits)
        is_open = commits is None and problem.criterion.variance != 0
        other = read(commits=not problem.criterion.commits)[0] if is_open else None
        unread = [
            each
            for each in before
            if each not in kept
            and each.line.display >= since
            and not each.line.is_inline
            and not (heads_of(each.latex) or first_time_in(each.latex) or _is_a_start(each, motions))
            and each not in self.motions
        ]
        unsaid = wording.features(words) - _features(problem, printed)
        is_scalar = isinstance(problem, MatrixProblem) or bool(printed.facts.matrices) or not line.has_arrays
        own = {each.name for each in (*problem.sde.states, *problem.criterion.controls)}
        doubts = [
            f"the words speak of {name}, and no formula that was read does"
            for name in sorted(unsaid - {"constraints"})
        ]
        doubts += [
            f"{cite(each.line.label)} was not understood" for each in unread if own & _letters(each.latex)
        ]
        doubts += ["its letters may be vectors"] * (not is_scalar)
        is_whole = not (unread or unsaid or doubts)
        return Stated(
            problem,
            printed,
            objective,
            tuple(kept),
            first,
            len(self.lines),
            is_whole,
            next(iter(doubts), ""),
            "a ban" in unsaid,
            other,
        )

    def _dynamics(self, heading: Heading, first: int) -> dict[str, Piece]:
        """Return the latest equation of each state. One with a control in it gives way only to another such."""
        motions: dict[str, Piece] = {}
        for piece, state in self.motions.items():
            is_steered = {*heading.controls} & _letters(piece.latex) or state not in motions
            if piece.index < first and (
                is_steered or not {*heading.controls} & _letters(motions[state].latex)
            ):
                motions[state] = piece
        if not motions:
            raise InputError("no dynamics stand before its results")
        return motions

    def _before(self, objective: Piece, first: int) -> list[Piece]:
        return [
            piece
            for piece in self.pieces
            if (piece.index < first and piece.index != objective.index)
            or (
                piece.index == objective.index
                and piece.latex not in objective.latex
                and not heading_of(piece.latex).levels
                and not _is_objective(heading_of(piece.latex), piece.latex)
            )
        ]

    def _model(
        self, objective: Piece, heading: Heading, motions: dict[str, Piece], before: list[Piece], words: str
    ) -> list[Piece]:
        """Return the dynamics, with each fact and definition of theirs that can be read."""
        said = [
            Piece(text, replace(objective.line, is_inline=True), objective.index)
            for text in wording.facts_in(words)
        ]
        facts = [
            each for each in (*before, *said) if each not in self.motions and _is_of_the_model(each, motions)
        ]
        is_stopped = any(name.startswith("tau") for name in heading.controls)
        facts = [each for each in facts if not (is_stopped and first_time_in(each.latex))]
        shocks = {stem(name) for each in (*motions.values(), objective) for name in _letters(each.latex)}
        facts = [each for each in facts if _is_of(shock_names(each.latex), shocks - {*motions})]
        facts += self._correlation(before, motions) + _definitions(
            before,
            [*motions.values(), objective, *(each for each in facts if not is_condition(each.latex))],
            {*motions, *heading.controls, heading.name},
        )
        kept = [*motions.values()]
        for piece in facts:
            with suppress(InputError, OutOfReach):
                Printed([each.latex for each in (*motions.values(), piece)], controls=heading.controls)
                kept.append(piece)
        return kept

    def _first_result(self, objective: Piece, heading: Heading, limit: int) -> int:
        """Return the line at which the statement ends: the first that says something of the value or a control."""
        own = {heading.name or "V", *heading.controls} - {"tau"}
        reach = objective.line.display + NEAR
        for piece in self.pieces:
            is_aside = piece.line.is_inline or (piece.line.explains and not piece.latex.endswith("= 0"))
            if objective.index < piece.index < limit and not is_aside:
                is_model = (
                    piece in self.motions
                    or is_fact(piece.latex)
                    or is_condition(piece.latex)
                    or finite_sets(piece.latex)[1]
                )
                is_result = not is_model and (
                    own & _letters(piece.latex) or any(k.index < piece.index for k in self.motions)
                )
                is_result = is_result or ("tau" in heading.controls and bool(first_time_in(piece.latex)))
                if is_result or piece.line.display > reach:
                    return piece.index
        return limit

    def _correlation(self, before: Sequence[Piece], motions: dict[str, Piece]) -> list[Piece]:
        """Give a correlation that the words name to the only two noises."""
        drivers = {w for each in motions.values() if (found := motion_in(each.latex)) for w in found.drivers}
        noises = sorted(w for w in drivers - motions.keys() if is_brownian(w))
        spent = {name for each in motions.values() for name in _letters(each.latex)}
        named = [
            each for each in before if each.line.role == "correlation" and not _letters(each.latex) & spent
        ]
        product = " ".join(f"d{w}" for w in noises)
        return [replace(each, latex=f"{product} = {each.latex} dt") for each in named[:1] if len(noises) == 2]


def _parts(line: Line) -> list[str]:
    text = _SUBJECT.sub(r" \\qquad ", _AIM.sub(r"\1 ", plain(line.latex)))
    rest, sets = finite_sets(text)
    listed = [
        rf"{latex} \in \{{{', '.join(map(str, labels))}\}}" for latex, labels in sets.values() if latex != "t"
    ]
    return [*statements([rest]), *listed]


def _sides(latex: str) -> list[str]:
    cuts = [each.start() for each in outermost(latex, brackets=True) if each[0] == "="]
    return [
        latex[start + 1 : end].strip() for start, end in zip([-1, *cuts], [*cuts, len(latex)], strict=True)
    ]


def _state_of(latex: str) -> str | None:
    text = as_differential(plainly(latex))
    if step := recursion_in(text):
        return step[0] if not re.search(r"\\(?:sup|inf|max|min)", text) else None
    found = motion_in(text)
    return found.state if found and found.state == found.unmarked else None


def _is_objective(heading: Heading, body: str, sense: int = 0) -> bool:
    has_derivatives = re.search(
        r"\\partial|[VJ]\s*(?:'|_\{?\s*(?:\w\w|[a-z]\s*\+))|[VJ]\s*\(\s*[a-z]\s*\+", body
    )
    is_sum = bool(heading.levels or sense) and bool(re.search(r"\\(?:int|sum)(?![a-z])", body))
    return (is_sum or bool(_MEAN.search(body))) and not has_derivatives and "dN" not in body


def _letters(latex: str) -> set[str]:
    names = (
        each for use in uses(latex) for each in (use.name, process_name(use.name), untimed(use.name, "nk")[0])
    )
    return {name.plain() for name in names}


def _bounds_a_state(piece: Piece, motions: dict[str, Piece]) -> bool:
    """Whether it is a condition such as S ≥ L, whose L is best kept for the threshold."""
    return is_condition(piece.latex) and bool(motions.keys() & _letters(piece.latex))


def _is_of_the_model(piece: Piece, motions: dict[str, Piece]) -> bool:
    end = re.match(r"\s*(\\?[A-Za-z]+)\s*(?:_\s*\{?T\}?|\(\s*T\s*\))\s*=", piece.latex)
    is_end = bool(end) and end[1].lstrip("\\") in motions  # type: ignore[index]
    return is_end or is_fact(piece.latex) or is_condition(piece.latex) or bool(finite_sets(piece.latex)[1])


def _is_of(named: set[str], shocks: set[str]) -> bool:
    """A moment of a state is a result, and says nothing of the model."""
    return not named or bool(named & shocks)


def _is_a_start(piece: Piece, motions: dict[str, Piece]) -> bool:
    start = re.match(r"[\s&]*\\?([A-Za-z]+)\s*(?:_\s*\{?0\}?|\(\s*0\s*\))[\s&]*=", piece.latex)
    return start is not None and start[1] in motions


def _definitions(before: Sequence[Piece], users: Sequence[Piece], own: set[Any]) -> list[Piece]:
    """Return the latest definition of each letter that the model uses. A number given to one is an example."""
    wanted = [name for each in users for name in _letters(each.latex) - own]
    found: dict[str, Piece] = {}
    for name in wanted:
        for piece in () if name in found else reversed(before):
            sides = _sides(piece.latex)
            is_general = (
                len(sides) > 1 and re.search(r"[A-Za-z]", sides[1]) and name not in _letters(sides[1])
            )
            if is_general and name in heads_of(piece.latex) and piece not in users:
                found[name] = piece
                wanted += _letters(sides[1]) - own
                break
    return [*dict.fromkeys(found.values())]


def _features(problem: HJB, printed: Printed) -> set[str]:
    moves, rows = problem.sde.moves, Tuple(*(e for row in problem.sde.diffusion.values() for e in row))
    has = {
        "jumps": moves.jumps or moves.regimes,
        "regimes": moves.regimes,
        "constraints": problem.constraints or problem.criterion.ends or moves.regimes,
        "a ban": problem.constraints or problem.criterion.exits,
        "a correlation": printed.correlations
        or len(problem.sde.noise) < 2
        or any("rho" in each.name for each in rows.free_symbols),
        "a lifetime": printed.facts.hazards or problem.criterion.discount.is_Add,
    }
    return {name for name, found in has.items() if found}


def stated_in(
    path: str | PathLike[str],
    assume: Sequence[Any] = (),
    controls: Sequence[str] = (),
    preamble: Sequence[str] = (),
) -> list[Stated]:
    """Return the problems of a document, those with something to choose first, or say why it has none."""
    lines = lines_of(load(Path(path), [Path(file) for file in preamble]).displays, Given())
    found = Statements(lines, assume, controls)
    problems = sorted(found, key=lambda each: not each.problem.sense)
    if not found.motions:
        raise InputError(
            f"{path} states no dynamics, such as dX_t = a dt + b dW_t or x_{{n+1}} = a x_n + u_n"
        )
    if not problems:
        reasons = "".join(f"\n  {each}" for each in found.failures[:3])
        example = r"\sup_u E[U(X_T)], or E[(S_T - K)^+]"
        raise InputError(
            f"{path} has no objective that could be read:{reasons}"
            if reasons
            else f"{path} states no objective, such as {example}"
        )
    return problems
