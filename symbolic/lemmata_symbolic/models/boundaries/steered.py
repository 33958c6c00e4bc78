"""Steer a state until it leaves an interval, as for the least chance of ruin.

The equation is homogeneous in the value, so its exponent and its shift come first, and the boundary values then
fix its scale.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from sympy import Add, Basic, Expr, Ge, Gt, Le, S, Symbol, exp

from lemmata_symbolic.core.errors import ControlError, NotClosed
from lemmata_symbolic.models.answer import Answer
from lemmata_symbolic.models.fit import Fitting, Trial
from lemmata_symbolic.models.groups import Namer
from lemmata_symbolic.models.monomials import monomials
from lemmata_symbolic.models.problem import Problem
from lemmata_symbolic.models.record import Line, equation
from lemmata_symbolic.models.region import Region
from lemmata_symbolic.models.roots import solutions
from lemmata_symbolic.models.solved import defined
from lemmata_symbolic.models.trust import Trust, rely_on
from lemmata_symbolic.notation import function, symbol


def steered_exit(problem: Problem) -> Answer:
    """Try each form with the controls free, and then with one at each of its bounds."""
    own = problem.criterion
    if own.running != 0 or (own.exits[1:] and own.discount != 0):
        raise ControlError(
            "a controlled exit is derived with no running reward, and with no discount between two levels"
        )
    bounds = [
        {u: side}
        for each in problem.constraints
        for u, side in (each.args, each.args[::-1])
        if isinstance(each, Ge | Le) and u in problem.controls and not side.has(*problem.controls)
    ]
    for trial in _trials(problem):
        for fixed in [{}, *bounds]:
            with suppress(NotClosed):
                return SteeredExit(problem, trial, fixed)
    raise NotClosed(
        f"no ansatz closes: the value is no exponential of {problem.sde.states[0]}, and no shifted power"
    )


def _trials(problem: Problem) -> Iterator[Trial]:
    """Yield the forms that rise the way that the payoffs do, and that fade on a side with no exit."""
    (x,), t, namer = problem.sde.states, problem.sde.time, Namer(problem.taken)
    exits = problem.criterion.exits
    rise = {"+": 1, "-": -1}.get(
        problem.context.sign(Add(*(each.side * each.payoff for each in exits))) or ""
    )
    if rise is None:
        raise ControlError("the assumptions must say which exit pays more")
    rate, power, shift = (
        function(namer(names))(t) for names in (("R", "alpha"), ("p", "beta"), ("b", "c", "m"))
    )
    forms: list[Any] = [("exponential", way, exp(way * rate * x), (rate,)) for way in (1, -1)]
    forms += [
        ("shifted power", way * sign, (shift + way * x) ** (sign * power), (power, shift))
        for way in (1, -1)
        for sign in (1, -1)
    ]
    for family, way, shape, unknowns in forms:
        if exits[1:] or way == exits[0].side:
            yield Trial(family, {problem.value: rise * way * shape}, unknowns, unknowns[:1])


class SteeredExit(Answer):
    """Raise `NotClosed` unless the trial, with the controls `fixed` at bounds, gives the optimum."""

    def __init__(self, problem: Problem, trial: Trial, fixed: Mapping[Symbol, Expr]) -> None:
        self.problem, self.family = problem, trial.family
        free = Fitting(problem, trial, by_cases=False)
        held = Fitting(self._held(fixed), trial, by_cases=False) if fixed else free
        self._constants = {y: symbol(y.name) for y in trial.unknowns}
        self._shape = trial.values[problem.value].xreplace(self._constants)
        named = [{mark: self._constants[y] for y, mark in each.marks.items()} for each in (free, held)]
        if free.optimum.implicit or free.optimum.defined:
            raise NotClosed("the control has no plain closed form")
        (residual,) = held.hamiltonians.values()
        self._gaps = [
            w.xreplace(named[1]) for w in monomials(residual, held.states, held.region.context).values()
        ]
        unknowns = [*self._constants.values()]
        start = Region(problem.context.without(problem.controls).also_positive(unknowns[:1]), unknowns)

        def outward(expr: Expr, place: int) -> Expr:
            return expr.xreplace((free, held)[place].shift.back).xreplace(named[place])

        best = {u: outward(rule, 0) for u, rule in free.optimum.rules.items()}
        rules = {u: outward(rule, 1) for u, rule in held.optimum.rules.items()} | dict(fixed)
        signed = [outward(each, 0) for each in (*free.shift.bases, *free.region.needs)]
        bends = [outward(each, 0) for each in free.optimum.curvatures]
        kept = []
        for point, here in solutions(self._gaps, unknowns, start) or ():
            with suppress(NotClosed):
                kept.append((point, self._needed(point, here, signed, bends, best, rules, fixed)))
        if len(kept) != 1:
            raise NotClosed("the equations have no one root that gives an optimum")
        point, self._needs = kept[0]
        self._names = {name: problem.context.compact(each) for name, each in point.items()}
        self._rules = {
            u: problem.context.compact(rule.xreplace(self._names))
            if rule.count_ops() < 8 and not rule.has(*problem.sde.states)
            else rule
            for u, rule in rules.items()
        }
        self._worths = {problem.value: self._scaled()}
        self.excluded = problem.context.excluded(self._names.values())
        self.trusted = rely_on(problem.theorem, *(Trust(f"{each}.") for each in self.conditions))

    def _held(self, fixed: Mapping[Symbol, Expr]) -> Problem:
        problem, own = self.problem, self.problem.criterion
        left = replace(own, controls=tuple(u for u in own.controls if u not in fixed))
        stated = problem.context.without([*fixed]).conditions_on(
            [*{s for p in problem.parts for s in p.free_symbols}], problem.parts
        )
        sde = problem.sde.changed(lambda each: each.xreplace(fixed), problem.context.without([*fixed]))
        return Problem(sde, left, problem.head, stated)

    def _needed(
        self,
        point: Mapping[Symbol, Expr],
        here: Region,
        signed: list[Expr],
        bends: list[Expr],
        best: Mapping[Symbol, Expr],
        rules: Mapping[Symbol, Expr],
        fixed: Mapping[Symbol, Expr],
    ) -> tuple[Basic, ...]:
        """Return the signs that were not proved. A control is held at a bound only if its free optimum is past it."""
        region = Region(here.context.without([*point]), here.moving)
        rate = next(iter(self._constants.values()))
        is_signed = here.context.sign(point[rate]) == "+"
        for each in (*here.needs, *[rate] * (not is_signed), *signed):
            region.require(region.context.compact(each.xreplace(point)))
        inner = Region(here.context.also_positive(signed), [*here.moving, *self.problem.sde.states])
        for each in bends:
            rest = inner.context.cancel(each)
            factors = (
                [f for f in rest.args if inner.context.sign(f) not in ("+", "0+")] if rest.is_Mul else [rest]
            )
            left = region.context.cancel(
                rest.func(*factors).xreplace(point) if rest.is_Mul else rest.xreplace(point)
            )
            if (
                inner.context.sign(rest) not in ("+", "0+")
                and region.context.sign(left, thorough=True) != "+"
            ):
                if region.context.sign(left, thorough=True):
                    raise NotClosed("the stationary point is of the wrong kind")
                region.require(left)
        needs: list[Basic] = [Gt(each, 0, evaluate=False) for each in region.needs]
        for bound in self.problem.constraints:
            gap = bound.gts - bound.lts
            is_held = gap.has(*fixed) and gap.xreplace(fixed) == 0
            gap = region.context.compact(
                (-gap.xreplace(best) if is_held else gap.xreplace(rules)).xreplace(point)
            )
            sign = region.context.sign(gap, thorough=True)
            if sign == "-" or (is_held and sign not in ("+", "0+", "0")):
                raise NotClosed(f"the constraint {each} is broken")
            needs += [Ge(gap, 0, evaluate=False)] * (sign not in ("+", "0+", "0"))
        return tuple(needs)

    def _scaled(self) -> Expr:
        (x,), exits, shape = self.problem.sde.states, self.problem.criterion.exits, self._shape
        first, last = (shape.xreplace({x: each.level}) for each in (exits[0], exits[-1]))
        if exits[1:]:
            first, last = (
                S.Zero if self.problem.context.is_zero(b.xreplace(self._names)) else each
                for each in (first, last)
                for b in [each.as_coeff_Mul()[1].as_base_exp()[0]]
            )
            return exits[0].payoff + (exits[1].payoff - exits[0].payoff) * (shape - first) / (last - first)
        return exits[0].payoff * (shape / first).powsimp()

    def lines(self) -> Iterable[Line]:
        problem = self.problem
        yield from problem.lines()
        yield from (
            ("At the exit", equation(problem.value.func(e.level), e.payoff)) for e in problem.criterion.exits
        )
        yield from defined(f"Try the {self.family} form", self._worths)
        yield from (("It solves that equation if", equation(each)) for each in self._gaps)
        yield from defined("The solution, checked by substitution", self._names)
        yield from self._condition_lines(())
        yield from defined("The optimal policy", self._rules)
