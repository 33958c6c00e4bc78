"""Everything that one audit produced. Every form of report is drawn from this."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from lemmata.findings.finding import Finding, Line


@dataclass(frozen=True)
class PrintedTable:
    """A table as printed. Its findings carry the same label, and a `cell` that gives their place."""

    label: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    caption: str = ""


@dataclass(frozen=True)
class Derivation:
    """The steps that the engine took from the model, and what they take on trust."""

    title: str
    steps: tuple[Line, ...]
    trusted: tuple[str, ...] = ()


@dataclass(frozen=True)
class Result:
    """The findings of one audit in the paper's order, and what goes with them.

    `target` is the paper's name or the file's path, as given. `kernels` builds each kernel
    when it is first asked for.
    """

    paper: str
    findings: tuple[Finding, ...]
    title: str = ""
    source: str = ""
    target: str = ""
    notes: tuple[str, ...] = ()
    unchecked: tuple[str, ...] = ()
    tables: tuple[PrintedTable, ...] = ()
    derivations: tuple[Derivation, ...] = ()
    kernels: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)
