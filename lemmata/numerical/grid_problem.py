"""Hand a problem in one state to the grid solver that fits it."""

from collections.abc import Callable
from typing import Any

import numpy as np
from sympy import Add, Dummy, Expr, Ge, Le, Max, Min, S, Symbol

from lemmata.numerical.posed import Posed
from lemmata_numeric.errors import InputError
from lemmata_numeric.evaluation.vectorised import vectorise
from lemmata_numeric.pde.feedback import Feedback
from lemmata_numeric.pde.problem import Array
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.optimiser import Optimiser
from lemmata_symbolic.models.problem import Problem
from lemmata_symbolic.models.region import Region


def require_grid(problem: Problem) -> None:
    moves, own = problem.sde.moves, problem.criterion
    if len(problem.sde.states) != 1:
        raise InputError(f"the solver takes one state, and this problem has {len(problem.sde.states)}")
    if moves.jumps or moves.regimes or moves.is_discrete or own.ends or own.unit:
        raise InputError(
            "the solver takes a diffusion with a free final state: no jumps, regimes or discrete time"
        )


def bounds_of(problem: Problem, u: Symbol) -> tuple[Expr, Expr]:
    """Return the interval that the constraints leave a control."""
    lows, highs = [-S.Infinity], [S.Infinity]
    for each in problem.constraints:
        gap = each.lhs - each.rhs if each.rel_op in ("==", "!=") else each.gts - each.lts
        side = problem.context.sign(gap.diff(u)) if each.rel_op not in ("==", "!=") else None
        if isinstance(each, Ge | Le) and gap.has(u):
            if side not in ("+", "-") or gap.diff(u).has(u) or gap.has(*{*problem.controls} - {u}):
                raise InputError(f"the solver takes bounds on one control at a time, and not {each}")
            (lows if side == "+" else highs).append((u - gap / gap.diff(u)).expand())
    return Max(*lows), Min(*highs)


def feedback_of(posed: Posed, span: float | None = None) -> Feedback:
    """With an infinite horizon, the derived value stands at the end of `span`."""
    problem, sde, own = posed.problem, posed.problem.sde, posed.problem.criterion
    (x,), t, value = sde.states, sde.time, problem.value
    jets = {each: Dummy(real=True) for each in (value.diff(x, 2), value.diff(x), value)}
    slopes = [*jets.values()][::-1]
    hamiltonian = posed.numbered(problem.hamiltonian.xreplace(jets))
    region = Region(Context(), [x, *slopes], problem.controls)
    optimiser = Optimiser(region, [x, *slopes], (), lambda u, _: Dummy(u.name, real=True), ())
    optimiser.choose(hamiltonian, problem.choices[0].senses)
    if optimiser.found.implicit:
        raise InputError("the solver needs the controls in closed form, in terms of the value's derivatives")
    rules = {u: rule.xreplace(optimiser.found.defined) for u, rule in optimiser.found.rules.items()}
    for u, rule in rules.items():
        low, high = bounds_of(problem, u)
        if (low, high) != (-S.Infinity, S.Infinity) and any(
            hamiltonian.diff(u).has(v) for v in rules if v != u
        ):
            raise InputError(
                f"the solver takes bounds on {u} only if its optimum is free of the other controls"
            )
        rules[u] = Min(Max(rule, low, evaluate=False), high, evaluate=False)
    named = {each: slopes[0] for each in own.running.free_symbols if each.name == problem.name} | jets
    terms = [
        sde.drift[x],
        Add(*(each**2 for each in sde.diffusion[x])),
        own.running.xreplace(named),
        own.discount,
    ]

    def function(exprs: list[Expr], *more: Symbol) -> Callable[..., list[Any]]:
        return vectorise([*map(posed.numbered, exprs)], [t, x, *more])

    end = posed.since + span if span else float(posed.numbered(problem.horizon))
    last = posed.strategy().values if span else function([own.payoff])
    assert last is not None
    return Feedback(
        function([rules[u] for u in problem.controls], *slopes),
        function(terms, slopes[0], *problem.controls),
        lambda nodes: last(end, nodes)[0],
        posed.start[0],
        posed.since,
        end,
        _is_scaled(problem)
        and posed.start[0] > 0
        and all(posed.numbered(each.level) > 0 for each in own.exits),
        [
            (each.side, float(posed.numbered(each.level)), float(posed.numbered(each.payoff)))
            for each in own.exits
        ],
        _action(posed, function([own.payoff])),
    )


def _is_scaled(problem: Problem) -> bool:
    """Whether the state is best seen in logarithms: it is positive, and its noise is in proportion to it."""
    (x,), sde = problem.sde.states, problem.sde
    is_proportional = all(not (each / x).has(x) or each.has(*problem.controls) for each in sde.diffusion[x])
    is_stuck = not problem.controls and sde.drift[x].xreplace({x: S.Zero}) == 0
    is_proportional |= all(each.xreplace({x: S.Zero}) == 0 for each in sde.diffusion[x])
    return is_proportional and (problem.context.sign(x) == "+" or is_stuck)


def _action(posed: Posed, payoff: Callable[..., list[Any]]) -> Callable[[Array, Array], Array] | None:
    problem, own = posed.problem, posed.problem.criterion
    best = np.maximum if problem.sense == -1 else np.minimum
    weights = {push: each[problem.sde.states[0]] for push, each in problem.sde.moves.pushes.items()}
    slopes = [
        (float(posed.numbered(w)), float(posed.numbered(-own.pushes[push] / w)))
        for push, w in weights.items()
    ]

    def act(nodes: Array, value: Array) -> Array:
        value = best(value, payoff(0.0, nodes)[0]) if own.stops else value
        for weight, slope in slopes:
            order = 1 if weight < 0 else -1
            value = best.accumulate((value - slope * nodes)[::order])[::order] + slope * nodes
        return value

    return act if own.stops or slopes else None
