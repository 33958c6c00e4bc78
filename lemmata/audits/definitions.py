"""Equations that claim nothing: statements of a problem, and definitions, which may be mistyped."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from lemmata.audits.entry import Options
from lemmata.findings.finding import Finding
from lemmata.judge.judge import judge
from lemmata.paper.claim import Claim
from lemmata.paper.paper import Paper
from lemmata_symbolic.algebra.substitution import Meaning
from lemmata_symbolic.consequence import Equation
from lemmata_symbolic.latex.parser.reader import read
from lemmata_symbolic.latex.printer.latex import write

_MISTYPED = "The formulas that use this definition fail as it stands, and hold once it is mended."


@dataclass(frozen=True)
class Definition:
    """With no `meaning`, it states a problem. `meant` is what the audit believes it should say."""

    paper: str
    label: str
    part: str | None
    printed: str
    context: Paper
    meaning: Meaning | None = None
    meant: Meaning | None = None
    reading: str | None = None
    scan: str | None = None
    note: str | None = None
    quoted: bool = True
    numerical: bool = False

    @property
    def is_mistyped(self) -> bool:
        return self.meant is not None

    @property
    def equations(self) -> list[Equation]:
        meaning = self.meant or self.meaning
        return [] if meaning is None else [(meaning.head, meaning.body)]

    def judge(self, options: Options) -> Sequence[Finding]:
        """A definition that differs from what was meant comes back refuted, pending the formulas that use it."""
        fields: dict[str, Any] = {
            "paper": self.paper,
            "label": self.label,
            "printed": self.printed,
            "reading": self.reading,
            "note": self.note,
            "scan_doubt": self.scan if self.reading else None,
        }
        plain = Finding(verdict="definition", part=self.part, **fields)
        if self.meaning is None:
            return [replace(plain, reason="It states the problem, and claims nothing.")]
        if self.meant is not None:
            statement = read(self.reading or self.printed, self.context.scope)
            claim = Claim(statement, statement.chains, references=(self.meant.body,), part=self.part)
            findings = judge(replace(self.context, corrected=()).stating(claim))
            if any(finding.verdict == "refuted" for finding in findings):
                fields |= {"reason": _MISTYPED, "root": True, "scan_doubt": self.scan}
                return [replace(finding, **fields) for finding in findings]
        text = f"{write(self.meaning.head)} = {write(self.meaning.body)}"
        return [replace(plain, reason="It names a symbol, and claims nothing.", read_as=text, verified=text)]
