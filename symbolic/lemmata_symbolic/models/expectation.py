"""Conditional expectations, as solutions of the backward equation."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from sympy import Expr, Gt, Symbol

from lemmata_symbolic.models.affine import solve_pde
from lemmata_symbolic.models.context import provided
from lemmata_symbolic.models.errors import ControlError
from lemmata_symbolic.models.record import FEYNMAN_KAC, Derived, Line, equation
from lemmata_symbolic.models.unknowns import functions_in
from lemmata_symbolic.notation import function

if TYPE_CHECKING:
    from lemmata_symbolic.models.sde import SDE


class FeynmanKac(Derived):
    """`value` is Eₜ[∫ₜᵀ D(t, s)·running ds + D(t, T)·payoff], where D(t, s) = exp(−∫ₜˢ discount)."""

    def __init__(self, sde: "SDE", payoff: Any, horizon: Any, running: Any, discount: Any) -> None:
        self._sde, t = sde, sde.time
        end = accept_horizon(sde, horizon)
        payoff = sde._accept(payoff, "the payoff").subs(t, end)
        given = [payoff, end, sde._accept(running, "running"), sde._accept(discount, "discount")]
        taken = {
            each.name for part in (*sde._parts, *given) for each in (*functions_in(part), *part.atoms(Symbol))
        }
        self._u = function(next((name for name in ("u", "U", "G", "phi") if name not in taken), "u_mean"))(
            t, *sde.states
        )
        self._context = sde._context.also_nonnegative(end - t)
        self.pde = sde.backward(self._u, running=running, discount=discount)
        self.terminal = equation(self._u.subs(t, end), payoff)
        solution = solve_pde(self._u, self._u.diff(t) - self.pde.lhs, payoff, t, end, self._context)
        self.value: Expr = solution.values[self._u]
        self.excluded = solution.excluded
        self.conditions = tuple(
            Gt(each, 0, evaluate=False) for each in self._context.unproved(solution.positive)
        )

    @property
    def trusted(self) -> tuple[str, ...]:
        return (FEYNMAN_KAC, *(f"{each} up to the horizon." for each in self.conditions))

    def _lines(self) -> Iterable[Line]:
        yield from self._sde._lines()
        yield "The backward equation", self.pde
        yield "The backward equation", self.terminal
        yield "Its solution" + provided(self.excluded), equation(self._u, self.value)


def accept_horizon(sde: "SDE", horizon: Any) -> Expr:
    end = sde._accept(horizon, "the horizon")
    if end.has_free(sde.time, *sde.states):
        raise ControlError(f"the horizon {end} cannot depend on time or on a state")
    return end
