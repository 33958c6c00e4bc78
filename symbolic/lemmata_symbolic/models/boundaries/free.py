"""Exits, thresholds and barriers of a diffusion with no other control: value matching and smooth pasting.

Pasting at one level only makes the gain from waiting, over the solution that fades, stationary there alone.
So the sign of its curvature at that level, and a drift that keeps its sign beyond, make the policy optimal.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from sympy import Add, Basic, Dummy, Expr, Ge, Gt, Le, Max, Piecewise, S, Subs, Symbol

from lemmata_symbolic.core.errors import ControlError, NotClosed
from lemmata_symbolic.models.answer import Answer
from lemmata_symbolic.models.boundaries.general import General
from lemmata_symbolic.models.coefficients import solve_linear_system
from lemmata_symbolic.models.groups import Namer, in_order
from lemmata_symbolic.models.kinks import has_kink
from lemmata_symbolic.models.problem import Problem
from lemmata_symbolic.models.record import Line, equation
from lemmata_symbolic.models.region import Region
from lemmata_symbolic.models.roots import solutions
from lemmata_symbolic.models.solved import Equations, defined
from lemmata_symbolic.models.trust import Trust, rely_on
from lemmata_symbolic.models.unknowns import applied
from lemmata_symbolic.notation import FirstTime, symbol


@dataclass(frozen=True)
class Edge:
    """At `level`, each derivative of the value, by its order, is the one in `targets`."""

    side: int
    level: Expr
    targets: dict[int, Expr]
    push: Symbol | None = None

    @property
    def is_free(self) -> bool:
        return len(self.targets) > 1


class Boundary(Answer):
    """`edges` bound the region in which nothing is done. The policy is the level of each free one."""

    family = "power or exponential"

    def __init__(self, problem: Problem) -> None:
        self.problem, (self._x,), self._namer = problem, problem.sde.states, Namer(problem.taken)
        self._region = region = Region(problem.context, [self._x])
        self._general = general = General(problem, region, self._namer)
        self._open: list[Basic] = []
        self.edges = self._edges()
        levels: list[Any] = [edge.level for edge in self.edges if edge.is_free]
        region.moving += levels
        for each in self._order():
            region.require(each)
        self._constants, self._form = self._ansatz()
        self._inside, pasting = self._matched()
        self._names = dict(general.names)
        self._pasted(levels, pasting)
        self._rules = {level: self._names.get(level, level) for level in levels}
        beyond = ((self._beyond(edge), self._past(edge)) for edge in self.edges if edge.is_free)
        self._worths = {
            problem.value: Piecewise(*beyond, (self._inside, True), evaluate=False)
            if levels
            else self._inside
        }
        for edge in self.edges:
            self._verify(edge)
        own = self._unproved(region.needs)
        self._needs = (*(Gt(each, 0, evaluate=False) for each in own), *self._open)
        self.excluded = region.context.excluded([general.particular])
        self.trusted = rely_on(problem.theorem, *(Trust(f"{each}.") for each in self.conditions))

    @property
    def _payoff(self) -> Expr:
        """Nobody stops for nothing where waiting is worth more than that, so (g)⁺ may be read as g."""
        payoff = self.problem.payoff
        is_free = self.problem.sense == -1 and self.problem.running == 0
        kinks = [each for each in payoff.atoms(Max) if is_free and len(each.args) == 2 and 0 in each.args]
        plain = payoff.xreplace(
            {each: Add(*each.args) for each in kinks[:1] if not (payoff / each).has(self._x)}
        )
        if has_kink(plain, [self._x]):
            raise ControlError(f"the payoff {payoff} may need two thresholds, and one is derived")
        return plain

    def _edges(self) -> list[Edge]:
        problem, x, region = self.problem, self._x, self._region
        own = problem.criterion
        edges = [Edge(each.side, each.level, {0: each.payoff}) for each in own.exits]
        for push, reward in own.pushes.items():
            weight = problem.sde.moves.pushes[push][x]
            side = {"+": -1, "-": 1}.get(region.context.sign(weight) or "")
            if side is None or weight.has(x) or reward.has(x):
                raise ControlError(
                    f"d{push} must move {x} one way, with a constant weight and a constant reward"
                )
            edges.append(Edge(side, self._level(), {1: -reward / weight, 2: S.Zero}, push))
        if own.stops:
            slope = -problem.sense * (self._payoff - self._general.particular).diff(x)
            for each in self._general.growths(problem.running):
                self._general.outgrows(1, each)
            side = {"+": 1, "-": -1}.get(region.sign(region.plain(slope)) or "")
            if side is None:
                raise ControlError(
                    f"the gain from stopping has the slope {slope}, whose sign the assumptions must give"
                )
            edges.append(Edge(side, self._level(), {0: self._payoff, 1: self._payoff.diff(x)}))
        if len({edge.side for edge in edges}) < len(edges):
            raise ControlError(f"two boundaries lie on the same side of {x}")
        return sorted(edges, key=lambda edge: edge.side)

    def _level(self) -> Symbol:
        return symbol(self._namer(("L", "U", "b", "H")))

    def _order(self) -> list[Expr]:
        """Return what is positive when the levels are in order, and where the base of the powers is."""
        levels, base = [edge.level for edge in self.edges], self._general.base
        inside = [] if base.is_Function else [base.xreplace({self._x: each}) for each in levels]
        return [*inside, *(high - low for low, high in pairwise(levels))]

    def _ansatz(self) -> tuple[list[Symbol], Expr]:
        """On a side with no boundary, the solution that grows towards it is left out."""
        general, problem, region = self._general, self.problem, self._region
        sides = [edge.side for edge in self.edges]
        for side in {1, -1} - {*sides}:
            for each in general.growths(problem.running):
                general.outgrows(side, each)
        for edge in self.edges:
            for each in general.growths(self._payoff) if edge.is_free and not edge.push else ():
                general.outgrows(edge.side, each)
        roots, at = [general.roots[side] for side in sides], self.edges[0].level if len(sides) == 1 else None
        if len(sides) == 1 and S.Zero in general.roots.values():
            other = Add(*general.roots.values())
            is_sure = problem.running != 0 or region.context.sign(sides[0] * other) in ("-", "0-", "0")
            roots = [S.Zero if is_sure else other]
            if problem.running != 0 or not is_sure:
                region.require(sides[0] * other * (-1 if is_sure else 1))
        shapes = [general.power(root, at) for root in roots]
        shapes = [S.One, general.line] if shapes == [S.One, S.One] else shapes
        constants = [symbol(self._namer(("A", "B", "C", "D"))) for _ in shapes]
        return constants, general.particular + Add(
            *(c * shape for c, shape in zip(constants, shapes, strict=True))
        )

    def _gap(self, value: Expr, edge: Edge, order: int) -> Expr:
        gap = value.diff(self._x, order) - edge.targets[order]
        return self._region.plain(gap.xreplace({self._x: edge.level}))

    def _matched(self) -> tuple[Expr, list[Expr]]:
        """Fix the constants by each edge's first condition, and return the value and what else must vanish."""
        context = self._region.context
        first = [self._gap(self._form, edge, min(edge.targets)) for edge in self.edges]
        found, left = solve_linear_system(first, self._constants, context)
        if left or len(found) < len(self._constants):
            raise ControlError("the boundary values do not determine the value function")
        self._weights = {c: context.compact(each) for c, each in found.items()}
        if not all(context.is_zero(each.xreplace(self._weights)) for each in first):
            raise ControlError("the value function could not be proved to take its boundary values")
        value = self._form.xreplace(self._weights)
        pasting = [self._gap(value, edge, max(edge.targets)) for edge in self.edges if edge.is_free]
        opposite = self._constants[1:] and context.is_zero(Add(*self._weights.values()))
        one, *others = self._constants
        form = self._form - self._general.particular
        short = (
            value
            if not opposite
            else self._general.particular + self._weights[one] * form.xreplace({one: 1, others[0]: -1})
        )
        return short, [context.cancel(context.tidy(each)).as_numer_denom()[0] for each in pasting]

    def _pasted(self, levels: list[Any], pasting: list[Expr]) -> None:
        region = self._region
        found = solutions(pasting, levels, region.branch()) if levels else [({}, region)]
        found = found and [
            (point, here)
            for point, here in found
            if all(
                here.sign(here.plain(each.xreplace(point))) not in ("-", "0-", "0") for each in self._order()
            )
        ]
        if found == []:
            raise NotClosed(f"{' = '.join(map(str, pasting))} = 0 has no root, so no level is best")
        if found is None or found[1:]:
            guards = tuple(each for each in region.needs if each.has(*levels))
            self._equations = Equations(implicit=dict(zip(levels, pasting, strict=True)), guards=guards)
            return
        point, here = found[0]
        region.needs = here.needs
        self._names = in_order(
            {**self._names} | {level: region.context.compact(each) for level, each in point.items()}
        )

    def _past(self, edge: Edge) -> Basic:
        return (Ge if edge.side == 1 else Le)(self._x, edge.level, evaluate=False)

    def _beyond(self, edge: Edge) -> Expr:
        if edge.push is None:
            return self.problem.payoff
        there = self._inside.xreplace({self._x: edge.level})
        return there + edge.targets[1] * (self._x - edge.level)

    def _verify(self, edge: Edge) -> None:
        if not edge.is_free:
            return
        problem, general, x, region = self.problem, self._general, self._x, self._region
        gain, at = -problem.sense, {x: edge.level}
        beyond = self._payoff if edge.push is None else Dummy(real=True) + edge.targets[1] * x
        drift = gain * (general.operator(beyond) + problem.running)
        if edge.push is None:
            bend = gain * (self._inside - self._payoff).diff(x, 2)
            needed = [gain * (self._inside - general.particular), bend]
        else:
            drift = edge.side * drift.diff(x)
            is_plain = not drift.has(x)
            needed = [-drift if is_plain else gain * edge.side * self._inside.diff(x, 3)]
        region.needs += [region.context.compact(region.plain(each.xreplace(at))) for each in needed]
        slope = region.plain(-edge.side * drift.diff(x))
        if region.sign(slope) not in ("+", "0+", "0"):
            self._open.append(Ge(region.context.compact(slope), 0, evaluate=False))

    def _unproved(self, needed: Iterable[Expr]) -> Iterable[Expr]:
        """Try each with the levels put in, and then with the roots too. What the roots' signs rest on is kept."""
        problem, general = self.problem, self._general
        levels = {head: body for head, body in self._names.items() if head not in general.names}
        constants = [each for each in self._region.needs if not each.has(*self._names, *self.unsolved)]
        known = Region(
            self._region.context.without([each for each in levels if isinstance(each, Symbol)]),
            self._region.moving,
        )
        for each in dict.fromkeys(needed):
            if each in constants:
                sign = problem.context.sign(each)
            else:
                sign = known.sign(known.plain(applied(each, levels)))
                sign = sign or problem.context.also_positive(constants).sign(
                    self._full(each), thorough=not self.unsolved and each.count_ops() < 3
                )
            if sign in ("-", "0"):
                raise ControlError(
                    f"the solution needs {self._full(each)} > 0, which the assumptions rule out"
                )
            if sign != "+":
                yield each

    def lines(self) -> Iterable[Line]:
        problem, general, x = self.problem, self._general, self._x
        yield from problem.lines()
        yield "Its solutions that stay within reach of the rewards are", equation(problem.value, self._form)
        yield from defined("where", general.names)
        for edge in self.edges:
            caption = "Value matching and smooth pasting" if edge.is_free else "At the exit"
            for order, target in edge.targets.items():
                left = (
                    Subs(problem.value.diff(x, order), x, edge.level)
                    if order
                    else problem.value.func(edge.level)
                )
                yield (
                    "At the barrier" if edge.push else caption,
                    equation(left, target.xreplace({x: edge.level})),
                )
        levels = {head: body for head, body in self._names.items() if head not in general.names}
        caption = "These give, checked by substitution"
        yield from defined(caption, self._weights | levels)
        implicit = self._equations.implicit.values()
        yield from (
            ("The level is the root of this, which has no closed form", equation(each)) for each in implicit
        )
        yield from defined("The value is", self._worths)
        yield from self._condition_lines(())
        for edge in self.edges:
            if edge.is_free and edge.push:
                place = "below" if edge.side == 1 else "above"
                yield (
                    f"The optimal policy: {edge.push} grows just enough to keep {x} at or {place} {edge.level}",
                    None,
                )
            elif edge.is_free:
                yield (
                    "The optimal policy is to stop at",
                    equation(symbol("tau"), FirstTime(problem.sde.time, self._past(edge))),
                )
