import pytest

from lemmata.documents.loader import load
from lemmata.inference.plan import plan
from lemmata.scanner.policy.verdict import verdict_on


@pytest.fixture
def scanned(tmp_path):
    """Scan a text in this process, so that a failure has its traceback."""

    def run(text, name="paper.tex"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        items = plan(load(tmp_path / name), name)
        return [verdict_on(item.case, item.finding) if item.case else item.finding for item in items]

    return run
