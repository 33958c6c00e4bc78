"""`lemmata scan`."""

import argparse
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from lemmata.cli import options as shared
from lemmata.cli.main import complain, printable
from lemmata.cli.terminal import describe_results, summary
from lemmata.findings.finding import DECIDED, Finding
from lemmata.findings.result import Result
from lemmata.scanner.scan import SECONDS_A_LINK, scan
from lemmata_numeric.errors import InputError

MOST_NEEDS = 5
WIDEST_CAPTION = 28
_OPEN = ("undecided", "unread")


def describe(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("documents", nargs="+", metavar="DOCUMENT", help="a .tex, .md, .txt or .ipynb file")
    shared.add_declarations(parser)
    shared.add_preamble(parser)
    shared.add_run_options(parser)
    shared.add_timeout(parser)
    parser.epilog = "A scan stores no answers, with or without --no-cache."
    parser.set_defaults(timeout=SECONDS_A_LINK)


def run(options: argparse.Namespace) -> int:
    baseline = shared.baseline_of(options)
    with shared.progress_line("Checking") as progress:
        answers = scan(
            options.documents,
            scheduler=options.scheduler,
            progress=progress,
            seconds=options.timeout,
            preamble=options.preamble,
            assume=options.assume,
            where=options.where,
        )
    results = [answer for answer in answers if isinstance(answer, Result)]
    errors = [str(answer) for answer in answers if isinstance(answer, InputError)]
    findings = [finding for result in results for finding in result.findings]
    if options.json:
        for note in (note for result in results for note in result.notes):
            complain(note)
    return shared.conclude(
        findings, options, lambda: "\n\n\n".join(_texts(results, options)), errors, baseline
    )


def _texts(results: Sequence[Result], options: argparse.Namespace) -> Iterator[str]:
    """Most equations of a document are undecided, so those are listed only on request."""
    for result in results:
        listed = [f for f in result.findings if options.all or options.strict or f.verdict not in _OPEN]
        text = describe_results([replace(result, findings=tuple(sorted(listed, key=_rank)))], options.all)
        _, _, rest = text.partition("\n")
        left_out = len(result.findings) - len(listed)
        hint = f"\n\nAdd --all for the {left_out} undecided or unread, and what would settle each." * bool(
            left_out
        )
        yield (
            "\n".join(filter(None, (summary(result), *_coverage(result.findings), *_model(result), rest)))
            + _needs(result.findings)
            + hint
        )


def _coverage(findings: Sequence[Finding]) -> Iterator[str]:
    """Say how much was checked, so that a short list of suspects is not taken for a clean paper."""
    checked = sum(finding.verdict in DECIDED for finding in findings)
    if findings:
        yield (
            f"Checked {checked} of {len(findings)} ({checked * 100 // len(findings)}%)."
            + " Nothing is known of the rest." * (checked < len(findings))
        )


def _model(result: Result) -> Iterator[str]:
    """Every verdict on a derivation rests on the model, so that comes before any."""
    for number, model in enumerate(result.derivations):
        width = min(max(len(step.text) for step in model.steps), WIDEST_CAPTION)
        rows = (printable(f"  {step.text:<{width}}  {step.latex}") for step in model.steps)
        first = "The model, as inferred. If it is wrong, mend it in the audit that `lemmata init` writes."
        yield "\n".join(["", "The model of a later part." if number else first, *rows])


def _needs(findings: Sequence[Finding]) -> str:
    """List the options that would settle the most links. Those that a link needs together stand together."""
    counts = Counter(" ".join(finding.needs) for finding in findings if finding.needs)
    rows = [f"\n  {count:>4}  {printable(options)}" for options, count in counts.most_common(MOST_NEEDS)]
    return (
        "\n\nThese would let it check more links, if they are true of the paper:" + "".join(rows)
        if rows
        else ""
    )


def _rank(finding: Finding) -> tuple[int, int]:
    """Order the suspects by the size of their repairs. The rest keep the document's order."""
    if finding.verdict != "suspect":
        return 0, 0
    repair = finding.repair
    return (repair.edits, abs(len(repair.after) - len(repair.before))) if repair else (1000, 0)
