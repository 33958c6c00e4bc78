"""The Zhou–Li embedding, and the efficient frontier that it traces."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from sympy import Add, Basic, Expr, S, Symbol, sqrt

from lemmata_symbolic.algebra.polynomials import spread
from lemmata_symbolic.core.errors import ControlError
from lemmata_symbolic.models.context import Context, provided
from lemmata_symbolic.models.inputs import distinct_names, expression, unused_symbol, variable
from lemmata_symbolic.models.record import Derived, Line, equation
from lemmata_symbolic.models.trust import EMBEDDING, rely_on
from lemmata_symbolic.notation import Expectation, Variance


class Frontier(Derived):
    """The least α·Var − E is reached by the policy for the least E(X − γ)², where γ = 1/(2α) + E.

    The mean is linear in γ and the variance quadratic, so Var = least_variance + ((E − intercept)/slope)².
    `least_variance` is zero in a complete market, and the frontier is then a straight line.
    """

    def __init__(
        self, mean: Any, variance: Any, target: Symbol, weight: Symbol, assume: Iterable[Basic | str]
    ) -> None:
        self._mean, self._variance = expression(mean, "the mean"), expression(variance, "the variance")
        self._gamma, self._alpha = variable(target, "target"), variable(weight, "weight")
        parts = (self._mean, self._variance, target, weight)
        distinct_names(*parts)
        if weight == target or self._mean.has(weight) or self._variance.has(weight):
            raise ControlError(
                f"the weight {weight} must be a symbol that the mean and the variance do not hold"
            )
        self._context = context = Context().assuming(assume, parts).also_positive([weight])
        self._m = _coefficients(self._mean, target, 1, "the mean", context)
        self._v = _coefficients(self._variance, target, 2, "the variance", context)
        if context.is_zero(1 - self._m[1]):
            raise ControlError(f"the mean moves one for one with {target}, so the embedding does not fix it")
        self.trusted = rely_on(EMBEDDING)
        self.embedding = equation(target, 1 / (2 * weight) + self._mean)
        self.target = self._by_weight((1 / (2 * weight) + self._m[0]) / (1 - self._m[1]))
        if not context.is_zero((self.embedding.rhs - target).xreplace({target: self.target})):
            raise ControlError(f"{target} = {self.target} could not be proved to solve the embedding")

    def _by_weight(self, expr: Expr) -> Expr:
        terms = spread(expr, [self._alpha])
        return Add(*(self._context.compact(shape * weight) for shape, weight in terms.items()))

    @cached_property
    def mean(self) -> Expr:
        return self._by_weight(self.target - 1 / (2 * self._alpha))

    @cached_property
    def variance(self) -> Expr:
        return self._by_weight(self._variance.xreplace({self._gamma: self.target}))

    @cached_property
    def weight(self) -> Expr:
        """α in terms of γ."""
        return self._context.compact(1 / (2 * (self._gamma - self._mean)))

    @cached_property
    def _vertex(self) -> tuple[Expr, Expr, Expr]:
        """The mean and the variance where the variance is least, and the square of the slope."""
        (m0, m1), (v0, v1, v2), context = self._m, self._v, self._context
        found = m0 - m1 * v1 / (2 * v2), v0 - v1**2 / (4 * v2), m1**2 / v2
        intercept, least, square = map(context.compact, found)
        if not context.is_zero(least + (self._mean - intercept) ** 2 / square - self._variance):
            raise ControlError("the frontier could not be proved to give back the variance")
        return intercept, least, square

    @property
    def intercept(self) -> Expr:
        return self._vertex[0]

    @property
    def least_variance(self) -> Expr:
        return self._vertex[1]

    @property
    def slope(self) -> Expr:
        return sqrt(self._vertex[2])

    def variance_at(self, mean: Any) -> Expr:
        """Return the least variance at this mean."""
        return self.least_variance + (expression(mean, "the mean") - self.intercept) ** 2 / self._vertex[2]

    def mean_at(self, deviation: Any) -> Expr:
        """Return the efficient mean at this standard deviation, which is taken to be non-negative."""
        deviation = expression(deviation, "the standard deviation")
        excess = deviation if self.least_variance == 0 else sqrt(deviation**2 - self.least_variance)
        return self.intercept + self.slope * excess

    @cached_property
    def excluded(self) -> tuple[Expr, ...]:
        return self._context.excluded([self.target, self.variance, *self._vertex])

    def lines(self) -> Iterable[Line]:
        wealth = unused_symbol("XYZ", [self.embedding])
        mean, variance = Expectation(wealth), Variance(wealth)
        yield "The embedding", equation(self._gamma, 1 / (2 * self._alpha) + mean)
        yield "Under the policy for that target", equation(mean, self._mean)
        yield "Under the policy for that target", equation(variance, self._variance)
        for left, right in ((self._gamma, self.target), (mean, self.mean), (variance, self.variance)):
            yield "Solve for the target" + provided(self.excluded), equation(left, right)
        yield "The efficient frontier", equation(mean, self.mean_at(sqrt(variance)))


def _coefficients(expr: Expr, target: Symbol, degree: int, place: str, context: Context) -> list[Expr]:
    terms = context.polynomial(expr, [target])
    powers = [target**n for n in range(degree + 1)]
    if terms is None or powers[-1] not in terms or not set(terms) <= set(powers):
        raise ControlError(
            f"{place} must be a polynomial of degree {degree} in the target {target}, not {expr}"
        )
    return [terms.get(power, S.Zero) for power in powers]


def frontier(
    mean: Any, variance: Any, *, target: Symbol, weight: Symbol, assume: Iterable[Basic | str] = ()
) -> Frontier:
    """Return the frontier, from the final mean and variance under the policy for the least E(X − target)²."""
    return Frontier(mean, variance, target, weight, assume)
