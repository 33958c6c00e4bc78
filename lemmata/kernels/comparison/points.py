"""Where a function is tried: all over the domain, and on and beside its edges. Always the same points."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from lemmata_numeric.errors import InputError
from lemmata_numeric.kernels.conditions import Conditions
from lemmata_numeric.kernels.edges.points import Survey
from lemmata_numeric.kernels.graphs.node import Node
from lemmata_numeric.kernels.samples import ORDINARY, WIDE, bounds, is_whole, sample

# Arguments are 0 or of a size within this many decades of 1. A whole one may be the length of a loop.
DECADES, LARGEST_WHOLE = 18, 2000
_MOST_SURVEYS = 6


def wildness(points: np.ndarray) -> np.ndarray:
    """Return how many decades from 1 the furthest argument is, of those that are not 0."""
    return abs(np.log10(np.where(points == 0, 1, abs(points)))).max(axis=-1, initial=0)


def is_round(point: np.ndarray) -> bool:
    """Whether six digits write every argument exactly."""
    return all(x == float(f"{x:.6g}") for x in point)


class Points:
    """Each method returns rows of arguments that lie in the domain. `effort` scales their number."""

    def __init__(
        self, conditions: Conditions, programs: Sequence[Node], effort: float, decades: float, seed: int = 0
    ) -> None:
        self.conditions, self.effort, self.decades = conditions, effort, decades
        self.chance = np.random.default_rng(seed)
        self.whole = [is_whole(conditions, name) for name in conditions.args]
        self.ordinary = self._sampled(600, ORDINARY)
        if not len(self.ordinary):
            raise InputError("no point was found that meets the assumptions")
        self.sites = self.inside(np.array(list(self._sites(programs)) or self.ordinary[:0]))
        ends = ([x for x in bounds(conditions, name) if np.isfinite(x)] for name in conditions.args)
        self.special = [[0, 1, -1, *own] for own in ends]

    def contain(self, points: np.ndarray) -> np.ndarray:
        good = np.isfinite(points).all(axis=1) & (abs(points[:, self.whole]) <= LARGEST_WHOLE).all(axis=1)
        for test in self.conditions.tests:
            good &= test(list(points.T))[0]
        return good

    def rounded(self, points: np.ndarray) -> np.ndarray:
        return np.where(self.whole, np.round(points), points) + 0.0

    def inside(self, points: np.ndarray) -> np.ndarray:
        points = self.rounded(points)
        return points[self.contain(points) & (wildness(points) <= self.decades)]

    def others(self) -> np.ndarray:
        """Return the points that are not ordinary."""
        spread = [self._sampled(500, sizes) for sizes in ((1e-3, 1e3), (0.5, 200), WIDE, (1e-14, 1e14))]
        starts = np.concatenate([self.ordinary, spread[1]])
        beside = self._drawn(self.sites, 300) if len(self.sites) else self.sites
        moved = [self.moved(self._drawn(starts, 1200), moves) for moves in (1, 2, 3)]
        return np.concatenate([self.sites, self.nudged(beside), *spread, *moved])

    def moved(self, points: np.ndarray, moves: int) -> np.ndarray:
        """Send arguments far out, or close to a special value or to another argument, or onto one."""
        chance, (count, arity), rows = self.chance, points.shape, np.arange(len(points))
        for move in range(moves if arity else 0):
            own, other = chance.integers(arity, size=(2, count))
            kind, side = chance.integers(4, size=count), chance.choice([1, 1, -1], count)
            special = np.array([chance.choice(self.special[place]) for place in own])
            centre = np.where((kind == 0) | (own == other), special, side * points[rows, other])
            # Two exact edges at once may take the kernel long, since it must derive a limit there.
            gap = np.where(
                chance.random(count) < (0.15 if move == 0 else 0.01), 0, 10 ** chance.uniform(-17, -1, count)
            )
            near = centre + chance.choice([1, -1], count) * gap * np.where(centre == 0, 1, abs(centre))
            far = side * 10 ** (chance.uniform(-1, 1, count) * chance.choice([3.2, self.decades], count))
            changed = points.copy()
            changed[rows, own] = np.where(kind < 2, near, far)
            changed = self.rounded(changed)
            points = np.where(self.contain(changed)[:, None], changed, points)
        return self.inside(points)

    def nudged(self, points: np.ndarray) -> np.ndarray:
        """Move some arguments of each point, by a little or by a lot."""
        steps = 10 ** self.chance.uniform(-15, 0.5, (len(points), 1)) * self.chance.normal(size=points.shape)
        steps *= self.chance.random(points.shape) < 0.6
        return self.inside(np.where(points == 0, steps, points * np.exp(steps)))

    def around(self, points: np.ndarray) -> np.ndarray:
        """Return new points in the neighbourhood of these."""
        drawn = self._drawn(points, 200)
        scaled = drawn * np.exp(
            self.chance.normal(size=drawn.shape) * self.chance.choice([0, 0.3, 2], drawn.shape)
        )
        return np.concatenate([self.nudged(drawn), self.inside(scaled), self.moved(drawn, 1)])

    def _drawn(self, points: np.ndarray, count: int) -> np.ndarray:
        return points[self.chance.integers(len(points), size=max(4, int(count * self.effort)))]

    def _sampled(self, count: int, sizes: tuple[float, float]) -> np.ndarray:
        columns = sample(self.conditions, max(12, int(count * self.effort)), sizes)
        return self.inside(np.array(columns).T if columns else np.empty((1, 0)))

    def _sites(self, programs: Sequence[Node]) -> Iterator[list[float]]:
        for program in programs[:_MOST_SURVEYS] if self.whole else ():
            with suppress(InputError):
                survey = Survey(program, self.conditions)
                for point in (site.point(survey.ordinary) for site in survey.sites()):
                    yield from (list(point), [float(f"{x:.6g}") for x in point])
