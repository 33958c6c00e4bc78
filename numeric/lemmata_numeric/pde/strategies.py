"""What is maximised. Each objective turns into one or more solves of the same scheme."""

from dataclasses import dataclass, field
from math import exp, log
from typing import Protocol

import numpy as np
from sympy import Expr

from lemmata_numeric.pde.root import Search
from lemmata_numeric.pde.sweep import Marched, Reward, Scheme

SAMPLES = 64  # points at which an objective is averaged around a node


@dataclass(frozen=True)
class Level:
    """The solution at the start, on one grid. `square` is the second moment of the final state."""

    nodes: int
    steps: int
    iterations: int
    value: float
    mean: float
    std: float
    square: float
    aversion: float | None = None
    variation: float | None = None


class Strategy(Protocol):
    """A family of rewards with one parameter, such as an aversion or a target."""

    def reward(self, scheme: Scheme, parameter: float) -> Reward: ...

    def level(self, scheme: Scheme, parameter: float, marched: Marched) -> Level: ...

    def solve(self, scheme: Scheme) -> tuple[float, Marched]:
        """Return the parameter that is asked for, and its solution. Grids come coarsest first."""


@dataclass
class Expected:
    """E[terminal(z(T))]. It is averaged around each node, or a kink between nodes would spoil the extrapolation."""

    terminal: Expr

    def reward(self, scheme: Scheme, parameter: float) -> Reward:
        objective = scheme.problem.field("the objective", self.terminal)
        gaps = np.diff(scheme.nodes)
        widths = np.pad(np.minimum(gaps[:-1], gaps[1:]), 1)
        points = scheme.nodes + np.outer((np.arange(SAMPLES) + 0.5) / SAMPLES - 0.5, widths)
        return Reward(objective(scheme.problem.horizon, points.ravel()).reshape(points.shape).mean(axis=0))

    def level(self, scheme: Scheme, parameter: float, marched: Marched) -> Level:
        return _level(scheme, marched, marched.value)

    def solve(self, scheme: Scheme) -> tuple[float, Marched]:
        return 0.0, scheme.march(self.reward(scheme, 0.0))


@dataclass
class RunningRisk:
    """The mean less `aversion` times a risk that accrues along the path. The parameter is the aversion.

    The risk is the quadratic variation of the state, carried to the horizon at the rate `growth`. If
    `consistent` it is that of the expected final state, whose total is the variance: the resulting
    equation is the extended HJB equation of the time-consistent strategy (Bjork and Murgoci).
    """

    aversion: float | None
    std: float | None
    growth: float = 0.0
    consistent: bool = False
    search: Search = field(init=False)

    def __post_init__(self) -> None:
        self.search = Search(f"a standard deviation of {self.std}")

    def reward(self, scheme: Scheme, parameter: float) -> Reward:
        return Reward(scheme.nodes, parameter, self.growth, self.consistent)

    def level(self, scheme: Scheme, parameter: float, marched: Marched) -> Level:
        variation = None if self.consistent else (marched.mean - marched.value) / parameter
        return _level(scheme, marched, marched.value, parameter, variation)

    def solve(self, scheme: Scheme) -> tuple[float, Marched]:
        if self.aversion is not None:
            return self.aversion, scheme.march(self.reward(scheme, self.aversion))
        assert self.std is not None
        std = self.std

        def trial(x: float) -> tuple[float, tuple[float, Marched]]:
            aversion = exp(-min(max(x, -25), 25)) / (2 * std)
            marched = scheme.march(self.reward(scheme, aversion))
            return log(max(marched.std / std, 1e-30)), (aversion, marched)

        return self.search.find(trial)


@dataclass
class PreCommitment:
    """The mean less `aversion` times the variance, both as seen from the start. The parameter is a target.

    The optimum also minimises E[(z(T) - target)^2], at target = mean + 1 / (2 aversion) (Zhou and Li).
    """

    aversion: float | None
    std: float | None
    search: Search = field(init=False)

    def __post_init__(self) -> None:
        goal = f"a standard deviation of {self.std}" if self.std else f"an aversion of {self.aversion}"
        self.search = Search(goal)

    def reward(self, scheme: Scheme, parameter: float) -> Reward:
        return Reward(-((scheme.nodes - parameter) ** 2))

    def level(self, scheme: Scheme, parameter: float, marched: Marched) -> Level:
        aversion = self.aversion or 1 / (2 * (parameter - marched.mean))
        return _level(scheme, marched, marched.mean - aversion * marched.variance, aversion)

    def solve(self, scheme: Scheme) -> tuple[float, Marched]:
        unit = scheme.problem.scale + (self.std or 0) + (1 / self.aversion if self.aversion else 0)

        def trial(x: float) -> tuple[float, tuple[float, Marched]]:
            target = scheme.problem.start + unit * (1 + x)
            marched = scheme.march(self.reward(scheme, target))
            lead = target - marched.mean
            if self.aversion is not None:
                return (lead - 1 / (2 * self.aversion)) / unit, (target, marched)
            assert self.std is not None
            # A target below the mean is on the inefficient branch of the frontier.
            return (marched.std / self.std if lead > 0 else lead / unit) - 1, (target, marched)

        return self.search.find(trial)


def _level(
    scheme: Scheme,
    marched: Marched,
    value: float,
    aversion: float | None = None,
    variation: float | None = None,
) -> Level:
    size = len(scheme.nodes), scheme.mesh.steps, marched.iterations
    return Level(*size, value, marched.mean, marched.std, marched.square, aversion, variation)
