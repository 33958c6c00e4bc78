"""What follows from a problem's model, with printed formulas standing in for some of the results.

Each result is derived when it is first asked for, and is kept with the formulas that it rests on.
"""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

import sympy
from sympy import Derivative, Expr, S, Symbol, exp
from sympy.core.function import AppliedUndef

from lemmata.derivation.notation import T, t
from lemmata.derivation.problem import Key, Printed, Problem, Standing, start_of
from lemmata.workers.deadline import Overdue
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.algebra.substitution import Meaning, Resolver
from lemmata_symbolic.models.ansatz import cancelled_where_defined, match_equation, match_terminal
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.families import families
from lemmata_symbolic.models.odes.systems import solve_odes
from lemmata_symbolic.models.optimum import stationary_point
from lemmata_symbolic.models.unknowns import functions_in, jets, marks_for, reverse, substitute, value_at
from lemmata_symbolic.notation import Differential
from lemmata_symbolic.theories.stochastic import increments
from lemmata_symbolic.theories.stochastic.increments import Increment

MOST_UNKNOWNS = 30
GUESSED = "unknown"
OVERDUE = "deriving it took too long"

Items = tuple[tuple[Expr, Expr], ...]


class Underivable(OutOfReach):
    """The model, as far as it is known, does not give a result."""


