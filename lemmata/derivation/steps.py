"""Tell from its mathematics which step of a derivation an equation is, and what result it gives."""

from dataclasses import dataclass
from typing import Any

import sympy
from sympy import Derivative, Dummy, Expr, S
from sympy.core.function import AppliedUndef

from lemmata.derivation.levels import OPERATOR, Level, opened, reduced
from lemmata.derivation.notation import T, t
from lemmata.derivation.problem import Key, Problem
from lemmata.derivation.world import World, steps_in
from lemmata_symbolic.notation import Differential, Infimum, Supremum
from lemmata_symbolic.theories.stochastic.increments import Increment

# Each role, and the first level at which a formula in it says something.
ROLES = {
    "wealth equation": Level.GIVEN,
    "Ito differential": Level.GIVEN,
    "start value": Level.GIVEN,
    "generator": Level.GIVEN,
    "HJB equation": Level.HJB,
    "pricing equation": Level.OPTIMUM,
    "terminal condition": Level.GIVEN,
    "first-order condition": Level.OPTIMUM,
    "optimal control": Level.OPTIMUM,
    "reduced equation": Level.OPTIMUM,
    "derivative of the ansatz": Level.ANSATZ,
    "ODE": Level.RATES,
    "boundary value": Level.RATES,
    "solution": Level.SOLVED,
    "value function": Level.ANSATZ,
    "policy": Level.POLICY,
    "closed loop": Level.POLICY,
    "moment ODE": Level.RATES,
    "moment": Level.MOMENTS,
    "path": Level.MOMENTS,
    "multiplier": Level.EMBEDDED,
    "consequence": Level.GIVEN,
}
_FROM_ANSATZ = tuple(level for level in Level if level >= Level.ANSATZ)


@dataclass(frozen=True)
class Step:
    """`key` is the result that the equation gives, if it gives one, and `head` is what it is solved for."""

    role: str
    levels: tuple[Level, ...]
    key: Key | None = None
    head: Expr | None = None

    @property
    def kind(self) -> str:
        return self.key[0] if self.key else ""


def step_of(problem: Problem, left: Expr, right: Expr) -> Step | None:
    """Return the step that an equation would be, or None if it speaks of nothing in the model."""
    both, notation = sympy.Tuple(left, right), problem.notation
    unknowns = World(problem).unknowns_in(both)
    controls = sorted((u for u in both.free_symbols if u.name in notation.controls), key=str)
    every = (Level.GIVEN, *_FROM_ANSATZ)
    if left.func == OPERATOR:
        return Step("generator", (Level.GIVEN,))
    if both.has(Infimum, Supremum):
        if both.has(problem.value):
            return Step("HJB equation", (Level.HJB,), ("hjb", None))
        return Step("HJB equation", _FROM_ANSATZ[2:]) if unknowns and controls else None
    if moved := [of for of in steps_in([left, right]) if not World(problem).unknowns_in(of)]:
        return _differential(problem, [of for of in steps_in([left]) if of in moved], bool(controls))
    if both.has(problem.value.func):
        return _of_the_value(problem, left, right, controls, bool(unknowns))
    if not set(controls) <= set(problem.controls):
        return None
    if len(controls) == 1 and left.has(*controls) and not right.has(*controls):
        return Step("policy", every, ("policy", controls[0]), controls[0])
    if unknowns:
        return _of_functions(problem, *_as_rates(left, right), every[: 1 if controls else None])
    if path := _of_a_state(problem, left, right, bool(controls)):
        return path
    if problem.multiplier is not None and both.has(problem.multiplier):
        is_given = not right.has(problem.multiplier)
        return (
            Step("multiplier", every, ("multiplier", None), problem.multiplier)
            if is_given
            else Step("consequence", every)
        )
    return Step("consequence", every) if controls else None


def _differential(problem: Problem, own: list[Expr], has_controls: bool) -> Step:
    if has_controls or len(own) != 1:
        return Step("Ito differential", (Level.GIVEN,))
    of = own[0] if own[0].has(Derivative) else own[0].xreplace(problem.changes)
    is_closed = any(x.name in problem.notation.steered for x in of.free_symbols)
    is_monomial = (of.is_Symbol or of.is_Pow or of.is_Mul) and of.free_symbols <= problem.dynamics.keys()
    role = "closed loop" if is_closed and of.is_Symbol else "Ito differential"
    levels = _FROM_ANSATZ[1:] if is_closed else (Level.GIVEN, *_FROM_ANSATZ)
    return Step(role, levels, ("loop", of) if is_monomial and of == own[0] else None, Differential(own[0]))


