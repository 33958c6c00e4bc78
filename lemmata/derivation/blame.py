"""Find the given formula whose one slip explains several others: a mistyped definition, or a wrong drift."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from sympy import Expr, Symbol

from lemmata.derivation.edits import Edit, aimed, measuring, points_for
from lemmata.derivation.follower import FORESIGHT, Follower
from lemmata.derivation.lines import Line
from lemmata.derivation.notation import t
from lemmata.derivation.outcomes import Outcome, Slip, Suspicion, listed
from lemmata.derivation.posed import Posed
from lemmata.derivation.problem import Printed
from lemmata.inference.screen.floats import Point, value
from lemmata.workers.deadline import Overdue, deadline
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.notation import Differential, symbol

MOST_RERUNS = 3
SECONDS_TO_SEARCH = 6.0


@dataclass(frozen=True)
class _Blamed:
    given: Outcome
    edit: Edit
    heirs: Sequence[Outcome]


def follow(
    lines: Sequence[Line], controls: Sequence[str] = (), progress: Callable[[int, int], None] | None = None
) -> Follower:
    """Follow a paper. Where one edit of a given formula does away with two roots or more, that one is the root."""
    follower, tried = Follower(lines, controls).follow(progress), set()
    for _ in range(MOST_RERUNS):
        found = next(
            (each for each in _suspects(follower) if (each.given.line, each.edit.link.text) not in tried),
            None,
        )
        if found is None:
            break
        tried.add((found.given.line, found.edit.link.text))
        mended = [_edited(line, found) if line is found.given.line else line for line in follower.lines]
        again = Follower(mended, controls).follow(progress)
        if len(_roots(again)) <= len(_roots(follower)) - 2:
            _restore(again, follower, found)
            follower = again
    return follower


def _roots(follower: Follower) -> list[Outcome]:
    return [each for each in follower.model.outcomes if each.slip and each.is_accused]


def _suspects(follower: Follower) -> Iterator[_Blamed]:
    roots = _roots(follower)
    for given in follower.model.outcomes if len(roots) > 1 else ():
        if given.given is None or given.line.is_inline or given.slip:
            continue
        head, printed = given.given.head, given.given.value
        if isinstance(printed, Printed):
            heirs = [root for root in roots if root.check and root.problem.dynamics.get(head) is printed]
            heirs = heirs if heirs and heirs[0] is roots[0] and head in heirs[0].problem.states else []
        else:
            heirs = [root for root in roots if any(each.head == head for each in root.suspicions)]
        if len(heirs) > 1 and heirs[0].line.display > given.line.display - FORESIGHT * given.line.explains:
            with suppress(InputError, OutOfReach, Overdue), deadline(SECONDS_TO_SEARCH):
                own = (each for each in heirs[0].suspicions if each.head == head)
                suspicion = (
                    _of_the_drift(heirs[0], head, printed) if isinstance(printed, Printed) else next(own)
                )
                if suspicion and (edit := _edit(given, suspicion)):
                    yield _Blamed(given, edit, heirs)


def _of_the_drift(root: Outcome, x: Symbol, printed: Printed) -> Suspicion | None:
    """Return how a formula depends on a constant that is added to a drift."""
    assert root.check is not None
    shift, problem = symbol("shift"), root.problem
    moves = replace(printed.value, drift=printed.value.drift + shift)
    other = problem.like(dynamics={**problem.dynamics, x: replace(printed, value=moves)})
    other.printed["ansatz", None] = [
        each for each in problem.printed.get(("ansatz", None), ()) if each.value[1]
    ]
    pairs = replace(root.check, problem=other).attempt("sound").pairs
    gap = next((true - own for true, own in pairs if (true - own).has(shift)), None)
    return None if gap is None else Suspicion(x, shift, gap.xreplace({shift: shift - printed.value.drift}))


def _edit(given: Outcome, suspicion: Suspicion) -> Edit | None:
    """Return the edit that gives a definition, or a drift, the value at which a later formula would hold."""
    assert given.given is not None
    link, head, printed = given.given.link, given.given.head, given.given.value
    own = printed.value.drift if isinstance(printed, Printed) else printed
    posed = Posed.of(given.problem, (suspicion.gap, own))
    points = points_for(replace(posed, pair=(posed.pair[0].xreplace({suspicion.unknown: own}), own)))
    wanted = [_root(posed.pair[0], suspicion.unknown, point, value(posed.pair[1], point)) for point in points]
    if len(points) < 2 or None in wanted:
        return None
    measure = measuring(given.given.put, points)
    if not isinstance(printed, Printed):
        return aimed(link, measure, [(link.right, wanted)], lambda _: True)  # type: ignore[list-item]
    rate = Symbol("drift", real=True)
    for point, drift in zip(points, wanted, strict=True):
        point[str(rate)] = drift  # type: ignore[assignment]
    true = replace(printed.value, drift=rate).differential(t)
    measure = measuring(lambda expr: given.given.put(expr).xreplace({Differential(head): true}), points)  # type: ignore[union-attr]
    return aimed(link, measure, [(link.right, measure(link.left.expr))], lambda _: True)


def _root(gap: Expr, unknown: Symbol, point: Point, start: float) -> float | None:
    """Return a zero near the printed value, by the secant method."""

    def at(x: float) -> float:
        point[str(unknown)] = x
        return value(gap, point)

    old, new = start, start * 1.1 + 0.1
    before, now = at(old), at(new)
    for _ in range(60):
        if now == before or abs(new - old) <= 1e-15 * abs(new):
            return new if abs(new - old) <= 1e-9 * abs(new) else None
        old, new, before = new, new - now * (new - old) / (now - before), now
        now = at(new)
    return None


def _edited(line: Line, blamed: _Blamed) -> Line:
    """Return a line with one of its links edited. The link has been set on one row, so blanks may differ."""
    candidate = blamed.edit.candidate
    assert blamed.given.given is not None
    return replace(line, latex=blamed.given.given.link.within(line.latex, candidate.text))


def _restore(again: Follower, before: Follower, blamed: _Blamed) -> None:
    """Make the given formula the root. What fails only under a mistyped definition inherits from it."""
    given, outcomes = blamed.given, again.model.outcomes
    assert given.given is not None
    labels = [each.line.label for each in blamed.heirs]
    finding = replace(blamed.heirs[0].finding, using=tuple(dict.fromkeys(labels)), read_as=None, trusted=())
    slip = Slip(given.role, given.given.link.size, blamed.edit, explains=listed(labels))
    root = Outcome(given.line, given.printed, given.role, finding, given.problem, given.description, slip)
    place = again.lines[list(before.lines).index(given.line)]
    at = next(
        (
            at
            for at, each in enumerate(outcomes)
            if each.line is place and each.printed == blamed.edit.link.text
        ),
        None,
    )
    outcomes[slice(len(outcomes), None) if at is None else slice(at, at + 1)] = [root]
    for each in outcomes:
        each.line = given.line if each.line is place else each.line
    again.lines = before.lines
    failed = {(each.line, each.printed): each for each in before.model.outcomes if each.slip or each.roots}
    for at, each in enumerate(outcomes if not isinstance(given.given.value, Printed) else ()):
        old = failed.get((each.line, each.printed))
        if old and each.finding.verdict == "proved" and not each.roots:
            refutation = old.finding if old.finding.verdict == "refuted" else None
            unsure = replace(
                each.finding,
                verdict="undecided",
                reason=f"It holds once {listed([given.line.label])} is mended.",
            )
            outcomes[at] = replace(each, finding=refutation or unsure, roots=(root,) * bool(refutation))
