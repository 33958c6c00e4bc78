"""`lemmata.solve_hjb`: a control problem that has no closed form, solved on grids."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import inf
from typing import Any, cast

import numpy as np
from sympy import Add, Expr, Pow, Symbol, expand_mul, log, oo

from lemmata.numerical.grid_problem import bounds_of, feedback_of, require_grid
from lemmata.numerical.parameters import Parameters, whole
from lemmata.numerical.posed import Posed
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_numeric.pde.feedback import solve_feedback
from lemmata_numeric.pde.problem import Array, Problem
from lemmata_numeric.pde.solver import Solution, solve
from lemmata_numeric.pde.strategies import Expected, PreCommitment, RunningRisk, Strategy
from lemmata_numeric.pde.sweep import Mesh
from lemmata_symbolic.models import SDE
from lemmata_symbolic.models.coefficients import needs_positive_base
from lemmata_symbolic.models.hjb import HJB

STRATEGIES = ("quadratic variation", "time-consistent", "pre-commitment")


def solve_hjb(
    sde: SDE | HJB,
    objective: str | Expr | None = None,
    *,
    control: Symbol | None = None,
    start: Mapping[Any, Any] | None = None,
    horizon: Any = None,
    at: Mapping[Any, Any] | None = None,
    aversion: Any = None,
    std: Any = None,
    growth: Any = 0,
    bounds: tuple[Any, Any] = (-inf, inf),
    domain: tuple[Any, Any] = (-inf, inf),
    steps: int = 640,
    nodes: int | None = None,
) -> Solution:
    """Maximise an objective of an SDE in one state, over a `control` that stays within `bounds`.

    `objective` is an expression in the final state, whose expectation is maximised, or the name of a
    strategy that maximises the mean less `aversion` times a risk:

    - "pre-commitment": the variance, as seen from the start;
    - "time-consistent": the variance, as seen again at each later time;
    - "quadratic variation": that of the state, each increment weighted by exp(growth (horizon - t)).

    Give `std` in place of `aversion` for the strategy whose final state has that standard deviation.
    The state stays within `domain`. `steps` and `nodes` size the finest of four grids.
    Raise OutOfReach if the solver does not converge.

    A problem from `minimize`, `maximize` or `pose` brings its own objective, controls, bounds and horizon.
    """
    if isinstance(sde, HJB):
        if any(each is not None for each in (objective, control, horizon, aversion, std)) or bounds != (
            -inf,
            inf,
        ):
            raise InputError(
                "a problem has its objective, controls, bounds and horizon in it: give none again"
            )
        return solve_posed(Posed.of(sde, at, start), domain, steps, nodes)
    if objective is None or control is None or horizon is None:
        raise InputError("with an SDE, give the objective, the control and the horizon")
    if isinstance(sde, SDE):
        sde.require_diffusion("solve_hjb")
    values = Parameters(sde, at, [control])
    if len(sde.states) != 1:
        raise InputError(f"the solver takes one state, and this SDE has {len(sde.states)}: see SDE.only")
    problem = _problem(sde, values, Symbol(str(control), real=True), start, horizon, bounds, domain)
    strategy = _strategy(objective, values, aversion, std, growth)
    steps = whole(steps, "steps", 16, 10**6)
    mesh = Mesh(4 * steps if nodes is None else whole(nodes, "nodes", 65, 10**6) - 1, steps)
    if not _needs_amount(problem):
        return solve(problem, strategy, mesh)
    amount = {problem.control: problem.control / problem.state}
    drift, variance = (
        expand_mul(each.expand().xreplace(amount)) for each in (problem.drift, problem.variance)
    )
    solution = solve(replace(problem, drift=drift, variance=variance), strategy, mesh)
    return replace(solution, policy=_Proportion(solution.policy))


def solve_posed(
    posed: Posed,
    domain: Any = (-inf, inf),
    steps: int = 640,
    nodes: int | None = None,
    span: float | None = None,
) -> Solution:
    """The monotone scheme takes a variance, or a domain with walls. The feedback scheme takes the rest."""
    problem, own = posed.problem, posed.problem.criterion
    require_grid(problem)
    if problem.is_endless and span is None:
        raise InputError(
            "the solver takes a finite horizon: cross_check cuts an infinite one, with its derived value"
        )
    steps = whole(steps, "steps", 16, 10**6)
    intervals = steps if nodes is None else whole(nodes, "nodes", 65, 10**6) - 1
    (x,), t = problem.sde.states, problem.sde.time
    is_final = (
        len(problem.controls) == 1 and own.running == 0 and own.discount == 0 and not problem.is_endless
    )
    if own.variance == 0 and domain == (-inf, inf):
        try:
            return solve_feedback(feedback_of(posed, span), intervals, steps)
        except (InputError, OutOfReach):
            if not is_final or _is_singular(posed.numbered(own.payoff), x):
                raise
    weight, gain = posed.numbered(own.variance), -own.sense
    if not is_final or (weight != 0 and (own.payoff != gain * x or not weight.is_number)):
        raise InputError(
            "with a variance or a domain, the solver takes one control, and a reward at the horizon alone"
        )
    (u,) = problem.controls
    found = solve_hjb(
        cast(SDE, problem.sde).changed(lambda each: each.xreplace({t: t + posed.point[t.name]})),
        ("pre-commitment" if own.commits else "time-consistent") if weight != 0 else gain * own.payoff,
        control=u,
        start={x: posed.point[x.name]},
        horizon=problem.horizon - posed.point[t.name],
        at=posed.parameters,
        aversion=-gain * weight if weight != 0 else None,
        bounds=bounds_of(problem, u),
        domain=domain,
        steps=steps,
        nodes=nodes,
    )
    value = replace(found.value, value=gain * found.value.value)
    return replace(found, value=value, policy=lambda time, state: found.policy(time - posed.since, state))


def _is_singular(payoff: Expr, x: Symbol) -> bool:
    """Whether a payoff has no value for some states, so that it needs a domain."""
    return any(needs_positive_base(each) and each.args[0].has(x) for each in payoff.atoms(Pow, log))


def _problem(
    sde: SDE, values: Parameters, control: Symbol, start: Any, horizon: Any, bounds: Any, domain: Any
) -> Problem:
    time, (state,) = values.time, values.states
    drift, *diffusion = (
        values.expression(entry, f"the equation of {state}", [time, state, control])
        for entry in (sde.drift[sde.states[0]], *sde.diffusion[sde.states[0]])
    )
    variance = Add(*(entry**2 for entry in diffusion))
    if not (drift.has(control) or variance.has(control)):
        raise InputError(f"the control {control} does not appear in the equation of {state}")
    lower, upper = (values.expression(end, "bounds", [time, state]) for end in _pair(bounds, "bounds"))
    low, high = (values.number(end, "an end of the domain", infinite=True) for end in _pair(domain, "domain"))
    (first,) = values.start(start)
    if lower == oo or upper == -oo:
        raise InputError(f"the bounds from {lower} to {upper} leave no control")
    if not (low <= first <= high and low < high):
        raise InputError(f"the start {first:g} must lie in the domain, which runs from {low:g} to {high:g}")
    horizon = values.number(horizon, "horizon", positive=True)
    return Problem(time, state, control, drift, variance, (lower, upper), (low, high), first, horizon)


def _pair(pair: Any, place: str) -> tuple[Any, Any]:
    if not isinstance(pair, list | tuple) or len(pair) != 2:
        raise InputError(f"{place} must be a pair, lower end first, not {pair!r}")
    return pair[0], pair[1]


def _strategy(objective: Any, values: Parameters, aversion: Any, std: Any, growth: Any) -> Strategy:
    named = isinstance(objective, str)
    if not (objective in STRATEGIES if named else isinstance(objective, Expr)):
        choices = ", ".join(f'"{name}"' for name in STRATEGIES)
        raise InputError(f"the objective must be {choices} or a SymPy expression, not {objective!r}")
    rate = values.number(growth, "growth")
    if rate and objective != "quadratic variation":
        raise InputError('growth applies only to the objective "quadratic variation"')
    if not named:
        if aversion is not None or std is not None:
            raise InputError("aversion and std apply only to a named strategy")
        return Expected(values.expression(objective, "the objective", [values.time, *values.states]))
    if (aversion is None) == (std is None):
        raise InputError(f'the objective "{objective}" needs either aversion or std')
    aversion = None if aversion is None else values.number(aversion, "aversion", positive=True)
    std = None if std is None else values.number(std, "std", positive=True)
    if objective == "pre-commitment":
        return PreCommitment(aversion, std)
    return RunningRisk(aversion, std, rate, consistent=objective == "time-consistent")


def _needs_amount(problem: Problem) -> bool:
    """Whether the control is an unbounded proportion of a state that can cross zero, where it has a pole.

    The amount, proportion times state, has none and is solved for instead.
    """
    low, high = problem.domain
    if problem.bounds != (-oo, oo) or not low < 0 < high:
        return False
    effects = (
        each.diff(problem.control).subs(problem.state, 0) for each in (problem.drift, problem.variance)
    )
    return all(effect == 0 for effect in effects)


@dataclass(frozen=True)
class _Proportion:
    amount: Any

    def __call__(self, time: float, state: Any) -> Array:
        with np.errstate(divide="ignore"):
            return np.asarray(self.amount(time, state) / state)
