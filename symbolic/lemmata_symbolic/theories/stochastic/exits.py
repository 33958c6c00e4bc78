"""The exit of a Brownian motion with drift from an interval. Each mean solves a boundary problem (Dynkin)."""

import sympy
from sympy import Dummy, Expr, Mul, S, exp

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.algebra.signs import sign
from lemmata_symbolic.algebra.tidy import tidy
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.theories.calculus.facts import linear
from lemmata_symbolic.theories.probability.averager import Averager
from lemmata_symbolic.theories.probability.indicators import Indicator, indicator

MOST_POWER = 3


def sides_of(gap: Expr) -> tuple[Expr, Expr] | None:
    """Return two formulas, of which one is zero just where `gap` is, and whose product has its sign."""
    if gap.is_Mul and len(gap.args) == 2 and not any(each.is_number for each in gap.args):
        return gap.args[0], gap.args[1]
    for size in gap.atoms(sympy.Abs):
        if not (rest := gap - size).has(sympy.Abs):
            return size.args[0] + rest, size.args[0] - rest
    return None


def of_exit(
    function: Expr,
    time: Expr,
    place: Expr,
    ends: tuple[Expr, Expr],
    drift: Expr,
    means: Averager,
    domain: Domain,
) -> Expr:
    """Return the mean of a function of the time and the place at which drift·t + W leaves the interval."""
    low, high = ends
    weight, moving = function.as_independent(time, as_Add=False)
    values = [_at(weight, place, end, domain) for end in ends]
    powers, others = sympy.sift(Mul.make_args(moving), lambda each: isinstance(each, exp), binary=True)
    base, count = Mul(*others).as_base_exp() if Mul(*others) != 1 else (time, S.Zero)
    line = linear(sympy.Add(*(each.exp for each in powers)), time)
    if (
        base != time
        or count not in range(MOST_POWER + 1)
        or not line
        or moving.has(place)
        or (powers and count)
    ):
        raise OutOfReach("of an exit time, only powers and the Laplace transform are covered")
    x = Dummy("x", real=True)
    if powers and sign(line[0], domain) != "-":
        raise OutOfReach("the mean of a growing exponential of an exit time may be infinite")
    if powers:
        root = tidy(sympy.sqrt(drift**2 - 2 * line[0]), domain)
        basis = exp((root - drift) * x), exp(-(root + drift) * x)
    else:
        basis = S.One, x if drift == 0 else exp(-2 * means.nonzero(drift, domain) * x)
    solution = _fitted(S.Zero, basis, x, ends, values)
    for order in range(
        1, int(count) + 1
    ):  # the generator takes the moment of one order to minus that times the last
        y, z = Dummy("y", real=True), Dummy("z", real=True)
        inner = sympy.Integral(-2 * order * solution.xreplace({x: z}) * exp(2 * drift * (z - y)), (z, 0, y))
        particular = means.closed(sympy.Integral(inner, (y, 0, x)), domain)
        solution = _fitted(particular, basis, x, (low, high), [S.Zero, S.Zero])
    return exp(line[1]) * solution.subs(x, 0)


def _at(weight: Expr, place: Expr, end: Expr, domain: Domain) -> Expr:
    return weight.xreplace({place: end}).replace(
        lambda e: isinstance(e, Indicator), lambda e: indicator(e.func, e.args[0], domain)
    )


def _fitted(
    particular: Expr, basis: tuple[Expr, Expr], x: sympy.Symbol, ends: tuple[Expr, Expr], values: list[Expr]
) -> Expr:
    """Add the combination of two solutions that gives these values at the ends."""
    (a, b), (c, d) = ([each.subs(x, end) for each in basis] for end in ends)
    p, q = (value - particular.subs(x, end) for value, end in zip(values, ends, strict=True))
    return particular + ((p * d - b * q) * basis[0] + (a * q - p * c) * basis[1]) / (a * d - b * c)
