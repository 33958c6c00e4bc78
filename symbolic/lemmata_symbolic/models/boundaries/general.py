"""The general solution of a stationary backward equation with constant coefficients, or of Euler's kind."""

from collections.abc import Iterator

from sympy import Add, Dummy, Expr, S, exp, log, sqrt

from lemmata_symbolic.core.errors import ControlError
from lemmata_symbolic.models.coefficients import solve_linear_system
from lemmata_symbolic.models.groups import Namer
from lemmata_symbolic.models.monomials import monomials, written
from lemmata_symbolic.models.problem import Problem
from lemmata_symbolic.models.region import Region
from lemmata_symbolic.models.unknowns import applied
from lemmata_symbolic.notation import symbol


class General:
    """`particular`, plus multiples of base^p for the two roots p of `characteristic`.

    `base` is eˣ, or x less a constant. `roots[1]` is the greater root, and `roots[-1]` the lesser, by name where
    that is shorter. Each is put into the equation before it is used.
    """

    def __init__(self, problem: Problem, region: Region, namer: Namer) -> None:
        self.problem, self.region, (self.x,) = problem, region, problem.sde.states
        self.p, self.names = Dummy("p", real=True), dict[Expr, Expr]()
        self.base, self.characteristic = self._kind()
        self.line = self.x if isinstance(self.base, exp) else log(self.base)
        self.roots = self._roots(namer)
        self.particular = self._particular()

    def operator(self, f: Expr) -> Expr:
        """Return generator(f) − discount·f."""
        problem = self.problem
        return self.region.plain(applied(problem.hamiltonian - problem.running, {problem.value: f}))

    def power(self, p: Expr, at: Expr | None = None) -> Expr:
        """Return base^p, over its value `at` a level if one is given."""
        if isinstance(self.base, exp):
            return exp(p * (self.x - (at or 0)))
        return (self.base / (S.One if at is None else self.base.xreplace({self.x: at}))) ** p

    def _bases(self) -> Iterator[Expr]:
        x, context = self.x, self.region.context
        variance = Add(*(each**2 for each in self.problem.sde.diffusion[x]))
        yield exp(x)
        if variance.has(x):
            base = context.cancel(2 * variance / variance.diff(x))
            if base.diff(x) == 1:
                self.region.require(base)
                yield base

    def _kind(self) -> tuple[Expr, Expr]:
        context = self.region.context
        for base in self._bases():
            shape = written(((base, self.p),))
            ratio = self.region.context.tidy(self.operator(shape) / shape)
            terms = None if ratio.has(self.x) else context.polynomial(ratio, [self.p])
            if terms and self.p**2 in terms:
                return base, Add(*(weight * key for key, weight in terms.items()))
        raise ControlError(
            f"{self.problem.equation.lhs} = 0 has no solutions that are powers or exponentials of {self.x}: a"
            " boundary is derived for a Brownian motion with drift, or a geometric one"
        )

    def _roots(self, namer: Namer) -> dict[int, Expr]:
        region = self.region
        c, b, a = (self.characteristic.coeff(self.p, n) for n in range(3))
        if c == 0:
            return self._with_zero(region.context.cancel(-b / a))
        region.require(-c)
        square = region.context.cancel(b**2 - 4 * a * c)
        plain = [
            region.context.cancel((side * region.context.root(square) - b) / (2 * a)) for side in (1, -1)
        ]
        signs = {region.context.sign(each): each for each in plain if not each.has(S.Half)}
        middle = region.context.compact(-b / (2 * a))
        spread = sqrt(middle**2 + region.context.compact(-c / a))
        roots = {}
        for side in (1, -1):
            root = signs["+" if side > 0 else "-"] if {"+", "-"} <= signs.keys() else middle + side * spread
            if not region.context.is_zero(self.characteristic.xreplace({self.p: root})):
                raise ControlError(f"{root} could not be proved to be a root of {self.characteristic}")
            if not root.is_Rational:
                name = symbol(namer(("p", "alpha", "beta") if side == 1 else ("q", "alpha", "beta")))
                self.names[name], root = root, name
                region.context = region.context.also_positive([side * name])
            roots[side] = root
        return roots

    def _with_zero(self, other: Expr) -> dict[int, Expr]:
        """With no discount one root is zero. If the other's side is not known, it is taken to be the lesser."""
        return {1: other, -1: S.Zero} if self.region.context.sign(other) == "+" else {1: S.Zero, -1: other}

    def growths(self, expr: Expr) -> set[Expr]:
        """Return the exponents of `base` in an expression."""
        return {dict(key).get(self.base, S.Zero) for key in monomials(expr, [self.x], self.region.context)}

    def outgrows(self, side: int, growth: Expr) -> None:
        """Require that base^growth is discounted faster than it grows, which puts it between the roots."""
        region = self.region
        if region.context.sign(side * growth) in ("-", "0-", "0"):
            return
        rate = region.context.compact(-self.characteristic.xreplace({self.p: growth}))
        if region.context.sign(rate) in ("-", "0-", "0"):
            raise ControlError(
                f"{self.power(growth)} grows as fast as it is discounted, so the value is infinite, or no level is best"
            )
        region.require(rate)
        region.context = region.context.also_positive([side * (self.roots[side] - growth)])

    def _particular(self) -> Expr:
        """Use undetermined coefficients, with more powers of the line where a term resonates."""
        running, x, context = self.region.plain(self.problem.running), self.x, self.region.context
        if running == 0:
            return S.Zero
        for extra in range(3):
            shapes: dict[Expr, None] = {}
            for key in monomials(running, [x], context):
                powers = dict(key)
                order = powers.pop(self.line, S.Zero)
                top = int(order) + extra if order.is_Integer and order >= 0 else -1
                shapes |= dict.fromkeys(written(tuple(powers.items())) * self.line**n for n in range(top + 1))
            weights = [Dummy("c", real=True) for _ in shapes]
            trial = Add(*(weight * shape for weight, shape in zip(weights, shapes, strict=True)))
            gaps = monomials(self.operator(trial) + running, [x], context)
            found, left = solve_linear_system([*gaps.values()], weights, context)
            free = dict.fromkeys(weights, S.Zero)
            value = trial.xreplace(
                {w: context.compact(each.xreplace(free)) for w, each in found.items()}
            ).xreplace(free)
            if not left and context.is_zero(self.operator(value) + running):
                return value
        raise ControlError(f"no particular solution was found for the running reward {self.problem.running}")
