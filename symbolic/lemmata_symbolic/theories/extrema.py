"""The maximum of a smooth function, and where it is taken. A stationary point is proposed, and then proved best."""

from collections.abc import Iterator
from dataclasses import replace

import sympy
from sympy import Basic, Expr, S, Symbol, default_sort_key, oo
from sympy.core.function import AppliedUndef

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.algebra.tidy import tidy
from lemmata_symbolic.algebra.zero import is_zero
from lemmata_symbolic.core.arrays import has_matrices
from lemmata_symbolic.core.binders import fresh, substitute
from lemmata_symbolic.core.budget import MOST_CALLS, within_budget
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.latex.parser.guards import guards_of
from lemmata_symbolic.notation import Infimum, Maximiser, MaxOver, Open, Supremum, closed
from lemmata_symbolic.proof.decision import Decide, Decision
from lemmata_symbolic.theories.calculus.facts import Facts
from lemmata_symbolic.theories.calculus.pieces import smooth
from lemmata_symbolic.theories.existence import proves_sign

EXTREMA = (MaxOver, Maximiser, Supremum, Infimum)


def has_extrema(obligation: Obligation) -> bool:
    """An optimum over unknown functions, or over nothing that is named, states a problem."""
    nodes = sympy.Tuple(obligation.left, obligation.right).atoms(*EXTREMA)
    return bool(nodes) and all(
        each.args[1:] and each.args[1].is_Symbol and not each.has(AppliedUndef) and not has_matrices(each)
        for each in nodes
    )


def decide_extrema(obligation: Obligation, decide: Decide) -> Decision:
    """Put in the value of each. What is assumed of a letter that is only ever optimised over gives its range."""
    sides, domain = sympy.Tuple(obligation.left, obligation.right), obligation.domain
    own = {
        x
        for each in sides.atoms(*EXTREMA)
        for x in (each.args[1:] if isinstance(each, Supremum | Infimum) else each.args[1:2])
    }
    outside = sides.replace(lambda e: isinstance(e, EXTREMA), lambda e: sympy.Dummy()).free_symbols
    letters = {x for x in domain.symbols | own if x.name in {each.name for each in own}} - outside
    rest = Domain(tuple(each for each in domain.conditions if not each.has(*letters)), domain.typical)
    ranges = [each for each in domain.conditions if each.has(*letters)]
    found: list[Expr] = []

    def value(node: Expr) -> Expr:
        found.append(_solved(node, ranges, rest))
        return found[-1]

    left, right = sides.replace(lambda e: isinstance(e, EXTREMA), value)
    guards = (guard for guard in obligation.guards if not guard.expr.has(*own, *EXTREMA))
    decision = decide(
        replace(
            obligation, left=left, right=right, domain=rest, guards=(*guards, *guards_of(sympy.Tuple(*found)))
        )
    )
    return replace(decision, reason=f"Each optimum was found, and proved to be the best. {decision.reason}")


def _solved(node: Expr, ranges: list[Basic], domain: Domain) -> Expr:
    if isinstance(node, Supremum | Infimum):
        side, value = (1 if isinstance(node, Supremum) else -1), node.args[0]
        for x in node.args[1:]:
            value = side * _solved(MaxOver(side * value, x, -oo, oo), ranges, domain)
        return value
    body, old, low, high = node.args
    x = fresh(old)
    f = substitute(body, {old: x})
    if (low, high) == (-oo, oo):
        low, high = _range(f, x, [each for each in ranges if old.name in map(str, each.free_symbols)], domain)
    place = _best(f, x, low, high, domain, isinstance(node, Maximiser))
    return place if isinstance(node, Maximiser) else f.subs(x, place)


