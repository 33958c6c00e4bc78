"""From an ansatz to the value function and the optimal policy."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from sympy import Basic, Expr, Ge, Gt, Le, Lt, Ne, Pow, S, Symbol, log
from sympy.utilities.iterables import strongly_connected_components

from lemmata_symbolic.core.errors import ControlError, NotClosed
from lemmata_symbolic.models.affine import solve_pde
from lemmata_symbolic.models.ansatz import cancelled_where_defined, match_equation, match_terminal
from lemmata_symbolic.models.coefficients import bases_in, needs_positive_base
from lemmata_symbolic.models.context import provided
from lemmata_symbolic.models.inputs import mapping
from lemmata_symbolic.models.odes.systems import Solution, solve_odes
from lemmata_symbolic.models.optimum import leading_minors, unsigned_part
from lemmata_symbolic.models.problem import Problem
from lemmata_symbolic.models.record import Derived, Line, equation
from lemmata_symbolic.models.trust import VERIFICATION, Trust, rely_on
from lemmata_symbolic.models.unknowns import functions_in, jets, substitute


class System(Derived):
    """The equations under which an ansatz solves the HJB equation, keyed by unknown function."""

    def __init__(self, hjb: Problem, ansatz: Expr, terminal: Mapping[Expr, Any]) -> None:
        self._hjb, self.ansatz, sde = hjb, ansatz, hjb.sde
        self.trusted = hjb.trusted
        self._context, t = hjb.context, sde.time
        self._unknowns = [y for y in functions_in(ansatz) if not any(part.has(y.func) for part in hjb.parts)]
        for y in self._unknowns:
            if t not in y.args or len(set(y.args) & {t, *sde.states}) < len(y.args):
                raise ControlError(f"the unknown {y} must be a function of {t}, and possibly of some states")
        given = {
            self._known(y): sde.accept(v, f"terminal[{y}]") for y, v in mapping(terminal, "terminal").items()
        }
        residual = self._put(hjb.reduced.lhs, "the HJB equation")
        matched = match_equation(residual, self._unknowns, t, sde.states, self._context)
        region = (base for base in bases_in(ansatz, self._context) if base.has(*sde.states))
        self._slopes, self._positive = matched.slopes, tuple(dict.fromkeys([*matched.positive, *region]))
        at_end = ansatz.xreplace({t: hjb.horizon} | {y: y for y in self._unknowns})
        self._ends = match_terminal(at_end, hjb.payoff, given, self._unknowns, sde.states, self._context)
        self.rates = {y.diff(t): slope for y, slope in self._slopes.items()}
        self.odes = {y: equation(y.diff(t), slope) for y, slope in self._slopes.items()}
        self.terminal = {y: equation(y.subs(t, hjb.horizon), end) for y, end in self._ends.items()}

    def _known(self, y: Expr) -> Expr:
        if y not in self._unknowns:
            raise ControlError(f"{y} is not one of the unknown functions {tuple(self._unknowns)}")
        return y

    def _put(self, expr: Expr, place: str) -> Expr:
        result = substitute(expr, {self._hjb.value: self.ansatz})
        if result.has(S.NaN, S.ComplexInfinity):
            raise NotClosed(f"the ansatz does not close: with it, {place} divides by zero")
        return result

    def _simplified(self, expr: Expr) -> Expr:
        return cancelled_where_defined(expr, self._unknowns, self._hjb.sde.states, self._context)

    @cached_property
    def feedback(self) -> Mapping[Symbol, Expr]:
        """The optimal control, in terms of the unknown functions."""
        rules = {u: self._simplified(self._put(rule, "the control")) for u, rule in self._hjb.control.items()}
        return {u: self._context.compact(rule) for u, rule in rules.items()}

    def lines(self) -> Iterable[Line]:
        yield from self._hjb.lines()
        yield "Try", equation(self._hjb.value, self.ansatz)
        yield from (("It solves that equation if", each) for each in self.odes.values())
        yield from (("At the horizon", each) for each in self.terminal.values())


class Value(System):
    """That system solved: `value[A]` is an unknown in closed form, `value.value` the value function.

    The closed forms hold where none of `excluded` is zero and all of `conditions` hold.
    """

    def __init__(self, hjb: Problem, ansatz: Expr, terminal: Mapping[Expr, Any]) -> None:
        super().__init__(hjb, ansatz, terminal)
        self._solution = self._solve()
        self._values, self.excluded = self._solution.values, self._solution.excluded
        self.value = substitute(ansatz, self._values)
        self._check_second_order()
        self._check_constraints()
        self.trusted = rely_on(
            VERIFICATION, *(Trust(f"{each} up to the horizon.") for each in self.conditions)
        )

    def __getitem__(self, unknown: Expr) -> Expr:
        return self._values[self._known(unknown)]

    def _solve(self) -> Solution:
        t, end, slopes = self._hjb.sde.time, self._hjb.horizon, self._slopes
        ordinary = {y: slope for y, slope in slopes.items() if y.args == (t,)}
        solution = solve_odes(ordinary, self._ends, t, end, self._context, backward=True)
        partial = [y for y in slopes if y not in ordinary]
        needs = [(y, other) for y in partial for other in partial if slopes[y].has(other)]
        for y, *others in strongly_connected_components((partial, needs)):
            if others:
                raise ControlError(
                    f"the PDEs for {y} and {others[0]} are coupled; match() returns them unsolved"
                )
            more = solve_pde(y, substitute(slopes[y], solution.values), self._ends[y], t, end, self._context)
            solution = solution.joined(more, {**solution.values, **more.values})
        return solution

    def _check_second_order(self) -> None:
        hjb = self._hjb
        hessian = hjb.hessian.applyfunc(lambda entry: hjb.sense * self._put(entry, "the Hessian"))
        minors = [self._simplified(each) for each in leading_minors(hessian, self._context)]
        self.convexity = tuple(Gt(each, 0, evaluate=False) for each in minors)
        powers = filter(needs_positive_base, hjb.hamiltonian.atoms(Pow, log))
        positive = [*self._positive, *(each.args[0] for each in powers)]
        region = self._context.also_positive([*self._solution.positive, *self._solution.lasting])
        closed = {part: substitute(part, self._values) for m in minors for part in jets(m, self._unknowns)}
        signs = [unsigned_part(each, closed, positive, region) for each in minors]
        for minor, sign in zip(minors, signs, strict=True):
            if sign.is_number and sign <= 0:
                raise ControlError(
                    f"the stationary point is no {'minimum' if hjb.sense == 1 else 'maximum'}: "
                    f"the second-order condition {minor} > 0 fails"
                )
        self._open = tuple(dict.fromkeys(sign for sign in signs if not sign.is_number))
        self.convex = not self._open

    def _check_constraints(self) -> None:
        """The stationary point is the optimum only if it meets what is assumed of the controls."""
        hjb = self._hjb
        self._unsettled: list[Basic] = []
        region = hjb.context.without(hjb.controls).also_positive(
            [*self._solution.positive, *self._solution.lasting]
        )
        for constraint in hjb.constraints:
            if not isinstance(constraint, Gt | Ge | Lt | Le | Ne):
                raise ControlError(f"the first-order conditions cannot respect the constraint {constraint}")
            gap = (
                constraint.lhs - constraint.rhs
                if isinstance(constraint, Ne)
                else constraint.gts - constraint.lts
            )
            gap = self._simplified(gap.xreplace(self.feedback))
            gap = region.cancel(substitute(gap, self._values))
            sign = region.sign(gap, thorough=True)
            met = {Ne: ("+", "-"), Ge: ("+", "0+", "0"), Le: ("+", "0+", "0")}.get(type(constraint), ("+",))
            if sign in met:
                continue
            if sign == "0" or (sign == "-" and not isinstance(constraint, Ne)):
                raise ControlError(
                    f"the stationary point {self.policy} breaks the constraint {constraint}, so the optimum "
                    "lies on a bound: put the bound in with SDE.under, or use solve_hjb with `bounds`"
                )
            relation = Ne if isinstance(constraint, Ne) else Ge if "0" in met else Gt
            self._unsettled.append(relation(gap, 0, evaluate=False))

    @cached_property
    def policy(self) -> Mapping[Symbol, Expr]:
        """The optimal control in closed form, in the states from before any change of state."""
        sde = self._hjb.sde
        states = [*(x for x in sde.states if x not in sde.origin), *sde.inverse]
        rules = {
            u: self._context.put(rule, self._values).xreplace(sde.origin) for u, rule in self.feedback.items()
        }
        long = any(len(y.args) > 1 for y in self._unknowns)
        return rules if long else {u: self._context.compact(rule, by=states) for u, rule in rules.items()}

    @cached_property
    def conditions(self) -> tuple[Basic, ...]:
        """What was not proved: the signs of bases, denominators and the curvature, and the constraints."""
        needed = [*(substitute(each, self._values) for each in self._positive), *self._solution.positive]
        needed = [*self._context.unproved(needed), *(substitute(each, self._values) for each in self._open)]
        return (*(Gt(each, 0, evaluate=False) for each in dict.fromkeys(needed)), *self._unsettled)

    def lines(self) -> Iterable[Line]:
        yield from super().lines()
        caption = "The solution, checked by substitution" + provided(self.excluded)
        yield from ((caption, equation(y, self._values[y])) for y in self._unknowns)
        caption = "The second-order condition " + ("holds" if self.convex else "is assumed")
        yield from ((caption, each) for each in self.convexity)
        yield from (("The optimal policy", equation(u, rule)) for u, rule in self.policy.items())
