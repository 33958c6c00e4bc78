"""The figures that an audit declares. Reports draw them; an audit by itself never does."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from lemmata.audits.cells import Formulas
from lemmata_numeric.errors import InputError

MOST_PANELS = 3
Draw = Callable[..., object]


@dataclass(frozen=True)
class Sketch:
    title: str
    draw: Draw
    caption: str
    panels: int


class Figures:
    """The part of `Audit` that declares figures."""

    record: Any

    def figure(self, title: str, draw: Draw, *, caption: str = "", panels: int = 1) -> None:
        """Declare a figure, which `draw(axes, kernels)` draws when a report asks for it.

        `axes` is matplotlib's, or an array of them for several panels. `kernels` are the audit's, by name.
        If `draw` has a parameter `printed`, it gets the paper's own formulas, as in `printed["22"]`.
        """
        if not (isinstance(title, str) and isinstance(caption, str) and callable(draw)):
            raise InputError("a figure needs a title and a function draw(axes, kernels); its caption is text")
        if not isinstance(panels, int) or not 1 <= panels <= MOST_PANELS:
            raise InputError(f"the figure {title!r} must have from 1 to {MOST_PANELS} panels, not {panels!r}")
        if any(sketch.title == title for sketch in self.record.figures):
            raise InputError(f"there is already a figure {title!r}")
        if "printed" in inspect.signature(draw).parameters:
            draw = partial(draw, printed=Formulas(self.record))
        self.record.figures.append(Sketch(title, draw, caption, panels))
