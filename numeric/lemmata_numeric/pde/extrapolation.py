"""The limit of a first-order scheme, and its error, from four grids that each halve the last."""

from collections.abc import Sequence

SAFETY = 3.0  # a term such as h^1.5, from a point where the diffusion vanishes, can hide in the others
ROUNDING = 1e-7  # relative: what the tolerances of policy iteration and of the searches leave


def extrapolate(values: Sequence[float], size: float) -> tuple[float, float]:
    """Return Richardson's limit, which removes terms in h and h^2, and an estimate of its error.

    The error is the larger of a multiple of the limit's change from the coarser three grids, and its
    distance from Aitken's limit, which takes the order from the data and so exposes a slower scheme.
    Where the changes do not shrink, the finest value stands and they count as its error.
    """
    a, b, c, d = values[-4:]
    if (c - b) * (d - c) <= 0 or abs(c - b) < 1.2 * abs(d - c):
        return d, 2 * (abs(d - c) + abs(c - b)) + ROUNDING * size
    limit, coarser = (8 * d - 6 * c + b) / 3, (8 * c - 6 * b + a) / 3
    aitken = d + (d - c) ** 2 / (2 * c - b - d)
    return limit, max(SAFETY * abs(limit - coarser), abs(limit - aitken)) + ROUNDING * size
