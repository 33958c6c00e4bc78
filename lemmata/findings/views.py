"""How findings are shown. Reports are built on findings, so the package's root fills these in."""

from collections.abc import Callable, Mapping
from typing import Any

markdown: Callable[[Any], str]
figures: Callable[[Any], Mapping[str, Any]]


class Typeset:
    """A value that Jupyter shows as a part of a report."""

    def _repr_markdown_(self) -> str:
        return markdown(self)  # noqa: F821
