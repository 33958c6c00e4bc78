"""Why some LaTeX could not be read, and where."""

from typing import Any

from lemmata_numeric.errors import InputError

_CONTEXT = 36


class ParseError(InputError):
    """LaTeX that is unsupported or ambiguous. `position` counts characters of `source` from zero."""

    def __init__(self, reason: str, position: int = 0, source: str = "") -> None:
        super().__init__(reason)
        self.reason, self.position, self.source = reason, position, source

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.reason, self.position, self.source), self.__dict__

    def __str__(self) -> str:
        if not self.source.strip():
            return self.reason
        start, end = max(0, self.position - _CONTEXT), self.position + _CONTEXT
        lead, tail = "..." * (start > 0), "..." * (end < len(self.source))
        shown = "".join(c if c.isprintable() else " " for c in self.source[start:end])
        caret = " " * (len(lead) + self.position - start) + "^"
        return f"{self.reason}, at character {self.position + 1}:\n  {lead}{shown}{tail}\n  {caret}"


class UndeclaredError(ParseError):
    """A name that a strict scope does not hold."""


class LimitError(ParseError):
    """Input past one of the limits on size."""
