"""The Hamilton–Jacobi–Bellman equation of a controlled SDE and an objective."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from sympy import Add, Basic, Eq, Expr, ImmutableMatrix, S, Symbol
from sympy.core.function import AppliedUndef

from lemmata_symbolic.models.ansatz import degree_of, polynomial_ansatz
from lemmata_symbolic.models.errors import ControlError
from lemmata_symbolic.models.expectation import accept_horizon
from lemmata_symbolic.models.inputs import distinct_names, several, variable
from lemmata_symbolic.models.optimum import stationary_point
from lemmata_symbolic.models.record import VERIFICATION, Derived, Line, equation
from lemmata_symbolic.models.sde import SDE
from lemmata_symbolic.models.unknowns import jets, marks_for, reverse
from lemmata_symbolic.models.value import System, Value
from lemmata_symbolic.notation import Infimum, Supremum, function


class HJB(Derived):
    """V_t + opt {generator(V) + running − discount·V} = 0, with V equal to the terminal cost at the horizon.

    `value`, `hamiltonian`, `equation` and `terminal` exist for any problem. The rest is derived on demand.
    """

    def __init__(
        self,
        sense: int,
        terminal: Any,
        sde: SDE,
        control: Symbol | Sequence[Symbol],
        horizon: Any,
        value: str | Expr,
        running: Any,
        discount: Any,
        assume: Iterable[Basic | str],
    ) -> None:
        if not isinstance(sde, SDE):
            raise ControlError(f"the second argument must be an SDE, not {sde!r}")
        self._sense, self._sde, t = sense, sde, sde.time
        self._horizon = accept_horizon(sde, horizon)
        self._payoff = sde._accept(terminal, "the terminal cost").subs(t, self._horizon)
        self._running, discount = sde._accept(running, "running"), sde._accept(discount, "discount")
        self._controls = tuple(variable(u, "each control") for u in several(control))
        self._parts = (*sde._parts, self._payoff, self._running, discount, self._horizon, *self._controls)
        distinct_names(*self._parts)
        self._context = sde._context.assuming(assume, self._parts).also_nonnegative(self._horizon - t)
        self.value = _value_function(value, sde)
        self.hamiltonian = sde.generator(self.value) + self._running - discount * self.value
        self._check_controls()
        best = (Infimum if sense == 1 else Supremum)(self.hamiltonian, *self._controls)
        self.equation = equation(self.value.diff(t) + best)
        self.terminal = equation(self.value.subs(t, self._horizon), self._payoff)

    def _check_controls(self) -> None:
        if not self._controls or len(set(self._controls)) < len(self._controls):
            raise ControlError("control must name at least one symbol, and none twice")
        for u in self._controls:
            if u == self._sde.time or u in self._sde.states:
                raise ControlError(f"the control {u} is the time or a state")
            if self._payoff.has(u) or self._horizon.has(u):
                raise ControlError(f"the terminal cost and the horizon cannot depend on the control {u}")
            if not self.hamiltonian.has(u):
                raise ControlError(f"the control {u} is in neither the SDE nor the running cost")

    @cached_property
    def first_order(self) -> Mapping[Symbol, Eq]:
        return {u: equation(self._by_derivative(self.hamiltonian.diff(u))) for u in self._controls}

    @cached_property
    def hessian(self) -> ImmutableMatrix:
        rows = [[self.first_order[u].lhs.diff(v) for v in self._controls] for u in self._controls]
        return ImmutableMatrix(rows).applyfunc(self._context.cancel)

    @cached_property
    def control(self) -> Mapping[Symbol, Expr]:
        """The stationary point of the Hamiltonian, in terms of the derivatives of the value function."""
        marks = marks_for(jets(self.hamiltonian, [self.value]))
        gradient = {u: each.lhs.xreplace(marks) for u, each in self.first_order.items()}
        found = stationary_point(gradient, self._context)
        return {u: self._by_derivative(each.xreplace(reverse(marks))) for u, each in found.items()}

    @cached_property
    def reduced(self) -> Eq:
        """The HJB equation at that control: a PDE for the value function alone."""
        terms = [self.hamiltonian.xreplace(self.control)]
        if not self.hessian.has(*self._controls):  # quadratic: H(u*) = H(0) + ½ H′(0)·u*, with less to cancel
            origin = dict.fromkeys(self._controls, S.Zero)
            gain = (
                Add(*(self.first_order[u].lhs.xreplace(origin) * self.control[u] for u in self._controls)) / 2
            )
            terms = [self.hamiltonian.xreplace(origin), gain]
        return equation(Add(self.value.diff(self._sde.time), *map(self._by_derivative, terms)))

    def match(self, ansatz: Expr | None = None, *, terminal: Mapping[Expr, Any] | None = None) -> System:
        """Return the equations that the unknown functions of `ansatz` must solve, without solving them."""
        return System(self, self._ansatz(ansatz), terminal or {})

    def solve(self, ansatz: Expr | None = None, *, terminal: Mapping[Expr, Any] | None = None) -> Value:
        """Return the value function and the optimal policy. The default ansatz is a polynomial."""
        return Value(self, self._ansatz(ansatz), terminal or {})

    def _ansatz(self, given: Expr | None) -> Expr:
        if given is not None:
            ansatz = self._sde._accept(given, "the ansatz")
            distinct_names(ansatz, *self._parts)
            if ansatz.has(*self._controls, self.value):
                raise ControlError("the ansatz cannot hold a control, or the value function itself")
            return ansatz
        degree = degree_of([self._payoff, self._running], self._sde.states, self._context)
        if degree is None:
            raise ControlError("the costs are not polynomials in the states, so solve() needs an ansatz")
        return polynomial_ansatz(
            self._sde.states, max(degree, 1), self._sde.time, [*self._parts, self.value]
        )[0]

    def _by_derivative(self, expr: Expr) -> Expr:
        return self._context.grouped(expr, jets(expr, [self.value]))

    @property
    def trusted(self) -> tuple[str, ...]:
        return (VERIFICATION,)

    def _lines(self) -> Iterable[Line]:
        yield from self._sde._lines()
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


def _value_function(value: str | Expr, sde: SDE) -> Expr:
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
