"""Itô's lemma, on the increments of some states."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from sympy import Add, Expr, S, Symbol

from lemmata_symbolic.algebra.polynomials import spread
from lemmata_symbolic.notation import Differential

Correlations = Mapping[frozenset[Expr], Expr]  # of pairs of noises: any other pair is independent
INDEPENDENT: Correlations = {}


@dataclass(frozen=True)
class Increment:
    """drift·dt + Σ shocks[W]·dW."""

    drift: Expr
    shocks: Mapping[Expr, Expr] = field(default_factory=dict)

    @classmethod
    def of(cls, expr: Expr, time: Symbol) -> "Increment | None":
        """Return the coefficients of the differentials, if an expression is linear in them."""
        steps = sorted(expr.atoms(Differential), key=str)
        terms = spread(expr, steps)
        if terms.pop(S.One, S.Zero).expand() != 0 or not terms.keys() <= set(steps):
            return None
        weights = {step.args[0]: terms[step] for step in steps if step in terms}
        return cls(weights.pop(time, S.Zero), weights)

    @property
    def parts(self) -> tuple[Expr, ...]:
        return self.drift, *self.shocks.values()

    def differential(self, time: Symbol) -> Expr:
        return Add(self.drift * Differential(time), *(b * Differential(w) for w, b in self.shocks.items()))

    def xreplace(self, values: Mapping[Any, Expr]) -> "Increment":
        return Increment(self.drift.xreplace(values), {w: b.xreplace(values) for w, b in self.shocks.items()})


def covariance(first: Increment, second: Increment, correlations: Correlations = INDEPENDENT) -> Expr:
    """Return the product of two increments, over dt."""
    return Add(
        *(
            a * b * (S.One if v == w else correlations.get(frozenset((v, w)), S.Zero))
            for v, a in first.shocks.items()
            for w, b in second.shocks.items()
        )
    )


def generator(f: Expr, states: Mapping[Symbol, Increment], correlations: Correlations = INDEPENDENT) -> Expr:
    """Return Σ bᵢ ∂ᵢf + ½ Σ (σσᵀ)ᵢⱼ ∂ᵢ∂ⱼf. The derivative in time is no part of it."""
    terms, names = [], list(states)
    for i, x in enumerate(names):
        slope = f.diff(x)
        terms.append(states[x].drift * slope)
        for y in names[i:]:
            weight = covariance(states[x], states[y], correlations)
            terms.append((S.Half if x == y else S.One) * weight * slope.diff(y))
    return Add(*terms)


def ito(
    f: Expr, time: Symbol, states: Mapping[Symbol, Increment], correlations: Correlations = INDEPENDENT
) -> Increment:
    """Return the increment of f(time, states), with its coefficients as they come."""
    noises = dict.fromkeys(w for each in states.values() for w in each.shocks)
    slopes = {x: f.diff(x) for x in states}
    shocks = {w: Add(*(slopes[x] * each.shocks.get(w, S.Zero) for x, each in states.items())) for w in noises}
    return Increment(f.diff(time) + generator(f, states, correlations), shocks)
