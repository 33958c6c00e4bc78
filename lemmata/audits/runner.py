"""Run audits in workers, and gather their findings. This side imports no mathematics."""

import difflib
import os
import secrets
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from lemmata.audits.entry import Heading, Options, Outline
from lemmata.audits.registry import locate
from lemmata.audits.roots import trace_roots
from lemmata.findings.finding import Finding
from lemmata.findings.result import Result
from lemmata.workers.pool import Progress, cores, run_tasks
from lemmata.workers.tasks import SECONDS, Failure, Task
from lemmata_numeric.errors import InputError

_WORK = "lemmata.audits.tasks"
NUMERICAL_FACTOR = 5
FINE_FACTOR = 60
LEAST_TO_LOAD = 20.0


def audit(
    paper: str | os.PathLike[str], *, numerical: bool = True, fine: bool = False, timeout: float = SECONDS
) -> Result:
    """Audit an installed paper by its name, or an audit file by its path.

    `numerical=False` leaves simulations and grids undecided, and `fine=True` runs the slow grids.
    A claim that takes over `timeout` seconds is undecided; a numerical one gets five times as long.
    """
    (result,) = run_audits([paper], Options(fine, numerical), timeout)
    if isinstance(result, InputError):
        raise result
    return result


def run_audits(
    targets: Sequence[str | os.PathLike[str]],
    options: Options,
    seconds: float = SECONDS,
    *,
    only: str | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> list[Result | InputError]:
    """Return a result for each target, or the error that it alone suffered. `only` picks out one label."""
    if not 0 < seconds < 1e6:
        raise InputError(f"the time limit must be a positive number of seconds, not {seconds}")
    run = secrets.token_hex(8)
    names = [os.fspath(target) for target in targets]
    outlines = _outlines(names, run, max(seconds, LEAST_TO_LOAD), scheduler)
    if only is not None:
        outlines = [_having(only, outline) for outline in outlines]
    plans = [
        _plan(name, run, outline, options, seconds, only) if isinstance(outline, Outline) else {}
        for name, outline in zip(names, outlines, strict=True)
    ]
    answers = iter(
        run_tasks([task for plan in plans for task in plan.values()], scheduler=scheduler, progress=progress)
    )
    gathered = [{index: next(answers) for index in plan} for plan in plans]
    return [
        _result(outline, found, only) if isinstance(outline, Outline) else outline
        for outline, found in zip(outlines, gathered, strict=True)
    ]


def _outlines(
    names: list[str], run: str, seconds: float, scheduler: str | None
) -> list[Outline | InputError]:
    found: dict[str, Outline | InputError] = {}
    for name in names:
        try:
            locate(name)
        except InputError as error:
            found[name] = error
    wanted = [name for name in dict.fromkeys(names) if name not in found]
    # A worker that would wait for the others loads a paper too: it will need it next.
    copies = max(1, min(cores(), 4) // max(len(wanted), 1)) if scheduler is None else 1
    tasks = [Task(f"{_WORK}:outline", (name, run), seconds, name) for name in wanted for _ in range(copies)]
    for task, answer in zip(tasks, run_tasks(tasks, scheduler=scheduler), strict=True):
        name = task.args[0]
        if isinstance(answer, Failure):
            answer = InputError(
                answer.message if answer.kind == "input" else f"{name} did not load: {answer.message}"
            )
        found[name] = answer
    return [found[name] for name in names]


def _having(label: str, outline: Outline | InputError) -> Outline | InputError:
    if isinstance(outline, InputError) or label in (
        labels := [heading.label for heading in outline.headings]
    ):
        return outline
    close = difflib.get_close_matches(label.strip("()"), list(dict.fromkeys(labels)), n=4, cutoff=0.4)
    hint = f"; the nearest are {', '.join(map(repr, close))}" if close else ""
    return InputError(f"{outline.blank.paper} has no label {label!r}{hint}")


def _plan(
    name: str, run: str, outline: Outline, options: Options, seconds: float, only: str | None
) -> dict[int | None, Task]:
    slow = seconds * (FINE_FACTOR if options.fine else NUMERICAL_FACTOR)
    plan: dict[int | None, Task] = {}
    loading = Task(f"{_WORK}:outline", (name, run), max(seconds, LEAST_TO_LOAD), name)
    if only is None:
        plan[None] = Task(f"{_WORK}:derivations", (name, run), max(seconds, LEAST_TO_LOAD), name)
    needed = _needed(outline.headings, only)
    for index, heading in enumerate(outline.headings):
        if index in needed:
            limit, group = (slow, (name, "numerical")) if heading.numerical else (seconds, name)
            plan[index] = Task(f"{_WORK}:judge", (name, run, index, options), limit, group, loading)
    return plan


def _needed(headings: Sequence[Heading], only: str | None) -> set[int]:
    """One label needs its inputs for its root, and a mistyped definition needs the formulas that use it."""
    needed = {index for index, heading in enumerate(headings) if only in (None, heading.label)}
    if any(headings[index].is_mended for index in needed):
        needed |= {index for index, heading in enumerate(headings) if not heading.numerical}
    for index in reversed(range(len(headings))):
        if index in needed:
            needed.update(headings[index].sources)
    return needed


def _result(outline: Outline, answers: dict[int | None, Any], only: str | None) -> Result | InputError:
    blank = outline.blank
    for answer in answers.values():
        if isinstance(answer, Failure) and answer.kind == "input":
            return InputError(answer.message)
    derivations = answers.pop(None, ())
    if isinstance(derivations, Failure):
        blank = replace(blank, notes=(*blank.notes, f"The derivations are not shown: {derivations.message}."))
        derivations = ()
    judged = [
        [_unfinished(blank.paper, heading, answer)]
        if isinstance(answer := answers.get(index, ()), Failure)
        else answer
        for index, heading in enumerate(outline.headings)
    ]
    findings = tuple(
        finding for finding in trace_roots(outline.headings, judged) if only in (None, finding.label)
    )
    kernels = Kernels(locate(blank.target), outline.kernels)
    return replace(blank, findings=findings, derivations=derivations, kernels=kernels)


def _unfinished(paper: str, heading: Heading, failure: Failure) -> Finding:
    return Finding(paper, heading.label, "undecided", heading.printed, heading.part, reason=failure.reason)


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
