"""`lemmata.cross_check`: hold a derived value and policy against a simulation, and against a grid."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from sympy import S

from lemmata.numerical.controlled import Strategy
from lemmata.numerical.grid_solution import solve_posed
from lemmata.numerical.parameters import whole
from lemmata.numerical.posed import Posed, nudged
from lemmata.numerical.simulation import Simulation, run_problem
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_numeric.estimate import Estimate
from lemmata_symbolic.core.domain import holds
from lemmata_symbolic.models.answer import Answer

ERRORS = 4.0  # of room between two estimates
SLACK = 1e-6  # relative: the room that is left where an error bar is zero
NUDGES = (0.75, 1.25)
VAGUEST = 0.25  # relative: a simulation with a larger error says nothing
GRID_STEPS = 320
SPANS = (0.25, 1, 4, 16, 64, 256)


@dataclass(frozen=True)
class Trial:
    """One comparison of a `derived` number with the estimate that another method gives."""

    what: str
    derived: float
    estimate: Estimate
    holds: bool


@dataclass(frozen=True)
class CrossCheck:
    """It `holds` if every one of the `trials` does. `skipped` says what could not be tried, and why."""

    trials: tuple[Trial, ...]
    skipped: tuple[str, ...] = ()

    @property
    def holds(self) -> bool:
        return bool(self.trials) and all(each.holds for each in self.trials)

    def __bool__(self) -> bool:
        return self.holds

    def __repr__(self) -> str:
        rows = [
            f"{'agrees ' if each.holds else 'DIFFERS'}  {each.what}: {each.estimate.value:.6g} ± "
            f"{each.estimate.error:.2g}, against {each.derived:.6g}"
            for each in self.trials
        ]
        return "\n".join([*rows, *(f"skipped  {each}" for each in self.skipped)])


def cross_check(
    answer: Answer,
    at: Mapping[Any, Any],
    *,
    policy: Mapping[Any, Any] | None = None,
    paths: int = 10_000,
    steps: int = 400,
    seed: int = 0,
) -> CrossCheck:
    """Check a solved problem at a point, which gives its parameters and states.

    The policy is simulated, and must earn the derived value. Each control is then scaled down and up, and must
    do no better. With one state, a grid must find the same value and policy. `policy` tries another policy,
    such as a printed one, in the place of the derived one.
    """
    if not isinstance(answer, Answer):
        raise InputError(
            f"cross_check takes a solved problem, from solve() or derive(), not {type(answer).__name__}"
        )
    run = whole(paths, "paths", 100, 10**8), whole(steps, "steps", 2, 10**8), whole(seed, "seed", 0, 2**64)
    answer, at = answer.concrete(at)
    posed, problem = Posed.of(answer, at, None), answer.problem
    numbers = answer.at(
        {**at, **({problem.sde.moves.regimes.index: posed.label} if problem.sde.moves.regimes else {})}
    )
    value = (numbers.get(problem.name) or numbers[f"Re {problem.name}"]).value
    strategy = posed.strategy(policy)
    span = _span(posed, strategy, value) if problem.is_endless else None
    simulation = run_problem(posed, strategy, span, run)
    estimate, skipped = simulation.objective(), []
    trials = [
        _compared("the value, by simulation", value, estimate),
        *_nudges(posed, strategy, span, run, simulation),
    ]
    if estimate.error > VAGUEST * abs(value) > 0:
        trials, skipped = [], [f"the simulation: its error of {estimate.error:.2g} is too large to tell"]
    try:
        trials += _on_a_grid(posed, strategy, span, value)
    except (InputError, OutOfReach) as error:
        skipped.append(f"the grid: {error}")
    return CrossCheck(tuple(trials), tuple(skipped))


def _on_a_grid(posed: Posed, strategy: Strategy, span: float | None, value: float) -> list[Trial]:
    """The error of a control is its change from a grid of half the size."""
    controls, point = posed.problem.controls, (posed.since, *posed.start)
    solution = solve_posed(posed, steps=GRID_STEPS, span=span)
    trials = [_compared("the value, on a grid", value, solution.value)]
    if controls:
        coarse = solve_posed(posed, steps=GRID_STEPS // 2, span=span)
        rows = [np.atleast_1d(each.policy(*point)) for each in (solution, coarse)]
        for u, own, fine, rough in zip(controls, strategy.controls(*point), *rows, strict=True):
            error = float(abs(fine - rough) + 1e-3 * abs(fine))
            trials.append(_compared(f"{u}, on a grid", float(own), Estimate(float(fine), error, "grid")))
    return trials


def _compared(what: str, derived: float, estimate: Estimate) -> Trial:
    return Trial(
        what,
        derived,
        estimate,
        abs(estimate.value - derived) <= ERRORS * estimate.error + SLACK * abs(derived),
    )


def _span(posed: Posed, strategy: Strategy, value: float) -> float:
    """Cut an infinite horizon where most of the value has been earned, or before the paths scatter too far."""
    spans = SPANS[posed.problem.sde.moves.is_discrete :]
    for span in spans:
        try:
            rewards = run_problem(posed, strategy, span, (400, 100, 0))._rewards
        except OutOfReach:
            return max(span / 4, spans[0])
        assert rewards is not None
        if rewards[0].sum(axis=0).std() > 2 * abs(value) > 0:
            return max(span / 4, spans[0])
        if not np.abs(rewards[0, 1]).mean() > abs(value) / 2:
            break
    return span


def _nudges(
    posed: Posed, strategy: Strategy, span: float | None, run: tuple[int, int, int], best: Simulation
) -> Iterator[Trial]:
    """The paths are the same, so the gain has a small error. Only an optimum must show none: no equilibrium need."""
    problem, own = posed.problem, posed.problem.criterion
    if own.against or own.ends or (own.variance != 0 and not own.commits):
        return
    groups = {
        u.name: [k for k, v in enumerate(problem.controls) if problem.labels.get(v, (v.name,))[0] == u.name]
        for u in own.controls
    }
    for name, places in (groups or ({"the boundary": []} if strategy.edges else {})).items():
        for factor in NUDGES:
            other = nudged(strategy, places, factor)
            if not _is_allowed(posed, other):
                continue
            try:
                gains = -own.sense * (run_problem(posed, other, span, run)._totals() - best._totals())
            except OutOfReach:
                continue
            fine, coarse = gains.mean(axis=1)
            error = float(np.hypot(gains[0].std() / np.sqrt(gains.shape[1]), fine - coarse))
            room = ERRORS * error + SLACK * abs(best.objective().value)
            yield Trial(
                f"the gain from {name} × {factor}",
                0.0,
                Estimate(float(fine), error, "simulation"),
                fine <= room,
            )


def _is_allowed(posed: Posed, strategy: Strategy) -> bool:
    """Whether the constraints hold, and no jump leaves the states' range, at the start and at the last time."""
    problem, sde = posed.problem, posed.problem.sde
    ranges = [
        each for each in problem.context.domain.conditions if each.is_Relational and each.has(*sde.states)
    ]
    landings = [{x: x + size for x, size in jump.sizes.items()} for jump in sde.moves.jumps]
    needed = [*problem.constraints, *(each.xreplace(moved) for each in ranges for moved in landings)]
    end = (
        posed.since if problem.is_endless else float(posed.numbered(problem.horizon)) - sde.moves.is_discrete
    )
    for time in (posed.since, end):
        values = [time, *posed.start, *map(float, strategy.controls(time, *posed.start))]
        point = dict(zip((sde.time, *sde.states, *problem.controls), map(S, values), strict=True))
        gaps = (
            each.func(*map(posed.numbered, each.args), evaluate=False)
            for each in needed
            if each.is_Relational
        )
        if any(each.free_symbols <= point.keys() and holds(each, point) is False for each in gaps):
            return False
    return True
