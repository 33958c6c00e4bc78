"""A bound on an integrand over a disc of the complex plane, centred on the real axis.

Each node's values stay within a radius of its value at the centre. The radius is infinite or NaN
where the node may not be analytic on the disc.
"""

import math

from lemmata_numeric.kernels.graphs.bounds import Bounds
from lemmata_numeric.kernels.graphs.library import applied, code_of, through_others
from lemmata_numeric.kernels.graphs.node import TRUTHS, Node, constant, equal, larger, node, select

_RANGE = 700


class Discs:
    """`bounds` gives the values at the centre, and `variable` ranges over a disc of this radius."""

    def __init__(self, bounds: Bounds, variable: Node, radius: Node) -> None:
        self.bounds = bounds
        self.known: dict[Node, Node | None] = {variable: radius}

    def greatest(self, part: Node) -> Node:
        return self.bounds(part).size + self.reach(part)

    def reach(self, part: Node) -> Node:
        """Return the radius about the computed centre, rounding included."""
        error, radius = self.bounds(part).error, self.radius(part)
        rounding = constant(0) if error is None else error * self.bounds.unit
        return rounding if radius is None else radius + rounding

    def radius(self, part: Node) -> Node | None:
        """Return None for a node that does not depend on the variable."""
        if part not in self.known:
            varies = any(self.radius(used) is not None for used in part.inputs)
            self.known[part] = self.rule(part) if varies else None
        return self.known[part]

    def rule(self, part: Node) -> Node:
        if (other := through_others(part)) is not part:
            return self.radius(other) or constant(0)
        if part.op in TRUTHS:  # 0 where a condition is the same all over the disc, and otherwise infinite
            return self.steadiness(part)
        if part.op == "cases":
            condition, then, otherwise = part.inputs
            chosen = select(self.bounds(condition).value, self.reach(then), self.reach(otherwise))
            return chosen + (self.radius(condition) or 0)
        value = self.bounds(part).size
        (a, r), *rest = ((self.bounds(used).value, self.reach(used)) for used in part.inputs)
        b, s = rest[0] if rest else (a, r)
        match part.op:
            case "neg" | "given":
                return r
            case "add" | "sub":
                return r + s
            case "mul":
                return r * (abs(b) + s) + s * abs(a)
            case "div":
                return _only(s < abs(b), (r + value * s) / (abs(b) - s))
            case "abs":
                return _only(r < abs(a), r)
            case "min" | "max":
                return _only(r + s < abs(a - b), select(equal(self.bounds(part).value, a), r, s))
            case "best":
                return select((s < r) | ~equal(r, r), s, r)
            case "sqrt":
                return _only(r < a, r / value)
            case "log" | "log1p":
                room = (a if part.op == "log" else a + 1) - r
                return _only(room > 0, r / room)
            case "pow":
                spread = r / (a - r)
                spread = spread * (abs(b) + s) + s * abs(node("log", a))
                return _only(r < a, value * _grown(constant(0), spread))
            case "exp" | "expm1":
                return _grown(a, r)
            case "phi":  # phi is an average of e^(tz) over t in [0, 1]
                return value * _grown(constant(0), r)
            case "atan2":  # half the difference of the logarithms of b ± ia
                room = larger(abs(a), b) - (r + s)
                return _only(room > 0, (r + s) / room)
            case op if disc := code_of(op).disc:
                room, radius = applied(disc, a, r, rule=_without_overflow)
                return _only(room > 0, radius)
        return constant(math.inf)

    def steadiness(self, condition: Node) -> Node:
        if condition.op in ("and", "or", "not"):
            return sum((self.radius(used) or constant(0) for used in condition.inputs), constant(0))
        a, b = condition.inputs
        return _only(
            self.reach(a) + self.reach(b) < abs(self.bounds(a).value - self.bounds(b).value), constant(0)
        )


def _only(analytic: Node, radius: Node) -> Node:
    return select(analytic, radius, math.inf)


def _exp(x: Node) -> Node:
    return select(x < _RANGE, node("exp", larger(x, -_RANGE)), math.inf)


def _without_overflow(part: Node) -> Node:
    return _exp(*part.inputs) if part.op == "exp" else part


def _grown(centre: Node, radius: Node) -> Node:
    """Bound e^c (e^r - 1)."""
    return _exp(centre + radius) * select(radius < 1, radius, 1)
