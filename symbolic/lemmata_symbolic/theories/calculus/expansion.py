"""The asymptotic series of an expression, built from its leaves up."""

from collections.abc import Callable
from functools import cache, reduce
from typing import Any

import sympy
from sympy import Dummy, Expr, Rational, S, Symbol, exp, factorial, log, pi

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.functions.record import Function
from lemmata_numeric.functions.table import BY_HEAD, derivative, record_of, rewritten
from lemmata_symbolic.core.sorts import is_counter
from lemmata_symbolic.theories.calculus.asymptotics import (
    ONE,
    Algebra,
    Imprecise,
    Series,
    as_basis,
    as_monomial,
    constant,
)

_BOUNDED = Series({}, (ONE,))
_U = Dummy("u", real=True)


class Undefined(OutOfReach):
    """The expression is not real on this side of the point."""


class Expansion:
    """Series of expressions in `x`, given the series of `x` itself."""

    def __init__(self, x: Symbol, series: Series, algebra: Algebra) -> None:
        self.x = x
        self.algebra = algebra
        self.facts = algebra.facts
        self.orders = range(algebra.order)
        self.known: dict[Expr, Series] = {x: series}

    def __call__(self, expr: Expr) -> Series:
        if expr not in self.known:
            self.known[expr] = self.expand(expr)
        return self.known[expr]

    def expand(self, expr: Expr) -> Series:
        if self.x not in expr.free_symbols:
            return constant(expr)
        if expr.is_Add:
            return self.algebra.add(*map(self, expr.args))
        if expr.is_Mul:
            return reduce(self.algebra.times, map(self, expr.args))
        if expr.is_Pow:
            if expr.exp.has(self.x):
                may_be_whole = expr.exp.is_integer or self(expr.exp).terms.keys() <= {ONE}
                if may_be_whole and expr.base.has(self.x) and self.algebra.sign(self(expr.base)) < 0:
                    raise OutOfReach("a negative base has an exponent that may be whole")
                return self.exponential(expr.base, self(expr.exp))
            return self.power(self(expr.base), expr.exp)
        if isinstance(expr, sympy.Max | sympy.Min):
            wanted = 1 if isinstance(expr, sympy.Max) else -1
            return self(reduce(lambda a, b: a if self.algebra.sign(self(a - b)) == wanted else b, expr.args))
        if (basic := rewritten(expr)) is not None:
            return self(basic)
        if expr.func in _RULES:
            return _RULES[expr.func](self, self(expr.args[0]))
        if (record := record_of(expr)) and record.derivative:
            return self.function(record, self(expr.args[0]))
        raise OutOfReach(f"{expr.func.__name__} has no asymptotic series")

    def positive(self, value: Expr) -> None:
        sign = self.facts.sign(value)
        if sign == "-":
            raise Undefined("a root or a logarithm of a negative number")
        if sign not in ("+", "0+"):  # a leading coefficient is not zero
            raise OutOfReach(f"the sign of {value} is not known")

    def power(self, base: Series, exponent: Expr) -> Series:
        if exponent.is_Integer and 0 < exponent <= 6:
            return reduce(self.algebra.times, [base] * int(exponent))
        value, monomial, small = self.algebra.leading(base)
        binomials = [sympy.Mul(*(exponent - j for j in range(k))) / factorial(k) for k in self.orders]
        rest = self.algebra.compose(binomials, small)
        return self.algebra.scaled(
            rest, self.raised(value, exponent), self.algebra.raised(monomial, exponent)
        )

    def raised(self, value: Expr, exponent: Expr) -> Expr:
        """A negative number has whole powers and odd roots, so a limit may not leave that side out."""
        domain, fixed = self.facts.domain, exponent.xreplace(self.facts.domain.solved)
        if domain.is_integer(fixed):
            return value**exponent
        if self.facts.strict_sign(value) == -1:
            if fixed.is_Rational and fixed.q % 2:
                return S.NegativeOne**fixed.p * (-value) ** exponent
            pinning = sympy.Tuple(*(c for c in domain.conditions if isinstance(c, sympy.Eq | sympy.Contains)))
            if any(pinning.has(name) or is_counter(name.name) for name in fixed.free_symbols):
                return value**exponent
        self.positive(value)
        return value**exponent

    def exponential(self, base: Expr, exponent: Series) -> Series:
        if base.has(self.x) or self.facts.strict_sign(base) == 1:
            return self.exp(self.algebra.times(exponent, self.log(self(base))))
        if base.is_number and self.facts.strict_sign(base) == -1:
            return self.algebra.times(_BOUNDED, self.exponential(-base, exponent))
        if (
            self.facts.below_one(base)
            and self.algebra.infinite(exponent)
            and self.algebra.sign(exponent) == 1
        ):
            _, monomial, _ = self.algebra.leading(exponent)
            return Series({}, (((as_basis(monomial), -self.rate()),),))
        raise OutOfReach(f"the sign of {base} is not known")

    def rate(self) -> Symbol:
        """Return some positive constant, of which nothing else is known."""
        rate = Dummy("rate", real=True)
        self.facts = self.algebra.facts = self.facts.also(rate > 0)
        return rate

    def exp(self, argument: Series) -> Series:
        try:
            large, value, small = self.algebra.split(argument)
        except Imprecise:
            if not (self.algebra.infinite(argument) and self.algebra.sign(argument) == -1):
                raise
            value, monomial, _ = self.algebra.leading(argument)
            return Series({}, (self.algebra.monomial([(as_basis(monomial), value / 2)]),))
        monomial = self.algebra.monomial((as_basis(m), c) for m, c in large.terms.items())
        rest = self.algebra.compose([1 / factorial(k) for k in self.orders], small)
        return self.algebra.scaled(rest, exp(value), monomial)

    def log(self, argument: Series) -> Series:
        value, monomial, small = self.algebra.leading(argument)
        self.positive(value)
        large = Series({as_monomial(basis): power for basis, power in monomial})
        coefficients = [Rational((-1) ** (k + 1), k) if k else log(value) for k in self.orders]
        return self.algebra.add(large, self.algebra.compose(coefficients, small))

    def function(self, record: Function, argument: Series) -> Series:
        """Expand by what the table knows: that it is bounded, its series far out, or its derivatives."""
        algebra = self.algebra
        may_grow = record.period and any(
            algebra.growth(m) not in (0, -1) for m in algebra.purged(argument).terms
        )
        if may_grow and record.is_bounded:
            return _BOUNDED
        if not (record.tail and algebra.infinite(argument)):
            return self.taylor(record, argument)
        coefficients = [record.tail.coefficient(k) for k in self.orders]
        rest = algebra.compose(coefficients, self.power(argument, S(-2)))
        scale = Expansion(_U, argument, algebra)(record.tail.scale(_U))
        return algebra.add(constant(algebra.sign(argument) * record.bounds[1]), algebra.times(rest, scale))

    def taylor(self, record: Function, argument: Series) -> Series:
        """Expand about a finite limit at which the function is analytic."""
        large, value, small = self.algebra.split(argument)
        if large.terms:
            raise OutOfReach("no term of the argument is proved to lead")
        for kind, gauge in record.breaks(value):
            if self.facts.strict_sign(gauge) not in ((1,) if kind == "edge" else (1, -1)):
                raise OutOfReach(f"{record.head.__name__} may not be analytic there")
        coefficients = [_derivative(record, k).subs(_U, value) / factorial(k) for k in self.orders]
        return self.algebra.compose(coefficients, small)

    def asin(self, argument: Series) -> Series:
        square = self.algebra.scaled(self.algebra.times(argument, argument), -1)
        tangent = self.algebra.times(argument, self.power(self.algebra.add(constant(1), square), -S.Half))
        return self.function(BY_HEAD[sympy.atan], tangent)

    def gamma(self, z: Series) -> Series:
        """Far out, Stirling's series (DLMF 5.11.1). At a positive point, Lipschitz continuity."""
        algebra = self.algebra
        if not algebra.infinite(z):
            large, value, small = algebra.split(z)
            if large.terms or self.facts.strict_sign(value) != 1:
                raise OutOfReach("the gamma function may have a pole there")
            return algebra.compose([sympy.gamma(value)], small)
        if algebra.sign(z) != 1:
            raise OutOfReach("the gamma function has poles all along the negative half-line")
        coefficients = [sympy.bernoulli(k + 1) / (k * (k + 1)) if k else log(2 * pi) / 2 for k in self.orders]
        main = algebra.times(algebra.add(z, constant(-S.Half)), self.log(z))
        rest = algebra.compose(coefficients, self.power(z, S.NegativeOne))
        return self.exp(algebra.add(main, algebra.scaled(z, -1), rest))

    def abs(self, argument: Series) -> Series:
        if not argument.terms:
            return argument
        value, _, _ = self.algebra.leading(argument)
        return self.algebra.scaled(argument, self.facts.strict_sign(value) or sympy.Abs(value) / value)

    def rounded(self, argument: Series) -> Series:
        return self.algebra.add(argument, _BOUNDED)


@cache
def _derivative(record: Function, order: int) -> Expr:
    return derivative(_derivative(record, order - 1), _U) if order else record.head(_U)


# The functions that make the scale of the series, or that have a series where they are not analytic.
_RULES: dict[Any, Callable[[Expansion, Series], Series]] = {
    sympy.exp: Expansion.exp,
    sympy.log: Expansion.log,
    sympy.asin: Expansion.asin,
    sympy.gamma: Expansion.gamma,
    sympy.Abs: Expansion.abs,
    sympy.sign: lambda self, argument: constant(self.algebra.sign(argument)),
    sympy.floor: Expansion.rounded,
    sympy.ceiling: Expansion.rounded,
}
