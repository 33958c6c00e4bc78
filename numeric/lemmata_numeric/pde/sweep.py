"""One solve on one grid, from the horizon back to time 0."""

from dataclasses import dataclass, field

import numpy as np

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.pde.grid import interpolate, make_nodes
from lemmata_numeric.pde.problem import Array, Problem
from lemmata_numeric.pde.stencils import make_stencils

LEVERAGE = 1000.0  # how far an unbounded control may go: see `stencils._range`


@dataclass(frozen=True)
class Mesh:
    """A grid's size. A `wider` one has more nodes beyond the same ones, and lets the control go further."""

    intervals: int  # even
    steps: int
    wider: bool = False


@dataclass(frozen=True)
class Reward:
    """V ends at `terminal`, and is charged `aversion` e^(2 growth (T - t)) times the variance of dz.

    If `consistent`, it is charged for the variance of dG instead, where G is the expected final state.
    """

    terminal: Array
    aversion: float = 0.0
    growth: float = 0.0
    consistent: bool = False


@dataclass(frozen=True)
class Marched:
    """V and the moments of the final state, at the start. `policies` has a row to a step, from time 0.

    The variance has an equation of its own. `square - mean**2` tends to the same limit, but its error is
    in proportion to the mean squared, which swamps a small variance.
    """

    value: float
    mean: float
    square: float
    variance: float
    iterations: int
    policies: Array = field(repr=False)

    @property
    def std(self) -> float:
        return float(np.sqrt(max(self.variance, 0.0)))


class Scheme:
    """A problem on a mesh. The stencils are kept, since a search solves with many rewards."""

    def __init__(self, problem: Problem, mesh: Mesh) -> None:
        self.problem, self.mesh = problem, mesh
        self.nodes = make_nodes(problem, mesh.intervals, wider=mesh.wider)
        self.leverage = LEVERAGE * (4 if mesh.wider else 1)
        self.stencils = make_stencils(problem, self.nodes, 0.0, self.leverage)

    def size_of(self, reward: Reward) -> float:
        """Return the size of the terminal reward around the start: a smaller V is held to absolute errors."""
        around = self.problem.start + self.problem.scale * np.array([0.0, 1.0])
        return float(np.abs(np.interp(around, self.nodes, reward.terminal)).max()) or 1.0

    def march(self, reward: Reward, *, keep_policies: bool = False) -> Marched:
        """Solve. The implicit step takes every coefficient, and the running cost, at its earlier time."""
        from lemmata_numeric.pde.time_steps import MAX_ITERATIONS, advance  # Numba is slow to import

        problem, nodes, steps = self.problem, self.nodes, self.mesh.steps
        dt = problem.horizon / steps
        remaining = dt * np.arange(1, steps + 1)
        with np.errstate(over="ignore"):
            weights = reward.aversion * np.exp(2 * reward.growth * remaining)
        unknowns = np.array([reward.terminal, nodes, nodes**2, 0 * nodes])
        floor = self.size_of(reward)
        policies = np.empty((steps if keep_policies else 0, len(nodes)))
        stride = steps if problem.steady else 1
        iterations = 0
        for step in range(0, steps, stride):
            stencils = self.stencils
            if not problem.steady:
                stencils = make_stencils(problem, nodes, (steps - step - 1) * dt, self.leverage)
            taken = advance(
                stencils.pieces,
                stencils.runs,
                stencils.variance,
                nodes,
                dt,
                weights[step : step + stride],
                reward.consistent,
                floor,
                unknowns,
                policies[step:],
            )
            if taken < 0:
                raise OutOfReach(
                    f"the solver does not converge: policy iteration has not settled after {MAX_ITERATIONS}"
                    f" rounds, on {len(nodes)} nodes and {steps} steps"
                )
            iterations += taken
        value, mean, square, variance = interpolate(nodes, unknowns, problem.start).tolist()
        return Marched(value, mean, square, variance, iterations, policies[::-1])
