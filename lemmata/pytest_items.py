"""An audit file as pytest's items: one test for each claim."""

import secrets
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pytest

from lemmata.audits.entry import Heading, Options
from lemmata.audits.runner import NUMERICAL_FACTOR, run_audits
from lemmata.cli.terminal import describe_claim
from lemmata.findings.finding import Finding
from lemmata.workers.pool import run_tasks
from lemmata.workers.tasks import SECONDS, Failure, Task
from lemmata_numeric.errors import InputError

_WORK = "lemmata.audits.tasks"


class Refuted(AssertionError):
    """The one failure that a known slip is expected to have."""


class AuditFile(pytest.File):
    """The file is loaded and judged in a worker, so a claim that hangs can be stopped."""

    def collect(self) -> Iterator[pytest.Item]:
        self.run = secrets.token_hex(8)
        (outline,) = run_tasks([Task(f"{_WORK}:outline", (str(self.path), self.run))])
        if isinstance(outline, Failure):
            raise self.CollectError(outline.message)
        known = self._known_slips()
        names, seen = set(), Counter[str]()
        for index, heading in enumerate(outline.headings):
            if heading.is_checked:
                name = heading.label + (f"[{heading.part}]" if heading.part else "")
                seen[name] += 1
                name += f"#{seen[name]}" * (seen[name] > 1)
                names.add(name)
                test = ClaimTest.from_parent(self, name=name, index=index, heading=heading)
                if name in known:
                    test.add_marker(pytest.mark.xfail(reason="a known slip", raises=Refuted, strict=True))
                yield test
        if stale := sorted(known - names):
            raise self.CollectError(
                f"lemmata_known_slips names no claim of {self.path.name}: {', '.join(stale)}"
            )

    def _known_slips(self) -> set[str]:
        entries = (entry.partition("::") for entry in self.config.getini("lemmata_known_slips"))
        return {
            name
            for file, _, name in entries
            if (self.config.rootpath / file).resolve() == self.path.resolve()
        }

    def findings(self, index: int, heading: Heading) -> Sequence[Finding]:
        if heading.is_mended:  # its verdict rests on the formulas that use it
            (result,) = run_audits([self.path], Options(), only=heading.label)
            if isinstance(result, InputError):
                pytest.fail(str(result), pytrace=False)
            return [finding for finding in result.findings if finding.part == heading.part]
        seconds = SECONDS * (NUMERICAL_FACTOR if heading.numerical else 1)
        (answer,) = run_tasks([Task(f"{_WORK}:judge", (str(self.path), self.run, index, Options()), seconds)])
        if not isinstance(answer, Failure):
            return list(answer)
        if answer.kind != "timeout":
            pytest.fail(answer.message, pytrace=False)
        return [Finding(None, heading.label, "undecided", heading.printed, reason=answer.reason)]


class ClaimTest(pytest.Item):
    """It fails if the claim is refuted, and is skipped if there is no answer."""

    def __init__(self, *, index: int, heading: Heading, **keywords: Any) -> None:
        super().__init__(**keywords)
        self.index, self.heading = index, heading

    def runtest(self) -> None:
        assert isinstance(self.parent, AuditFile)
        findings = self.parent.findings(self.index, self.heading)
        if refuted := [finding for finding in findings if finding.verdict == "refuted"]:
            raise Refuted("\n".join([self.heading.printed, *map(describe_claim, refuted)]))
        if unsettled := [finding for finding in findings if finding.verdict in ("undecided", "unread")]:
            reason = f"{unsettled[0].verdict}: {unsettled[0].reason}"
            if self.config.getini("lemmata_strict"):
                pytest.fail(reason, pytrace=False)
            raise pytest.skip.Exception(reason, _use_item_location=True)

    def repr_failure(self, excinfo: pytest.ExceptionInfo[BaseException], style: Any = None) -> Any:
        if isinstance(excinfo.value, Refuted | pytest.fail.Exception):
            return str(excinfo.value)
        return super().repr_failure(excinfo, style)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, self.name
