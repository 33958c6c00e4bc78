"""The running maximum and the first passage of a Brownian motion with drift, by reflection and Girsanov's theorem."""

from collections.abc import Set

import sympy
from sympy import Dummy, Expr, Mul, S, exp, oo, pi, sqrt

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.algebra.signs import sign
from lemmata_symbolic.algebra.tidy import tidy
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.laws import Distribution, distribution_of, law
from lemmata_symbolic.notation import FirstPassage, MaxOver, closed
from lemmata_symbolic.theories.calculus.facts import linear
from lemmata_symbolic.theories.probability.averager import Averager
from lemmata_symbolic.theories.probability.densities import against
from lemmata_symbolic.theories.probability.indicators import Above, AtLeast, Finite, indicator
from lemmata_symbolic.theories.probability.terms import pulled_apart, split
from lemmata_symbolic.theories.stochastic import exits


def of_passage(product: Expr, node: Expr, active: Set[str], means: Averager, domain: Domain) -> Expr:
    """Return the mean of a function of one running maximum or one first passage."""
    x = Dummy("x", real=True)
    if isinstance(node, FirstPassage) and (sides := exits.sides_of(node.args[0])):
        return _of_exit(product, node, sides, active, means, domain)
    function = product.xreplace({node: x})
    if means.space.sources(function) & active:
        raise OutOfReach("a maximum or a first passage is covered only apart from the rest of its path")
    start, drift, scale = _line(node, means, domain)
    if isinstance(node, MaxOver):
        if node.args[2] != 0 or sign(time := closed(node.args[3]), domain) != "+":
            raise OutOfReach("a running maximum is covered from time 0 to a later one")
        return _of_maximum(function.xreplace({x: start + scale * x}), x, drift / scale, time, means, domain)
    side = {"-": 1, "+": -1}.get(sign(start, domain) or "")
    if side is None or (side == -1 and node.args[2]):
        raise OutOfReach("it is not known on which side of its level the path starts")
    return _of_time(function, x, -side * start / scale, side * drift / scale, means, domain)


def _of_exit(
    product: Expr, node: Expr, sides: tuple[Expr, Expr], active: Set[str], means: Averager, domain: Domain
) -> Expr:
    """Both formulas must be one path less a level, and the path must start between the levels."""
    (a, b, c), (d, e, f) = (_line(node.func(side, *node.args[1:]), means, domain) for side in sides)
    time, place = Dummy("t", real=True), Dummy("y", real=True)
    (noise,) = means.space.leaves(sides[0], means.space.sources(sides[0]))
    slopes = [side.diff(noise) for side in sides]
    starts = [sign(a, domain), sign(d, domain)]
    if tidy(b / c - e / f, domain) != 0 or slopes[0] != slopes[1] or set(starts) != {"+", "-"}:
        raise OutOfReach("it is not known that the path starts between two fixed levels")
    if slopes[0].has(noise) or (node.args[0].has(sympy.Abs) and starts[0] != "-"):
        raise OutOfReach("it is not known that the path starts between two fixed levels")
    stopped = {noise.func(node): (place - b / c * time) * c / slopes[0]}
    function = product.xreplace(stopped).xreplace({node: time})
    if means.space.sources(function) & active:
        raise OutOfReach("an exit is covered only apart from the rest of its path")
    ends = (-a / c, -d / f) if starts[0] == "+" else (-d / f, -a / c)
    terms = split(function, lambda part: part.has(time, place), domain).items()
    return sympy.Add(
        *(w * exits.of_exit(shape, time, place, ends, b / c, means, domain) for shape, w in terms)
    )


def _line(node: Expr, means: Averager, domain: Domain) -> tuple[Expr, Expr, Expr]:
    """Return a, b and c > 0, if the path is a + bt ± cW."""
    space, (path, time), w = means.space, node.args[:2], Dummy("w", real=True)
    if isinstance(node, FirstPassage):  # only its sign matters
        sides = (indicator(Above, path, domain), indicator(Above, -path, domain))
        path = sides[0].args[0] if isinstance(sides[0], Above) else path
    leaves = space.leaves(path, space.sources(path))
    if (
        len(leaves) == 1
        and space.is_brownian(leaves[0].name)
        and leaves[0].args == (time,)
        and space.starts[leaves[0].name] == 0
    ):
        outer = linear(pulled_apart(path, lambda part: part.has(time), domain).xreplace({leaves[0]: w}), w)
        inner = linear(outer[1], time) if outer and not outer[0].has(time) else None
        if outer and inner:
            return inner[1], inner[0], tidy(abs(means.nonzero(outer[0], domain)), domain)
    raise OutOfReach(
        "only the maximum and the first passage of a Brownian motion with constant drift are covered"
    )


def _below(level: Expr, drift: Expr, time: Expr, means: Averager, domain: Domain) -> Expr:
    """P(max ≤ level), for a positive level: the reflected density, weighted by Girsanov's exponential."""
    w = Dummy("w", real=True)
    bells = (
        exp(-((w - centre) ** 2) / (2 * time) + drift * w - drift**2 * time / 2) for centre in (0, 2 * level)
    )
    parts = [
        means.closed(sympy.Integral(bell / sqrt(2 * pi * time), (w, -oo, level)), domain) for bell in bells
    ]
    return parts[0] - parts[1]


def _threshold(function: Expr, x: Expr, domain: Domain) -> tuple[int, Expr] | None:
    """Return the side and the level, if the function is the indicator of x above or below a positive level."""
    line = linear(function.args[0], x) if isinstance(function, Above | AtLeast) else None
    side = {"+": 1, "-": -1}.get(sign(line[0], domain) or "") if line else None
    if not (line and side) or sign(level := tidy(-line[1] / line[0], domain), domain) != "+":
        return None
    return side, level


def _of_maximum(function: Expr, x: Expr, drift: Expr, time: Expr, means: Averager, domain: Domain) -> Expr:
    if time is oo:  # the limit of the law up to a time
        if sign(drift, domain) != "-":
            raise OutOfReach("the maximum over all time may be infinite")
        return against(function, x, distribution_of(law("exponential", -2 * drift)), means, domain)
    if found := _threshold(function, x, domain):
        share = _below(found[1], drift, time, means, domain)
        return 1 - share if found[0] == 1 else share
    m = Dummy("m", real=True)
    density = tidy(_below(m, drift, time, means, domain.also(m > 0)).diff(m), domain.also(m > 0))
    return against(function, x, Distribution(lambda at: density.subs(m, at), S.Zero, oo), means, domain)


def _of_time(function: Expr, x: Expr, level: Expr, drift: Expr, means: Averager, domain: Domain) -> Expr:
    """The passage comes after a time just when the maximum until then is below the level."""
    if found := _threshold(function, x, domain):
        share = _below(level, drift, found[1], means, domain)
        return share if found[0] == 1 else 1 - share
    factors = Mul.make_args(function)
    lines = (linear(each.exp, x) for each in factors if isinstance(each, exp))
    dies = Finite(x) in factors or (
        len(factors) == 1 and any(line and sign(line[0], domain) == "-" for line in lines)
    )
    if not dies and sign(drift, domain) not in ("+", "0+", "0"):
        raise OutOfReach("the level may never be reached")

    def density(t: Expr) -> Expr:
        return (
            level
            / sqrt(2 * pi)
            / t ** S("3/2")
            * exp(-(level**2) / (2 * t) + level * drift - drift**2 * t / 2)
        )

    return against(function.xreplace({Finite(x): S.One}), x, Distribution(density, S.Zero, oo), means, domain)
