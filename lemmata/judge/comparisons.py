"""What a printed link comes down to: relations between plain expressions, ready to be decided."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import sympy
from sympy import Basic, Derivative, Expr, S
from sympy.core.function import AppliedUndef

from lemmata.paper.paper import Paper
from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.algebra.substitution import Meaning, Resolver
from lemmata_symbolic.algebra.tidy import tidy
from lemmata_symbolic.algebra.zero import is_zero
from lemmata_symbolic.core.arrays import Explicit
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.core.statement import Guard, Relation, Side
from lemmata_symbolic.decide import decide
from lemmata_symbolic.latex.parser.guards import guards_of
from lemmata_symbolic.notation import Differential, Elided, Infimum, Supremum
from lemmata_symbolic.proof.decision import Decision
from lemmata_symbolic.search.instances import OPERATORS, frozen, name_of, unknowns
from lemmata_symbolic.theories.calculus.evaluate import Diverges, evaluate
from lemmata_symbolic.theories.matrices.differentials import terms_by_differential
from lemmata_symbolic.theories.matrices.verdict import has_matrices


@dataclass(frozen=True)
class Comparison:
    """`printed relation expected`. `part` names the differential, where an SDE is taken term by term."""

    printed: Expr
    relation: Relation
    expected: Expr
    domain: Domain
    guards: tuple[Guard, ...] = ()
    part: str | None = None

    def decide(self) -> Decision:
        return decide(Obligation(self.printed, self.relation, self.expected, self.domain, self.guards))


def derived(expr: Expr) -> Side:
    """Return an expression of the model's as a side. Only its denominators restrict a claim."""
    return Side(expr, tuple(guard for guard in guards_of(expr) if guard.kind == "nonzero"))


def compare_sides(
    printed: Side, relation: Relation, expected: Side, context: Paper, free: bool = False
) -> list[Comparison]:
    """Put the meanings into both sides. With `free`, unknown functions may take any values."""
    resolver = Resolver(context.meanings)
    first, second = resolver(printed.expr), resolver(expected.expr)
    guards = (*map(resolver.guard, (*printed.guards, *expected.guards)), *resolver.guards)
    return _by_differential(Comparison(first, relation, second, context.domain, guards), free)


def compare_equations(left: Side, right: Side, reference: Basic, context: Paper) -> list[Comparison]:
    """Two equations are the same if one is a multiple of the other, whatever their unknowns are."""
    resolver, domain = Resolver(context.meanings), context.domain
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
    scale = _scale(lhs - rhs, head, tail, domain)
    if own_kind != kind * (-1 if scale.is_negative else 1) or not controls[0] <= {(), *controls[1]}:
        raise OutOfReach("the printed equation and the derived one do not take the same infimum or supremum")
    true_gap = scale * (head - tail)
    printed, expected = (
        (lhs, true_gap) if rhs == 0 else (rhs, lhs - true_gap if lhs != scale * head else scale * tail)
    )
    return _by_differential(
        Comparison(printed, "=", expected, domain, (*guards, Guard("nonzero", scale))), free=True
    )


def leaving_unknown(context: Paper, reference: Basic) -> Paper:
    """Drop the meanings of the functions and moments that the reference itself leaves unknown."""
    held = {call.func for call in reference.atoms(AppliedUndef)}
    moments = reference.atoms(*OPERATORS) - reference.atoms(Differential)

    def applies(meaning: Meaning) -> bool:
        return meaning.head.func not in held and meaning.head not in moments

    return context.keeping(applies)


def _by_differential(whole: Comparison, free: bool) -> list[Comparison]:
    parts = list(_terms(whole)) or [whole]
    return [_with_free_unknowns(part) for part in parts] if free else parts


