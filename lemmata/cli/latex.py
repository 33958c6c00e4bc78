"""`lemmata latex`."""

import argparse
from collections.abc import Sequence
from dataclasses import replace

from lemmata.audits.entry import Options
from lemmata.audits.runner import NOT_JUDGED
from lemmata.cli import options as shared
from lemmata.cli.main import complain, printable, say
from lemmata.cli.terminal import broken
from lemmata.findings.finding import Finding
from lemmata_numeric.errors import InputError


def describe(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paper", metavar="PAPER|FILE.py", help=shared.PAPER_HELP)
    parser.add_argument(
        "label", metavar="LABEL", help="the paper's own label, such as 22, 3.18 or 'after 22'"
    )
    shared.add_timeout(parser)


def run(options: argparse.Namespace) -> int:
    """Print one line for each formula of the label. What is not as printed is remarked on the error stream."""
    findings = shared.audit_one(options, Options(), only=options.label, formulas_only=True).findings
    if errors := broken(findings):
        return shared.status_after(errors)
    own = [finding for finding in findings if finding.via == finding.printed and _own_formula(finding)]
    findings = tuple(replace(f, verified=_own_formula(f)) if f in own else f for f in findings)
    formulas = dict.fromkeys(finding.verified for finding in findings if finding.verified)
    if not formulas:
        raise InputError(f"{options.label} has no verified formula: {_why(findings)}")
    say(printable("\n".join(formulas)))
    if own:
        complain(f"{len(own)} of these formulas are the audit's own, and are not printed in the paper")
    if any(finding.verdict == "refuted" and finding.verified for finding in findings):
        complain(f"{options.label} is refuted as printed; this is the corrected formula")
    if any(finding.verdict == "supported" and finding.verified for finding in findings):
        complain(f"{options.label} is supported, not proved")
    if left_out := sum(not finding.verified and finding.verdict != "definition" for finding in findings):
        complain(f"{left_out} of the parts of {options.label} have no verified formula, and are left out")
    return 0


def _own_formula(finding: Finding) -> str | None:
    """Return a formula of the audit's own wording, such as a corrected result, in the form that holds."""
    if finding.verdict == "refuted":
        return finding.correction
    return finding.read_as if finding.verdict in ("proved", "supported") else None


def _why(findings: Sequence[Finding]) -> str:
    def kind(finding: Finding) -> str:
        if finding.via:
            return "it is checked through a stand-in"
        return (
            "it is a printed number" if finding.reason == NOT_JUDGED else f"its verdict is {finding.verdict}"
        )

    return "; ".join(dict.fromkeys(map(kind, findings)))
