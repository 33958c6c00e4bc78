"""Get the outline and the answers of audits from the cache, or else from workers. This imports no mathematics."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass, field

from lemmata.audits.entry import Answer, Options, Outline
from lemmata.audits.registry import built_in_digest, locate
from lemmata.cache.store import Cache
from lemmata.workers.pool import run_tasks
from lemmata.workers.tasks import Failure, Progress, Task
from lemmata_numeric.errors import InputError

_WORK = "lemmata.audits.tasks"
NUMERICAL_FACTOR = 5
FINE_FACTOR = 60
LEAST_TO_LOAD = 20.0


@dataclass(frozen=True)
class Job:
    """An audit that has loaded. `loading` is the task that loads it in a worker."""

    outline: Outline
    loading: Task
    is_built_in: bool


@dataclass(frozen=True)
class Run:
    """One pass over some audits, in which each file is read once by each worker that needs it."""

    options: Options
    seconds: float
    cache: Cache
    scheduler: str | None = None
    progress: Progress | None = None
    token: str = field(default_factory=lambda: secrets.token_hex(8))

    def load(self, names: Sequence[str], workers: int = 1) -> list[Job | InputError]:
        """An audit file is a program, so it runs each time. Only a built-in one is known by its source.

        Of `workers`, one that would wait for the others loads a paper too: it will need it next.
        """
        found: dict[str, Job | InputError] = {}
        wanted: dict[str, Task] = {}
        built_in: set[str] = set()
        for name in dict.fromkeys(names):
            try:
                location = locate(name)
            except InputError as error:
                found[name] = error
                continue
            task = Task(
                f"{_WORK}:outline", (location, name, self.token), max(self.seconds, LEAST_TO_LOAD), name
            )
            source = built_in_digest(location)
            if source:
                built_in.add(name)
            if source and (outline := self.cache.read(f"{name} {source}", Outline)):
                found[name] = Job(outline, task, True)
            else:
                wanted[name] = task
        copies = max(1, workers // max(len(wanted), 1))
        for name, outline in zip(wanted, run_tasks([*wanted.values()] * copies), strict=False):
            if isinstance(outline, Failure):
                cause = (
                    outline.message if outline.kind == "input" else f"{name} did not load. {outline.reason}"
                )
                found[name] = InputError(cause)
                continue
            found[name] = Job(outline, wanted[name], name in built_in)
            if outline.engine == self.cache.engine and outline.source == built_in_digest(
                wanted[name].args[0]
            ):
                self.cache.write({f"{name} {outline.source}": outline}, Outline)
        return [found[name] for name in names]

    def answer(self, wanted: Sequence[tuple[Job, int | None]]) -> list[Answer | Failure]:
        """Answer for each entry, given by its place. None stands for the derivations."""
        answers = [self._stored(job.outline, index) for job, index in wanted]
        missing = [place for place, answer in enumerate(answers) if answer is None]
        tasks = [self._task(*wanted[place]) for place in missing]
        fresh = run_tasks(tasks, scheduler=self.scheduler, progress=self.progress) if tasks else []
        storable = {}
        for place, answer in zip(missing, fresh, strict=True):
            answers[place], (job, index) = answer, wanted[place]
            if (
                isinstance(answer, Answer)
                and answer.key
                and all(f.outcome != "internal error" for f in answer.findings)
            ):
                storable[f"{answer.key} {self._options(job.outline, index)}"] = answer
        self.cache.write(storable, Answer)
        return [answer for answer in answers if answer is not None]

    def _options(self, outline: Outline, index: int | None) -> Options:
        """Only numbers are told the options, so that all runs share the answers on formulas."""
        return self.options if index is not None and outline.headings[index].is_number else Options()

    def _stored(self, outline: Outline, index: int | None) -> Answer | Failure | None:
        key = outline.derivations_key if index is None else outline.headings[index].key
        answer = key and self.cache.read(f"{key} {self._options(outline, index)}", Answer)
        if answer and all(outline.key_of(label) == seen for label, seen in answer.consulted.items()):
            return answer
        return None

    def _task(self, job: Job, index: int | None) -> Task:
        seconds, group = job.loading.seconds if index is None else self.seconds, job.loading.group
        if index is not None and job.outline.headings[index].numerical:
            seconds *= FINE_FACTOR if self.options.fine else NUMERICAL_FACTOR
            group = group, "numerical"
        arguments = (*job.loading.args, job.outline.source, index, self._options(job.outline, index))
        return Task(f"{_WORK}:answer", arguments, seconds, group, job.loading)
