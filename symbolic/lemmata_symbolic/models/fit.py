"""Put an ansatz into a problem's equations, and find with proof what its unknown functions must do."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from sympy import Basic, Expr, Pow, S, Symbol, exp, log

from lemmata_symbolic.algebra.tidy import size
from lemmata_symbolic.core.errors import ControlError, NotClosed
from lemmata_symbolic.models.ansatz import cancelled_where_defined, match_equation, match_terminal
from lemmata_symbolic.models.coefficients import (
    bases_in,
    coefficients,
    make_positive,
    needs_positive_base,
    solve_linear_system,
)
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.groups import Namer
from lemmata_symbolic.models.monomials import Monomial, collected, monomials, total
from lemmata_symbolic.models.optimiser import Optimiser, Optimum
from lemmata_symbolic.models.optimum import leading_minors
from lemmata_symbolic.models.problem import Problem
from lemmata_symbolic.models.region import Region
from lemmata_symbolic.models.unknowns import applied, marks_for, substitute
from lemmata_symbolic.notation import function, symbol


@dataclass(frozen=True)
class Trial:
    """An ansatz for each unknown of a problem. The `scales` among its own unknowns are taken to be positive."""

    family: str
    values: Mapping[Expr, Expr]
    unknowns: tuple[Expr, ...]
    scales: tuple[Expr, ...] = ()
    ends: Mapping[Expr, Expr] = field(default_factory=dict)


class Leftover(NotClosed):
    """`shapes` are the functions of the states in what the ansatz leaves of the first equation."""

    shapes: Sequence[Monomial] = ()


@dataclass(frozen=True)
class Fit:
    """With these `slopes` the trial solves the equations, wherever all of `positive` are.

    A slope is the unknown's derivative in time or, in discrete time, its value in terms of the next ones.
    `optimum` has the controls in terms of the unknowns.
    """

    trial: Trial
    slopes: Mapping[Expr, Expr]
    ends: Mapping[Expr, Expr]
    positive: tuple[Expr, ...]
    optimum: Optimum
    is_classical: bool = False

    def changed(self, change: Callable[[Any], Any], dropped: Sequence[Expr] = ()) -> "Fit":
        def each(table: Mapping[Any, Expr]) -> dict[Any, Expr]:
            return {change(key): change(value) for key, value in table.items() if key not in dropped}

        trial, old = self.trial, self.optimum
        kept = [
            tuple(change(y) for y in group if y not in dropped) for group in (trial.unknowns, trial.scales)
        ]
        values = {head: change(value) for head, value in trial.values.items()}
        optimum = Optimum(
            each(old.rules),
            [*map(change, old.curvatures)],
            each(old.defined),
            each(old.implicit),
            old.bounded,
            [*map(change, old.known)],
            each(old.conditions),
        )
        positive = tuple(map(change, self.positive))
        new = Trial(trial.family, values, kept[0], kept[1])
        return replace(
            self,
            trial=new,
            slopes=each(self.slopes),
            ends=each(self.ends),
            positive=positive,
            optimum=optimum,
        )

    def idle(self, time: Symbol, is_endless: bool) -> list[Expr]:
        """Return the unknowns that start at zero, and that nothing moves from there."""
        exponents = [each for value in self.trial.values.values() for each in value.atoms(exp)]
        idle = [
            y
            for y in self.slopes
            if y.args == (time,)
            and self.ends.get(y, S.Zero) == 0
            and y not in self.positive + self.trial.scales
            if not (is_endless and any(each.has(y) for each in exponents))
        ]
        while moved := [y for y in idle if applied(self.slopes[y], dict.fromkeys(idle, S.Zero)) != 0]:
            idle = [y for y in idle if y not in moved]
        rules = (applied(rule, dict.fromkeys(idle, S.Zero)) for rule in self.optimum.rules.values())
        return [] if any(rule.has(S.NaN, S.ComplexInfinity) for rule in rules) else idle


def terminal_values(problem: Problem, trial: Trial, context: Context) -> dict[Expr, Expr]:
    t, ends = problem.sde.time, dict(trial.ends)
    for each in () if problem.is_endless else problem.equations:
        ansatz = trial.values[each.value]
        own = [y for y in trial.unknowns if ansatz.has(y)]
        at_end = ansatz.xreplace({t: problem.horizon} | {y: y for y in own})
        given = {y: ends[y] for y in own if y in ends}
        ends |= match_terminal(at_end, each.payoff, given, own, problem.sde.states, context)
    return ends


def through_reduced(problem: Problem, trial: Trial) -> Fit:
    """Match the reduced equation of a plain problem, as a paper does. An unknown may depend on states."""
    context, sde, unknowns = problem.context, problem.sde, trial.unknowns
    ansatz = trial.values[problem.value]

    def put(expr: Expr, place: str) -> Expr:
        result = substitute(expr, {problem.value: ansatz})
        if result.has(S.NaN, S.ComplexInfinity):
            raise NotClosed(f"the ansatz does not close: with it, {place} divides by zero")
        return result

    def short(expr: Expr) -> Expr:
        return cancelled_where_defined(expr, unknowns, sde.states, context)

    matched = match_equation(
        put(problem.reduced.lhs, "the HJB equation"), unknowns, sde.time, sde.states, context
    )
    region = (base for base in bases_in(ansatz, context) if base.has(*sde.states))
    ends = terminal_values(problem, trial, context)
    rules = {u: context.compact(short(put(rule, "the control"))) for u, rule in problem.control.items()}
    hessian = problem.hessian.applyfunc(lambda entry: problem.sense * put(entry, "the Hessian"))
    optimum = Optimum(rules, [short(each) for each in leading_minors(hessian, context)])
    return Fit(trial, matched.slopes, ends, tuple(dict.fromkeys([*matched.positive, *region])), optimum, True)


def powered_controls(problem: Problem) -> list[Expr]:
    """Return the bases of the Hamiltonian's real powers and logarithms, which are positive where it is real."""
    return [each.args[0] for each in filter(needs_positive_base, problem.hamiltonian.atoms(Pow, log))]


