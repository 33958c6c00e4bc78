"""Solve the equations of an ansatz's unknowns, as far as closed forms go: ODEs, PDEs, recursions or algebra."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from sympy import Expr, Integral, Matrix, S, hessian
from sympy.utilities.iterables import strongly_connected_components

from lemmata_symbolic.core.errors import ControlError
from lemmata_symbolic.models.affine import solve_pde
from lemmata_symbolic.models.ansatz import degree_of
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.fit import Fit
from lemmata_symbolic.models.groups import ROOTS, Coefficients, Namer
from lemmata_symbolic.models.inputs import unused_symbol
from lemmata_symbolic.models.odes.systems import Solution, solve_odes
from lemmata_symbolic.models.problem import Problem
from lemmata_symbolic.models.recursions import solve_recursions
from lemmata_symbolic.models.stationary import rest_point
from lemmata_symbolic.models.unknowns import applied, functions_in, marks_for, reverse, substitute
from lemmata_symbolic.notation import symbol


@dataclass(frozen=True)
class ClosedForms:
    """The `slopes` in the `names` of their long coefficients, and the solution in those names."""

    slopes: Mapping[Expr, Expr]
    names: Mapping[Expr, Expr]
    context: Context
    solution: Solution = field(default_factory=lambda: Solution({}))
    stable: tuple[Expr, ...] = ()

    @property
    def values(self) -> Mapping[Expr, Expr]:
        return self.solution.values


def closed_forms(problem: Problem, fit: Fit, namer: Namer) -> ClosedForms:
    """Names hide how coefficients are related, so they are given up if a denominator turns out to be zero."""
    sde, optima = problem.sde, {**fit.optimum.defined, **fit.optimum.implicit}
    is_polynomial = degree_of([*fit.trial.values.values()], sde.states, problem.context) is not None
    if (not is_polynomial or sde.moves.regimes) and all(len(y.args) < 2 for y in fit.slopes):
        coefficients = Coefficients(namer, problem.context, [z for z in optima if z.is_Symbol])
        moving = [
            *dict.fromkeys([*(y for slope in fit.slopes.values() for y in functions_in(slope)), *fit.slopes])
        ]
        marks = marks_for(moving)
        variables = [*marks.values(), sde.time]
        slopes = {
            y: coefficients.named(slope.xreplace(marks), variables).xreplace(reverse(marks))
            for y, slope in fit.slopes.items()
        }
        if names := coefficients.meanings:
            found = _solved(problem, fit, ClosedForms(slopes, names, coefficients.context), namer)
            divisors = (*found.solution.excluded, *found.solution.positive)
            if not any(
                problem.context.is_zero(each.xreplace(found.solution.roots).xreplace(names))
                for each in divisors
            ):
                return found
    return _solved(problem, fit, ClosedForms(fit.slopes, {}, problem.context), namer)


def _solved(problem: Problem, fit: Fit, posed: ClosedForms, namer: Namer) -> ClosedForms:
    t, is_discrete = problem.sde.time, problem.sde.moves.is_discrete
    slopes = _untangled(posed.slopes, {**fit.optimum.defined, **fit.optimum.implicit})
    if problem.is_endless:
        gaps = {y: slope - y if is_discrete else -slope for y, slope in slopes.items()}
        signed = [each for each in (*fit.trial.scales, *fit.positive) if each in gaps]
        rest = rest_point(gaps, posed.context.also_positive(signed), is_discrete)
        excluded = posed.context.also_positive(rest.stable).excluded(rest.values.values())
        return replace(
            posed, solution=Solution(rest.values, rest.positive, excluded=excluded), stable=rest.stable
        )
    if is_discrete:
        marks = marks_for(slopes)
        steps = {marks[y]: applied(slope, marks) for y, slope in slopes.items()}
        found = solve_recursions(
            steps, {marks[y]: fit.ends[y] for y in slopes}, t, problem.horizon, posed.context
        )
        return replace(
            posed,
            solution=replace(
                found, values={y: found.values[m] for y, m in marks.items() if m in found.values}
            ),
        )
    solution = _in_time(problem, fit, slopes, posed.context, namer)
    return replace(posed, solution=solution, context=posed.context.also_positive(solution.roots))


def _untangled(slopes: Mapping[Expr, Expr], optima: Mapping[Expr, Expr]) -> dict[Expr, Expr]:
    """Drop the unknowns that move an optimum which has a name of its own, and are moved by it, and their like."""
    bodies = {**slopes, **optima}
    needs = [
        (y, other) for y in bodies for other in bodies if bodies[y].has(other.func if other.args else other)
    ]
    tangled: set[Expr] = set()
    for block in strongly_connected_components(([*bodies], needs)):
        is_loop = any(y in slopes for y in block) and any(y in optima for y in block)
        if is_loop or any((y, other) in needs for y in block for other in tangled):
            tangled |= {*block}
    return {y: slope for y, slope in slopes.items() if y not in tangled}


def _in_time(
    problem: Problem, fit: Fit, slopes: Mapping[Expr, Expr], context: Context, namer: Namer
) -> Solution:
    t, end = problem.sde.time, problem.horizon
    ordinary = {y: slope for y, slope in slopes.items() if y.args == (t,)}
    is_real = problem.criterion.unit is None
    layout = _layout(problem, fit) if len(ordinary) > 2 and problem.sde.states[1:] else None
    solution = solve_odes(
        ordinary,
        fit.ends,
        t,
        end,
        context,
        backward=True,
        compact=is_real,
        partly=True,
        layout=layout,
        name=lambda: symbol(namer(ROOTS)),
    )
    values = dict(solution.values)
    for y, slope in ordinary.items():
        if y not in values and not slope.has(
            *(other for other in fit.slopes if other not in solution.values)
        ):
            s = unused_symbol("suvw", [*problem.parts, slope])
            constant, varying = context.compact(-slope).as_independent(t, as_Add=True)
            values[y] = fit.ends[y] + constant * (end - t) + Integral(varying.xreplace({t: s}), (s, t, end))
    solution = replace(solution, values=values)
    partial = [y for y in slopes if y not in ordinary]
    needs = [(y, other) for y in partial for other in partial if slopes[y].has(other)]
    for y, *others in strongly_connected_components((partial, needs)):
        if others:
            raise ControlError(f"the PDEs for {y} and {others[0]} are coupled; match() returns them unsolved")
        more = solve_pde(y, substitute(slopes[y], solution.values), fit.ends[y], t, end, context)
        solution = solution.joined(more, {**solution.values, **more.values})
    return solution


def _layout(problem: Problem, fit: Fit) -> Matrix | None:
    """Return the matrix of a quadratic ansatz."""
    ansatz, states = fit.trial.values[problem.value], problem.sde.states
    is_quadratic = degree_of([ansatz], states, problem.context) == 2
    return hessian(ansatz, states) * S.Half if is_quadratic else None
