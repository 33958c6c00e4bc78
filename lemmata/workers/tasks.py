"""A unit of work, and the ways in which it can fail."""

import os
import traceback
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, Literal, NamedTuple

from lemmata.findings.finding import INTERNAL_ERROR
from lemmata_numeric.errors import InputError

SECONDS = 60.0

Progress = Callable[[int, int], None]


class Tick(NamedTuple):
    """How far a task has got with its own work."""

    done: int
    total: int


listeners: list[Callable[[Tick], None]] = []  # in a worker: what sends a tick to the caller


def tick(done: int, total: int) -> None:
    """Tell the caller of a long task how far it has got."""
    for listener in listeners:
        listener(Tick(done, total))


@dataclass(frozen=True)
class Task:
    """A call to make in a worker. Its arguments and result must pickle.

    `function` may be written "module:name", so that only the worker imports it. Tasks of one `group`
    share what a worker has loaded, so they are kept together and in order. A worker runs `first` once
    beforehand, under that task's own time limit, so that loading does not count against this one's.
    `folder` is the caller's working folder, which the worker enters if it can see it.
    """

    function: Callable[..., Any] | str
    args: tuple[Any, ...] = ()
    seconds: float = SECONDS
    group: Hashable = None
    first: "Task | None" = None
    folder: str = field(default_factory=os.getcwd)

    def run(self) -> Any:
        """Make the call here, and return its result or a `Failure`."""
        try:
            if isinstance(self.function, str):
                module, name = self.function.split(":")
                return getattr(import_module(module), name)(*self.args)
            return self.function(*self.args)
        except InputError as error:
            return Failure("input", str(error))
        except MemoryError:
            return Failure("memory", "it was stopped at the memory limit")
        except (Exception, SystemExit) as error:
            return Failure.of(error)


@dataclass(frozen=True)
class Failure:
    """What a task gives in place of a result. For bad input, `message` is the error's own."""

    kind: Literal["input", "error", "timeout", "memory", "crash"]
    message: str

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        """Describe an exception that nobody expected, with the line that raised it."""
        frames = traceback.extract_tb(error.__traceback__)[-1:]
        place = "".join(f" ({os.path.basename(frame.filename)}, line {frame.lineno})" for frame in frames)
        return cls("error", f"it failed with {type(error).__name__}: {str(error)[:300]}{place}")

    @property
    def is_internal(self) -> bool:
        """Whether something broke. To reach a limit, or to refuse an input, is an honest answer."""
        return self.kind in ("error", "crash")

    @property
    def reason(self) -> str:
        """The message as the reason for an undecided finding."""
        lead = INTERNAL_ERROR if self.is_internal else ""
        return f"{lead}The check did not finish: {self.message.rstrip('.')}."
