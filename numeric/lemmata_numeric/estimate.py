"""A number that a simulation, a grid or a solver gives, with its error bar."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Estimate:
    """`error` is our own: a standard error for a simulation, a refinement estimate for a grid.

    `noise` is the same kind of error for the run that a paper reports, such as one of 1,000 paths.
    """

    value: float
    error: float
    basis: Literal["simulation", "grid", "solver"]
    noise: float = 0.0
    method: str = ""

    def __float__(self) -> float:
        return self.value
