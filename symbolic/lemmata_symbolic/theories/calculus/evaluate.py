"""Replace derivatives, integrals, sums and limits by closed forms that were checked."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import sympy
from sympy import Derivative, Dummy, Expr, Integral, Limit, Product, Subs, Sum, Symbol, oo
from sympy.core.function import AppliedUndef

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.steps import Step
from lemmata_symbolic.latex.printer.latex import write
from lemmata_symbolic.theories.calculus.claims import implied
from lemmata_symbolic.theories.calculus.derivatives import differentiate
from lemmata_symbolic.theories.calculus.expansion import Undefined
from lemmata_symbolic.theories.calculus.facts import Diverges, Facts, whole
from lemmata_symbolic.theories.calculus.integrals import integrate
from lemmata_symbolic.theories.calculus.limits import common, near, sequential, settled
from lemmata_symbolic.theories.calculus.opaque import normal_integral
from lemmata_symbolic.theories.calculus.pieces import between
from lemmata_symbolic.theories.calculus.sums import MOST_WRITTEN_OUT, defined, summation

__all__ = ["Diverges", "Evaluated", "evaluate", "unresolved"]

_OPERATORS = (Derivative, Subs, Integral, Sum, Product, Limit)
_SEQUENCE_INDICES = frozenset("ijkmnNMT")
_METHODS = {
    Integral: "Integrate, checking each antiderivative and its continuity",
    Sum: "Sum in closed form",
    Limit: "Take the limit from an asymptotic series with a vanishing remainder",
}


@dataclass(frozen=True)
class Evaluated:
    """`expr` equals the input wherever none of `excluded` is zero. `obstacles` say why a part is left."""

    expr: Expr
    excluded: tuple[Expr, ...] = ()
    steps: tuple[Step, ...] = ()
    obstacles: tuple[str, ...] = ()


def unresolved(expr: Expr) -> bool:
    """Whether an integral, a sum, a product or a limit is left."""
    return bool(expr.has(Integral, Sum, Product, Limit))


@lru_cache(maxsize=1024)
def evaluate(expr: Expr, domain: Domain) -> Evaluated:
    """Evaluate what can be proved, and leave the rest. The result is ±∞ as a whole, or is finite.

    Raises `Diverges` on a proof that a part does not exist.
    """
    if not expr.has(*_OPERATORS):
        return Evaluated(expr)
    try:
        facts = Facts(domain).also(*implied(expr, domain))
    except OutOfReach as error:
        return Evaluated(expr, obstacles=(str(error),))
    walk = _Walk()
    value = walk(expr, facts)
    excluded, obstacles = tuple(dict.fromkeys(facts.excluded)), tuple(dict.fromkeys(walk.obstacles))
    return Evaluated(value, excluded, tuple(dict.fromkeys(walk.steps)), obstacles)


class _Walk:
    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.obstacles: list[str] = []
        self.depth = 0

    def __call__(self, expr: Expr, facts: Facts) -> Expr:
        if not expr.has(*_OPERATORS):
            return expr
        if isinstance(expr, _OPERATORS):
            return self.operator(expr, facts)
        if isinstance(expr, sympy.Piecewise):
            return sympy.Piecewise(*((self.bound(value, facts), when) for value, when in expr.args))
        args = [self(arg, facts) for arg in expr.args]
        infinite = [k for k, arg in enumerate(args) if arg in (oo, -oo)]
        if not infinite:
            return expr.func(*args)
        if len(infinite) == 1 and (expr.is_Add or expr.is_Mul):
            rest = expr.func(*(arg for arg in args if arg not in (oo, -oo)))
            if not unresolved(rest) and (sign := 1 if expr.is_Add else facts.strict_sign(rest)):
                return sign * args[infinite[0]]
        self.obstacles.append("a part of the expression is infinite")
        return expr

    def operator(self, node: Expr, facts: Facts) -> Expr:
        attempt = facts.apart()
        rule = next(rule for kind, rule in _RULES.items() if isinstance(node, kind))
        try:
            value = defined(rule(self, node, attempt))
        except OutOfReach as error:
            self.obstacles.append(str(error))
            return node
        facts.excluded += attempt.excluded
        if type(node) in _METHODS and not unresolved(value):
            value = value if value in (oo, -oo) else facts.tidy(value)
            if not self.depth:
                self.steps.append(Step(_METHODS[type(node)], f"{write(node)} = {write(value)}"))
        return value

    def bound(self, body: Expr, inside: Facts, x: Symbol | None = None) -> Expr:
        """Evaluate under an operator, where nothing that depends on its variable may be excluded."""
        self.depth += 1
        attempt = inside.apart()
        try:
            value = self(body, attempt)
        except Diverges:
            return body
        finally:
            self.depth -= 1
        if value in (oo, -oo) or (x is not None and any(gauge.has(x) for gauge in attempt.excluded)):
            return body
        inside.excluded += attempt.excluded
        return value

    def derivative(self, node: Expr, facts: Facts) -> Expr:
        if isinstance(node.expr, AppliedUndef) and all(arg.is_Symbol for arg in node.expr.args):
            return node.doit()
        if not all(x.is_Symbol and count.is_Integer for x, count in node.variable_count):
            raise OutOfReach("the order or the variable of a derivative is not plain")
        # A derivative looks at neighbouring points, so what pins its variable does not hold there.
        pinning = (sympy.Eq, sympy.Contains)
        kept = [c for c in facts.domain.conditions if not (isinstance(c, pinning) and c.has(*node.variables))]
        if len(kept) < len(facts.domain.conditions):
            facts = Facts(Domain.of(kept), facts.excluded)
        value = self.bound(node.expr, facts)
        for x in node.variables:
            value = differentiate(value, x, facts)
        return self.bound(value, facts) if value.has(Integral, Sum) and not value.has(node) else value

    def substitution(self, node: Expr, facts: Facts) -> Expr:
        body, variables, point = node.args
        if isinstance(body, Derivative) and isinstance(body.expr, AppliedUndef):
            return node.doit()
        fresh = {x: Dummy(x.name, real=True) for x in variables}
        attempt, at = facts.apart(), dict(zip(fresh.values(), point, strict=True))
        value = self.bound(body.xreplace(fresh), attempt)
        for gauge in attempt.excluded:
            facts.require_nonzero(gauge.subs(at))
        return value.subs(at)

    def opened(self, node: Expr, facts: Facts) -> tuple[Expr, Symbol, Expr, Expr]:
        """Return the body, with a new variable that the domain does not know, and the limits."""
        *inner, outer = node.limits
        if len(outer) != 3:
            raise OutOfReach("an indefinite integral is determined only up to a constant")
        if not node.function.is_commutative:
            raise OutOfReach("the terms are matrices")
        x = Dummy(outer[0].name, real=True)
        body = node.func(node.function, *inner) if inner else node.function
        return body.xreplace({outer[0]: x}), x, self(outer[1], facts), self(outer[2], facts)

    def integral(self, node: Expr, facts: Facts) -> Expr:
        body, x, low, high = self.opened(node, facts)
        order = (
            "+" if low is -oo or high is oo else "-" if low is oo or high is -oo else facts.sign(high - low)
        )
        ends = (low, high) if order in ("+", "0+") else (high, low) if order in ("-", "0-") else (-oo, oo)
        body = self.bound(body, between(x, *ends, facts), x)
        attempt = facts.apart()
        try:
            value = integrate(body, x, low, high, attempt)
        except OutOfReach as error:
            self.obstacles.append(str(error))
            return normal_integral(body, x, low, high)
        facts.excluded += attempt.excluded
        return value

    def sum(self, node: Expr, facts: Facts) -> Expr:
        body, k, low, high = self.opened(node, facts)
        if (
            (count := high - low + 1).is_Integer
            and 0 <= count <= MOST_WRITTEN_OUT
            and facts.domain.is_integer(low)
        ):
            terms = [defined(body.subs(k, low + j)) for j in range(count)]
            return self.bound(sympy.Add(*terms) if isinstance(node, Sum) else sympy.Mul(*terms), facts)
        if isinstance(node, Product):
            raise OutOfReach(f"a product is evaluated only up to {MOST_WRITTEN_OUT} factors")
        ends = [*([] if low.is_infinite else [k >= low]), *([] if high.is_infinite else [k <= high])]
        return summation(self.bound(body, facts.also(whole(k), *ends), k), k, low, high, facts)

    def limit(self, node: Expr, facts: Facts) -> Expr:
        body, name, point = node.args[:3]
        side = str(node.args[3])
        x, point = Dummy(name.name, real=True), self(point, facts)
        body = body.xreplace({name: x})
        if point.is_infinite:
            sides = "-" if point is oo else "+"
        elif side == "+-":
            sides = {"+": "+", "0+": "+", "-": "-", "0-": "-"}.get(facts.sign(name - point) or "", "-+")
        else:
            sides = side
        sequence = name in facts.domain.integers or (point is oo and name.name in _SEQUENCE_INDICES)
        values = []
        for one in sides:
            with suppress(Undefined):
                values.append(self.one_sided(body, x, point, one, facts, sequential if sequence else settled))
        if not values:
            raise OutOfReach("the expression is not real near the point")
        return common(values, facts)

    def one_sided(
        self, body: Expr, x: Symbol, point: Expr, side: str, facts: Facts, take: Callable[..., Expr]
    ) -> Expr:
        if body.has(*_OPERATORS):
            nearby = Facts(facts.domain).also(*_eventually(body, x, point, side))
            body = self.bound(body, nearby)
            for gauge in nearby.excluded:  # it must have no zero near the point
                near(gauge, x, point, side, facts, lambda series, algebra: algebra.leading(series))
        return take(body, x, point, side, facts)


def _eventually(body: Expr, x: Symbol, point: Expr, side: str) -> list[sympy.Basic]:
    """Return conditions on `x` that hold once it is close enough to the point."""
    if not point.is_infinite:
        step = sympy.Rational(1, 1000)
        return [x > point, x < point + step] if side == "+" else [x < point, x > point - step]
    ends = [end for node in body.atoms(Integral, Sum) for limits in node.limits for end in limits[1:]]
    fixed = [end for end in ends if end.free_symbols <= body.free_symbols - {x} and not end.is_infinite]
    beyond = [x > end if point is oo else x < end for end in (sympy.sign(point), *sorted(fixed, key=str))]
    return [*beyond, *(c for c in implied(body) if c == whole(x))]


_RULES: dict[type, Callable[[_Walk, Expr, Facts], Expr]] = {
    Derivative: _Walk.derivative,
    Subs: _Walk.substitution,
    Integral: _Walk.integral,
    Sum: _Walk.sum,
    Product: _Walk.sum,
    Limit: _Walk.limit,
}
