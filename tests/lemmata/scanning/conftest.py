import pytest

from lemmata.scanning.context.planning import plan
from lemmata.scanning.documents.loading import load
from lemmata.scanning.judging.judge import judge


@pytest.fixture
def scanned(tmp_path):
    """Scan a text in this process, so that a failure has its traceback."""

    def run(text, name="paper.tex"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        items = plan(load(tmp_path / name), name)
        return [judge(item.case, item.finding) if item.case else item.finding for item in items]

    return run
