"""The root of an increasing function that is dear to evaluate, followed from one grid to the next."""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import inf
from typing import TypeVar

from lemmata_numeric.errors import OutOfReach

TOLERANCE = 1e-6
JUMP = 0.03  # the residual left at a jump on the coarsest grid; each finer grid is allowed a third as much
MAX_TRIALS = 40

Found = TypeVar("Found")


@dataclass
class Search:
    """A secant iteration kept inside its bracket. The roots of coarser grids predict the next, to O(h^2)."""

    goal: str
    slope: float = 1.0
    roots: list[float] = field(default_factory=list)

    def find(self, trial: Callable[[float], tuple[float, Found]]) -> Found:
        """Return what `trial` gives beside a residual of zero. Argument and residual have sizes near 1.

        The moments jump when a node's control leaps from one piece to another. If the root lies in
        such a jump, the nearer side is taken.
        """
        x = self.roots[-1] if self.roots else 0.0
        if len(self.roots) > 1:
            x += (x - self.roots[-2]) / 2
        low, high, stride, slope = -inf, inf, 1.0, self.slope
        tried: list[tuple[float, float, Found]] = []
        while len(tried) < MAX_TRIALS and high - low > 10 * TOLERANCE:
            residual, found = trial(x)
            tried.append((x, residual, found))
            if abs(residual) <= TOLERANCE:
                self.slope = slope
                break
            low, high = (x, high) if residual < 0 else (low, x)
            last, before, _ = tried[-2] if len(tried) > 1 else (x, inf, None)
            if last != x and (residual - before) / (x - last) > 0:
                slope = (residual - before) / (x - last)
            x += min(max(-residual / slope, -stride), stride)
            stride = min(2 * stride, 32.0)
            if high - low < inf and not (low < x < high and abs(residual) < abs(before) / 2):
                x = (low + high) / 2
        x, residual, found = min(tried, key=lambda each: abs(each[1]))
        if abs(residual) > (JUMP / 3 ** len(self.roots) if high - low < inf else TOLERANCE):
            raise OutOfReach(f"the solver finds no strategy with {self.goal}")
        self.roots.append(x)
        return found
