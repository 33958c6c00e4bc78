"""Points of a kernel's domain, always the same ones, on which forms are compared.

They come by the thousand as arrays of doubles, where the symbolic engine's sampler gives a few exact ones.
"""

import math

import numpy as np
import sympy

from lemmata_numeric.kernels.arrays import Doubles
from lemmata_numeric.kernels.conditions import Conditions
from lemmata_numeric.kernels.graphs.interpreter import in_numpy
from lemmata_numeric.kernels.graphs.numbers import in_doubles
from lemmata_numeric.kernels.graphs.translation import lower

ORDINARY = (0.02, 5.0)
WIDE = (1e-6, 1e6)
_DRAWS = 32


def sample(
    conditions: Conditions, count: int, sizes: tuple[float, float] = ORDINARY, ends: bool = False
) -> list[Doubles]:
    """Return up to `count` points, as one array for each argument.

    Distances from a bound, or from 0, are log-uniform between `sizes`. With `ends`, about one
    coordinate of each point lies at its bound, at 0 or at 1, or very near.
    """
    chance, draws = np.random.default_rng(0), _DRAWS * count
    columns = []
    for name in conditions.args:
        low, high = bounds(conditions, name)
        distance = np.exp(chance.uniform(math.log(sizes[0]), math.log(sizes[1]), draws))
        if ends:
            distance *= np.where(
                chance.random(draws) * len(conditions.args) < 1, chance.choice([0, 1e-9], draws), 1
            )
        if math.isfinite(low) and math.isfinite(high):
            share = distance / (1 + distance)
            column = low + (high - low) * np.where(chance.random(draws) < 0.5, share, 1 - share)
        else:
            column = (
                low + distance if math.isfinite(low) else high - distance if math.isfinite(high) else distance
            )
        if low < 0 < high:
            column = np.where(
                chance.random(draws) < 0.75, distance * np.where(chance.random(draws) < 0.9, 1, -1), column
            )
        if ends:
            column = np.where(chance.random(draws) < 0.02, 1.0, column)
        columns.append(np.ceil(4 * column) if is_whole(conditions, name) else column)
    for condition in conditions.conditions:
        if isinstance(condition, sympy.Eq) and condition.lhs in conditions.args:
            (value,) = in_numpy(in_doubles(lower(condition.rhs, conditions.args)))(columns)
            columns[conditions.args.index(condition.lhs)] = np.broadcast_to(value, draws)
    inside = np.flatnonzero(np.broadcast_to(in_numpy(conditions.met)(columns)[0], draws))
    if len(inside) == 0 and sizes != WIDE:
        return sample(conditions, count, WIDE, ends)
    return [column[inside[:count]] for column in columns]


def is_whole(conditions: Conditions, name: sympy.Symbol) -> bool:
    return sympy.Contains(name, sympy.S.Integers, evaluate=False) in conditions.conditions


def bounds(conditions: Conditions, name: sympy.Symbol) -> tuple[float, float]:
    """Return the interval that the conditions on this argument alone give it."""
    low, high = -math.inf, math.inf
    for condition in conditions.conditions:
        if hasattr(condition, "gts"):
            if condition.gts == name and condition.lts.is_number:
                low = max(low, float(condition.lts))
            elif condition.lts == name and condition.gts.is_number:
                high = min(high, float(condition.gts))
    return low, high
