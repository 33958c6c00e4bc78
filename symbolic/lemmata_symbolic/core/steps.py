"""One line of a derivation or a proof."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Step:
    """What was done, in plain text, and the formula that came of it, in LaTeX (possibly empty)."""

    text: str
    latex: str = ""
