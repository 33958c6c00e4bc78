"""`lemmata.simulate`: a witness that takes nothing from the symbolic solution of an SDE."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sympy import Basic, Expr, Rel, S, Symbol

from lemmata.numerical.controlled import Controlled, Strategy
from lemmata.numerical.parameters import Parameters, whole
from lemmata.numerical.posed import Posed
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_numeric.estimate import Estimate
from lemmata_numeric.evaluation.vectorised import vectorise
from lemmata_numeric.simulation.estimator import estimate
from lemmata_numeric.simulation.paths import Array, History, Paths, System, run_paths
from lemmata_numeric.simulation.statistics import Mean, Probability, Quantile, Spread, Statistic
from lemmata_symbolic.models import SDE
from lemmata_symbolic.models.answer import Answer
from lemmata_symbolic.models.criterion import Criterion
from lemmata_symbolic.models.inputs import by_name, exact
from lemmata_symbolic.models.problem import Problem


def simulate(
    sde: SDE | Problem | Answer,
    *,
    start: Mapping[Any, Any] | None = None,
    horizon: Any = None,
    at: Mapping[Any, Any] | None = None,
    policy: Mapping[Any, Any] | None = None,
    paths: int = 20_000,
    steps: int = 1000,
    seed: int = 0,
    reported: int | None = None,
    track: Sequence[Expr] = (),
) -> "Simulation":
    """Simulate `sde` from time 0 to `horizon` by Euler's scheme, with the parameter values `at`.

    `policy` maps each control to an expression in time and the states, or to a function of them.
    `reported` is the number of paths in a run that a paper reports: estimates then carry its scatter.
    `track` lists expressions whose history is kept.

    A problem brings its own horizon and objective, and a solved one its policy too. An infinite horizon is
    cut at `horizon`.
    """
    paths, steps = whole(paths, "paths", 100, 10**8), whole(steps, "steps", 2, 10**8)
    reported = None if reported is None else whole(reported, "reported", 2, 10**12)
    seed = whole(seed, "seed", 0, 2**64)
    if not isinstance(track, list | tuple):
        raise InputError(f"track must be a list of expressions, not {track!r}")
    if isinstance(sde, SDE) and not sde.moves.is_empty:
        sde, horizon = _with_no_objective(sde, horizon, policy), None
    if isinstance(sde, Problem | Answer):
        posed = Posed.of(sde, at, start)
        return run_problem(posed, posed.strategy(policy), horizon, (paths, steps, seed), reported, track)
    model = _Model.of(sde, at, policy)
    values = model.parameters
    horizon = values.number(horizon, "horizon", positive=True)
    coefficients = [
        model.closed(entry, f"the equation of {state}")
        for state in sde.states
        for entry in (sde.drift[state], *sde.diffusion[state])
    ]
    tracked = [model.closed(each, "a tracked expression") for each in track]
    system = System(
        values.start(start), len(sde.noise), model.compiled(coefficients), model.compiled(tracked)
    )
    run = run_paths(system, horizon, paths, steps, seed)
    return Simulation(model, run, horizon, steps, reported, dict(zip(tracked, run.histories, strict=True)))


def _with_no_objective(sde: SDE, horizon: Any, policy: Any) -> Problem:
    own = {each.name: each for part in sde.parts for each in part.free_symbols}
    controls = tuple(own[name] for name in by_name(policy or {}, "policy") if name in own)
    return Problem(sde, Criterion(int(bool(controls)), S.Zero, S(exact(horizon, "horizon")), controls))


def run_problem(
    posed: Posed,
    strategy: Strategy,
    horizon: Any,
    run: tuple[int, int, int],
    reported: int | None = None,
    track: Sequence[Expr] = (),
) -> "Simulation":
    """`run` has the paths, the steps and the seed. In discrete time the steps are the model's own."""
    problem, (paths, steps, seed) = posed.problem, run
    values = Parameters(problem.sde, posed.parameters)
    if problem.is_endless == (horizon is None):
        raise InputError("give a horizon if the problem's own is infinite, and only then")
    end = values.number(problem.horizon if horizon is None else horizon, "horizon")
    span = end if problem.is_endless else end - posed.since
    if span <= 0 or (problem.sde.moves.is_discrete and span != round(span)):
        raise InputError(
            f"the time to the horizon must be positive, and whole in discrete time, not {span:g}"
        )
    steps = round(span) if problem.sde.moves.is_discrete else steps
    model, controlled = (
        _Model(values, {}, {}),
        Controlled(problem, posed.numbered, strategy, posed.since, posed.label),
    )
    tracked = [model.closed(each, "a tracked expression") for each in track]
    found = run_paths(controlled.system(posed.start, model.compiled(tracked)), span, paths, steps, seed)
    histories = dict(zip(tracked, found.histories, strict=True))
    simulation = Simulation(model, found, posed.since + span, steps, reported, histories)
    simulation._rewards = np.array([controlled.totals(span, rows) for rows in (found.fine, found.coarse)])
    weight = posed.numbered(problem.criterion.variance)
    simulation._variance = float(weight.xreplace({x: posed.point[x.name] for x in weight.free_symbols}))
    return simulation