class World:
    """Printed formulas that stand no worse than `worst` take the place of what would be derived.

    `consulted` holds each result that has been asked for, with the formula that stood in for it, if any.
    """

    def __init__(self, problem: Problem, worst: Standing = "sound") -> None:
        self.problem, self.worst = problem, worst
        self.notation, self.value = problem.notation, problem.value
        self.consulted: dict[Key, Printed | None] = {}
        self._open: set[Key] = set()

    @property
    def sources(self) -> list[Printed]:
        return [*dict.fromkeys(filter(None, self.consulted.values()))]

    def get(self, kind: str, head: Expr | None = None) -> Any:
        key, problem = (kind, head), self.problem
        self.consulted[key] = printed = problem.latest(key, self.worst)
        if printed is not None:
            return printed.value
        known = problem.derived.setdefault(key, [])
        for value, consulted in known:
            if all(problem.latest(each, self.worst) is formula for each, formula in consulted.items()):
                self.consulted |= consulted
                if isinstance(value, Underivable):
                    raise value
                return value
        if key in self._open:
            raise Underivable("it rests on itself")
        outer, self.consulted = self.consulted, {}
        self._open.add(key)
        try:
            value = getattr(self, f"_{kind.replace(' ', '_')}")(*(() if head is None else (head,)))
        except (InputError, OutOfReach, Overdue) as error:
            value = Underivable(str(error) or OVERDUE)
            if isinstance(error, Overdue):
                raise
        finally:
            self._open.discard(key)
            consulted, self.consulted = self.consulted, outer | self.consulted
            known += [(value, consulted)] if "value" in locals() else []
        if isinstance(value, Underivable):
            raise value
        return value

    # The processes

    def _dynamics(self, x: Symbol) -> Increment:
        if x.name in self.notation.noises:
            return Increment(S.Zero, {x: S.One})
        raise Underivable(f"no dynamics were found for {x}")

    def _start(self, x: Symbol) -> Expr:
        return S.Zero if x.name in self.notation.noises else start_of(x)

    def moving(self, expr: Expr) -> list[Symbol]:
        """Return the states and noises that an expression holds."""
        names = self.notation.states | self.notation.noises
        return sorted((x for x in expr.free_symbols if x.name in names), key=str)

    def increment(self, expr: Expr, closed: bool = False) -> Increment:
        """Return the Itô differential of an expression, with the controls free or under the policy."""
        if any(x.name in self.notation.controls for x in expr.free_symbols):
            raise Underivable("a control has no differential")
        if expr.has(self.value) and self.problem.changes:
            raise Underivable("the value function is of other states")
        expr = expr.xreplace(self.problem.changes)
        states = {x: self.get("loop" if closed else "dynamics", x) for x in self.moving(expr)}
        return increments.ito(expr, t, states, self.problem.market.correlations)

    def _loop(self, of: Expr) -> Increment:
        if not of.is_Symbol:
            return self.increment(of, closed=True)
        free = self.get("dynamics", of)
        controls = [u for u in self.problem.controls if any(part.has(u) for part in free.parts)]
        return free.xreplace({u: self.get("policy", u).xreplace(self.problem.changes) for u in controls})

    def generator(self, f: Expr) -> Expr:
        states = {x: self.get("state", x) for x in f.args if x != t}
        if stray := {y for each in states.values() for y in self.moving(sympy.Tuple(*each.parts))} - {
            *states
        }:
            raise Underivable(f"the dynamics also depend on {min(map(str, stray))}")
        return increments.generator(f, states, self.problem.market.correlations)

    def _state(self, x: Symbol) -> Increment:
        """Return the increment of a state of the value function, in those states."""
        found = self.increment(x).xreplace(self.problem.inverse)
        if x not in self.problem.changes:
            return found
        tidy = self.problem.context(*found.parts).compact
        return Increment(tidy(found.drift), {w: tidy(b) for w, b in found.shocks.items()})

    # The HJB equation. An equation is held as the expression that it sets to zero.

    def _objective(self) -> None:
        raise Underivable("no objective was found")

    def own(self, expr: Expr) -> Expr:
        """Write a part of the objective in the states of the value function."""
        defined = {x: self.notation.resolve(x) for x in expr.free_symbols if x not in self.problem.states}
        return expr.xreplace(defined).xreplace(self.problem.inverse)

    def _payoff(self) -> Expr:
        objective = self.get("objective")
        if objective.horizon != T:
            raise Underivable("the horizon is infinite")
        if objective.payoff == 0 and self.problem.market.is_tied:
            raise Underivable("its terminal condition is a constraint")
        return self.own(objective.payoff)

    def _hjb(self) -> Expr:
        objective, value = self.get("objective"), self.value
        reward = self.own(objective.running - objective.discount * value)
        if not value.has(t) and (objective.horizon == T or self.own(objective.running).has(t)):
            raise Underivable("the value function does not depend on time")
        return value.diff(t) + self.generator(value) + reward

    def _first_order(self, u: Symbol) -> Expr:
        return self.get("hjb").diff(u)

    def _stationary(self) -> dict[Symbol, Expr]:
        hjb = self.get("hjb")
        controls = sorted((u for u in hjb.free_symbols if u.name in self.notation.controls), key=str)
        if (
            controls
            and self.problem.stated
            and not (self.problem.stated.sense or ("hjb", None) in self.problem.labels)
        ):
            raise Underivable("its mean is not said to be optimised")
        gradient = {u: self.get("first order", u) for u in controls}
        marks = marks_for(jets(sympy.Tuple(*gradient.values()), [self.value]))
        frozen = {u: slope.xreplace(marks) for u, slope in gradient.items()}
        found = stationary_point(frozen, self.problem.context(*frozen.values()))
        return {u: rule.xreplace(reverse(marks)) for u, rule in found.items()}

    def _control(self, u: Symbol) -> Expr:
        if u not in (found := self.get("stationary")):
            raise Underivable(f"{u} is no control of this problem")
        return found[u]

    def optimised(self, expr: Expr, kind: str = "control") -> Expr:
        """Put in each control: in terms of the value function, or else as a "policy"."""
        for _ in range(2):  # one printed control may be in terms of another
            controls = [u for u in expr.free_symbols if u.name in self.notation.controls]
            expr = expr.xreplace({u: self.get(kind, u) for u in sorted(controls, key=str)})
        return expr

    def _reduced(self) -> Expr:
        return self.optimised(self.get("hjb"))

    def eliminated(self, expr: Expr, kind: str) -> Expr:
        """Use the "hjb" or the "reduced" equation to remove one derivative: the one in time, if there is one."""
        rate = self.value.diff(t)
        if rate != 0 and not expr.has(rate):
            return expr
        equation = self.get(kind)
        marks = marks_for(sorted(jets(equation, [self.value]), key=lambda jet: jet != rate))
        frozen = equation.xreplace(marks)
        for jet, mark in marks.items():
            if (slope := frozen.diff(mark)) != 0 and not slope.has(mark):
                body = (-frozen.xreplace({mark: S.Zero}) / slope).xreplace(reverse(marks))
                return expr.xreplace({**{each: each for each in expr.atoms(Derivative)}, jet: body})
        raise Underivable("the equation is not linear in any derivative")

    # The ansatz

    def _ansatz(self) -> tuple[Expr, list[Expr]]:
        """With none printed, find a family that closes."""
        objective, problem = self.get("objective"), self.problem
        payoff, running = self.get("payoff"), self.own(objective.running)
        context = problem.context(payoff, running)
        for ansatz, unknowns in families(
            payoff, running, problem.controls, problem.states, t, context, GUESSED
        ):
            with suppress(InputError, OutOfReach):
                self.ends_of(ansatz, unknowns)
                self.slopes_of(ansatz, unknowns)
                return ansatz, unknowns
        raise Underivable("no ansatz is printed, and none of the usual forms closes")

    def _jet(self, jet: Derivative) -> Expr:
        return self.get("ansatz")[0].diff(*jet.variable_count)

    def tried(self, expr: Expr) -> Expr:
        """Put the ansatz in the place of the value function."""
        if not expr.has(self.value.func):
            return expr
        rates = {jet: self.get("jet", jet) for jet in expr.atoms(Derivative) if jet.expr == self.value}
        return Resolver([Meaning.general(self.value, self.get("ansatz")[0])])(expr.xreplace(rates))

    def slopes_of(self, ansatz: Expr, unknowns: list[Expr]) -> dict[Expr, Expr]:
        return self._matched(substitute(self.get("reduced"), {self.value: ansatz}), unknowns)

    def _matched(self, residual: Expr, unknowns: list[Expr]) -> dict[Expr, Expr]:
        if residual.has(S.NaN, S.ComplexInfinity) or not all(y.has(t) for y in unknowns):
            raise Underivable("the ansatz does not fit the equation")
        key = "matched", residual
        if key not in self.problem.derived:
            context = self.problem.context(residual)
            self.problem.derived[key] = [
                (match_equation(residual, unknowns, t, self.problem.states, context), {})
            ]
        return dict(self.problem.derived[key][0][0].slopes)

    def ends_of(self, ansatz: Expr, unknowns: list[Expr]) -> dict[Expr, Expr]:
        payoff = self.get("payoff")
        at_end = ansatz.xreplace({t: T} | {y: y for y in unknowns})
        return match_terminal(
            at_end, payoff, {}, unknowns, self.problem.states, self.problem.context(ansatz, payoff)
        )

    def _slopes(self) -> dict[Expr, Expr]:
        return self._matched(self.tried(self.get("reduced")), self.get("ansatz")[1])

    def _ends(self) -> dict[Expr, Expr]:
        return self.ends_of(*self.get("ansatz"))

    def _policy(self, u: Symbol) -> Expr:
        rule = self.tried(self.get("control", u))
        return cancelled_where_defined(
            rule, functions_in(rule), self.problem.states, self.problem.context(rule)
        )

    # Functions of time: the unknowns of the ansatz, and the moments

    def unknowns_in(self, expr: Expr) -> dict[Expr, Expr]:
        """Return each value of such a function in an expression, with the function at present."""
        own = {y.func: y for y in self.problem.unknowns}
        found = {}
        for call in sorted(expr.atoms(AppliedUndef), key=str):
            if call.func in own and len(call.args) == len(own[call.func].args):
                found[call] = own[call.func]
            elif call in self.notation.moments or is_guessed(call):
                found[call] = call.func(t)
        return found

    def _of_ansatz(self, kind: str, y: Expr) -> Expr:
        is_offered = self.problem.latest(("ansatz", None), self.worst) or is_guessed(y)
        if not is_offered or y not in self.get("ansatz")[1]:
            raise Underivable(f"{y} is no part of an ansatz")
        return self.get(kind)[y]

    def _slope(self, y: Expr) -> Expr:
        moments = self.notation.moments
        if y not in moments:
            return self._of_ansatz("slopes", y)
        drift = self.get("loop", moments.monomial(y)).drift
        try:
            return moments.mean(drift, self.notation.processes)
        except OutOfReach:
            return moments.mean(self.problem.context(drift).cancel(drift), self.notation.processes)

    def _end(self, y: Expr) -> tuple[Expr, Expr]:
        """Return the time at which a function is known, and its value then."""
        if y not in self.notation.moments:
            return T, self._of_ansatz("ends", y)
        monomial = self.notation.moments.monomial(y)
        return S.Zero, monomial.xreplace({x: self.get("start", x) for x in self.moving(monomial)})

    def _solution(self, y: Expr) -> Expr:
        needs = self._needs(y)
        block = [z for z in needs if y in self._needs(z)]
        if any(len(z.args) > 1 for z in block):
            raise Underivable("it is the solution of a PDE")
        slopes = {z: self.solved(self.get("slope", z), lambda each: each not in block) for z in block}
        ends = {z: self.get("end", z) for z in block}
        at = ends[y][0]
        context = self.problem.context(*slopes.values(), *(value for _, value in ends.values()))
        boundary = {z: value for z, (_, value) in ends.items()}
        found = _solved((*slopes.items(),), (*boundary.items(),), at, context)[y]
        if found.has(sympy.Integral):
            raise Underivable(f"{y} has no closed form")
        return found

    def _needs(self, y: Expr) -> list[Expr]:
        """Return a function, and those without a printed solution that its slope rests on."""
        found = [y]
        for z in found:
            others = self.unknowns_in(self.get("slope", z)).values()
            found += [
                w
                for w in dict.fromkeys(others)
                if w not in found and not self.problem.latest(("solution", w), self.worst)
            ]
            if len(found) > MOST_UNKNOWNS:
                raise Underivable("the equations do not close")
        return found

    def _final(self, y: Expr) -> Expr:
        return value_at(self.get("solution", y), t, T)

    def solved(self, expr: Expr, wanted: Callable[[Expr], bool] = lambda _: True) -> Expr:
        """Put in the solutions of the functions of time, and of those that they hold in turn."""
        for _ in range(4):
            meanings = {}
            for call, y in self.unknowns_in(expr).items():
                if wanted(y) and call.args == (T,) and y in self.notation.moments:
                    meanings[call] = Meaning(call, self.get("final", y))
                elif wanted(y):
                    meanings[y] = Meaning.general(y, self.get("solution", y))
            if not meanings:
                return expr
            expr = Resolver(meanings.values())(expr)
        raise Underivable("the solutions rest on each other")

    def _path(self, x: Symbol) -> Expr:
        """Return a state in terms of time and the noises, if it has none, or is a shifted geometric motion."""
        loop = self.get("loop", x)
        drift, shocks = self.solved(loop.drift), {w: self.solved(b) for w, b in loop.shocks.items() if b != 0}
        if not shocks:
            return self.solved(self.notation.moments.mean(x, self.notation.processes))
        context = self.problem.context(drift, *shocks.values())
        first = next(iter(shocks.values()))
        level = context.cancel(x - first / first.diff(x)) if first.has(x) else x
        rates = [
            context.cancel(part / (x - level))
            for part in (drift - level.diff(t), *shocks.values())
            if level != x
        ]
        if not rates or any(rate.has(t, *self.moving(rate)) for rate in rates) or self.moving(level):
            raise Underivable(f"{x} is no geometric Brownian motion")
        noise = Increment(S.Zero, dict(zip(shocks, rates[1:], strict=True)))
        growth = rates[0] - increments.covariance(noise, noise, self.problem.market.correlations) / 2
        power = growth * t + sum(b * w for w, b in noise.shocks.items())
        return level + (self.get("start", x) - value_at(level, t, S.Zero)) * exp(power)

    def _multiplier(self) -> Expr:
        """Return its value at which the target is the mean final wealth, plus half the tolerance of variance."""
        problem, moments = self.problem, self.notation.moments
        assert problem.target is not None and problem.aversion is not None
        wealth = next(
            x for x in problem.dynamics if self.get("objective").payoff.xreplace(problem.changes).has(x)
        )
        gap = (
            problem.target
            - self.solved(moments.mean(wealth, self.notation.processes, T))
            - 1 / (2 * problem.aversion)
        )
        slope = gap.diff(problem.multiplier)
        if slope.has(problem.multiplier) and (slope := problem.context(slope).cancel(slope)).has(
            problem.multiplier
        ):
            raise Underivable("the mean is not linear in the target")
        return -gap.xreplace({problem.multiplier: S.Zero}) / slope


@lru_cache(maxsize=256)
def _solved(slopes: Items, boundary: Items, at: Expr, context: Context) -> Mapping[Expr, Expr]:
    return solve_odes(dict(slopes), dict(boundary), t, at, context, backward=at == T, compact=False).values


def is_guessed(call: Expr) -> bool:
    """Whether a function is one of an ansatz that the paper does not print."""
    return bool(call.name.startswith(GUESSED))


def steps_in(exprs: Iterable[Expr]) -> list[Expr]:
    """Return what these expressions take the differentials of, but for time."""
    return sorted({step.args[0] for expr in exprs for step in expr.atoms(Differential)} - {t}, key=str)
