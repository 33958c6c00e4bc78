"""Control problems as the user poses and solves them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from sympy import Basic, Expr, Symbol

from lemmata_symbolic.core.errors import ControlError
from lemmata_symbolic.models.ansatz import degree_of, polynomial_ansatz
from lemmata_symbolic.models.inputs import distinct_names
from lemmata_symbolic.models.problem import Problem
from lemmata_symbolic.models.sde import SDE
from lemmata_symbolic.models.value import System, Value


class HJB(Problem):
    """A problem's HJB equation, which an ansatz can be matched to and solved for."""

    def match(self, ansatz: Expr | None = None, *, terminal: Mapping[Expr, Any] | None = None) -> System:
        """Return the equations that the unknown functions of `ansatz` must solve, without solving them."""
        return System(self, self._ansatz(ansatz), terminal or {})

    def solve(self, ansatz: Expr | None = None, *, terminal: Mapping[Expr, Any] | None = None) -> Value:
        """Return the value function and the optimal policy. The default ansatz is a polynomial."""
        return Value(self, self._ansatz(ansatz), terminal or {})

    def _ansatz(self, given: Expr | None) -> Expr:
        if given is not None:
            ansatz = self.sde.accept(given, "the ansatz")
            distinct_names(ansatz, *self.parts)
            if ansatz.has(*self.controls, self.value):
                raise ControlError("the ansatz cannot hold a control, or the value function itself")
            return ansatz
        degree = degree_of([self.payoff, self.running], self.sde.states, self.context)
        if degree is None:
            raise ControlError("the costs are not polynomials in the states, so solve() needs an ansatz")
        return polynomial_ansatz(self.sde.states, max(degree, 1), self.sde.time, [*self.parts, self.value])[0]


def minimize(
    terminal: Any,
    sde: SDE,
    *,
    control: Symbol | Sequence[Symbol],
    horizon: Any,
    value: str | Expr = "V",
    running: Any = 0,
    discount: Any = 0,
    assume: Iterable[Basic | str] = (),
) -> HJB:
    """Return the HJB equation for the least Eₜ[∫ₜᵀ D(t, s)·running ds + D(t, T)·terminal].

    D(t, s) = exp(−∫ₜˢ discount), so the value function is in money of time t.
    """
    return HJB(1, terminal, sde, control, horizon, value, running, discount, assume)


def maximize(
    terminal: Any,
    sde: SDE,
    *,
    control: Symbol | Sequence[Symbol],
    horizon: Any,
    value: str | Expr = "V",
    running: Any = 0,
    discount: Any = 0,
    assume: Iterable[Basic | str] = (),
) -> HJB:
    """Return the HJB equation for the greatest value of the objective that `minimize` describes."""
    return HJB(-1, terminal, sde, control, horizon, value, running, discount, assume)
