"""The signs by which a slip is told from a condition, a definition or an approximation."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np
import sympy
from sympy import Expr
from sympy.core.function import AppliedUndef

from lemmata.inference.cases import Case, variables_of
from lemmata.inference.grounds import Identity, Setting, Sides, Solution, Step
from lemmata.inference.screen.floats import Point, agreement, is_concrete, unknowns_of, value
from lemmata.scanner.policy.repair import Edited
from lemmata_symbolic.algebra.tidy import tidy
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.search.instances import OPERATORS, is_unknown
from lemmata_symbolic.theories.calculus.claims import differentiated
from lemmata_symbolic.theories.calculus.evaluate import Diverges, evaluate

SLIGHT = 1.5  # the cost of a sign, a number, a letter or an exponent
ONE_EDIT = 3.5
RESULTS_LAST = 8  # displays for which a formula for a name is held against a later one
CALCULUS = (sympy.Derivative, sympy.Subs, sympy.Integral, sympy.Sum, sympy.Product, sympy.Limit)


def is_never_true(setting: Setting) -> bool:
    """Whether the sides differ by a constant, so that no context saves it. x^2 + 1 = 0 has complex roots."""
    case, printed = setting.case, setting.printed
    if case.cues.approximate or case.named or not all(map(is_concrete, printed)) or differentiated(*printed):
        return False
    if _is_absurd(case):
        return False
    for node in sympy.Tuple(*printed).atoms(*CALCULUS):
        bound = {node.args[1]} if isinstance(node, sympy.Limit) else set(node.variables)
        if node.args[0].free_symbols - bound:
            return False  # another letter may depend on the variable
    gap = printed[0] - printed[1]
    if gap.is_number:
        return True
    with suppress(Diverges):
        gap = evaluate(gap, Domain()).expr
    return not gap.has(*CALCULUS) and bool(tidy(gap, Domain()).is_number)


def _is_absurd(case: Case) -> bool:
    """Whether it equates two bare numbers, as a proof by contradiction does at its end."""
    return case.length == 1 and bool(re.fullmatch(r"-?[\d.]+ = -?[\d.]+", case.printed))


def is_calculation(grounds: Identity) -> bool:
    """Whether the link only works something out: it brings in no letter, and loses none."""
    setting = grounds.setting
    case, values = setting.case, grounds.values(setting.printed)
    if sympy.nan in values:  # it diverges
        values = setting.printed
    if case.cues.approximate or sympy.Tuple(*values).has(*OPERATORS):
        return False
    left, right = map(_letters, values)
    worked = [_is_worked(side) for side in setting.printed]
    if not (left or right):
        return not (case.cues.posed or _is_absurd(case)) and (
            not case.named or case.cues.derived or case.length > 1
        )
    # A slip in one place seldom loses a letter or brings in an unheard-of one, and leaves the rest alike.
    is_near = bool(
        grounds.put.definitions and left <= right <= left | setting.known and _share_a_part(*values)
    )
    if case.named and case.cues.special:
        return False
    if case.position or (case.length > 1 and not case.named):
        same = left == right and (unknowns_of(values[0]) == unknowns_of(values[1]) or _share_a_part(*values))
        return same or is_near or (any(worked) and left == right)
    if case.cues.posed or _is_hedged(case, bool(grounds.put.definitions)):
        return False
    if any(worked) and not case.named and all(map(is_concrete, values)):
        return left == right
    if not grounds.put.definitions:
        return left == right and (any(worked) or _mostly_cancels(*values))
    cited = any(
        fact.key == setting.own.key and fact.source in case.cues.cited for fact in setting.definitions
    )
    is_long = not case.named or sympy.count_ops(setting.printed[1]) >= 6  # a short one is soon written anew
    return (left == right and cited) or (is_near and case.is_expected and is_long)


def _letters(expr: Expr) -> frozenset[str]:
    """Return the symbols and functions of an expression, but for those that cancel."""
    unknowns, there = unknowns_of(expr), value(expr, Point(0))
    idle = {
        name
        for name in unknowns
        if math.isclose(there, value(expr, _moved(name)), rel_tol=1e-11, abs_tol=1e-14)
    }
    inner = {word for name in unknowns - idle for word in re.findall(r"[\w^*]+", name)}
    return frozenset(each.name for each in (*expr.free_symbols, *expr.atoms(AppliedUndef))) - (idle - inner)


def _moved(name: str) -> Point:
    point = Point(0)
    point[name] *= 1.37
    return point


def _is_worked(side: Expr) -> bool:
    """Whether a side has an integral, a sum, a limit or a derivative that can be carried out."""
    return any(
        not isinstance(node.args[0], AppliedUndef | sympy.Derivative) for node in side.atoms(*CALCULUS)
    )


def _share_a_part(left: Expr, right: Expr) -> bool:
    """Whether some unknown acts alike on both sides: their difference, or their ratio, is free of it."""
    first, second = value(left, Point(0)), value(right, Point(0))
    for name in sorted(unknowns_of(left) & unknowns_of(right)):
        third, fourth = value(left, _moved(name)), value(right, _moved(name))
        alike = math.isclose(first - second, third - fourth) or math.isclose(first * fourth, second * third)
        if alike and not math.isclose(first, third, rel_tol=1e-6):
            return True
    return False


def _mostly_cancels(left: Expr, right: Expr) -> bool:
    """A condition seldom has the same terms on both sides, and a wrong expansion nearly always has."""
    both = sympy.Tuple(left, right)
    if sympy.count_ops(both) > 60 or any(
        each.exp.is_Number and abs(each.exp) > 6 for each in both.atoms(sympy.Pow)
    ):
        return False
    first, second = (set(sympy.Add.make_args(sympy.expand(side))) for side in both)
    return len(first & second) >= max(2, len(first - second), len(second - first))


def is_informative(setting: Setting, sides: Sides) -> bool:
    """An edit that empties a side, or only restores an earlier equation, shows no slip: this is a new equation."""
    emptied = any(new.is_Number and old.free_symbols for new, old in zip(sides, setting.printed, strict=True))
    if setting.case.position or any(map(_is_worked, setting.printed)):
        return sides != (0, 0) or not emptied
    return not emptied and sides[0] != sides[1] and not setting.repeated(sides)


def is_telling(grounds: Identity | Step, edited: Edited) -> bool:
    """Whether an edit is too small, for the size of its formula, to have been found by chance."""
    setting = grounds.setting
    case, cost, size = setting.case, edited.edit.cost, edited.size
    old, new = sympy.Tuple(*setting.printed), sympy.Tuple(*edited.sides)
    is_bare = isinstance(grounds, Identity) and not grounds.put.definitions
    before, after = (
        re.sub(r"\^\{?\*\}?|\\(?:bar|hat|tilde)|[{}\s]", "", text)
        for text in (edited.edit.before, edited.edit.after)
    )
    if before == after and not is_bare:
        return False  # a star or a bar marks the same quantity in one setting
    if (case.length == 1 or (case.named and case.cues.special)) and _is_hedged(case, not is_bare):
        return False
    if case.named and not case.position and (old[0] != new[0] or new[1].has(old[0]) > old[1].has(old[0])):
        return False  # it names something else
    brought = {name.name for name in old[1].free_symbols - old[0].free_symbols} - setting.known
    if brought and cost > SLIGHT and old[0] != new[0]:
        return False  # it brings in a letter for a part of its left side
    if new[0] == new[1] and any(side.is_Symbol or is_unknown(side) for side in set(old) - set(new)):
        return False  # it only copies one side over the other
    if (new.free_symbols - old.free_symbols) & variables_of(old):
        return False
    lost = {name.name for name in old.free_symbols - new.free_symbols}
    strange = lost - setting.known
    if _are_variants(lost, {name.name for name in new.free_symbols}) or _are_variants(strange, setting.known):
        return False
    if strange and (cost > SLIGHT or not (case.is_expected or is_bare)):
        return False  # a new letter stands for what it replaces
    if not is_bare:
        was, now = grounds.values(setting.printed), grounds.values(edited.sides)
        if (now[0] == 0 and was[0] != 0) or (now[1] == 0 and was[1] != 0):
            return False
        if isinstance(grounds, Step) and agreement(*now) == "always":
            return False
    if cost <= SLIGHT:
        return size >= (2 if case.length > 1 or case.is_sequel else 3 if case.is_expected else 5) + bool(
            strange
        )
    if case.length == 1 and unknowns_of(old) - unknowns_of(new):
        return False  # it says more than its grounds do
    return size >= (3 if case.is_expected else 7) and cost < ONE_EDIT and not case.cues.approximate


def _is_hedged(case: Case, uses_context: bool) -> bool:
    """Whether the words make it a condition, or part it from the context that it would be held to."""
    if case.cues.cited and uses_context:
        return case.cues.special
    return (case.cues.condition and not case.cues.derived) or (case.cues.special and uses_context)


def is_stale(grounds: Identity | Step) -> bool:
    """Whether one of the grounds may belong to an earlier example, model or choice of variables."""
    case, own = grounds.setting.case, grounds.setting.own
    for fact in grounds.facts(grounds.setting.printed):
        is_same_name = own.key is not None and fact.key == own.key
        if is_same_name and fact.left.args != own.left.args:
            return True
        if fact.key in own.rates and case.problems and not case.is_expected:
            return True  # the solution of one differential equation says nothing of the next
        if len(unknowns_of(fact.gap)) == 1 and not fact.rates:  # it pins a letter to a number
            reach = (
                3 if case.position and not own.right.is_number else int(case.cues.derived or case.is_sequel)
            )
        elif is_same_name or isinstance(fact.left, OPERATORS):  # a result, and not notation
            reach = RESULTS_LAST
        else:
            continue
        if case.display - fact.display > reach and fact.source not in case.cues.cited:
            return True
    return False


def _are_variants(first: Iterable[str], second: Iterable[str]) -> bool:
    """Whether a letter is in both with other marks or indices, as a value and its optimum are."""
    stems = [{re.sub(r"bar|hat|tilde|[_^].*", "", name) for name in names} for names in (first, second)]
    return bool(stems[0] & stems[1])


def is_offered(grounds: Solution) -> bool:
    """Whether a formula is put forward as a solution of this problem, and fails it."""
    case, equation = grounds.setting.case, grounds.problem[0]
    near = case.display - equation.display <= 2 or equation.source in case.cues.cited
    offered = case.cues.solution or (near and not case.cues.posed)
    head, body = grounds.setting.sides
    is_split = _are_variants(
        [head.name], (name.name for name in body.free_symbols if not name.name.endswith("0"))
    )
    if not body.has(*head.args) and (is_split or not equation.gap.has(head)):
        return False  # y = y_c + y_p names two functions, and y(a) = b is a condition at a point
    return (
        offered
        and not (case.cues.guess or case.cues.special or case.cues.approximate)
        and grounds.agreement(grounds.setting.printed) == "never"
    )


def may_be_ansatz(grounds: Solution) -> bool:
    """Whether some values of a formula's new constants, none of them zero, could make it a solution."""
    setting = grounds.setting
    left, right = grounds.checks(setting.printed)[0][1]
    residual = left - right
    constants = sorted(grounds.constants(setting.printed) & residual.free_symbols, key=str)
    if not constants:
        return False
    slopes = [residual.diff(constant) for constant in constants]
    if not (setting.case.cues.solution or setting.case.cues.derived) or any(
        s.has(*constants) for s in slopes
    ):
        return True
    columns = [residual.xreplace(dict.fromkeys(constants, sympy.S.Zero)), *slopes]
    return is_concrete(residual) and _are_dependent(columns, setting.sides[0].args)


def _are_dependent(columns: Sequence[Expr], variables: Sequence[Expr]) -> bool:
    """Whether these functions of the variables have a vanishing combination in which each takes part."""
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
