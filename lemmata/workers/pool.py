"""Run tasks on all cores. One that hangs or crashes costs only its own result."""

import atexit
import os
import threading
from collections import deque
from collections.abc import Hashable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from lemmata.workers.cluster import run_on_cluster
from lemmata.workers.tasks import Progress, Task
from lemmata.workers.worker import INSIDE, Worker
from lemmata_numeric.processor import usable_cores

MOST_WORKERS = 16

_idle: list[Worker] = []
_lock = threading.Lock()


def cores() -> int:
    """Return the number of workers that a run may use."""
    return min(usable_cores(), MOST_WORKERS)


def run_tasks(
    tasks: Sequence[Task],
    *,
    scheduler: str | None = None,
    progress: Progress | None = None,
    ticks: Progress | None = None,
) -> list[Any]:
    """Return each task's result, or its `Failure`, in order. `progress(done, total)` follows the run.

    `ticks` follows the work within a task that reports it.
    With a `scheduler`, the tasks run on that Dask cluster, each in a stoppable worker as here.
    """
    if scheduler is not None:
        return run_on_cluster(_run_alone, tasks, scheduler, progress)
    if os.environ.get(INSIDE):
        return [task.run() for task in tasks]
    run = _Run(tasks, progress, ticks)
    count = min(cores(), len(tasks))
    with ThreadPoolExecutor(max(count, 1)) as threads:
        try:
            for future in [threads.submit(run.drive) for _ in range(count)]:
                future.result()
        except BaseException:
            run.abort()
            raise
    return run.results


def _run_alone(task: Task) -> Any:
    return run_tasks([task])[0]


@atexit.register
def stop_workers() -> None:
    """Stop the workers that are kept between runs."""
    with _lock:
        while _idle:
            _idle.pop().stop()


class _Run:
    """A worker goes through a group from the front; one with nothing of its own helps from the back."""

    def __init__(self, tasks: Sequence[Task], progress: Progress | None, ticks: Progress | None) -> None:
        self.tasks, self.progress, self.ticks = tasks, progress, ticks
        self.results: list[Any] = [None] * len(tasks)
        self.queues: dict[Hashable, deque[int]] = {}
        for index, task in enumerate(tasks):
            self.queues.setdefault(task.group, deque()).append(index)
        self.owners: dict[Hashable, int] = {}
        self.busy: set[Worker] = set()
        self.done = 0

    def drive(self) -> None:
        worker = None
        while True:
            with _lock:
                if not any(self.queues.values()):
                    break
                worker = worker if worker is not None and worker.is_alive else _spare()
                self.busy.add(worker)
                index = self.take(worker)
            self.results[index] = worker.run(self.tasks[index], self.ticks)
            with _lock:
                self.busy.discard(worker)
                self.done += 1
                if self.progress is not None:
                    self.progress(self.done, len(self.tasks))
        with _lock:
            if worker is not None and worker.is_alive:
                _idle.append(worker)

    def take(self, worker: Worker) -> int:
        me = threading.get_ident()

        def rank(group: Hashable) -> tuple[float, ...]:
            """Start long tasks early and help with short ones, of what is loaded here if there is a choice."""
            task, is_free = self.tasks[self.queues[group][0]], group not in self.owners
            is_loaded = (task.first or task).group in worker.groups
            if is_free:
                return 1, is_loaded, task.seconds
            return 2 * (self.owners[group] == me), -task.seconds, is_loaded, len(self.queues[group])

        group = max((group for group, queue in self.queues.items() if queue), key=rank)
        in_order = self.owners.setdefault(group, me) == me or group is None
        return self.queues[group].popleft() if in_order else self.queues[group].pop()

    def abort(self) -> None:
        with _lock:
            self.queues.clear()
            for worker in self.busy:
                worker.process.kill()


def _spare() -> Worker:
    while _idle:
        if (worker := _idle.pop()).is_alive:
            return worker
    return Worker()
