"""Backward recursions in discrete time, solved as sums of geometric terms and checked by substitution."""

from collections.abc import Mapping

from sympy import Add, Dummy, Expr, Mul, S, Symbol

from lemmata_symbolic.models.coefficients import solve_linear_system
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.monomials import monomials, written
from lemmata_symbolic.models.odes.systems import Solution, blocks


def solve_recursions(
    steps: Mapping[Symbol, Expr], ends: Mapping[Symbol, Expr], time: Symbol, horizon: Expr, context: Context
) -> Solution:
    """Solve y(k + 1) = steps[y] with y(0) = ends[y], where k is the number of steps to the horizon.

    It covers linear steps, and ratios of linear ones, as a Riccati recursion is. The rest is left out.
    """
    solver, to_go = _Solver(context), horizon - time
    values: dict[Symbol, Expr] = {}
    for y, *others in blocks(steps):
        step = context.cancel(steps[y].xreplace(values))
        if others or step.has(*steps.keys() - {y}) or step.has(time):
            continue
        value = solver.solve(step, y, ends[y])
        if value is not None and solver.meets(value, step.xreplace({y: value}), ends[y]):
            values[y] = value
    short = {y: solver.short(value) for y, value in values.items()}
    powers = {mark: context.compact(ratio) ** to_go for mark, ratio in solver.ratios.items()}
    excluded = [each for each in context.excluded(short.values()) if not each.has(solver.k, *powers)]
    return Solution(
        {y: value.xreplace(powers | {solver.k: to_go}) for y, value in short.items()},
        tuple(solver.squares),
        excluded=tuple(excluded),
    )


class _Solver:
    """Each of `ratios` is a symbol that stands for the k-th power of its ratio."""

    def __init__(self, context: Context) -> None:
        self.context, self.k = context, Dummy("k", real=True)
        self.ratios: dict[Symbol, Expr] = {}
        self.squares: list[Expr] = []

    def power(self, ratio: Expr) -> Expr:
        if self.context.is_zero(ratio - 1):
            return S.One
        known = next((mark for mark, each in self.ratios.items() if self.context.is_zero(each - ratio)), None)
        mark = known or Dummy("g", real=True)
        self.ratios.setdefault(mark, ratio)
        return mark

    def later(self, expr: Expr) -> Expr:
        return expr.xreplace(
            {self.k: self.k + 1} | {mark: mark * ratio for mark, ratio in self.ratios.items()}
        )

    def first(self, expr: Expr) -> Expr:
        return expr.xreplace({self.k: S.Zero} | dict.fromkeys(self.ratios, S.One))

    def meets(self, value: Expr, step: Expr, end: Expr) -> bool:
        gaps = (self.later(value) - step, self.first(value) - end)
        return all(not gap.has(S.NaN, S.ComplexInfinity) and self.context.is_zero(gap) for gap in gaps)

    def short(self, value: Expr) -> Expr:
        """Give each product of geometric terms one ratio."""
        context = self.context
        terms = monomials(value, [*self.ratios], context)
        if not all(base in self.ratios for key in terms for base, _ in key):
            return context.compact(value)
        ratios = {key: context.cancel(written(key).xreplace(self.ratios)) for key in terms}
        return Add(*(context.compact(weight) * self.power(ratios[key]) for key, weight in terms.items()))

    def solve(self, step: Expr, y: Symbol, end: Expr) -> Expr | None:
        context = self.context
        if context.is_zero(step.xreplace({y: end}) - end) and not step.has(self.k, *self.ratios):
            return end
        rate = context.cancel(step.diff(y))
        if not rate.has(y, self.k, *self.ratios):
            return None if rate == 0 else self._linear(rate, context.cancel(step - rate * y), end)
        halves = [context.polynomial(half, [y]) for half in step.as_numer_denom()]
        if step.has(self.k, *self.ratios) or any(each is None or each.keys() - {S.One, y} for each in halves):
            return None
        (a, b), (c, d) = ([(half or {}).get(key, S.Zero) for key in (y, S.One)] for half in halves)
        square = context.cancel((a - d) ** 2 + 4 * b * c)
        root = context.root(square)
        self.squares += [square] * root.has(S.Half)
        fixed = S.Zero if b == 0 else (a - d + root) / (2 * c)
        scale = context.cancel(a - c * fixed)
        inverse = self._linear(context.cancel((c * fixed + d) / scale), c / scale, 1 / (end - fixed))
        return None if inverse is None else fixed + 1 / inverse

    def _linear(self, rate: Expr, forcing: Expr, end: Expr) -> Expr | None:
        """A forcing kⁿρᵏ gives ρᵏ times a polynomial of that degree, or of one more if ρ is the rate."""
        context, k, particular = self.context, self.k, S.Zero
        for key, weight in monomials(forcing, [k, *self.ratios], context).items():
            powers = dict(key)
            degree = powers.pop(k, S.Zero)
            if not (
                degree.is_Integer
                and degree >= 0
                and all(b in self.ratios and e.is_Integer for b, e in powers.items())
            ):
                return None
            ratio = Mul(*(ratio ** powers[base] for base, ratio in self.ratios.items() if base in powers))
            lowest = int(context.is_zero(ratio - rate))
            weights = [Dummy("c", real=True) for _ in range(degree + 1)]
            trial = Add(*(each * k ** (n + lowest) for n, each in enumerate(weights)))
            gap = ratio * trial.xreplace({k: k + 1}) - rate * trial - weight * k**degree
            found, _ = solve_linear_system([*monomials(gap, [k], context).values()], weights, context)
            particular += trial.xreplace(found) * written(tuple(powers.items()))
        return particular + context.cancel(end - self.first(particular)) * self.power(rate)
