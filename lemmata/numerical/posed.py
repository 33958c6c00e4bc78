"""A problem, or its solution, at given numbers: what the simulator and the grid solver start from."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from sympy import Basic, Expr, Symbol

from lemmata.numerical.controlled import Rules, Strategy
from lemmata_numeric.errors import InputError
from lemmata_symbolic.models.answer import Answer
from lemmata_symbolic.models.inputs import by_name, exact
from lemmata_symbolic.models.numbers.computed import Computed
from lemmata_symbolic.models.numbers.formulas import compiled
from lemmata_symbolic.models.numbers.point import point_of
from lemmata_symbolic.models.problem import Problem
from lemmata_symbolic.models.regulator import MatrixProblem


@dataclass(frozen=True)
class Posed:
    """`point` gives the parameters, the time and the states by name."""

    problem: Problem
    answer: Answer | None
    point: Mapping[str, Expr]

    @classmethod
    def of(cls, model: Problem | Answer, at: Any, start: Any) -> "Posed":
        given: Any = by_name({} if at is None else at, "at") | by_name(
            {} if start is None else start, "start"
        )
        if isinstance(model, MatrixProblem):
            raise InputError(
                "a problem in matrices is simulated from its solution, or with its entries stated"
            )
        answer, given = model.concrete(given) if isinstance(model, Answer) else (None, given)
        problem = answer.problem if answer else model
        assert isinstance(problem, Problem)
        return cls(problem, answer, point_of(problem, given, answer))

    @property
    def since(self) -> float:
        return float(self.point[self.problem.sde.time.name])

    @property
    def start(self) -> list[float]:
        return [float(self.point[x.name]) for x in self.problem.sde.states]

    @property
    def label(self) -> Expr | None:
        regimes = self.problem.sde.moves.regimes
        return self.point.get(regimes.index.name, regimes.labels[0]) if regimes else None

    @cached_property
    def parameters(self) -> dict[str, Expr]:
        sde = self.problem.sde
        moving = [
            sde.time,
            *sde.states,
            *self.problem.controls,
            *([sde.moves.regimes.index] if sde.moves.regimes else []),
        ]
        return {
            name: value for name, value in self.point.items() if name not in {each.name for each in moving}
        }

    def numbered(self, expr: Any) -> Any:
        values = self.parameters
        return expr.xreplace({each: values[each.name] for each in expr.free_symbols if each.name in values})

    @cached_property
    def computed(self) -> Computed:
        assert self.answer is not None
        return Computed(self.answer, self.parameters, self.since)

    def strategy(self, policy: Any = None) -> Strategy:
        """Return the derived policy, with any of the user's in its place. A name with no regime sets all regimes."""
        problem, answer = self.problem, self.answer
        given = by_name({} if policy is None else policy, "policy")
        names = {
            u: u.name if u.name in given else problem.labels.get(u, (u.name,))[0] for u in problem.controls
        }
        edges = [each for each in getattr(answer, "edges", ()) if each.is_free]
        if odd := given.keys() - {*names.values(), *(each.level.name for each in edges)}:
            raise InputError(f"the policy sets {min(odd)}, which is no control of the problem")
        if answer is None and (problem.criterion.stops or problem.criterion.pushes):
            raise InputError("a problem with a free boundary is simulated from its solution")
        rules = [self._rule(u, given.get(names[u])) for u in problem.controls]

        def controls(*point: Any) -> list[Any]:
            return [rule(*point)[0] for rule in rules]

        if answer is None:
            return Strategy(controls)
        levels = [
            self._rule(each.level, given.get(each.level.name))(self.since, *self.start)[0] for each in edges
        ]
        values = (
            self.computed.function([answer.formulas[head] for head in problem.worths])
            if not problem.criterion.unit
            else None
        )
        return Strategy(
            controls, values, [(e.side, float(level), e.push) for e, level in zip(edges, levels, strict=True)]
        )

    def _rule(self, u: Symbol, given: Any) -> Rules:
        sde = self.problem.sde
        if given is None and self.answer is None:
            raise InputError(f"the policy must give {u}: pass policy=, or the solved problem")
        if given is None:
            assert self.answer is not None
            return self.computed.function([self.answer.formulas[u]])
        if callable(given) and not isinstance(given, Basic):
            return lambda *point: [given(*point)]
        rule, own = (
            self.numbered(exact(given, f"the policy for {u}")),
            {x.name: x for x in (sde.time, *sde.states)},
        )
        rule = rule.xreplace({each: own.get(each.name, each) for each in rule.free_symbols})
        return compiled([rule], [*own.values()], sde.moves.shocks)


def nudged(strategy: Strategy, places: list[int], factor: float) -> Strategy:
    """Return it with some controls scaled, or with none named, its boundaries."""

    def controls(*point: Any) -> list[Any]:
        return [factor * u if k in places else u for k, u in enumerate(strategy.controls(*point))]

    edges = [(side, level * (1 if places else factor), push) for side, level, push in strategy.edges]
    return replace(strategy, controls=controls, edges=edges)
