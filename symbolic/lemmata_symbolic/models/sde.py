"""A system of Itô equations, and what can be done with it before any objective is chosen."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any

from sympy import Add, Basic, Eq, Expr, S, Symbol

from lemmata_symbolic.models.change_of_state import invert
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.errors import ControlError
from lemmata_symbolic.models.expectation import FeynmanKac
from lemmata_symbolic.models.inputs import distinct_names, expression, mapping, several, variable
from lemmata_symbolic.models.moments import Moments
from lemmata_symbolic.models.record import Derived, Line, equation
from lemmata_symbolic.models.unknowns import substitute
from lemmata_symbolic.notation import Differential, symbol


@dataclass(frozen=True)
class Dynamics:
    """df = drift·dt + Σ diffusion[i]·dWᵢ; `differential` is that right side."""

    drift: Expr
    diffusion: tuple[Expr, ...]
    differential: Expr


class SDE(Derived):
    """dx = drift[x] dt + Σᵢ diffusion[x][i] dWᵢ for each state x, with independent Brownian motions Wᵢ.

    Every other symbol is a constant parameter, until an objective names it as a control.

    >>> x, t, a, b, sigma, x0 = sympy.symbols("x t a b sigma x_0")
    >>> SDE(drift={x: a * (b - x)}, diffusion={x: [sigma]}, time=t).moment(x, start={x: x0})
    b + (-b + x_0)*exp(-a*t)
    """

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
        self.noise = _noise(noise, len(rows[self.states[0]]))
        distinct_names(*self._parts)
        self._context = Context().assuming(assume, self._parts)
        self._origin: Mapping[Symbol, Expr] = {}  # the states, in terms of those before any change
        self._inverse: Mapping[Symbol, Expr] = {}  # and the other way round
        self._history: tuple[Line, ...] = ()
        self._caption = "The state follows"

    @property
    def _parts(self) -> tuple[Expr, ...]:
        return (
            self.time,
            *self.states,
            *self.drift.values(),
            *(e for row in self.diffusion.values() for e in row),
        )

    def _accept(self, value: Any, place: str) -> Expr:
        expr = expression(value, place)
        distinct_names(expr, *self._parts)
        return expr

    def generator(self, f: Expr) -> Expr:
        """Return Σ bᵢ ∂ᵢf + ½ Σ (σσᵀ)ᵢⱼ ∂ᵢ∂ⱼf. The derivative in time is no part of it."""
        f = self._accept(f, "the argument of the generator")
        terms = []
        for i, x in enumerate(self.states):
            slope = f.diff(x)
            terms.append(self.drift[x] * slope)
            for y in self.states[i:]:
                covariance = Add(*(a * b for a, b in zip(self.diffusion[x], self.diffusion[y], strict=True)))
                terms.append((S.Half if x == y else S.One) * covariance * slope.diff(y))
        return Add(*terms)

    def ito(self, f: Expr) -> Dynamics:
        """Apply Itô's lemma to f(time, states)."""
        f = self._accept(f, "the argument of Itô's lemma")
        drift, *diffusion = self._ito(f) if f in self.states else map(self._tidy, self._ito(f))
        shocks = (entry * Differential(w) for entry, w in zip(diffusion, self.noise, strict=True))
        return Dynamics(drift, tuple(diffusion), Add(drift * Differential(self.time), *shocks))

    def _ito(self, f: Expr) -> list[Expr]:
        """Return the drift of f, and then its diffusions, as they come."""
        slopes = {x: f.diff(x) for x in self.states}
        shocks = (
            Add(*(slopes[x] * self.diffusion[x][i] for x in self.states)) for i in range(len(self.noise))
        )
        return [f.diff(self.time) + self.generator(f), *shocks]

    def equation(self, f: Expr) -> Eq:
        """Return df = … dt + … dW, for a state or for any function of time and the states."""
        right = self.ito(f).differential
        return equation(Differential(f), right)

    def change(self, new: Mapping[Symbol, Expr]) -> "SDE":
        """Return the SDE of new states. Each replaces the first old state that it determines."""
        given = {
            variable(z, "each new state"): self._accept(value, f"the new state {z}")
            for z, value in mapping(new, "a change of state").items()
        }
        for z in given:
            if any(
                str(z) == str(each) for part in (*self._parts, *given.values()) for each in part.free_symbols
            ):
                raise ControlError(f"the new state {z} needs a name that the model does not use yet")
        replaced, inverse = invert(given, self.states, self._context)
        definitions = {replaced.get(x, x): given[replaced[x]] if x in replaced else x for x in self.states}
        dynamics = {z: [each.subs(inverse) for each in self._ito(value)] for z, value in definitions.items()}
        changed = self._rebuilt(
            {z: each[0] for z, each in dynamics.items()},
            {z: each[1:] for z, each in dynamics.items()},
            "By Itô's lemma",
            [("Change the state", equation(z, value)) for z, value in given.items()],
            self._context.substituted(inverse).also_positive(
                z for z in given if self._context.sign(given[z]) == "+"
            ),
        )
        changed._origin = {z: value.subs(self._origin) for z, value in definitions.items()}
        changed._inverse = {x: value.subs(inverse) for x, value in self._inverse.items()} | inverse
        return changed

    def only(self, *states: Symbol) -> "SDE":
        """Return the SDE of these states alone, which must not depend on the others."""
        if not states or any(x not in self.states for x in states):
            raise ControlError(f"only() takes some of the states {self.states}, not {states}")
        for x in states:
            for other in self.states:
                if other not in states and any(
                    e.has_free(other) for e in (self.drift[x], *self.diffusion[x])
                ):
                    raise ControlError(f"the equation of {x} depends on {other}, which cannot be dropped")
        kept = self._rebuilt(
            {x: self.drift[x] for x in states}, {x: self.diffusion[x] for x in states}, "Keep"
        )
        kept._origin, kept._inverse = {}, {}
        return kept

    def subs(self, values: Mapping[Expr, Any]) -> "SDE":
        """Return the SDE with parameters, or functions, replaced."""
        values = self._replacements(values, "subs")
        result = self._substituted(values, "Substitute", "Then")
        result._context = self._context.substituted(values)
        return result

    def under(self, policy: Mapping[Symbol, Any]) -> "SDE":
        """Return the closed loop: the SDE with each control replaced by its feedback rule."""
        rules = self._replacements(policy, "the policy")
        for control in rules:
            if not any(part.has(control) for part in self._parts):
                raise ControlError(f"the policy sets {control}, which is not in the SDE")
        rules = {control: rule.subs(self._inverse) for control, rule in rules.items()}
        return self._substituted(rules, "Apply the policy", "The closed loop is")

    def girsanov(self, prices: Sequence[Any], *, noise: Sequence[Expr | str] | None = None) -> "SDE":
        """Return the same process under the measure in which dWᵢ + prices[i]·dt are Brownian increments."""
        shifts = [self._accept(each, "a price of risk") for each in several(prices)]
        if len(shifts) != len(self.noise):
            raise ControlError(
                f"girsanov needs {len(self.noise)} prices of risk, one for each Brownian motion"
            )
        drift = {
            x: self.drift[x] - Add(*(a * b for a, b in zip(self.diffusion[x], shifts, strict=True)))
            for x in self.states
        }
        shifted = self._rebuilt(drift, self.diffusion, "Under the new measure (Girsanov)")
        shifted.noise = self.noise if noise is None else _noise(noise, len(shifts))
        return shifted

    def moments(
        self, *of: Expr, start: Mapping[Symbol, Any], names: Mapping[Expr, Expr] | None = None
    ) -> Moments:
        """Return the ODEs of the means of polynomials in the states, and their solution from time 0."""
        return Moments(self, of, start, names or {})

    def moment(self, f: Expr, start: Mapping[Symbol, Any]) -> Expr:
        """Return the mean of the polynomial f of the states, given their values at time 0."""
        return self.moments(f, start=start)[f]

    def variance(self, f: Expr, start: Mapping[Symbol, Any]) -> Expr:
        """Return the variance of the polynomial f of the states, given their values at time 0."""
        f = self._accept(f, "the argument of variance")
        both = self.moments(f, f**2, start=start)
        return both._short(both._mean(f**2) - both._mean(f) ** 2)

    def backward(self, unknown: Expr, *, running: Any = 0, discount: Any = 0) -> Eq:
        """Return the Kolmogorov backward equation for `unknown`, a function of time and the states."""
        unknown = self._accept(unknown, "the unknown")
        source = self._accept(running, "running") - self._accept(discount, "discount") * unknown
        return equation(unknown.diff(self.time) + self.generator(unknown) + source)

    def expectation(self, payoff: Any, *, horizon: Any, running: Any = 0, discount: Any = 0) -> FeynmanKac:
        """Return the mean, given the present states, of the discounted payoff and running reward."""
        return FeynmanKac(self, payoff, horizon, running, discount)

    def _replacements(self, values: Mapping[Expr, Any], place: str) -> dict[Expr, Expr]:
        found = {}
        for old, new in mapping(values, place).items():
            if old == self.time or old in self.states:
                raise ControlError(f"{place} cannot replace {old}; a state is replaced by change()")
            found[self._accept(old, f"each key of {place}")] = self._accept(new, f"the value of {old}")
        return found

    def _substituted(self, values: Mapping[Expr, Expr], action: str, caption: str) -> "SDE":
        def put(expr: Expr) -> Expr:
            return expression(self._context.put(expr, values), "after the substitution, a coefficient")

        result = self._rebuilt(
            {x: put(self.drift[x]) for x in self.states},
            {x: [put(entry) for entry in self.diffusion[x]] for x in self.states},
            caption,
            [(action, equation(old, new)) for old, new in values.items()],
        )
        result._origin = {z: substitute(value, values) for z, value in self._origin.items()}
        result._inverse = {x: substitute(value, values) for x, value in self._inverse.items()}
        return result

    def _rebuilt(
        self,
        drift: Mapping[Symbol, Expr],
        diffusion: Mapping[Symbol, Sequence[Expr]],
        caption: str,
        lines: Iterable[Line] = (),
        context: Context | None = None,
    ) -> "SDE":
        new = copy(self)
        vars(new).pop("steps", None)
        new.states, new._context = tuple(drift), context or self._context
        new.drift = {x: new._tidy(value) for x, value in drift.items()}
        new.diffusion = {x: tuple(map(new._tidy, row)) for x, row in diffusion.items()}
        new._history, new._caption = (*self._lines(), *lines), caption
        return new

    def _tidy(self, expr: Expr) -> Expr:
        return self._context.compact(expr, by=self.states)

    def _lines(self) -> Iterable[Line]:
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


def _noise(noise: Sequence[Expr | str] | None, count: int) -> tuple[Expr, ...]:
    if noise is None:
        noise = ["W"] if count == 1 else [f"W_{i + 1}" for i in range(count)]
    named = tuple(symbol(w) if isinstance(w, str) else expression(w, "noise") for w in several(noise))
    if len(named) != count or len(set(named)) != count:
        raise ControlError(
            f"noise must name {count} different Brownian motions, one for each entry of a diffusion"
        )
    return named
