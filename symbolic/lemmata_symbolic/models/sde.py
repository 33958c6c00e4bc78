"""A system of Itô equations, and what can be done with it before any objective is chosen."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from typing import Any

from sympy import Add, Basic, Expr, I, Matrix, S, Symbol

from lemmata_symbolic.core.errors import ControlError
from lemmata_symbolic.models.change_of_state import invert
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.expectation import FeynmanKac
from lemmata_symbolic.models.hjb import mean_of
from lemmata_symbolic.models.inputs import expression, mapping, several, variable
from lemmata_symbolic.models.kinks import has_kink
from lemmata_symbolic.models.moments import Moments
from lemmata_symbolic.models.process import Process, named_noise
from lemmata_symbolic.models.record import Line, equation
from lemmata_symbolic.models.unknowns import substitute


class SDE(Process):
    """dx = drift[x] dt + Σᵢ diffusion[x][i] dWᵢ for each state x, with independent Brownian motions Wᵢ.

    Every other symbol is a constant parameter, until an objective names it as a control.

    >>> x, t, a, b, sigma, x0 = sympy.symbols("x t a b sigma x_0")
    >>> SDE(drift={x: a * (b - x)}, diffusion={x: [sigma]}, time=t).moment(x, start={x: x0})
    b + (-b + x_0)*exp(-a*t)

    The first argument may be LaTeX in place of all the others: one string, or several. Its names become those of
    `symbols`, where a state X may be an x. Correlated noises are written in independent ones.

    >>> SDE(r"dX_t = a(b - X_t) dt + \\sigma dW_t", time=t, symbols=[x, a, b, sigma]).drift
    {x: a*(b - x)}
    """

    def __init__(
        self,
        drift: Mapping[Symbol, Any] | str | Sequence[str],
        diffusion: Mapping[Symbol, Sequence[Any]] | None = None,
        time: Symbol | None = None,
        *,
        noise: Sequence[Expr | str] | None = None,
        assume: Iterable[Basic | str] = (),
        symbols: Sequence[Symbol] = (),
        correlation: Any = None,
    ) -> None:
        formulas = several(drift)
        if formulas and all(isinstance(each, str) for each in formulas):
            from lemmata_symbolic.models.printed.dynamics import Printed

            if diffusion is not None or noise is not None or correlation is not None:
                raise ControlError(
                    "an SDE in LaTeX has its diffusion and its noises in it: give neither again"
                )
            given = [variable(each, "each of symbols") for each in several(symbols)]
            printed = Printed(formulas, None if time is None else variable(time, "time"), given)
            super().__init__(**printed.parts(), assume=[*several(assume), *printed.conditions])
            if self.moves.pushes:
                name = min(map(str, self.moves.pushes))
                raise ControlError(f"d{name} has no equation, and a Brownian motion is named W, B or Z")
            return
        if symbols:
            raise ControlError("symbols names the letters of an SDE in LaTeX, and this one is in SymPy")
        super().__init__(drift, diffusion, time, noise=noise, assume=assume)  # type: ignore[arg-type]
        if correlation is not None:
            self._correlate(correlation)

    @classmethod
    def of(cls, parts: Mapping[str, Any]) -> "SDE":
        new = cls.__new__(cls)
        Process.__init__(new, **parts)
        return new

    def _correlate(self, correlation: Any) -> None:
        """Write the noises in independent ones, by the Cholesky factor of their correlations."""
        size = len(self.noise)
        if isinstance(correlation, list | tuple) or getattr(correlation, "is_Matrix", False):
            rows = correlation.tolist() if hasattr(correlation, "tolist") else correlation
            matrix = Matrix([[self.accept(each, "a correlation") for each in several(row)] for row in rows])
        else:
            rho = self.accept(correlation, "the correlation")
            matrix = Matrix([[1, rho], [rho, 1]])
        if matrix.shape != (size, size) or matrix != matrix.T or any(each != 1 for each in matrix.diagonal()):
            raise ControlError(
                f"the correlations of {size} noises are a symmetric {size}×{size} matrix with ones on its diagonal"
            )
        mixing = matrix.cholesky(hermitian=False)
        if any(each.is_real is False for each in mixing):
            raise ControlError("no noises have these correlations: their matrix is not positive definite")
        self.diffusion = {x: tuple(Matrix([row]) * mixing) for x, row in self.diffusion.items()}

    def change(self, new: Mapping[Symbol, Expr]) -> "SDE":
        """Return the SDE of new states. Each replaces the first old state that it determines."""
        self.require_diffusion("change()")
        given = {
            variable(z, "each new state"): self.accept(value, f"the new state {z}")
            for z, value in mapping(new, "a change of state").items()
        }
        for z in given:
            if any(
                str(z) == str(each) for part in (*self.parts, *given.values()) for each in part.free_symbols
            ):
                raise ControlError(f"the new state {z} needs a name that the model does not use yet")
        replaced, inverse = invert(given, self.states, self.context)
        definitions = {replaced.get(x, x): given[replaced[x]] if x in replaced else x for x in self.states}
        dynamics = {z: [each.subs(inverse) for each in self._ito(value)] for z, value in definitions.items()}
        changed = self._rebuilt(
            {z: each[0] for z, each in dynamics.items()},
            {z: each[1:] for z, each in dynamics.items()},
            "By Itô's lemma",
            [("Change the state", equation(z, value)) for z, value in given.items()],
            self.context.substituted(inverse).also_positive(
                z for z in given if self.context.sign(given[z]) == "+"
            ),
        )
        changed.origin = {z: value.subs(self.origin) for z, value in definitions.items()}
        changed.inverse = {x: value.subs(inverse) for x, value in self.inverse.items()} | inverse
        return changed

    def only(self, *states: Symbol) -> "SDE":
        """Return the SDE of these states alone, which must not depend on the others."""
        self.require_diffusion("only()")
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
        kept.origin, kept.inverse = {}, {}
        return kept

    def subs(self, values: Mapping[Any, Any]) -> "SDE":
        """Return the SDE with parameters, or functions, replaced."""
        values = self._replacements(values, "subs")
        result = self._substituted(values, "Substitute", "Then")
        result.context = self.context.substituted(values)
        return result

    def under(self, policy: Mapping[Symbol, Any]) -> "SDE":
        """Return the closed loop: the SDE with each control replaced by its feedback rule."""
        if (plain := self._steered_by(mapping(policy, "the policy"))) is not self:
            return plain.under(policy)
        rules = self._replacements(policy, "the policy")
        for control in rules:
            if not any(part.has(control) for part in self.parts):
                raise ControlError(f"the policy sets {control}, which is not in the SDE")
        rules = {control: rule.subs(self.inverse) for control, rule in rules.items()}
        return self._substituted(rules, "Apply the policy", "The closed loop is")

    def girsanov(self, prices: Sequence[Any], *, noise: Sequence[Expr | str] | None = None) -> "SDE":
        """Return the same process under the measure in which dWᵢ + prices[i]·dt are Brownian increments."""
        self.require_diffusion("girsanov()")
        shifts = [self.accept(each, "a price of risk") for each in several(prices)]
        if len(shifts) != len(self.noise):
            raise ControlError(
                f"girsanov needs {len(self.noise)} prices of risk, one for each Brownian motion"
            )
        drift = {
            x: self.drift[x] - Add(*(a * b for a, b in zip(self.diffusion[x], shifts, strict=True)))
            for x in self.states
        }
        shifted = self._rebuilt(drift, self.diffusion, "Under the new measure (Girsanov)")
        shifted.noise = self.noise if noise is None else named_noise(noise, len(shifts))
        return shifted

    def moments(
        self, *of: Expr, start: Mapping[Symbol, Any], names: Mapping[Expr, Expr] | None = None
    ) -> Moments:
        """Return the ODEs of the means of polynomials in the states, and their solution from time 0."""
        if self.moves.is_discrete or self.moves.regimes:
            raise ControlError("moments() takes continuous time and no regimes: use expectation()")
        return Moments(self, of, start, names or {})

    def moment(self, f: Expr, start: Mapping[Symbol, Any]) -> Expr:
        """Return the mean of the polynomial f of the states, given their values at time 0."""
        return self.moments(f, start=start)[f]

    def variance(self, f: Expr, start: Mapping[Symbol, Any]) -> Expr:
        """Return the variance of the polynomial f of the states, given their values at time 0."""
        f = self.accept(f, "the argument of variance")
        return self.moments(f, f**2, start=start).variance(f)

    def expectation(self, payoff: Any, *, horizon: Any, running: Any = 0, discount: Any = 0) -> FeynmanKac:
        """Return the mean, given the present states, of the discounted payoff and running reward."""
        is_plain = self.moves.is_empty and horizon not in (S.Infinity, float("inf"))
        final = self.accept(payoff, "the payoff")
        if is_plain and not (final.has(I) or has_kink(final, self.states)):
            return FeynmanKac(self, payoff, horizon, running, discount)
        return mean_of(self, final, horizon, running, discount).solve()  # type: ignore[return-value]

    def _replacements(self, values: Mapping[Any, Any], place: str) -> dict[Expr, Expr]:
        found = {}
        for old, new in mapping(values, place).items():
            if old == self.time or old in self.states:
                raise ControlError(f"{place} cannot replace {old}; a state is replaced by change()")
            found[self.accept(old, f"each key of {place}")] = self.accept(new, f"the value of {old}")
        return found

    def _substituted(self, values: Mapping[Expr, Expr], action: str, caption: str) -> "SDE":
        def put(expr: Expr) -> Expr:
            return expression(self.context.put(expr, values), "after the substitution, a coefficient")

        result = self._rebuilt(
            {x: put(self.drift[x]) for x in self.states},
            {x: [put(entry) for entry in self.diffusion[x]] for x in self.states},
            caption,
            [(action, equation(old, new)) for old, new in values.items()],
        )
        result.moves = self.moves.changed(put)
        result.origin = {z: substitute(value, values) for z, value in self.origin.items()}
        result.inverse = {x: substitute(value, values) for x, value in self.inverse.items()}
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
        new.states, new.context = tuple(drift), context or self.context
        new.drift = {x: new._tidy(value) for x, value in drift.items()}
        new.diffusion = {x: tuple(map(new._tidy, row)) for x, row in diffusion.items()}
        new._history, new._caption = (*self.lines(), *lines), caption
        return new
