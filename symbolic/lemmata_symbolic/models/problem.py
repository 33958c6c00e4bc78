"""A process with controls and an objective, and its Hamilton–Jacobi–Bellman equation."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from sympy import Add, Basic, Eq, Expr, ImmutableMatrix, S, Symbol
from sympy.core.function import AppliedUndef

from lemmata_symbolic.core.errors import ControlError
from lemmata_symbolic.models.inputs import distinct_names, several, variable
from lemmata_symbolic.models.optimum import stationary_point
from lemmata_symbolic.models.process import Process
from lemmata_symbolic.models.record import Derived, Line, equation
from lemmata_symbolic.models.trust import VERIFICATION, Trust, rely_on
from lemmata_symbolic.models.unknowns import jets, marks_for, reverse
from lemmata_symbolic.notation import Infimum, Supremum, function


class Problem(Derived):
    """V_t + opt {generator(V) + running − discount·V} = 0, with V equal to the terminal cost at the horizon.

    `value`, `hamiltonian`, `equation` and `terminal` exist for any problem. The rest is derived on demand.
    """

    def __init__(
        self,
        sense: int,
        terminal: Any,
        sde: Process,
        control: Symbol | Sequence[Symbol],
        horizon: Any,
        value: str | Expr,
        running: Any,
        discount: Any,
        assume: Iterable[Basic | str],
    ) -> None:
        if not isinstance(sde, Process):
            raise ControlError(f"the second argument must be an SDE, not {sde!r}")
        sde = sde._steered_by(several(control))
        self.sense, self.sde, t = sense, sde, sde.time
        self.horizon = sde.accept_horizon(horizon)
        self.payoff = sde.accept(terminal, "the terminal cost").subs(t, self.horizon)
        self.running, discount = sde.accept(running, "running"), sde.accept(discount, "discount")
        self.controls = tuple(variable(u, "each control") for u in several(control))
        self.parts = (*sde.parts, self.payoff, self.running, discount, self.horizon, *self.controls)
        distinct_names(*self.parts)
        self.context = sde.context.assuming(assume, self.parts).also_nonnegative(self.horizon - t)
        self.value = _value_function(value, sde)
        self.hamiltonian = sde.generator(self.value) + self.running - discount * self.value
        self._check_controls()
        self.constraints = tuple(self.context.conditions_on(self.controls, self.parts))
        slack = (Trust(f"The constraint {each} does not bind.") for each in self.constraints)
        self.trusted = rely_on(VERIFICATION, *slack)
        best = (Infimum if sense == 1 else Supremum)(self.hamiltonian, *self.controls)
        self.equation = equation(self.value.diff(t) + best)
        self.terminal = equation(self.value.subs(t, self.horizon), self.payoff)

    def _check_controls(self) -> None:
        if not self.controls or len(set(self.controls)) < len(self.controls):
            raise ControlError("control must name at least one symbol, and none twice")
        for u in self.controls:
            if u == self.sde.time or u in self.sde.states:
                raise ControlError(f"the control {u} is the time or a state")
            if self.payoff.has(u) or self.horizon.has(u):
                raise ControlError(f"the terminal cost and the horizon cannot depend on the control {u}")
            if not self.hamiltonian.has(u):
                raise ControlError(f"the control {u} is in neither the SDE nor the running cost")

    @cached_property
    def first_order(self) -> Mapping[Symbol, Eq]:
        return {u: equation(self._by_derivative(self.hamiltonian.diff(u))) for u in self.controls}

    @cached_property
    def hessian(self) -> ImmutableMatrix:
        rows = [[self.first_order[u].lhs.diff(v) for v in self.controls] for u in self.controls]
        return ImmutableMatrix(rows).applyfunc(self.context.cancel)

    @cached_property
    def control(self) -> Mapping[Symbol, Expr]:
        """The stationary point of the Hamiltonian, in terms of the derivatives of the value function."""
        marks = marks_for(jets(self.hamiltonian, [self.value]))
        gradient = {u: each.lhs.xreplace(marks) for u, each in self.first_order.items()}
        found = stationary_point(gradient, self.context)
        return {u: self._by_derivative(each.xreplace(reverse(marks))) for u, each in found.items()}

    @cached_property
    def reduced(self) -> Eq:
        """The HJB equation at that control: a PDE for the value function alone."""
        terms = [self.hamiltonian.xreplace(self.control)]
        if not self.hessian.has(*self.controls):  # quadratic: H(u*) = H(0) + ½ H′(0)·u*, with less to cancel
            origin = dict.fromkeys(self.controls, S.Zero)
            gain = (
                Add(*(self.first_order[u].lhs.xreplace(origin) * self.control[u] for u in self.controls)) / 2
            )
            terms = [self.hamiltonian.xreplace(origin), gain]
        return equation(Add(self.value.diff(self.sde.time), *map(self._by_derivative, terms)))

    def _by_derivative(self, expr: Expr) -> Expr:
        return self.context.grouped(expr, jets(expr, [self.value]))

    def lines(self) -> Iterable[Line]:
        yield from self.sde.lines()
        yield "The HJB equation", self.equation
        yield "The HJB equation", self.terminal
        yield from (("The first-order conditions", each) for each in self.first_order.values())
        try:
            control = self.control
        except ControlError as error:
            yield f"The derivation stops here: {error}", None
            return
        yield from (("Their solution", equation(u, rule)) for u, rule in control.items())
        yield "At that control the HJB equation becomes", self.reduced


def _value_function(value: str | Expr, sde: Process) -> Expr:
    arguments = (sde.time, *sde.states)
    if isinstance(value, str) and value:
        return function(value)(*arguments)
    if (
        not isinstance(value, AppliedUndef)
        or len(value.args) != len(arguments)
        or set(value.args) != set(arguments)
    ):
        raise ControlError(f"value must be a name, or a function applied to {arguments}, not {value!r}")
    return value
