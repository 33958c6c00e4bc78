"""What a printed link comes down to: obligations, each with the name of its part."""

from collections.abc import Iterator
from dataclasses import replace

import sympy
from sympy import Basic, Derivative, Expr, S
from sympy.core.function import AppliedUndef

from lemmata.paper.claim import EQUALITIES
from lemmata.paper.definitions import derived
from lemmata.paper.paper import Paper
from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.algebra.substitution import Meaning, Resolver
from lemmata_symbolic.algebra.zero import is_zero
from lemmata_symbolic.consequence import multiple, substituted
from lemmata_symbolic.core.arrays import Explicit
from lemmata_symbolic.core.binders import diff
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.core.premises import Premise
from lemmata_symbolic.core.statement import Guard, Link, Side
from lemmata_symbolic.notation import Differential, Elided, Infimum, Supremum
from lemmata_symbolic.search.instances import OPERATORS, frozen, name_of, unknowns
from lemmata_symbolic.theories.calculus.evaluate import Diverges, evaluate
from lemmata_symbolic.theories.matrices.differentials import terms_by_differential
from lemmata_symbolic.theories.matrices.verdict import has_matrices

Parts = list[
    tuple[str | None, Obligation]
]  # a part names the differential, where an SDE is taken term by term


def obligation_of(link: Link, paper: Paper) -> Obligation:
    """Return a link with the definitions put in. The printed side comes first: of an equation, the right one."""
    first, second = (link.right, link.left) if link.relation in EQUALITIES else (link.left, link.right)
    relation = "=" if link.relation in EQUALITIES else link.relation
    printed = Obligation(first.expr, relation, second.expr, paper.domain, first.guards + second.guards)
    return substituted(replace(printed, premises=premises_for(link, paper)), paper.definitions)


def premises_for(link: Link, paper: Paper) -> tuple[Premise, ...]:
    """Return the premises that bear on a link, directly or through others, with the definitions put in."""
    waiting = [premise.map(paper.resolve) for premise in paper.premises]
    sides = paper.resolve(sympy.Tuple(link.left.expr, link.right.expr)) if waiting else sympy.Tuple()
    reached, kept = _names(sympy.Tuple(sides, *paper.domain.about(sides.free_symbols).conditions)), set()
    while near := {each for each in waiting if each not in kept and each.subjects & reached}:
        kept |= near
        reached |= _names(sympy.Tuple(*(term for each in near for term in each.terms)))
    return tuple(each for each in waiting if each in kept)


def _names(expr: Basic) -> set[str]:
    return {each.name for each in expr.atoms(sympy.Symbol, AppliedUndef)}


def compare_sides(link: Link, paper: Paper, free: bool = False) -> Parts:
    """With `free`, unknown functions may take any values."""
    whole = obligation_of(link, paper)
    return [(None, whole)] if _is_governed(whole) else _by_differential(whole, free)


def _is_governed(whole: Obligation) -> bool:
    """Whether premises say how its names move, or what their moments are."""
    steps = sympy.Tuple(whole.left, whole.right).atoms(Differential)
    moved = {name for premise in whole.premises for name in premise.subjects}
    return bool(whole.premises) and all(
        str(step.args[0]) in tuple("stu") or _names(step) & moved for step in steps
    )


def compare_equations(left: Side, right: Side, reference: Basic, paper: Paper) -> Parts:
    """Two equations are the same if one is a multiple of the other, whatever their unknowns are."""
    resolver, domain = Resolver(paper.definitions), paper.domain
    lhs, rhs, head, tail = (resolver(side) for side in (left.expr, right.expr, reference.lhs, reference.rhs))
    guards = (
        *map(resolver.guard, (*left.guards, *right.guards, *derived(reference.rhs).guards)),
        *resolver.guards,
    )
    if not (head - tail).has(Differential):
        lhs, rhs = _as_rates(lhs, rhs)
    controls = [set(map(_controls, gap.atoms(Infimum, Supremum))) for gap in (lhs - rhs, head - tail)]
    (lhs, rhs, own_kind), (head, tail, kind) = _without_extremum(lhs, rhs), _without_extremum(head, tail)
    try:
        lhs, rhs, head, tail = (
            side if has_matrices(side) else evaluate(side, domain).expr for side in (lhs, rhs, head, tail)
        )
    except Diverges as error:
        raise OutOfReach(str(error)) from None
    scale = multiple(lhs - rhs, head, tail, domain)
    if own_kind != kind * (-1 if scale.is_negative else 1) or not controls[0] <= {(), *controls[1]}:
        raise OutOfReach("the printed equation and the derived one do not take the same infimum or supremum")
    true_gap = scale * (head - tail)
    printed, expected = (
        (lhs, true_gap) if rhs == 0 else (rhs, lhs - true_gap if lhs != scale * head else scale * tail)
    )
    return _by_differential(
        Obligation(printed, "=", expected, domain, (*guards, Guard("nonzero", scale))), free=True
    )


