import itertools
from pathlib import Path

import pytest

import lemmata

PAPERS = Path(__file__).parent / "papers"


@pytest.fixture
def scanned(tmp_path):
    """Scan a text, or one of our papers with some of its words replaced."""
    numbers = itertools.count()

    def scan(source, *changes):
        is_paper = source.endswith((".tex", ".md"))
        text = (PAPERS / source).read_text("utf-8") if is_paper else source
        for old, new in zip(changes[::2], changes[1::2], strict=True):
            assert text.count(old) == 1, old
            text = text.replace(old, new)
        path = tmp_path / f"{next(numbers)}{Path(source).suffix if is_paper else '.md'}"
        path.write_text(text, "utf-8")
        return lemmata.scan(path)

    return scan
