"""One equation y′ = F(s, y) with y(0) given: linear, Bernoulli, or Riccati with constant coefficients."""

from dataclasses import dataclass

from sympy import Add, Expr, Mul, S, Symbol, cos, exp, sin, sqrt

from lemmata_symbolic.control.context import Context
from lemmata_symbolic.control.odes.exponentials import Exponentials, OutsideClass
from lemmata_symbolic.control.odes.integrals import exponential, integral
from lemmata_symbolic.control.polynomials import spread


@dataclass(frozen=True)
class Proposal:
    """A solution that is yet to be checked. It is one for as long as each of `positive` stays positive."""

    value: Expr
    positive: tuple[Expr, ...] = ()


def solve_scalar(slope: Expr, y: Symbol, s: Symbol, start: Expr, context: Context) -> Proposal | None:
    by_power = _powers_of(y, slope, context)
    if by_power is None:
        return None
    constant, rate = by_power.pop(S.Zero, S.Zero), by_power.pop(S.One, S.Zero)
    if not by_power:
        return Proposal(solve_linear(rate, constant, s, start, context))
    if len(by_power) > 1:
        return None
    ((power, weight),) = by_power.items()
    if constant == 0:
        return _bernoulli(rate, weight, power, s, start, context)
    if power == 2 and not (weight.has(s) or rate.has(s) or constant.has(s)):
        return _riccati(weight, rate, constant, s, start, context)
    return None


def solve_linear(rate: Expr, forcing: Expr, s: Symbol, start: Expr, context: Context) -> Expr:
    """Solve y′ = rate·y + forcing: term by term if the rate is constant, else by an integrating factor."""
    if not rate.has(s):
        sums = Exponentials(s, context)
        try:
            return sums.write(sums.solve(rate, sums.read(forcing), start))
        except OutsideClass:
            pass
    growth = exponential(integral(rate, s, context), context)
    return growth * (start + integral(forcing / growth, s, context))


def _powers_of(y: Symbol, slope: Expr, context: Context) -> dict[Expr, Expr] | None:
    """Write `slope` as a sum of multiples of powers of y, if it is one."""
    like: dict[Expr, list[Expr]] = {}
    for rest, weight in spread(slope, [y]).items():
        factors = [each.as_base_exp() for each in Mul.make_args(rest) if each != 1]
        if any(base != y or power.has(y) for base, power in factors):
            return None
        like.setdefault(context.cancel(Add(*(power for _, power in factors))), []).append(weight)
    return {power: Add(*weights) for power, weights in like.items() if Add(*weights) != 0}


def _bernoulli(rate: Expr, weight: Expr, power: Expr, s: Symbol, start: Expr, context: Context) -> Proposal:
    """y′ = rate·y + weight·y^power is linear in y^(1 − power)."""
    if start == 0 and context.sign(power - 1) == "+":
        return Proposal(S.Zero)
    order = context.cancel(1 - power)
    first = S.Zero if start == 0 else start**order
    inner = context.compact(solve_linear(order * rate, order * weight, s, first, context))
    return Proposal(inner ** (1 / order), (inner / first if order.is_Integer and first != 0 else inner,))


def _riccati(a: Expr, b: Expr, c: Expr, s: Symbol, start: Expr, context: Context) -> Proposal:
    """y′ = a·y² + b·y + c, through w = y − y(0), for which w′ = a·w² + g·w + f and w(0) = 0."""
    f, g = context.cancel(a * start**2 + b * start + c), context.cancel(2 * a * start + b)
    discriminant = context.cancel(b**2 - 4 * a * c)
    if f == 0:
        return Proposal(start)
    if discriminant == 0:
        return Proposal(start + 2 * f * s / (2 - g * s), (2 - g * s,))
    if context.sign(discriminant) == "-":
        w = context.cancel(sqrt(-discriminant))
        below = w * cos(w * s / 2) - g * sin(w * s / 2)
        return Proposal(start + 2 * f * sin(w * s / 2) / below, (below,))
    d = context.root(discriminant)
    below = (d - g) * (exp(d * s) - 1) + 2 * d
    # With a·f < 0, |d| > |g|: the denominator keeps the sign of d for all s ≥ 0.
    lasts = context.sign(a * f) == "-" or (context.sign(g) in ("-", "0-", "0") and d.is_Pow)
    positive = () if lasts else (below / d,)
    return Proposal(
        start + 2 * f * (exp(d * s) - 1) / below, (*positive, discriminant) if d.has(S.Half) else positive
    )
