"""Formulas with means over shocks in them, as NumPy functions."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sympy import Basic, Dummy, Expr, S, Symbol, Tuple

from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_numeric.evaluation.vectorised import vectorise
from lemmata_symbolic.core.laws import distribution_of
from lemmata_symbolic.models.shocks import Shocks
from lemmata_symbolic.notation import Expectation

Array = NDArray[np.float64]

STEPS = np.arange(-4.0, 4.0, 1 / 512)  # of a double-exponential rule, fine enough for a narrow density
MOST_COUNTS = 170  # the last whole number whose factorial is a float


def nodes_of(shocks: Shocks, y: Symbol) -> tuple[Array, Array]:
    """Return the values of a shock whose parameters are numbers, and their chances: its law, or a rule for it."""
    if y in shocks.tables:
        values, chances = np.array(shocks.tables[y], dtype=float).T
    elif y in shocks.laws:
        law = distribution_of(shocks.laws[y])
        values, widths = _rule(float(law.low), float(law.high), law.is_discrete)
        with np.errstate(all="ignore"):
            chances = np.nan_to_num(widths * vectorise([law.density(y)], [y])(values)[0], posinf=0)
    else:
        raise InputError(f"a number for this needs the law of {y}, and only some moments of it are given")
    if abs(chances.sum() - 1) > 1e-10:
        raise OutOfReach(f"the chances of {y} add up to {chances.sum():.10g}, and not to 1")
    kept = chances > 1e-40
    return values[kept], chances[kept]


def _rule(low: float, high: float, is_discrete: bool) -> tuple[Array, Array]:
    if is_discrete:
        counts = np.arange(low, min(high, MOST_COUNTS) + 1)
        return counts, np.ones_like(counts)
    inner, slope = np.pi / 2 * np.sinh(STEPS), np.pi / 2 * np.cosh(STEPS) * (STEPS[1] - STEPS[0])
    if np.isinf(low):
        return np.sinh(inner), np.cosh(inner) * slope
    if np.isinf(high):
        return low + np.exp(inner), np.exp(inner) * slope
    return low + (high - low) / (1 + np.exp(-2 * inner)), (high - low) * slope / (2 * np.cosh(inner) ** 2)


def compiled(exprs: Sequence[Expr], variables: Sequence[Expr], shocks: Shocks) -> Callable[..., list[Any]]:
    """Return a function of `variables`, which may be unknown functions. Where it has no real value, it is NaN."""
    names = [Dummy(real=True) for _ in variables]
    whole = _with_floats(Tuple(*exprs).xreplace(dict(zip(variables, names, strict=True))))
    means = {each: Dummy(real=True) for each in sorted(whole.atoms(Expectation), key=str)}
    inner = [_mean(each.args[0], names, shocks) for each in means]
    outer = vectorise([*whole.xreplace(means)], [*names, *means.values()])

    def function(*values: Any) -> list[Any]:
        arrays = [np.asarray(each, dtype=float) for each in values]
        with np.errstate(all="ignore"):
            return outer(*arrays, *(mean(arrays) for mean in inner))

    return function


def _with_floats(expr: Basic) -> Basic:
    """Round each constant that is no small fraction: exact parameters give whole numbers that NumPy cannot hold."""
    if isinstance(expr, Expr) and expr.is_number and expr.is_finite and not expr.has(Expectation):
        return expr if expr.is_Rational and abs(expr.p) < 2**53 > expr.q else expr.evalf(17)
    args = tuple(map(_with_floats, expr.args))
    return expr if args == expr.args else expr.func(*args)


def _mean(expr: Expr, names: Sequence[Symbol], shocks: Shocks) -> Callable[[Sequence[Array]], Any]:
    held = [y for y in shocks.names if expr.has(y)]
    if len(held) != 1:
        raise OutOfReach(f"the mean of {expr} is over several shocks at once, and has no rule")
    values, chances = nodes_of(shocks, held[0])
    used = [place for place, name in enumerate(names) if expr.has(name)]
    function = vectorise([expr + S.Zero], [*(names[place] for place in used), *held])
    return lambda arrays: function(*(arrays[place][..., None] for place in used), values)[0] @ chances
