"""Control problems as the user poses and solves them."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from sympy import Basic, Expr, Ge, I, Le, S, Symbol

from lemmata_symbolic.core.errors import ControlError, NotClosed
from lemmata_symbolic.models.answer import Answer
from lemmata_symbolic.models.criterion import Criterion
from lemmata_symbolic.models.fit import Fit, Trial
from lemmata_symbolic.models.groups import Namer
from lemmata_symbolic.models.guesses import find, fitted
from lemmata_symbolic.models.inputs import distinct_names, mapping, several, variable
from lemmata_symbolic.models.pinned import Pinned, penalised
from lemmata_symbolic.models.problem import Problem
from lemmata_symbolic.models.process import Process
from lemmata_symbolic.models.unknowns import functions_in
from lemmata_symbolic.models.value import System, Value
from lemmata_symbolic.notation import function, symbol


class HJB(Problem):
    """A problem's HJB equation, which an ansatz can be matched to and solved for.

    `step` says what is being done, for the message of a derivation that is stopped.
    """

    step = "stating the problem"
    _parent: "HJB | None" = None

    def _note(self, step: str) -> None:
        self.step = step
        if self._parent is not None:
            self._parent._note(step)

    def match(self, ansatz: Expr | None = None, *, terminal: Mapping[Expr, Any] | None = None) -> System:
        """Return the equations that the unknown functions of `ansatz` must solve, without solving them."""
        if self.criterion.has_boundary or self.criterion.ends or self.criterion.commits:
            raise ControlError("this kind of problem has more conditions than an ansatz gives: use solve()")
        return System(self, self._fit(ansatz, terminal or {}))

    def solve(self, ansatz: Expr | None = None, *, terminal: Mapping[Expr, Any] | None = None) -> Value:
        """Return the value function and the optimal policy. With no ansatz, the usual forms are tried in turn."""
        return self._answer(ansatz, terminal or {})  # type: ignore[return-value]

    def _answer(self, ansatz: Expr | None, terminal: Mapping[Expr, Any]) -> Answer:
        from lemmata_symbolic.models import boundaries, commitment, kinks

        own = self.criterion
        if own.has_boundary:
            self._note("solving for the boundary")
            return boundaries.solve(self)
        if own.commits:
            target = symbol(Namer(self.taken)(("G", "gamma", "K", "M")))
            embedded = self._like(commitment.embedded(own, target), ())
            return commitment.Committed(self, embedded.solve(ansatz), target)
        if own.ends:
            weight = symbol(Namer(self.taken)(("K", "M", "Lambda")))
            softened = self._like(penalised(own, weight), [weight > 0])
            return Pinned(self, softened, softened._fit(ansatz, terminal), weight)
        if not own.sense and ansatz is None and kinks.has_kink(own.payoff, self.sde.states):
            self._note("taking the mean of a payoff with a kink")
            return kinks.Option(self, lambda payoff: self._like(replace(own, payoff=payoff), ()).solve())
        fit = self._fit(ansatz, terminal)
        self._note(f"solving the equations for {', '.join(map(str, fit.slopes))}")
        return Value(self, fit)

    def _like(self, criterion: Criterion, assume: Sequence[Basic]) -> "HJB":
        stated = self.context.conditions_on(
            [*{s for part in self.parts for s in part.free_symbols}], self.parts
        )
        other = HJB(self.sde, criterion, self.head, [*stated, *assume], self.reserved)
        other._parent = self
        return other

    def _fit(self, ansatz: Expr | None, terminal: Mapping[Expr, Any]) -> Fit:
        """Where a bound binds in some states and not in others, the free optimum is left, with its condition."""

        def attempt(by_cases: bool) -> Fit:
            if ansatz is None and not terminal:
                return find(self, self._note, by_cases=by_cases)
            return fitted(self, self._given(ansatz, terminal), by_cases=by_cases)

        try:
            return attempt(True)
        except NotClosed:
            if any(isinstance(each, Ge | Le) for each in self.constraints):
                with suppress(NotClosed):
                    return attempt(False)
            raise

    def _given(self, given: Expr | None, terminal: Mapping[Expr, Any]) -> Trial:
        sde, t = self.sde, self.sde.time
        if given is None:
            trial = find(self, lambda _: None).trial
        else:
            ansatz = sde.accept(given, "the ansatz")
            distinct_names(ansatz, *self.parts)
            if ansatz.has(*self.controls, self.value):
                raise ControlError("the ansatz cannot hold a control, or the value function itself")
            known = {each for part in self.parts for each in part.free_symbols}
            constants = ansatz.free_symbols - known if self.is_endless else ()
            ansatz = ansatz.xreplace({each: function(each.name)(t) for each in constants})
            trial = self._in_each_equation(ansatz)
        for y in trial.unknowns:
            if t not in y.args or len(set(y.args) & {t, *sde.states}) < len(y.args):
                raise ControlError(f"the unknown {y} must be a function of {t}, and possibly of some states")
        for y in mapping(terminal, "terminal"):
            if y not in trial.unknowns:
                raise ControlError(f"{y} is not one of the unknown functions {trial.unknowns}")
        return replace(trial, ends={y: sde.accept(v, f"terminal[{y}]") for y, v in terminal.items()})

    def _in_each_equation(self, ansatz: Expr) -> Trial:
        """An unknown with the index of the regimes in its name, as f_i, is one for each regime."""
        regimes, namer = self.sde.moves.regimes, Namer({*self.taken, *(y.name for y in functions_in(ansatz))})
        own = [y for y in functions_in(ansatz) if not any(part.has(y.func) for part in self.parts)]
        forms, values = {self.name: ansatz}, {}
        for each in self.equations:
            name, label = self.labels.get(each.value, (each.value.name, None))
            if name not in forms:
                forms[name] = ansatz.xreplace(
                    {y: function(namer((y.name.lower(), "a", "b")))(*y.args) for y in own}
                )
            values[each.value] = regimes.at(forms[name], label) if regimes else forms[name]
        sums = [each.hamiltonian for each in self.equations]
        calls = dict.fromkeys(y for value in values.values() for y in functions_in(value))
        return Trial(
            "given",
            values,
            tuple(y for y in calls if not any(part.has(y.func) for part in (*self.parts, *sums))),
        )


def _posed(
    sense: int,
    terminal: Any,
    sde: Any,
    control: Any,
    horizon: Any,
    value: str | Expr,
    assume: Iterable[Basic | str],
    against: Any,
    **terms: Any,
) -> HJB:
    if not isinstance(sde, Process):
        raise ControlError(f"the second argument must be an SDE, not {sde!r}")
    sde = sde._steered_by([*several(control), *several(against)])
    end = S.Infinity if horizon in (S.Infinity, float("inf")) else sde.accept_horizon(horizon)
    criterion = Criterion(
        sense,
        sde.accept(terminal, "the terminal cost").subs(sde.time, end),
        end,
        tuple(variable(u, "each control") for u in several(control)),
        against=tuple(variable(u, "each of against") for u in several(against)),
        **{name: sde.accept(each, name) for name, each in terms.items()},
    )
    return HJB(sde, criterion, value, assume)


def mean_of(sde: Process, payoff: Expr, horizon: Any, running: Any, discount: Any) -> HJB:
    """Return the backward equation of a mean, as a problem with nothing to choose."""
    unit = symbol(Namer(each.name for part in (*sde.parts, payoff) for each in part.free_symbols)(("i", "j")))
    posed = _posed(
        0, payoff.xreplace({I: unit}), sde, (), horizon, "V", (), (), running=running, discount=discount
    )
    return HJB(sde, replace(posed.criterion, unit=unit), "V") if payoff.has(I) else posed


def minimize(
    terminal: Any,
    sde: Process,
    *,
    control: Symbol | Sequence[Symbol],
    horizon: Any,
    value: str | Expr = "V",
    running: Any = 0,
    discount: Any = 0,
    assume: Iterable[Basic | str] = (),
    against: Symbol | Sequence[Symbol] = (),
    variance: Any = 0,
) -> HJB:
    """Return the HJB equation for the least Eₜ[∫ₜᵀ D(t, s)·running ds + D(t, T)·terminal] + variance·Varₜ(terminal).

    D(t, s) = exp(−∫ₜˢ discount), so the value function is in money of time t. The horizon may be `oo`. The
    controls `against` answer with the opposite aim. With a variance, the policy is the time-consistent one.
    """
    terms = {"running": running, "discount": discount, "variance": variance}
    return _posed(1, terminal, sde, control, horizon, value, assume, against, **terms)


def maximize(
    terminal: Any,
    sde: Process,
    *,
    control: Symbol | Sequence[Symbol],
    horizon: Any,
    value: str | Expr = "V",
    running: Any = 0,
    discount: Any = 0,
    assume: Iterable[Basic | str] = (),
    against: Symbol | Sequence[Symbol] = (),
    variance: Any = 0,
) -> HJB:
    """Return the HJB equation for the greatest value of the objective that `minimize` describes."""
    terms = {"running": running, "discount": discount, "variance": variance}
    return _posed(-1, terminal, sde, control, horizon, value, assume, against, **terms)
