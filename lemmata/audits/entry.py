"""What an audit file's statements become: units of work that a worker can judge one at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from lemmata.findings.finding import Finding
from lemmata.findings.result import Result


@dataclass(frozen=True)
class Options:
    """How hard to work. `fine` asks for the slow grids, and `numerical=False` skips grids and simulations."""

    fine: bool = False
    numerical: bool = True


class Entry(Protocol):
    """One statement of an audit file. Making it is cheap: the work happens in `judge`."""

    @property
    def label(self) -> str: ...

    @property
    def part(self) -> str | None: ...

    @property
    def printed(self) -> str: ...

    @property
    def numerical(self) -> bool:
        """Whether it runs a simulation or a grid, and so gets the longer time limit."""

    def judge(self, options: Options) -> Sequence[Finding]: ...


@dataclass(frozen=True)
class Heading:
    """What is known of an entry without judging it.

    `is_mended` marks a definition that is called mistyped, and `sources` holds the places of the
    earlier entries that this one was obtained from.
    """

    label: str
    part: str | None
    printed: str
    numerical: bool
    is_mended: bool
    sources: tuple[int, ...]
    is_checked: bool = True  # false for a statement or a definition, which claims nothing


@dataclass(frozen=True)
class Outline:
    """An audit before it is run: a result with no findings, its entries, and the names of its kernels."""

    blank: Result
    headings: tuple[Heading, ...]
    kernels: tuple[str, ...]