def _of_the_value(
    problem: Problem, left: Expr, right: Expr, controls: list[Expr], has_unknowns: bool
) -> Step:
    value, both = problem.value, sympy.Tuple(left, right)
    has_ansatz = problem.latest(("ansatz", None), "wrong") is not None
    rates = {each for each in both.atoms(Derivative) if each.expr == value}
    levels = (Level.GIVEN, Level.OPTIMUM, *(_FROM_ANSATZ if has_ansatz or not rates else ()))
    if left.func == value.func and value.has(t) and left.args[0] == T and not rates:
        is_general = left.args[1:] == problem.states
        return Step("terminal condition", (Level.GIVEN,), ("payoff", None) if is_general else None, left)
    if left == value and not right.has(value.func):
        return Step("value function", _FROM_ANSATZ, ("ansatz", None), value)
    if left in rates and not right.atoms(Derivative) & rates and not controls and has_ansatz:
        return Step("derivative of the ansatz", _FROM_ANSATZ, ("jet", left), left)
    if left in controls and rates:
        return Step("optimal control", levels, ("control", left), left)
    is_whole = value.diff(t) in rates or (
        not value.has(t) and len(rates) > 1 and both.xreplace(dict.fromkeys(rates, 1)).has(value)
    )
    if is_whole and len(rates) > 1 and not has_unknowns:
        role = "reduced equation" if problem.controls else "pricing equation"
        return Step(role, levels, None if controls else ("reduced", None))
    if controls and rates:
        return Step(
            "first-order condition", levels, ("first order", controls[0]) if len(controls) == 1 else None
        )
    return Step("consequence", levels)


def _as_rates(left: Expr, right: Expr) -> tuple[Expr, Expr]:
    """Divide dm = … dt through by dt."""
    rates = {step: step.args[0].diff(t) for side in (left, right) for step in side.atoms(Differential)}
    return left.xreplace(rates), right.xreplace(rates)


def _of_functions(problem: Problem, left: Expr, right: Expr, levels: tuple[Level, ...]) -> Step:
    world, moments = World(problem), problem.notation.moments
    both = sympy.Tuple(left, right)
    found, own = world.unknowns_in(both), world.unknowns_in(left)
    rates = [each for each in both.atoms(Derivative) if each.variables == (t,) and each.expr in found]
    if rates:
        rate = max(rates, key=lambda each: (moments.degree(each.expr), left.has(each), str(each)))
        is_one = len(rates) == 1 or rate.expr in moments or left == rate
        is_free = not world.moving(both) or len(rate.expr.args) > 1
        role = "moment ODE" if rate.expr in moments else "ODE"
        return Step(role, levels, ("slope", rate.expr), rate) if is_one and is_free else Step(role, levels)
    if not own or (both.has(Derivative) and not right.has(sympy.Integral)):
        return Step("consequence", levels)
    call = max(own, key=lambda each: (moments.degree(each), str(each)))
    y, when = own[call], call.args[0]
    is_given = not right.has(call) and not any(
        moments.degree(each) >= max(moments.degree(call), 1) for each in found if right.has(each)
    )
    if y in moments and when == 0:
        return Step("boundary value", levels, ("end", y) if is_given else None, call)
    if y in moments:
        key = ("solution" if when == t else "final", y)
        return Step(
            "moment", levels, key if is_given and when in (t, T) and not world.moving(both) else None, call
        )
    has_end = problem.latest(("end", y), "wrong")
    is_own = any(y in each.value[1] for each in problem.printed.get(("ansatz", None), ()))
    if (
        is_given
        and left == call
        and (when == T or (when == 0 and not is_own))
        and not (has_end and has_end.value[0] != when)
    ):
        return Step("boundary value", levels, ("end", y), call)
    if is_given and call == y and len(set(own.values())) == 1:
        return Step("solution", levels, ("solution", y), y)
    return Step("consequence", levels)


def _of_a_state(problem: Problem, left: Expr, right: Expr, has_controls: bool) -> Step | None:
    world, names = World(problem), {x.name for x in problem.dynamics}
    if left.has(Derivative) or right.has(Derivative):
        return None
    left, right = left.xreplace(problem.changes), right.xreplace(problem.changes)
    calls = [call for call in left.atoms(AppliedUndef) if call.name in names]
    states = [x for x in world.moving(left) if x in problem.dynamics]
    every = (Level.GIVEN, *(() if has_controls else _FROM_ANSATZ))
    if (
        len(states) == 1
        and not calls
        and not any(x in problem.dynamics for x in world.moving(right))
        and right.has(t)
    ):
        return Step("path", every, ("path", states[0]), states[0])
    if calls and not states:
        return Step("start value" if all(call.args == (0,) for call in calls) else "path", every)
    return None


def solved_for(left: Expr, right: Expr, head: Expr) -> Expr | None:
    """Return what an equation that is linear in `head` makes it."""
    if left == head and not right.has(head):
        return right
    mark = Dummy()
    kept = {each: each for side in (left, right) for each in side.atoms(Derivative)}
    gap = (left - right).xreplace(kept | {head: mark})
    slope = gap.diff(mark)
    return None if slope == 0 or slope.has(mark) else -gap.xreplace({mark: S.Zero}) / slope


def result_of(world: World, step: Step, left: Expr, right: Expr) -> Any:
    """Return the result that an equation gives, in the form in which a world holds it, or None."""
    problem = world.problem
    if step.key is None:
        return None
    if step.head is None:
        return reduced(world, opened(left - right), Level.GIVEN)
    if step.kind in ("slope", "path"):
        left, right = (side.xreplace(problem.changes) for side in _as_rates(left, right))
    body = solved_for(left, right, step.head)
    if body is None or (
        step.kind == "policy" and any(each in problem.notation.moments for each in body.atoms(AppliedUndef))
    ):
        return None
    if step.kind == "loop":
        return Increment.of(body.xreplace(problem.changes), t)
    if step.kind == "jet":
        return world.tried(body)
    return (body, []) if step.kind == "ansatz" else (step.head.args[0], body) if step.kind == "end" else body
