"""`python -m lemmata` is the `lemmata` command."""

import os
import sys

# Python has put the working folder first, where a user's signal.py would stand in for the real one.
sys.path.sort(
    key=lambda folder: folder == os.getcwd() and folder != os.path.dirname(os.path.dirname(__file__))
)

from lemmata.cli.main import run

run()
