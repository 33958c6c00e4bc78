"""Follow apart the parts of a document that stand by themselves, since each may have other uses for the letters."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

from lemmata.derivation import blame
from lemmata.derivation.criteria import MEAN
from lemmata.derivation.follower import Follower
from lemmata.derivation.lines import GIVEN_ROLES, Line
from lemmata_symbolic.latex.parser.model_letters import differentials

WORKED = 3  # formulas after an objective, before another model may begin
DECIDED_FOR_EACH_OPEN = 3
_OPTIMUM = re.compile(r"\\(?:sup|inf|max|min)(?![a-z])")


def follow(lines: Sequence[Line], progress: Callable[[int, int], None] | None = None) -> list[Follower]:
    """A section that prints new dynamics is followed alone first. If too little comes of that, it joins the last."""
    given = [line for line in lines if line.display < 0]
    first, *others = _pieces(lines[len(given) :])
    done = 0

    def followed(own: Sequence[Line]) -> Follower:
        def tick(count: int, _: int) -> None:
            if progress:
                progress(min(done + count, len(lines)), len(lines))

        return blame.follow([*given, *own], progress=tick)

    parts: list[tuple[list[Line], Follower | None]] = [(first, None)]
    for piece in others:
        if _stands_alone(follower := followed(piece)):
            parts.append((piece, follower))
            done += len(piece)
        else:
            parts[-1] = parts[-1][0] + piece, None
    return [follower or followed(own) for own, follower in parts]


def _pieces(lines: Sequence[Line]) -> Iterator[list[Line]]:
    piece: list[Line] = []
    worked = -1
    for _, group in groupby(lines, lambda line: line.section):
        section = [*group]
        first = next(filter(None, (differentials(line.latex) for line in section)), None)
        if worked >= WORKED and first and first.state == first.unmarked:
            yield piece
            piece, worked = [], -1
        piece += section
        for line in section:
            is_objective = line.sense or _OPTIMUM.search(line.latex) or MEAN.search(line.latex)
            worked += not line.is_inline if worked >= 0 else bool(is_objective)
    yield piece


def _stands_alone(follower: Follower) -> bool:
    """Whether it has a problem of its own, which decides most of its formulas."""
    outcomes = [each for each in follower.model.outcomes if each.is_telling and each.role not in GIVEN_ROLES]
    decided = sum(each.finding.verdict == "proved" or each.is_accused for each in outcomes)
    has_problem = any(each.objective and each.confirmed for each in follower.model.problems)
    return has_problem and decided >= DECIDED_FOR_EACH_OPEN * max(len(outcomes) - decided, 1)
