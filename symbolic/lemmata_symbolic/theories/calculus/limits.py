"""Limits, read off an asymptotic series whose remainder is proved to vanish."""

from collections.abc import Callable
from typing import TypeVar

import sympy
from sympy import Expr, S, Symbol, oo

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.theories.calculus.asymptotics import ONE, Algebra, Imprecise, Series, W, constant
from lemmata_symbolic.theories.calculus.expansion import Expansion, Undefined
from lemmata_symbolic.theories.calculus.facts import Diverges, Facts

ORDERS = (2, 4, 7, 12)
Answer = TypeVar("Answer")


def limit(expr: Expr, x: Symbol, point: Expr, side: str, facts: Facts) -> Expr:
    """Return the limit from above ("+"), from below ("-") or from both sides ("+-").

    A side on which the expression is not real is left out of a two-sided limit.
    """
    if side != "+-" or point.is_infinite:
        return near(expr, x, point, side, facts, _value)
    values = []
    for one in "-+":
        try:
            values.append(near(expr, x, point, one, facts, _value))
        except Undefined:
            if one == "+" and not values:
                raise
    return common(values, facts)


def common(values: list[Expr], facts: Facts) -> Expr:
    """Return the value that the one-sided limits share."""
    below, above = values[0], values[-1]
    infinite = below.is_infinite or above.is_infinite
    if below == above or (not infinite and facts.zero(above - below)):
        return above
    if not infinite:
        facts.apart().require_nonzero(above - below)
    raise Diverges(f"the limit from below is {_text(below)} and the limit from above is {_text(above)}")


def near(
    expr: Expr, x: Symbol, point: Expr, side: str, facts: Facts, read: Callable[[Series, Algebra], Answer]
) -> Answer:
    """Expand `expr` on one side of `point`, to more and more terms, until `read` can answer."""
    for order in ORDERS:
        algebra = Algebra(facts, order)
        if point.is_infinite:
            approach = Series({W: sympy.sign(point)})
        else:
            step = Series({algebra.raised(W, -1): S.One if side == "+" else S.NegativeOne})
            approach = algebra.add(constant(point), step)
        try:
            return read(Expansion(x, approach, algebra)(expr), algebra)
        except Imprecise:
            continue
    raise OutOfReach(f"{ORDERS[-1]} terms of the asymptotic series do not settle the limit")


def _value(series: Series, algebra: Algebra) -> Expr:
    series = algebra.purged(series)
    if all(m == ONE or algebra.growth(m) == -1 for m in series.terms):
        return algebra.split(series)[1]
    # Whichever of the greatest terms leads, the limit is the same if all grow with one sign.
    tops = algebra.greatest(series.monomials)
    if any(top in series.errors for top in tops):
        raise Imprecise("the remainder may lead")
    signs = {algebra.facts.strict_sign(series.terms[top]) for top in tops}
    if len(signs) == 1 and None not in signs and any(algebra.growth(top) == 1 for top in tops):
        return signs.pop() * oo
    raise OutOfReach("the limit depends on signs that the domain leaves open")


def refute_oscillation(expr: Expr, x: Symbol, point: Expr, side: str, facts: Facts) -> None:
    """Raise `Diverges` if two sequences that approach the point give different limits.

    Where every sine and cosine has a rational multiple of one continuous, unbounded argument,
    that argument returns to each phase again and again.
    """
    waves = [wave for wave in expr.atoms(sympy.sin, sympy.cos) if wave.has(x)]
    if not waves:
        return
    waves.sort(key=sympy.default_sort_key)
    angle = waves[0].args[0]
    ratios = [facts.tidy(wave.args[0] / angle) for wave in waves]
    if angle.has(sympy.floor, sympy.ceiling) or not all(ratio.is_Rational for ratio in ratios):
        return
    if not limit(angle, x, point, side, facts).is_infinite:
        return
    values: list[Expr] = []
    for phase in (S.Zero, S.Pi / 2, S.Pi, S.Pi / 4):
        fixed = expr.xreplace({w: w.func(ratio * phase) for w, ratio in zip(waves, ratios, strict=True)})
        if not fixed.has(S.ComplexInfinity, S.NaN):
            values.append(limit(fixed, x, point, side, facts))
            try:
                common(values, facts)
            except Diverges:
                both = f"{_text(values[0])} and {_text(values[-1])}"
                raise Diverges(f"it oscillates: two sequences give the limits {both}") from None


def settled(expr: Expr, x: Symbol, point: Expr, side: str, facts: Facts) -> Expr:
    """Return a one-sided limit in a continuous variable, or show that it oscillates."""
    try:
        return limit(expr, x, point, side, facts)
    except OutOfReach:
        refute_oscillation(expr, x, point, side, facts)
        raise


def sequential(expr: Expr, n: Symbol, point: Expr, side: str, facts: Facts) -> Expr:
    """Return a limit in what may be a whole number, taking even and odd ones apart under a power of -1."""
    signs = [power for power in expr.atoms(sympy.Pow) if power.base == -1 and power.has(n)]
    if point is not oo or not signs or not all((power.exp - n).is_Integer for power in signs):
        return limit(expr, n, point, side, facts)
    values = [limit(expr.xreplace({p: p.subs(n, k) for p in signs}), n, point, side, facts) for k in (0, 1)]
    try:
        return common(values, facts)
    except Diverges:
        raise Diverges(f"even terms tend to {_text(values[0])} and odd terms to {_text(values[1])}") from None


def _text(value: Expr) -> str:
    return {oo: "+∞", -oo: "−∞"}.get(value) or str(value)
