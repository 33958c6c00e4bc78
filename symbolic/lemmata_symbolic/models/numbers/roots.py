"""The root of an implicit policy, or of a free boundary, within the region where its guards are positive."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

import numpy as np
from scipy.optimize import brentq, root

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.models.numbers.formulas import Array

_SIZES = np.geomspace(1e-8, 1e8, 321)
GRID = np.concatenate([-_SIZES[::-1], [0.0], _SIZES])
STARTS = (0.0, 0.1, -0.1, 1.0, -1.0, 3.0, -3.0, 10.0)

Gaps = Callable[..., Sequence[Any]]  # the equations' values, and then the guards'


def find_root(gaps: Gaps, names: Sequence[object], near: Array | None, tolerance: float) -> Array:
    """Go on from the last root if there is one. Otherwise there must be exactly one change of sign."""
    size = len(names)

    def values(point: Any) -> Array:
        found = np.array(np.broadcast_arrays(*gaps(*point)), dtype=float)
        return np.where((found[size:] > 0).all(axis=0), found[:size], np.nan)

    starts = [near] * (near is not None) + [*map(np.array, product(STARTS, repeat=size))] * (1 < size < 4)
    for start in starts + [np.zeros(size)] * (size > 3):
        if np.isfinite(values(start)).all():
            found = root(values, start, tol=tolerance)
            if np.isfinite(found.fun).all() and (found.success or np.abs(found.fun).max() < 1e-13):
                return np.asarray(found.x)
    brackets = _brackets(lambda z: values([z])[0]) if size == 1 else []
    if len(brackets) != 1:
        count = "several roots" if brackets else "no root that was found"
        raise OutOfReach(f"the equation for {', '.join(map(str, names))} has {count} at this point")
    low, high = brackets[0]
    return np.array(
        [brentq(lambda z: float(values([z])[0]), low, high, xtol=1e-300, rtol=max(tolerance, 1e-15))]
    )


def _brackets(function: Callable[[Any], Any]) -> list[tuple[float, float]]:
    """A root may lie closer to the edge of the region than any node, so each edge is found by bisection."""
    is_inside, edges = np.isfinite(function(GRID)), []
    for place in np.flatnonzero(is_inside[1:] != is_inside[:-1]):
        inside, outside = GRID[place : place + 2][:: 1 if is_inside[place] else -1]
        for _ in range(50):
            middle = (inside + outside) / 2
            inside, outside = (middle, outside) if np.isfinite(function(middle)) else (inside, middle)
        edges.append(inside)
    nodes = np.unique([*GRID, *edges])
    values = function(nodes)
    nodes, values = nodes[values != 0], values[values != 0]
    return [(nodes[k], nodes[k + 1]) for k in np.flatnonzero(np.sign(values[1:]) * np.sign(values[:-1]) < 0)]
