"""The value, the policy and the named parts of a solved problem at one point."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from sympy import Basic, Expr, Gt, I, Ne, S, Symbol, Tuple
from sympy.core.function import AppliedUndef

from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_numeric.estimate import Estimate
from lemmata_numeric.evaluation.balls import settle
from lemmata_symbolic.core.domain import holds
from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.latex.parser.names import plain_name
from lemmata_symbolic.models.groups import resolved
from lemmata_symbolic.models.inputs import by_name, exact
from lemmata_symbolic.models.numbers.computed import TOLERANCE, Computed
from lemmata_symbolic.models.problem import Problem
from lemmata_symbolic.models.solved import Solved
from lemmata_symbolic.models.unknowns import applied
from lemmata_symbolic.notation import Expectation, symbol

ROUNDING = 2.0**-52


def letters_of(problem: Problem) -> set[str]:
    """Return the names that need a number: the parameters and the states."""
    sde, own = problem.sde, problem.criterion
    sums = [part for each in problem.equations for part in (each.hamiltonian, each.payoff)]
    regimes, rest = sde.moves.regimes, Tuple(*own.parts, *sde.moves.shocks.parts)
    whole = Tuple(*sums, *sde.states, *([regimes.at(rest, m) for m in regimes.labels] if regimes else rest))
    others = {sde.time, own.unit, *problem.controls, *own.controls, *own.against, *sde.moves.shocks.names}
    return {each.name for each in whole.free_symbols - others} - {problem.name}


def point_of(problem: Problem, given: Mapping[Any, Any], answer: Solved | None = None) -> dict[str, Expr]:
    """Return exact values by plain name, and refuse a point that lacks one, or breaks an assumption."""
    point = {
        _plain(name): exact(value, f"the value of {name}")
        for name, value in by_name(given, "the point").items()
    }
    wanted, regimes = letters_of(problem), problem.sde.moves.regimes
    wanted = {_plain(name) for name in wanted}
    if missing := wanted - point.keys():
        raise InputError(f"the point needs a value for {', '.join(sorted(missing))}")
    if odd := [name for name, value in point.items() if not (value.is_number and value.is_real)]:
        raise InputError(f"the value of {odd[0]} must be a real number, not {point[odd[0]]}")
    if calls := {
        each for part in problem.parts for each in part.atoms(AppliedUndef) if each.has(problem.sde.time)
    } - {problem.head}:
        raise InputError(f"{min(map(str, calls))} has no numerical value: give its closed form in the model")
    own, shocks = problem.criterion, problem.sde.moves.shocks
    spare = {
        *(each.name for each in (*shocks.names, *own.controls, *own.against, *problem.controls)),
        problem.name,
    }
    spare |= {each.name for each in (*answer.where, *answer.unsolved)} if answer else set()
    point = {name: value for name, value in point.items() if name not in spare and symbol(name) != own.unit}
    point = {x0.name: point[_plain(x.name)] for x, x0 in getattr(answer, "starts", {}).items()} | point
    point.setdefault(problem.sde.time.name, S.Zero)
    point |= {name: point[_plain(name)] for name in letters_of(problem)}
    if regimes and point.get(regimes.index.name, regimes.labels[0]) not in regimes.labels:
        raise InputError(f"{regimes.index} is one of {', '.join(map(str, regimes.labels))}")
    numbers: dict[Symbol, Any] = {symbol(name): value for name, value in point.items()}
    for each in problem.context.without(problem.controls).domain.conditions:
        if each.free_symbols <= numbers.keys() and holds(each, numbers) is False:
            raise InputError(f"the point breaks the assumption {each}")
    for end in problem.criterion.exits:
        (x,) = problem.sde.states
        if holds(Gt(end.side * (x - end.level), 0, evaluate=False), numbers):
            raise InputError(f"the point lies beyond the exit at {x} = {end.level}")
    return {name: S(value) for name, value in point.items()}


def _plain(name: str) -> str:
    try:
        return plain_name(name.removesuffix("_"))
    except (ParseError, InputError):
        return name


def numbers_at(answer: Solved, given: Mapping[Any, Any]) -> dict[str, Estimate]:
    problem, sde = answer.problem, answer.problem.sde
    point = point_of(problem, given, answer)
    moving = (sde.time, *sde.states)
    values = {name: value for name, value in point.items() if name not in {each.name for each in moving}}
    where = {each: point[each.name] for each in moving}
    since = float(where[sde.time])
    named = {**answer.where, **{y: y for y in answer.unsolved}, **answer.formulas}
    display = resolved({head: body for head, body in answer.where.items() if head not in answer._names})
    formulas = {
        head: head if head in answer._names else applied(body, display) for head, body in named.items()
    }
    if sde.moves.is_discrete and where[sde.time] == Computed(answer, values, since).end:
        formulas = {head: each for head, each in formulas.items() if head not in answer._rules}
    fine = Computed(answer, values, since)
    _require(answer, fine, where)
    found: dict[str, Estimate] = {}
    if fine.is_closed and not any(fine.put(each).has(Expectation) for each in formulas.values()):
        for head, formula in formulas.items():
            found |= _enclosed(
                head, fine.put(formula), where, problem.criterion.unit, head in answer.formulas
            )
    else:
        coarse = Computed(answer, values, since, 1e3 * TOLERANCE)
        kept = {
            head: each
            for head, each in formulas.items()
            if head in answer.formulas or head in answer._names or head in answer.unsolved
        }
        rows = [each.function([*kept.values()])(*map(float, where.values())) for each in (fine, coarse)]
        for head, value, other in zip(kept, *rows, strict=True):
            error = float(abs(value - other) + 64 * ROUNDING * abs(value))
            if np.isfinite(value):
                found[head.name] = Estimate(
                    float(value), error, "solver", method="a numerical solution at two tolerances"
                )
            elif head in answer.formulas:
                raise OutOfReach(f"{head} has no finite value at this point")
    regimes = sde.moves.regimes
    label = point.get(regimes.index.name) if regimes else None
    return found | {
        name: found[head.name]
        for head, (name, own) in problem.labels.items()
        if own == label and head.name in found
    }


def _enclosed(
    head: Expr, formula: Expr, where: Mapping[Symbol, Expr], unit: Symbol | None, is_needed: bool
) -> dict[str, Estimate]:
    if unit and formula.has(unit):
        value = complex(formula.xreplace({unit: I, **where}).evalf(30))
        parts = {f"Re {head.name}": value.real, f"Im {head.name}": value.imag}
        return {
            name: Estimate(each, ROUNDING * abs(value), "solver", method="its closed form")
            for name, each in parts.items()
        }
    ball = settle(formula, where, digits=17)
    if ball.is_finite():
        error = float(ball.rad()) + ROUNDING * abs(float(ball.mid()))
        return {head.name: Estimate(float(ball.mid()), error, "solver", method="its closed form")}
    if is_needed:
        raise OutOfReach(f"{head} has no finite value at this point")
    return {}


def _require(answer: Solved, computed: Computed, where: Mapping[Symbol, Expr]) -> None:
    """Refuse a point at which a condition fails, now or at some later time."""
    since, *states = map(float, where.values())
    times = (
        [since]
        if np.isinf(computed.end) or computed.is_discrete
        else np.linspace(since, computed.end, 9)[:-1]
    )
    for need in answer._needs:
        if computed.is_random(_gap(need)):
            continue
        try:
            function = computed.function([_gap(need)])
        except InputError:
            continue
        for time in times[: 1 if need.has(*computed.states) else None]:
            value = float(function(time, *states)[0])
            if not (
                value != 0 if isinstance(need, Ne) else value > 0 or ("=" in need.rel_op and value > -1e-12)
            ):
                raise OutOfReach(f"the solution needs {answer._full(need)}, which fails at this point")


def _gap(relation: Basic) -> Expr:
    return relation.lhs - relation.rhs if isinstance(relation, Ne) else relation.gts - relation.lts
