"""A control problem in one state, compiled from SymPy expressions to arrays."""

from dataclasses import dataclass
from functools import cached_property
from math import inf, isfinite, sqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sympy import Expr, Symbol, factorial

from lemmata_numeric.errors import InputError
from lemmata_numeric.evaluation.vectorised import vectorise

Array = NDArray[np.float64]


class Field:
    """Functions of time and state. Called on arrays, it gives one indexed by function, time and node."""

    def __init__(self, what: str, expressions: list[Expr], time: Symbol, state: Symbol) -> None:
        self.what = what
        self.steady = not any(expression.has(time) for expression in expressions)
        self._function = vectorise(expressions, [time, state])

    def __call__(self, times: Any, nodes: Array, *, finite: bool = True) -> Array:
        times = np.atleast_1d(times)
        with np.errstate(all="ignore"):
            values = self._function(times[:, None], nodes)
        table = np.empty((len(values), len(times), len(nodes)))
        for row, value in zip(table, values, strict=True):
            row[...] = value
        bad = ~np.isfinite(table) if finite else np.isnan(table)
        if bad.any():
            _, time, node = np.argwhere(bad)[0]
            raise InputError(
                f"{self.what} is not finite at time {times[time]:.4g} and state {nodes[node]:.4g},"
                " which is inside the domain"
            )
        return table


@dataclass(frozen=True)
class Problem:
    """dz = drift dt + sqrt(variance) dW, from `start` at time 0, with the control between `bounds`.

    Drift and variance are polynomials of degree two at most in the control, so that the best control at
    a node has a closed form. The bounds may depend on time and state. The state stays inside `domain`.
    `travel` is how far the best control is thought to take the state.
    """

    time: Symbol
    state: Symbol
    control: Symbol
    drift: Expr
    variance: Expr
    bounds: tuple[Expr, Expr]
    domain: tuple[float, float]
    start: float
    horizon: float
    travel: float = 0.0

    def field(self, what: str, *expressions: Expr) -> Field:
        return Field(what, list(expressions), self.time, self.state)

    @cached_property
    def drifts(self) -> Field:
        """The drift's coefficients of 1, p and p^2."""
        return self.field("the drift", *self._powers("drift", self.drift))

    @cached_property
    def variances(self) -> Field:
        return self.field("the variance", *self._powers("variance", self.variance))

    @cached_property
    def limits(self) -> Field:
        return self.field("a bound of the control", *self.bounds)

    @property
    def steady(self) -> bool:
        return self.drifts.steady and self.variances.steady and self.limits.steady

    @cached_property
    def scale(self) -> float:
        """A typical size of the state, which sets the spacing of the grid near the start."""
        at = np.array([self.start])
        times = np.linspace(0, self.horizon, 5)
        drift = np.abs(self.drifts(times, at)[0]).max()
        spread = sqrt(np.abs(self.variances(times, at)[0]).max() * self.horizon)
        size = max(abs(self.start), drift * self.horizon, spread, self.travel) or 1.0
        low, high = self.domain
        return float(min(size, high - low if isfinite(high - low) else inf))

    def _powers(self, what: str, expression: Expr) -> list[Expr]:
        polynomial = expression.as_poly(self.control)
        if polynomial is None or polynomial.degree() > 2:
            raise InputError(f"the {what} {expression} must be at most quadratic in {self.control}")
        return [expression.diff(self.control, k).subs(self.control, 0) / factorial(k) for k in range(3)]
