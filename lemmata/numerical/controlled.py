"""A whole problem as a system for the simulator: its policy, jumps, regimes, boundaries and rewards.

Each path carries, after its states, its regime, its discount, the reward so far, and whether it still runs.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import sqrt
from typing import Any

import numpy as np
from sympy import Dummy, Expr, I, S, Symbol, re

from lemmata_numeric.errors import InputError
from lemmata_numeric.simulation.paths import Array, System
from lemmata_symbolic.models.numbers.formulas import compiled, nodes_of
from lemmata_symbolic.models.problem import Problem
from lemmata_symbolic.models.shocks import Shocks

OVERSHOOT = (
    0.5826  # standard deviations of a step: how far past a level a sampled path is first seen (Siegmund)
)
TINY = 1e-300

Rules = Callable[..., Sequence[Any]]  # of the time and the states


@dataclass(frozen=True)
class Strategy:
    """`controls` gives the problem's controls in order, and `values` each regime's value, if that is known.

    `edges` are the free boundaries: the side, the level, and the singular control or else None for stopping.
    """

    controls: Rules
    values: Rules | None = None
    edges: Sequence[tuple[int, float, Symbol | None]] = ()


class Controlled:
    """`numbered` puts the parameters in. The paths start at the time `since`, in the regime `label`."""

    def __init__(
        self, problem: Problem, numbered: Callable[[Expr], Expr], strategy: Strategy, since: float, label: Any
    ) -> None:
        self.problem, self.numbered, self.strategy, self.since = problem, numbered, strategy, since
        sde, own = problem.sde, problem.criterion
        self.moves, self.size = sde.moves, len(sde.states)
        self.labels: list[Any] = [*sde.moves.regimes.labels] if sde.moves.regimes else [None]
        self.first = self.labels.index(label) if label is not None else 0
        self.shocks = sde.moves.shocks.changed(numbered)
        self.draws = {y: _sampler(self.shocks, y) for y in self.shocks.names}
        self.floors = [
            TINY if problem.context.sign(x) in ("+", "0+") and not own.exits else -np.inf for x in sde.states
        ]
        self.worth = Dummy(real=True)
        if problem.is_recursive and strategy.values is None:
            raise InputError("this objective holds its own value, so only its solution can be simulated")
        named = {each: self.worth for each in own.running.free_symbols if each.name == problem.name}
        self.rewards = self._each([own.running.xreplace(named | {problem.head: self.worth}), own.discount])
        self.motion = self._each([each for x in sde.states for each in (sde.drift[x], *sde.diffusion[x])])
        self.leaps = [
            self._each([jump.rate, *(jump.sizes.get(x, S.Zero) for x in sde.states)])
            for jump in self.moves.jumps
        ]
        regimes = self.moves.regimes
        self.switches = self._each(
            lambda a: [regimes.rates.get((a, b), S.Zero) for b in self.labels] if regimes else []
        )
        payoff = re(own.payoff.xreplace({own.unit: I})).expand(complex=True) if own.unit else own.payoff
        self.payoff = self._each([payoff])

    def _each(self, exprs: Sequence[Expr] | Callable[[Any], Sequence[Expr]]) -> Callable[..., list[Any]]:
        """Compile formulas for each regime, into one function that picks by each path's regime."""
        problem, regimes = self.problem, self.moves.regimes
        variables = [problem.sde.time, *problem.sde.states, *problem.controls, *self.shocks.names, self.worth]
        functions = []
        for label in self.labels:
            plain = (*problem.criterion.controls, *problem.criterion.against)
            own = {u: v for u in plain for v in problem.controls if problem.labels.get(v) == (u.name, label)}
            own = dict.fromkeys(plain if regimes else (), S.Zero) | own
            parts = exprs(label) if callable(exprs) else exprs
            parts = [regimes.at(each, label).xreplace(own) if regimes else each for each in parts]
            functions.append(compiled([*map(self.numbered, parts)], variables, self.shocks))

        def function(regime: Array, point: Sequence[Any]) -> list[Any]:
            rows = [each(*point) for each in functions]
            if len(rows) == 1:
                return rows[0]
            return [
                np.select([regime == k for k in range(len(rows))], values)
                for values in zip(*rows, strict=True)
            ]

        return function

    def _point(
        self, time: float, states: Sequence[Array], shocks: Sequence[Any] | None = None, *, steer: bool = True
    ) -> list[Any]:
        """A state that cannot be negative is read as zero where a step has made it so."""
        own = [np.maximum(x, floor) for x, floor in zip(states, self.floors, strict=False)]
        controls = (
            self.strategy.controls(self.since + time, *own) if steer else [0.0] * len(self.problem.controls)
        )
        worth = self.value(time, states) if self.problem.is_recursive and steer else 0.0
        return [self.since + time, *own, *controls, *(shocks or [0.0] * len(self.draws)), worth]

    def value(self, time: float, states: Sequence[Array]) -> Any:
        assert self.strategy.values is not None
        own = [np.maximum(x, floor) for x, floor in zip(states, self.floors, strict=False)]
        values = self.strategy.values(self.since + time, *own)
        return np.select([states[self.size] == k for k in range(len(values))], values)

    def system(self, start: Sequence[float], tracked: Rules) -> System:
        uniforms = len(self.leaps) + len(self.draws) + 1
        return System(
            [*start, self.first, 1.0, 0.0, 1.0],
            len(self.problem.sde.noise),
            self._coefficients,
            lambda time, *states: tracked(self.since + time, *states[: self.size]),
            self._events,
            uniforms,
            self.moves.is_discrete,
        )

    def _coefficients(self, time: float, *states: Array) -> list[Any]:
        width = 1 + len(self.problem.sde.noise)
        self._now = self._point(time, states)
        self._moving = (
            [0.0] * self.size * width if self.moves.is_discrete else self.motion(states[self.size], self._now)
        )
        return [*self._moving, *[0.0] * 4 * width]

    def _events(
        self, time: float, dt: float, before: list[Array], after: list[Array], draws: Array
    ) -> list[Array]:
        size, now = self.size, self._now
        regime, discount, reward, alive = before[size:]
        running, rate = self.rewards(regime, now)
        weight = 1.0 if self.moves.is_discrete else dt
        reward = reward + np.where(alive > 0, discount * running * weight, 0.0)
        discount, states, later = discount * np.exp(-rate * dt), after[:size], regime
        for uniforms in draws:
            shocks = [draw(each) for draw, each in zip(self.draws.values(), uniforms[1:], strict=False)]
            point = [*now[: len(now) - len(shocks) - 1], *shocks, now[-1]]
            if self.moves.is_discrete:
                states = [each + 0 * regime for each in self.motion(regime, point)]
            states, later = self._jumped(point, dt / len(draws), states, regime, later, uniforms)
        states, reward, still = self._bounded(time + dt, dt, states, later, discount * alive, reward)
        states = [np.where(alive > 0, new, old) for new, old in zip(states, before, strict=False)]
        return [*states, later, discount, reward, alive * still]

    def _jumped(
        self, point: list[Any], dt: float, states: list[Array], regime: Array, later: Array, uniforms: Array
    ) -> tuple[list[Array], Array]:
        """A step has one jump of each kind at most, and one change of regime."""
        regimes, is_free = self.moves.regimes, later == regime
        for jump, leap, draw in zip(
            self.moves.jumps, self.leaps, uniforms[1 + len(self.draws) :], strict=True
        ):
            rate, *sizes = leap(regime, point)
            fires = draw < rate * dt
            if regimes and regimes.index in jump.sizes:
                reached = [regimes.after(label, jump) for label in self.labels]
                places = np.array([-1 if each is None else self.labels.index(each) for each in reached])
                fires &= is_free & (places[regime.astype(int)] >= 0)
                later, is_free = np.where(fires, places[regime.astype(int)], later), is_free & ~fires
            states = [np.where(fires, x + size, x) for x, size in zip(states, sizes, strict=True)]
        passed = 0.0
        for place, rate in enumerate(self.switches(regime, point)):
            fires = is_free & (passed <= uniforms[0]) & (uniforms[0] < passed + rate * dt)
            later, passed = np.where(fires, place, later), passed + rate * dt
        return states, later

    def _bounded(
        self, time: float, dt: float, states: list[Array], regime: Array, weight: Array, reward: Array
    ) -> tuple[list[Array], Array, Any]:
        own, x, still = self.problem.criterion, states[0], np.ones_like(weight)
        for side, level, push in self.strategy.edges:
            excess = np.maximum(side * (x - level), 0)
            if push is None:
                (payoff,) = self.payoff(regime, self._point(time, states, steer=False))
                reward, still = reward + np.where(excess > 0, weight * payoff, 0), still * (excess == 0)
            else:
                unit = own.pushes[push] / abs(self.moves.pushes[push][self.problem.sde.states[0]])
                reward, x = reward + weight * excess * float(self.numbered(unit)), x - side * excess
        spread = sqrt(dt) * np.sqrt(
            sum(each**2 for each in self._moving[1 : 1 + len(self.problem.sde.noise)])
        )
        for each in own.exits:
            is_out = (each.side * (x - float(self.numbered(each.level))) > -OVERSHOOT * spread) & (still > 0)
            reward, still = reward + is_out * weight * float(self.numbered(each.payoff)), still * ~is_out
        return [x, *states[1:]], reward, still

    def totals(self, span: float, rows: Array) -> tuple[Array, Array]:
        """Return each path's reward so far, and what it gets at the end: the payoff, or else its value from there."""
        regime, discount, reward, alive = rows[self.size :]
        with np.errstate(all="ignore"):
            if not self.problem.is_endless:
                (last,) = self.payoff(regime, self._point(span, [*rows], steer=False))
            else:
                last = self.value(span, [*rows]) if self.strategy.values else 0.0
            return reward, np.where(alive > 0, discount * last, 0.0)


def _sampler(shocks: Shocks, y: Symbol) -> Callable[[Array], Array]:
    """A shock with only a mean and a variance is drawn from the two-point law that has them."""
    moments: Mapping[Expr, Expr] = shocks.moments
    if y not in (*shocks.laws, *shocks.tables) and {key for key in moments if key.has(y)} == {y, y**2}:
        mean, deviation = float(moments[y]), sqrt(float(moments[y**2] - moments[y] ** 2))
        return lambda uniforms: mean + deviation * np.sign(uniforms - 0.5)
    values, chances = nodes_of(shocks, y)
    edges = np.cumsum(chances)[:-1]
    return lambda uniforms: values[np.searchsorted(edges, uniforms)]
