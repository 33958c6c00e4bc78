"""What every solved problem has: its value and its policy, in full and in named groups."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from sympy import Basic, Eq, Expr, Gt, I, Max, Min, Piecewise, S, Symbol

from lemmata_symbolic.models.groups import resolved
from lemmata_symbolic.models.problem import Problem
from lemmata_symbolic.models.record import Derived, Line, equation
from lemmata_symbolic.models.unknowns import applied


@dataclass(frozen=True)
class Equations:
    """What determines the unknowns, for a solver in numbers. `where` has the names that it uses.

    `slopes` are as in a `Fit`. Each of `implicit` vanishes, at a root where all of `guards` are positive.
    """

    slopes: Mapping[Expr, Expr] = field(default_factory=dict)
    ends: Mapping[Expr, Expr] = field(default_factory=dict)
    implicit: Mapping[Expr, Expr] = field(default_factory=dict)
    guards: tuple[Expr, ...] = ()
    scales: tuple[Expr, ...] = ()


class Solved(Derived):
    """The formulas of a solved problem, and the equations of what has none. `Answer` adds their numbers."""

    problem: Problem
    family: str = ""  # of the ansatz that closed
    excluded: tuple[Expr, ...] = ()
    loose: Sequence[Basic] = ()  # constraints that were taken not to bind, and may in some states
    _worths: Mapping[Expr, Expr]  # the value functions, by their heads
    _rules: Mapping[Symbol, Expr] = {}
    _names: Mapping[Expr, Expr] = {}  # each after those that it uses
    _needs: tuple[Basic, ...] = ()  # without which it is not the optimum
    _limits: tuple[Expr, ...] = ()  # the closed forms hold while these stay positive
    _equations = Equations()

    @cached_property
    def where(self) -> Mapping[Expr, Expr]:
        """The names that `formulas` use, each after those that it needs."""
        return self._names

    @property
    def formulas(self) -> Mapping[Expr, Expr]:
        """The value functions and the policy, in the names of `where`."""
        return dict([*self._worths.items(), *self._rules.items()])

    @property
    def unsolved(self) -> tuple[Expr, ...]:
        """The unknowns that have equations and no closed form."""
        own = self._equations
        return tuple(y for y in (*own.implicit, *own.slopes) if y not in self._names)

    @property
    def is_bounded(self) -> bool:
        """Whether a control lies at one of its bounds, for some values of the parameters or for all."""
        bounds = {side for each in self.problem.constraints for side in each.args}
        return any(rule in bounds or rule.has(Min, Max, Piecewise) for rule in self.policy.values())

    @cached_property
    def _table(self) -> Mapping[Expr, Expr]:
        return resolved(self._names)

    def _full(self, expr: Any) -> Any:
        """Write out the names in an expression or a relation."""
        if expr.is_Relational:
            return expr.func(*map(self._full, expr.args), evaluate=False)
        unit = self.problem.criterion.unit
        return applied(expr, self._table).xreplace({unit: I} if unit else {})

    def __getitem__(self, name: Any) -> Expr:
        """Return in full what a name stands for: an unknown, a group, a control or a value function."""
        known = {**resolved(self.where), **self.formulas}
        found = [body for head, body in known.items() if name in (head, head.name)]
        if not found:
            raise KeyError(f"{name} is none of {', '.join(head.name for head in known)}")
        return self._full(found[0])

    @cached_property
    def value(self) -> Expr:
        """The value function. With regimes, it is defined by cases of their index."""
        problem, regimes = self.problem, self.problem.sde.moves.regimes
        values = {head: self._full(self._worths[head]) for head in problem.worths}
        if regimes is None:
            return next(iter(values.values()))
        return Piecewise(
            *((each, Eq(regimes.index, problem.labels[head][1])) for head, each in values.items())
        )

    @cached_property
    def policy(self) -> Mapping[Symbol, Expr]:
        """Each control in terms of the time and the states, or the level of the boundary."""
        return {u: self._full(rule) for u, rule in self._rules.items()}

    @cached_property
    def conditions(self) -> tuple[Basic, ...]:
        """What was not proved: signs of bases, denominators and the curvature, stability, and constraints."""
        limits = (Gt(each, S.Zero, evaluate=False) for each in self._limits)
        return tuple(dict.fromkeys(map(self._full, (*limits, *self._needs))))

    def _condition_lines(self, limits: Iterable[Expr], shown: Collection[Expr] = ()) -> Iterable[Line]:
        t = self.problem.sde.time
        signs = [Gt(each, S.Zero, evaluate=False) for each in limits]
        yield from (("The solution blows up where this fails", each) for each in signs if each.has(t))
        rest = [*(each for each in signs if not each.has(t)), *(n for n in self._needs if n.lhs not in shown)]
        yield from (("This is assumed, and was not proved", each) for each in dict.fromkeys(rest))


def defined(caption: str, definitions: Mapping[Any, Expr]) -> Iterable[Line]:
    return ((caption, equation(head, body)) for head, body in definitions.items())
