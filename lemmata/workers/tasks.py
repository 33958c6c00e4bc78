"""A unit of work, and the ways in which it can fail."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Literal

from lemmata_numeric.errors import InputError

SECONDS = 60.0


@dataclass(frozen=True)
class Task:
    """A call to make in a worker. Its arguments and result must pickle.

    `function` may be written "module:name", so that only the worker imports it. Tasks of one `group`
    share what a worker has loaded, so they are kept together and in order. A worker runs `first` once
    beforehand, under that task's own time limit, so that loading does not count against this one's.
    """

    function: Callable[..., Any] | str
    args: tuple[Any, ...] = ()
    seconds: float = SECONDS
    group: Hashable = None
    first: "Task | None" = None

    def run(self) -> Any:
        """Make the call here, and return its result or a `Failure`."""
        try:
            if isinstance(self.function, str):
                module, name = self.function.split(":")
                return getattr(import_module(module), name)(*self.args)
            return self.function(*self.args)
        except InputError as error:
            return Failure("input", str(error))
        except (Exception, SystemExit) as error:
            return Failure("error", f"it failed with {type(error).__name__}: {str(error)[:300]}")


@dataclass(frozen=True)
class Failure:
    """What a task gives in place of a result. For bad input, `message` is the error's own."""

    kind: Literal["input", "error", "timeout", "crash"]
    message: str

    @property
    def reason(self) -> str:
        """The message as the reason for an undecided finding."""
        return f"The check did not finish: {self.message.rstrip('.')}."
