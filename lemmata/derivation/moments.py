"""Means and variances of the states, as functions of time: one for the mean of each monomial."""

from collections.abc import Callable, Container

import sympy
from sympy import Add, Basic, Expr, S
from sympy.core.function import AppliedUndef

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.algebra.polynomials import degree, is_monomial, spread
from lemmata_symbolic.latex.parser.model_names import CONDITIONAL, PRICING
from lemmata_symbolic.notation import Covariance, Differential, Expectation, Variance, function, symbol

t = symbol("t")


class Moments:
    """Knows which functions are moments, and of what."""

    def __init__(self) -> None:
        self._monomials: dict[str, Expr] = {}

    def __contains__(self, call: object) -> bool:
        return isinstance(call, AppliedUndef) and call.name in self._monomials

    def monomial(self, call: Expr) -> Expr:
        return self._monomials[call.name]

    def degree(self, call: Expr) -> int:
        return degree(self.monomial(call)) if call in self else 0

    def mean(self, expr: Expr, processes: Container[str], when: Expr = t) -> Expr:
        """Return the mean of a polynomial in the processes, which stand for their values at `when`."""
        moving = sorted((each for each in expr.free_symbols if each.name in processes), key=str)
        terms = spread(expr, moving)
        if not all(is_monomial(shape, moving) for shape in terms) or expr.has(Differential):
            raise OutOfReach("it has the mean of something that is no polynomial in the states")
        names = {shape: f"E[{shape}]".replace("**", "^") for shape in terms}
        self._monomials.update((name, shape) for shape, name in names.items() if shape != 1)
        return Add(*(weight * (S.One if m == 1 else function(names[m])(when)) for m, weight in terms.items()))

    def named(self, expr: Expr, resolve: Callable[[Expr], Expr], processes: Container[str]) -> Expr:
        """Put the functions in the place of each E, Var, Cov and standard deviation."""

        def mean(operand: Expr) -> Expr:
            operand = resolve(operand)
            calls = [call for call in operand.atoms(AppliedUndef) if call.name in processes]
            times = {call.args[0] for call in calls} | {
                t for x in operand.free_symbols if x.name in processes
            }
            if len(times) > 1:
                raise OutOfReach("it has a mean over several times")
            return self.mean(operand.xreplace({call: symbol(call.name) for call in calls}), processes, *times)

        def moment(part: Expr) -> Expr:
            first, last = part.args[0], part.args[-1]
            if isinstance(part, Expectation):
                return mean(first)
            spread_ = mean(first * last) - mean(first) * mean(last)
            return sympy.sqrt(spread_) if isinstance(part, AppliedUndef) else spread_

        def is_moment(part: Basic) -> bool:
            if isinstance(part, AppliedUndef) and part.name in (CONDITIONAL, PRICING, "Var_t"):
                raise OutOfReach("it has a conditional moment")
            return (
                isinstance(part, Expectation | Variance | Covariance)
                or getattr(part.func, "name", "") == "Std"
            )

        return expr.replace(is_moment, moment)
