"""A process with controls and an objective, and its Hamilton–Jacobi–Bellman equation."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any

from sympy import Add, Basic, Dummy, Eq, Expr, ImmutableMatrix, Pow, S, Symbol, Tuple, exp, log
from sympy.core.function import AppliedUndef

from lemmata_symbolic.core.errors import ControlError
from lemmata_symbolic.models.coefficients import needs_positive_base
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.criterion import Criterion
from lemmata_symbolic.models.inputs import distinct_names
from lemmata_symbolic.models.monomials import collected
from lemmata_symbolic.models.moves import Regimes
from lemmata_symbolic.models.optimum import stationary_point
from lemmata_symbolic.models.process import Process
from lemmata_symbolic.models.record import Derived, Line, equation
from lemmata_symbolic.models.region import Region
from lemmata_symbolic.models.trust import EMBEDDING, EQUILIBRIUM, FEYNMAN_KAC, VERIFICATION, Trust, rely_on
from lemmata_symbolic.models.unknowns import jets, marks_for, reverse
from lemmata_symbolic.notation import Expectation, Infimum, Supremum, function, symbol

_MOMENTS = (
    ("g", "G", "m", "g_1"),
    ("h", "H", "M", "g_2"),
)  # names for the mean of the payoff, and of its square


@dataclass(frozen=True)
class Equation:
    """∂value/∂t + hamiltonian = 0 at the chosen controls. In discrete time, value = hamiltonian."""

    value: Expr
    hamiltonian: Expr
    payoff: Expr


@dataclass(frozen=True)
class Choice:
    """The controls of one regime, and what they make best. `senses` has the innermost first."""

    objective: Expr
    senses: Mapping[Symbol, int]


class Problem(Derived):
    """V_t + opt {generator(V) + running − discount·V} = 0, with V equal to the terminal cost at the horizon.

    There is one of `equations` for each regime, and with a variance there are more, for the moments of the
    payoff. `worths` gives the value of each regime in their unknowns. `value`, `hamiltonian`, `equation` and
    `terminal` are those of the first. The rest is derived on demand.
    """

    def __init__(
        self,
        sde: Process,
        criterion: Criterion,
        value: str | Expr = "V",
        assume: Iterable[Basic | str] = (),
        reserved: Collection[str] = (),
    ) -> None:
        self.sde, self.criterion, t = sde, criterion, sde.time
        self.sense, self.horizon = criterion.sense, criterion.horizon
        self.payoff, self.running = criterion.payoff, criterion.running
        self.is_endless = self.horizon is S.Infinity
        self.parts = (*sde.parts, *criterion.parts)
        distinct_names(*self.parts)
        self._check()
        self.context = sde.context.assuming(assume, self.parts)
        if not self.is_endless:
            self.context = self.context.also_nonnegative(self.horizon - t)
        self.reserved = {*reserved, *(w.name for w in sde.noise if w.is_Symbol), *self.context.names}
        self.spare: Sequence[Basic] = ()  # stated conditions on letters that it does not have
        self.equations: list[Equation] = []
        self.choices: list[Choice] = []
        self.worths: dict[Expr, Expr] = {}
        self.labels: dict[Expr, tuple[str, Expr]] = {}  # the plain name and the regime of what belongs to one
        unknown = _value_function(value, sde, self.is_endless)
        self.head, self.name = unknown, str(unknown.name)
        self._pose(unknown)
        self.controls = tuple(u for each in self.choices for u in reversed([*each.senses]))
        self.value, self.hamiltonian = self.equations[0].value, self.equations[0].hamiltonian
        for u in (*criterion.controls, *criterion.against):
            if not any(self.labels.get(v, (v.name,))[0] == u.name for v in self.controls):
                raise ControlError(f"the control {u} is in neither the SDE nor the running cost")
        self.constraints = tuple(self.context.conditions_on(self.controls, (*self.parts, *self.controls)))
        slack = (Trust(f"The constraint {each} does not bind.") for each in self.constraints)
        self.trusted = rely_on(self.theorem, *(slack if self.is_plain else ()))
        self.equation = self._written(self.equations[0])
        self.terminal = equation(self.value.subs(t, self.horizon), self.equations[0].payoff)

    @property
    def theorem(self) -> Trust:
        if self.criterion.variance != 0:
            return EMBEDDING if self.criterion.commits else EQUILIBRIUM
        return VERIFICATION if self.sense else FEYNMAN_KAC

    @property
    def is_plain(self) -> bool:
        """Whether it is one local equation, with one aim, and with rewards that do not hold the value."""
        own = self.criterion
        is_simple = not (own.against or own.variance != 0 or self.is_recursive)
        return self.sde.moves.is_empty and is_simple and bool(self.controls)

    @property
    def taken(self) -> set[str]:
        """The names that a derivation must not give to anything new."""
        sums = (part for each in self.equations for part in (each.hamiltonian, each.payoff, each.value))
        parts = Tuple(*self.parts, *sums, *self.worths)
        return {each.name for each in parts.atoms(Symbol, AppliedUndef)} | self.reserved

    def _check(self) -> None:
        own, sde = self.criterion, self.sde
        controls = (*own.controls, *own.against)
        if len(set(controls)) < len(controls) or (own.sense and not (controls or own.has_boundary)):
            raise ControlError("control must name at least one symbol, and none twice")
        for u in controls:
            if u == sde.time or u in sde.states:
                raise ControlError(f"the control {u} is the time or a state")
            if own.payoff.has(u) or own.horizon.has(u):
                raise ControlError(f"the terminal cost and the horizon cannot depend on the control {u}")
        if self.is_endless:
            if any(part.has(sde.time) for part in self.parts[1:]):
                raise ControlError(
                    f"with an infinite horizon, the model cannot depend on the time {sde.time}"
                )
            if not own.stops and (own.payoff != 0 or own.ends):
                raise ControlError("an infinite horizon has no terminal cost: give 0, and a running one")
        elif own.has_boundary:
            raise ControlError(
                "stopping, exits and barriers are derived for an infinite horizon: with a finite one, the"
                " boundary moves and has no closed form"
            )
        if own.variance != 0 and (own.running != 0 or own.discount != 0 or self.is_endless):
            raise ControlError("a variance is of the final payoff alone, with no running reward or discount")
        if set(sde.moves.pushes) != set(own.pushes):
            name = min(map(str, set(sde.moves.pushes) ^ set(own.pushes)))
            raise ControlError(f"d{name} has no equation and no rate, and is no control of the objective")

    def _pose(self, value: Expr) -> None:
        sde, own = self.sde, self.criterion
        regimes = sde.moves.regimes
        labels = regimes.labels if regimes else (None,)
        recursive = {each: value for each in own.running.free_symbols if each.name == value.name}
        running = own.running.xreplace(recursive)
        self.is_recursive = running.has(value)
        used = {each.name for part in self.parts for each in part.atoms(Symbol, AppliedUndef)} | self.reserved
        mean, square = (function(next(n for n in names if n not in used))(*value.args) for names in _MOMENTS)
        values, means, squares = ({m: self._named(f, m) for m in labels} for f in (value, mean, square))
        if regimes:
            self.context = self._in_each(regimes)
        for m in labels:
            senses = dict.fromkeys(own.against[::-1], -own.sense) | dict.fromkeys(
                own.controls[::-1], own.sense
            )
            reward = running.xreplace({value: values[m]})
            objective = self._ahead(values, m, own.discount) + reward
            equations = [Equation(values[m], objective, own.payoff)]
            worth = values[m]
            if own.variance != 0 and not own.commits:
                first = Equation(means[m], self._ahead(means, m), own.payoff)
                if own.variance.has(*sde.states, sde.time):
                    second = Equation(squares[m], self._ahead(squares, m), own.payoff**2)
                    moved = (
                        first.hamiltonian**2 if sde.moves.is_discrete else 2 * means[m] * first.hamiltonian
                    )
                    objective = first.hamiltonian + own.variance * (second.hamiltonian - moved)
                    equations, worth = [first, second], means[m] + own.variance * (squares[m] - means[m] ** 2)
                else:
                    objective += own.variance * self._spread(means, m)
                    equations = [Equation(values[m], objective, own.payoff), first]
            self._add(m, equations, Choice(objective, senses))
            self.worths[values[m]] = worth

    def _named(self, head: Expr, label: Any) -> Expr:
        regimes = self.sde.moves.regimes
        if regimes is None:
            return head
        name = regimes.name(head.name, label)
        own = function(name)(*head.args) if head.args else symbol(name)
        self.labels[own] = head.name, label
        return own

    def _in_each(self, regimes: Regimes) -> Context:
        """What is assumed of a control, or of r_i, holds in every regime."""
        stated = self.context.conditions_on([*Tuple(*self.parts).free_symbols], self.parts)
        controls = (*self.criterion.controls, *self.criterion.against)
        more = [
            regimes.at(each, m).xreplace({u: self._named(u, m) for u in controls})
            for m in regimes.labels
            for each in stated
        ]
        return self.context.assuming([each for each in more if each.free_symbols], self.parts)

    def _ahead(self, values: Mapping[Any, Expr], label: Any, discount: Expr = S.Zero) -> Expr:
        sde = self.sde
        if not sde.moves.is_discrete:
            return sde.expected(values, label) - discount * values[label]
        later = {m: each.xreplace({sde.time: sde.time + 1}) for m, each in values.items()}
        return exp(-discount) * sde.expected(later, label)

    def _spread(self, means: Mapping[Any, Expr], label: Any) -> Expr:
        """Return the rate at which the variance of the conditional mean grows."""
        sde, mean = self.sde, means[label]
        if sde.moves.is_discrete:
            return self._ahead({m: g**2 for m, g in means.items()}, label) - self._ahead(means, label) ** 2
        now = Dummy()
        whole = sde.expected({m: (g - now) ** 2 for m, g in means.items()}, label)
        return whole.xreplace({now: mean})

    def _add(self, label: Any, equations: list[Equation], choice: Choice) -> None:
        regimes = self.sde.moves.regimes
        own = {u: self._named(u, label) for u in choice.senses}

        def put(expr: Expr) -> Expr:
            return regimes.at(expr, label).xreplace(own) if regimes else expr

        objective = put(choice.objective)
        self.equations += [
            Equation(each.value, put(each.hamiltonian), put(each.payoff)) for each in equations
        ]
        senses: dict[Any, int] = {
            own[u]: sense for u, sense in choice.senses.items() if objective.has(own[u])
        }
        self.choices.append(Choice(objective, senses))

    def _written(self, each: Equation) -> Eq:
        choice = next((choice for choice in self.choices if choice.objective == each.hamiltonian), None)
        best = _optimised(choice) if choice else each.hamiltonian
        if self.sde.moves.is_discrete:
            return equation(each.value, best)
        return equation(each.value.diff(self.sde.time) + best)

    @cached_property
    def first_order(self) -> Mapping[Symbol, Eq]:
        slopes = {u: each.objective.diff(u) for each in self.choices for u in each.senses}
        short = self._by_derivative if self.is_plain else lambda slope: slope
        return {u: equation(short(slopes[u])) for u in self.controls}

    @cached_property
    def hessian(self) -> ImmutableMatrix:
        rows = [[self.first_order[u].lhs.diff(v) for v in self.controls] for u in self.controls]
        return ImmutableMatrix(rows).applyfunc(self.context.cancel)

    @cached_property
    def control(self) -> Mapping[Symbol, Expr]:
        """The stationary point of the Hamiltonian, in terms of the derivatives of the value function."""
        if not self.is_plain:
            raise ControlError("the control of this kind of problem is found after the ansatz: see match()")
        marks = marks_for(jets(self.hamiltonian, [self.value]))
        gradient = {u: each.lhs.xreplace(marks) for u, each in self.first_order.items()}
        found = stationary_point(gradient, self.context)
        return {u: self._by_derivative(each.xreplace(reverse(marks))) for u, each in found.items()}

    @cached_property
    def reduced(self) -> Eq:
        """The HJB equation at that control: a PDE for the value function alone."""
        terms = [self.hamiltonian.xreplace(self.control)]
        if not self.hessian.has(*self.controls):  # quadratic: H(u*) = H(0) + ½ H′(0)·u*, with less to cancel
            origin = dict.fromkeys(self.controls, S.Zero)
            gain = (
                Add(*(self.first_order[u].lhs.xreplace(origin) * self.control[u] for u in self.controls)) / 2
            )
            terms = [self.hamiltonian.xreplace(origin), gain]
        return equation(Add(self.value.diff(self.sde.time), *map(self._by_derivative, terms)))

    def _by_derivative(self, expr: Expr) -> Expr:
        return self.context.grouped(expr, jets(expr, [self.value]))

    def stated(self) -> Iterable[Line]:
        """Yield the model and its equations."""
        own, is_discrete = self.criterion, self.sde.moves.is_discrete
        yield from self.sde.lines()
        yield from (("The controls must meet", each) for each in self.constraints)
        yield from (("The final state must be", equation(x, end)) for x, end in own.ends.items())
        caption = "The Bellman equation" if is_discrete else "The HJB equation"
        caption = "The extended HJB system" if own.variance != 0 else caption
        caption = caption if self.controls else "The backward equation"
        caption += ", before the boundary is reached" * own.has_boundary
        yield from ((caption, self._written(each)) for each in self.equations)
        for each in () if self.is_endless else self.equations:
            yield caption, equation(each.value.subs(self.sde.time, self.horizon), each.payoff)
        for choice, (head, worth) in zip(self.choices, self.worths.items(), strict=True):
            if head != worth:
                yield "Its value is", equation(head, worth)
                yield "The controls attain", _optimised(choice)

    def lines(self) -> Iterable[Line]:
        yield from self.stated()
        if all(self._is_local(each.objective) for each in self.choices):
            yield from (("The first-order conditions", each) for each in self.first_order.values())
        if not self.is_plain:
            return
        try:
            control = self.control
        except ControlError as error:
            yield f"The derivation stops here: {error}", None
            return
        caption = "Their solution" + ", where no constraint binds" * bool(self.constraints)
        yield from ((caption, equation(u, rule)) for u, rule in control.items())
        yield "At that control the HJB equation becomes", self._with_plain_powers(self.reduced)

    def _with_plain_powers(self, relation: Eq) -> Eq:
        marks = marks_for(jets(relation.lhs, [self.value]))
        frozen = relation.lhs.xreplace(marks)
        if not any(
            part.args[0].has(*marks.values()) for part in filter(needs_positive_base, frozen.atoms(Pow, log))
        ):
            return relation
        region = Region(self.context, marks.values())
        with suppress(ControlError):
            return equation(
                collected(region.plain(frozen), region.moving, region.context).xreplace(reverse(marks))
            )
        return relation

    def _is_local(self, objective: Expr) -> bool:
        return not any(call.has(*self.controls) for call in objective.atoms(AppliedUndef, Expectation))


def _optimised(choice: Choice) -> Expr:
    best = choice.objective
    for sense, group in groupby(choice.senses, key=choice.senses.__getitem__):
        best = (Infimum if sense == 1 else Supremum)(best, *reversed([*group]))
    return best


def _value_function(value: str | Expr, sde: Process, is_endless: bool) -> Expr:
    arguments = sde.states if is_endless else (sde.time, *sde.states)
    if isinstance(value, str) and value:
        return function(value)(*arguments)
    if (
        not isinstance(value, AppliedUndef)
        or len(value.args) != len(arguments)
        or set(value.args) != set(arguments)
    ):
        raise ControlError(f"value must be a name, or a function applied to {arguments}, not {value!r}")
    return value