def _terms(whole: Comparison) -> Iterator[Comparison]:
    """Split a relation that is linear in dt and the dW into one for each. Dots stand for any coefficient."""
    sides = whole.printed, whole.expected
    steps = [unknown for unknown in unknowns(*sides) if isinstance(unknown, Differential)]
    if whole.relation == "=" and any(map(has_matrices, sides)):
        for part, printed, expected in terms_by_differential(*sides):
            yield replace(whole, printed=printed, expected=expected, part=part)
        return
    if whole.relation != "=" or not steps:
        return
    marks = {step: sympy.Dummy() for step in steps}
    marked = [side.xreplace(marks) for side in sides]
    slopes = {step: [side.diff(mark) for side in marked] for step, mark in marks.items()}
    rests = [side.xreplace(dict.fromkeys(marks.values(), S.Zero)) for side in marked]
    if any(slope.has(*marks.values()) for pair in slopes.values() for slope in pair):
        return
    if any(0 in pair and step.has(AppliedUndef) for step, pair in slopes.items()):
        raise OutOfReach("a differential stands on one side only, and has been given no meaning")
    for step in sorted(steps, key=lambda step: (name_of(step) != "dt", name_of(step))):
        printed, expected = slopes[step]
        if not printed.has(Elided) and not expected.has(Elided):
            yield replace(whole, printed=printed, expected=expected, part=name_of(step))
    if rests[0] != rests[1]:
        yield replace(whole, printed=rests[0], expected=rests[1], part="without a differential")


def _with_free_unknowns(comparison: Comparison) -> Comparison:
    """Give each unknown a symbol, but only if the zero test, which sees more of them, finds no proof."""
    printed, expected, domain = comparison.printed, comparison.expected, comparison.domain
    scalar = not (has_matrices(printed) or has_matrices(expected))
    try:
        printed, expected = (
            evaluate(side, domain).expr if scalar and side.has(Derivative) else side
            for side in (printed, expected)
        )
    except Diverges:
        return comparison
    found = unknowns(printed, expected)
    stray = [unknown for unknown in found if isinstance(unknown, OPERATORS) and not expected.has(unknown)]
    if not found or stray or (scalar and comparison.relation == "=" and is_zero(printed - expected, domain)):
        return comparison
    plain = frozen(printed, expected, *(guard.expr for guard in comparison.guards), *domain.conditions)
    count = 2 + len(comparison.guards)
    guards = tuple(
        replace(guard, expr=expr) for guard, expr in zip(comparison.guards, plain.exprs[2:count], strict=True)
    )
    narrowed = Domain(typical=domain.typical).also(*plain.exprs[count:], *plain.apart)
    return replace(
        comparison, printed=plain.exprs[0], expected=plain.exprs[1], guards=guards, domain=narrowed
    )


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


def _scale(printed: Expr, head: Expr, tail: Expr, domain: Domain) -> Expr:
    """Return the factor between two equations, read off the coefficients of one unknown."""
    if has_matrices(printed) or has_matrices(head - tail):
        return S.One
    plain = frozen(printed, head, tail)
    own, reference = plain.exprs[0], plain.exprs[1] - plain.exprs[2]
    names = {name: unknown for unknown, name in plain.symbols.items()}
    scales = []
    for pivot in _pivots(names, plain.exprs[1], reference):
        slopes = own.diff(pivot), reference.diff(pivot)
        if not any(slope.has(pivot) or is_zero(slope, domain) for slope in slopes):
            scales.append(tidy(slopes[0] / slopes[1], domain))
            if is_zero(own - scales[-1] * reference, domain):
                return scales[-1].xreplace(names)
    if is_zero(own + reference, domain):
        return S.NegativeOne
    return scales[0].xreplace(names) if scales else S.One


def _pivots(names: dict[Expr, Expr], head: Expr, reference: Expr) -> Sequence[Expr]:
    """The unknowns of the left side come first, and among them the first derivatives in time."""
    candidates = (names.keys() & reference.free_symbols) or head.free_symbols
    return sorted(
        candidates,
        key=lambda name: (not head.has(name), reference.count(name), head.diff(name) != 1, str(name)),
    )
