"""When a mismatch is worth a referee's time.

Most equations that fail for arbitrary values are conditions or new definitions. So a mismatch is
reported only if no values at all would satisfy it, if a small edit makes it hold, or if it is a step
of a calculation that brings in nothing new.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np
import sympy
from sympy import Expr
from sympy.core.function import AppliedUndef

from lemmata.findings.building import finding_of
from lemmata.findings.finding import Finding, Repair
from lemmata.scanning.context.cases import variables_of
from lemmata.scanning.judging.mending import QUICK, THOROUGH, Mend, Mender
from lemmata.scanning.judging.proving import Claim, domains, listed
from lemmata.scanning.judging.worlds import Context, Identity, Sides, Solution, Step, World, steps
from lemmata.scanning.screening.floats import Point, agreement, is_concrete, unknowns_of, value
from lemmata_symbolic.calculus.claims import differentiated
from lemmata_symbolic.calculus.evaluate import Diverges, evaluate
from lemmata_symbolic.deciding.decide import decide
from lemmata_symbolic.deciding.decision import Decision
from lemmata_symbolic.deciding.domain import Domain
from lemmata_symbolic.deciding.signs import sign
from lemmata_symbolic.deciding.tidy import tidy
from lemmata_symbolic.deciding.unknowns import OPERATORS, frozen

SLIGHT = 1.5  # the cost of a sign, a number, a letter or an exponent
MOST_STEPS = 8
_CALCULUS = (sympy.Derivative, sympy.Subs, sympy.Integral, sympy.Sum, sympy.Product, sympy.Limit)


def accuse(context: Context, identities: Sequence[Identity], solutions: Sequence[Solution]) -> Finding | None:
    """Return a finding against an equation that no grounds prove, if it deserves one."""
    case = context.case
    if case.cues.denied or case.doubt or case.link.relation == ":=":
        return None
    failing = [world for world in identities if world.agreement(context.printed) == "never"]
    mender = Mender(context, lambda sides: _is_informative(context, sides))
    if failing and failing[0] is identities[0] and _is_never_true(failing[0]):
        return _finding(failing[0], mender.mend(failing[0], THOROUGH), "refuted")
    calculation = next((world for world in reversed(failing) if _is_calculation(world)), None)
    for world, mend in _mends(mender, failing, calculation is not None):
        if calculation or _is_telling(world, mend):
            return _finding(world, mend)
    for solution in reversed(solutions):
        if _should_solve(solution):
            return _finding(solution, mender.mend_solution(solution))
    return _finding(calculation, None) if calculation else None


def accuse_inequality(world: Identity) -> Finding | None:
    """An inequality is most often a condition: report one only if its own chain or arithmetic rules it out."""
    case = world.context.case
    left, right = world.values(world.context.printed)
    closed = not (left - right).free_symbols
    bare = all(side.is_Number for side in world.context.printed)
    if case.cues.denied or case.doubt or not (case.position or (closed and not bare) or case.cues.derived):
        return None
    stated = Domain().also(*world.context.conditions)
    opposite = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "!=": "="}[case.link.relation]
    if (bare and not case.position) or decide(
        left, opposite, right, stated.about((left - right).free_symbols)
    ).verdict != "proved":
        return None
    certain = closed and not world.put.definitions and not bare
    return _finding(world, None, "refuted" if certain else "suspect")


def _is_never_true(world: Identity) -> bool:
    """Whether the sides differ for all real values of their letters, so that no context can excuse it."""
    case, printed = world.context.case, world.context.printed
    if case.cues.approximate or case.named or not all(map(is_concrete, printed)) or differentiated(*printed):
        return False
    if all(side.is_Number for side in printed) and not any(c in case.printed for c in "+-^\\(/!"):
        return False  # 0 = 1 is how a proof by contradiction ends
    for node in sympy.Tuple(*printed).atoms(*_CALCULUS):
        body, bound = node.args[0], {node.args[1]} if isinstance(node, sympy.Limit) else set(node.variables)
        if body.free_symbols - bound:
            return False  # another letter may depend on the variable
    gap = printed[0] - printed[1]
    if gap.is_number:
        return True
    with suppress(Diverges):
        gap = evaluate(gap, Domain()).expr
    return not gap.has(*_CALCULUS) and sign(tidy(gap, Domain()), Domain()) in ("+", "-")


def _is_calculation(world: Identity) -> bool:
    """Whether the link only works something out: it has the same unknowns on both sides."""
    context = world.context
    case, values = context.case, world.values(context.printed)
    if case.cues.approximate or sympy.Tuple(*values).has(*OPERATORS):
        return False
    left, right = map(unknowns_of, values)
    if any(
        not is_concrete(node) for node in sympy.Tuple(*values).atoms(sympy.Integral, sympy.Sum, sympy.Limit)
    ):
        return False
    if context.own.key and not case.position:
        return left == right and any(
            f.key == context.own.key and f.source in case.cues.cited for f in context.definitions
        )
    if not (left or right):
        return not case.cues.posed and (not case.named or case.cues.derived or case.length > 1)
    worked = [
        any(not isinstance(node.args[0], AppliedUndef) for node in side.atoms(*_CALCULUS))
        for side in context.printed
    ]
    if case.position or (case.length > 1 and not case.named):
        return left == right or (worked[0] and bool(right) and right <= left)
    if case.cues.condition or case.cues.posed:
        return False
    if any(worked):
        return (
            left == right
            or (not left if worked[0] else not right)
            or (bool(left and right) and (left <= right or right <= left))
        )
    return left == right and not world.put.definitions and _mostly_cancels(*values)


def _mostly_cancels(left: Expr, right: Expr) -> bool:
    """A condition seldom has the same terms on both sides, and a wrong expansion nearly always has."""
    if sympy.count_ops(left) + sympy.count_ops(right) > 60 or any(
        abs(p.exp) > 6 for p in (left + right).atoms(sympy.Pow) if p.exp.is_Number
    ):
        return False
    first, second = (set(sympy.Add.make_args(sympy.expand(side))) for side in (left, right))
    return len(first & second) >= max(2, len(first - second), len(second - first))


def _mends(
    mender: Mender, failing: Sequence[Identity], thorough: bool
) -> Iterator[tuple[Identity | Step, Mend]]:
    """Yield the repairs on each of the grounds, the cheapest first."""
    context = mender.context
    case = context.case
    if case.cues.posed and not case.position and not thorough:
        return
    expected = thorough or case.position or case.cues.derived or case.is_sequel
    budget = THOROUGH if expected else QUICK
    worlds: list[Identity | Step] = [
        w for w in failing if w.put.definitions or not (case.named and not case.position)
    ]
    found = [(world, mender.mend(world, budget, several=thorough)) for world in worlds]
    if not any(mend and mend.edit.cost <= SLIGHT for _, mend in found) and not thorough:
        likely = (step for step in steps(context, spare=1) if step.agreement(context.printed) == "never")
        found += [
            (step, mender.mend(step, budget if not index else QUICK))
            for index, step in enumerate(islice(likely, MOST_STEPS))
        ]
    yield from sorted(((world, mend) for world, mend in found if mend), key=lambda pair: pair[1].edit.cost)


def _is_informative(context: Context, sides: Sides) -> bool:
    """An edit that empties a side, or only restores an earlier equation, shows no slip: this is a new equation."""
    emptied = any(new.is_Number and old.free_symbols for new, old in zip(sides, context.printed, strict=True))
    if context.case.position or sympy.Tuple(*context.printed).has(sympy.Integral, sympy.Sum, sympy.Limit):
        return sides != (0, 0) or not emptied
    return (
        not (emptied and not context.printed[0].has(sympy.Derivative))
        and sides[0] != sides[1]
        and not context.repeated(sides)
    )


def _is_telling(world: Identity | Step, mend: Mend) -> bool:
    """Whether an edit is too small, for the size of its formula, to have been found by chance."""
    context = world.context
    case, edit = context.case, mend.edit
    size = min(_leaves(sympy.Tuple(*sides)) for sides in (context.printed, mend.sides))
    expected = bool(case.position or case.cues.derived or case.cues.cited or case.is_sequel)
    if isinstance(world, Step) and agreement(*world.values(mend.sides)) == "always":
        return False
    if case.cues.condition and not case.position and not case.cues.derived:
        return False
    lost = sympy.Tuple(*context.printed).free_symbols - sympy.Tuple(*mend.sides).free_symbols
    gained = sympy.Tuple(*mend.sides).free_symbols - sympy.Tuple(*context.printed).free_symbols
    if (
        case.named
        and not case.position
        and mend.sides[0] != context.printed[0]
        and _leaves(mend.sides[0]) == 1
    ):
        return False  # it gives another name to the same thing
    if lost and (
        edit.cost > SLIGHT or not expected or _are_variants(lost, sympy.Tuple(*mend.sides).free_symbols)
    ):
        return False  # a new letter stands for what it replaces
    if gained & variables_of(sympy.Tuple(*context.printed)) - sympy.Tuple(*context.printed).free_symbols:
        return False
    if any(
        new == 0 and old != 0
        for new, old in zip(world.values(mend.sides), world.values(context.printed), strict=True)
    ):
        return bool(case.position) or (not isinstance(world, Step) and not world.put.definitions)
    if edit.cost <= SLIGHT:
        return size >= (3 if expected else 6) + bool(lost or gained) * 2
    return expected and size >= 5 and edit.cost < 3.5 and not case.cues.approximate


def _are_variants(lost: set[sympy.Symbol], kept: set[sympy.Symbol]) -> bool:
    """Whether a lost letter is a kept one with another mark or index, as the values at an optimum are."""
    stems = [{re.sub(r"bar|hat|tilde|[_^].*", "", name.name) for name in names} for names in (lost, kept)]
    return bool(stems[0] & stems[1])


def _leaves(expr: sympy.Basic) -> int:
    if (
        isinstance(expr, AppliedUndef | sympy.Derivative)
        and len(unknowns_of(expr)) == 1
        and not expr.has(sympy.Add)
    ):
        return 1
    return sum(map(_leaves, expr.args)) if expr.args else int(expr != -1)


def _should_solve(world: Solution) -> bool:
    """Whether a formula is offered as a solution, and no choice of its new constants would make it one."""
    context = world.context
    case, printed = context.case, context.printed
    equation = world.problem[0]
    near = case.display - equation.display <= 2 or equation.source in case.cues.cited
    offered = case.cues.solution or (near and not case.cues.posed)
    if not offered or case.cues.guess or case.cues.approximate or world.agreement(printed) != "never":
        return False
    left, right = world.checks(printed)[0][1]
    constants = sorted(world.constants(printed) & (left - right).free_symbols, key=str)
    if not case.cues.solution and not case.cues.derived and constants:
        return False
    return not constants or not _could_fit(left - right, constants, context.sides[0].args)


def _could_fit(residual: Expr, constants: Sequence[sympy.Symbol], variables: Sequence[Expr]) -> bool:
    """Whether some constants, none of them zero, make the residual vanish, as they do for an ansatz."""
    slopes = [residual.diff(constant) for constant in constants]
    if any(slope.has(*constants) for slope in slopes):
        return True
    columns = [residual.xreplace(dict.fromkeys(constants, sympy.S.Zero)), *slopes]
    if not is_concrete(residual):
        return False
    rows = []
    for place in range(2 * len(columns) + 2):
        point = Point(0)
        point.update({str(name): Point(place + 1, 0.1, 2.5)[str(name)] for name in variables})
        rows.append([value(column, point) for column in columns])
    if not np.isfinite(rows).all():
        return True
    _, sizes, directions = np.linalg.svd(np.array(rows))
    null = directions[sizes <= 1e-9 * max(sizes[0], 1)]
    return bool(len(null) and (abs(null).max(axis=0) > 1e-6).all())


def _finding(world: World, mend: Mend | None, verdict: str = "suspect") -> Finding | None:
    """Return the accusation with a rigorous witness. Without one there is no accusation."""
    context = world.context
    claim = _failed_claim(world, mend)
    domain = domains(context, [claim])[2]
    decision = decide(claim.left, claim.relation, claim.right, domain, claim.guards)
    if decision.verdict != "refuted":
        return None
    grounds = world.grounds(mend.sides if mend else context.printed)
    if verdict == "refuted":
        reason = (
            "The two sides differ, whatever values their letters have."
            if claim.left.free_symbols
            else decision.reason
        )
    elif isinstance(world, Solution):
        reason = f"Taken as a solution of {listed(grounds)}, it fails."
    else:
        reason = f"It does not follow from {listed(grounds)}" if grounds else "Taken as an identity, it fails"
        reason += ", but would with one edit." if mend and mend.edit.edits == 1 else "."
    finding = finding_of(
        Decision(verdict, decision.basis, reason, decision.counterexample), domain, printed=""
    )  # type: ignore[arg-type]
    finding = replace(finding, using=tuple(dict.fromkeys(fact.source for fact in grounds)))
    if mend is None:
        return finding
    edit = mend.edit
    repair = Repair(edit.before, edit.after, edit.printed_span, edit.corrected_span, edit.edits)
    return replace(finding, correction=edit.text, repair=repair)


def _failed_claim(world: World, mend: Mend | None) -> Claim:
    """Return two expressions that should agree, the printed one first, with a letter for each unknown."""
    printed = world.context.printed
    relation = world.context.case.link.relation
    if relation != "=":
        left, right = world.values(printed)  # type: ignore[union-attr]
        return Claim(left, relation, right)
    if isinstance(world, Solution):
        pair = next(
            sides
            for _, sides in world.checks(printed)
            if agreement(*sides, world.context.conditions) == "never"
        )
    elif isinstance(world, Step) and mend:
        old, new = world.values(printed), world.values(mend.sides)
        pair = (old[1], new[1]) if old[1] != new[1] else (old[0], new[0])
    else:
        pair = world.values(printed)[::-1]
        pair = printed[::-1] if sympy.nan in pair else pair
    opaque = {
        node: sympy.Symbol(str(node), real=True)
        for node in sympy.Tuple(*pair).atoms(sympy.Integral, sympy.Sum)
        if not is_concrete(node)
    }
    left, right = frozen(*(side.xreplace(opaque) for side in pair)).exprs
    return Claim(left, "=", right)
