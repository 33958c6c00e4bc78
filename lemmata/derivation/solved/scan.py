"""Solve each problem that a document states, and join what that shows to what the follower found."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from lemmata.derivation.lines import Line
from lemmata.derivation.outcomes import cite
from lemmata.derivation.solved.comparison import Key
from lemmata.derivation.solved.matrices import results_of
from lemmata.derivation.solved.results import Result, Results
from lemmata.derivation.solved.statement import Stated, Statements
from lemmata.derivation.summary import TITLE
from lemmata.findings.finding import DECIDED, Finding
from lemmata.findings.finding import Line as Shown
from lemmata.findings.result import Derivation
from lemmata.workers.deadline import Overdue, deadline
from lemmata.workers.tasks import Failure
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.models.answer import Answer
from lemmata_symbolic.models.kinks import has_kink
from lemmata_symbolic.models.problem import Problem
from lemmata_symbolic.models.regulator import MatrixProblem, Regulator

SECONDS_TO_READ = 5.0
SECONDS_TO_SOLVE = 10.0
MOST_PROBLEMS = 6
WELL_FOLLOWED = 25  # links that the follower has decided, after which a problem is not solved again

_OPEN = "It rests on a formula that is of another problem than the one that was read."
_AS_STATED = Finding(
    None, None, "definition", "", reason="It is taken as a part of the problem.", role="model"
)

Findings = Mapping[Key, tuple[Finding, tuple[Key, ...]]]


@dataclass(frozen=True)
class Joined:
    findings: Findings
    models: tuple[Derivation, ...] = ()
    notes: tuple[str, ...] = ()


def joined(lines: Sequence[Line], followed: Findings) -> Joined:
    """The follower goes step by step, and knows diffusions with free controls. There, it is only added to.

    For any other kind of problem its model is the wrong one: it accuses nobody, and its verdicts give way.
    """
    findings, models, notes = dict(followed), [], list[str]()
    proved = {key for key, (each, _) in followed.items() if each.verdict == "proved"}
    for stated in _problems(lines, notes):
        places = {
            line.place for line in lines[stated.objective.index : stated.last] if line.place is not None
        }
        seen = [each.verdict for key, (each, _) in followed.items() if key[0] in places and each.using]
        is_own = _is_beyond_the_follower(stated.problem) or bool(stated.printed.facts.hazards)
        is_done = (
            sum(verdict in DECIDED for verdict in seen) >= WELL_FOLLOWED and not stated.problem.constraints
        )
        answer, found = (
            (None, {})
            if stated.doubt or (is_done and not is_own)
            else _solved(stated, lines, notes, () if is_own else proved)
        )
        if is_own := is_own or bool(answer and answer.is_bounded):
            findings = {
                key: pair
                for key, pair in findings.items()
                if key[0] not in places or pair[0].verdict != "suspect"
            }
        new = {
            key: each
            for key, each in found.items()
            if _is_better(each, findings.get(key, (None,))[0], is_own)
        }
        findings |= {key: (each.finding, each.roots) for key, each in new.items()}
        findings |= _second_thoughts(
            stated, lines, {key: findings[key] for key in findings if key[0] in places}, is_done
        )
        if answer and any(each.finding.verdict in DECIDED for each in new.values()):
            judged = {place for (place, _), (each, _) in findings.items() if each.verdict != "undecided"}
            taken = (
                each for each in (*stated.pieces, stated.objective) if each.line.place not in (None, *judged)
            )
            findings |= {(piece.line.place, ""): (_AS_STATED, ()) for piece in taken}
            models += [_summary(stated, answer)] * (is_own or not seen)
    return Joined(findings, tuple(models), tuple(notes))


def _second_thoughts(stated: Stated, lines: Sequence[Line], findings: Findings, is_sure: bool) -> Findings:
    """Change the verdicts that rest on what the document left open: a bound, or whether a choice commits."""
    problem, changed = stated.problem, {}
    for key, (each, _) in findings.items():
        is_bounded = each.verdict == "suspect" and re.search(r"\\(?:max|min)\s*(?:\\left\s*)?\\?[({]", key[1])
        is_banned = (
            each.verdict in DECIDED and stated.has_a_ban and "policy" in (each.role or "") and not is_sure
        )
        if each.using and not problem.constraints and (is_bounded or is_banned):
            reason = "The document seems to bound the controls, and no formula that was read does."
            changed[key] = Finding(None, None, "undecided", key[1], reason=reason, role=each.role), ()
    accused = {key for key, (each, _) in findings.items() if each.verdict == "suspect"}
    if accused and stated.other and not stated.doubt:
        notion = "with commitment" if stated.other.criterion.commits else "in the time-consistent sense"
        for key, new in _solved(replace(stated, problem=stated.other), lines, [])[1].items():
            if key in accused and new.finding.verdict == "proved":
                reason = f"It holds for the solution {notion}. The document does not say which it seeks."
                changed[key] = replace(new.finding, reason=reason), ()
    for key, (each, roots) in findings.items():
        if key not in changed and roots and changed.keys() >= {*roots}:
            changed[key] = Finding(None, None, "undecided", key[1], reason=_OPEN, role=each.role), ()
    return changed


def _is_better(new: Result, old: Finding | None, is_own: bool) -> bool:
    is_decided = new.finding.verdict in DECIDED
    if old and old.verdict == "definition" and "ansatz" in (old.role or "") and not is_own:
        return False
    if old is None or old.verdict not in DECIDED:
        return is_decided or old is None or (is_own and old.verdict != "definition")
    return is_own and (is_decided or new.is_contradicted)


def _problems(lines: Sequence[Line], notes: list[str]) -> list[Stated]:
    try:
        with deadline(SECONDS_TO_READ):
            return [*Statements(lines)][:MOST_PROBLEMS]
    except (InputError, OutOfReach, Overdue, RecursionError):
        return []
    except Exception as error:  # a problem that cannot be read must not cost the rest of the scan
        notes.append(f"Its problems were not read. {Failure.of(error).reason}")
        return []


def _solved(
    stated: Stated, lines: Sequence[Line], notes: list[str], proved: Collection[Key] = ()
) -> tuple[Answer | None, Mapping[Key, Result]]:
    try:
        with deadline(SECONDS_TO_SOLVE):
            answer = stated.problem.solve()
        if isinstance(answer, Regulator):
            with deadline(SECONDS_TO_SOLVE):
                return answer, results_of(stated, answer, lines)
        if answer.loose:
            return None, {}
        return answer, Results(stated, answer, lines, () if answer.is_bounded else proved).follow().found
    except (InputError, OutOfReach, Overdue, RecursionError):
        return None, {}
    except Exception as error:
        notes.append(
            f"The problem {cite(stated.objective.line.label)} was not solved. {Failure.of(error).reason}"
        )
        return None, {}


def _is_beyond_the_follower(problem: Problem) -> bool:
    own = problem.criterion
    is_other = (
        own.against or own.ends or own.has_boundary or own.unit or (own.variance != 0 and not own.commits)
    )
    is_unusual = not problem.sde.moves.is_empty or problem.is_recursive or isinstance(problem, MatrixProblem)
    return bool(is_other or is_unusual or has_kink(own.payoff, problem.sde.states))


def _summary(stated: Stated, answer: Answer) -> Derivation:
    def shown() -> Iterator[Shown]:
        for piece in (*stated.pieces, stated.objective):
            source = "in the text" if piece.line.is_inline else cite(piece.line.label)
            yield Shown(f"{'objective' if piece == stated.objective else 'model'}, {source}", piece.latex)
        yield Shown(f"solved with the {answer.family} form")

    return Derivation(TITLE, tuple(dict.fromkeys(shown())))