@dataclass(frozen=True)
class _Model:
    """Closes the loop: a control's formula is substituted, and a control's function is called."""

    parameters: Parameters
    formulas: Mapping[Symbol, Expr]
    functions: Mapping[Symbol, Callable[..., Any]]

    @classmethod
    def of(cls, sde: SDE, at: Any, policy: Any) -> "_Model":
        rules = by_name({} if policy is None else policy, "policy")
        values = Parameters(sde, at, rules)
        formulas, functions = {}, {}
        for name, rule in rules.items():
            control = Symbol(name, real=True)
            if callable(rule) and not isinstance(rule, Basic):
                functions[control] = rule
            else:
                formulas[control] = values.expression(
                    rule, f"the policy for {name}", [values.time, *values.states]
                )
        return cls(values, formulas, functions)

    def closed(self, expr: Any, place: str) -> Expr:
        values = self.parameters
        variables = [values.time, *values.states, *self.formulas, *self.functions]
        return values.expression(expr, place, variables).xreplace(self.formulas)

    def compiled(self, expressions: Sequence[Expr]) -> Callable[..., list[Any]]:
        used = {p: rule for p, rule in self.functions.items() if any(each.has(p) for each in expressions)}
        function = vectorise(expressions, [self.parameters.time, *self.parameters.states, *used])
        return lambda *point: function(*point, *(_called(rule, p, point) for p, rule in used.items()))


def _called(rule: Callable[..., Any], control: Symbol, point: Sequence[Any]) -> Array:
    try:
        return np.broadcast_to(np.asarray(rule(*point), dtype=float), np.shape(point[1]))
    except (TypeError, ValueError) as error:
        raise InputError(
            f"the policy for {control} must take the time and an array for each state,"
            f" and give a number or a like array: {error}"
        ) from error


class Simulation:
    """The paths' final states. Each statistic is of an expression in them, and comes with its error bar."""

    def __init__(
        self,
        model: _Model,
        run: Paths,
        horizon: float,
        steps: int,
        reported: int | None,
        histories: Mapping[Expr, History],
    ) -> None:
        self._model, self._run, self._histories = model, run, histories
        self._horizon, self._steps, self._reported = horizon, steps, reported
        self._compiled: dict[Expr, Callable[..., list[Any]]] = {}
        self._rewards: Array | None = None  # by step size, by running or final reward, and by path
        self._variance = 0.0

    def __repr__(self) -> str:
        return f"<Simulation of {self._run.fine.shape[1]:,} paths and {self._steps:,} steps>"

    def mean(self, expr: Expr, *, given: Basic | None = None) -> Estimate:
        """Estimate E[expr], or its expectation `given` a condition."""
        return self._estimate(Mean(), self._values(expr, None if given is None else self._events(given)))

    def objective(self) -> Estimate:
        """Estimate the objective of the problem that was simulated.

        At an infinite horizon's cut, a solved problem adds its derived value, and any other adds nothing.
        """
        return self._estimate(Mean(), self._totals())

    def _totals(self) -> Array:
        if self._rewards is None:
            raise InputError("an SDE has no objective: simulate a problem, such as `maximize` builds")
        totals = self._rewards.sum(axis=1)
        if not np.isfinite(totals).all():
            raise OutOfReach("the objective has no finite value on some paths: take more steps")
        return np.asarray(totals + self._variance * (totals - totals.mean(axis=1, keepdims=True)) ** 2)

    def variance(self, expr: Expr) -> Estimate:
        """Estimate the variance of `expr` at the horizon."""
        return self._estimate(Spread(1), self._values(expr))

    def std(self, expr: Expr) -> Estimate:
        """Estimate the standard deviation of `expr` at the horizon."""
        return self._estimate(Spread(0.5), self._values(expr))

    def quantile(self, expr: Expr, level: Any) -> Estimate:
        """Estimate the value that `expr` stays below with probability `level`."""
        share = self._model.parameters.number(level, "the level of a quantile")
        if not 0 < share < 1:
            raise InputError(f"the level of a quantile lies between 0 and 1, not at {level}")
        return self._estimate(Quantile(share), self._values(expr))

    def probability(self, condition: Basic) -> Estimate:
        """Estimate the probability of `condition` at the horizon."""
        return self._estimate(Probability(), self._events(condition).astype(float))

    def sample(self, expr: Expr) -> Array:
        """Return the final value of `expr` on each path."""
        return np.array(self._values(expr)[0])

    def history(self, expr: Expr) -> History:
        """Return a tracked expression over time."""
        closed = self._model.closed(expr, "a tracked expression")
        if closed not in self._histories:
            raise InputError(f"{expr} was not tracked: name it in simulate(..., track=[...])")
        return self._histories[closed]

    def _estimate(self, statistic: Statistic, values: Array) -> Estimate:
        return estimate(statistic, values[0], values[1], self._steps, self._reported)

    def _evaluate(self, expr: Any) -> Any:
        """Return two rows: the values at the end of the paths, and of the same paths at twice the step."""
        closed = self._model.closed(expr, f"the statistic of {expr}")
        if closed not in self._compiled:
            self._compiled[closed] = self._model.compiled([closed])
        function, end = self._compiled[closed], np.float64(self._horizon)
        with np.errstate(all="ignore"):
            count = len(self._model.parameters.states)
            rows = [function(end, *states[:count])[0] for states in (self._run.fine, self._run.coarse)]
        return np.array([np.broadcast_to(row, self._run.fine.shape[1]) for row in rows])

    def _values(self, expr: Expr, kept: Any = None) -> Array:
        values = self._evaluate(expr)
        if values.dtype == bool:
            raise InputError(f"{expr} is a condition: ask for its probability")
        if not np.isfinite(values if kept is None else values[kept]).all():
            raise OutOfReach(f"{expr} has no finite value at the end of some paths")
        return np.where(True if kept is None else kept, values, np.nan)

    def _events(self, condition: Basic) -> Any:
        events = self._evaluate(condition)
        if events.dtype != bool:
            raise InputError(f"{condition} is not a condition, such as x > 1")
        for relation in condition.atoms(Rel):
            if np.isnan(self._evaluate(relation.lhs - relation.rhs)).any():
                raise OutOfReach(f"{relation} is neither true nor false at the end of some paths")
        return events
