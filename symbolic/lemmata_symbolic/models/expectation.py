"""Conditional expectations, as solutions of the backward equation."""

from collections.abc import Iterable
from typing import Any

from sympy import Expr, Gt, Symbol

from lemmata_symbolic.models.affine import solve_pde
from lemmata_symbolic.models.context import provided
from lemmata_symbolic.models.growth import martingale_trust
from lemmata_symbolic.models.process import Process
from lemmata_symbolic.models.record import Derived, Line, equation
from lemmata_symbolic.models.trust import FEYNMAN_KAC, Trust, rely_on
from lemmata_symbolic.models.unknowns import functions_in
from lemmata_symbolic.notation import function


class FeynmanKac(Derived):
    """`value` is Eₜ[∫ₜᵀ D(t, s)·running ds + D(t, T)·payoff], where D(t, s) = exp(−∫ₜˢ discount)."""

    def __init__(self, sde: Process, payoff: Any, horizon: Any, running: Any, discount: Any) -> None:
        self._sde, t = sde, sde.time
        end = sde.accept_horizon(horizon)
        payoff = sde.accept(payoff, "the payoff").subs(t, end)
        given = [payoff, end, sde.accept(running, "running"), sde.accept(discount, "discount")]
        taken = {
            each.name for part in (*sde.parts, *given) for each in (*functions_in(part), *part.atoms(Symbol))
        }
        self._u = function(next((name for name in ("u", "U", "G", "phi") if name not in taken), "u_mean"))(
            t, *sde.states
        )
        self._context = sde.context.also_nonnegative(end - t)
        self.pde = sde.backward(self._u, running=running, discount=discount)
        self.terminal = equation(self._u.subs(t, end), payoff)
        solution = solve_pde(self._u, self._u.diff(t) - self.pde.lhs, payoff, t, end, self._context)
        self.value: Expr = solution.values[self._u]
        self.excluded = solution.excluded
        self.conditions = tuple(
            Gt(each, 0, evaluate=False) for each in self._context.unproved(solution.positive)
        )
        lasting = (Trust(f"{each} up to the horizon.") for each in self.conditions)
        self.trusted = rely_on(FEYNMAN_KAC, *lasting, *martingale_trust(sde, self.value.free_symbols))

    def lines(self) -> Iterable[Line]:
        yield from self._sde.lines()
        yield "The backward equation", self.pde
        yield "The backward equation", self.terminal
        yield "Its solution" + provided(self.excluded), equation(self._u, self.value)
