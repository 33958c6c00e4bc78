"""`lemmata report`."""

import argparse

from lemmata.audits.entry import Options
from lemmata.cli import options as shared
from lemmata.cli.main import say
from lemmata.cli.terminal import broken
from lemmata.files import require_writable
from lemmata_numeric.errors import InputError


def describe(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paper", metavar="PAPER|FILE.py", help=shared.PAPER_HELP)
    parser.add_argument(
        "-o", "--output", required=True, metavar="OUT", help="an .html, .tex, .md or .ipynb file"
    )
    parser.add_argument("--body", action="store_true", help=r"for .tex: only the body, to \input elsewhere")
    shared.add_effort_options(parser)


def run(options: argparse.Namespace) -> int:
    suffix = require_writable(options.output, (".html", ".tex", ".md", ".ipynb"))
    if options.body and suffix != ".tex":
        raise InputError("--body is for a .tex report")
    result = shared.audit_one(options, Options(options.fine, not options.symbolic))

    from lemmata.reports.output import write_report

    write_report(result, options.output, body_only=options.body)
    say(f"Wrote {options.output}")
    return shared.status_after(broken(result.findings))
