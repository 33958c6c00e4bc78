"""What an exported function consists of, in either language."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import reduce
from itertools import combinations, islice

import numpy as np
import sympy
from sympy import Dummy, Expr, Symbol

from lemmata.kernels.kernel import Kernel
from lemmata.kernels.source.choice import pruned, values_at, with_choices
from lemmata.kernels.source.routines import Routine, plainly, with_routines
from lemmata_numeric.kernels.conditions import Conditions, describe
from lemmata_numeric.kernels.edges.points import BOUNDARY, DENOMINATOR, Survey
from lemmata_numeric.kernels.formula import Limit, Point
from lemmata_numeric.kernels.graphs.node import BINDERS, Node, binders_in, equal, every, in_order, node
from lemmata_numeric.kernels.graphs.scaled import scaled
from lemmata_numeric.kernels.graphs.translation import lower
from lemmata_numeric.kernels.samples import WIDE, sample
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.stable_forms.candidates import stabilised

MOST_POINTS = 24
WIDE_POINTS = 2000
LARGEST_EXPONENT, HUGE = 700, 1e308
_RELATIONS = {-1: sympy.Lt, 0: sympy.Eq, 1: sympy.Gt, None: sympy.Ne}


@dataclass(frozen=True)
class Integral:
    """An integral, a sum or a product. The integrand has the variable as one more argument, after the kernel's own."""

    part: Node
    integrand: Node
    low: Node
    high: Node

    @property
    def kind(self) -> str:
        return {sympy.Integral: "integrate", sympy.Sum: "sum", sympy.Product: "product"}[
            type(self.part.detail[0])
        ]


@dataclass(frozen=True)
class Special:
    """What stands in for the value where `where` holds. `text` says why."""

    text: str
    where: Node
    value: Node


@dataclass(frozen=True)
class Plan:
    """`checks` pairs each assumption's text with its program."""

    checks: tuple[tuple[str, Node], ...]
    value: Node
    limits: tuple[Special, ...]
    integrals: tuple[Integral, ...]

    @property
    def parts(self) -> list[Node]:
        inner = [part for i in self.integrals for part in (i.integrand, i.low, i.high)]
        limits = [part for limit in self.limits for part in (limit.where, limit.value)]
        return in_order(self.value, *inner, *limits, *(check for _, check in self.checks))

    @property
    def operations(self) -> set[str]:
        return {part.op for part in self.parts}


def routines_of(plans: Iterable[Plan]) -> list[Routine]:
    found = {part.detail for plan in plans for part in plan.parts if part.op == "call"}
    return sorted(found, key=lambda routine: routine.name)


def plan_of(kernel: Kernel) -> Plan:
    cascade = kernel.cascade
    conditions = cascade.conditions
    value = _program(cascade.forms.stable, conditions)
    limits: dict[Limit, None] = {}
    for point in _singular_points(Survey(cascade.program, conditions)):
        if cascade.formula.limit_at is not None and not np.isfinite(values_at([value], point)[0]):
            limit = cascade.formula.limit_at(point)
            if limit.given and not limit.expr.has(sympy.nan, sympy.oo, -sympy.oo):
                limits[limit] = None
    specials = tuple(_special(limit, conditions) for limit in limits)
    specials = (*_without_overflow(cascade.forms.first, value, conditions), *specials)
    for lost in cascade.lost_parts:
        zero = 0 * node("min", abs(plainly(lost)), 1)  # NaN where the part is not real
        value, specials = value + zero, tuple(replace(each, value=each.value + zero) for each in specials)
    parts = in_order(value, *(special.value for special in specials))
    checks = (with_routines(plainly(program)) for program in conditions.programs)
    return Plan(
        checks=tuple(zip(map(describe, conditions.conditions), checks, strict=True)),
        value=with_routines(value),
        limits=tuple(
            Special(each.text, *map(with_routines, (plainly(each.where), each.value))) for each in specials
        ),
        integrals=tuple(_integral(part, conditions) for part in parts if part.op in BINDERS),
    )


def _program(stable: Expr, conditions: Conditions) -> Node:
    return with_choices(lower(pruned(stable, conditions), conditions.args))[0]


def _without_overflow(first: Node, value: Node, conditions: Conditions) -> list[Special]:
    """Offer the scaled form where an exponent is vast and the value is lost, if a wide sample needs it."""
    far, exponents = scaled(first)
    if not exponents or binders_in(first):
        return []
    far, vast = plainly(far), reduce(Node.__or__, (abs(x) > LARGEST_EXPONENT for x in exponents))
    where = plainly(vast) & equal(far, far) & (equal(value, 0) | ~(abs(value) < HUGE))
    needed, near, kept = values_at([where, value, far], sample(conditions, WIDE_POINTS, WIDE))
    with np.errstate(all="ignore"):
        near, kept = near.astype(np.float64), kept.astype(np.float64)
    helps = needed & np.isfinite(kept) & (near != kept)
    return [Special("An exponential is out of range, so its scale is kept apart.", where, far)] * bool(
        helps.any()
    )


def _singular_points(survey: Survey) -> Iterator[Point]:
    """Yield the points at which one, two or three of the edges meet, one of them a zero of a denominator."""
    sites = survey.exact_sites()
    groups = (group for count in (1, 2, 3) for group in combinations(sites, count))
    singular = (group for group in groups if any(site.kind in (DENOMINATOR, BOUNDARY) for site in group))
    changes = (dict(change for site in group for change in site.changes) for group in singular)
    points = (tuple(moved.get(place, x) for place, x in enumerate(survey.ordinary)) for moved in changes)
    yield from islice(filter(survey.conditions.contain, points), MOST_POINTS)


def _special(limit: Limit, conditions: Conditions) -> Special:
    given = [_RELATIONS[sign](expr, 0, evaluate=False) for expr, sign in limit.given or ()]
    stable = stabilised(limit.expr, Domain().also(*conditions.conditions))
    text = " and ".join(describe(relation) for relation in given if isinstance(relation, sympy.Eq))
    return Special(
        f"The limit where {text}.",
        every(lower(relation, conditions.args) for relation in given),
        _program(stable, conditions),
    )


def _integral(part: Node, conditions: Conditions) -> Integral:
    """An infinite range is mapped to a finite one."""
    integral, args = part.detail[0], conditions.args
    ((variable, low, high),) = integral.limits
    inner: Symbol = Dummy(real=True)
    position, weight = inner, sympy.S.One
    if low.is_infinite or high.is_infinite:
        origin = sympy.S.Zero if low.is_infinite and high.is_infinite else high if low.is_infinite else low
        position, weight = origin + inner / (1 - inner**2), (1 + inner**2) / (1 - inner**2) ** 2
        low, high = (sympy.sign(end) if end.is_infinite else sympy.S.Zero for end in (low, high))
    integrand = integral.function.xreplace({variable: position}) * weight
    program = _program(integrand, Conditions(conditions.conditions, [*args, inner]))
    return Integral(
        part, *map(with_routines, (program, plainly(lower(low, args)), plainly(lower(high, args))))
    )
