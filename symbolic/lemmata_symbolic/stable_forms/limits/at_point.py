"""Answer a kernel's question: what does the formula tend to at this point?"""

import math
from collections.abc import Sequence

import sympy
from sympy import Dummy, Expr, Rational, S, Symbol

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.kernels.formula import Limit, Point
from lemmata_symbolic.core.budget import within_budget
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.stable_forms.limits.approach import Tending
from lemmata_symbolic.stable_forms.limits.branches import branches
from lemmata_symbolic.stable_forms.limits.edges import on_edge

MOST_CALLS = 20_000_000


def limit_at(expr: Expr, args: Sequence[Symbol], domain: Domain, point: Point) -> Limit:
    """Return the limit within the domain: a formula, an infinity, or NaN if there is none or none is found.

    An infinite coordinate x is approached as 1/x tends to 0.
    """
    if all(map(math.isfinite, point)) and (
        found := within_budget(lambda: on_edge(expr, args, point), calls=MOST_CALLS)
    ):
        return found
    exact = {name: Rational(x) for name, x in zip(args, point, strict=True) if math.isfinite(x)}
    far = {name: int(math.copysign(1, x)) for name, x in zip(args, point, strict=True) if math.isinf(x)}
    small = {name: Dummy(name.name, real=True) for name in far}
    expr = _prepared(expr).xreplace({name: far[name] / small[name] for name in far})
    kept = [condition for condition in domain.conditions if not condition.free_symbols & far.keys()]
    ends = dict.fromkeys(small.values(), S.Zero)
    tending = Tending(exact | ends, Domain().also(*kept, *(name >= 0 for name in ends)))

    def search() -> Expr:
        try:
            groups = branches(expr, tending.readings, tending.domain)
            values = [tending.common(list(map(tending, group))) for group in groups]
        except OutOfReach:
            return S.NaN
        return values[0].xreplace(ends)

    value = within_budget(search, calls=MOST_CALLS)
    given = tending.readings.given
    # Only what was found at a zero of something says anything about other points.
    if value is None or given is None or not (far or 0 in given.values()):
        return Limit(S.NaN if value is None else value, None)
    signs = tuple(
        (part.xreplace(ends), sign) for part, sign in given.items() if part.free_symbols - ends.keys()
    )
    is_plain = not any(part.has(S.NaN, S.ComplexInfinity) for part, _ in signs)
    infinite = tuple((place, x) for place, x in enumerate(point) if math.isinf(x))
    return Limit(value, signs if is_plain else None, infinite)


def _prepared(expr: Expr) -> Expr:
    """Show a tangent's poles, and take each integral's width outside, where it may cancel."""
    expr = expr.replace(sympy.tan, lambda u: sympy.sin(u) / sympy.cos(u))
    averaged = {}
    for integral in expr.atoms(sympy.Integral):
        ((variable, low, high),) = integral.limits
        if not (low.is_infinite or high.is_infinite):
            inside = integral.function.xreplace({variable: low + (high - low) * variable})
            averaged[integral] = (high - low) * sympy.Integral(inside, (variable, 0, 1))
    return expr.xreplace(averaged)