def _range(f: Expr, x: Symbol, stated: list[Basic], domain: Domain) -> tuple[Expr, Expr]:
    """Return the interval that is assumed, or else the one on which the function is real."""
    ends = [-oo, oo]
    own = [each.xreplace({name: x for name in each.free_symbols if name.name == x.name}) for each in stated]
    real = (g for g in guards_of(f) if g.kind in ("positive", "nonnegative") and g.expr.has(x))
    for condition in own or [sympy.Rel(g.expr, 0, ">" if g.kind == "positive" else ">=") for g in real]:
        gap = condition.gts - condition.lts if hasattr(condition, "gts") else S.NaN
        side = Facts(domain).strict_sign(slope) if not (slope := gap.diff(x)).has(x, S.NaN) else None
        if side is None or (
            ends[side < 0].is_finite and not is_zero(closed(ends[side < 0]) - x + gap / slope, domain)
        ):
            raise OutOfReach("the range of an optimum is not one interval")
        end = sympy.expand(x - gap / slope)
        ends[side < 0] = end if "=" in condition.rel_op else Open(end)
    return ends[0], ends[1]


def _candidates(f: Expr, x: Symbol, low: Expr, high: Expr, domain: Domain) -> Iterator[Expr]:
    names = {s: sympy.Dummy(positive=True) for s in (*f.free_symbols,) if Facts(domain).strict_sign(s) == 1}
    slope = tidy(f.diff(x), domain).xreplace(names)
    roots = within_budget(
        lambda: sympy.solve(slope, names.get(x, x), check=False, simplify=False), calls=6 * MOST_CALLS
    )
    back = {new: old for old, new in names.items()}
    yield from sorted(
        (root.xreplace(back) for root in roots or () if not root.has(sympy.I, S.ComplexInfinity)),
        key=default_sort_key,
    )
    yield from (end for end in (low, high) if end.is_finite and not isinstance(end, Open))


def _best(f: Expr, x: Symbol, low: Expr, high: Expr, domain: Domain, only: bool) -> Expr:
    """Return a point of the range at which f is greatest. With `only`, there is no other."""
    a, b = closed(low), closed(high)
    inside = domain.also(x > a, x < b)
    if not smooth(f, x, Facts(inside)) or not (
        a.is_infinite or b.is_infinite or proves_sign(b - a, True, domain)
    ):
        raise OutOfReach("the function is not shown to be smooth on an interval")
    for end in (each for each in (low, high) if each.is_finite and not isinstance(each, Open)):
        if not smooth(f, x, Facts(domain.also(sympy.Eq(x, end)))) and not _is_continuous_at(
            f, x, end, inside
        ):
            raise OutOfReach("the function is not shown to be continuous at an end of its range")
    slope = f.diff(x)
    for place in _candidates(f, x, low, high, inside):
        if place in (low, high):
            if proves_sign(slope if place == high else -slope, only, inside):
                return place
        elif all(
            end.is_infinite or proves_sign(gap, True, domain) for end, gap in ((a, place - a), (b, b - place))
        ):
            if not all(
                proves_sign(g.expr, g.kind == "positive", domain)
                for g in guards_of(place)
                if g.kind != "nonzero"
            ):
                continue
            if not is_zero(slope.subs(x, place), domain):
                continue
            core = sympy.Mul(
                *(
                    each
                    for each in sympy.Mul.make_args(tidy(slope, inside))
                    if Facts(inside).sign(each) != "+"
                )
            )
            if any(proves_sign(-each.diff(x), only, inside) for each in (slope, core)):
                return place
            if all(proves_sign(side * slope, only, inside.also(side * (place - x) > 0)) for side in (1, -1)):
                return place
    raise OutOfReach("no point was found and proved to be the best")


def _is_continuous_at(f: Expr, x: Symbol, end: Expr, inside: Domain) -> bool:
    """A positive power is continuous where its base vanishes."""
    roots = [
        each
        for each in f.atoms(sympy.Pow)
        if each.has(x) and not each.exp.has(x) and Facts(inside).sign(each.exp) == "+"
    ]
    marked = f.xreplace({each: x for each in roots if not each.exp.is_Integer and smooth(each.base, x)})
    return smooth(marked, x)
