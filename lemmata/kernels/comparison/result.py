"""What `compare` returns."""

import base64
import html
import io
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from lemmata.kernels.comparison.plot import Slice, drawn

Verdict = Literal["agrees", "lost digits", "wrong formula"]


@dataclass(frozen=True, repr=False)
class Comparison:
    """A function against a formula. It is true if it `holds`, so it can be asserted.

    `worst` is the input with the largest relative `error`, and of those the most ordinary. There the function
    gave `value` for the formula's `expected`; `output` names the result, if there are several. Of the `points`
    that were tried, `failures` parted by more than `rtol`, and none whose arguments were all 0 or within
    `safe_decades` powers of ten of 1.
    """

    verdict: Verdict
    worst: Mapping[str, float]
    value: float | complex
    expected: float | complex
    error: float
    output: str
    points: int
    failures: int
    safe_decades: int | None
    rtol: float
    notes: tuple[str, ...] = ()
    _slice: Slice | None = field(default=None, compare=False)

    @property
    def holds(self) -> bool:
        return self.verdict == "agrees"

    def __bool__(self) -> bool:
        return self.holds

    @property
    def where(self) -> str:
        """The worst input, as text."""
        return ", ".join(f"{name} = {x!r}" for name, x in self.worst.items()) or "the only point"

    def __str__(self) -> str:
        counted = f"{self.failures:,} of {self.points:,} points by more than {self.rtol:g}"
        first = {
            "agrees": f"The function agrees with the formula to {self.rtol:g} at {self.points:,} points.",
            "lost digits": f"Lost digits: the function parts from the formula at {counted}, as rounding would.",
            "wrong formula": f"Wrong formula: the function parts from it at {counted}, and rounding is not the cause.",
        }[self.verdict]
        error = f"{self.error:.2g}" if math.isfinite(self.error) else "no digit is right"
        rows = {"worst input": self.where, "output": self.output, "function": repr(self.value)}
        rows |= {"formula": repr(self.expected), "relative error": error}
        return "\n".join(
            [first, *(f"  {name:<16}{text}" for name, text in rows.items() if text), *self.notes]
        )

    def __repr__(self) -> str:
        """One line, which pytest shows whole."""
        found = f"{self.value:.10g} for {self.expected:.10g}"
        at = ", ".join(f"{name}={x!r}" for name, x in self.worst.items())
        return f"<agrees at {self.points} points>" if self.holds else f"<{self.verdict}: {found} at {at}>"

    def plot(self) -> Any:
        """Return a matplotlib figure: both values, and their relative error, along a line through the worst input."""
        return drawn(self, self._slice)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        text = f"<pre>{html.escape(str(self))}</pre>"
        if self._slice is None:
            return text
        self.plot().savefig(image := io.BytesIO(), format="png", dpi=90)
        source = f"data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"
        return f'{text}<img src="{source}" alt="The function and the formula, and their relative error">'
