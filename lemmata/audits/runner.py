"""Run audits in workers, and gather their findings. This side imports no mathematics."""

import difflib
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from lemmata.audits.entry import Answer, Heading, Options
from lemmata.audits.jobs import Job, Run
from lemmata.audits.roots import trace_roots
from lemmata.cache.store import Cache
from lemmata.findings.finding import Finding
from lemmata.findings.result import Result
from lemmata.workers.pool import cores
from lemmata.workers.tasks import SECONDS, Failure, Progress
from lemmata_numeric.errors import InputError

NOT_JUDGED = "It was not judged."


def audit(
    paper: str | os.PathLike[str],
    *,
    numerical: bool = True,
    fine: bool = False,
    timeout: float = SECONDS,
    cache: bool = True,
) -> Result:
    """Audit an installed paper by its name, or an audit file by its path.

    `numerical=False` does not run simulations and grids, and `fine=True` runs the slow grids.
    A claim that takes over `timeout` seconds is undecided; a numerical one gets five times as long.
    `cache=False` neither uses stored answers nor stores any.
    """
    (result,) = run_audits([paper], Options(bool(fine), bool(numerical)), timeout, cache=cache)
    if isinstance(result, InputError):
        raise result
    return result


def run_audits(
    targets: Sequence[str | os.PathLike[str]],
    options: Options,
    seconds: float = SECONDS,
    *,
    only: str | None = None,
    formulas_only: bool = False,
    derivations: bool = True,
    cache: bool = True,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> list[Result | InputError]:
    """Return a result for each target, or the error that it alone suffered.

    `only` picks out one label. With `formulas_only`, just what can give a verified formula is judged:
    no stand-in for print, no number, and none of the inputs that would tell where a slip comes from.
    Without `derivations`, a built-in paper's are not worked out. A user's still are, since they may raise.
    """
    if not isinstance(seconds, Real) or not 0 < float(seconds) < 1e6:
        raise InputError(f"the time limit must be a positive number of seconds, not {seconds!r}")
    run = Run(options, float(seconds), Cache(cache), scheduler, progress)
    workers = min(cores(), 4) if scheduler is None else 1
    jobs = [_having(only, job) for job in run.load([os.fspath(target) for target in targets], workers)]
    plans = [_plan(job, only, formulas_only, derivations) if isinstance(job, Job) else [] for job in jobs]
    wanted = [
        (job, index) for job, plan in zip(jobs, plans, strict=True) if isinstance(job, Job) for index in plan
    ]
    answers = iter(run.answer(wanted))
    return [
        _result(job, {index: next(answers) for index in plan}, only) if isinstance(job, Job) else job
        for job, plan in zip(jobs, plans, strict=True)
    ]


def _having(label: str | None, job: Job | InputError) -> Job | InputError:
    if label is None or isinstance(job, InputError):
        return job
    labels = list(dict.fromkeys(heading.label for heading in job.outline.headings))
    if label in labels:
        return job
    close = difflib.get_close_matches(label.strip("()"), labels, n=4, cutoff=0.4)
    hint = f"; the nearest are {', '.join(map(repr, close))}" if close else ""
    return InputError(f"{job.outline.blank.paper} has no label {label!r}{hint}")


def _plan(job: Job, only: str | None, formulas_only: bool, derivations: bool) -> list[int | None]:
    """Return the places of the entries to judge. None stands for the derivations."""
    needed = _needed(job.outline.headings, only, formulas_only)
    is_derived = only is None and (derivations or not job.is_built_in)
    return [None, *needed] if is_derived else [*needed]


def _needed(headings: Sequence[Heading], only: str | None, formulas_only: bool) -> list[int]:
    """One label needs its inputs for its root, and a mistyped definition needs the formulas that use it."""
    if only is None:
        return [*range(len(headings))]
    needed = {index for index, heading in enumerate(headings) if heading.label == only}
    if formulas_only:
        needed = {
            index
            for index in needed
            if headings[index].via in (None, "", headings[index].printed) and not headings[index].is_number
        }
    for index in () if formulas_only else reversed(range(len(headings))):
        if index in needed:
            needed.update(headings[index].sources)
    if any(headings[index].is_mistyped and headings[index].label == only for index in needed):
        needed |= {index for index, heading in enumerate(headings) if only in heading.corrected}
    return [*sorted(needed)]


def _result(job: Job, answers: dict[int | None, Answer | Failure], only: str | None) -> Result | InputError:
    outline, blank = job.outline, job.outline.blank
    for answer in answers.values():
        if isinstance(answer, Failure) and answer.kind == "input":
            return InputError(answer.message)
    judged = [
        findings_of(answers.get(index), blank.paper, heading)
        for index, heading in enumerate(outline.headings)
    ]
    findings = tuple(f for f in trace_roots(outline.headings, judged) if only in (None, f.label))
    shown = answers.get(None, Answer())
    if isinstance(shown, Failure):
        if shown.is_internal:
            findings += (Finding(blank.paper, "The derivations", "undecided", "", reason=shown.reason),)
        blank = replace(blank, notes=(*blank.notes, f"The derivations are not shown: {shown.message}."))
        shown = Answer()
    kernels = Kernels(job.loading.args[0], outline.kernels)
    return replace(blank, findings=findings, derivations=shown.derivations, kernels=kernels)


def findings_of(answer: Answer | Failure | None, paper: str, heading: Heading) -> Sequence[Finding]:
    """Return an entry's findings, or one that says why there are none."""
    if isinstance(answer, Answer):
        return answer.findings
    reason = NOT_JUDGED if answer is None else answer.reason
    label, printed, part = heading.label, heading.printed, heading.part
    return [Finding(paper, label, "undecided", printed, part, reason=reason, via=heading.via)]


class Kernels(Mapping[str, Any]):
    """An audit's kernels by name. Each is built, in this process, when it is first asked for."""

    def __init__(self, target: str, names: Sequence[str]) -> None:
        self._target, self._names = target, tuple(names)
        self._recipes: Mapping[str, Any] | None = None

    def __getitem__(self, name: str) -> Any:
        return self._recipe(name).kernel

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __reduce__(self) -> tuple[Any, ...]:
        return Kernels, (self._target, self._names)

    def __repr__(self) -> str:
        return f"<kernels: {', '.join(self._names)}>"

    def label(self, name: str) -> str:
        """Return the label of the equation that a kernel computes, or "" if the paper prints none."""
        return self._recipe(name).label

    def _recipe(self, name: str) -> Any:
        if name not in self._names:
            raise KeyError(f"there is no kernel {name!r}; there are: {', '.join(self._names) or 'none'}")
        if self._recipes is None:
            from lemmata.audits.loader import load

            self._recipes = load(self._target).record.kernels
        return self._recipes[name]
