"""`lemmata export`."""

import argparse
import warnings
from pathlib import Path
from typing import Any

from lemmata.cli.main import complain, say
from lemmata.cli.options import PAPER_HELP, add_declarations
from lemmata.files import require_writable
from lemmata_numeric.errors import InputError


def describe(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paper", metavar="PAPER|FILE.py|FORMULA", help=f"{PAPER_HELP}; with --args, a formula in LaTeX"
    )
    parser.add_argument("-o", "--output", required=True, metavar="OUT", help="a .py or .c file")
    parser.add_argument(
        "--args", metavar="NAMES", help="the formula's arguments, in order, as in 'r T' or r,T"
    )
    add_declarations(parser)
    parser.add_argument(
        "--name", default="kernel", help="the name of the formula's function (default: %(default)s)"
    )


def run(options: argparse.Namespace) -> int:
    require_writable(options.output, (".py", ".c"))
    kernels, paper, labels = _of_paper(options) if options.args is None else (_of_formula(options), "", {})

    from lemmata.kernels.export import ExportWarning, write_export

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ExportWarning)
        write_export(options.output, kernels, paper, labels)
    for warning in caught:
        complain(f"warning: {warning.message}")
    say(f"Wrote {options.output}: {', '.join(kernels)}")
    return 0


def _of_formula(options: argparse.Namespace) -> dict[str, Any]:
    from lemmata.kernels.builder import kernel

    names = options.args.split() if " " in options.args.strip() else options.args.split(",")
    args = [name for name in (each.strip(",") for each in names) if name]
    return {options.name: kernel(options.paper, args, options.assume, where=options.where)}


def _of_paper(options: argparse.Namespace) -> tuple[dict[str, Any], str, dict[str, str]]:
    if (
        options.assume
        or options.where
        or (set(options.paper) & set("{^") and not options.paper.endswith(".py"))
    ):
        raise InputError("to export a formula, name its arguments with --args")
    if Path(options.output).resolve() == Path(options.paper).resolve():
        raise InputError(f"{options.output} is the audit file itself: choose another name for the export")

    from lemmata.audits.loader import load

    paper = load(options.paper)
    if not (recipes := paper.record.kernels):
        raise InputError(f"{options.paper} publishes no kernels: add some with paper.kernel(...)")
    labels = {name: recipe.label for name, recipe in recipes.items()}
    return {name: recipe.kernel for name, recipe in recipes.items()}, paper.name, labels
