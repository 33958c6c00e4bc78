"""A process: its states, how they move, its generator, and Itô's lemma."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from typing import Any, Self

from sympy import Add, Basic, Contains, Eq, Expr, FiniteSet, S, Symbol

from lemmata_symbolic.core.errors import ControlError
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.inputs import distinct_names, expression, mapping, several, variable
from lemmata_symbolic.models.moves import Jump, Regimes
from lemmata_symbolic.models.record import Derived, Line, equation
from lemmata_symbolic.models.region import Region
from lemmata_symbolic.models.shocks import Shocks
from lemmata_symbolic.models.unknowns import functions_in
from lemmata_symbolic.notation import Chance, Differential, Distributed, Expectation, Switch, function, symbol
from lemmata_symbolic.theories.stochastic.increments import Increment, generator, ito


@dataclass(frozen=True)
class Dynamics:
    """df = drift·dt + Σ diffusion[i]·dWᵢ; `differential` is that right side."""

    drift: Expr
    diffusion: tuple[Expr, ...]
    differential: Expr


@dataclass(frozen=True)
class Moves:
    """All that a diffusion lacks. In discrete time, the drift of a state is its next value.

    `pushes` gives, for each singular control D, the weight of dD in each state.
    """

    jumps: tuple[Jump, ...] = ()
    shocks: Shocks = field(default_factory=Shocks)
    regimes: Regimes | None = None
    pushes: Mapping[Symbol, Mapping[Symbol, Expr]] = field(default_factory=dict)
    is_discrete: bool = False

    @property
    def is_empty(self) -> bool:
        return not (self.jumps or self.regimes or self.pushes or self.is_discrete)

    @property
    def parts(self) -> tuple[Expr, ...]:
        rates = (self.regimes.index, *self.regimes.rates.values()) if self.regimes else ()
        weights = (weight for each in self.pushes.values() for weight in each.values())
        return (*(part for jump in self.jumps for part in jump.parts), *self.shocks.parts, *rates, *weights)

    def changed(self, change: Callable[[Expr], Expr]) -> "Moves":
        old = self.regimes
        return Moves(
            tuple(jump.changed(change) for jump in self.jumps),
            self.shocks.changed(change),
            old and Regimes(old.index, old.labels, {pair: change(rate) for pair, rate in old.rates.items()}),
            {push: {x: change(w) for x, w in weights.items()} for push, weights in self.pushes.items()},
            self.is_discrete,
        )


class Process(Derived):
    """The part of an SDE that moments, expectations and control problems are derived from."""

    def __init__(
        self,
        drift: Mapping[Symbol, Any],
        diffusion: Mapping[Symbol, Sequence[Any]],
        time: Symbol,
        *,
        noise: Sequence[Expr | str] | None = None,
        assume: Iterable[Basic | str] = (),
        moves: Moves | None = None,
    ) -> None:
        self.moves = moves or Moves()
        self.time = variable(time, "time")
        self.states = tuple(variable(x, "each key of drift") for x in mapping(drift, "drift"))
        if not self.states or time in self.states:
            raise ControlError("drift needs at least one state, and time cannot be one")
        rows = _rows(mapping(diffusion, "diffusion"), self.states)
        self.drift = {x: expression(drift[x], f"the drift of {x}") for x in self.states}
        self.diffusion = dict(rows)
        self.noise = named_noise(noise, len(rows[self.states[0]]))
        distinct_names(*self.parts)
        self.context = Context().assuming([*several(assume), *self._implied()], self.parts)
        self.origin: Mapping[Symbol, Expr] = {}  # the states, in terms of those before any change
        self.inverse: Mapping[Symbol, Expr] = {}  # and the other way round
        self._history: tuple[Line, ...] = ()
        self._caption = "The state follows"

    @property
    def parts(self) -> tuple[Expr, ...]:
        return (
            self.time,
            *self.states,
            *self.drift.values(),
            *(e for row in self.diffusion.values() for e in row),
            *self.moves.parts,
        )

    def _implied(self) -> list[Basic]:
        """To call something a rate is to say that it is positive."""
        moves = self.moves
        rates = [
            *(jump.rate for jump in moves.jumps),
            *(moves.regimes.rates.values() if moves.regimes else ()),
        ]
        plain = (rate > 0 for rate in rates if rate.is_Symbol and rate not in self.states)
        return [*moves.shocks.conditions, *plain]

    def require_diffusion(self, what: str) -> None:
        if not self.moves.is_empty:
            raise ControlError(f"{what} takes a diffusion, with no jumps, regimes, pushes or discrete time")

    def _steered_by(self, controls: Iterable[Any]) -> Self:
        """Return it with each control as a symbol, where LaTeX gave it as a function of time, such as u(t)."""
        named = {u.name: u for u in controls if isinstance(u, Symbol)}
        calls = (call for part in self.parts for call in functions_in(part))
        table = {call: named[call.name] for call in calls if call.name in named and call.args == (self.time,)}
        return self.changed(lambda each: each.xreplace(table)) if table else self

    def changed(self, change: Callable[[Expr], Expr], context: Context | None = None) -> Self:
        """Return it with every coefficient changed."""
        new = copy(self)
        vars(new).pop("steps", None)
        new.drift = {x: change(each) for x, each in self.drift.items()}
        new.diffusion = {x: tuple(map(change, row)) for x, row in self.diffusion.items()}
        new.moves, new.context = self.moves.changed(change), context or self.context
        return new

    def accept(self, value: Any, place: str) -> Expr:
        expr = expression(value, place)
        distinct_names(expr, *self.parts)
        return expr

    def accept_horizon(self, horizon: Any) -> Expr:
        end = self.accept(horizon, "the horizon")
        if end.has_free(self.time, *self.states):
            raise ControlError(f"the horizon {end} cannot depend on time or on a state")
        return end

    def generator(self, f: Expr) -> Expr:
        """Return Σ bᵢ ∂ᵢf + ½ Σ (σσᵀ)ᵢⱼ ∂ᵢ∂ⱼf, and each rate times the mean change at its jump.

        The derivative in time is no part of it. In discrete time it is the mean change in one step.
        """
        f = self.accept(f, "the argument of the generator")
        if self.moves.is_empty:
            return generator(f, self._increments())
        if self.moves.regimes:
            raise ControlError("with regimes there is a generator for each: see the equations of a problem")
        change = self.expected({None: f}, None) - f * int(self.moves.is_discrete)
        known = not any(call.has(*self.states) for call in functions_in(f))
        return Region(self.context, self.states, (), self.moves.shocks).plain(change) if known else change

    def expected(self, values: Mapping[Any, Expr], label: Any) -> Expr:
        """Return the generator of a function with one of `values` in each regime, in the regime `label`.

        In discrete time, return the mean of its next value. Means over shocks are left standing.
        """
        moves, f = self.moves, values[label]
        regimes = moves.regimes
        switches = [(b, rate) for (a, b), rate in regimes.rates.items() if a == label] if regimes else []

        def mean(expr: Expr) -> Expr:
            return Expectation(expr) if expr.has(*moves.shocks.names) else expr

        if moves.is_discrete:
            later = {m: mean(each.xreplace(self.drift)) for m, each in values.items()}
            return later[label] + Add(*(chance * (later[b] - later[label]) for b, chance in switches))
        terms = [generator(f, self._increments()), *(rate * (values[b] - f) for b, rate in switches)]
        for jump in moves.jumps:
            reached = regimes.after(label, jump) if regimes else label
            if reached is not None or not regimes:
                moved = {x: x + size for x, size in jump.sizes.items() if x in self.states}
                terms.append(jump.rate * (mean(values[reached].xreplace(moved)) - f))
        return Add(*terms)

    def _increments(self) -> dict[Symbol, Increment]:
        rows = {x: dict(zip(self.noise, self.diffusion[x], strict=True)) for x in self.states}
        return {x: Increment(self.drift[x], row) for x, row in rows.items()}

    def ito(self, f: Expr) -> Dynamics:
        """Apply Itô's lemma to f(time, states)."""
        f = self.accept(f, "the argument of Itô's lemma")
        self.require_diffusion("ito()")
        drift, *diffusion = self._ito(f) if f in self.states else map(self._tidy, self._ito(f))
        shocks = (entry * Differential(w) for entry, w in zip(diffusion, self.noise, strict=True))
        return Dynamics(drift, tuple(diffusion), Add(drift * Differential(self.time), *shocks))

    def _ito(self, f: Expr) -> list[Expr]:
        """Return the drift of f, and then its diffusions, as they come."""
        return list(ito(f, self.time, self._increments()).parts)

    def equation(self, f: Expr) -> Eq:
        """Return df = … dt + … dW, for a state or for any function of time and the states."""
        moves, t = self.moves, self.time
        if moves.is_empty or f not in (*self.states, moves.regimes and moves.regimes.index):
            return equation(Differential(f), self.ito(f).differential)
        if moves.is_discrete:
            timed = {each: function(f"{each.name}_")(t) for each in (*self.states, *moves.shocks.names)}
            return equation(timed[f].subs(t, t + 1), self.drift[f].xreplace(timed))
        weights = [(t, self.drift.get(f, S.Zero)), *zip(self.noise, self.diffusion.get(f, ()), strict=False)]
        weights += [(jump.counter, jump.sizes.get(f, S.Zero)) for jump in moves.jumps]
        weights += [(push, each.get(f, S.Zero)) for push, each in moves.pushes.items()]
        return equation(Differential(f), Add(*(weight * Differential(by) for by, weight in weights)))

    def backward(self, unknown: Expr, *, running: Any = 0, discount: Any = 0) -> Eq:
        """Return the Kolmogorov backward equation for `unknown`, a function of time and the states."""
        unknown = self.accept(unknown, "the unknown")
        source = self.accept(running, "running") - self.accept(discount, "discount") * unknown
        return equation(unknown.diff(self.time) + self.generator(unknown) + source)

    def _tidy(self, expr: Expr) -> Expr:
        return self.context.compact(expr, by=self.states)

    def lines(self) -> Iterable[Line]:
        moves, step = self.moves, Differential(self.time)
        regimes, shocks = moves.regimes, moves.shocks
        counted = (
            [regimes.index] if regimes and any(regimes.index in each.sizes for each in moves.jumps) else []
        )
        yield from self._history
        yield from ((self._caption, self.equation(x)) for x in (*self.states, *counted))
        for jump in moves.jumps:
            yield (
                "The jumps come at the rate",
                equation(Expectation(Differential(jump.counter)), jump.rate * step),
            )
        caption = "The shocks are independent of each other and of the past, with"
        yield from ((caption, Distributed(y, law)) for y, law in shocks.laws.items())
        yield from ((caption, equation(Expectation(key), each)) for key, each in shocks.moments.items())
        for y, rows in shocks.tables.items():
            yield from ((caption, equation(Chance(equation(y, value)), p)) for value, p in rows)
        if regimes:
            yield "There is a value function for each", Contains(regimes.index, FiniteSet(*regimes.labels))
            for (a, b), rate in regimes.rates.items():
                chance = rate if moves.is_discrete else rate * step
                yield "The regime switches with", equation(Chance(Switch(a, b)), chance)


def _rows(diffusion: Mapping[Symbol, Any], states: tuple[Symbol, ...]) -> dict[Symbol, tuple[Expr, ...]]:
    rows = {}
    for x, row in diffusion.items():
        if x not in states:
            raise ControlError(f"diffusion names {x}, which has no drift; the states are {states}")
        rows[x] = tuple(expression(entry, f"the diffusion of {x}") for entry in several(row))
    sizes = {len(row) for row in rows.values()}
    if len(sizes) > 1:
        counts = ", ".join(f"{x} has {len(row)}" for x, row in rows.items())
        raise ControlError(f"each diffusion needs one entry for each Brownian motion, but {counts}")
    size = max(sizes, default=0)
    return {x: rows.get(x, (S.Zero,) * size) for x in states}


def named_noise(noise: Sequence[Expr | str] | None, count: int) -> tuple[Expr, ...]:
    if noise is None:
        noise = ["W"] if count == 1 else [f"W_{i + 1}" for i in range(count)]
    named = tuple(symbol(w) if isinstance(w, str) else expression(w, "noise") for w in several(noise))
    if len(named) != count or len(set(named)) != count:
        raise ControlError(
            f"noise must name {count} different Brownian motions, one for each entry of a diffusion"
        )
    return named
