"""One long-lived process that runs tasks, and the handle that stops it."""

import contextlib
import faulthandler
import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Hashable
from typing import Any

from lemmata.cache.engine import running_engine
from lemmata.workers.tasks import Failure, Progress, Task, Tick, listeners

MOST_BYTES = 4 << 30
LONGEST = 1e6  # seconds: the timers take no infinite limit
INSIDE = "LEMMATA_WORKER"

# A fixed hash seed keeps results the same from run to run; the pool itself fills the cores.
_ENVIRONMENT = {
    "PYTHONHASHSEED": "0",
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "SYMPY_CACHE_SIZE": "30000",
    INSIDE: "1",
}
_START = (
    "import signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); sys.path[:] = sys.argv[1:];"
    "from lemmata.workers.worker import serve; serve()"
)


class Worker:
    """A fresh interpreter, not a fork: it never re-imports the user's main module or inherits a lock."""

    def __init__(self) -> None:
        self.owner = os.getpid()
        self.groups: set[Hashable] = set()
        # No file in the user's folder may stand in for a module of the standard library.
        path = [os.path.dirname(os.__file__), *map(os.path.abspath, sys.path)]
        command = [sys.executable, "-P", "-c", _START, *path]
        self.process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | _ENVIRONMENT
        )

    @property
    def is_alive(self) -> bool:
        return self.owner == os.getpid() and self.process.poll() is None

    def run(self, task: Task, ticks: Progress | None = None) -> Any:
        """Return the task's result. After a timeout or a crash the worker is dead."""
        assert self.process.stdin is not None and self.process.stdout is not None
        if task.first is not None and task.first not in self.groups:
            if isinstance(failure := self.run(task.first), Failure):
                return failure
            self.groups.add(task.first)
        request = pickle.dumps(task)
        self.groups.add(task.group)
        timer = threading.Timer(min(task.seconds, LONGEST), self.process.kill)
        timer.daemon, started = True, time.monotonic()
        timer.start()
        try:
            self.process.stdin.write(request)
            self.process.stdin.flush()
            while isinstance(reply := pickle.load(self.process.stdout), Tick):
                if ticks is not None:
                    ticks(*reply)
            return reply
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.stop()
            if time.monotonic() - started >= task.seconds:
                return Failure("timeout", f"it was stopped at the time limit of {task.seconds:g} s")
            return Failure("crash", f"its process crashed with status {self.process.returncode}")
        finally:
            timer.cancel()

    def stop(self) -> None:
        if self.owner == os.getpid():
            self.process.kill()
            self.process.wait()
            for stream in filter(None, (self.process.stdin, self.process.stdout)):
                with contextlib.suppress(OSError):
                    stream.close()


def serve() -> None:
    """Answer tasks until the parent goes. What a task prints goes to the error stream."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    threading.Thread(target=_leave_with_parent, args=(os.getppid(),), daemon=True).start()
    _limit_memory()
    running_engine()
    gc.set_threshold(50_000, 20, 100)  # SymPy makes many small objects, and few cycles

    def send(reply: bytes) -> None:
        replies.write(reply)
        replies.flush()

    listeners.append(lambda each: send(pickle.dumps(each)))
    while True:
        try:
            task = pickle.load(requests)
        except EOFError:
            os._exit(0)
        with contextlib.suppress(OSError):
            os.chdir(task.folder)
        # This timer needs no interpreter lock, so it ends even an orphan that is stuck in compiled code.
        faulthandler.dump_traceback_later(min(task.seconds, LONGEST) + 5, exit=True, file=nowhere)
        result = task.run()
        faulthandler.cancel_dump_traceback_later()
        try:
            reply = pickle.dumps(result)
        except Exception as error:
            reply = pickle.dumps(Failure("error", f"its result could not be sent back: {error}"))
        send(reply)


def _leave_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.25)
    os.kill(os.getpid(), signal.SIGTERM)


def _limit_memory() -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (MOST_BYTES, resource.getrlimit(resource.RLIMIT_DATA)[1]))