class Fitting:
    """The equations of a problem with an ansatz in them, at the best controls. Its unknowns are symbols here."""

    def __init__(self, problem: Problem, trial: Trial, *, by_cases: bool = True) -> None:
        self.problem, self.trial, sde = problem, trial, problem.sde
        t, self.marks = sde.time, marks_for(trial.unknowns)
        context = problem.context.also_positive(self.marks[y] for y in trial.scales)
        frozen = {head: value.xreplace(self.marks) for head, value in trial.values.items()}
        self.shift = make_positive(next(iter(frozen.values())), sde.states, (), context)
        if sde.moves.is_discrete or all(base.is_Symbol for base in self.shift.bases):
            self.shift = make_positive(S.One, sde.states, (), context)
        self.states = self.shift.states
        self.region = Region(
            context, [*self.states, *self.marks.values()], problem.controls, sde.moves.shocks
        )
        self.namer = Namer({*problem.taken, *(y.name for y in trial.unknowns)})
        self.ahead = {
            head: value.xreplace({t: t + int(sde.moves.is_discrete)}) for head, value in frozen.items()
        }
        self.frozen = frozen
        for power in sorted(problem.payoff.atoms(Pow) | next(iter(frozen.values())).atoms(Pow), key=str):
            if power.base in self.states and power.exp.is_Integer and power.exp < 0:
                self.region.require(power.base)
        constraints = [self._inward(each) for each in problem.constraints]
        optimiser = Optimiser(
            self.region, self.states, constraints, self._fresh, problem.parts, by_cases=by_cases
        )
        for choice in problem.choices:
            optimiser.choose(self._put(choice.objective), choice.senses)
        self.optimum = optimiser.found
        self.optimum.bounded = [
            old
            for old, new in zip(problem.constraints, constraints, strict=True)
            if new in self.optimum.bounded
        ]
        self.hamiltonians = {
            each.value: self.region.plain(
                self.region.plain(self._put(each.hamiltonian)).xreplace(self.optimum.rules)
            )
            for each in problem.equations
        }

    def _inward(self, relation: Basic) -> Basic:
        return relation.func(*(side.xreplace(self.shift.forward) for side in relation.args), evaluate=False)

    def _fresh(self, u: Symbol, is_scaled: bool) -> Symbol:
        starred = f"{u.name}^*"
        if is_scaled or "^" in u.name or starred in self.namer.taken:
            return symbol(self.namer(("z", "zeta", "varphi")))
        self.namer.taken.add(starred)
        return symbol(starred)

    def _put(self, expr: Expr) -> Expr:
        t = self.problem.sde.time
        if self.problem.sde.moves.is_discrete:
            expr = expr.xreplace(
                {
                    call: call.func(t, *call.args[1:])
                    for call in expr.atoms(*(h.func for h in self.ahead))
                    if not self.problem.is_endless
                }
            )
        return applied(expr, self.ahead).xreplace(self.shift.forward)

    def fit(self, ends: Mapping[Expr, Expr]) -> Fit:
        slopes = self._steps() if self.problem.sde.moves.is_discrete else self._slopes()
        thaw = self._thaw()
        rules = {u: self._short(rule) for u, rule in self.optimum.rules.items()}
        optimum = replace(self.optimum, rules=rules, curvatures=[*map(self._bend, self.optimum.curvatures)])
        short = {y: self._neat(slope, y) for y, slope in slopes.items()}
        positive = (*self.region.needs, *self.shift.bases)
        fit = Fit(self.trial, {}, {}, positive, optimum).changed(thaw)
        return replace(
            fit, trial=self.trial, slopes={y: thaw(slope) for y, slope in short.items()}, ends=ends
        )

    def _neat(self, slope: Expr, y: Expr) -> Expr:
        """Write it term by term, unless the unknowns stand in a sum below the line."""
        region, marks = self.region, [*self.marks.values()]
        forms = [region.plain(collected(slope, marks, region.context))]
        if any(each.base.is_Add and each.exp == -1 and each.has(*marks) for each in slope.atoms(Pow)):
            own = self.marks[y]
            forms += [region.context.cancel(slope), own + region.context.cancel(slope - own)]
        return min(forms, key=size)

    def _bend(self, curvature: Expr) -> Expr:
        region = self.region
        terms = monomials(region.plain(curvature), region.moving, region.context)
        return total(terms) if len(terms) == 1 else curvature

    def _short(self, rule: Expr) -> Expr:
        region = self.region
        terms = collected(region.plain(rule), region.moving, region.context)
        return min(terms, region.context.compact(terms), key=lambda each: each.count_ops())

    def _thaw(self) -> Callable[[Any], Any]:
        """A new symbol that moves with time, or with an unknown, becomes a function of time."""
        t, optimum = self.problem.sde.time, self.optimum
        later = t + int(self.problem.sde.moves.is_discrete)
        table: dict[Expr, Expr] = {mark: y.xreplace({t: later}) for y, mark in self.marks.items()}
        new = optimum.implicit | optimum.defined
        for _ in new:
            table |= {z: function(z.name)(t) for z, body in new.items() if body.has(t, *table)}
        return lambda expr: expr.xreplace(self.shift.back).xreplace(table)

    def _slopes(self) -> dict[Expr, Expr]:
        t, region = self.problem.sde.time, self.region
        rates = marks_for(self.trial.unknowns)
        residuals = []
        for head, hamiltonian in self.hamiltonians.items():
            value = self.frozen[head]
            change = value.diff(t) + sum(value.diff(self.marks[y]) * rate for y, rate in rates.items())
            residuals.append(region.plain(change.xreplace(self.shift.forward)) + hamiltonian)
        if any(each.has(S.NaN, S.ComplexInfinity) for each in residuals):
            raise NotClosed("the ansatz does not close: with it, the HJB equation divides by zero")
        context = region.context
        terms = [monomials(each, self.states, context) for each in residuals]
        found, left = solve_linear_system(
            [w for each in terms for w in each.values()], [*rates.values()], context
        )
        if left and any(
            base.is_Add and power.is_negative for each in terms for key in each for base, power in key
        ):
            weights = [w for each in residuals for w in coefficients(each, self.states, context).values()]
            found, left = solve_linear_system(weights, [*rates.values()], context)
        if left := [each for each in left if not context.is_zero(each)]:
            shortest = self._thaw()(min(left, key=lambda each: each.count_ops()))
            error = Leftover(
                "the ansatz does not close: whatever the time derivatives of its unknown functions are, "
                f"{shortest.xreplace({r: y.diff(t) for y, r in rates.items()})}"
                " would have to vanish too"
            )
            error.shapes = [*terms[0]]
            raise error
        for y, rate in rates.items():
            if rate not in found or found[rate].has(*rates.values()):
                raise NotClosed(
                    f"the equation does not determine {y}: remove it from the ansatz, or give its closed form"
                )
        for each in residuals:
            if not context.is_zero(each.xreplace(found)):
                raise NotClosed(
                    f"the ansatz could not be proved to close: {self._thaw()(each.xreplace(found))} must vanish"
                )
        return {y: found[rate] for y, rate in rates.items()}

    def _steps(self) -> dict[Expr, Expr]:
        """In discrete time, the right side of the Bellman equation must have the form of the ansatz again."""
        region, found = self.region, dict[Expr, Expr]()
        for head, right in self.hamiltonians.items():
            ansatz = self.trial.values[head]
            own = [y for y in self.trial.unknowns if ansatz.has(y)]
            given = {y: found[y] for y in own if y in found}
            short = collected(right, self.states, region.context)
            try:
                found |= match_terminal(ansatz, short, given, own, self.states, region.context)
            except NotClosed:
                raise NotClosed(
                    f"the ansatz does not close: one step turns it into {self._thaw()(short)}, which is not of its form"
                ) from None
        return {y: region.plain(each) for y, each in found.items()}


def after_ansatz(problem: Problem, trial: Trial, *, by_cases: bool = True) -> Fit:
    """Put the ansatz in first, and then choose the controls, as jumps, regimes and bounds need."""
    if odd := [y for y in trial.unknowns if y.args != (problem.sde.time,)]:
        raise ControlError(f"in this kind of problem an unknown depends on time alone, and {odd[0]} does not")
    ends = terminal_values(problem, trial, problem.context)
    return Fitting(problem, trial, by_cases=by_cases).fit(ends)