def leaving_unknown(paper: Paper, reference: Basic) -> Paper:
    """Drop the definitions of the functions and moments that the reference itself leaves unknown."""
    held = {call.func for call in reference.atoms(AppliedUndef)}
    moments = reference.atoms(*OPERATORS) - reference.atoms(Differential)

    def applies(meaning: Meaning) -> bool:
        return meaning.head.func not in held and meaning.head not in moments

    return paper.keeping(applies)


def _by_differential(whole: Obligation, free: bool) -> Parts:
    parts = list(_terms(whole)) or [(None, whole)]
    return [(name, with_free_unknowns(part)) for name, part in parts] if free else parts


def _terms(whole: Obligation) -> Iterator[tuple[str | None, Obligation]]:
    """Split a relation that is linear in dt and the dW into one for each. Dots stand for any coefficient."""
    sides = whole.left, whole.right
    steps = [unknown for unknown in unknowns(*sides) if isinstance(unknown, Differential)]
    if whole.relation == "=" and any(map(has_matrices, sides)):
        for part, printed, expected in terms_by_differential(*sides):
            yield part, replace(whole, left=printed, right=expected)
        return
    if whole.relation != "=" or not steps:
        return
    marks = {step: sympy.Dummy() for step in steps}
    marked = [side.xreplace(marks) for side in sides]
    slopes = {step: [diff(side, mark) for side in marked] for step, mark in marks.items()}
    rests = [side.xreplace(dict.fromkeys(marks.values(), S.Zero)) for side in marked]
    if any(slope.has(*marks.values()) for pair in slopes.values() for slope in pair):
        return
    if any(0 in pair and step.has(AppliedUndef) for step, pair in slopes.items()):
        raise OutOfReach("a differential stands on one side only, and has been given no meaning")
    for step in sorted(steps, key=lambda step: (name_of(step) != "dt", name_of(step))):
        printed, expected = slopes[step]
        if not printed.has(Elided) and not expected.has(Elided):
            yield name_of(step), replace(whole, left=printed, right=expected)
    if rests[0] != rests[1]:
        yield "without a differential", replace(whole, left=rests[0], right=rests[1])


def with_free_unknowns(obligation: Obligation) -> Obligation:
    """Give each unknown a symbol, but only if the zero test, which sees more of them, finds no proof."""
    printed, expected, domain = obligation.left, obligation.right, obligation.domain
    scalar = not (has_matrices(printed) or has_matrices(expected))
    try:
        printed, expected = (
            evaluate(side, domain).expr if scalar and side.has(Derivative) else side
            for side in (printed, expected)
        )
    except Diverges:
        return obligation
    found = unknowns(printed, expected)
    stray = [unknown for unknown in found if isinstance(unknown, OPERATORS) and not expected.has(unknown)]
    if not found or stray or (scalar and obligation.relation == "=" and is_zero(printed - expected, domain)):
        return obligation
    plain = frozen(printed, expected, *(guard.expr for guard in obligation.guards), *domain.conditions)
    count = 2 + len(obligation.guards)
    guards = tuple(
        replace(guard, expr=expr) for guard, expr in zip(obligation.guards, plain.exprs[2:count], strict=True)
    )
    narrowed = Domain(typical=domain.typical).also(*plain.exprs[count:], *plain.apart)
    return replace(obligation, left=plain.exprs[0], right=plain.exprs[1], guards=guards, domain=narrowed)


def _as_rates(left: Expr, right: Expr) -> tuple[Expr, Expr]:
    """Divide dy = f dt through by dt."""
    steps = (left - right).atoms(Differential)
    clocks = [step.args[0] for step in steps if step.args[0].is_Symbol]
    if len(clocks) != 1:
        return left, right
    rates = {step: step.args[0].diff(clocks[0]) for step in steps}
    return left.xreplace(rates), right.xreplace(rates)


def _controls(extremum: Expr) -> tuple[Expr, ...]:
    """Return what an inf or sup is taken over. A vector that is written out stands for its entries."""
    return tuple(sympy.flatten(extremum.args[1:], cls=(Explicit, sympy.Tuple)))


def _without_extremum(left: Expr, right: Expr) -> tuple[Expr, Expr, int]:
    """Open the one inf or sup of an equation. The last value is 1 for an inf of left - right, -1 for a sup."""
    found = (left - right).atoms(Infimum, Supremum)
    if len(found) != 1:
        return left, right, 0
    (extremum,) = found
    mark = sympy.Dummy()
    outside = (left - right).xreplace({extremum: mark})
    slope = outside.coeff(mark)
    if not slope.is_Rational or (outside - slope * mark).has(mark, *extremum.args[1:]):
        return left, right, 0
    kind = int(sympy.sign(slope)) * (1 if isinstance(extremum, Infimum) else -1)
    return left.xreplace({extremum: extremum.args[0]}), right.xreplace({extremum: extremum.args[0]}), kind
