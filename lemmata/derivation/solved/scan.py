"""Solve each problem that a document states, and join what that shows to what the follower found."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from lemmata.derivation.lines import Line
from lemmata.derivation.outcomes import cite
from lemmata.derivation.solved.matrices import results_of
from lemmata.derivation.solved.results import Key, Result, Results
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
from lemmata_symbolic.models.regulator import MatrixProblem, Regulator

SECONDS_TO_READ = 5.0
SECONDS_TO_SOLVE = 10.0
MOST_PROBLEMS = 6
WELL_FOLLOWED = 12  # links that the follower has decided, after which a problem is not solved again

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

    For any other kind of problem its model is the wrong one, so it accuses nobody, and its proofs give way.
    """
    findings, models, notes = dict(followed), [], []
    for stated in _problems(lines, notes):
        places = {
            line.place for line in lines[stated.objective.index : stated.last] if line.place is not None
        }
        is_own = _is_beyond_the_follower(stated)
        seen = [each.verdict for key, (each, _) in followed.items() if key[0] in places and each.using]
        if not is_own and sum(verdict in DECIDED for verdict in seen) >= WELL_FOLLOWED:
            continue
        answer, found = _solved(stated, lines, notes)
        is_own = is_own and (answer is None or _binds(stated, answer))
        if is_own:
            findings = {
                key: pair
                for key, pair in findings.items()
                if not (key[0] in places and _rests_on_the_problem(pair[0], stated))
            }
        new = {
            key: each
            for key, each in found.items()
            if is_own
            or key not in findings
            or (findings[key][0].verdict not in DECIDED and each.finding.verdict in DECIDED)
        }
        findings |= {key: (each.finding, each.roots) for key, each in new.items()}
        if is_own and answer and new:
            judged = {place for (place, _), (each, _) in findings.items() if each.verdict != "undecided"}
            taken = (
                piece
                for piece in (*stated.pieces, stated.objective)
                if piece.line.place not in (None, *judged)
            )
            findings |= {(piece.line.place, ""): (_AS_STATED, ()) for piece in taken}
        if answer and any(each.finding.verdict in DECIDED for each in new.values()):
            models.append(_summary(stated, answer))
    return Joined(findings, tuple(models), tuple(notes))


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
    stated: Stated, lines: Sequence[Line], notes: list[str]
) -> tuple[Answer | None, Mapping[Key, Result]]:
    try:
        with deadline(SECONDS_TO_SOLVE):
            answer = stated.problem.solve()
        if isinstance(answer, Regulator):
            with deadline(SECONDS_TO_SOLVE):
                return answer, results_of(stated, answer, lines)
        return (None, {}) if answer.loose else (answer, Results(stated, answer, lines).follow().found)
    except (InputError, OutOfReach, Overdue, RecursionError):
        return None, {}
    except Exception as error:
        notes.append(
            f"The problem {cite(stated.objective.line.label)} was not solved. {Failure.of(error).reason}"
        )
        return None, {}


def _is_beyond_the_follower(stated: Stated) -> bool:
    problem, own = stated.problem, stated.problem.criterion
    is_other = (
        own.against or own.ends or own.has_boundary or own.unit or (own.variance != 0 and not own.commits)
    )
    is_bounded = any(each.rel_op in ("<=", ">=") for each in problem.constraints)
    is_unusual = not problem.sde.moves.is_empty or problem.is_recursive or stated.printed.facts.hazards
    return isinstance(problem, MatrixProblem) or bool(
        is_other or is_bounded or is_unusual or has_kink(own.payoff, problem.sde.states)
    )


def _binds(stated: Stated, answer: Answer) -> bool:
    """Whether it is beyond the follower by more than bounds that turn out to be slack."""
    problem, own = stated.problem, stated.problem.criterion
    is_plain = problem.is_plain and not (own.ends or own.has_boundary or stated.printed.facts.hazards)
    return not is_plain or isinstance(answer, Regulator) or answer.is_bounded


def _rests_on_the_problem(finding: Finding, stated: Stated) -> bool:
    return finding.verdict == "suspect" or stated.objective.line.label in finding.using


def _summary(stated: Stated, answer: Answer) -> Derivation:
    def shown() -> Iterator[Shown]:
        for piece in (*stated.pieces, stated.objective):
            source = "in the text" if piece.line.is_inline else cite(piece.line.label)
            yield Shown(f"{'objective' if piece == stated.objective else 'model'}, {source}", piece.latex)
        yield Shown(f"solved with the {answer.family} form")

    return Derivation(TITLE, tuple(dict.fromkeys(shown())))
