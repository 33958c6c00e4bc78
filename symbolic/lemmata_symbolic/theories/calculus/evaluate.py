"""Replace derivatives, integrals, sums and limits by closed forms that were checked."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sympy
from sympy import Derivative, Dummy, Expr, Integral, Limit, Product, Subs, Sum, Symbol, oo
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.core.binders import OPERATORS, fresh, is_analytic, lost, rebuilt, substitute
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.sorts import is_counter
from lemmata_symbolic.core.steps import Step
from lemmata_symbolic.latex.printer.latex import write
from lemmata_symbolic.search.instances import OPERATORS as MOMENTS
from lemmata_symbolic.theories.calculus.claims import as_approached, implied
from lemmata_symbolic.theories.calculus.convergence import integral_converges, series_converges
from lemmata_symbolic.theories.calculus.derivatives import differentiate
from lemmata_symbolic.theories.calculus.expansion import Undefined
from lemmata_symbolic.theories.calculus.facts import Diverges, Facts, whole
from lemmata_symbolic.theories.calculus.integrals import integrate
from lemmata_symbolic.theories.calculus.limits import common, near, sequential, settled
from lemmata_symbolic.theories.calculus.opaque import normal_integral
from lemmata_symbolic.theories.calculus.pieces import between
from lemmata_symbolic.theories.calculus.sums import MOST_WRITTEN_OUT, defined, multiplied, summation

__all__ = ["Diverges", "Evaluated", "evaluate", "eventually", "unresolved"]

_METHODS = {
    Integral: "Integrate, checking each antiderivative and its continuity",
    Sum: "Sum in closed form",
    Product: "Multiply out in closed form",
    Limit: "Take the limit from an asymptotic series with a vanishing remainder",
}


@dataclass(frozen=True)
class Evaluated:
    """`expr` equals the input wherever none of `excluded` is zero. `obstacles` say why a part is left.

    `unshown` holds the parts that were not shown to exist, so that nothing may be proved from `expr`.
    `granted` holds those whose existence depends on an unknown function, and is taken as a premise.
    """

    expr: Expr
    excluded: tuple[Expr, ...] = ()
    steps: tuple[Step, ...] = ()
    obstacles: tuple[str, ...] = ()
    unshown: tuple[Expr, ...] = ()
    granted: tuple[Expr, ...] = ()


def unresolved(expr: Expr) -> bool:
    """Whether an integral, a sum, a product or a limit is left."""
    return bool(expr.has(Integral, Sum, Product, Limit))


@lru_cache(maxsize=1024)
def evaluate(expr: Expr, domain: Domain) -> Evaluated:
    """Evaluate what can be proved, and leave the rest. The result is ±∞ as a whole, or is finite.

    Raises `Diverges` on a proof that a part does not exist.
    """
    if not expr.has(*OPERATORS):
        return Evaluated(expr)
    try:
        facts = Facts(domain).also(*implied(expr, domain))
    except OutOfReach as error:
        return Evaluated(expr, obstacles=(str(error),), unshown=(expr,))
    walk = _Walk()
    value = walk(as_approached(expr, domain), facts)
    return Evaluated(
        value,
        _once(facts.excluded),
        _once(walk.steps),
        _once(walk.obstacles),
        _once(walk.unshown),
        _once(walk.granted),
    )


def _once(items: list[Any]) -> tuple[Any, ...]:
    return tuple(dict.fromkeys(items))


class _Walk:
    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.obstacles: list[str] = []
        self.unshown: list[Expr] = []
        self.granted: list[Expr] = []
        self.depth = 0

    def __call__(self, expr: Expr, facts: Facts) -> Expr:
        if not expr.has(*OPERATORS):
            return expr
        if isinstance(expr, OPERATORS):
            return self.operator(expr, facts)
        if isinstance(expr, sympy.Piecewise):
            return sympy.Piecewise(*((self.case(value, when, facts), when) for value, when in expr.args))
        args = [self(arg, facts) for arg in expr.args]
        infinite = [k for k, arg in enumerate(args) if arg in (oo, -oo)]
        if not infinite:
            return rebuilt(expr, args)
        if len(infinite) == 1 and (expr.is_Add or expr.is_Mul):
            rest = expr.func(*(arg for arg in args if arg not in (oo, -oo)))
            if not unresolved(rest) and (sign := 1 if expr.is_Add else facts.strict_sign(rest)):
                return sign * args[infinite[0]]
        self.obstacles.append("a part of the expression is infinite")
        self.unshown.append(expr)
        return expr

    def case(self, value: Expr, when: sympy.Basic, facts: Facts) -> Expr:
        try:
            return self.bound(value, facts.also(when) if when.is_Relational else facts)
        except OutOfReach:
            self.unshown.append(value)
            return value

    def operator(self, node: Expr, facts: Facts) -> Expr:
        attempt = facts.apart()
        rule = next(rule for kind, rule in _RULES.items() if isinstance(node, kind))
        try:
            value = defined(rule(self, node, attempt))
        except OutOfReach as error:
            self.obstacles.append(str(error))
            self.leave(node)
            return node
        facts.excluded += attempt.excluded
        if type(node) in _METHODS and not unresolved(value):
            value = value if value in (oo, -oo) else facts.tidy(value)
            if not self.depth:
                self.steps.append(Step(_METHODS[type(node)], f"{write(node)} = {write(value)}"))
        return value

    def leave(self, node: Expr) -> None:
        """Note an operator that stays as it is, though nothing shows that it exists."""
        (self.granted if node.has(AppliedUndef, sympy.Indexed, *MOMENTS) else self.unshown).append(node)

    def bound(self, body: Expr, inside: Facts, x: Symbol | None = None) -> Expr:
        """Evaluate under an operator, where the body must be finite, and nothing may be excluded for some x."""
        self.depth += 1
        attempt, before = inside.apart(), len(self.unshown)
        try:
            value = self(body, attempt)
        except Diverges as error:
            self.unshown.append(body)
            raise OutOfReach(str(error)) from None
        finally:
            self.depth -= 1
        if value in (oo, -oo):
            self.unshown.append(body)
        if len(self.unshown) > before:
            raise OutOfReach("an inner part is not shown to be finite")
        if x is not None and any(gauge.has(x) for gauge in attempt.excluded):
            if body.has(Derivative, Limit) or x in inside.domain.integers:
                raise OutOfReach("an inner part may have no value at some points of the range")
            return body
        inside.excluded += attempt.excluded
        return value

    def at(self, body: Expr, values: dict[Symbol, Expr], facts: Facts) -> Expr:
        """Substitute. What a zero cancels must still exist."""
        value = defined(substitute(body, values))
        for part in lost(body, values, value):
            self.bound(part, facts)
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
        at = {x: self(value, facts) for x, value in zip(variables, point, strict=True)}
        if not isinstance(body, Derivative) or not at.keys() <= set(body.variables):
            return self(self.at(body, at, facts), facts)
        before = len(self.unshown)
        try:
            return self.by_rules(body, at, facts)
        except OutOfReach:
            if len(at) > 1 or set(body.variables) != at.keys():
                raise
        del self.unshown[before:]
        return self.by_definition(body, at[variables[0]], facts)

    def by_rules(self, slope: Expr, at: dict[Symbol, Expr], facts: Facts) -> Expr:
        """Differentiate around a point, which must be none of those that this excludes."""
        own = {x: fresh(x) for x in at}
        around = [c for x, point in at.items() for c in _neighbourhood(own[x], point, facts)]
        attempt, there = facts.apart().also(*around), {own[x]: point for x, point in at.items()}
        value = self.bound(substitute(slope, own), attempt)
        if any(not is_analytic(part) for part in value.atoms(Derivative)):
            raise OutOfReach("a derivative is left")
        final = facts.apart()
        for gauge in attempt.excluded:
            final.require_nonzero(substitute(gauge, there))
        facts.excluded += final.excluded
        return defined(substitute(value, there))

    def by_definition(self, slope: Expr, point: Expr, facts: Facts) -> Expr:
        """Take the limit of the difference quotient, as at a kink."""
        ((x, order),), h = slope.variable_count, Dummy("h", real=True)
        lower = Derivative(slope.expr, (x, order - 1)) if order > 1 else slope.expr
        start = self.bound(self.at(lower, {x: point}, facts), facts)
        try:
            value = self.limit(Limit((substitute(lower, {x: point + h}) - start) / h, h, 0, "+-"), facts)
            if value.is_infinite:
                raise Diverges("the limit is infinite")
            return value
        except Diverges as error:
            raise Diverges(
                f"there is no derivative at {point}: of the difference quotient, {error}"
            ) from None

    def opened(self, node: Expr, facts: Facts) -> tuple[Expr, Symbol, Expr, Expr]:
        """Return the body, with a new variable that the domain does not know, and the limits."""
        *inner, outer = node.limits
        if not node.function.is_commutative:
            raise OutOfReach("the terms are matrices")
        if any(end.is_extended_real is False for end in outer[1:] if not unresolved(end)):
            raise OutOfReach("a limit is not a real number")
        x = fresh(outer[0])
        body = node.func(node.function, *inner) if inner else node.function
        return substitute(body, {outer[0]: x}), x, self(outer[1], facts), self(outer[2], facts)

    def integral(self, node: Expr, facts: Facts) -> Expr:
        if len(node.limits[-1]) != 3:
            self.obstacles.append("an indefinite integral is determined only up to a constant")
            return node
        body, x, low, high = self.opened(node, facts)
        order = (
            "+" if low is -oo or high is oo else "-" if low is oo or high is -oo else facts.sign(high - low)
        )
        ends = (low, high) if order in ("+", "0+") else (high, low) if order in ("-", "0-") else (-oo, oo)
        body = self.bound(body, between(x, ends[0], ends[1], facts), x)
        attempt = facts.apart()
        try:
            value = integrate(body, x, low, high, attempt)
        except OutOfReach as error:
            self.obstacles.append(str(error))
            if not integral_converges(body, x, low, high, facts):
                self.leave(node)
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
            terms = [self.bound(self.at(body, {k: low + j}, facts), facts) for j in range(count)]
            return sympy.Add(*terms) if isinstance(node, Sum) else sympy.Mul(*terms)
        ends = [*([] if low.is_infinite else [k >= low]), *([] if high.is_infinite else [k <= high])]
        body, attempt = self.bound(body, facts.also(whole(k), *ends), k), facts.apart()
        try:
            value = (multiplied if isinstance(node, Product) else summation)(body, k, low, high, attempt)
        except OutOfReach as error:
            self.obstacles.append(str(error))
            term = body - 1 if isinstance(node, Product) else body
            tails = [term.xreplace({k: sympy.sign(end) * k}) for end in (low, high) if end.is_infinite]
            if not all(series_converges(tail, k, facts) for tail in tails):
                self.leave(node)
            return node
        facts.excluded += attempt.excluded
        return value

    def limit(self, node: Expr, facts: Facts) -> Expr:
        body, name, point = node.args[:3]
        side = str(node.args[3])
        x, point = fresh(name), self(point, facts)
        body = substitute(body, {name: x})
        sides = "-" if point is oo else "+" if point.is_infinite else "-+" if side == "+-" else side
        sequence = name.is_integer or (point.is_infinite and is_counter(name.name))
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
        if body.has(*OPERATORS):
            nearby = Facts(facts.domain).also(*eventually(body, x, point, side))
            body = self.bound(body, nearby)
            for gauge in nearby.excluded:  # it must have no zero near the point
                near(gauge, x, point, side, facts, lambda series, algebra: algebra.leading(series))
        for cases in sorted(body.atoms(sympy.Piecewise), key=sympy.count_ops):
            for relation in (r for r in cases.atoms(Relational) if r.has(x)):
                sign = near(
                    relation.lhs - relation.rhs,
                    x,
                    point,
                    side,
                    facts,
                    lambda series, algebra: algebra.sign(series),
                )
                body = body.xreplace({relation: relation.func(sympy.S(sign), 0)})
        return take(body, x, point, side, facts)


def _neighbourhood(x: Symbol, point: Expr, facts: Facts) -> list[sympy.Basic]:
    if point.is_Rational:
        step = abs(point or 1) / sympy.Integer(1000)
        return [x > point - step, x < point + step]
    return [sign * x > 0] if (sign := facts.strict_sign(point)) else []


def eventually(body: sympy.Basic, x: Symbol, point: Expr, side: str) -> list[sympy.Basic]:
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
