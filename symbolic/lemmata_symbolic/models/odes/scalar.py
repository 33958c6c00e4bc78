"""One equation y′ = F(s, y) with y(0) given: linear, Bernoulli, or Riccati with constant coefficients."""

from dataclasses import dataclass, field

from sympy import Add, Expr, Mul, S, Symbol, exp

from lemmata_symbolic.algebra.polynomials import spread
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.odes.exponentials import Exponentials, OutsideClass
from lemmata_symbolic.models.odes.integrals import exponential, integral
from lemmata_symbolic.models.odes.riccati import solve_riccati


@dataclass
class Progress:
    """What is known of the unknowns solved so far. None of it is checked yet."""

    values: dict[Symbol, Expr] = field(default_factory=dict)
    primitives: dict[Expr, Expr] = field(default_factory=dict)  # of Riccati solutions and their squares
    roots: dict[Symbol, Expr] = field(default_factory=dict)  # symbol -> its square
    positive: list[Expr] = field(default_factory=list)  # what must stay positive
    lasting: list[Expr] = field(default_factory=list)  # what is known to


def solve_scalar(
    slope: Expr, y: Symbol, s: Symbol, start: Expr, known: Progress, context: Context
) -> Expr | None:
    """Propose y. `slope` may hold the unknowns that are `known`; what is learnt on the way is added there."""
    by_power = _powers_of(y, slope, context)
    if by_power is None:
        return None
    constant, rate = by_power.pop(S.Zero, S.Zero), by_power.pop(S.One, S.Zero)
    if not by_power:
        return _linear(rate, constant, s, start, known, context)
    if len(by_power) > 1:
        return None
    ((power, weight),) = by_power.items()
    a, b, c = (context.cancel(each.xreplace(known.values)) for each in (weight, rate, constant))
    if power == 2 and not any(each.has(s) for each in (a, b, c)):
        found = solve_riccati(a, b, c, s, start, context)
        known.primitives |= dict(zip((y, y**2), found.primitives, strict=True))
        known.roots |= found.roots
        known.positive += found.roots.values()
        (known.lasting if found.lasts else known.positive).append(found.below)
        return found.value
    return _bernoulli(rate, weight, power, s, start, known, context) if c == 0 else None


def _linear(rate: Expr, forcing: Expr, s: Symbol, start: Expr, known: Progress, context: Context) -> Expr:
    """Solve y′ = rate·y + forcing: term by term if the rate is constant, else by an integrating factor."""
    plain_rate, plain_forcing = rate.xreplace(known.values), forcing.xreplace(known.values)
    if not plain_rate.has(s) and not plain_forcing.has(s) and not context.is_zero(plain_rate):
        short = context.compact(plain_rate)
        level = context.compact(-plain_forcing / short)
        return level + (start - level) * exp(short * s)
    if not plain_rate.has(s):
        sums = Exponentials(s, context)
        try:
            return sums.write(sums.solve(plain_rate, sums.read(plain_forcing), start))
        except OutsideClass:
            pass
    if start == 0 and context.is_zero(plain_forcing):
        return S.Zero
    growth = exponential(_integral(rate, s, known, context), context)
    return growth * (start + _integral(forcing / growth, s, known, context))


def _integral(integrand: Expr, s: Symbol, known: Progress, context: Context) -> Expr:
    done, rest = [], []
    for shape, weight in spread(integrand, [y for y in known.primitives if y.is_Symbol]).items():
        weight = weight.xreplace(known.values)
        if shape in known.primitives and not weight.has(s):
            done.append(weight * known.primitives[shape])
        else:
            rest.append(weight * shape.xreplace(known.values))
    return Add(*done) + integral(Add(*rest), s, context)


def _powers_of(y: Symbol, slope: Expr, context: Context) -> dict[Expr, Expr] | None:
    """Write `slope` as a sum of multiples of powers of y, if it is one."""
    like: dict[Expr, list[Expr]] = {}
    for rest, weight in spread(slope, [y]).items():
        factors = [each.as_base_exp() for each in Mul.make_args(rest) if each != 1]
        if any(base != y or power.has(y) for base, power in factors):
            return None
        like.setdefault(context.cancel(Add(*(power for _, power in factors))), []).append(weight)
    return {power: Add(*weights) for power, weights in like.items() if Add(*weights) != 0}


def _bernoulli(
    rate: Expr, weight: Expr, power: Expr, s: Symbol, start: Expr, known: Progress, context: Context
) -> Expr:
    """y′ = rate·y + weight·y^power is linear in y^(1 − power)."""
    if start == 0 and context.sign(power - 1) == "+":
        return S.Zero
    order = context.cancel(1 - power)
    if order.is_Integer and start != 0:  # relative to the start, which may be negative
        ratio = context.compact(
            _linear(order * rate, order * weight / start**order, s, S.One, known, context)
        )
        known.positive.append(ratio)
        return start * ratio ** (1 / order)
    first = S.Zero if start == 0 else start**order
    inner = context.compact(_linear(order * rate, order * weight, s, first, known, context))
    known.positive.append(inner)
    return inner ** (1 / order)
