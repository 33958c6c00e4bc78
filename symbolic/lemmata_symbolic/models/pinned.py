"""A final state that is fixed, as a position that must be sold by the horizon: the limit of a growing penalty."""

from collections.abc import Iterable
from dataclasses import replace

from sympy import Add, Expr, S, Symbol, exp

from lemmata_symbolic.algebra.polynomials import degree
from lemmata_symbolic.algebra.tidy import size
from lemmata_symbolic.core.errors import ControlError
from lemmata_symbolic.models.closed_forms import ClosedForms
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.criterion import Criterion
from lemmata_symbolic.models.fit import Fit
from lemmata_symbolic.models.problem import Problem
from lemmata_symbolic.models.record import Line
from lemmata_symbolic.models.trust import Trust, rely_on
from lemmata_symbolic.models.unknowns import marks_for, reverse
from lemmata_symbolic.models.value import Value

PENALTY = Trust("The value with the final state fixed is the limit of the values with a growing penalty.")


def penalised(criterion: Criterion, weight: Symbol) -> Criterion:
    penalty = criterion.sense * weight * Add(*((x - end) ** 2 for x, end in criterion.ends.items()))
    return replace(criterion, payoff=criterion.payoff + penalty, ends={})


class Pinned(Value):
    """The unknowns in the limit of the penalty's `weight`. They are put into their equations again."""

    def __init__(self, problem: Problem, softened: Problem, fit: Fit, weight: Symbol) -> None:
        self._weight = weight
        super().__init__(softened, fit)
        self.problem = problem
        self.trusted = (*self.trusted, *rely_on(PENALTY))
        self._equations = replace(self._equations, slopes={})

    def _solve(self) -> ClosedForms:
        found, t = super()._solve(), self.problem.sde.time
        context = found.context.also_positive([self.problem.horizon - t])
        values = {}
        for y in found.slopes:
            excess, limit = (
                _leading(found.values.get(y, y), self._weight, context) if y in found.values else (None, y)
            )
            if excess is None or excess > 0:
                raise ControlError(
                    f"as the penalty on the final state grows, {y} has no limit that was found: noise may make it"
                    " impossible to reach that state at a finite cost"
                )
            values[y] = min(limit, context.compact(limit), key=size) if excess == 0 else S.Zero
        for y, value in values.items():
            residual = value.diff(t) - found.slopes[y].xreplace(values)
            if not context.is_zero(residual.xreplace(found.solution.roots)):
                raise ControlError(f"the limit {y} = {value} could not be proved to solve its equation")
        solution = found.solution.with_conditions(
            lambda each: context.compact(_leading(each, self._weight, context)[1])
        )
        return replace(found, context=context, solution=replace(solution, values=values))

    def _before_solution(self) -> Iterable[Line]:
        ends = " and ".join(map(str, self.problem.criterion.ends))
        yield f"The penalty fixes the final {ends} as its weight {self._weight} grows without bound", None


def _leading(expr: Expr, weight: Symbol, context: Context) -> tuple[int | None, Expr]:
    """Return the degree of a rational function of `weight`, and its leading coefficient."""
    marks = marks_for(each for each in expr.atoms(exp) if not each.has(weight))
    halves = [
        context.polynomial(half, [weight]) for half in context.cancel(expr.xreplace(marks)).as_numer_denom()
    ]
    if halves[0] is None or halves[1] is None:
        return None, expr
    if not halves[0]:
        return 0, S.Zero
    top, bottom = (max(half or (), key=degree) for half in halves)
    return degree(top) - degree(bottom), context.cancel(halves[0][top] / halves[1][bottom]).xreplace(
        reverse(marks)
    )
