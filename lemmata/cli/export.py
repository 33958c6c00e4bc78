"""`lemmata export`."""

import argparse
from pathlib import Path

from lemmata.cli.main import say
from lemmata.cli.options import PAPER_HELP
from lemmata.files import require_writable, write_whole
from lemmata_numeric.errors import InputError


def describe(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paper", metavar="PAPER|FILE.py", help=PAPER_HELP)
    parser.add_argument("-o", "--output", required=True, metavar="OUT", help="a .py or .c file")


def run(options: argparse.Namespace) -> int:
    suffix = require_writable(options.output, (".py", ".c"))
    if Path(options.output).resolve() == Path(options.paper).resolve():
        raise InputError(f"{options.output} is the audit file itself: choose another name for the export")

    from lemmata.audits.loader import load
    from lemmata.kernels.export import export

    paper = load(options.paper)
    recipes = paper.record.kernels
    if not recipes:
        raise InputError(f"{options.paper} publishes no kernels: add some with paper.kernel(...)")
    kernels = {name: recipe.kernel for name, recipe in recipes.items()}
    labels = {name: recipe.label for name, recipe in recipes.items()}
    write_whole(options.output, export(kernels, paper.name, labels, suffix))
    say(f"Wrote {options.output}: {', '.join(kernels)}")
    return 0
