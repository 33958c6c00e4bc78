"""`lemmata latex`."""

import argparse

from lemmata.audits.entry import Options
from lemmata.cli import options as shared
from lemmata.cli.main import complain, printable, say
from lemmata.cli.terminal import broken
from lemmata_numeric.errors import InputError


def describe(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paper", metavar="PAPER|FILE.py", help=shared.PAPER_HELP)
    parser.add_argument(
        "label", metavar="LABEL", help="the paper's own label, such as 22, 3.18 or 'after 22'"
    )
    shared.add_timeout(parser)


def run(options: argparse.Namespace) -> int:
    """Print one line for each formula of the label. What is not as printed is remarked on the error stream."""
    findings = shared.audit_one(options, Options(numerical=False), only=options.label, roots=False).findings
    if errors := broken(findings):
        return shared.status_after(errors)
    formulas = dict.fromkeys(finding.verified for finding in findings if finding.verified)
    if not formulas:
        outcomes = dict.fromkeys(f.outcome + " through a stand-in" * bool(f.via) for f in findings)
        raise InputError(f"{options.label} has no verified formula: its findings are {', '.join(outcomes)}")
    say(printable("\n".join(formulas)))
    if any(finding.verdict == "refuted" and finding.verified for finding in findings):
        complain(f"{options.label} is refuted as printed; this is the corrected formula")
    if any(finding.verdict == "supported" and finding.verified for finding in findings):
        complain(f"{options.label} is supported, not proved")
    if left_out := sum(not finding.verified and finding.verdict != "definition" for finding in findings):
        complain(f"{left_out} of the parts of {options.label} have no verified formula, and are left out")
    return 0
