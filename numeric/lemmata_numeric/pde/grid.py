"""Nodes that are even near the start and spread out fast, so that the far boundary costs little."""

from math import asinh, isinf

import numpy as np

from lemmata_numeric.pde.problem import Array, Problem

REACH = 1e5  # an infinite domain ends this many scales out


def make_nodes(problem: Problem, intervals: int, *, wider: bool = False) -> Array:
    """Return z = centre + scale sinh(sinh(u)) for evenly spaced u. `wider` carries on past an open end.

    The map is smooth, so central differences keep their second order, and doubling `intervals` keeps
    every node. The centre is a finite end of the domain if one is near, since solutions bend most there.
    """
    scale = problem.scale
    near = [end for end in problem.domain if abs(end - problem.start) <= 2 * scale]
    centre = near[0] if near else problem.start
    reaches = [np.sign(end) * REACH if isinf(end) else (end - centre) / scale for end in problem.domain]
    first, last = (asinh(asinh(reach)) for reach in reaches)
    gap = (last - first) / intervals
    below, above = (2 * max(1, round(0.1 / gap)) * (wider and isinf(end)) for end in problem.domain)
    nodes = centre + scale * np.sinh(np.sinh(first + gap * np.arange(-below, intervals + above + 1)))
    for index, end in zip((0, -1), problem.domain, strict=True):
        if not isinf(end):
            nodes[index] = end
    return nodes


def interpolate(nodes: Array, values: Array, at: float) -> Array:
    """Return each row of `values` at a point, by the cubic through the four nearest nodes."""
    first = int(np.clip(np.searchsorted(nodes, at) - 2, 0, len(nodes) - 4))
    near = nodes[first : first + 4]
    weights = [np.prod((at - np.delete(near, k)) / (near[k] - np.delete(near, k))) for k in range(4)]
    return values[:, first : first + 4] @ np.array(weights)
