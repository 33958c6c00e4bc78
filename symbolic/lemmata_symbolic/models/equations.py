"""`lemmata.solve`: the unknowns that some equations determine."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from sympy import Basic, Equality, Expr, Ne, S, Symbol, Tuple

from lemmata_numeric.errors import InputError
from lemmata_symbolic.algebra.equations import NotLinear, solve_linear
from lemmata_symbolic.core.errors import NotClosed
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.inputs import expression, several, variable
from lemmata_symbolic.models.region import Region
from lemmata_symbolic.models.roots import Branch, solutions

_BROKEN = {">": ("-", "0-", "0"), ">=": ("-",), "!=": ("0",)}


def solve(equation: Any, unknown: Symbol | Sequence[Symbol], *, assume: Any = (), every: bool = False) -> Any:
    """Return the one value of `unknown` that makes an expression zero, or an `Eq` true, in a compact form.

    An equation may be linear or quadratic once denominators are cleared, or balance two powers of something
    positive, or two exponentials. Lists of equations and unknowns give a dictionary. Each solution is proved by
    substitution. Where there are several, `assume` must rule out all but one, or `every` returns a list.

    >>> a, x, y = sympy.symbols("a x y")
    >>> solve(sympy.Eq(1 / (x + 1), a), x)
    (1 - a)/a
    >>> solve([x * y - a, x - 4 * y], [x, y], assume=[x > 0, a > 0])
    {x: 2*sqrt(a), y: sqrt(a)/2}
    """
    is_system = isinstance(unknown, list | tuple)
    if not (is_system or every or several(assume) or isinstance(equation, list | tuple)):
        with suppress(NotLinear):
            return solve_linear(equation, unknown)  # type: ignore[arg-type]
    unknowns = [variable(each, "each unknown") for each in several(unknown)]
    gaps = [
        expression(e.lhs - e.rhs if isinstance(e, Equality) else e, "each equation")
        for e in several(equation)
    ]
    found = determined(gaps, unknowns, Context().assuming(assume, [*gaps, *unknowns]))
    answers = found if is_system else [each[unknowns[0]] for each in found]
    return answers if every else only(answers, unknowns)


def only(answers: Sequence[Any], unknowns: Sequence[Symbol]) -> Any:
    names = ", ".join(map(str, unknowns))
    if not answers:
        raise InputError(f"cannot solve for {names}: no real solution meets the assumptions")
    if answers[1:]:
        listed = " and ".join(map(str, answers))
        raise InputError(
            f"cannot solve for {names}: there are several solutions, {listed}. Assume which is meant"
        )
    return answers[0]


def determined(
    gaps: Sequence[Expr], unknowns: Sequence[Symbol], context: Context
) -> list[dict[Symbol, Expr]]:
    """Return the solutions that are not proved to break an assumption on the unknowns."""
    region = Region(context, unknowns)
    try:
        found = solutions([region.plain(each) for each in gaps], unknowns, region)
    except NotClosed:
        found = []
    if found is None:
        raise InputError(
            f"cannot solve for {', '.join(map(str, unknowns))}: with denominators cleared, each equation in turn must"
            " be linear or quadratic in one unknown, or balance two powers of it, and together they must determine all"
        )
    found += _on_an_edge(gaps, unknowns, region.needs, context)
    stated = context.conditions_on(unknowns, [Tuple(*gaps, *unknowns)])
    kept = []
    for point, here in found:
        plain = Region(here.context.without(unknowns), unknowns)
        if not any(_is_broken(each, point, plain) for each in stated if each.is_Relational):
            kept.append({u: plain.context.compact(point[u]) for u in unknowns})
    return kept


def _on_an_edge(
    gaps: Sequence[Expr], unknowns: Sequence[Symbol], bases: Sequence[Expr], context: Context
) -> list[Branch]:
    """Return the solutions at which the base of a power is zero, as x = 0 is for √x = x."""
    found = []
    for base in (each for each in bases if each.has(*unknowns)):
        for point, here in (
            solutions([base], [u for u in unknowns if base.has(u)][:1], Region(context, ())) or ()
        ):
            rest = [each.xreplace(point) for each in gaps]
            if not Tuple(*rest).has(S.NaN, S.ComplexInfinity):
                others = solutions(rest, [u for u in unknowns if u not in point], here) or ()
                found += [
                    ({u: each.xreplace(more) for u, each in point.items()} | more, at) for more, at in others
                ]
    return found


def _is_broken(condition: Basic, point: dict[Symbol, Expr], region: Region) -> bool:
    if isinstance(condition, Equality):
        return region.sign((condition.lhs - condition.rhs).xreplace(point)) in ("+", "-")
    gap = condition.lhs - condition.rhs if isinstance(condition, Ne) else condition.gts - condition.lts
    gap, broken = gap.xreplace(point), _BROKEN[condition.rel_op.replace("<", ">")]
    return region.sign(gap) in broken or region.context.sign(gap, thorough=True) in broken
