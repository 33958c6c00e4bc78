"""A process: its states, their drift and diffusion, and Itô's lemma."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any, Self

from sympy import Add, Basic, Eq, Expr, S, Symbol

from lemmata_symbolic.core.errors import ControlError
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.inputs import distinct_names, expression, mapping, several, variable
from lemmata_symbolic.models.record import Derived, Line, equation
from lemmata_symbolic.models.unknowns import functions_in
from lemmata_symbolic.notation import Differential, symbol
from lemmata_symbolic.theories.stochastic.increments import Increment, generator, ito


@dataclass(frozen=True)
class Dynamics:
    """df = drift·dt + Σ diffusion[i]·dWᵢ; `differential` is that right side."""

    drift: Expr
    diffusion: tuple[Expr, ...]
    differential: Expr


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
    ) -> None:
        self.time = variable(time, "time")
        self.states = tuple(variable(x, "each key of drift") for x in mapping(drift, "drift"))
        if not self.states or time in self.states:
            raise ControlError("drift needs at least one state, and time cannot be one")
        rows = _rows(mapping(diffusion, "diffusion"), self.states)
        self.drift = {x: expression(drift[x], f"the drift of {x}") for x in self.states}
        self.diffusion = dict(rows)
        self.noise = named_noise(noise, len(rows[self.states[0]]))
        distinct_names(*self.parts)
        self.context = Context().assuming(assume, self.parts)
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
        )

    def _steered_by(self, controls: Iterable[Any]) -> Self:
        """Return it with each control as a symbol, where LaTeX gave it as a function of time, such as u(t)."""
        named = {u.name: u for u in controls if isinstance(u, Symbol)}
        calls = (call for part in self.parts for call in functions_in(part))
        table = {call: named[call.name] for call in calls if call.name in named and call.args == (self.time,)}
        if not table:
            return self
        new = copy(self)
        vars(new).pop("steps", None)
        new.drift = {x: each.xreplace(table) for x, each in self.drift.items()}
        new.diffusion = {x: tuple(each.xreplace(table) for each in row) for x, row in self.diffusion.items()}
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
        """Return Σ bᵢ ∂ᵢf + ½ Σ (σσᵀ)ᵢⱼ ∂ᵢ∂ⱼf. The derivative in time is no part of it."""
        return generator(self.accept(f, "the argument of the generator"), self._increments())

    def _increments(self) -> dict[Symbol, Increment]:
        rows = {x: dict(zip(self.noise, self.diffusion[x], strict=True)) for x in self.states}
        return {x: Increment(self.drift[x], row) for x, row in rows.items()}

    def ito(self, f: Expr) -> Dynamics:
        """Apply Itô's lemma to f(time, states)."""
        f = self.accept(f, "the argument of Itô's lemma")
        drift, *diffusion = self._ito(f) if f in self.states else map(self._tidy, self._ito(f))
        shocks = (entry * Differential(w) for entry, w in zip(diffusion, self.noise, strict=True))
        return Dynamics(drift, tuple(diffusion), Add(drift * Differential(self.time), *shocks))

    def _ito(self, f: Expr) -> list[Expr]:
        """Return the drift of f, and then its diffusions, as they come."""
        return list(ito(f, self.time, self._increments()).parts)

    def equation(self, f: Expr) -> Eq:
        """Return df = … dt + … dW, for a state or for any function of time and the states."""
        right = self.ito(f).differential
        return equation(Differential(f), right)

    def backward(self, unknown: Expr, *, running: Any = 0, discount: Any = 0) -> Eq:
        """Return the Kolmogorov backward equation for `unknown`, a function of time and the states."""
        unknown = self.accept(unknown, "the unknown")
        source = self.accept(running, "running") - self.accept(discount, "discount") * unknown
        return equation(unknown.diff(self.time) + self.generator(unknown) + source)

    def _tidy(self, expr: Expr) -> Expr:
        return self.context.compact(expr, by=self.states)

    def lines(self) -> Iterable[Line]:
        return [*self._history, *((self._caption, self.equation(x)) for x in self.states)]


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
