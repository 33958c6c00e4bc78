"""The same tasks on a Dask cluster."""

from collections.abc import Callable, Sequence
from typing import Any

from lemmata.workers.tasks import Failure, Progress, Task
from lemmata_numeric.errors import InputError

SECONDS_TO_CONNECT = 10


def run_on_cluster(
    run: Callable[[Task], Any], tasks: Sequence[Task], scheduler: str, progress: Progress | None
) -> list[Any]:
    """Call `run` on each task, in the Dask worker that receives it."""
    try:
        import distributed
    except ImportError:
        raise InputError("a scheduler needs Dask: install Lemmata with its `dask` extra") from None
    try:
        client = distributed.Client(scheduler, timeout=SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=6 * SECONDS_TO_CONNECT)
        except TimeoutError:
            raise InputError(f"the Dask scheduler at {scheduler} has no workers") from None
        futures = client.map(run, tasks, pure=False)
        for done, _ in enumerate(distributed.as_completed(futures, loop=client.loop), start=1):
            if progress is not None:
                progress(done, len(tasks))
        return [
            future.result()
            if future.status == "finished"
            else Failure("crash", f"Dask lost it ({future.status})")
            for future in futures
        ]
