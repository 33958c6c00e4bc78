"""Systems of first-order ODEs, solved block by block and checked before they are returned."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from sympy import Abs, Add, Dummy, Expr, Function, Integral, Matrix, Mul, Pow, Symbol, sqrt
from sympy.utilities.iterables import strongly_connected_components

from lemmata_symbolic.algebra.tidy import size
from lemmata_symbolic.core.binders import diff
from lemmata_symbolic.core.errors import ControlError
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.inputs import unused_symbol
from lemmata_symbolic.models.odes.coupled import solve_coupled
from lemmata_symbolic.models.odes.matrix_riccati import solve_matrix_riccati
from lemmata_symbolic.models.odes.scalar import Progress, solve_scalar
from lemmata_symbolic.models.unknowns import marks_for, reverse, value_at


@dataclass(frozen=True)
class Solution:
    """Closed forms. They hold where none of `excluded` is zero, while each of `positive` stays positive.

    Each of `lasting` is known to stay positive.
    """

    values: Mapping[Any, Expr]
    positive: tuple[Expr, ...] = ()
    lasting: tuple[Expr, ...] = ()
    excluded: tuple[Expr, ...] = ()
    roots: Mapping[Any, Expr] = field(default_factory=dict)  # the square roots that they hold by name

    def joined(self, other: "Solution", values: Mapping[Expr, Expr]) -> "Solution":
        """Return `values`, under the conditions of both."""
        excluded = tuple(dict.fromkeys(self.excluded + other.excluded))
        return Solution(
            values,
            self.positive + other.positive,
            self.lasting + other.lasting,
            excluded,
            {**self.roots, **other.roots},
        )

    def with_conditions(self, change: Callable[[Expr], Expr]) -> "Solution":
        positive, lasting, excluded = (
            tuple(map(change, each)) for each in (self.positive, self.lasting, self.excluded)
        )
        return Solution(self.values, positive, lasting, excluded, self.roots)


def solve_odes(
    slopes: Mapping[Expr, Expr],
    boundary: Mapping[Expr, Expr],
    time: Symbol,
    at: Expr,
    context: Context,
    *,
    backward: bool = False,
    compact: bool = True,
    partly: bool = False,
    layout: Matrix | None = None,
    name: Callable[[], Symbol] | None = None,
) -> Solution:
    """Solve y′(time) = slopes[y] with y(at) = boundary[y], for applied functions y.

    The methods work in s, the distance from the boundary, so that e^(−r(T−t)) stays whole.
    Without `compact`, a linear solution is left as one term for each exponential. With `partly`, an
    unknown is left out if it has no closed form, or is only an integral of others. `layout` says how the
    unknowns of a matrix Riccati equation stand in its matrix. With `name`, a root keeps a name of its own.
    """
    s, direction = Dummy("s"), -1 if backward else 1
    marks = {y: Dummy(str(y.func)) for y in slopes}
    unknowns = {mark: y for y, mark in marks.items()}
    in_s = {
        marks[y]: direction * value_at(slope.xreplace(marks), time, at + direction * s)
        for y, slope in slopes.items()
    }
    start = {marks[y]: boundary[y] for y in slopes}
    known = Progress()
    for block in blocks(in_s):
        own = {y: in_s[y].xreplace(known.values) for y in block}
        if any(each.has(*in_s.keys() - block) for each in own.values()):
            continue
        if len(block) > 1:
            proposed = solve_coupled(own, s, start, context)
            if proposed is None and layout is not None:
                proposed, below = solve_matrix_riccati(own, layout.xreplace(marks), s, start, context) or (
                    None,
                    None,
                )
                known.positive += [] if below is None else [below]
        else:
            value = solve_scalar(in_s[block[0]], block[0], s, start[block[0]], known, context)
            proposed = None if value is None else {block[0]: value}
            is_integral = not in_s[block[0]].has(*block) and in_s[block[0]].has(*in_s)
            proposed = (
                None if partly and is_integral and value is not None and value.has(Integral) else proposed
            )
        if proposed is None and partly:
            continue
        if proposed is None:
            shown = "; ".join(f"{unknowns[y].func}' = {slopes[unknowns[y]]}" for y in block)
            raise ControlError(
                f"no closed form for {shown}. The solver covers linear and Bernoulli equations, Riccati "
                "equations with constant coefficients, and constant linear systems whose eigenvalues need "
                "only square roots"
            )
        known.values |= proposed

    def in_time(expr: Expr) -> Expr:
        restored = _restore(expr, s, time, at, direction)
        if compact and name and (restored.has(*known.roots) or expr in known.roots.values()):
            return min(restored, context.compact(restored), key=size)
        return context.compact(restored) if compact else restored

    values = {y: in_time(known.values[mark]) for y, mark in marks.items() if mark in known.values}
    positive, lasting = (
        [in_time(each) for each in dict.fromkeys(group)] for group in (known.positive, known.lasting)
    )
    region = context.also_positive([*positive, *lasting])
    check_odes(values, slopes, boundary, time, at, region, known.roots)
    covered = {
        side * f for f in context.excluded(1 / each for each in (*positive, *lasting)) for side in (1, -1)
    }
    excluded = [
        f for f in context.excluded(values.values()) if not (f.has(time) and (f in covered or f.is_Pow))
    ]
    roots = {
        mark: sqrt(min(square, context.compact(square), key=size)) for mark, square in known.roots.items()
    }
    roots = {mark: context.compact(root) if root.has(Abs) else root for mark, root in roots.items()}
    names = {mark: name() for mark in roots} if name else {}
    meanings, roots = {names[mark]: roots[mark] for mark in names}, names or roots
    closed = {y: value.xreplace(roots) for y, value in values.items()}
    solution = Solution(closed, tuple(positive), tuple(lasting), tuple(excluded), meanings)
    return solution.with_conditions(lambda each: each.xreplace(roots))


def check_odes(
    values: Mapping[Expr, Expr],
    slopes: Mapping[Expr, Expr],
    boundary: Mapping[Expr, Expr],
    time: Symbol,
    at: Expr,
    context: Context,
    roots: Mapping[Symbol, Expr],
) -> None:
    """Raise unless `values` are proved to meet the equations and the boundary values."""
    for y, value in values.items():
        if not _vanishes(diff(value, time) - slopes[y].xreplace(values), roots, context):
            raise ControlError(f"{y} = {value} could not be proved to solve {y.func}' = {slopes[y]}")
        if not _vanishes(_with_short_bases(value_at(value, time, at), context) - boundary[y], roots, context):
            raise ControlError(f"{y} = {value} could not be proved to equal {boundary[y]} at {time} = {at}")


def _vanishes(expr: Expr, roots: Mapping[Symbol, Expr], context: Context) -> bool:
    """Prove `expr` zero, where each symbol of `roots` is a square root, by finding a factor that is.

    The long base of a real power, which is positive, is a symbol of its own while the powers cancel.
    """
    powers = [each for each in expr.atoms(Pow) if _has_long_base(each)]
    if not roots and not powers:
        return context.is_zero(expr)
    bases = {each.base: Dummy("p", positive=True) for each in powers}
    whole = {each: each.exp // 1 if each.exp.is_Rational else 0 for each in powers}
    short = expr.xreplace(
        {each: each.base**n * bases[each.base] ** (each.exp - n) for each, n in whole.items()}
    )
    for factor in Mul.make_args(context.cancel(context.tidy(short))):
        base, power = factor.as_base_exp()
        base = base.xreplace(reverse(bases))
        if roots:
            opaque = base.xreplace(marks_for(base.atoms(Function, Integral)))
            terms = context.polynomial(opaque, list(roots))
            if terms is not None:
                base = Add(*(weight * _reduce(monomial, roots) for monomial, weight in terms.items()))
        if power.is_positive and context.is_zero(base):
            return True
    return not roots and context.is_zero(expr)


def _has_long_base(power: Pow) -> bool:
    return (
        not power.exp.is_Integer
        and (power.base.is_Add or power.base.is_Mul)
        and power.base.has(Function, Integral)
    )


def _reduce(monomial: Expr, roots: Mapping[Symbol, Expr]) -> Expr:
    powers = monomial.as_powers_dict()
    return Mul(
        *(square ** (powers.get(d, 0) // 2) * d ** (powers.get(d, 0) % 2) for d, square in roots.items())
    )


def _with_short_bases(expr: Expr, context: Context) -> Expr:
    powers = (each for each in expr.atoms(Pow) if not each.exp.is_Rational)
    return expr.xreplace({each: context.cancel(each.base) ** each.exp for each in powers})


def blocks(slopes: Mapping[Symbol, Expr]) -> Iterator[list[Symbol]]:
    """Yield the sets of unknowns that depend on each other, each after those that it needs."""
    needs = [(y, other) for y in slopes for other in slopes if slopes[y].has(other)]
    yield from strongly_connected_components((list(slopes), needs))


def _restore(expr: Expr, s: Symbol, time: Symbol, at: Expr, direction: int) -> Expr:
    """Go back from the distance s to the time, in the integrals that are left standing too."""

    def over_time(each: Integral) -> Expr:
        inner, _, upper = each.limits[-1]
        if not isinstance(inner, Dummy):
            return each
        body = Integral(each.function, *each.limits[:-1]) if len(each.limits) > 1 else each.function
        name = unused_symbol("suvw", [expr, body, time, at])
        ends = (at, at + upper) if direction == 1 else (at - upper, at)
        return Integral(body.xreplace({inner: direction * (name - at)}), (name, *ends))

    restored = (
        expr.replace(lambda part: isinstance(part, Integral), over_time) if expr.has(Integral) else expr
    )
    return restored.xreplace({s: direction * (time - at)})
