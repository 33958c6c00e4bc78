"""From an ansatz that fits to the value function and the optimal policy."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from sympy import Basic, Expr, Gt, Ne, S, Symbol, Tuple

from lemmata_symbolic.algebra.tidy import size
from lemmata_symbolic.core.errors import ControlError
from lemmata_symbolic.models.answer import Answer
from lemmata_symbolic.models.closed_forms import ClosedForms, closed_forms
from lemmata_symbolic.models.fit import Fit
from lemmata_symbolic.models.groups import Namer, in_order, recurring
from lemmata_symbolic.models.growth import martingale_trust
from lemmata_symbolic.models.problem import Problem
from lemmata_symbolic.models.record import Derived, Line, equation
from lemmata_symbolic.models.signs import Signs
from lemmata_symbolic.models.solved import Equations, defined
from lemmata_symbolic.models.trust import BRANCH, Trust, rely_on
from lemmata_symbolic.models.unknowns import applied
from lemmata_symbolic.notation import symbol


class System(Derived):
    """The equations under which an ansatz solves the HJB equation, keyed by unknown function.

    With an infinite horizon the unknowns are constants, and their equations are algebraic.
    """

    def __init__(self, problem: Problem, fit: Fit) -> None:
        self.problem, self.family, self.trusted = problem, fit.trial.family, problem.trusted
        self._working = problem  # whose equations are shown
        self._idle = fit.idle(problem.sde.time, problem.is_endless)
        self._whole = self._fit = _steady(problem, fit)
        if self._idle:
            zeros = dict.fromkeys(self._idle, S.Zero)
            self._fit = _steady(problem, fit.changed(lambda each: applied(each, zeros), self._idle))
        self.ansatz: Expr = self._whole.trial.values[problem.value]
        self.feedback: Mapping[Symbol, Expr] = self._whole.optimum.rules
        self.odes = {y: self._ode(y, slope) for y, slope in self._whole.slopes.items()}
        self.rates = {each.lhs: each.rhs for each in self.odes.values() if each.lhs.is_Derivative}
        self.terminal = {y: self._end(y, end) for y, end in self._whole.ends.items()}

    def _ode(self, y: Expr, slope: Expr) -> Basic:
        if self.problem.sde.moves.is_discrete:
            return equation(y, slope)
        return equation(slope) if self.problem.is_endless else equation(y.diff(self.problem.sde.time), slope)

    def _end(self, y: Expr, end: Expr) -> Basic:
        return equation(y.subs(self.problem.sde.time, self.problem.horizon), end)

    def _lines(self, slopes: Mapping[Expr, Expr], names: Mapping[Expr, Expr]) -> Iterable[Line]:
        fit, optimum = self._fit, self._fit.optimum
        yield from self._working.lines()
        yield from defined(
            "Try" if self.family == "given" else f"Try the {self.family} form", fit.trial.values
        )
        if not (fit.is_classical or self.problem.is_plain):
            yield from (
                ("With it, the first-order conditions are", equation(each))
                for each in optimum.conditions.values()
            )
        caption = "The optimum is the root of this equation, which has no closed form"
        yield from ((caption, equation(each)) for each in optimum.implicit.values())
        yield from defined(
            "Within the bounds, the optimum is" if optimum.bounded else "The optimum is", optimum.defined
        )
        yield from (("It solves that equation if", self._ode(y, slope)) for y, slope in slopes.items())
        yield from defined("where", names)
        yield from (("At the horizon", self._end(y, end)) for y, end in fit.ends.items())

    def lines(self) -> Iterable[Line]:
        return self._lines(self._fit.slopes, {})


def _steady(problem: Problem, fit: Fit) -> Fit:
    if not problem.is_endless:
        return fit
    moving = (*fit.trial.unknowns, *fit.optimum.defined, *fit.optimum.implicit)
    constants = {y: symbol(y.name) for y in moving if y.args}
    return fit.changed(lambda each: applied(each, constants))


class Value(System, Answer):
    """That system solved: `value[A]` is an unknown in closed form, `value.value` the value function.

    The closed forms hold where none of `excluded` is zero and all of `conditions` hold.
    """

    def __init__(self, problem: Problem, fit: Fit) -> None:
        super().__init__(problem, fit)
        fit, optimum = self._fit, self._fit.optimum
        own = (*self._whole.trial.unknowns, *optimum.defined, *optimum.implicit)
        self._namer = Namer({*problem.taken, *(each.name for each in own)})
        self._closed = closed = self._solve()
        self._names = in_order({**closed.names, **closed.solution.roots, **optimum.defined, **closed.values})
        worths = {head: applied(worth, fit.trial.values) for head, worth in problem.worths.items()}
        self._worths = {**worths, **fit.trial.values}
        self._rules = {u: optimum.rules[u] for u in problem.controls}
        signs = Signs(problem, fit, closed, self._table)
        self.convexity = tuple(Gt(each, 0, evaluate=False) for each in optimum.curvatures)
        self.convex, self._needs, self._limits = signs.is_convex, signs.needs, signs.limits
        self.loose = signs.loose
        self._excluded = signs.excluded
        self.excluded = tuple(map(self._full, signs.excluded))
        guards = tuple(each for each in fit.positive if each.has(*optimum.implicit))
        self._equations = Equations(closed.slopes, fit.ends, optimum.implicit, guards, fit.trial.scales)
        for each in (
            () if problem.sense else martingale_trust(problem.sde, Tuple(*self._worths.values()).free_symbols)
        ):
            if each.objection:
                raise ControlError(
                    f"a solution of the backward equation need not be the mean: {each.objection}"
                )
        ending = "." if problem.is_endless else " up to the horizon."
        unproved = (Trust(f"{each}{ending}") for each in self.conditions)
        self.trusted = rely_on(problem.theorem, *[BRANCH] * bool(problem.criterion.unit), *unproved)

    def _solve(self) -> ClosedForms:
        return closed_forms(self.problem, self._fit, self._namer)

    def __getitem__(self, unknown: Any) -> Expr:
        name = getattr(unknown, "name", unknown)
        if any(y.name == name for y in self._idle):
            return S.Zero
        if own := [y for y in self._fit.slopes if y.name == name and y not in self._names]:
            return own[0]
        if own := [y for y in self._names if y.name == name]:
            return self._full(own[0])
        try:
            return super().__getitem__(name)
        except KeyError:
            unknowns = self._whole.trial.unknowns
            raise ControlError(f"{unknown} is not one of the unknown functions {unknowns}") from None

    @cached_property
    def _short_policy(self) -> Mapping[Symbol, Expr]:
        """The policy with the unknowns put in, and the coefficients still by name."""
        sde, closed = self.problem.sde, self._closed
        states = [*(x for x in sde.states if x not in sde.origin), *sde.inverse]
        if sde.moves.is_discrete:
            rules = {u: applied(rule, closed.values) for u, rule in self._rules.items()}
        else:
            rules = {u: closed.context.put(rule, closed.values) for u, rule in self._rules.items()}
        rules = {u: rule.xreplace(sde.origin) for u, rule in rules.items()}
        if closed.names or closed.solution.roots or any(len(y.args) > 1 for y in self._fit.slopes):
            return rules
        return {u: closed.context.compact(rule, by=states) for u, rule in rules.items()}

    @cached_property
    def policy(self) -> Mapping[Symbol, Expr]:
        """The optimal control in closed form, in the states from before any change of state."""
        return {u: self._full(rule) for u, rule in self._short_policy.items()}

    @cached_property
    def _shown(self) -> tuple[dict[Expr, Expr], dict[Expr, Expr], list[Expr]]:
        """Return the closed forms, the groups that recur in them, and their limits in those groups."""
        sde, firsts = self.problem.sde, {body: y for y, body in reversed([*self._closed.values.items()])}
        values = {
            y: body if firsts[body] == y or size(body) < 8 else firsts[body]
            for y, body in self._closed.values.items()
        }
        short, groups = recurring([*values.values(), *self._limits], self._namer, sde.time, sde.states)
        return dict(zip(values, short, strict=False)), groups, short[len(values) :]

    @cached_property
    def where(self) -> Mapping[Expr, Expr]:
        values, groups, _ = self._shown
        return in_order({**self._names, **groups, **values})

    def lines(self) -> Iterable[Line]:
        closed, (values, groups, limits) = self._closed, self._shown
        yield from self._lines(closed.slopes, closed.names)
        yield from self._before_solution()
        yield from defined("The solution, checked by substitution", values)
        yield from defined("where", {**closed.solution.roots, **groups})
        yield from (("provided that", Ne(each, 0, evaluate=False)) for each in self._excluded)
        if left := [y.name for y in closed.slopes if y not in values]:
            yield (
                f"No closed form was found for {', '.join(left)}: the equations above are solved in numbers",
                None,
            )
        caption = "The discounted value of the optimal path tends to zero (the transversality condition)"
        unproved = [each for each in self._needs if each.lhs in closed.stable]
        yield from ((f"{caption} if", each) for each in unproved)
        if self.problem.is_endless and not unproved:
            yield f"{caption}{', at the root that a long horizon tends to' if left else ''}", None
        caption = "The second-order condition " + ("holds" if self.convex else "is assumed")
        shown = [each for each in self.convexity if self._fit.is_classical and each.lhs.free_symbols]
        yield from ((caption, each) for each in shown or [None] * bool(self.convexity))
        yield from self._condition_lines(limits, closed.stable)
        rules = {
            u: whole if size(whole) <= size(rule) + 6 or self.problem.sde.origin else rule
            for (u, rule), whole in zip(self._rules.items(), self._short_policy.values(), strict=True)
        }
        yield from defined("The optimal policy", rules)

    def _before_solution(self) -> Iterable[Line]:
        return ()
