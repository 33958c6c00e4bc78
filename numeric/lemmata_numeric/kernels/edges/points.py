"""Find a formula's edges, by moving one argument at a time away from an ordinary point."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, islice

import numpy as np

from lemmata_numeric.errors import InputError
from lemmata_numeric.kernels.arrays import Doubles
from lemmata_numeric.kernels.conditions import Conditions
from lemmata_numeric.kernels.formula import Point
from lemmata_numeric.kernels.graphs.interpreter import in_numpy
from lemmata_numeric.kernels.graphs.node import (
    BINDERS,
    TRUTHS,
    Node,
    argument,
    binders_in,
    constant,
    in_order,
    rebuilt,
)
from lemmata_numeric.kernels.graphs.numbers import in_doubles
from lemmata_numeric.kernels.graphs.translation import lower
from lemmata_numeric.kernels.samples import bounds, sample

ORDINARY, DENOMINATOR, CANCELLATION = "ordinary", "zero of a denominator", "cancellation"
END, OVERFLOW, BOUNDARY = "end of the domain", "overflow", "boundary of a case"

NEAR = (1e-12, 1e-6)
MOST_OF_A_KIND = 3
_SIZES = np.concatenate([10 ** np.arange(-3, 6, 0.125), 10.0 ** np.arange(10, 301, 10)])
_GRID = np.concatenate([-_SIZES[::-1], _SIZES])


@dataclass(frozen=True)
class Site:
    """A point, as its changes to the ordinary one."""

    kind: str
    changes: tuple[tuple[int, float], ...] = ()

    def point(self, ordinary: Point) -> Point:
        return tuple(dict(self.changes).get(place, x) for place, x in enumerate(ordinary))


class Survey:
    """The sites at which a formula's denominators vanish, its sums cancel or its parts overflow."""

    def __init__(self, program: Node, conditions: Conditions) -> None:
        self.conditions = conditions
        self.has_integrals = bool(binders_in(program))
        self.program = in_doubles(_flattened(program, conditions))
        self.parts = [part for part in in_order(self.program) if part.op not in ("const", *TRUTHS)]
        self.denominators = [part.inputs[1] for part in self.parts if part.op == "div"]
        self.denominators += [part.inputs[0] for part in self.parts if part.op in ("log", "pow")]
        self.sums = [part for part in self.parts if part.op in ("add", "sub")]
        comparisons = [
            part for part in in_order(self.program) if part.op in ("lt", "le", "equal", "min", "max")
        ]
        self.boundaries = [part.inputs[0] - part.inputs[1] for part in comparisons]
        self.parts += self.boundaries
        self.run = in_numpy(*self.parts)
        self.ordinary = self._ordinary()

    def exact_sites(self) -> list[Site]:
        """Return the sites that lie on an edge, and differ from the ordinary point in one argument."""
        exact = [site for place in range(len(self.ordinary)) for site in self._special(place)]
        kinds = (DENOMINATOR, self.denominators), (BOUNDARY, self.boundaries)
        return exact + [
            site for kind, parts in kinds for site in islice(self._roots(kind, parts), MOST_OF_A_KIND)
        ]

    def sites(self) -> list[Site]:
        exact = self.exact_sites()
        found = [Site(ORDINARY)]
        for site in exact:
            found += [site, *self._beside(site)]
        found += islice(self._roots(CANCELLATION, [self.program]), 1)
        together = (
            Site(
                min(a.kind, b.kind, key=[DENOMINATOR, END, BOUNDARY, CANCELLATION].index),
                a.changes + b.changes,
            )
            for a, b in combinations([site for site in exact if site.kind != CANCELLATION], 2)
            if a.changes[0][0] != b.changes[0][0]
        )
        found += islice((site for site in together if self._inside(site)), MOST_OF_A_KIND)
        found += islice(self._overflows(), MOST_OF_A_KIND)
        distinct: dict[Point, Site] = {}
        for site in filter(self._inside, found):
            distinct.setdefault(site.point(self.ordinary), site)
        return list(distinct.values())

    def _inside(self, site: Site) -> bool:
        return self.conditions.contain(site.point(self.ordinary))

    def _ordinary(self) -> Point:
        """Take the first readable point at which the formula is finite and no two arguments are equal."""
        columns = sample(self.conditions, 64, (0.1, 3.0))
        drawn = [tuple(map(float, point)) for point in zip(*columns, strict=True)] if columns else [()]
        readable = [tuple(float(f"{x:.2g}") for x in point) for point in drawn]
        inside = [point for point in readable + drawn if self.conditions.contain(point)]
        if not inside:
            raise InputError(
                "no point was found that meets the kernel's assumptions, so it has no edge table"
            )
        value = in_numpy(self.program)

        def plain(point: Point) -> bool:
            usual = len({0.0, 1.0, *point}) == len(point) + 2 and min(point, default=1) > 0
            return usual and 1e-6 < abs(value([np.float64(x) for x in point])[0]) < 1e6

        finite = (point for point in inside if np.isfinite(value([np.float64(x) for x in point])[0]))
        return next(filter(plain, inside), None) or next(finite, inside[0])

    def _along(self, place: int, values: Doubles) -> dict[Node, Doubles]:
        columns = [values if k == place else np.full(len(values), x) for k, x in enumerate(self.ordinary)]
        found = dict(zip(self.parts, self.run(columns), strict=True))
        found |= {
            used: np.float64(used.detail) for p in self.parts for used in p.inputs if used.op == "const"
        }
        return {part: np.broadcast_to(value, len(values)) for part, value in found.items()}

    def _special(self, place: int) -> Iterator[Site]:
        """Try 0, ±1, the bounds, and the value of any argument that this one is compared with."""
        own, name = argument(place), self.conditions.args[place]
        ends = [x for x in bounds(self.conditions, name) if math.isfinite(x)]
        for program in self.conditions.programs:
            if program.op in ("lt", "le") and own in program.inputs:
                ends += [self.ordinary[x.detail] for x in program.inputs if x.op == "arg" and x is not own]
        partners = [x for part in self.sums if own in part.inputs for x in part.inputs]
        earlier = [self.ordinary[x.detail] for x in partners if x.op == "arg" and x.detail < place]
        values = list(dict.fromkeys([*ends, 0.0, 1.0, -1.0, *earlier]))
        at = self._along(place, np.array(values))
        with np.errstate(all="ignore"):
            for k, value in enumerate(values):
                cancels = any(abs(at[part][k]) < 1e-13 * abs(at[part.inputs[0]][k]) for part in self.sums)
                if any(at[part][k] == 0 for part in self.denominators if part in at):
                    yield Site(DENOMINATOR, ((place, value),))
                elif value in ends or cancels:
                    yield Site(END if value in ends else CANCELLATION, ((place, value),))
                elif any(at[part][k] == 0 for part in self.boundaries):
                    yield Site(BOUNDARY, ((place, value),))

    def _beside(self, site: Site) -> Iterator[Site]:
        ((place, value),) = site.changes
        tiny = (1e-300,) if value == 0 and site.kind == DENOMINATOR and not self.has_integrals else ()
        for distance in (*tiny, *NEAR):
            sides = (
                Site(site.kind, ((place, value + sign * distance * max(abs(value), 1)),)) for sign in (1, -1)
            )
            yield from islice(filter(self._inside, sides), 1)

    def _roots(self, kind: str, parts: list[Node]) -> Iterator[Site]:
        """Close in on a change of sign, away from the values that `_special` tries."""
        for part in dict.fromkeys(parts):
            for place in sorted(used.detail for used in in_order(part) if used.op == "arg"):
                root = self._root(part, place) if part.op != "arg" else None
                if root is not None and self._inside(site := Site(kind, ((place, root),))):
                    yield site
                    break

    def _root(self, part: Node, place: int) -> float | None:
        grid = _GRID[(abs(_GRID) < 100)] * 1.01
        for _ in range(12):
            signs = np.sign(self._along(place, grid)[part])
            changes = [
                k
                for k in np.flatnonzero((signs[:-1] != 0) & (signs[:-1] * signs[1:] <= 0))
                if grid[k] * grid[k + 1] > 0
            ]
            if not changes:
                return None
            k = min(changes, key=lambda k: abs(grid[k] - self.ordinary[place]))
            grid = np.linspace(grid[k], grid[k + 1], 65)
        return float(grid[-1])

    def _overflows(self) -> Iterator[Site]:
        """Go out along each argument until a part overflows. Those that do so soonest come first."""
        found: list[Site] = []
        for place in range(len(self.ordinary)):
            grid = np.array([float(f"{x:.2g}") for x in sorted(_GRID, key=abs)])
            broken = np.any([np.isinf(value) for value in self._along(place, grid).values()], axis=0)
            sites = (Site(OVERFLOW, ((place, float(x)),)) for x in grid[broken & (abs(grid) > 1)])
            found += islice(filter(self._inside, sites), 1)
        yield from sorted(found, key=lambda site: abs(site.changes[0][1]))


def _flattened(program: Node, conditions: Conditions) -> Node:
    """Put for each integral its width times its integrand at one inner point, which has the same edges."""

    def rule(part: Node) -> Node:
        if part.op not in BINDERS:
            return part
        integral, args = part.detail[0], conditions.args
        ((variable, low, high),) = integral.limits
        if low.is_infinite or high.is_infinite:
            return constant(1)
        inner = (2 * low + 3 * high) / 5 if part.op == "integral" else high
        return lower(high - low, args) * lower(integral.function.xreplace({variable: inner}), args)

    return rebuilt(program, rule)
